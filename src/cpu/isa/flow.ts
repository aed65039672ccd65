import type { Instruction } from './decoder';
import { Op } from './instructions';
import { RA, T0, ZERO } from './register-names';

export type Flow =
  | 'next'
  | 'branch'
  | 'jump'
  | 'call'
  /** A call through t0, to the routines that -msave-restore shares between prologues. */
  | 'millicode'
  | 'return'
  | 'indirect-jump'
  | 'trap'
  | 'trap-return';

export function flowOf({ spec, rd, rs1 }: Instruction): Flow {
  if (spec.kind === 'branch') return 'branch';
  if (spec.kind === 'jal' || spec.kind === 'jalr') {
    if (rd !== ZERO) return rd === T0 ? 'millicode' : 'call';
    if (spec.kind === 'jal') return 'jump';
    return rs1 === RA ? 'return' : 'indirect-jump';
  }
  if (spec.op === Op.Mret) return 'trap-return';
  return [Op.Ecall, Op.Ebreak, Op.Illegal].includes(spec.op) ? 'trap' : 'next';
}

/** Where the same function goes on, as far as the instruction itself tells. Calls come back. */
export function successorsOf(instruction: Instruction, address: number): number[] {
  const [next, target] = [address + instruction.length, (address + instruction.imm) >>> 0];
  switch (flowOf(instruction)) {
    case 'branch':
      return [next, target];
    case 'jump':
      return [target];
    case 'next':
    case 'call':
    case 'millicode':
      return [next];
    case 'trap':
      return instruction.spec.op === Op.Illegal ? [] : [next];
    default:
      return [];
  }
}

/** Millicode too. */
export function isCall({ spec, rd }: Instruction): boolean {
  return (spec.kind === 'jal' || spec.kind === 'jalr') && rd !== ZERO;
}

/** From millicode too. */
export function isReturn({ spec, rd, rs1 }: Instruction): boolean {
  return spec.op === Op.Jalr && rd === ZERO && (rs1 === RA || rs1 === T0);
}

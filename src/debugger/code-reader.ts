import { peekCode } from '../cpu/address-space';
import { decode, type Instruction } from '../cpu/isa/decoder';
import { Op } from '../cpu/isa/instructions';
import { RA, T0, ZERO } from '../cpu/isa/register-names';
import type { Bus } from '../soc/bus';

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

const LONGEST_WALK = 4096;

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

/** Reads instructions from memory as it is now. */
export class CodeReader {
  constructor(private readonly bus: Bus) {}

  /** Where there is no code, an illegal instruction. */
  at(address: number): Instruction {
    return decode(peekCode(this.bus, address));
  }

  /** Whether a call leaves this as its return address. */
  followsCall(address: number): boolean {
    return [2, 4].some((length) => {
      const instruction = this.at(address - length);
      return instruction.length === length && ['call', 'millicode'].includes(flowOf(instruction));
    });
  }

  /** Follows the flow from `start` through the instructions that `enters` accepts. */
  walk(
    start: number,
    enters: (address: number, instruction: Instruction) => boolean,
  ): { inside: Set<number>; exits: Set<number> } {
    const [inside, exits] = [new Set<number>(), new Set<number>()];
    for (const waiting = [start]; waiting.length > 0;) {
      const address = waiting.pop() as number;
      if (inside.has(address) || exits.has(address)) continue;
      const instruction = this.at(address);
      const isInside = inside.size < LONGEST_WALK && enters(address, instruction);
      (isInside ? inside : exits).add(address);
      if (isInside) waiting.push(...successorsOf(instruction, address));
    }
    return { inside, exits };
  }
}

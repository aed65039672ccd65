import { type AddressSpace, peekCode } from '../../cpu/address-space';
import { isInterrupt } from '../../cpu/causes';
import { decode, type Instruction } from '../../cpu/isa/decoder';
import { Op } from '../../cpu/isa/instructions';
import { RA, SP, ZERO } from '../../cpu/isa/register-names';
import type { TrapRecord } from '../../cpu/trap-stack';
import type { Machine } from '../machine';

const LONGEST_DEAD_LOOP = 32;
const LONGEST_HANDLER = 2000;

/** Whether no path from here stores, calls or returns. */
export function isDeadLoop(space: AddressSpace, start: number): boolean {
  const reached = new Set([start]);
  for (const pc of reached) {
    const { spec, imm, length } = decode(peekCode(space, pc));
    const isHarmless =
      spec.kind === 'system'
        ? spec.op === Op.Wfi || spec.op === Op.Fence
        : !['store', 'atomic', 'jalr'].includes(spec.kind);
    if (!isHarmless || reached.size > LONGEST_DEAD_LOOP) return false;
    if (spec.kind === 'jal' || spec.kind === 'branch') reached.add((pc + imm) >>> 0);
    if (spec.kind !== 'jal') reached.add(pc + length);
  }
  return true;
}

/** The `ret` by which an interrupt's handler has ended, if it is a plain function with no `mret`. */
export function plainReturnFrom({ hart, chip }: Machine, trap: TrapRecord): number | undefined {
  // A handler that is still at work has a frame on the stack, or the core in its own code.
  if (!isInterrupt(trap.cause) || hart.x[SP] >>> 0 < trap.x[SP]) return undefined;
  const reached = new Set([trap.handler]);
  let found: number | undefined;
  for (const pc of reached) {
    const { spec, rd, rs1, imm, length } = decode(peekCode(chip.bus, pc));
    if (spec.op === Op.Mret || pc === hart.pc || reached.size > LONGEST_HANDLER) return undefined;
    const jumps = rd === ZERO && (spec.kind === 'jal' || spec.kind === 'jalr');
    if (!jumps) reached.add(pc + length);
    if (spec.kind === 'branch' || (jumps && spec.kind === 'jal')) reached.add((pc + imm) >>> 0);
    else if (jumps && rs1 === RA) found ??= pc;
  }
  return found;
}

/** The call that leaves this return address in ra, if there is one. */
export function callBefore(
  space: AddressSpace,
  returnAddress: number,
): { pc: number; instruction: Instruction } | undefined {
  if (returnAddress % 2 !== 0) return undefined;
  for (const length of [4, 2]) {
    const pc = (returnAddress - length) >>> 0;
    const instruction = decode(peekCode(space, pc));
    const { spec, rd } = instruction;
    if (instruction.length === length && rd === RA && ['jal', 'jalr'].includes(spec.kind))
      return { pc, instruction };
  }
  return undefined;
}

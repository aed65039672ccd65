import { type AddressSpace, peekCode } from '../../cpu/address-space';
import { isInterrupt, Privilege } from '../../cpu/causes';
import { CSRS } from '../../cpu/csr-table';
import { decode, type Instruction, sourceOfMove, writesCsr } from '../../cpu/isa/decoder';
import { Op } from '../../cpu/isa/instructions';
import { RA, SP, ZERO } from '../../cpu/isa/register-names';
import type { TrapRecord } from '../../cpu/trap-stack';
import type { Machine } from '../machine';

const LONGEST_DEAD_LOOP = 32;
const LONGEST_HANDLER = 2000;
const LARGEST_HANDLER_STACK = 2048;
/** How far before Clang's `mv sp` the subtraction for an `alloca` may be scheduled. */
const ALLOCA_BYTES = 16;

/** Each instruction that can follow, and how many have been `found` so far. It ends at indirect jumps. */
export function* reachableFrom(
  space: AddressSpace,
  starts: readonly number[],
  calls: 'into calls' | 'over calls' | 'calls never return',
): Generator<{ pc: number; instruction: Instruction; found: number }> {
  const reached = new Set(starts);
  for (const pc of reached) {
    const instruction = decode(peekCode(space, pc));
    yield { pc, instruction, found: reached.size };
    const { spec, rd, length } = instruction;
    const leaves = spec.kind === 'jal' || spec.kind === 'jalr';
    const isCall = leaves && rd !== ZERO;
    const target = targetOf(space, pc, instruction);
    if (target !== undefined && !(isCall && calls === 'over calls')) reached.add(target);
    const goesOn = isCall ? calls !== 'calls never return' : !leaves && spec.op !== Op.Mret;
    if (goesOn) reached.add(pc + length);
  }
}

/** Where a branch or a jump goes, if the code alone tells. A far one follows an `auipc`. */
function targetOf(
  space: AddressSpace,
  pc: number,
  { spec, rs1, imm }: Instruction,
): number | undefined {
  if (spec.kind === 'branch' || spec.kind === 'jal') return (pc + imm) >>> 0;
  if (spec.kind !== 'jalr') return undefined;
  const upper = decode(peekCode(space, pc - 4));
  return upper.spec.op === Op.Auipc && upper.rd === rs1
    ? (pc - 4 + upper.imm + imm) >>> 0
    : undefined;
}

/** The start of a trap's handler, past the jump in a vector table. */
export function pastVector({ hart, chip: { bus } }: Machine, { handler }: TrapRecord): number {
  const first = decode(peekCode(bus, handler));
  const isVector = hart.csrs.mtvec.value & 1 && first.spec.kind === 'jal';
  return isVector ? (handler + first.imm) >>> 0 : handler;
}

/** Whether no path from here stores, returns or lets interrupts in. */
export function isDeadLoop(space: AddressSpace, start: number): boolean {
  for (const { instruction, found } of reachableFrom(space, [start], 'calls never return'))
    if (!isHarmless(instruction) || found > LONGEST_DEAD_LOOP) return false;
  return true;
}

function isHarmless(instruction: Instruction): boolean {
  const { spec, imm } = instruction;
  if (spec.kind === 'system') return spec.op === Op.Wfi || spec.op === Op.Fence;
  if (spec.kind === 'csr' && imm === CSRS.mstatus.offset && writesCsr(instruction))
    return spec.op === Op.Csrrc || spec.op === Op.Csrrci;
  return !['store', 'atomic', 'jalr'].includes(spec.kind);
}

/**
 * The trap whose handler the core is in, with interrupts off. Firmware may leave a trap with no
 * `mret`, so it takes the interrupted ra on the stack, or a direct way from the handler to here.
 */
export function handlerInHand({ hart, chip }: Machine): TrapRecord | undefined {
  const trap = hart.traps.latest;
  if (!trap || hart.csrs.mstatus.is('mie') || hart.privilege === Privilege.User) return undefined;
  const sp = hart.x[SP] >>> 0;
  if (trap.x[SP] - sp <= LARGEST_HANDLER_STACK) {
    for (let at = sp; at < trap.x[SP]; at += 4)
      if (chip.bus.peekWord(at) === trap.x[RA]) return trap;
  }
  for (const { pc, found } of reachableFrom(chip.bus, [trap.handler], 'into calls')) {
    if (pc === hart.pc) return trap;
    if (found > LONGEST_HANDLER) break;
  }
  return undefined;
}

/** The `ret` by which an interrupt's handler has ended, if it is a plain function with no `mret`. */
export function plainReturnFrom({ hart, chip }: Machine, trap: TrapRecord): number | undefined {
  // A handler that is still at work has a frame on the stack, or the core in its own code.
  if (!isInterrupt(trap.cause) || hart.x[SP] >>> 0 < trap.x[SP]) return undefined;
  let first: number | undefined;
  for (const { pc, instruction, found } of reachableFrom(chip.bus, [trap.handler], 'over calls')) {
    const { spec, rd, rs1 } = instruction;
    if (spec.op === Op.Mret || pc === hart.pc || found > LONGEST_HANDLER) return undefined;
    if (spec.kind === 'jalr' && rd === ZERO && rs1 === RA) first ??= pc;
  }
  return first;
}

/** Whether the instruction at the pc, which has just changed sp from `before`, chose another stack. */
export function switchesStack(
  { hart: { pc, x }, chip: { bus } }: Machine,
  before: number,
): boolean {
  const source = sourceOfMove(decode(peekCode(bus, pc)));
  if (source === undefined) {
    // `la sp` ends in an add, from an address that means nothing.
    const { spec, rd } = decode(peekCode(bus, pc - 4));
    return rd === SP && (spec.op === Op.Auipc || spec.op === Op.Lui);
  }
  for (let back = 2; back <= ALLOCA_BYTES; back += 2) {
    const { spec, rd, rs1, rs2 } = decode(peekCode(bus, pc - back));
    if (spec.op !== Op.Sub || rd !== source) continue;
    // Unoptimised code subtracts from a copy of sp.
    if (rs1 === SP || (x[SP] + x[rs2]) >>> 0 === before) return false;
  }
  return true;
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

import { isInterrupt, Privilege } from '../cpu/causes';
import { CSRS } from '../cpu/csr-table';
import { type Instruction, sourceOfMove, writesCsr } from '../cpu/isa/decoder';
import { Op } from '../cpu/isa/instructions';
import { RA, SP, ZERO } from '../cpu/isa/register-names';
import type { TrapRecord } from '../cpu/trap-stack';
import type { Target } from '../debugger/call-stack';
import type { CodeReader } from '../debugger/code-reader';

const LONGEST_DEAD_LOOP = 32;
const LONGEST_HANDLER = 2000;
const LARGEST_HANDLER_STACK = 2048;
/** How far before Clang's `mv sp` the subtraction for an `alloca` may be scheduled. */
const ALLOCA_BYTES = 16;

/** The start of a trap's handler, past the jump in a vector table. */
export function pastVector({ machine: { hart }, code }: Target, { handler }: TrapRecord): number {
  const first = code.at(handler);
  const isVector = hart.csrs.mtvec.value & 1 && first.spec.kind === 'jal';
  return isVector ? (handler + first.imm) >>> 0 : handler;
}

/** Whether no path from here stores, returns or lets interrupts in. */
export function isDeadLoop(code: CodeReader, start: number): boolean {
  for (const { instruction, found } of code.walk([start], { calls: 'into', takesFarJumps: true }))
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
export function activeHandler({ machine: { hart, chip }, code }: Target): TrapRecord | undefined {
  const trap = hart.traps.latest;
  if (!trap || hart.csrs.mstatus.is('mie') || hart.privilege === Privilege.User) return undefined;
  const sp = hart.x[SP] >>> 0;
  if (trap.x[SP] - sp <= LARGEST_HANDLER_STACK) {
    for (let at = sp; at < trap.x[SP]; at += 4)
      if (chip.bus.peekWord(at) === trap.x[RA]) return trap;
  }
  for (const { pc, found } of code.walk([trap.handler], { calls: 'both', takesFarJumps: true })) {
    if (pc === hart.pc) return trap;
    if (found > LONGEST_HANDLER) break;
  }
  return undefined;
}

/** The `ret` by which an interrupt's handler has ended, if it is a plain function with no `mret`. */
export function plainReturnFrom(
  { machine: { hart }, code }: Target,
  trap: TrapRecord,
): number | undefined {
  // A handler that is still at work has a frame on the stack, or the core in its own code.
  if (!isInterrupt(trap.cause) || hart.x[SP] >>> 0 < trap.x[SP]) return undefined;
  let first: number | undefined;
  for (const { pc, instruction, found } of code.walk([trap.handler], { takesFarJumps: true })) {
    const { spec, rd, rs1 } = instruction;
    if (spec.op === Op.Mret || pc === hart.pc || found > LONGEST_HANDLER) return undefined;
    if (spec.kind === 'jalr' && rd === ZERO && rs1 === RA) first ??= pc;
  }
  return first;
}

/** Whether the instruction at the pc, which has just changed sp from `before`, chose another stack. */
export function switchesStack({ machine, code }: Target, before: number): boolean {
  const { pc, x } = machine.hart;
  const source = sourceOfMove(code.at(pc));
  if (source === undefined) {
    // `la sp` ends in an add, from an address that means nothing.
    const { spec, rd } = code.at(pc - 4);
    return rd === SP && (spec.op === Op.Auipc || spec.op === Op.Lui);
  }
  for (let back = 2; back <= ALLOCA_BYTES; back += 2) {
    const { spec, rd, rs1, rs2 } = code.at(pc - back);
    if (spec.op !== Op.Sub || rd !== source) continue;
    // Unoptimised code subtracts from a copy of sp.
    if (rs1 === SP || (x[SP] + x[rs2]) >>> 0 === before) return false;
  }
  return true;
}

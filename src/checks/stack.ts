import { overlaps } from '../cpu/address-space';
import { RA, SP } from '../cpu/isa/register-names';
import { hex } from '../sim/hex';
import { BASE } from '../soc/memory-map';
import type { Check, CheckContext } from './check';
import { switchesStack } from './code-shapes';
import { siteOf } from './sites';
import { type StackLimit, stackLimitOf } from './stack-limit';

const [FRAME_BYTES, LARGE_FRAME_BYTES] = [64, 1024];
const START_OF_RAM: StackLimit = { address: BASE.dtim, below: 'the addresses below the DTIM' };

/** The main stack running into what lies below it. */
export class StackCheck implements Check {
  /** It moves down to the heap's top once the stack has entered the heap's room. */
  stackLimit: number;
  private readonly layout: StackLimit;

  constructor(private readonly context: CheckContext) {
    const { machine, info, programs } = context;
    const elf = programs.at(-1);
    this.layout = (elf && stackLimitOf(elf, info, machine.chip.dtim)) ?? START_OF_RAM;
    this.stackLimit = this.layout.address;
  }

  onStackLimit(before: number): void {
    const { context, stackLimit } = this;
    const { below, code, heapTopAt } = this.layout;
    const { hart, chip, observers } = context.machine;
    if (code?.every((range) => !overlaps(range, hart.pc, hart.pc + 1))) return;
    if (switchesStack(context, before)) return;
    // A stack that is the last variable starts at the limit, with no frames above it.
    if (before === stackLimit && !this.holdsFrames(stackLimit)) return;
    if (before > BASE.dtim + chip.dtim.size) return;
    const sp = hart.x[SP] >>> 0;
    const heapTop = heapTopAt === undefined ? 0 : (chip.bus.peekWord(heapTopAt) ?? 0);
    const limit = heapTop > BASE.dtim ? heapTop : stackLimit;
    if (sp >= limit) {
      this.stackLimit = limit;
      return observers.refresh();
    }
    const describe = (): string =>
      `The stack has overflowed: sp is ${hex(sp)}, ${limit - sp} bytes past its limit at ` +
      `${hex(limit)}, in ${below}. A real board would ` +
      `${limit === BASE.dtim ? 'fault' : 'corrupt what is there, with no fault'}. Use less ` +
      'stack, or give it more room in the linker script.';
    const { pc, frame } = siteOf(context.machine);
    // Its callers are found from the registers as they were before this instruction.
    frame.x[SP] = before;
    const stack = chip.bus.peekBytes(before, frame.stack.length);
    context.reporter.report('stack-overflow', describe, { pc, frame: { ...frame, stack } });
  }

  /** Memory that is not zero may be garbage or a heap, so it takes a return address to tell. */
  private holdsFrames(address: number): boolean {
    const { machine, code } = this.context;
    const { bus } = machine.chip;
    if (bus.peekBytes(address, FRAME_BYTES).every((byte) => byte === 0)) return false;
    for (let offset = 0; offset < LARGE_FRAME_BYTES; offset += 4)
      if (code.callBefore(bus.peekWord(address + offset) ?? 0, RA)) return true;
    return false;
  }
}

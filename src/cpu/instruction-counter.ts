import type { Scheduler } from '../sim/scheduler';
import { peekCode } from './address-space';
import type { Engine } from './engine';
import type { Hart } from './hart';
import { instructionLength } from './isa/decoder';

const PAGE_BITS = 12;
const PAGE_MASK = (1 << PAGE_BITS) - 2;

export interface InstructionCounts {
  readonly runs: (address: number) => number;
  /** How many of those runs went elsewhere than to the next instruction. */
  readonly jumps: (address: number) => number;
}

/**
 * An engine that counts how often each instruction retires. It notes only where each straight
 * stretch of code starts and ends: an instruction's count is the sum of those marks up to it.
 */
export class InstructionCounter implements Engine {
  /** Two numbers for each halfword: the stretches that start there less those that stop short of it, and those that jump from it. */
  private readonly pages = new Map<number, Float64Array>();
  private recent = { number: -1, page: new Float64Array(0) as Float64Array };

  constructor(
    private readonly hart: Hart,
    private readonly scheduler: Scheduler,
  ) {}

  run(end: number): void {
    const { hart } = this;
    if (hart.needsEveryInstruction) return this.stepOnSlowPath();
    for (;;) {
      const start = hart.pc;
      const jump = hart.interpreter.runToJump(end);
      if (jump === undefined) this.count(start, hart.pc);
      else this.countToJump(start, jump);
      if (this.scheduler.cycle >= end) return;
      if (jump === undefined) return this.stepOnSlowPath();
    }
  }

  /** The counts so far, by the address of an instruction. */
  counts(): InstructionCounts {
    const sums = new Map<number, Float64Array>();
    const numbers = [...this.pages.keys()].sort((a, b) => a - b);
    let sum = 0;
    for (const [number, page] of [...this.pages].sort(([a], [b]) => a - b))
      sums.set(
        number,
        page.map((change, index) => (sum += index % 2 ? -change : change)),
      );
    return {
      runs: (address) => {
        const number = address >>> PAGE_BITS;
        const page = sums.get(number);
        if (page) return page[address & PAGE_MASK];
        // One stretch may cross a whole page.
        return sums.get(numbers.findLast((each) => each < number) ?? -1)?.at(-1) ?? 0;
      },
      jumps: (address) => this.pages.get(address >>> PAGE_BITS)?.[(address & PAGE_MASK) + 1] ?? 0,
    };
  }

  private stepOnSlowPath(): void {
    const { hart } = this;
    const { pc, totals } = hart;
    const { instructions, traps } = totals;
    hart.executor.step();
    // An `ecall` never retires, but its line has run.
    if (totals.traps !== traps) return this.count(pc, pc + 2);
    if (totals.instructions === instructions) return;
    const distance = hart.pc - pc;
    const goesOn =
      distance === 2 ||
      (distance === 4 &&
        (hart.cache.lookUp(pc)?.length ?? instructionLength(peekCode(hart.space, pc))) === 4);
    if (goesOn) this.count(pc, pc + 2);
    else this.countToJump(pc, pc);
  }

  private count(start: number, end: number): void {
    if (start === end) return;
    this.pageOf(start)[start & PAGE_MASK]++;
    this.pageOf(end)[end & PAGE_MASK]--;
  }

  private countToJump(start: number, jump: number): void {
    this.pageOf(start)[start & PAGE_MASK]++;
    this.pageOf(jump)[(jump & PAGE_MASK) + 1]++;
  }

  private pageOf(address: number): Float64Array {
    const number = address >>> PAGE_BITS;
    const { recent, pages } = this;
    if (number === recent.number) return recent.page;
    let page = pages.get(number);
    if (!page) pages.set(number, (page = new Float64Array(1 << PAGE_BITS)));
    recent.number = number;
    return (recent.page = page);
  }
}

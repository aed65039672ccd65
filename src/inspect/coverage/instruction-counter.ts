import type { HartObserver } from '../../cpu/observer';

const PAGE_BITS = 12;
const PAGE_MASK = (1 << PAGE_BITS) - 2;

export interface InstructionCounts {
  readonly runs: (address: number) => number;
  /** How many of those runs went elsewhere than to the next instruction. */
  readonly jumps: (address: number) => number;
}

/**
 * Counts how often each instruction retires. It notes only where each straight
 * stretch of code starts and ends: an instruction's count is the sum of those marks up to it.
 */
export class InstructionCounter implements HartObserver {
  /** Two numbers for each halfword: the stretches that start there less those that stop short of it, and those that jump from it. */
  private readonly pages = new Map<number, Float64Array>();
  private recent = { number: -1, page: new Float64Array(0) as Float64Array };

  afterBlock(start: number, stop: number, jumped: boolean): void {
    this.pageOf(start)[start & PAGE_MASK]++;
    if (jumped) this.pageOf(stop)[(stop & PAGE_MASK) + 1]++;
    else this.pageOf(stop)[stop & PAGE_MASK]--;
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

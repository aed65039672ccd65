import type { WallClock } from '../debugger/pacer';
import { PatternCost } from './pattern-cost';

/** What it takes to give up on a pattern. Nothing in a thread can otherwise stop one. */
export interface Timekeeper {
  readonly clock: Pick<WallClock, 'now'>;
  /** Returns undefined if it had to cut the work short. */
  runWithin<Result>(milliseconds: number, work: () => Result): Result | undefined;
}

const MOST_CREDIT_MS = 3000;
/** Enough for a pattern that scans all that it may span from each start, as `[^]*x` does. */
const CREDIT_PER_TRY_MS = 2;
/** About a second's work, if a text brings out the worst in the pattern. */
const MOST_UNWATCHED_WAYS = 2 ** 28;

/** Tries regular expressions, and gives up on one that takes seconds, at once or a little at each byte. */
export class PatternMatcher {
  private creditMs = MOST_CREDIT_MS;
  private latest: PatternCost | undefined;
  /** So that a replay fails at the same byte, and without the wait. */
  private givenUp: { pattern: RegExp; text: string } | undefined;

  constructor(private readonly timekeeper: Timekeeper) {}

  /** Where the first match ends that starts at `from` or later. */
  endOfMatch(pattern: RegExp, text: string, from: number): number | 'none' | 'too slow' {
    const { givenUp, timekeeper } = this;
    if (givenUp?.pattern === pattern && givenUp.text === text) return 'too slow';
    const { clock } = timekeeper;
    let spent = 0;
    const test = (): boolean => {
      const start = clock.now();
      pattern.lastIndex = from;
      const isFound = pattern.test(text);
      spent = clock.now() - start;
      return isFound;
    };
    if (this.latest?.pattern !== pattern) this.latest = new PatternCost(pattern);
    // Each watch starts a thread, which takes far longer than a usual pattern does.
    const isFound = this.latest.mayExceed(MOST_UNWATCHED_WAYS, text.slice(from))
      ? timekeeper.runWithin(Math.ceil(this.creditMs) + 1, test)
      : test();
    this.creditMs = Math.min(this.creditMs + CREDIT_PER_TRY_MS, MOST_CREDIT_MS) - spent;
    const isTooSlow = isFound === undefined || (!isFound && this.creditMs <= 0);
    if (isFound) this.creditMs = MOST_CREDIT_MS;
    if (!isTooSlow) return isFound ? pattern.lastIndex : 'none';
    this.creditMs = MOST_CREDIT_MS;
    this.givenUp = { pattern, text };
    return 'too slow';
  }
}

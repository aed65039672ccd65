import { lastAtOrBelow } from '../firmware/search';

const MOST_KEPT = 2 ** 16;

/** Counts a breakpoint's hits by when they came, so that the count goes back with the machine. */
export class HitCounter {
  /** The hart's count of steps at each of the latest hits, in order. */
  private moments: number[] = [];
  private older = 0;

  /** The count stays at `highest`, past which one hit is as good as another. */
  constructor(private readonly highest: number) {}

  /** Returns the number of this hit. Those that came after it belong to a future that was left. */
  count(moment: number): number {
    const { moments } = this;
    this.forgetAfter(moment - 1);
    if (this.older + moments.length < this.highest) moments.push(moment);
    if (moments.length > 2 * MOST_KEPT) {
      this.moments = moments.slice(-MOST_KEPT);
      this.older += moments.length - MOST_KEPT;
    }
    return this.older + this.moments.length;
  }

  forgetAfter(moment: number): void {
    while ((this.moments.at(-1) ?? -1) > moment) this.moments.pop();
  }

  /** The number of the last hit by then. Undefined for a time before the first one that is known. */
  numberAt(moment: number): number | undefined {
    const { moments } = this;
    const index = lastAtOrBelow(moment, (at) => moments[at], 0, moments.length);
    return index < 0 ? undefined : this.older + index + 1;
  }
}

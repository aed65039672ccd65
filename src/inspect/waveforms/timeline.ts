import { lastAtOrBelow } from '../../firmware/search';
import type { Nanoseconds } from './model';

/**
 * The newest of a series of moments, numbered from the oldest that is kept. Its owner keeps what
 * happened at each in arrays of the same capacity, by slot.
 */
export class Timeline {
  length = 0;
  private oldestSlot = 0;
  private readonly times: Float64Array;

  constructor(readonly capacity: number) {
    this.times = new Float64Array(capacity);
  }

  slotOf(index: number): number {
    const slot = this.oldestSlot + index;
    return slot < this.capacity ? slot : slot - this.capacity;
  }

  readonly timeAt = (index: number): Nanoseconds => this.times[this.slotOf(index)];

  /** Returns its slot. It must not be earlier than the newest. */
  push(time: Nanoseconds): number {
    const slot = this.slotOf(this.length);
    if (this.length < this.capacity) this.length++;
    else this.oldestSlot = this.slotOf(1);
    this.times[slot] = time;
    return slot;
  }

  /** The last moment at or before `time`, or -1. */
  indexAt(time: Nanoseconds): number {
    return lastAtOrBelow(time, this.timeAt, 0, this.length);
  }

  /** The same, if that is known to be `from` or later. It is quickest if `stride` on from there. */
  indexNear(time: Nanoseconds, from: number, stride: number): number {
    const { timeAt, length } = this;
    const [low, high] = [from + stride - 2, from + stride + 3];
    const isNear = low >= from && high < length && timeAt(low) <= time && timeAt(high) > time;
    return lastAtOrBelow(time, timeAt, isNear ? low : from, isNear ? high : length);
  }

  dropAfter(time: Nanoseconds): void {
    this.length = this.indexAt(time) + 1;
  }
}

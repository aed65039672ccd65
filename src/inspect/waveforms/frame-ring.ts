import type { BusFrame } from '../../soc/bus-frame';
import type { Nanoseconds } from './model';
import { Timeline } from './timeline';

export const FRAME_CAPACITY = 2 ** 15;
const LONGEST_ROW = 64;
const NO_BYTE = 0x100;
/** A silence of this many frames ends a row. */
const GAP_FRAMES = 8;
const LONGEST_SPI_GAP: Nanoseconds = 100_000;
const NEWLINE = 0x0a;

/** A frame is one word: nine bits each for what was sent and received, then these. */
const enum Flag {
  Nacked = 1 << 18,
  StartsRow = 1 << 19,
  Continued = 1 << 20,
}
const RECEIVED_SHIFT = 9;

export type BusKind = 'uart' | 'spi' | 'i2c';

/** The frames from `first` up to, but not including, `end`. */
export interface FrameRow {
  readonly first: number;
  readonly end: number;
}

/** The newest frames of one bus, or of one direction of a UART, parted into rows. */
export class FrameRing {
  /** When each frame was told of, which is what a restore goes by. */
  readonly timeline: Timeline;
  private readonly words: Int32Array;
  private readonly places: Uint8Array;
  private readonly starts: Float64Array;
  private readonly ends: Float64Array;

  constructor(
    readonly port: string,
    readonly kind: BusKind,
    capacity = FRAME_CAPACITY,
  ) {
    this.timeline = new Timeline(capacity);
    this.words = new Int32Array(capacity);
    this.places = new Uint8Array(capacity);
    this.starts = new Float64Array(capacity);
    this.ends = new Float64Array(capacity);
  }

  add(frame: BusFrame, now: Nanoseconds, cycle: Nanoseconds): void {
    const { timeline } = this;
    // A replay from the very moment of a frame tells of it again.
    if (timeline.length > 0 && timeline.timeAt(timeline.length - 1) >= now) timeline.length--;
    const last = timeline.length - 1;
    const start = now + frame.startsIn * cycle;
    const length = frame.cycles * cycle;
    const isNew = last < 0 || frame.isFirst || this.endsRow(last, start, length);
    const place = isNew ? 0 : (this.places[timeline.slotOf(last)] + 1) % LONGEST_ROW;
    const slot = timeline.push(now);
    this.words[slot] =
      (frame.sent ?? NO_BYTE) |
      ((frame.received ?? NO_BYTE) << RECEIVED_SHIFT) |
      (frame.isNacked ? Flag.Nacked : 0) |
      (place === 0 ? Flag.StartsRow : 0) |
      (place === 0 && !isNew ? Flag.Continued : 0);
    this.places[slot] = place;
    this.starts[slot] = start;
    this.ends[slot] = start + length;
  }

  startOf(index: number): Nanoseconds {
    return this.starts[this.timeline.slotOf(index)];
  }

  endOf(index: number): Nanoseconds {
    return this.ends[this.timeline.slotOf(index)];
  }

  frameAt(index: number): Pick<BusFrame, 'sent' | 'received' | 'isNacked'> {
    const word = this.wordAt(index);
    const byte = (bits: number): number | undefined => (bits & NO_BYTE ? undefined : bits & 0xff);
    const isNacked = (word & Flag.Nacked) !== 0;
    return { sent: byte(word), received: byte(word >>> RECEIVED_SHIFT), isNacked };
  }

  /** The row that ends just before this frame. The ring may have lost its start. */
  rowBefore(end: number): FrameRow {
    return { first: Math.max(end - 1 - this.places[this.timeline.slotOf(end - 1)], 0), end };
  }

  isContinued({ first }: FrameRow): boolean {
    return (this.wordAt(first) & (Flag.StartsRow | Flag.Continued)) !== (Flag.StartsRow as number);
  }

  areAlike(a: FrameRow, b: FrameRow): boolean {
    if (a.end - a.first !== b.end - b.first) return false;
    for (let at = 0; at < a.end - a.first; at++) {
      if (this.wordAt(a.first + at) !== this.wordAt(b.first + at)) return false;
    }
    return true;
  }

  private wordAt(index: number): number {
    return this.words[this.timeline.slotOf(index)];
  }

  private endsRow(last: number, start: Nanoseconds, length: Nanoseconds): boolean {
    if (this.kind === 'i2c') return false;
    const gap = start - this.endOf(last);
    // Firmware is slow beside a fast clock, and may select the device by a GPIO.
    if (this.kind === 'spi') return gap > Math.max(GAP_FRAMES * length, LONGEST_SPI_GAP);
    const { sent, received } = this.frameAt(last);
    return (sent ?? received) === NEWLINE || gap > GAP_FRAMES * length;
  }
}

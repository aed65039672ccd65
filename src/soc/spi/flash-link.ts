import type { PagedMemory } from '../../sim/paged-memory';
import type { StateStore } from '../../sim/state';
import { type Frame, lanesAt, RELEASED, type SpiLink, withSample } from './frame';

/** The serial flash that a board puts on QSPI0's own pins. */
export interface FlashChip {
  readonly array: PagedMemory;
  /** Set by QSPI0. Called when the flash may answer reads differently than before. */
  onReadinessChange: () => void;
  select(isSelected: boolean): void;
  /** One period of SCK: takes the master's DQ3 to DQ0, and returns the flash's. */
  clock(lanes: number): number;
  /** If the next clock starts a byte of the array: where, and whether the read changed no mode. */
  readonly reading: { address: number; lanes: number; leavesNoTrace: boolean } | undefined;
  /** Runs `action` and then undoes it. Nothing is programmed or erased meanwhile. */
  rehearse<Result>(action: () => Result): Result;
}

/** Returns what the flash sent, the first bit in bit 7. */
export function exchange(flash: FlashChip, frame: Frame): number {
  let received = 0;
  for (let clock = 0; clock < frame.clocks; clock++) {
    received = withSample(received, frame, clock, flash.clock(lanesAt(frame, clock)));
  }
  return received;
}

/** Hands QSPI0's frames to the flash whole, since nothing else can see those pins. */
export class FlashLink implements SpiLink {
  readonly isClockRouted = true;
  private readonly state: { selected: boolean; polarity: boolean; received: number };

  constructor(
    store: StateStore,
    private readonly flash: FlashChip,
  ) {
    this.state = store.keep('QSPI0 pins', { selected: false, polarity: false, received: 0 });
  }

  setSelects(levels: number): void {
    const selected = (levels & 1) === 0;
    if (selected !== this.state.selected) this.flash.select(selected);
    this.state.selected = selected;
  }

  setIdle(polarity: boolean): void {
    this.state.polarity = polarity;
  }

  beginFrame(frame: Frame, _halfPeriod: number, phase: boolean): void {
    // The flash works in SPI modes 0 and 3 only.
    const isUnderstood = phase === this.state.polarity;
    this.state.received = isUnderstood ? exchange(this.flash, frame) : RELEASED * 0x11;
  }

  endFrame(): number {
    return this.state.received;
  }

  reset(): void {
    this.state.selected = false;
    this.flash.select(false);
  }
}

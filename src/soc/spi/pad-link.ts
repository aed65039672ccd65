import type { Stopwatch, Timer } from '../../sim/scheduler';
import type { Simulation } from '../../sim/simulation';
import type { Gpio } from '../gpio';
import type { PinFunction } from '../pin-function';
import { drivenLanes, type Frame, lanesAt, type SpiLink, withSample } from './frame';

interface PadState {
  selects: number;
  polarity: boolean;
  phase: boolean;
  driven: number;
  /** The last frame. Its final bit stays on the lanes. */
  frame: Frame;
  isShifting: boolean;
  halfPeriod: number;
  /** What the lanes have read since the last sample was taken. */
  inputs: number;
  sampled: number;
  received: number;
}

/** Puts an SPI controller's frames on GPIO pads. It makes edges only while one is watched. */
export class PadLink implements SpiLink {
  private readonly state: PadState = idleState();
  private readonly clock: PinFunction;
  private readonly lanes: PinFunction[];
  private readonly selects: PinFunction[];
  private readonly stopwatch: Stopwatch;
  private readonly edgeTimer: Timer;

  constructor({ store, scheduler }: Simulation, name: string, selectCount: number, gpio: Gpio) {
    const { state } = this;
    store.keep(`${name} pads`, state);
    this.stopwatch = scheduler.stopwatch();
    this.edgeTimer = scheduler.timer(`${name} edge`, () => this.announce());
    const signals = (prefix: string, count: number): PinFunction[] =>
      Array.from({ length: count }, (_, n) => gpio.signal(`${name}.${prefix}${n}`));
    const onRouting = (): void => this.planEdge();

    this.clock = gpio.signal(`${name}.SCK`);
    this.clock.behaviour = { output: () => this.clockLevel(), onRouting };
    this.selects = signals('CS', selectCount);
    this.selects.forEach((select, n) => {
      select.behaviour = { output: () => ((state.selects >>> n) & 1) !== 0 };
    });
    this.lanes = signals('DQ', 4);
    this.lanes.forEach((lane, n) => {
      lane.behaviour = {
        output: () =>
          (state.driven >>> n) & 1 ? ((this.laneLevels() >>> n) & 1) !== 0 : undefined,
        listens: () => !((state.driven >>> n) & 1),
        onInput: () => this.followInputs(),
        onRouting: () => {
          this.followInputs();
          onRouting();
        },
      };
    });
  }

  get isClockRouted(): boolean {
    return this.clock.isRouted;
  }

  setSelects(levels: number): void {
    this.state.selects = levels;
    for (const select of this.selects) select.changed();
  }

  setIdle(polarity: boolean, driven: number): void {
    this.state.polarity = polarity;
    this.clock.changed();
    this.setDirections(driven);
  }

  beginFrame(frame: Frame, halfPeriod: number, phase: boolean): void {
    Object.assign(this.state, {
      frame,
      halfPeriod,
      phase,
      isShifting: true,
      sampled: 0,
      received: 0,
    });
    this.stopwatch.restart();
    this.setDirections(drivenLanes(frame));
    this.announce();
  }

  endFrame(): number {
    this.sampleUntilNow();
    this.state.isShifting = false;
    this.announce();
    return this.state.received;
  }

  reset(): void {
    Object.assign(this.state, idleState());
    this.edgeTimer.cancel();
  }

  private get halvesDone(): number {
    const { isShifting, frame, halfPeriod } = this.state;
    const all = 2 * frame.clocks;
    return isShifting ? Math.min(Math.floor(this.stopwatch.elapsed / halfPeriod), all) : all;
  }

  private clockLevel(): boolean {
    const { polarity, phase, frame } = this.state;
    const half = this.halvesDone;
    const isActive = half < 2 * frame.clocks && (half % 2 === 0) === phase;
    return isActive !== polarity;
  }

  private laneLevels(): number {
    const { frame } = this.state;
    return lanesAt(frame, Math.max(0, Math.min(this.halvesDone >>> 1, frame.clocks - 1)));
  }

  private setDirections(driven: number): void {
    const changed = driven ^ this.state.driven;
    this.state.driven = driven;
    for (const [n, lane] of this.lanes.entries()) if ((changed >>> n) & 1) lane.directionChanged();
  }

  private followInputs(): void {
    const inputs = this.lanes.reduce((levels, lane, n) => levels | (Number(lane.input) << n), 0);
    if (inputs === this.state.inputs) return;
    this.sampleUntilNow();
    this.state.inputs = inputs;
  }

  /** Samples fall in the middle of each clock, and see what the lanes held just before. */
  private sampleUntilNow(): void {
    const { state } = this;
    const due = state.isShifting ? (this.halvesDone + 1) >>> 1 : 0;
    for (; state.sampled < due; state.sampled++) {
      state.received = withSample(state.received, state.frame, state.sampled, state.inputs);
    }
  }

  private announce(): void {
    this.clock.changed();
    for (const lane of this.lanes) lane.changed();
    this.planEdge();
  }

  private planEdge(): void {
    const { isShifting, driven, halfPeriod } = this.state;
    if (this.edgeTimer.isDue) return;
    const isWatched =
      this.clock.isWatched || this.lanes.some((lane, n) => (driven >>> n) & 1 && lane.isWatched);
    if (!isShifting || !isWatched) return this.edgeTimer.cancel();
    this.edgeTimer.afterCycles(halfPeriod - (this.stopwatch.elapsed % halfPeriod));
  }
}

function idleState(): PadState {
  return {
    selects: 15,
    polarity: false,
    phase: false,
    driven: 1,
    frame: { bits: 0, clocks: 0, lanes: 1, transmits: false },
    isShifting: false,
    halfPeriod: 1,
    inputs: 0,
    sampled: 0,
    received: 0,
  };
}

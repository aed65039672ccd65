import type { Scheduler, Timer } from './scheduler';
import type { StateStore } from './state';
import {
  inHertz,
  type Rate,
  STOPPED,
  ticksAt,
  type Time,
  type Timebase,
  timebase,
  timeOfTick,
} from './time';
import { widen } from './wide-fields';

/** Over a thousand years at 32.768 kHz. Software sets a comparator this far off to disable it. */
export const NEVER = 2 ** 50;

export interface TickTimer {
  /** Follows changes of the clock's rate. Infinity cancels. */
  afterTicks(ticks: number): void;
  isPending(): boolean;
}

/** A clock that is independent of the core's. Its edges are counted from the time, not ticked. */
export class Clock {
  private readonly state: { base: Timebase; dueTicks: number[] };
  private readonly timers: Timer[] = [];
  // Firmware polls the count, so it is kept for as many core cycles as it holds.
  private cached = widen(
    { ticks: 0, fromCycle: 0, untilCycle: 0, generation: -1 },
    'fromCycle',
    'untilCycle',
  );
  /** The edge that was last placed in time. The same one is usually asked for again. */
  private edge = widen({ ticks: 0, time: 0n, cycle: 0, generation: -1 }, 'cycle');

  constructor(
    private readonly scheduler: Scheduler,
    store: StateStore,
    name: string,
  ) {
    this.state = store.keep(name, { base: timebase(0n, 0, STOPPED), dueTicks: [] });
  }

  get rate(): Rate {
    return this.state.base.rate;
  }

  /** Edges since the machine was made. */
  get ticks(): number {
    const { cycle, exactTime, generation } = this.scheduler;
    const { cached, edge } = this;
    if (exactTime !== undefined) {
      const isOnEdge = exactTime === edge.time && generation === edge.generation;
      return isOnEdge ? edge.ticks : Number(ticksAt(this.state.base, exactTime));
    }
    if (generation !== cached.generation || cycle < cached.fromCycle || cycle >= cached.untilCycle)
      this.recount();
    return this.cached.ticks;
  }

  /** For `steadyFor`: the core cycles until `ticks` changes. */
  readonly cyclesToNextTick = (): number => {
    if (this.scheduler.exactTime !== undefined) return 0;
    void this.ticks;
    return this.cached.untilCycle - this.scheduler.cycle;
  };

  /** No more than the core cycles until `ticks` has grown by this much. */
  cyclesToPass(ticks: number): number {
    const next = this.cyclesToNextTick();
    if (next === 0 || next === Infinity) return next;
    const period = inHertz(this.scheduler.coreRate) / inHertz(this.rate);
    return next + Math.max(Math.floor((ticks - 1) * period) - 1, 0);
  }

  setRate(rate: Rate): void {
    if (inHertz(rate) === inHertz(this.rate)) return;
    this.state.base = timebase(this.scheduler.time, this.ticks, rate);
    this.cached.generation = this.edge.generation = -1;
    this.timers.forEach((_, index) => this.arm(index));
  }

  timer(name: string, fire: () => void): TickTimer {
    const index = this.timers.length;
    this.state.dueTicks[index] = Infinity;
    this.timers.push(
      this.scheduler.timer(name, () => {
        this.state.dueTicks[index] = Infinity;
        fire();
      }),
    );
    return {
      afterTicks: (ticks) => {
        this.state.dueTicks[index] = ticks < NEVER ? this.ticks + ticks : Infinity;
        this.arm(index);
      },
      isPending: () => this.state.dueTicks[index] !== Infinity,
    };
  }

  private arm(index: number): void {
    const due = this.state.dueTicks[index];
    const timer = this.timers[index];
    if (due <= this.ticks) timer.after(0n);
    else if (due === Infinity || this.rate.hertz === 0) timer.cancel();
    else {
      const { time, cycle } = this.edgeOf(due);
      timer.at(time, cycle);
    }
  }

  private edgeOf(ticks: number): { time: Time; cycle: number } {
    const { scheduler, edge } = this;
    if (ticks === edge.ticks && scheduler.generation === edge.generation) return edge;
    const time = timeOfTick(this.state.base, BigInt(ticks));
    const { generation } = scheduler;
    this.edge = { ticks, time, cycle: scheduler.cycleSeeing(time), generation };
    return this.edge;
  }

  private recount(): void {
    const { cycle, generation } = this.scheduler;
    const { cached } = this;
    const { base } = this.state;
    const isNext =
      generation === cached.generation &&
      cycle >= cached.untilCycle &&
      cycle - cached.untilCycle < cached.untilCycle - cached.fromCycle &&
      cycle < this.edgeOf(cached.ticks + 2).cycle;
    const ticks = isNext ? cached.ticks + 1 : Number(ticksAt(base, this.scheduler.time));
    const untilCycle = base.rate.hertz ? this.edgeOf(ticks + 1).cycle : Infinity;
    this.cached = { ticks, fromCycle: cycle, untilCycle, generation };
  }
}

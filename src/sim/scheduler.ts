import type { StateStore } from './state';
import {
  firstTickFrom,
  inHertz,
  type Rate,
  STOPPED,
  type Time,
  type Timebase,
  timebase,
  timeOfTick,
} from './time';
import { widen } from './wide-fields';

/** Cycle numbers restart from zero past this, long before a double would round them. */
const EPOCH_LENGTH = 2 ** 48;

/** A named, reusable event. It is due either at a core clock cycle or at a moment in time. */
export class Timer {
  /** The first core cycle that sees the event; Infinity when there is none. */
  cycle = Infinity;
  time: Time | undefined = undefined;

  constructor(
    private readonly scheduler: Scheduler,
    readonly name: string,
    readonly order: number,
    readonly fire: () => void,
  ) {}

  get pending(): boolean {
    return this.cycle !== Infinity || this.time !== undefined;
  }

  /** Whether it fires before time moves on. */
  get isDue(): boolean {
    return this.cycle <= this.scheduler.cycle;
  }

  /** Counts core cycles, so it follows changes of the clock. Infinity cancels. */
  afterCycles(cycles: number): void {
    this.scheduler.place(this, this.scheduler.cycle + cycles, undefined);
  }

  /** `cycle` saves working it out again. */
  at(time: Time, cycle = this.scheduler.cycleSeeing(time)): void {
    this.scheduler.place(this, cycle, time);
  }

  after(duration: Time): void {
    this.at(this.scheduler.time + duration);
  }

  cancel(): void {
    if (this.pending) this.scheduler.place(this, Infinity, undefined);
  }
}

/** Counts core cycles. Devices hold one of these, never a cycle number, which an epoch outdates. */
export class Stopwatch {
  startCycle = 0;

  constructor(
    private readonly scheduler: Scheduler,
    readonly onEpoch?: () => void,
  ) {}

  get elapsed(): number {
    return this.scheduler.cycle - this.startCycle;
  }

  restart(cyclesAgo = 0): void {
    this.startCycle = this.scheduler.cycle - cyclesAgo;
  }
}

interface SavedSchedule {
  cycle: number;
  exactTime: Time | undefined;
  base: Timebase;
  timers: Record<string, [number, Time | undefined]>;
  stopwatches: number[];
}

/**
 * Virtual time. The core moves `cycle` forward up to `deadline`, and `fireDue` then runs what fell
 * due. The exact time is worked out from the cycle only when someone asks.
 */
export class Scheduler {
  cycle = 0;
  /** The cycle of the next event. */
  deadline = Infinity;
  /** Changes whenever cycle numbers map to other times than before. */
  generation = 0;
  /** Set while the present is not a core clock edge: within a timed event, or with no clock. */
  exactTime: Time | undefined = 0n;

  private base: Timebase = timebase(0n, 0, STOPPED);
  private anchor = { generation: -1, cycle: 0, nanoseconds: 0, period: 0 };
  private next: Timer | undefined = undefined;
  private readonly timers: Timer[] = [];
  private readonly stopwatches: Stopwatch[] = [];

  constructor(store: StateStore) {
    widen<Scheduler>(this, 'cycle');
    store.keepCustom('scheduler', { save: () => this.save(), load: (saved) => this.load(saved) });
  }

  get time(): Time {
    return this.exactTime ?? timeOfTick(this.base, BigInt(this.cycle));
  }

  /** For showing only. It may be a hair off `time`, whose arithmetic costs far more. */
  get nanoseconds(): number {
    const { exactTime, generation, base } = this;
    if (exactTime !== undefined) return Number(exactTime) / 1e6;
    if (generation !== this.anchor.generation) {
      const [cycle, nanoseconds] = [Number(base.ticks), Number(base.time) / 1e6];
      this.anchor = { generation, cycle, nanoseconds, period: 1e9 / inHertz(base.rate) };
    }
    const { cycle, nanoseconds, period } = this.anchor;
    return nanoseconds + (this.cycle - cycle) * period;
  }

  get coreRate(): Rate {
    return this.base.rate;
  }

  get coreClockRuns(): boolean {
    return this.base.rate.hertz !== 0;
  }

  /** Events due together fire in the order in which their timers were made. */
  timer(name: string, fire: () => void): Timer {
    if (this.timers.some((other) => other.name === name)) {
      throw new Error(`Two timers are named "${name}"`);
    }
    const timer = new Timer(this, name, this.timers.length, fire);
    this.timers.push(timer);
    return timer;
  }

  /** An owner that must stay exact for months restarts the stopwatch in `onEpoch`. */
  stopwatch(onEpoch?: () => void): Stopwatch {
    const stopwatch = new Stopwatch(this, onEpoch);
    this.stopwatches.push(stopwatch);
    return stopwatch;
  }

  setCoreRate(rate: Rate): void {
    if (inHertz(rate) === inHertz(this.base.rate)) return;
    const time = this.time;
    this.base = timebase(time, this.cycle, rate);
    this.exactTime = this.coreClockRuns ? undefined : time;
    this.retime();
  }

  /** The first core cycle at or after `time`. */
  cycleSeeing(time: Time): number {
    return this.coreClockRuns ? Number(firstTickFrom(this.base, time)) : Infinity;
  }

  place(timer: Timer, cycle: number, time: Time | undefined): void {
    timer.cycle = cycle;
    timer.time = time;
    if (timer === this.next) this.findNext();
    else if (this.precedesNext(timer)) this.setNext(timer);
  }

  /** Each event sees the moment it was due, even if the last instruction ran past it. Returns how many fired. */
  fireDue(): number {
    const reached = this.cycle;
    let fired = 0;
    while (this.next !== undefined && this.deadline <= reached) {
      this.cycle = this.deadline;
      this.fire(this.next);
      fired++;
    }
    if (!this.coreClockRuns) return fired;
    this.cycle = reached;
    this.exactTime = undefined;
    return fired;
  }

  /** Lets time pass with no instructions, to the next event or to `limit` if that comes first. */
  skipAhead(limit: Time, limitCycle = this.cycleSeeing(limit)): void {
    if (this.coreClockRuns) {
      if (this.cycle >= EPOCH_LENGTH) return this.startEpoch();
      const target = Math.min(this.deadline, limitCycle, EPOCH_LENGTH);
      this.cycle = Math.max(this.cycle, target);
      this.fireDue();
    } else if (this.next?.time !== undefined && this.next.time <= limit) {
      this.fire(this.next);
    } else if (limit > this.time) {
      this.exactTime = limit;
    }
  }

  private fire(timer: Timer): void {
    this.exactTime = timer.time;
    timer.cancel();
    timer.fire();
  }

  private startEpoch(): void {
    const shift = EPOCH_LENGTH;
    this.cycle -= shift;
    this.base = { ...this.base, ticks: this.base.ticks - BigInt(shift) };
    for (const timer of this.timers) timer.cycle -= shift;
    for (const stopwatch of this.stopwatches) stopwatch.startCycle -= shift;
    this.retime();
    for (const stopwatch of this.stopwatches) stopwatch.onEpoch?.();
  }

  private retime(): void {
    for (const timer of this.timers) {
      if (timer.time !== undefined) timer.cycle = this.cycleSeeing(timer.time);
    }
    this.generation++;
    this.findNext();
  }

  private findNext(): void {
    this.setNext(undefined);
    for (const timer of this.timers) if (this.precedesNext(timer)) this.setNext(timer);
  }

  private setNext(timer: Timer | undefined): void {
    this.next = timer;
    this.deadline = timer?.cycle ?? Infinity;
  }

  private precedesNext(timer: Timer): boolean {
    if (timer.time === undefined && (timer.cycle === Infinity || !this.coreClockRuns)) return false;
    const next = this.next;
    if (next === undefined) return true;
    if (timer.cycle !== next.cycle) return timer.cycle < next.cycle;
    if (timer.time === next.time) return timer.order < next.order;
    // A timed event lies at or before the edge that sees it.
    return next.time === undefined || (timer.time !== undefined && timer.time < next.time);
  }

  private save(): SavedSchedule {
    const pending = this.timers.filter((timer) => timer.pending);
    return {
      cycle: this.cycle,
      exactTime: this.exactTime,
      base: this.base,
      timers: Object.fromEntries(pending.map(({ name, cycle, time }) => [name, [cycle, time]])),
      stopwatches: this.stopwatches.map((stopwatch) => stopwatch.startCycle),
    };
  }

  private load(saved: SavedSchedule): void {
    ({ cycle: this.cycle, exactTime: this.exactTime, base: this.base } = saved);
    for (const timer of this.timers) {
      [timer.cycle, timer.time] = saved.timers[timer.name] ?? [Infinity, undefined];
    }
    this.stopwatches.forEach((stopwatch, i) => (stopwatch.startCycle = saved.stopwatches[i]));
    this.generation++;
    this.findNext();
  }
}

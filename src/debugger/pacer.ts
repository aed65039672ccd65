import type { Machine } from '../board/machine';
import { fromSeconds, inHertz, SECOND, type Time } from '../sim/time';

/** The host's time, which only ever decides how soon things happen. */
export interface WallClock {
  /** In milliseconds. */
  now(): number;
  /** Calls back once other work has had its turn. Returns a way to cancel. */
  after(milliseconds: number, callback: () => void): () => void;
}

/** A multiple of real time. Infinity is as fast as the host can go. */
export type Speed = number;

/** Runs the machine for one slice. It may stop or restart the pacer. */
export type Slice = (until: Time, budget: number) => void;

/** A few milliseconds' work, even for code that does nothing but access devices. */
const MOST_BUDGET = 2 ** 21;
/** The same before V8 has optimised anything. Slices grow from this while they stay short. */
const LEAST_BUDGET = 2 ** 14;
/** How long the host's other work, such as a request to pause, may have to wait. */
const BURST_MS = 8;
const NAP_MS = 20;
/** Waking costs the host more than a sleeping core does. This is still faster than the views look. */
const DEEP_NAP_MS = 50;
/** Running ahead lets a short run, such as a step, end without a nap. */
const LEAD_MS = NAP_MS / 2;
/** Time lost beyond this is not made up, or the firmware would race afterwards. */
const LONGEST_LAG_MS = 200;
const LONGEST_SKIP = 24n * 3600n * SECOND;

/** Runs a machine in slices at a chosen speed, and leaves the host responsive. */
export class Pacer {
  /** Called after each burst of slices. */
  onBurst: () => void = () => undefined;
  private cancel: (() => void) | undefined;
  private slice: Slice | undefined;
  private isPaced = true;
  private mustNap = false;
  private budget = LEAST_BUDGET;
  private origin = { wall: 0, time: 0n };

  constructor(
    private readonly machine: Machine,
    private readonly clock: WallClock,
    private speed: Speed,
  ) {}

  start(slice: Slice): void {
    this.slice = slice;
    this.isPaced = true;
    this.rebase();
    this.wake();
  }

  /** For work that has no pace: the slices are given no limit in time. */
  hurry(slice: () => void): void {
    this.start(slice);
    this.isPaced = false;
  }

  stop(): void {
    this.cancel?.();
    this.slice = undefined;
  }

  /** Cuts a nap short. Call it after an input. */
  wake(): void {
    this.schedule(0);
  }

  /** For a slice that cannot get on just now. */
  nap(): void {
    this.mustNap = true;
  }

  setSpeed(speed: Speed): void {
    this.speed = speed;
    this.rebase();
  }

  private schedule(milliseconds: number): void {
    this.cancel?.();
    if (this.slice) this.cancel = this.clock.after(milliseconds, () => this.burst());
  }

  private rebase(): void {
    this.origin = { wall: this.clock.now(), time: this.machine.time };
  }

  private burst(): void {
    const { machine, clock, slice } = this;
    const start = clock.now();
    this.mustNap = false;
    for (let now = start; !this.mustNap && now - start < BURST_MS;) {
      if (!slice || slice !== this.slice) break;
      const until = this.allowedTime(start);
      slice(until, this.budget);
      const before = now;
      now = clock.now();
      this.fitBudget(now - before);
      if (!this.isPaced || machine.time < until) continue;
      if (this.speed !== Infinity || machine.liveness.kind !== 'live') this.nap();
    }
    if (slice === this.slice) this.schedule(this.mustNap ? this.napLength() : 0);
    this.onBurst();
  }

  private napLength(): number {
    const { machine, speed } = this;
    const { scheduler } = machine;
    if (speed === Infinity || machine.hart.activity === 'running') return NAP_MS;
    const cycles = (inHertz(scheduler.coreRate) * speed * DEEP_NAP_MS) / 1000;
    return cycles > 0 && scheduler.deadline > scheduler.cycle + cycles ? DEEP_NAP_MS : NAP_MS;
  }

  private fitBudget(milliseconds: number): void {
    if (milliseconds > BURST_MS) this.budget = Math.max(this.budget / 2, LEAST_BUDGET);
    else if (milliseconds < BURST_MS / 4) this.budget = Math.min(this.budget * 2, MOST_BUDGET);
  }

  private allowedTime(now: number): Time {
    const { machine, speed } = this;
    if (speed === Infinity) {
      // While only an input can bring anything, time passes as it does for the user.
      const isIdle = machine.liveness.kind !== 'live';
      return machine.time + (isIdle ? fromSeconds(NAP_MS / 1000) : LONGEST_SKIP);
    }
    const timeAt = (wall: number): Time =>
      this.origin.time + fromSeconds(((wall - this.origin.wall) * speed) / 1000);
    if (machine.time < timeAt(now - LONGEST_LAG_MS)) this.rebase();
    return timeAt(now + LEAD_MS);
  }
}

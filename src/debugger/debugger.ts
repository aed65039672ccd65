import { explainLockUp } from './explain-trap';
import type { Input } from '../board/inputs';
import type { Machine } from '../board/machine';
import type { DebugInfo } from '../firmware/debug-info';
import type { Time } from '../sim/time';
import { Breakpoints } from './breakpoints';
import type { Target } from './call-stack';
import { CodeReader } from './code-reader';
import { DEFAULT_HISTORY_BYTES, History } from './history';
import { lineShown } from './line-step';
import { Pacer, type Speed, type WallClock } from './pacer';
import { type Leg, Stepper, type StepPlan } from './stepping';
import type { Stop } from './stop';
import { StopConditions } from './stop-conditions';
import { type Arrival, type Journey, TimeTravel } from './time-travel';

export interface DebuggerListener {
  onStop(stop: Stop): void;
  /** The firmware can never go on. A diagnostic from here may still stop it. */
  onStuck(): void;
  /** Called often while the machine runs, and before each stop. */
  onProgress(): void;
}

/** A journey that is under way. */
interface Trip {
  readonly journey: Journey<unknown>;
  /** An input now would change a past that is only being passed through. */
  readonly heldInputs: Input[];
  /** Where a pause leaves the machine. A search also passes moments that it has yet to examine. */
  ground: Time;
}

/** What one leg of a plan costs, in the units of a slice's budget. */
const BUDGET_PER_LEG = 20_000;

/** Run control: it carries out one plan at a time, in slices, so that a pause always gets through. */
export class Debugger implements Target {
  readonly code: CodeReader;
  readonly breakpoints = new Breakpoints();
  readonly conditions: StopConditions;
  readonly stepper: Stepper;
  readonly pacer: Pacer;
  readonly history: History;
  readonly timeTravel: TimeTravel;
  /** Undefined while the machine runs, and before it first does. */
  lastStop: Stop | undefined;
  hiddenInlineFrames = 0;
  /** The machine waits at this time, if there is one, and does not count as stopped. */
  limit: () => Time | undefined = () => undefined;

  private current: { plan: StepPlan; leg: Leg; ending: Stop } | undefined;
  private trip: Trip | undefined;

  constructor(
    readonly machine: Machine,
    readonly info: DebugInfo,
    clock: WallClock,
    speed: Speed,
    private readonly listener: DebuggerListener,
    historyBytes = DEFAULT_HISTORY_BYTES,
  ) {
    this.code = new CodeReader(machine.chip.bus);
    this.conditions = new StopConditions(machine, this.breakpoints);
    this.stepper = new Stepper(this);
    this.pacer = new Pacer(machine, clock, speed);
    this.history = new History(machine, clock, historyBytes);
    this.timeTravel = new TimeTravel(this, this.history, this.breakpoints);
    this.pacer.onBurst = () => listener.onProgress();
  }

  get isRunning(): boolean {
    return this.current !== undefined || this.trip !== undefined;
  }

  continue(): void {
    this.follow(only('forever'));
  }

  runTo(addresses: number[], ending: Stop): void {
    this.follow(only({ addresses: new Set(addresses) }), ending);
  }

  follow(plan: StepPlan, ending: Stop = { reason: 'step' }): void {
    this.abandonTrip();
    this.lastStop = undefined;
    this.hiddenInlineFrames = 0;
    this.current = { plan, leg: 'tick', ending };
    this.pacer.start((until, budget) => this.advance(until, budget));
    this.nextLeg();
  }

  /** Goes to another moment of the run, as fast as the host can. */
  travel(journey: Journey<Arrival>): void {
    this.abandonTrip();
    this.lastStop = undefined;
    this.hiddenInlineFrames = 0;
    const trip: Trip = (this.trip = { journey, heldInputs: [], ground: this.machine.time });
    this.conditions.suspend();
    this.pacer.hurry(() => {
      const next = journey.next();
      if (!next.done) return void (trip.ground = next.value ?? trip.ground);
      this.endTrip(trip);
      this.finish(next.value.stop, next.value.hiddenInlineFrames);
    });
  }

  pause(): void {
    if (this.trip) {
      this.abandonTrip();
      return this.finish({ reason: 'pause' });
    }
    if (!this.isRunning) return;
    // Asleep, the hart has not reached the instruction that the pc names.
    const { activity, interruptIsDue } = this.machine.hart;
    const hit = activity === 'running' && !interruptIsDue ? this.conditions.arrive() : undefined;
    this.finish(hit ?? { reason: 'pause' });
  }

  /** Reports a stop without running, after the machine has been moved. */
  stopAs(stop: Stop): void {
    this.finish(stop);
  }

  /** Stops there, if the user has asked to. `pc` is the instruction to blame. */
  onDiagnostic({ code, message, pc }: { code: string; message: string; pc: number }): void {
    this.conditions.onDiagnostic(code, message, this.info.lineAt(pc));
  }

  /** Stops where the machine is, once an exception has cut a plan or a journey short. */
  abort(stop: Stop): void {
    this.dispose();
    try {
      this.abandonTrip();
    } finally {
      if (this.trip) this.endTrip(this.trip);
      this.finish(stop);
    }
  }

  apply(input: Input): void {
    if (this.trip) return void this.trip.heldInputs.push(input);
    if (this.history.isInPast) this.breakpoints.forgetFuture();
    this.machine.apply(input);
    if (input.kind === 'pc') this.conditions.startAfresh();
    this.pacer.wake();
  }

  /** Stops for good, and tells no one. */
  dispose(): void {
    this.pacer.stop();
    this.current = undefined;
  }

  private advance(until: Time, budget: number): void {
    const { machine, conditions } = this;
    for (let left = budget; this.current && left > 0; left -= BUDGET_PER_LEG) {
      const isTick = this.current.leg === 'tick';
      const { cycle } = machine.scheduler;
      const limit = this.limit();
      if (limit !== undefined && machine.time >= limit) return this.pacer.nap();
      const end = this.history.run(
        limit !== undefined && limit < until ? limit : until,
        isTick ? 1 : left,
      );
      const stop = end === 'idle' ? this.explainIdle() : conditions.takeStop();
      if (machine.exitCode !== undefined)
        return this.finish({ reason: 'exited', code: machine.exitCode });
      if (stop?.reason === 'exception' && stop.filter === 'interrupts') {
        return this.follow(this.stepper.pastVector(), stop);
      }
      if (stop) return this.finish(stop);
      const hasMoved = machine.scheduler.cycle !== cycle;
      if (isTick ? hasMoved : conditions.hasArrived) this.nextLeg();
      else if (end !== 'stopped') return;
      left -= machine.scheduler.cycle - cycle;
    }
  }

  private abandonTrip(): void {
    const { trip } = this;
    if (!trip) return;
    trip.journey.return(undefined);
    Array.from(this.timeTravel.toTime(trip.ground));
    this.endTrip(trip);
  }

  private endTrip({ heldInputs }: Trip): void {
    this.trip = undefined;
    this.conditions.resume();
    for (const input of heldInputs) this.apply(input);
  }

  private nextLeg(): void {
    const { current, conditions } = this;
    if (!current) return;
    const next = current.plan.next();
    if (next.done) return this.finish(conditions.arrive() ?? current.ending, next.value);
    current.leg = next.value;
    conditions.aimAt(typeof next.value === 'string' ? undefined : next.value);
  }

  /** Waiting for input is normal here, since the user is there to give it. */
  private explainIdle(): Stop | undefined {
    const { machine } = this;
    if (machine.liveness.kind === 'stuck') this.listener.onStuck();
    const stop = this.conditions.takeStop();
    // Not from the diagnostic, which may be silenced or have been reported before.
    const explanation = explainLockUp(machine)?.message;
    if (explanation === undefined) return stop;
    return { reason: 'exception', filter: 'faults', title: 'Unhandled trap', explanation };
  }

  /** At a breakpoint on a line that starts with an inlined call, the user expects to see that line. */
  private framesToHide(stop: Stop): number | undefined {
    if (!('ids' in stop) || stop.reason === 'data breakpoint') return undefined;
    const { pc } = this.machine.hart;
    const { line } = this.breakpoints.at(pc).find(({ id }) => id === stop.ids[0]) ?? {};
    const depth = this.info
      .functionsAt(pc)
      .findIndex((_, hidden) => lineShown(this.info, pc, hidden)?.line === line);
    return Math.max(depth, 0);
  }

  private finish(stop: Stop, hiddenInlineFrames = 0): void {
    this.dispose();
    this.hiddenInlineFrames = this.framesToHide(stop) ?? hiddenInlineFrames;
    this.conditions.aimAt(undefined);
    this.lastStop = stop;
    for (const console of this.machine.consoles) console.showWaiting();
    this.listener.onProgress();
    this.listener.onStop(stop);
  }
}

function* only(leg: Leg): StepPlan {
  yield leg;
  return 0;
}

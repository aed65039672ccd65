import type { Machine } from '../board/machine';
import type { MachineObserver } from '../board/observer';
import { SECOND, type Time } from '../sim/time';
import type { Checkpoint, History } from './history';

/**
 * Work that moves the machine. It yields often, so that it can be paused. A pause leaves the machine
 * at the last time that was yielded, or else where it set off.
 */
export type Journey<Result> = Generator<Time | undefined, Result>;

type Moment = Pick<Checkpoint, 'time' | 'cycles'>;

/** What a search of the past looks for. Each find is later than those before it. */
interface Search {
  readonly observer: (onFind: () => void) => MachineObserver;
  readonly afterRun?: (onFind: () => void) => void;
  /** Whether a pause keeps the ground that has been searched in vain. */
  readonly gainsGround?: boolean;
}

const BUDGET = 2_000_000;
const FAR_FUTURE = 10n ** 12n * SECOND;
/** A search looks at the last moment before it looks at this many times as long, and so on. */
const WIDENING = 16n;
const NARROWEST_WINDOW_CYCLES = 2000;
const MOST_FINDS_WATCHED = 64;

/** Finds moments of the past, by restoring a checkpoint and running forwards from it. */
export class Replay {
  private readonly machine: Machine;

  constructor(private readonly history: History) {
    this.machine = history.machine;
  }

  /**
   * Lets observers watch a stretch of the past, on a fork of the machine. The machine itself is left
   * alone, and may run on meanwhile. They are made for the fork once that has reached `from`.
   */
  *observe(
    from: Time,
    to: Time,
    observersOf: (fork: Machine) => readonly MachineObserver[],
  ): Journey<void> {
    const fork = new Replay(this.history.fork(from));
    yield* fork.runTo(from);
    yield* fork.watching(observersOf(fork.machine), fork.runTo(to));
  }

  /** Has the observers on for as long as the journey lasts, even if that is given up. */
  *watching(observers: readonly MachineObserver[], journey: Journey<void>): Journey<void> {
    this.machine.observers.add(...observers);
    try {
      yield* journey;
    } finally {
      this.machine.observers.delete(...observers);
    }
  }

  /** Replays the past in stretches, the latest first, until one has a find. */
  *searchBack(search: Search): Journey<void> {
    const { history, machine } = this;
    const start = { time: machine.time, cycles: machine.hart.totals.cycles };
    for (let end: Moment = start; ;) {
      const searched = start.cycles - end.cycles;
      yield* this.narrowDown(end, Math.max(NARROWEST_WINDOW_CYCLES, Number(WIDENING) * searched));
      const from = history.latest(({ time }) => time < end.time);
      if (!from) return;
      history.restore(from);
      if (yield* this.searchUntil(end.time, search)) return;
      end = from;
      if (search.gainsGround) yield end.time;
    }
  }

  /** Returns whether there was a find. Only the last counts, so a crowd of them is passed by halving. */
  private *searchUntil(end: Time, search: Search): Journey<boolean> {
    const { history, machine } = this;
    let finds = 0;
    const onFind = (): void => {
      if (++finds === MOST_FINDS_WATCHED) machine.requestStop();
    };
    const isCrowded = (): boolean => finds >= MOST_FINDS_WATCHED;
    const afterRun = (): void => search.afterRun?.(onFind);
    yield* this.watching([search.observer(onFind)], this.runTo(end, isCrowded, afterRun));
    if (!isCrowded()) return finds > 0;

    const { time: start } = history.checkpoint();
    for (let last = end; start < last;) {
      yield* this.seek(start + (last - start) / 2n);
      const middle = machine.time < last ? machine.time : start;
      if (middle === start) yield* this.seek(start);
      if (yield* this.searchUntil(last, search)) break;
      last = middle;
    }
    return true;
  }

  /** Watching is slow, and what is sought is mostly near, so this lays checkpoints ever closer to the end. */
  private *narrowDown({ time: end, cycles }: Moment, windowCycles: number): Journey<void> {
    const { history, machine } = this;
    const from = history.latest(({ time }) => time < end);
    if (!from || cycles - from.cycles < windowCycles) return;
    history.restore(from);
    while (cycles - machine.hart.totals.cycles >= windowCycles && machine.time < end) {
      yield* this.runTo(end - (end - machine.time) / WIDENING);
      history.checkpoint();
    }
  }

  *seek(time: Time): Journey<void> {
    const { history } = this;
    history.restore(history.latest((checkpoint) => checkpoint.time <= time) ?? history.oldest);
    yield* this.runTo(time);
  }

  /** Each step takes a cycle or more, so running for as many cycles as are missing never goes too far. */
  *seekCount(count: keyof Pick<Checkpoint, 'steps' | 'cycles'>, wanted: number): Journey<boolean> {
    const { history, machine } = this;
    const missing = (): number =>
      wanted - (count === 'steps' ? machine.hart.steps : machine.hart.totals.cycles);
    history.restore(history.latest((checkpoint) => checkpoint[count] < wanted) ?? history.oldest);
    for (let isFar = missing() > NARROWEST_WINDOW_CYCLES; missing() > 0; yield) {
      if (isFar && missing() < NARROWEST_WINDOW_CYCLES) {
        history.checkpoint();
        isFar = false;
      }
      const end = history.run(
        FAR_FUTURE,
        Math.min(missing() - (isFar ? NARROWEST_WINDOW_CYCLES / 2 : 0), BUDGET),
      );
      if (end === 'idle' || end === 'exited') break;
    }
    return missing() >= 0;
  }

  /** Runs on until the hart is out of `wfi`, sleep or reset, and about to take its next step. */
  *passWait(until: Time): Journey<void> {
    const { history, machine } = this;
    while (machine.hart.activity !== 'running' && history.run(until, 1) !== 'time') yield;
  }

  *runTo(time: Time, isDone = (): boolean => false, afterRun?: () => void): Journey<void> {
    for (let end; end !== 'time' && end !== 'exited' && !isDone(); yield) {
      end = this.history.run(time, BUDGET);
      afterRun?.();
    }
  }
}

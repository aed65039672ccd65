import type { Input } from '../board/inputs';
import type { Machine, RunEnd } from '../board/machine';
import { clamp } from '../sim/clamp';
import { sizeBeyond, type Snapshot } from '../sim/state';
import type { Time } from '../sim/time';
import type { WallClock } from './pacer';

export const DEFAULT_HISTORY_BYTES = 256 * 2 ** 20;

export interface Checkpoint {
  readonly snapshot: Snapshot;
  readonly time: Time;
  readonly steps: number;
  readonly cycles: number;
  readonly inputCount: number;
  /** The milliseconds that it takes the host to get here from the start. */
  readonly work: number;
  /** What it holds that the one before it does not. */
  bytes: number;
}

/** About how long the replay for a step back takes. */
const WORK_BETWEEN_CHECKPOINTS = 32;
/** A gap may grow to this share of its distance from the present, so memory grows with log time. */
const GAP_SHARE = 1 / 24;
const NEW_BETWEEN_THINNINGS = 32;
const INPUT_BYTES = 200;

/**
 * The machine's past: checkpoints, and every input since the oldest. Running through it replays
 * those inputs, so the future stays as it was until a new input changes it.
 */
export class History {
  onFutureDropped: () => void = () => undefined;
  private checkpoints: Checkpoint[] = [];
  private inputs: { time: Time; input: Input }[] = [];
  /** Inputs are numbered from the start of the run, including those that have been let go. */
  private inputsDropped = 0;
  private inputCount = 0;
  private isReplaying = false;
  /** How far the run had got when it last went back. */
  private frontier = { time: 0n, steps: 0 };
  private work = 0;
  private workAtCheckpoint = 0;
  private sinceThinning = 0;
  private heldBytes = 0;
  private workBetweenCheckpoints = WORK_BETWEEN_CHECKPOINTS;

  constructor(
    readonly machine: Machine,
    private readonly clock: WallClock,
    /** Zero keeps no past at all. */
    private readonly mostBytes: number,
  ) {
    if (mostBytes > 0) machine.observers.add({ beforeOutsideInput: (input) => this.record(input) });
  }

  get bytes(): number {
    return this.heldBytes;
  }

  get isInPast(): boolean {
    return this.machine.time < this.frontier.time || this.nextInput !== undefined;
  }

  /** The most steps that the hart has taken, now or in the future that is kept. */
  get mostSteps(): number {
    return Math.max(this.frontier.steps, this.machine.hart.steps);
  }

  /** As `Machine.run`, but it may return early with `budget`. */
  run(until: Time, budget: number): RunEnd {
    const { machine, clock } = this;
    if (this.mostBytes === 0) return machine.run(until, budget);
    if (this.checkpoints.length === 0) this.checkpoint();
    const start = clock.now();
    const next = this.nextInput?.time;
    const stopsForInput = next !== undefined && next < until;
    const end = machine.run(stopsForInput ? next : until, budget);
    this.replayInputs();
    this.work += clock.now() - start;
    if (this.work - this.workAtCheckpoint >= this.workBetweenCheckpoints) this.checkpoint();
    return stopsForInput && (end === 'time' || end === 'idle') ? 'budget' : end;
  }

  /** The latest checkpoint that `accepts`, which must hold for none or for the oldest few. */
  latest(accepts: (checkpoint: Checkpoint) => boolean): Checkpoint | undefined {
    return this.checkpoints.findLast(accepts);
  }

  get oldest(): Checkpoint {
    return this.checkpoints.at(0) ?? this.checkpoint();
  }

  restore(checkpoint: Checkpoint): void {
    const { machine } = this;
    if (machine.time > this.frontier.time)
      this.frontier = { time: machine.time, steps: machine.hart.steps };
    machine.restore(checkpoint.snapshot);
    this.inputCount = checkpoint.inputCount;
    this.work = this.workAtCheckpoint = checkpoint.work;
    this.replayInputs();
  }

  /** The history of a second machine, which runs forwards through this one's past from before `time`. */
  fork(time: Time): History {
    const start = { ...(this.latest((checkpoint) => checkpoint.time <= time) ?? this.oldest) };
    const fork = new History(this.machine.fork(), this.clock, Infinity);
    fork.workBetweenCheckpoints = Infinity;
    fork.checkpoints = [start];
    fork.inputs = [...this.inputs];
    fork.inputsDropped = this.inputsDropped;
    fork.restore(start);
    return fork;
  }

  checkpoint(): Checkpoint {
    const { machine, checkpoints, inputCount } = this;
    const { time, hart } = machine;
    const index =
      checkpoints.findLastIndex((each) => each.time <= time && each.inputCount <= inputCount) + 1;
    const [before, after] = [index > 0 ? checkpoints[index - 1] : undefined, checkpoints.at(index)];
    this.workAtCheckpoint = this.work;
    if (before?.time === time && before.inputCount === inputCount) return before;

    // A replay takes its own time, which must not put the checkpoints out of order.
    const work = clamp(this.work, before?.work ?? 0, after?.work ?? Infinity);
    const { steps, totals } = hart;
    const checkpoint = {
      snapshot: machine.snapshot(),
      time,
      steps,
      cycles: totals.cycles,
      inputCount,
      work,
      bytes: 0,
    };
    checkpoints.splice(index, 0, checkpoint);
    this.measure(index);
    this.measure(index + 1);
    if (++this.sinceThinning >= NEW_BETWEEN_THINNINGS || this.heldBytes > this.mostBytes)
      this.thin(checkpoint);
    return checkpoint;
  }

  private get nextInput(): { time: Time; input: Input } | undefined {
    return this.inputs.at(this.inputCount - this.inputsDropped);
  }

  private replayInputs(): void {
    this.isReplaying = true;
    try {
      for (
        let next = this.nextInput;
        next && next.time <= this.machine.time;
        next = this.nextInput
      ) {
        this.inputCount++;
        this.machine.apply(next.input);
      }
    } finally {
      this.isReplaying = false;
    }
  }

  private record(input: Input): void {
    if (this.isReplaying) return;
    if (this.checkpoints.length === 0) this.checkpoint();
    if (this.isInPast) this.dropFuture();
    this.inputs.push({ time: this.machine.time, input });
    this.inputCount++;
    this.heldBytes += sizeOf(input);
  }

  private dropFuture(): void {
    const { machine, checkpoints, inputCount } = this;
    const { time } = machine;
    for (const { input } of this.inputs.splice(inputCount - this.inputsDropped))
      this.heldBytes -= sizeOf(input);
    while (checkpoints.some((each) => each.time > time || each.inputCount > inputCount))
      this.remove(checkpoints.length - 1);
    this.frontier = { time, steps: machine.hart.steps };
    for (const console of machine.consoles) console.forgetFuture();
    this.onFutureDropped();
  }

  private thin(present: Checkpoint): void {
    const { checkpoints } = this;
    this.sinceThinning = 0;
    for (
      let share = GAP_SHARE;
      share === GAP_SHARE || (this.heldBytes > 0.9 * this.mostBytes && share < 4);
      share *= 2
    ) {
      for (let index = checkpoints.length - 2; index > 0; index--) {
        const gap = checkpoints[index + 1].work - checkpoints[index - 1].work;
        if (gap < share * Math.abs(checkpoints[index].work - present.work)) this.remove(index);
      }
    }
    // Only then does the start of the run have to go, and never for a look at the past.
    if (this.isInPast) return this.thinAround(present);
    while (this.heldBytes > this.mostBytes && checkpoints[0] !== present) {
      this.remove(0);
      for (const { input } of this.inputs.splice(0, checkpoints[0].inputCount - this.inputsDropped))
        this.heldBytes -= sizeOf(input);
      this.inputsDropped = checkpoints[0].inputCount;
    }
  }

  /** Any checkpoint but the oldest can be made again. */
  private thinAround(present: Checkpoint): void {
    const { checkpoints } = this;
    while (this.heldBytes > this.mostBytes) {
      const index = checkpoints.findLastIndex((each) => each !== present);
      if (index < 1) return;
      this.remove(index === checkpoints.length - 1 ? index : 1);
    }
  }

  private remove(index: number): void {
    this.heldBytes -= this.checkpoints.splice(index, 1)[0].bytes;
    this.measure(index);
  }

  private measure(index: number): void {
    const checkpoint = this.checkpoints.at(index);
    if (!checkpoint) return;
    this.heldBytes -= checkpoint.bytes;
    checkpoint.bytes = sizeBeyond(
      checkpoint.snapshot,
      index > 0 ? this.checkpoints[index - 1].snapshot : undefined,
    );
    this.heldBytes += checkpoint.bytes;
  }
}

function sizeOf(input: Input): number {
  return INPUT_BYTES + ('bytes' in input ? input.bytes.length : 0);
}

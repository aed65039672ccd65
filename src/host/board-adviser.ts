import { BOARDS, type BoardSpec } from '../board/boards';
import type { Input } from '../board/inputs';
import type { Machine } from '../board/machine';
import type { MachineObserver } from '../board/observer';
import { Checks, type Subject } from '../checks/checks';
import type { FirmwareImage } from '../firmware/image';
import { type DiagnosticCode, STRICT_CODES } from '../sim/diagnostic-codes';
import { MILLISECOND, type Time } from '../sim/time';
import { listOfBoards, rivalsOf } from './board-fit';

/** Work is counted as `Machine.run` counts it. All trials together take a second or two at most. */
const [ALL_WORK, WORK_OF_BUILDING, WORK_OF_SLICE] = [1e9, 1e7, 1e6];
/** A later diagnostic would take too long to reach again. */
const LATEST_CYCLE = 1e8;
const EXTRA_TIME = 20n * MILLISECOND;
const LONGEST_START_UP = 1500n * MILLISECOND;
/** No board's clock starts out slower than another's by more than this. */
const SLOWEST_RATIO = 8n;
const MOST_INPUTS = 256;
/** The inputs that mean the same on every board, unlike a debugger's. */
const PORTABLE: readonly Input['kind'][] = [
  'console',
  'console-end',
  'pin',
  'control',
  'reset',
  'power-cycle',
];
/** A built-in board would draw none of these for lack of a board file's parts, which is no cure. */
const ABOUT_PARTS: readonly DiagnosticCode[] = ['pin-contention', 'floating-input'];

interface TimedInput {
  readonly time: Time;
  readonly input: Input;
}

type Outcome =
  | { readonly kind: 'drawn' | 'unknown' }
  | { readonly kind: 'passed'; readonly otherFaults: number };

/**
 * Finds the boards that would cure a diagnostic, by running the firmware on each. So it knows of no
 * code in particular, and a run that draws none pays nothing.
 */
export class BoardAdviser implements MachineObserver {
  private inputs: readonly TimedInput[] = [];
  private rivals: readonly BoardSpec[] | undefined;
  private workLeft = ALL_WORK;

  constructor(
    private readonly context: Subject,
    private readonly images: readonly FirmwareImage[],
  ) {
    context.machine.simulation.store.keepCustom('inputs for trials', {
      save: () => this.inputs,
      load: (saved) => (this.inputs = saved),
    });
  }

  afterInput(input: Input): void {
    if (this.inputs.length < MOST_INPUTS && PORTABLE.includes(input.kind))
      this.inputs = [...this.inputs, { time: this.context.machine.time, input }];
  }

  /** A sentence for a diagnostic that has just been drawn at `pc`, if there is one to say. */
  advise(code: DiagnosticCode, pc: number): string | undefined {
    const { machine } = this.context;
    // That one's own message names the boards.
    if (
      code === 'wrong-chip-interrupt-id' ||
      (!BOARDS.includes(machine.board) && ABOUT_PARTS.includes(code))
    )
      return undefined;
    if (machine.hart.totals.cycles > LATEST_CYCLE || this.images.length === 0) return undefined;
    this.rivals ??= rivalsOf(machine.board, this.images);
    const passed = this.rivals.flatMap((board) => {
      const outcome = this.tryOn({ ...board, consoleBaud: machine.board.consoleBaud }, code, pc);
      return outcome.kind === 'passed' ? { board, ...outcome } : [];
    });
    // Unless a trial draws it on this board, it came from something that the trials leave out.
    if (passed.length === 0 || this.tryOn(machine.board, code, pc).kind !== 'drawn')
      return undefined;
    const fewest = Math.min(...passed.map(({ otherFaults }) => otherFaults));
    const best = passed
      .filter(({ otherFaults }) => otherFaults === fewest)
      .map(({ board }) => board);
    return (
      `This does not happen on the board ${listOfBoards(best)}, so choose ` +
      `${best.length > 1 ? 'one of those' : 'that'} if the firmware was written for it.`
    );
  }

  /** To pass, the firmware must reach `pc` there, and go on without a crash for twice as long as it has here. */
  private tryOn(board: BoardSpec, code: DiagnosticCode, pc: number): Outcome {
    const original = this.context.machine;
    if (this.workLeft < WORK_OF_BUILDING) return { kind: 'unknown' };
    this.workLeft -= WORK_OF_BUILDING;
    const machine = original.onBoard(board);
    if (this.inputs.some(({ input }) => input.kind === 'control' && !machine.part(input.part)))
      return { kind: 'unknown' };
    const checks = new Checks({ ...this.context, machine });
    const drawn = new Set<DiagnosticCode>();
    checks.reporter.onReport = (diagnostic) => drawn.add(diagnostic.code);
    const arrival = new Arrival(machine, pc);
    machine.observers.add(...checks.observers, arrival);

    const runUntil = (time: Time, cycles = Infinity): void => {
      while (!drawn.has(code) && this.workLeft > 0 && machine.hart.totals.cycles < cycles) {
        const end = machine.run(time, WORK_OF_SLICE);
        if (end === 'time' || end === 'exited') return;
        this.workLeft -= WORK_OF_SLICE;
      }
    };
    for (const { time, input } of this.inputs) {
      runUntil(time);
      machine.apply(input);
    }
    const horizon = 2n * original.time + EXTRA_TIME;
    runUntil(horizon);
    runUntil(SLOWEST_RATIO * horizon, 2 * original.hart.totals.cycles);
    // A part that is still starting up can make a wait that never ends look as if it would.
    if (code === 'never-wakes') runUntil(machine.time + LONGEST_START_UP);
    const isOver = machine.liveness.kind !== 'live' || checks.deadEnds.spinsForEver;
    if (isOver && machine.exitCode === undefined) checks.explainIdle();

    if (drawn.has(code)) return { kind: 'drawn' };
    if (!arrival.hasCome || drawn.has('unhandled-trap') || this.workLeft <= 0)
      return { kind: 'unknown' };
    return { kind: 'passed', otherFaults: STRICT_CODES.filter((each) => drawn.has(each)).length };
  }
}

/** Notes that an instruction was reached, and then gets out of its way. */
class Arrival implements MachineObserver {
  hasCome = false;
  readonly addresses: ReadonlySet<number>;

  constructor(
    private readonly machine: Machine,
    pc: number,
  ) {
    this.addresses = new Set([pc]);
  }

  beforeInstruction(): boolean {
    this.hasCome = true;
    this.machine.observers.delete(this);
    return false;
  }
}

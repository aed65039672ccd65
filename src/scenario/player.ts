import type { Input } from '../board/inputs';
import type { Machine, Script } from '../board/machine';
import { livenessOf } from '../board/liveness';
import type { Target } from '../debugger/call-stack';
import { CodeReader } from '../debugger/code-reader';
import type { Level, Net } from '../sim/net';
import type { Timer } from '../sim/scheduler';
import { MICROSECOND, MILLISECOND, SECOND, type Time, toSeconds } from '../sim/time';
import { quoteBytes } from './byte-text';
import { type Evidence, lookFor, mismatchOf } from './checks';
import type { PatternMatcher } from './pattern-matcher';
import type { Mismatch, Scenario, ScenarioReport, StepReport } from './steps';
import { meets, newWaveMeter, noteEdge } from './wave-meter';

type Step = Scenario['steps'][number];

interface Progress extends Evidence {
  index: number;
  /** Undefined until the step at `index` has begun. */
  startedAt: Time | undefined;
  /** Set when a pin has had its level, however briefly. */
  wasSeen: boolean;
  /** Set once the bytes that an exit left in the UARTs have been taken. */
  hasHeardAll: boolean;
  /** The console's last bytes, which may start a forbidden text. No step uses them up. */
  latest: string;
  forbiddenText: string | undefined;
  failure: StepReport['failure'];
}

const MOST_HEARD = 64 * 1024;
/** A value is looked at this often, unless that would be more than `MOST_LOOKS` in one step. */
const LOOK_INTERVAL = 100n * MICROSECOND;
const MOST_LOOKS = 10_000n;
const TOO_SLOW =
  'The pattern backtracks too much, and was given up after seconds on that text. Simplify it, ' +
  'so that it can match a text in only one way: write [\\w ]+ for (\\w+ ?)+.';

/**
 * Plays a scenario as a part of the board: it acts from a timer, and keeps its progress in the
 * store. So no speed or slicing can move a step, and going back in time takes the scenario back
 * too. For the same reason its inputs are not recorded in the history, as a replay makes them anew.
 */
export class ScenarioPlayer implements Script {
  /** Called as the last step passes or any fails, and again if that moment is replayed. */
  onEnd: () => void = () => undefined;

  private readonly machine: Machine;
  private readonly timer: Timer;
  private readonly progress: Progress;
  /** Those from `index` on are left over from a future. */
  private readonly durations: Time[] = [];
  private readonly longestForbidden: number;
  private watched: Net | undefined;

  /** Make it before the machine first runs. */
  constructor(
    private readonly scenario: Scenario,
    private readonly target: Target,
    private readonly matcher: PatternMatcher,
  ) {
    const machine = (this.machine = target.machine);
    const { store, scheduler } = machine.simulation;
    this.progress = store.keep<Progress>('scenario', {
      index: 0,
      startedAt: undefined,
      wasSeen: false,
      hasHeardAll: false,
      latest: '',
      forbiddenText: undefined,
      failure: undefined,
      heard: machine.consoles.map(() => ''),
      searched: 0,
      meter: newWaveMeter(),
    });
    this.longestForbidden = Math.max(0, ...scenario.forbidden.map(({ length }) => length));
    this.timer = scheduler.timer('scenario', () => this.advance());
    machine.consoles.forEach((console, uart) => {
      console.onProduce = (byte) => this.hear(uart, byte);
    });
    machine.script = this;
    store.afterRestore(() => this.watchPin());
  }

  get state(): ScenarioReport['state'] {
    return this.progress.failure ? 'failed' : this.step ? 'running' : 'passed';
  }

  get report(): ScenarioReport {
    const { name, file } = this.scenario;
    const { index, failure } = this.progress;
    const steps = this.scenario.steps.map(({ title, line }, at): StepReport => {
      if (at < index) return { title, line, seconds: toSeconds(this.durations[at]) };
      if (at > index || !failure) return { title, line };
      return { title, line, seconds: toSeconds(this.durations[at]), failure };
    });
    return { name, file, state: this.state, steps };
  }

  get hasStepsLeft(): boolean {
    return this.step !== undefined;
  }

  playOn(machine: Machine): void {
    const code = new CodeReader(machine.chip.bus);
    new ScenarioPlayer(this.scenario, { machine, info: this.target.info, code }, this.matcher);
  }

  /** Takes the steps that are due before the first instruction. */
  start(): void {
    this.advance();
  }

  /** Call when the firmware has exited. Time has stopped, so the steps left are judged at once. */
  afterExit(): void {
    this.advance();
  }

  /** Fails the present step, since the run ends. `why` is a sentence. */
  abandon(why: string): void {
    if (this.step) this.failUnmet(this.step, why);
  }

  private get step(): Step | undefined {
    const { failure, index } = this.progress;
    return failure ? undefined : this.scenario.steps.at(index);
  }

  private get elapsed(): Time {
    const { time } = this.machine;
    return time - (this.progress.startedAt ?? time);
  }

  private advance(): void {
    const { progress, machine } = this;
    if (machine.exitCode !== undefined && !progress.hasHeardAll) {
      progress.hasHeardAll = true;
      machine.consoles.forEach((console, uart) => {
        for (const byte of console.waiting()) this.hear(uart, byte);
      });
    }
    for (let step = this.step; step; step = this.step) {
      if (progress.startedAt === undefined) this.begin(step);
      if (progress.forbiddenText !== undefined) return this.failOn(step, progress.forbiddenText);
      const verdict = this.judge(step);
      if (verdict === 'open') return this.wakeLater(step);
      if (verdict === 'failed') return this.failUnmet(step, this.explainFirmware());
      if (verdict === 'too slow') return this.failUnmet(step, TOO_SLOW);
      if (step.kind === 'act') this.apply(step.last);
      this.durations[progress.index++] = this.elapsed;
      progress.startedAt = undefined;
      if (!this.step) this.end();
    }
  }

  private begin(step: Step): void {
    Object.assign(this.progress, {
      startedAt: this.machine.time,
      wasSeen: false,
      searched: 0,
      meter: newWaveMeter(),
    } satisfies Partial<Progress>);
    this.watchPin();
    if (step.kind === 'act') this.apply(step.first);
  }

  private judge(step: Step): 'open' | 'passed' | 'failed' | 'too slow' {
    const hasExited = this.machine.exitCode !== undefined;
    const isOver = hasExited || this.elapsed >= step.limit;
    if (step.kind === 'act') {
      if (hasExited && step.first.length > 0 && this.elapsed === 0n) return 'failed';
      return isOver ? 'passed' : 'open';
    }
    const found = this.progress.wasSeen || lookFor(step, this.target, this.progress, this.matcher);
    if (found === 'too slow') return found;
    const wantsIt = step.kind !== 'text' || !step.mustNotCome;
    if (!found && !isOver) return 'open';
    return found === wantsIt ? 'passed' : 'failed';
  }

  private wakeLater({ kind, limit }: Step): void {
    const left = limit - this.elapsed;
    const interval = limit / MOST_LOOKS > LOOK_INTERVAL ? limit / MOST_LOOKS : LOOK_INTERVAL;
    this.timer.after(kind === 'value' && interval < left ? interval : left);
  }

  private apply(inputs: readonly Input[]): void {
    if (this.machine.exitCode !== undefined) return;
    for (const input of inputs) this.machine.applyInEvent(input);
  }

  private hear(uart: number, byte: number): void {
    const { step, progress } = this;
    if (!step) return;
    const character = String.fromCharCode(byte);
    if (uart === 0) this.lookForForbidden(character);
    const heard = progress.heard[uart] + character;
    const dropped = heard.length > 2 * MOST_HEARD ? MOST_HEARD : 0;
    progress.heard[uart] = dropped ? heard.slice(dropped) : heard;
    if (step.kind !== 'text' || step.uart !== uart) return;
    progress.searched = Math.max(0, progress.searched - dropped);
    // From an event, so that the next step never acts in the middle of an instruction.
    this.timer.after(0n);
  }

  private lookForForbidden(character: string): void {
    const { progress, longestForbidden } = this;
    if (longestForbidden === 0 || progress.forbiddenText !== undefined) return;
    const latest = (progress.latest = (progress.latest + character).slice(-longestForbidden));
    progress.forbiddenText = this.scenario.forbidden.find((text) => latest.endsWith(text));
    if (progress.forbiddenText !== undefined) this.timer.after(0n);
  }

  private watchPin(): void {
    const { step } = this;
    this.watched?.unwatch(this.onLevel);
    const hasBegun = this.progress.startedAt !== undefined;
    this.watched =
      hasBegun && step && 'pin' in step ? this.machine.chip.gpio.nets[step.pin] : undefined;
    this.watched?.watch(this.onLevel);
  }

  private readonly onLevel = (level: Level): void => {
    const { step, progress } = this;
    if (step?.kind === 'wave') {
      noteEdge(progress.meter, level, this.machine.time, step.periods);
      progress.wasSeen ||= meets(progress.meter.latest, step);
    } else if (step?.kind === 'pin') {
      progress.wasSeen ||= level === step.level;
    }
    if (step && progress.wasSeen) this.timer.after(0n);
  };

  private explainFirmware(): string | undefined {
    const { machine } = this;
    if (machine.exitCode !== undefined) return `The firmware exited with code ${machine.exitCode}.`;
    const liveness = livenessOf(machine);
    return liveness.kind === 'stuck' ? `The firmware cannot go on: ${liveness.reason}` : undefined;
  }

  private failUnmet(step: Step, why: string | undefined): void {
    const mismatch: Mismatch =
      step.kind === 'act'
        ? { expected: 'the run to go on', came: 'its end' }
        : mismatchOf(step, this.target, this.progress);
    const limit =
      step.kind === 'act' || step.limit === 0n ? '' : ` within ${formatTime(step.limit)}`;
    const account = `expected ${mismatch.expected}${limit}, but got ${mismatch.came}.`;
    this.fail(step, mismatch, why ? `${account} ${why}` : account);
  }

  private failOn(step: Step, text: string): void {
    const came = quoteBytes(text);
    const account = `the console showed ${came}, which "fail-on" names.`;
    this.fail(step, { expected: `no ${came} on UART0`, came }, account);
  }

  private fail({ title }: Step, mismatch: Mismatch, account: string): void {
    const { progress, machine } = this;
    const message = `Step ${progress.index + 1} (${title}) failed at ${formatTime(machine.time)}: ${account}`;
    this.durations[progress.index] = this.elapsed;
    progress.failure = { ...mismatch, message };
    this.end();
  }

  private end(): void {
    this.timer.cancel();
    this.watchPin();
    this.onEnd();
  }
}

/** The one line that says how a scenario ended. A failure is in the form that compilers use. */
export function summaryOf({ file, steps }: ScenarioReport): string {
  const failed = steps.find(({ failure }) => failure);
  if (failed) return `${file}:${failed.line}: error: ${failed.failure?.message}`;
  return `${file}: ${steps.length === 1 ? 'the step' : `all ${steps.length} steps`} passed.`;
}

function formatTime(time: Time): string {
  const [unit, name] =
    time >= SECOND
      ? [SECOND, 's']
      : time >= MILLISECOND
        ? [MILLISECOND, 'ms']
        : [MICROSECOND, 'us'];
  return `${Number((Number(time) / Number(unit)).toFixed(3))} ${name}`;
}

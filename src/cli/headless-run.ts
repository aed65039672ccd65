import os from 'node:os';
import type { Input } from '../board/inputs';
import type { Machine } from '../board/machine';
import { Pacer, type WallClock } from '../debugger/pacer';
import { SerialPorts } from '../host/serial-ports';
import type { Workbench } from '../host/workbench';
import { loadBundle } from '../platform/node/bundles';
import type { ScenarioPlayer } from '../scenario/player';
import { STRICT_CODES } from '../sim/diagnostic-codes';
import { type Time, toSeconds } from '../sim/time';
import { ConsoleStreams } from './console-streams';
import { ENDING_SIGNALS, ExitCode } from './exit-codes';
import type { Instruments } from './instruments';
import { ProgressLine } from './progress-line';
import type { RunOptions } from './run-options';
import type * as Serve from './serve';
import { tuneV8 } from './tune-v8';
import { TextWatch } from './text-watch';

/** How long an open but silent stdin can hold up a timeout that is further off than that. */
const INPUT_TIMEOUT_MS = 2000;

/** The run looks for a spinning default handler at multiples of this, so that it ends on the same cycle each time. */
const CYCLES_BETWEEN_LOOKS = 2 ** 22;

export interface Verdict {
  readonly code: number;
  /** For stderr. */
  readonly message?: string;
  /** A sentence for the step of a scenario that was cut short. */
  readonly cause?: string;
}

/** Runs a machine until the first thing that decides the exit code. */
export class HeadlessRun {
  private readonly machine: Machine;
  private readonly clock: WallClock;
  private readonly pacer: Pacer;
  readonly streams: ConsoleStreams;
  private serving: Serve.Serving | undefined;
  private ports: SerialPorts | undefined;
  private readonly progress: ProgressLine;
  private readonly player: ScenarioPlayer | undefined;
  private verdict: Verdict | undefined;
  private lastActivity: number;

  constructor(
    private readonly workbench: Workbench,
    private readonly options: RunOptions,
    instruments?: Instruments,
  ) {
    const machine = (this.machine = workbench.machine);
    const [console] = machine.consoles;
    const clock = (this.clock = workbench.platform.clock);
    this.lastActivity = clock.now();
    this.pacer = new Pacer(machine, clock, options.speed);
    this.player = instruments?.player;
    if (this.player) this.player.onEnd = () => this.onScenarioEnd();
    const isTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb' && !options.serve;
    this.progress = new ProgressLine(machine, clock, isTerminal && options.speed === Infinity);
    this.streams = new ConsoleStreams(console, {
      onInput: (input) => {
        // The port's clients can still type when stdin has ended.
        if (input.kind !== 'console-end' || !this.isOnPort(0)) this.apply(input);
      },
      // A scenario's verdict must not depend on who reads its output.
      onQuit: () => {
        if (!this.player) this.decide(ExitCode.Success);
      },
      onTerminalOutput: (endsLine) => this.progress.makeWay(endsLine),
    });
    const expected = options.expect === undefined ? undefined : new TextWatch(options.expect);
    const forbidden = options.failOn.map((text) => new TextWatch(text));
    console.onOutput = (byte) => {
      this.streams.write(byte);
      instruments?.onOutput(byte);
      for (const watch of forbidden) if (watch.push(byte)) this.onForbidden(watch.text);
      if (expected?.push(byte)) this.decide(ExitCode.Success);
    };
    workbench.checks.reporter.onReport = (diagnostic) => {
      this.streams.flush();
      this.progress.makeWay();
      process.stderr.write(`${workbench.describe(diagnostic)}\n`);
      const { code } = diagnostic;
      if (!options.pedantic && !(options.strict && STRICT_CODES.includes(code))) return;
      const option = options.pedantic ? '--pedantic' : '--strict';
      this.decide(ExitCode.Failed, undefined, `${option} saw the diagnostic ${code}.`);
    };
    for (const signal of ENDING_SIGNALS)
      process.once(signal, () => this.decide(128 + os.constants.signals[signal]));
  }

  async run(): Promise<Verdict> {
    this.player?.start();
    const { platform } = this.workbench;
    const ports = (this.ports = await SerialPorts.open(
      platform.ports,
      this.options.serial,
      '--serial',
    ));
    try {
      await this.startServer();
      // A scenario's run must repeat exactly, so stdin has no part in it.
      if (!this.player) await this.streams.open();
      ports.plugInto({ machine: this.machine, apply: (input) => this.apply(input) });
      for (const notice of ports.notices) process.stderr.write(`fe310: ${notice}\n`);
      this.serving?.admitClients();
      tuneV8();
      await new Promise<void>((resolve) => {
        this.pacer.onBurst = () => {
          this.afterBurst();
          if (!this.verdict) return;
          this.pacer.stop();
          resolve();
        };
        this.pacer.start((until, budget) => this.slice(until, budget));
      });
    } finally {
      this.streams.close();
      ports.close();
      this.progress.makeWay();
      this.serving?.close(this.verdict?.code ?? ExitCode.Failed);
    }
    if (this.verdict?.message) process.stderr.write(`fe310: ${this.verdict.message}\n`);
    return this.verdict ?? { code: ExitCode.Success };
  }

  private apply(input: Input): void {
    (this.serving?.server ?? this.machine).apply(input);
    this.pacer.wake();
  }

  private isOnPort(uart: number): boolean {
    return this.options.serial.some((each) => each.uart === uart);
  }

  private flush(): void {
    this.streams.flush();
    this.ports?.flush();
  }

  private async startServer(): Promise<void> {
    const { serve, speed, timeout, expect } = this.options;
    if (!serve) return;
    this.serving = await loadBundle<typeof Serve>('serve').exports.serve(this.workbench, serve, {
      speed,
      limit: () => (this.verdict || this.streams.isBackedUp ? 0n : timeout),
      onProgress: () => this.flush(),
      onStuck: () => this.workbench.checks.explainIdle(),
      onKill: () =>
        expect === undefined
          ? this.decide(ExitCode.Success)
          : this.decide(ExitCode.Failed, `GDB ended the run${this.unmet}.`),
    });
  }

  /** The server runs the machine. Without a timeout, stuck firmware waits for a client to mend it. */
  private watchServer({ server }: Serve.Serving): void {
    const { machine } = this;
    this.pacer.nap();
    if (machine.exitCode !== undefined) return this.onExit();
    if (machine.liveness.kind === 'live') this.lastActivity = this.clock.now();
    else if (server.isUnattended && this.options.timeout !== undefined) this.onIdle();
    this.checkTimeout();
  }

  private slice(allowed: Time, budget: number): void {
    const { machine } = this;
    const { timeout } = this.options;
    if (this.verdict) return this.pacer.stop();
    if (this.serving) return this.watchServer(this.serving);
    if (this.streams.isBackedUp) return this.pacer.nap();
    const { totals } = machine.hart;
    const nextLook = (Math.floor(totals.cycles / CYCLES_BETWEEN_LOOKS) + 1) * CYCLES_BETWEEN_LOOKS;
    const until = timeout !== undefined && timeout < allowed ? timeout : allowed;
    const end = machine.run(until, Math.min(budget, nextLook - totals.cycles));
    if (end === 'exited') return this.onExit();
    // A scenario may yet press the reset button.
    const mayLook = !this.player && (totals.cycles >= nextLook || this.hasTimedOut);
    if (mayLook && this.workbench.checks.deadEnds.spinsForEver) return this.onStuck();
    if (end === 'budget' || machine.liveness.kind === 'live') this.lastActivity = this.clock.now();
    else this.onIdle();
    this.checkTimeout();
  }

  private get hasTimedOut(): boolean {
    const { timeout } = this.options;
    return timeout !== undefined && this.machine.time >= timeout;
  }

  private checkTimeout(): void {
    const { timeout = 0n } = this.options;
    if (this.hasTimedOut) {
      this.decide(
        ExitCode.TimedOut,
        `the timeout passed after ${toSeconds(timeout)} s of virtual time${this.unmet}.`,
        'The timeout passed first.',
      );
    }
  }

  private get unmet(): string {
    const { expect } = this.options;
    return expect === undefined ? '' : `, and the console never showed ${JSON.stringify(expect)}`;
  }

  private onForbidden(text: string): void {
    const shown = `showed ${JSON.stringify(text)}, which --fail-on names.`;
    this.decide(ExitCode.Failed, `the console ${shown}`, `The console ${shown}`);
  }

  private onScenarioEnd(): void {
    this.decide(this.player?.state === 'passed' ? ExitCode.Success : ExitCode.Failed);
  }

  private onExit(): void {
    const code = this.machine.exitCode ?? 0;
    for (const console of this.machine.consoles) console.showWaiting();
    this.player?.afterExit();
    if (this.options.expect !== undefined)
      this.decide(ExitCode.Failed, `the firmware exited with code ${code}${this.unmet}.`);
    // A shell sees only the low byte, which must not turn a failure into a success.
    else this.decide(code !== 0 && (code & 0xff) === 0 ? ExitCode.Failed : code & 0xff);
    this.pacer.stop();
  }

  private onIdle(): void {
    const { machine } = this;
    const { timeout, speed } = this.options;
    const { liveness } = machine;
    const { kind } = liveness;
    const mayGetInput = kind === 'needs-console' && !machine.consoles[0].hasEnded;
    // A client may come at any time, so no skip to the timeout may rob it of its turn.
    const awaitsClient = kind !== 'live' && liveness.uarts?.some((uart) => this.isOnPort(uart));
    if (this.verdict || awaitsClient) return;
    if (kind !== 'stuck' && timeout !== undefined) {
      const hasWaited = !mayGetInput || this.clock.now() - this.lastActivity > INPUT_TIMEOUT_MS;
      if (speed === Infinity && hasWaited) machine.run(timeout);
    } else if (!mayGetInput) this.onStuck();
  }

  private onStuck(): void {
    if (this.verdict) return;
    this.decide(ExitCode.Stuck, undefined, 'The firmware can never go on.');
    for (const console of this.machine.consoles) console.showWaiting();
    this.workbench.checks.explainIdle();
  }

  private afterBurst(): void {
    this.flush();
    this.progress.update();
    this.workbench.saveNowAndThen();
  }

  private decide(code: number, message?: string, cause?: string): void {
    this.verdict ??= { code, message, cause };
    this.machine.requestStop();
  }
}

import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Diagnostic } from '../checks/diagnostic';
import { Debugger, type DebuggerListener } from '../debugger/debugger';
import type { WallClock } from '../debugger/pacer';
import type { Stop } from '../debugger/stop';
import type { BreakpointSites } from '../firmware/debug-info';
import type { ScenarioFile } from '../formats/scenario-file';
import { checkOutputs } from '../host/check-outputs';
import { parseCodes } from '../host/diagnostic-options';
import type { Platform } from '../host/platform';
import { readScenario, withScenarioFiles } from '../host/read-scenario';
import type { SerialPorts } from '../host/serial-ports';
import { locateImage } from '../host/user-path';
import { VcdFile } from '../host/vcd-file';
import { NO_JIT_NOTICE, Workbench } from '../host/workbench';
import { InterruptLog } from '../inspect/interrupts/interrupt-log';
import { MemoryInspector } from '../inspect/memory/inspector';
import { WaveRecorder } from '../inspect/waveforms/recorder';
import { TransferLog } from '../inspect/waveforms/transfer-log';
import { UserError } from '../sim/user-error';
import { type Client, HART_THREAD, offsetsOf, tell, toClientPath } from './client';
import type { DiagnosticEvent } from './custom-protocol';
import { describeFault, FaultBarrier } from './fault-barrier';
import { Handles } from './handles';
import type { LaunchOptions } from './launch-options';
import { SessionScenario } from './session-scenario';
import { Threads } from './threads';
import { playQueuedClicks } from './views/board-view-requests';
import { ViewRecords } from './views/records';

interface Place {
  readonly path: string;
  readonly line: number;
}

const RUNNING = 'running the board';

/** One launch: a machine under the debugger, and what the client is told of it. */
export class Session implements DebuggerListener {
  readonly platform: Platform;
  readonly barrier: FaultBarrier;
  readonly debugger: Debugger;
  readonly threads: Threads;
  readonly memory: MemoryInspector;
  readonly waves: WaveRecorder;
  readonly transfers: TransferLog;
  readonly interruptLog: InterruptLog;
  readonly records: ViewRecords;
  /** What the client holds references to. They last until the machine moves. */
  readonly handles = new Handles();

  private readonly scenario: SessionScenario | undefined;
  private readonly vcd: VcdFile | undefined;
  private readonly decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  private consoleBytes: number[] = [];
  private logged = '';
  private readonly warnings = new Set<string>();
  private readonly agesChecked = new Set<string>();
  private ports: SerialPorts | undefined;
  private toldStop: Stop | undefined;

  static open(platform: Platform, client: Client, given: LaunchOptions): Session {
    const { scenario, cwd } = given;
    const script = scenario === undefined ? undefined : readScenario(platform, scenario, cwd);
    const options = script ? withScenarioFiles(platform, script, given) : given;
    checkOutputs(platform, options, { '"vcd"': options.vcd });
    const workbench = new Workbench(platform, options);
    try {
      return new Session(client, options, workbench, script);
    } catch (error) {
      new FaultBarrier(client).run('saving the state', () => workbench.close());
      throw error;
    }
  }

  private constructor(
    readonly client: Client,
    readonly options: LaunchOptions,
    readonly workbench: Workbench,
    script: ScenarioFile | undefined,
  ) {
    const { machine, info, checks, platform } = workbench;
    this.platform = platform;
    this.barrier = new FaultBarrier(client);
    this.interruptLog = new InterruptLog(machine);
    this.debugger = new Debugger(
      machine,
      info,
      this.guarded(platform.clock),
      options.speed,
      this,
      options.noDebug ? 0 : options.historyBytes,
    );
    this.debugger.history.onFutureDropped = () =>
      tell(
        client,
        'That changed the past, so the run goes on from here, and what came after is forgotten.',
        'important',
      );
    this.records = new ViewRecords(this);
    if (workbench.boardChoice) tell(client, workbench.boardChoice);
    if (machine.hart.lacksJit) tell(client, NO_JIT_NOTICE);
    for (const warning of this.workbench.warnings) this.warnOnce(warning);
    this.threads = new Threads(this.debugger);
    this.memory = new MemoryInspector(machine, info, this.workbench.programs);
    this.waves = new WaveRecorder(machine);
    this.transfers = new TransferLog(machine);
    machine.observers.add(this.interruptLog, this.transfers);
    checks.reporter.onReport = (diagnostic) => {
      this.onDiagnostic(diagnostic);
      this.debugger.onDiagnostic(diagnostic);
    };
    this.debugger.stepper.entersInterrupts = options.stepIntoInterrupts;
    machine.consoles[0].onOutput = (byte) => this.consoleBytes.push(byte);
    this.silence(options.silenceSetting);
    this.scenario = script && new SessionScenario(this, script);
    const { vcd, cwd } = options;
    this.vcd = vcd === undefined ? undefined : new VcdFile(platform, machine, vcd, cwd);
  }

  plugIn(ports: SerialPorts): void {
    this.ports = ports;
    ports.plugInto({
      machine: this.workbench.machine,
      apply: (input) => this.drive(() => this.debugger.apply(input)),
    });
    for (const notice of ports.notices) tell(this.client, notice);
  }

  start(): void {
    this.drive(() => this.runToFirstStop());
  }

  /** Never throws, and gives up the state folder whatever fails. */
  close(): void {
    const { barrier } = this;
    barrier.forget();
    barrier.run('ending the run', () => this.debugger.dispose());
    barrier.run('writing the VCD', () => this.vcd?.close());
    barrier.run('saving the state', () => this.workbench.close());
  }

  /** After a request has thrown, so that the board runs or is stopped as the client believes. */
  recover(wasRunning: boolean, error: unknown): void {
    if (this.debugger.isRunning !== wasRunning) this.abort(error);
    else if (wasRunning) this.drive(() => this.debugger.pacer.wake());
  }

  /** Leaves these out from now on, besides the launch configuration's own. */
  silence(codes: readonly string[]): void {
    const more = parseCodes(codes, 'The setting "fe310.silence"');
    this.workbench.checks.reporter.silenced = new Set([...(this.options.silence ?? []), ...more]);
  }

  requireHistory(): void {
    if (this.options.noDebug)
      throw new UserError('Only a debug session can go back. Start one with F5.');
  }

  /** Throws unless the machine is stopped, as most of what it holds means nothing otherwise. */
  requireStopped(): Debugger {
    if (this.debugger.isRunning) throw new UserError('The board is running. Pause it first.');
    return this.debugger;
  }

  /** A place in the source, as the client knows it. */
  show(place: Place | undefined): Pick<DebugProtocol.StackFrame, 'source' | 'line' | 'column'> {
    if (!place) return { line: 0, column: 0 };
    const local = this.workbench.sources.toLocal(place.path);
    if (local !== undefined) this.checkAge(local);
    const offsets = offsetsOf(this.client);
    return {
      source: {
        name: place.path.slice(place.path.lastIndexOf('/') + 1),
        path: toClientPath(this.client, local ?? place.path),
        presentationHint: local === undefined ? 'deemphasize' : undefined,
      },
      line: place.line + offsets.line,
      // Compilers give the column of an operator, where an editor would draw a second arrow.
      column: 1 + offsets.column,
    };
  }

  /** Where the code of a local file's line is, or of the next line that has any. Lines are the client's. */
  sitesOf(file: string, line: number): BreakpointSites | undefined {
    const { info, sources } = this.workbench;
    const offset = offsetsOf(this.client).line;
    const found = sources
      .toBuilt(file)
      .flatMap((built) => info.breakpointSites(built, line - offset) ?? []);
    if (found.length === 0) return undefined;
    const nearest = Math.min(...found.map((sites) => sites.line));
    const addresses = found.flatMap((sites) => (sites.line === nearest ? sites.addresses : []));
    return { line: nearest + offset, addresses };
  }

  /** For log points, which may come far faster than a client takes events. */
  log(text: string): void {
    this.logged += `${text}\n`;
  }

  onProgress(): void {
    const { barrier } = this;
    this.showOutput();
    barrier.run('writing to the serial ports', () => this.ports?.flush());
    barrier.run('following the scenario', () => this.scenario?.onProgress());
    barrier.run('pressing a button', () => playQueuedClicks(this));
    barrier.run('updating the views', () => this.records.onProgress());
    barrier.run('saving the state', () => this.workbench.saveNowAndThen());
  }

  onStuck(): void {
    this.workbench.checks.explainIdle();
  }

  /** The machine is in the middle of an instruction, which an exception would leave half done. */
  private onDiagnostic(diagnostic: Diagnostic): void {
    const { code, message } = diagnostic;
    this.barrier.run(`placing the warning "${message}" [${code}]`, () =>
      this.showDiagnostic(diagnostic),
    );
  }

  onStop(stop: Stop): void {
    const { barrier } = this;
    this.toldStop = stop;
    this.handles.clear();
    barrier.forget();
    barrier.run('updating the views', () => this.memory.noteStop());
    barrier.run('updating the views', () => this.records.onStop());
    barrier.run('writing the VCD', () => this.vcd?.flush());
    barrier.run('saving the state', () => this.workbench.saveState());
    if (stop.reason === 'exited') {
      this.client.send('exited', { exitCode: stop.code });
      return this.client.send('terminated');
    }
    barrier.run('looking for the source', () => this.checkSource());
    this.client.send('stopped', {
      reason: stop.reason,
      threadId: HART_THREAD,
      allThreadsStopped: true,
      ...('description' in stop && { description: stop.description }),
      ...('ids' in stop && { hitBreakpointIds: stop.ids }),
      ...(stop.reason === 'exception' && { description: stop.title, text: stop.explanation }),
    });
  }

  private runToFirstStop(): void {
    const { noDebug, stopOnEntry, runToEntryPoint } = this.options;
    const { machine, info } = this.workbench;
    const stops = stopOnEntry && machine.entry !== undefined ? [machine.entry] : [];
    if (runToEntryPoint !== undefined && !stopOnEntry) {
      stops.push(...info.functionSites(runToEntryPoint));
      if (stops.length === 0)
        tell(
          this.client,
          `There is no function "${runToEntryPoint}" to stop at, so the firmware runs on.`,
        );
    }
    if (noDebug || stops.length === 0) this.debugger.continue();
    else this.debugger.runTo(stops, { reason: 'entry' });
  }

  /** The board runs only from the clock's callbacks, which have no request to fail. */
  private guarded(clock: WallClock): WallClock {
    return {
      now: () => clock.now(),
      after: (milliseconds, callback) => clock.after(milliseconds, () => this.drive(callback)),
    };
  }

  private drive(runBoard: () => void): void {
    try {
      runBoard();
    } catch (error) {
      this.abort(error);
    }
  }

  /** The fault would most likely come again at once, so the user decides whether to go on. */
  private abort(error: unknown): void {
    this.barrier.report(RUNNING, error);
    if (this.toldStop && this.toldStop === this.debugger.lastStop) return;
    const [title, explanation] = ['Fault in FE310 Board', describeFault(RUNNING, error)];
    this.barrier.run('stopping the board', () =>
      this.debugger.abort({ reason: 'exception', filter: 'faults', title, explanation }),
    );
  }

  private showOutput(): void {
    const output = this.decoder.decode(Uint8Array.from(this.consoleBytes), { stream: true });
    this.consoleBytes = [];
    if (output) this.client.send('output', { category: 'stdout', output });
    if (this.logged) this.client.send('output', { category: 'console', output: this.logged });
    this.logged = '';
  }

  private showDiagnostic(diagnostic: Diagnostic): void {
    const output = `${this.workbench.describe(diagnostic)}\n`;
    const { code, message, pc } = diagnostic;
    const { source } = this.records.placeOf(pc);
    const notes = this.workbench
      .notesOn(diagnostic)
      .filter((note) => this.platform.paths.isAbsolute(note.source.path));
    // A link to a file that is not here would lead nowhere.
    const link = this.show(source ?? notes.at(0)?.source);
    this.client.send('output', { category: 'stderr', output, ...(link.source && link) });
    const { cwd, loadFiles } = this.options;
    const images = loadFiles.map((file) => locateImage(this.platform, cwd, file));
    // A raw image beside other files is more likely data than code.
    const program = images.findLast(({ address }) => address === undefined) ?? images.at(-1);
    this.client.send('fe310/diagnostic', {
      code,
      message,
      source,
      notes,
      program: program?.file ?? cwd,
    } satisfies DiagnosticEvent);
  }

  private checkSource(): void {
    const source = this.workbench.sourceOf(this.workbench.machine.hart.pc);
    if (source) this.checkAge(source.path);
    for (const problem of this.workbench.info.problemsMet) this.warnOnce(problem);
  }

  private checkAge(source: string): void {
    if (this.agesChecked.has(source)) return;
    this.agesChecked.add(source);
    if (!this.workbench.isNewerThanFirmware(source)) return;
    this.warnOnce(
      `${source} is newer than the firmware, so its lines may not match the code. Build again.`,
    );
  }

  private warnOnce(warning: string): void {
    if (!this.warnings.has(warning)) tell(this.client, warning, 'important');
    this.warnings.add(warning);
  }
}

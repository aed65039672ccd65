import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Diagnostic } from '../checks/diagnostic';
import { Debugger, type DebuggerListener } from '../debugger/debugger';
import type { Stop } from '../debugger/stop';
import type { BreakpointSites } from '../firmware/debug-info';
import { parseCodes } from '../host/diagnostic-options';
import type { Platform } from '../host/platform';
import { readScenario, withScenarioFiles } from '../host/read-scenario';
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

/** One launch: a machine under the debugger, and what the client is told of it. */
export class Session implements DebuggerListener {
  readonly options: LaunchOptions;
  readonly workbench: Workbench;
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

  constructor(
    readonly platform: Platform,
    readonly client: Client,
    given: LaunchOptions,
  ) {
    const { scenario, vcd, cwd } = given;
    const script = scenario === undefined ? undefined : readScenario(platform, scenario, cwd);
    const options = (this.options = script ? withScenarioFiles(platform, script, given) : given);
    this.workbench = new Workbench(platform, options);
    const { machine, info, checks } = this.workbench;
    this.interruptLog = new InterruptLog(machine);
    this.debugger = new Debugger(
      machine,
      info,
      platform.clock,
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
    try {
      this.silence(options.silenceSetting);
      this.scenario = script && new SessionScenario(this, script);
      this.vcd = vcd === undefined ? undefined : new VcdFile(platform, machine, vcd, cwd);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  start(): void {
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

  close(): void {
    this.debugger.dispose();
    this.reportingFailure(() => this.vcd?.close());
    this.reportingFailure(() => this.workbench.close());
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
    const output = this.decoder.decode(Uint8Array.from(this.consoleBytes), { stream: true });
    this.consoleBytes = [];
    if (output) this.client.send('output', { category: 'stdout', output });
    if (this.logged) this.client.send('output', { category: 'console', output: this.logged });
    this.logged = '';
    this.scenario?.onProgress();
    playQueuedClicks(this);
    this.records.onProgress();
    this.workbench.saveNowAndThen();
  }

  onStuck(): void {
    this.workbench.checks.explainIdle();
  }

  private onDiagnostic(diagnostic: Diagnostic): void {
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

  onStop(stop: Stop): void {
    this.memory.noteStop();
    this.handles.clear();
    this.records.onStop();
    this.vcd?.flush();
    this.reportingFailure(() => this.workbench.saveState());
    if (stop.reason === 'exited') {
      this.client.send('exited', { exitCode: stop.code });
      return this.client.send('terminated');
    }
    const source = this.workbench.sourceOf(this.workbench.machine.hart.pc);
    if (source) this.checkAge(source.path);
    for (const problem of this.workbench.info.problemsMet) this.warnOnce(problem);
    this.client.send('stopped', {
      reason: stop.reason,
      threadId: HART_THREAD,
      allThreadsStopped: true,
      ...('description' in stop && { description: stop.description }),
      ...('ids' in stop && { hitBreakpointIds: stop.ids }),
      ...(stop.reason === 'exception' && { description: stop.title, text: stop.explanation }),
    });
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

  private reportingFailure(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      tell(this.client, error.message, 'stderr');
    }
  }
}

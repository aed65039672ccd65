import type { BoardSpec } from '../board/boards';
import { ImageMisfit } from '../board/loader';
import { Machine } from '../board/machine';
import type { ConsoleBaud } from '../board/serial-console';
import { callingLines } from '../checks/calling-lines';
import { Checks } from '../checks/checks';
import type { Diagnostic } from '../checks/diagnostic';
import type { EngineName } from '../cpu/engine';
import type { Timing } from '../cpu/hart';
import { DebugInfo } from '../firmware/debug-info';
import { extensionWarning } from '../firmware/isa-extensions';
import type { DiagnosticCode } from '../sim/diagnostics';
import { hex } from '../sim/hex';
import { oneLine } from '../sim/one-line';
import { UserError } from '../sim/user-error';
import { BoardAdviser } from './board-adviser';
import { boardsThatTake, detectBoard, listOfBoards } from './board-fit';
import { chooseBoard, isAuto } from './choose-board';
import { statusOfFile } from './files';
import { type FirmwareFile, readFirmware } from './firmware-files';
import type { Platform } from './platform';
import { SourceMap } from './source-map';
import { StateFolder } from './state-folder';

const SAVE_INTERVAL_MS = 1000;
/** Files that were checked out or unpacked together differ in age by up to this. */
const CHECKOUT_SPREAD_MS = 1000;

export const NO_JIT_NOTICE =
  'WebAssembly cannot be compiled here, so the slower interpreter runs the firmware.';

export const TIMINGS: readonly Timing[] = ['fast', 'pipeline'];

/** What the command line and launch.json have in common. Paths are relative to `cwd`. */
export interface WorkbenchOptions {
  readonly cwd: string;
  readonly loadFiles: readonly string[];
  readonly symbolFiles?: readonly string[];
  readonly board?: string;
  readonly timing?: Timing;
  readonly engine?: EngineName;
  readonly state?: string;
  readonly silence?: readonly DiagnosticCode[];
  readonly garbage?: number;
  readonly consoleBaud?: ConsoleBaud;
  readonly sourceFileMap?: Readonly<Record<string, string>>;
}

/** A machine made from the user's files, with what is known of its firmware. Close it when done. */
export class Workbench {
  readonly machine: Machine;
  readonly checks: Checks;
  readonly info: DebugInfo;
  readonly sources: SourceMap;
  /** The ELF files that `info` comes from. */
  readonly programs: readonly FirmwareFile[];
  /** What the user should hear about the images before they run. */
  readonly warnings: readonly string[];
  /** Which board `auto` chose, and why. */
  readonly boardChoice: string | undefined;
  private readonly state: StateFolder | undefined;
  private savedAt: number;

  constructor(
    readonly platform: Platform,
    private readonly options: WorkbenchOptions,
  ) {
    this.savedAt = platform.clock.now();
    const { cwd, timing, engine, garbage, silence } = options;
    const named = isAuto(options.board) ? undefined : chooseBoard(platform, options.board, cwd);
    const images = options.loadFiles.map((file) => readFirmware(platform, file, cwd));
    this.warnings = images.flatMap(({ elf }) => (elf && extensionWarning(elf)) ?? []);
    const described = (options.symbolFiles ?? []).map(
      (name) => images.find((image) => image.name === name) ?? readFirmware(platform, name, cwd),
    );
    this.programs = [...new Set([...images, ...described])].filter(({ elf }) => elf);
    const bare = described.find(({ elf }) => !elf);
    if (bare)
      throw new UserError(
        `${bare.name}: only an ELF file has symbols. List this one in loadFiles instead.`,
      );
    const elfFiles = this.programs.flatMap(({ elf }) => elf ?? []);
    this.info = new DebugInfo(elfFiles, platform.demangle);
    const folders = this.programs.map((program) => platform.paths.dirname(program.path));
    this.sources = new SourceMap(
      platform,
      () => this.info.sourcePaths(),
      cwd,
      folders,
      options.sourceFileMap,
    );

    this.state =
      options.state === undefined ? undefined : new StateFolder(platform, options.state, cwd);
    let suited: BoardSpec[] | undefined;
    const suitedBoards = (): BoardSpec[] => (suited ??= boardsThatTake(images));
    try {
      const stored = this.state?.load();
      const { board, explanation } = named
        ? { board: named, explanation: undefined }
        : detectBoard(images, stored?.flash.length);
      this.boardChoice = explanation;
      if (stored) this.state?.checkFits(stored, board, suitedBoards);
      this.machine = new Machine({
        board,
        images,
        timing,
        engine,
        garbage,
        consoleBaud: options.consoleBaud,
        stored,
      });
      const subject = { machine: this.machine, info: this.info, programs: elfFiles, suitedBoards };
      this.checks = new Checks(subject, silence);
      const adviser = new BoardAdviser(subject, images);
      this.checks.reporter.advise = (code, pc) => adviser.advise(code, pc);
      this.machine.observers.add(...this.checks.observers, adviser);
      this.saveState();
    } catch (error) {
      this.state?.release();
      throw error instanceof ImageMisfit ? withBoards(error, suitedBoards()) : error;
    }
  }

  /** Call often while the machine runs, so that little is lost if the process is killed. */
  saveNowAndThen(): void {
    const now = this.platform.clock.now();
    if (now - this.savedAt < SAVE_INTERVAL_MS) return;
    this.savedAt = now;
    try {
      this.saveState();
    } catch (error) {
      // The run goes on, and `close` reports the failure if it lasts.
      if (!(error instanceof UserError)) throw error;
    }
  }

  /** Does nothing unless flash or OTP have changed. */
  saveState(): void {
    this.state?.save(this.machine);
  }

  close(): void {
    try {
      this.saveState();
    } finally {
      this.state?.release();
    }
  }

  isNewerThanFirmware(source: string): boolean {
    const timeOf = (file: string): number =>
      statusOfFile(this.platform.files, file)?.modifiedMs ?? NaN;
    return this.programs.every(
      (program) => timeOf(source) > timeOf(program.path) + CHECKOUT_SPREAD_MS,
    );
  }

  /** For tools that need a whole path, even to a source file that is not here. */
  localPath(built: string): string {
    return this.sources.toLocal(built) ?? this.platform.paths.resolve(this.options.cwd, built);
  }

  /** The local file if we can find it, else the path that it was built under. */
  sourceOf(address: number): { path: string; line: number } | undefined {
    const span = this.info.lineAt(address);
    return span && { path: this.sources.toLocal(span.path) ?? span.path, line: span.line };
  }

  /** The other lines that help to explain a diagnostic, the user's calling line first. */
  notesOn(diagnostic: Diagnostic): { source: { path: string; line: number }; message: string }[] {
    const calls = callingLines(diagnostic, this.machine, this.info, this.sources).map(
      ({ source, callee }) => ({ source, message: `in ${oneLine(callee)}, called from here` }),
    );
    const notes = diagnostic.notes.flatMap(({ pc, message }) => {
      const source = this.sourceOf(pc);
      return source ? { source, message } : [];
    });
    return [...calls, ...notes];
  }

  /** In the form that compilers use, so that editors and CI link it: a line, and one for each note. */
  describe(diagnostic: Diagnostic): string {
    const { pc, message, code } = diagnostic;
    const notes = this.notesOn(diagnostic).map(
      (note) => `\n${this.shortened(note.source.path)}:${note.source.line}: note: ${note.message}`,
    );
    const source = this.sourceOf(pc);
    const place = source ? `${this.shortened(source.path)}:${source.line}` : hex(pc);
    return `${place}: warning: ${message} [${code}]${notes.join('')}`;
  }

  private shortened(file: string): string {
    const { paths } = this.platform;
    const relative = paths.isAbsolute(file) ? paths.relative(this.options.cwd, file) : file;
    return oneLine(relative.startsWith('..') ? file : relative);
  }
}

function withBoards({ problem }: ImageMisfit, boards: readonly BoardSpec[]): UserError {
  return new UserError(
    boards.length > 0
      ? `${problem} Check the linker script, or choose the board ${listOfBoards(boards)}.`
      : `${problem} Check the linker script: no other built-in board would take it either.`,
  );
}

import { CodeReader } from '../debugger/code-reader';
import type { ScenarioFile } from '../formats/scenario-file';
import { isReadable } from '../host/files';
import type { FileReader, Platform } from '../host/platform';
import { readScenario, withScenarioFiles } from '../host/read-scenario';
import { VcdFile } from '../host/vcd-file';
import type { Workbench } from '../host/workbench';
import { CoverageMeter, type FileCoverage, lcovOf } from '../inspect/coverage/coverage';
import { Profiler } from '../inspect/profile/profile';
import { junitReport } from '../scenario/junit';
import { type ScenarioPlayer, summaryOf } from '../scenario/player';
import { UserError } from '../sim/user-error';
import { ExitCode } from './exit-codes';
import type { Verdict } from './headless-run';
import { reserveOutput } from './output-files';
import type { RunOptions } from './run-options';

const MOST_OUTPUT_REPORTED = 64 * 1024;

/** The scenario that drives a run, and the files that record it. */
export class Instruments {
  /** With the scenario's own firmware and board. */
  readonly options: RunOptions;
  player: ScenarioPlayer | undefined;
  private readonly scenario: ScenarioFile | undefined;
  private readonly writers: (() => void)[] = [];
  private output: number[] = [];

  constructor(
    private readonly platform: Platform,
    given: RunOptions,
  ) {
    const { scenario, cwd } = given;
    this.scenario = scenario === undefined ? undefined : readScenario(platform, scenario, cwd);
    this.options = this.scenario ? withScenarioFiles(platform, this.scenario, given) : given;
  }

  attach(workbench: Workbench): void {
    const { vcd, coverage, profile, junit, cwd } = this.options;
    const { machine, info, platform } = workbench;
    const local = (built: string): string => workbench.localPath(built);
    if (coverage !== undefined && info.sourcePaths().length === 0) {
      const cause =
        info.problemsMet.at(0) ?? 'the firmware has no line numbers. Build its ELF with -g.';
      throw new UserError(`--coverage: ${cause}`);
    }
    const player = (this.player = this.scenario?.playOn(workbench));
    if (player && junit !== undefined)
      this.writeLater('--junit', junit, () =>
        junitReport(player.report, Buffer.from(this.output).toString()),
      );
    if (coverage !== undefined) {
      const meter = new CoverageMeter(info, workbench.programs);
      machine.observers.add(meter.observer);
      this.writeLater('--coverage', coverage, () =>
        lcovOf(withSources(platform.files, meter.files(local))),
      );
    }
    if (profile !== undefined) {
      const profiler = new Profiler({ machine, info, code: new CodeReader(machine.chip.bus) });
      machine.observers.add(profiler);
      const urlOf = (built: string): string => platform.paths.toUri(local(built));
      this.writeLater('--profile', profile, () => JSON.stringify(profiler.profile(urlOf)));
    }
    if (vcd !== undefined) {
      const file = new VcdFile(platform, machine, vcd, cwd);
      this.writers.push(() => file.close());
    }
  }

  onOutput(byte: number): void {
    if (this.options.junit !== undefined && this.output.push(byte) > 2 * MOST_OUTPUT_REPORTED)
      this.output = this.output.slice(MOST_OUTPUT_REPORTED);
  }

  /** Says how the scenario ended, and writes each file that can be written. Returns the exit code. */
  finish({ code, cause = 'The run was ended.' }: Verdict): number {
    const { player } = this;
    player?.abandon(cause);
    if (player) process.stderr.write(`${summaryOf(player.report)}\n`);
    let result = player?.state === 'failed' ? code || ExitCode.Failed : code;
    for (const write of this.writers) {
      try {
        write();
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        process.stderr.write(`fe310: ${error.message}\n`);
        result = ExitCode.BadUsage;
      }
    }
    return result;
  }

  private writeLater(option: string, file: string, contents: () => string): void {
    const write = reserveOutput(this.platform.files, option, file);
    this.writers.push(() => write(contents()));
  }
}

/** genhtml stops at a source that it cannot read, and those of the C library are seldom at hand. */
function withSources(reader: FileReader, files: FileCoverage[]): FileCoverage[] {
  const found = files.filter((file) => isReadable(reader, file.path));
  if (found.length > 0) return found;
  process.stderr.write(
    'fe310: no source file was found here, so the coverage has the paths of the build.\n',
  );
  return files;
}

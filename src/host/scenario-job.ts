import path from 'node:path';
import { CoverageMeter, type FileCoverage } from '../inspect/coverage/coverage';
import type { ScenarioReport } from '../scenario/steps';
import { SECOND } from '../sim/time';
import { UserError } from '../sim/user-error';
import { ScenarioFile } from './scenario-file';
import { Workbench } from './workbench';

export interface ScenarioJob {
  readonly file: string;
  readonly measuresCoverage: boolean;
}

export type JobResult =
  | { readonly refusal: string }
  | {
      readonly report: ScenarioReport;
      /** The end of the console's text, and the diagnostics. */
      readonly output: string;
      readonly coverage: FileCoverage[];
    };

const MOST_OUTPUT = 256 * 1024;

/** Runs a scenario on its own firmware, at full speed and to its end. It needs a thread to itself. */
export function runScenarioJob({ file, measuresCoverage }: ScenarioJob): JobResult {
  try {
    const cwd = path.dirname(file);
    const scenario = ScenarioFile.read(file, cwd);
    return play(
      scenario,
      new Workbench(scenario.complete({ cwd, loadFiles: [] })),
      measuresCoverage,
    );
  } catch (error) {
    if (error instanceof UserError) return { refusal: error.message };
    throw error;
  }
}

function play(scenario: ScenarioFile, workbench: Workbench, measuresCoverage: boolean): JobResult {
  const { machine, info } = workbench;
  const player = scenario.playOn(workbench);
  const meter = measuresCoverage ? new CoverageMeter(machine, info, workbench.programs) : undefined;
  let output: number[] = [];
  machine.consoles[0].onOutput = (byte) => {
    if (output.push(byte) > 2 * MOST_OUTPUT) output = output.slice(MOST_OUTPUT);
  };
  machine.diagnostics.onReport = (diagnostic) =>
    output.push(...Buffer.from(`${workbench.describe(diagnostic)}\n`));
  player.onEnd = () => machine.requestStop();
  player.start();
  while (player.state === 'running') {
    const end = machine.run(machine.time + 3600n * SECOND);
    if (end === 'exited') player.afterExit();
    if (end !== 'idle' || machine.liveness.kind !== 'stuck') continue;
    machine.explainIdle();
    player.abandon('The firmware can never go on.');
  }
  machine.consoles[0].showWaiting();
  return {
    report: player.report,
    output: Buffer.from(output).toString(),
    coverage: meter?.files((built) => workbench.localPath(built)) ?? [],
  };
}

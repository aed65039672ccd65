import type { ScenarioFile } from '../formats/scenario-file';
import { CoverageMeter, type FileCoverage } from '../inspect/coverage/coverage';
import type { ScenarioReport } from '../scenario/steps';
import { SECOND } from '../sim/time';
import { UserError } from '../sim/user-error';
import type { Platform } from './platform';
import { readScenario, withScenarioFiles } from './read-scenario';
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
export function runScenarioJob(
  platform: Platform,
  { file, measuresCoverage }: ScenarioJob,
): JobResult {
  try {
    const cwd = platform.paths.dirname(file);
    const scenario = readScenario(platform, file, cwd);
    const options = withScenarioFiles(platform, scenario, { cwd, loadFiles: [] });
    return play(scenario, new Workbench(platform, options), measuresCoverage);
  } catch (error) {
    if (error instanceof UserError) return { refusal: error.message };
    throw error;
  }
}

function play(scenario: ScenarioFile, workbench: Workbench, measuresCoverage: boolean): JobResult {
  const { machine, info, checks, boardChoice } = workbench;
  const player = scenario.playOn(workbench);
  const meter = measuresCoverage ? new CoverageMeter(info, workbench.programs) : undefined;
  if (meter) machine.observers.add(meter.observer);
  let output = [...new TextEncoder().encode(boardChoice ? `${boardChoice}\n` : '')];
  machine.consoles[0].onOutput = (byte) => {
    if (output.push(byte) > 2 * MOST_OUTPUT) output = output.slice(MOST_OUTPUT);
  };
  checks.reporter.onReport = (diagnostic) =>
    output.push(...new TextEncoder().encode(`${workbench.describe(diagnostic)}\n`));
  player.onEnd = () => machine.requestStop();
  player.start();
  while (player.state === 'running') {
    const end = machine.run(machine.time + 3600n * SECOND);
    if (end === 'exited') player.afterExit();
    if (end !== 'idle' || machine.liveness.kind !== 'stuck') continue;
    checks.explainIdle();
    player.abandon('The firmware can never go on.');
  }
  machine.consoles[0].showWaiting();
  return {
    report: player.report,
    output: new TextDecoder('utf-8', { ignoreBOM: true }).decode(Uint8Array.from(output)),
    coverage: meter?.files((built) => workbench.localPath(built)) ?? [],
  };
}

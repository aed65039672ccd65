import type { Machine } from '../board/machine';
import { checkOutputs } from '../host/check-outputs';
import type { Platform } from '../host/platform';
import { resolveUserPath } from '../host/user-path';
import { NO_JIT_NOTICE, Workbench } from '../host/workbench';
import { nodePlatform } from '../platform/node/platform';
import { toSeconds } from '../sim/time';
import { HeadlessRun } from './headless-run';
import type { Instruments } from './instruments';
import { outputsOf, reserveOutput } from './output-files';
import { readRunOptions, type RunOptions } from './run-options';

export { describeRunOptions } from './run-options';

export async function runCommand(
  args: string[],
  instrument?: (platform: Platform, options: RunOptions) => Instruments,
): Promise<number> {
  const platform = nodePlatform();
  const given = readRunOptions(args, resolveUserPath(platform, '', '.'), process.stdout.isTTY);
  const instruments = instrument?.(platform, given);
  const options = instruments?.options ?? given;
  checkOutputs(platform, options, outputsOf(options));
  const workbench = new Workbench(platform, options);
  if (workbench.boardChoice) process.stderr.write(`fe310: ${workbench.boardChoice}\n`);
  if (workbench.machine.hart.lacksJit) process.stderr.write(`fe310: ${NO_JIT_NOTICE}\n`);
  for (const warning of workbench.warnings) process.stderr.write(`fe310: ${warning}\n`);
  try {
    const { stats } = options;
    const writeStats =
      stats === undefined ? undefined : reserveOutput(platform.files, '--stats', stats);
    instruments?.attach(workbench);
    const start = platform.clock.now();
    const run = new HeadlessRun(workbench, options, instruments);
    const verdict = await run.run();
    const wallSeconds = (platform.clock.now() - start) / 1000;
    const code = instruments?.finish(verdict) ?? verdict.code;
    writeStats?.(statsOf(workbench.machine, wallSeconds));
    await run.streams.checkOutput();
    return code;
  } finally {
    workbench.close();
  }
}

function statsOf({ hart, time }: Machine, wallSeconds: number): string {
  const { instructions, cycles } = hart.totals;
  const stats = { instructions, cycles, virtualSeconds: toSeconds(time), wallSeconds };
  return `${JSON.stringify(stats, null, 2)}\n`;
}

import { readFileSync } from 'node:fs';
import { DebugInfo } from '../../src/firmware/debug-info';
import { readImage } from '../../src/firmware/image';
import { ScenarioFile } from '../../src/formats/scenario-file';
import { summaryOf } from '../../src/scenario/player';
import { SECOND } from '../../src/sim/time';
import { Rig, type RigOptions } from '../support/machine';
import { platform } from '../support/platform';

/** A scenario on a machine in this process, as the file `s.yaml`. */
export function stage(elf: string, text: string, options?: RigOptions) {
  const rig = new Rig(elf, options);
  const { machine } = rig;
  const info = new DebugInfo([readImage(readFileSync(elf), elf).elf ?? []].flat());
  const player = new ScenarioFile(text, 's.yaml').playOn({ machine, info, platform });
  player.onEnd = () => machine.requestStop();
  player.start();
  const finish = (budget = Infinity): string => {
    while (player.state === 'running')
      if (machine.run(machine.time + 100n * SECOND, budget) === 'exited') player.afterExit();
    return summaryOf(player.report);
  };
  return { rig, machine, player, finish };
}

/** Each is a step in YAML's flow style, without its braces. The first is on line 2. */
export const steps = (...all: string[]): string =>
  `steps:\n${all.map((step) => `  - { ${step} }\n`).join('')}`;

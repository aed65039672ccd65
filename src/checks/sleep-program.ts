import { RegisterWatches } from '../sim/observers';
import type { Check, CheckContext } from './check';

/** Sleep that is asked for while the PMU still has the boot loader's program, which is for another purpose. */
export class SleepProgramCheck implements Check {
  readonly registers = new RegisterWatches();

  constructor({ machine, reporter }: CheckContext) {
    const { bank } = machine.chip.aon.pmu;
    const program = bank.series('pmusleepi');
    const describe = (): string =>
      "pmusleep was written, but the PMU still has the boot loader's sleep program, which only " +
      'resets the ESP32. The core goes on running, as on a real board. Write the default programs ' +
      'to pmusleepi0 to 7 and pmuwakeupi0 to 7 first.';
    this.registers.onWrite(bank.named.pmusleep, () => {
      const isLoaders =
        program.every(({ writerPc }) => writerPc === 0) &&
        program.every(({ name, value }) => value === machine.loader.leftIn(`AON.${name}`));
      if (isLoaders) reporter.report('sleep-program-replaced', describe);
    });
  }
}

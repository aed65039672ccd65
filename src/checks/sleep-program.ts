import { RegisterWatches } from '../sim/observers';
import type { Check, CheckContext } from './check';

/** Sleep that counts on the PMU's default program, which the real boot loader replaces. */
export class SleepProgramCheck implements Check {
  readonly registers = new RegisterWatches();

  constructor({ machine: { board, chip, loader }, reporter }: CheckContext) {
    if (!board.handOver.replacesSleepProgram) return;
    const { bank } = chip.aon.pmu;
    const program = bank.series('pmusleepi');
    const describe = (): string =>
      "pmusleep was written, but the firmware has not set the PMU's programs. The chip sleeps here. " +
      "After a cold start of a real board, the boot loader's program is there, which only resets " +
      'the ESP32 and leaves the core running. Write the default programs to pmusleepi0 to 7 and ' +
      'pmuwakeupi0 to 7 first.';
    this.registers.onWrite(bank.named.pmusleep, () => {
      if (loader.standInAddress !== undefined && program.every(({ writerPc }) => writerPc === 0))
        reporter.report('sleep-program-replaced', describe);
    });
  }
}

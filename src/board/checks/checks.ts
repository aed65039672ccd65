import type { Input } from '../inputs';
import type { Machine } from '../machine';
import { AccessCheck } from './accesses';
import type { Check, Ending } from './check';
import { ClockCheck } from './clocks';
import { CriticalSectionCheck } from './critical-sections';
import { InterruptCheck } from './interrupts';
import { PadCheck } from './pads';
import { PortCheck } from './ports';
import { RetryCheck } from './retries';
import { siteOf } from './sites';
import { StormCheck } from './storms';
import { TrapSieve } from './trap-sieve';
import { TrapCheck } from './traps';
import { WatchdogCheck } from './watchdog';

/** The diagnostics that take more than one device, or some time, to tell. */
export class Checks {
  readonly accesses: AccessCheck;
  private readonly pads: PadCheck;
  readonly traps: TrapCheck;
  private readonly all: readonly Check[];

  constructor(private readonly machine: Machine) {
    machine.diagnostics.currentSite = () => siteOf(machine);
    this.accesses = new AccessCheck(machine);
    const sieve = new TrapSieve(machine);
    const storms = new StormCheck(machine, sieve);
    const watchdog = new WatchdogCheck(machine);
    machine.chip.beforeReset.push((source) => watchdog.beforeReset(source));
    this.pads = new PadCheck(machine);
    const traps = (this.traps = new TrapCheck(machine));
    const [clocks, ports] = [new ClockCheck(machine), new PortCheck(machine)];
    const interrupts = new InterruptCheck(machine);
    machine.chip.plic.onClaim = (id) => {
      interrupts.afterClaim(id);
      storms.afterClaim(id);
    };
    const sections = new CriticalSectionCheck(machine, sieve, storms);
    this.all = [this.pads, traps, clocks, ports, interrupts, storms];
    sieve.auditors = [storms, new RetryCheck(machine), traps, interrupts, sections];
    machine.chip.onCoreStart.push(() => this.all.forEach((check) => check.reset?.()));
  }

  afterInput(input: Input): void {
    const { kind } = input;
    if (kind === 'pin') this.pads.onOutsideChange([input.pin]);
    if (kind === 'control') this.pads.onOutsideChange(this.machine.part(input.part)?.pins ?? []);
    // A debugger empties the instruction cache after its edits.
    if (kind === 'memory' || kind === 'factory-reset')
      this.machine.hart.executor.fetcher.staleCode.synchronise();
  }

  conclude(ending: Ending): void {
    for (const check of this.all) check.conclude?.(ending);
  }
}

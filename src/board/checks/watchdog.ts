import { hex } from '../../sim/hex';
import { inHertz } from '../../sim/time';
import type { ResetSource } from '../../soc/aon/aon';
import type { Machine } from '../machine';
import { Sites } from './sites';
import { isDeadLoop } from './code-shapes';

/** A bite this soon after the watchdog was set is how firmware resets the chip on purpose. */
const AT_ONCE_TICKS = 4;

/** Says why the watchdog bit. What it knows lasts through sleep, as the watchdog does. */
export class WatchdogCheck {
  /** In ticks of the low-frequency clock. */
  private readonly state = { fedAt: 0, setAt: 0, startedAt: 0 };
  private readonly sites: Sites<'feed' | 'start'>;

  constructor(private readonly machine: Machine) {
    const { aon, lfclk } = machine.chip;
    const { state } = this;
    machine.simulation.store.keep('watchdog check', state);
    this.sites = new Sites(machine, 'watchdog');
    const { wdogcfg } = aon.watchdog.bank.named;
    aon.watchdog.onAccepted = (register) => {
      if (register.name === 'wdogfeed' || (register.name === 'wdogcount' && register.value === 0)) {
        state.fedAt = lfclk.ticks;
        return this.sites.note('feed');
      }
      state.setAt = lfclk.ticks;
      if (register !== wdogcfg) return;
      state.startedAt = lfclk.ticks;
      this.sites.note('start');
    };
  }

  beforeReset(source: ResetSource): void {
    if (source === 'watchdog') this.explainBite();
    this.sites.clear();
  }

  private explainBite(): void {
    const { state, sites } = this;
    const { chip, hart, diagnostics } = this.machine;
    const { lfclk } = chip;
    const { wdogcfg, wdogcmp0 } = chip.aon.watchdog.bank.named;
    const hasLimit = wdogcmp0.writerPc !== 0;
    // With no limit set, only code that waits for the bite shows that it was meant.
    const isMeant = hasLimit || isDeadLoop(chip.bus, hart.pc);
    if (isMeant && lfclk.ticks - state.setAt <= AT_ONCE_TICKS) return;
    const feed = sites.get('feed');
    const span = (ticks: number): string =>
      `${Number(((1000 * ticks) / inHertz(lfclk.rate)).toPrecision(4))} ms`;
    const pc = this.machine.lastPc();
    const describe = (): string => {
      const when = feed
        ? `${span(lfclk.ticks - state.fedAt)} after its last feed, here`
        : `${span(lfclk.ticks - state.startedAt)} after it was started here, and it was never fed`;
      const limit = span(wdogcmp0.value * 2 ** wdogcfg.get('wdogscale'));
      const fix = hasLimit
        ? 'Feed it more often, or raise wdogcmp0'
        : 'Set wdogcmp0 before you set wdogrsten';
      return (
        `The watchdog reset the chip, as on a real board, ${when}. Its limit is ${limit}, and ` +
        `the core was ${hart.activity === 'running' ? '' : 'asleep '}at ${hex(pc)}. ${fix}.`
      );
    };
    const notes = [{ pc, message: 'the core was here when the watchdog bit' }];
    diagnostics.report('watchdog-reset', describe, feed ?? sites.get('start'), notes);
  }
}

import { hex } from '../sim/hex';
import type { Check, CheckContext } from './check';
import type { Register } from '../sim/register-bank';
import { inHertz } from '../sim/time';
import type { ResetSource } from '../soc/aon/aon';
import { Sites } from './sites';
import { isDeadLoop } from './code-shapes';

/** A bite this soon after the watchdog was set is how firmware resets the chip on purpose. */
const AT_ONCE_TICKS = 4;

/** Says why the watchdog bit. What it knows lasts through sleep, as the watchdog does. */
export class WatchdogCheck implements Check {
  /** In ticks of the low-frequency clock. */
  private readonly state = { fedAt: 0, setAt: 0, startedAt: 0 };
  private readonly sites: Sites<'feed' | 'start'>;

  constructor(private readonly context: CheckContext) {
    context.machine.simulation.store.keep('watchdog check', this.state);
    this.sites = new Sites(context.machine, 'watchdog');
  }

  afterWatchdogWrite({ name, value }: Register): void {
    const { state, sites } = this;
    const { ticks } = this.context.machine.chip.lfclk;
    if (name === 'wdogfeed' || (name === 'wdogcount' && value === 0)) {
      state.fedAt = ticks;
      return sites.note('feed');
    }
    state.setAt = ticks;
    if (name !== 'wdogcfg') return;
    state.startedAt = ticks;
    sites.note('start');
  }

  beforeReset(source: ResetSource): void {
    if (source === 'watchdog') this.explainBite();
    this.sites.clear();
  }

  private explainBite(): void {
    const { state, sites } = this;
    const { chip, hart } = this.context.machine;
    const { lfclk } = chip;
    const { wdogcfg, wdogcmp0 } = chip.aon.watchdog.bank.named;
    const hasLimit = wdogcmp0.writerPc !== 0;
    // With no limit set, only code that waits for the bite shows that it was meant.
    const isMeant = hasLimit || isDeadLoop(this.context.code, hart.pc);
    if (isMeant && lfclk.ticks - state.setAt <= AT_ONCE_TICKS) return;
    const feed = sites.get('feed');
    const span = (ticks: number): string =>
      `${Number(((1000 * ticks) / inHertz(lfclk.rate)).toPrecision(4))} ms`;
    const pc = this.context.machine.lastPc();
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
    this.context.reporter.report('watchdog-reset', describe, feed ?? sites.get('start'), notes);
  }
}

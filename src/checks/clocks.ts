import { RegisterWatches } from '../sim/observers';
import { hex } from '../sim/hex';
import { formatHertz, inHertz } from '../sim/time';
import { type Check, type CheckContext, GracePeriod } from './check';
import { Sites } from './sites';

/** The highest rate that any chip's datasheet or SiFive's own software uses. */
const FASTEST_CORE = 320e6;
const PLAIN_READ = 0x03;
const FASTEST_PLAIN_READ = 50e6;
const FASTEST_FLASH = 133e6;

/** Rates that the chip or its flash cannot keep up with. */
export class ClockCheck implements Check {
  readonly registers = new RegisterWatches();
  private readonly state: { hertz: number; usesPll: boolean; isFlashTooFast: boolean };
  private readonly sites: Sites<'flash'>;
  private readonly grace: GracePeriod;

  constructor(private readonly context: CheckContext) {
    const { machine } = context;
    const { prci, qspi } = machine.chip;
    const initial = { hertz: 0, usesPll: false, isFlashTooFast: false };
    this.state = machine.simulation.store.keep('clock check', initial);
    this.sites = new Sites(machine, 'clock');
    this.grace = new GracePeriod(machine, 'flash clock', () => this.conclude());
    for (const register of prci.registers) this.registers.onWrite(register, () => this.checkCore());
    for (const register of qspi.registers) {
      if (['sckdiv', 'ffmt', 'fctrl'].includes(register.name))
        this.registers.onWrite(register, () => this.checkFlash());
    }
  }

  afterCoreStart(): void {
    Object.assign(this.state, { hertz: 0, usesPll: false, isFlashTooFast: false });
    this.sites.clear();
  }

  conclude(): void {
    const { hertz, flashHertz, flashLimit } = this;
    const { machine } = this.context;
    const site = this.sites.get('flash');
    if (!site || flashHertz <= flashLimit) return;
    const command = flashLimit === FASTEST_PLAIN_READ ? ` for command ${hex(PLAIN_READ, 2)}` : '';
    const describe = (): string =>
      `The flash is clocked at ${formatHertz(flashHertz)}, above its ${formatHertz(flashLimit)}` +
      `${command}: the core runs at ${formatHertz(hertz)} and QSPI0.sckdiv is ` +
      `${machine.chip.qspi.named.sckdiv.value}. A real board would read wrong code and crash. ` +
      `Set sckdiv to ${Math.ceil(hertz / (2 * flashLimit)) - 1} or more first.`;
    this.context.reporter.report('flash-clock-too-fast', describe, site);
  }

  private get hertz(): number {
    return inHertz(this.context.machine.scheduler.coreRate);
  }

  private get flashHertz(): number {
    return this.hertz / this.context.machine.chip.qspi.clockPeriod;
  }

  private get flashLimit(): number {
    const { window } = this.context.machine.chip.qspi;
    return window.isEnabled && window.command === PLAIN_READ ? FASTEST_PLAIN_READ : FASTEST_FLASH;
  }

  private checkCore(): void {
    const { hertz, state } = this;
    const { chip } = this.context.machine;
    const { pllcfg } = chip.prci.bank.named;
    const usesPll = pllcfg.is('pllsel') && !pllcfg.is('pllbypass');
    if (hertz === state.hertz && usesPll === state.usesPll) return;
    Object.assign(state, { hertz, usesPll });
    if (usesPll && hertz > 0 && !pllcfg.is('plllock')) {
      this.context.reporter.report(
        'pll-not-locked',
        () =>
          `The PLL drives the core before it has locked to ${formatHertz(hertz)}. A real chip ` +
          'would get an unsteady clock for up to 100 us, and may crash. Change the PLL with ' +
          'pllsel clear, wait 100 us and then for plllock, and only then set pllsel.',
      );
    }
    if (hertz > FASTEST_CORE) {
      this.context.reporter.report(
        'core-overclocked',
        () =>
          `The core now runs at ${formatHertz(hertz)}, above the ${formatHertz(FASTEST_CORE)} ` +
          'that an FE310 is rated for. A real chip may compute wrongly or crash. Lower ' +
          'pllcfg.pllf, or divide the output further.',
      );
    }
    this.checkFlash();
  }

  private checkFlash(): void {
    const { state } = this;
    const { chip, hart } = this.context.machine;
    const wasTooFast = state.isFlashTooFast;
    state.isFlashTooFast = this.flashHertz > this.flashLimit;
    if (!state.isFlashTooFast || wasTooFast) return;
    this.sites.note('flash');
    if (chip.bus.regionAt(hart.pc) === chip.qspi.window) this.conclude();
    else this.grace.restart();
  }
}

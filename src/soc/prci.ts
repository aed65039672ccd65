import { type Register, RegisterBank } from '../sim/register-bank';
import type { RegisterTable } from '../sim/register-table';
import type { Timer } from '../sim/scheduler';
import type { Simulation } from '../sim/simulation';
import { formatHertz, inHertz, MICROSECOND } from '../sim/time';
import { brokenLimits, type ClockRates, clockRates, type ClockSettings } from './clock-tree';
import { BASE } from './memory-map';
import type { ClockHertz, Peripheral, Summary } from './peripheral';

const REGISTERS = {
  hfrosccfg: {
    offset: 0x00,
    description: 'High-frequency ring oscillator',
    reset: 0x40100004,
    fields: {
      hfroscdiv: { bits: [5, 0], description: 'The ring is divided by this plus 1' },
      hfrosctrim: { bits: [20, 16], description: 'Speed of the ring, from 0 (slowest) to 31' },
      hfroscen: { bits: 30, description: 'The oscillator is on' },
      hfroscrdy: { bits: 31, description: 'The oscillator is running', access: 'read-only' },
    },
  },
  hfxosccfg: {
    offset: 0x04,
    description: 'Crystal oscillator',
    reset: 0x40000000,
    fields: {
      hfxoscen: { bits: 30, description: 'The oscillator is on' },
      hfxoscrdy: { bits: 31, description: 'The oscillator is running', access: 'read-only' },
    },
  },
  pllcfg: {
    offset: 0x08,
    description: 'PLL, and the choice of core clock',
    reset: 0x00060df1,
    fields: {
      pllr: { bits: [2, 0], description: 'The reference is divided by this plus 1' },
      pllf: { bits: [9, 4], description: 'It is then multiplied by 2 × (this + 1)' },
      pllq: {
        bits: [11, 10],
        description: 'It is then divided by 2 to this power',
        meanings: { 0: 'unsupported', 1: '÷2', 2: '÷4', 3: '÷8' },
      },
      pllsel: {
        bits: 16,
        description: 'What drives the core clock',
        meanings: { 0: 'ring oscillator', 1: 'PLL path' },
      },
      pllrefsel: {
        bits: 17,
        description: "The PLL path's reference",
        meanings: { 0: 'ring oscillator', 1: 'crystal' },
      },
      pllbypass: { bits: 18, description: 'The reference goes around the PLL, which is off' },
      plllock: { bits: 31, description: 'The PLL has locked', access: 'read-only' },
    },
  },
  plloutdiv: {
    offset: 0x0c,
    description: 'Final divider of the PLL path',
    reset: 0x100,
    fields: {
      plloutdiv: { bits: [5, 0], description: 'Divides by 2 × (this + 1)' },
      plloutdivby1: { bits: 8, description: 'Do not divide' },
    },
  },
  procmoncfg: {
    offset: 0xf0,
    description: 'Process monitor, for factory tests',
    fields: {
      procmon_div_sel: { bits: [4, 0], description: "The monitor's divider" },
      procmon_delay_sel: { bits: [12, 8], description: "The monitor's trim" },
      procmon_en: { bits: 16, description: 'The monitor is on' },
      procmon_sel: { bits: [25, 24], description: 'Which clock is monitored' },
      procmon_nt_en: { bits: 28, description: 'The NAND tree is on' },
    },
  },
} satisfies RegisterTable;

const LOCK_TIME = 100n * MICROSECOND;

/** The oscillators and the PLL, which together set the rate of the core and its peripherals. */
export class Prci implements Peripheral {
  readonly name = 'PRCI';
  readonly description = 'Clocks';
  readonly base = BASE.prci;
  readonly registers: readonly Register[];
  readonly bank: RegisterBank<typeof REGISTERS>;
  /** What the PLL was last asked to lock to. */
  private readonly state: { afterR: number; vco: number; afterQ: number };
  private readonly lockTimer: Timer;

  constructor(
    private readonly simulation: Simulation,
    private readonly ringHertz: number,
    private readonly crystalHertz: number,
  ) {
    const { store, scheduler } = simulation;
    this.bank = new RegisterBank(store, this.name, REGISTERS);
    this.registers = this.bank.all;
    this.state = store.keep('PLL', { afterR: 0, vco: 0, afterQ: 0 });
    this.lockTimer = scheduler.timer('PLL lock', () => this.update());
    const afterWrite = (): void => {
      const before = inHertz(scheduler.coreRate);
      this.update();
      // A write that leaves a bad clock as it was is not the one to blame.
      if (inHertz(scheduler.coreRate) !== before) this.check();
    };
    for (const register of this.registers) register.behave({ afterWrite });
  }

  get settings(): ClockSettings {
    const { hfrosccfg, hfxosccfg, pllcfg, plloutdiv } = this.bank.named;
    return {
      ring: {
        enabled: hfrosccfg.is('hfroscen'),
        nominalHertz: this.ringHertz,
        trim: hfrosccfg.get('hfrosctrim'),
        divisor: hfrosccfg.get('hfroscdiv') + 1,
      },
      crystalHertz: hfxosccfg.is('hfxoscen') ? this.crystalHertz : 0,
      referenceIsCrystal: pllcfg.is('pllrefsel'),
      r: pllcfg.get('pllr') + 1,
      f: 2 * (pllcfg.get('pllf') + 1),
      q: 1 << pllcfg.get('pllq'),
      bypass: pllcfg.is('pllbypass'),
      finalDivisor: plloutdiv.is('plloutdivby1') ? 1 : 2 * (plloutdiv.get('plloutdiv') + 1),
      selectPll: pllcfg.is('pllsel'),
    };
  }

  get rates(): ClockRates {
    return clockRates(this.settings);
  }

  summarize({ hfclk }: ClockHertz): Summary {
    const { selectPll, bypass, referenceIsCrystal, r, f, q } = this.settings;
    const reference = referenceIsCrystal ? 'crystal' : 'ring oscillator';
    const throughPll = bypass ? reference : `PLL, from the ${reference}`;
    const pll = `÷${r} ×${f} ÷${q} = ${formatHertz(inHertz(this.rates.afterQ))}`;
    return {
      headline: formatHertz(hfclk),
      facts: {
        'Core clock': formatHertz(hfclk),
        Source: selectPll ? throughPll : 'ring oscillator',
        PLL: bypass ? 'bypassed' : pll,
      },
    };
  }

  reset(): void {
    this.bank.reset(true);
    this.update();
  }

  /** Sets the PLL as a boot loader leaves it, with the wait for its lock already over. */
  preset(pllcfg: number): void {
    this.bank.named.pllcfg.value = pllcfg;
    this.update();
    this.lockTimer.cancel();
    this.update();
  }

  private update(): void {
    const { hfrosccfg, hfxosccfg, pllcfg } = this.bank.named;
    const { rates, state } = this;
    for (const stage of ['afterR', 'vco', 'afterQ'] as const) {
      if (state[stage] !== inHertz(rates[stage])) this.lockTimer.after(LOCK_TIME);
      state[stage] = inHertz(rates[stage]);
    }
    if (state.vco === 0) this.lockTimer.cancel();
    hfrosccfg.set('hfroscrdy', rates.hfrosc.hertz > 0);
    hfxosccfg.set('hfxoscrdy', rates.crystal.hertz > 0);
    pllcfg.set('plllock', pllcfg.is('pllbypass') || (state.vco > 0 && !this.lockTimer.pending));
    this.simulation.scheduler.setCoreRate(rates.hfclk);
  }

  private check(): void {
    const { diagnostics } = this.simulation;
    const { settings, rates } = this;
    if (rates.hfclk.hertz === 0) {
      const usesCrystal = settings.selectPll && settings.referenceIsCrystal;
      diagnostics.report(
        'clock-source-stopped',
        () =>
          `The core clock comes from the ${usesCrystal ? 'crystal' : 'ring'} oscillator, which ` +
          'is not running, so the core has stopped. Switch to a running source before you turn ' +
          'one off.',
      );
    }
    if (!settings.selectPll || settings.bypass) return;
    const broken = brokenLimits(rates).at(0);
    if (broken) {
      diagnostics.report(
        'pll-out-of-range',
        () =>
          `The PLL drives the core with its ${broken.name} at ` +
          `${formatHertz(inHertz(rates[broken.stage]))}, outside ${formatHertz(broken.lowest)} to ` +
          `${formatHertz(broken.highest)}. A real chip may not lock, or may run at another ` +
          `speed. Change pllcfg.${broken.field}.`,
      );
    } else if (settings.q === 1) {
      diagnostics.report(
        'pll-out-of-range',
        () =>
          'The PLL drives the core with pllcfg.pllq at 0, which a real chip does not support. ' +
          'Set it to 1, 2 or 3, to divide by 2, 4 or 8.',
      );
    }
  }
}

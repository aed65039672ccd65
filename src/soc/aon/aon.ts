import type { Clock } from '../../sim/clock';
import { formatDue, formatTicks } from '../../sim/format';
import { type Register, RegisterBank } from '../../sim/register-bank';
import { ALL_BITS, numbered, type RegisterTable } from '../../sim/register-table';
import type { Simulation } from '../../sim/simulation';
import { formatHertz, type Rate, rateOf, scaleRate, STOPPED } from '../../sim/time';
import type { ChipSpec } from '../chips';
import { BASE } from '../memory-map';
import type { ClockConsumer, ClockHertz, Peripheral, Summary } from '../peripheral';
import type { Gateway } from '../plic';
import { Pmu, PmuOutput, WakeCause } from './pmu';
import { Rtc } from './rtc';
import { Watchdog } from './watchdog';
import { KEY } from './write-key';

const REGISTERS = {
  lfrosccfg: {
    offset: 0x70,
    description: 'Low-frequency ring oscillator',
    reset: 0x40100004,
    fields: {
      lfroscdiv: { bits: [5, 0], description: 'The ring is divided by this plus 1' },
      lfrosctrim: { bits: [20, 16], description: 'Speed of the ring' },
      lfroscen: { bits: 30, description: 'The oscillator is on' },
      lfroscrdy: { bits: 31, description: 'The oscillator is running', access: 'read-only' },
    },
  },
  lfclkmux: {
    offset: 0x7c,
    description: 'Source of the low-frequency clock',
    fields: {
      lfextclk_sel: {
        bits: 0,
        description: 'Use the external input, whatever the select pad says',
      },
      lfextclk_mux_status: {
        bits: 31,
        description: 'The external input is in use',
        access: 'read-only',
      },
    },
  },
  ...numbered('backup_', 0, 16, (n) => ({
    offset: 0x80 + 4 * n,
    description: 'Keeps its value through sleep and reset',
    unreset: ALL_BITS,
  })),
} satisfies RegisterTable;

/** Gives 32768 Hz with the divider that reset leaves. */
const RING_HERTZ = 163840;

export type ResetSource = 'power-on' | 'pin' | 'watchdog' | 'debugger';

/** The values of pmucause.resetcause. A debugger's reset leaves it alone. */
const RESET_CAUSES: Partial<Record<ResetSource, number>> = { 'power-on': 0, pin: 1, watchdog: 2 };

export interface LowFrequencyInput {
  /** Zero if the board has no such clock. */
  readonly hertz: number;
  /** Whether the board's select pad chooses it, with no help from the firmware. */
  readonly isSelected: boolean;
}

export interface AonSurroundings {
  readonly external: LowFrequencyInput;
  readonly watchdogGateway: Gateway;
  readonly rtcGateway: Gateway;
  onPmuOutputs(outputs: number, before: number): void;
  beforeReset(source: ResetSource): void;
}

/** The always-on domain: the low-frequency clock, what runs from it, and the chip's resets. */
export class Aon implements Peripheral {
  readonly name = 'AON';
  readonly description = 'Watchdog, RTC, backup and power';
  readonly base = BASE.aon;
  readonly isAlwaysOn = true;
  readonly registers: readonly Register[];
  readonly bank: RegisterBank<typeof REGISTERS>;
  readonly watchdog: Watchdog;
  readonly rtc: Rtc;
  readonly pmu: Pmu;
  private readonly state: { isResetHeld: boolean };

  constructor(
    private readonly simulation: Simulation,
    chip: ChipSpec,
    readonly lfclk: Clock,
    private readonly surroundings: AonSurroundings,
  ) {
    this.bank = new RegisterBank(simulation.store, this.name, REGISTERS);
    this.state = simulation.store.keep(this.name, { isResetHeld: false });
    const bite = (): void => this.reset('watchdog');
    this.watchdog = new Watchdog(simulation, lfclk, surroundings.watchdogGateway, bite);
    this.rtc = new Rtc(simulation, lfclk, surroundings.rtcGateway, () => this.pmu.poll());
    this.pmu = new Pmu(simulation, chip, lfclk, {
      rtcAlarm: () => this.rtc.alarm,
      onOutputs: (outputs, before) => {
        this.watchdog.setCoreAwake(!(outputs & PmuOutput.CoreReset));
        surroundings.onPmuOutputs(outputs, before);
      },
    });
    this.registers = [this.watchdog, this.rtc, this, this.pmu]
      .flatMap(({ bank }) => bank.all)
      .filter(({ name }) => !chip.absentRegisters.includes(name));

    for (const register of this.registers) {
      if (!register.readsPlainly) register.behave({ steadyFor: lfclk.cyclesToNextTick });
    }

    const { lfrosccfg, lfclkmux } = this.bank.named;
    const afterWrite = (): void => {
      this.selectClock();
      if (lfclk.rate.hertz === 0) this.reportStoppedClock();
    };
    lfrosccfg.behave({ afterWrite });
    lfclkmux.behave({ afterWrite });
  }

  get ringRate(): Rate {
    const { lfrosccfg } = this.bank.named;
    const divisor = lfrosccfg.get('lfroscdiv') + 1;
    return lfrosccfg.is('lfroscen') ? scaleRate(rateOf(RING_HERTZ), 1, divisor) : STOPPED;
  }

  get externalRate(): Rate {
    return rateOf(this.surroundings.external.hertz);
  }

  get usesExternalClock(): boolean {
    return this.surroundings.external.isSelected || this.bank.named.lfclkmux.is('lfextclk_sel');
  }

  /** Whether it is on its way to resetting the chip, putting it to sleep or waking it. */
  get isBusy(): boolean {
    const { pmu, rtc, watchdog } = this;
    if (this.lfclk.rate.hertz === 0) return false;
    if (watchdog.ticksToBite < Infinity || pmu.isRunningProgram) return true;
    return (
      pmu.isAsleep && ((pmu.wakesOn(WakeCause.Rtc) && rtc.isCounting) || pmu.isWakePinSettling)
    );
  }

  get awaitsWakePin(): boolean {
    return this.lfclk.rate.hertz > 0 && this.pmu.isAsleep && this.pmu.wakesOn(WakeCause.Pin);
  }

  summarize({ lfclk }: ClockHertz): Summary {
    const { watchdog, rtc } = this;
    const bite = formatDue(watchdog.ticksToBite, lfclk);
    const alarm = rtc.isCounting ? formatDue(rtc.ticksToAlarm, lfclk) : 'never';
    const headlines = [`Watchdog bites ${bite}`, `RTC alarm ${alarm}`];
    return {
      headline: headlines[[bite, alarm].findIndex((due) => due !== 'never')],
      facts: {
        Clock: formatHertz(lfclk),
        'Watchdog bites': bite,
        'RTC time': rtc.isCounting ? formatTicks(rtc.count, lfclk) : 'stopped',
        'RTC alarm': alarm,
      },
    };
  }

  clockConsumers(): ClockConsumer[] {
    return [this.rtc.clockConsumer, this.watchdog.clockConsumer];
  }

  /** Gives the key that one write to this register needs, if any. It is for writes that are not the firmware's. */
  unlock(register: Register): void {
    const { watchdog, pmu } = this;
    if (watchdog.bank.all.includes(register)) watchdog.bank.named.wdogkey.write(KEY, ALL_BITS);
    if (pmu.bank.all.includes(register)) pmu.bank.named.pmukey.write(KEY, ALL_BITS);
  }

  reset(source: ResetSource): void {
    this.applyReset(source);
    if (!this.state.isResetHeld) this.pmu.start(true);
  }

  /** No other reset ends this one. */
  holdInReset(source: ResetSource): void {
    this.state.isResetHeld = true;
    this.applyReset(source);
  }

  releaseFromReset(): void {
    this.state.isResetHeld = false;
    this.pmu.start(true);
  }

  private applyReset(source: ResetSource): void {
    const powerLost = source === 'power-on';
    this.surroundings.beforeReset(source);
    this.bank.reset(powerLost);
    this.selectClock();
    this.pmu.holdInReset(powerLost);
    this.watchdog.reset(powerLost);
    this.rtc.reset(powerLost);
    const cause = RESET_CAUSES[source];
    if (cause !== undefined) this.pmu.bank.named.pmucause.set('resetcause', cause);
  }

  private selectClock(): void {
    const { lfrosccfg, lfclkmux } = this.bank.named;
    lfrosccfg.set('lfroscrdy', lfrosccfg.is('lfroscen'));
    lfclkmux.set('lfextclk_mux_status', this.usesExternalClock);
    this.lfclk.setRate(this.usesExternalClock ? this.externalRate : this.ringRate);
  }

  private reportStoppedClock(): void {
    const [source, fix] = this.usesExternalClock
      ? ['the external input, which this board does not drive', 'Clear lfclkmux.lfextclk_sel']
      : ['the ring oscillator, which is now off', 'Leave lfrosccfg.lfroscen set'];
    this.simulation.diagnostics.report(
      'clock-source-stopped',
      () =>
        `The low-frequency clock comes from ${source}, so mtime, the RTC and the watchdog have ` +
        `stopped. ${fix}.`,
    );
  }
}

import { type Register, RegisterBank } from '../../sim/register-bank';
import type { RegisterTable } from '../../sim/register-table';
import type { Stopwatch, Timer } from '../../sim/scheduler';
import type { Simulation } from '../../sim/simulation';
import type { Gpio } from '../gpio';
import { armsWhileEnabled, CLEAR_THE_CONDITION, whileCounting } from '../interrupt-traits';
import { BASE } from '../memory-map';
import type { ClockConsumer, ClockHertz, Peripheral, Summary } from '../peripheral';
import type { PinFunction } from '../pin-function';
import type { Gateway } from '../plic';
import {
  advance,
  clocksOnlyCounting,
  COMPARATORS,
  countAfter,
  cyclesToChange,
  isCounting,
  outputsOf,
  type PwmSettings,
  type PwmState,
  restarts,
  scaledCount,
} from './pwm-counter';
import { pwmRegisters } from './pwm-registers';
import { periodOf, summarizePwm } from './pwm-summary';

const PENDING_SHIFT = 28;

interface Known {
  readonly settings: PwmSettings;
  readonly state: PwmState;
  readonly generation: number;
  elapsed: number;
  /** Only the count moves until this many cycles have elapsed. Firmware that polls it looks often. */
  quietUntil: number;
}

/** A counter with four comparators. It has events only for edges that a pad or the PLIC waits for. */
export class Pwm implements Peripheral {
  readonly name: string;
  readonly description: string;
  readonly base: number;
  readonly registers: readonly Register[];
  readonly outputs: readonly PinFunction[];

  private readonly width: number;
  private readonly bank: RegisterBank<RegisterTable>;
  private readonly configuration: Register;
  readonly compare: Register[];
  /** The state at the last write, when the stopwatch started. */
  private readonly written: PwmState;
  private readonly stopwatch: Stopwatch;
  private readonly timer: Timer;
  /** The state as last worked out, so that the next look has less to do. */
  private known: Known | undefined;

  constructor(
    private readonly simulation: Simulation,
    index: number,
    gpio: Gpio,
    private readonly gateways: readonly Gateway[],
  ) {
    const { store, scheduler } = simulation;
    const name = (this.name = `PWM${index}`);
    this.width = index === 0 ? 8 : 16;
    this.description = `${this.width}-bit pulse-width modulator`;
    this.base = BASE.pwm[index];
    this.bank = new RegisterBank(store, name, pwmRegisters(this.width));
    this.registers = this.bank.all;
    this.configuration = this.bank.named.pwmcfg;
    this.compare = this.bank.series('pwmcmp');
    this.written = store.keep(name, { count: 0, pending: 0, hold: false, oneShot: false });
    this.stopwatch = scheduler.stopwatch(() => this.change(() => undefined));
    this.timer = scheduler.timer(name, () => this.onEdge());
    this.outputs = gateways.map((_, n) => gpio.signal(`${name}.${n}`));

    const armedBy = [armsWhileEnabled(this.configuration, gateways)];
    for (let n = 0; n < COMPARATORS; n++) {
      this.outputs[n].behaviour = {
        output: () => ((outputsOf(this.settings, this.state.pending) >>> n) & 1) !== 0,
        onRouting: () => this.plan(),
        isRunning: () => this.isCounting,
      };
      gateways[n].driver = {
        isHigh: () => ((this.state.pending >>> n) & 1) !== 0,
        isEnabled: () => this.isCounting,
        traits: {
          enable: whileCounting(`${name}.pwmcfg`),
          armedBy,
          comparator: this.compare[n],
          howToClear: CLEAR_THE_CONDITION,
          risesWithTime: () => true,
        },
        onListening: () => this.plan(),
      };
    }
    this.addBehaviours();
  }

  get settings(): PwmSettings {
    return this.present().settings;
  }

  get state(): Readonly<PwmState> {
    return this.present().state;
  }

  get isCounting(): boolean {
    return isCounting(this.settings, this.state);
  }

  summarize({ hfclk }: ClockHertz): Summary {
    return summarizePwm(this.settings, this.state, this.outputs, hfclk);
  }

  clockConsumers(): ClockConsumer[] {
    const { name, isCounting: isOn } = this;
    const divisor = periodOf(this.settings);
    const control = { register: 'pwmcfg', field: 'pwmscale' };
    return [{ name, clock: 'hfclk', divisor, isOn, setting: `period, ÷ ${divisor}`, control }];
  }

  reset(): void {
    this.change((state) => {
      this.bank.reset(true);
      Object.assign(state, { count: 0, pending: 0, hold: false, oneShot: false });
    });
  }

  private addBehaviours(): void {
    const { pwmcount, pwms } = this.bank.named;
    const pwmcfg = this.configuration;
    pwmcfg.behave({
      steadyFor: () => cyclesToChange(this.settings, this.state),
      peek: () => {
        const { pending, oneShot } = this.state;
        const stored = pwmcfg.with('pwmenoneshot', oneShot);
        return (stored & ~(15 << PENDING_SHIFT)) | (pending << PENDING_SHIFT);
      },
      write: (value, lanes) => {
        pwmcfg.value = pwmcfg.peek();
        this.change((state) => {
          pwmcfg.store(value, lanes);
          state.pending = pwmcfg.value >>> PENDING_SHIFT;
          state.oneShot = pwmcfg.is('pwmenoneshot');
        });
        this.checkScale();
      },
    });
    pwmcount.behave({
      peek: () => this.state.count,
      write: (value, lanes) => {
        if (restarts(this.settings, this.state)) return;
        this.change((state) => {
          pwmcount.value = state.count;
          pwmcount.store(value, lanes);
          state.count = pwmcount.value;
        });
      },
    });
    pwms.behave({ peek: () => scaledCount(this.settings, this.state.count) });
    for (const register of this.compare) {
      register.behave({ write: (value, lanes) => this.change(() => register.store(value, lanes)) });
    }
  }

  private present(): { settings: PwmSettings; state: PwmState } {
    const { generation } = this.simulation.scheduler;
    const { elapsed } = this.stopwatch;
    if (this.known?.generation !== generation || this.known.elapsed > elapsed) {
      this.known = {
        settings: this.readSettings(),
        state: { ...this.written },
        elapsed: 0,
        quietUntil: 0,
        generation,
      };
    }
    const { known } = this;
    const { settings, state } = known;
    if (elapsed <= known.quietUntil) {
      state.count = countAfter(settings, state.count, elapsed - known.elapsed);
    } else {
      advance(settings, state, elapsed - known.elapsed);
      known.quietUntil = elapsed + clocksOnlyCounting(settings, state);
    }
    known.elapsed = elapsed;
    return known;
  }

  private readSettings(): PwmSettings {
    const { configuration } = this;
    return {
      width: this.width,
      scale: configuration.get('pwmscale'),
      sticky: configuration.is('pwmsticky'),
      zeroOnCompare: configuration.is('pwmzerocmp'),
      deglitch: configuration.is('pwmdeglitch'),
      always: configuration.is('pwmenalways'),
      compare: this.compare.map(({ value }) => value),
      centred: (configuration.value >>> 16) & 15,
      inverted: (configuration.value >>> 20) & 15,
      ganged: (configuration.value >>> 24) & 15,
    };
  }

  private change(apply: (state: PwmState) => void): void {
    apply(Object.assign(this.written, this.state));
    this.stopwatch.restart();
    this.known = undefined;
    this.announce();
  }

  private onEdge(): void {
    // A match that a write makes shows at the next clock, and is as slow to reach the core.
    if (this.stopwatch.elapsed === 1) for (const gateway of this.gateways) gateway.updateAsStore();
    this.announce();
  }

  private announce(): void {
    for (const gateway of this.gateways) gateway.update();
    for (const output of this.outputs) output.changed();
    this.plan();
  }

  private plan(): void {
    let watched = 0;
    for (let n = 0; n < COMPARATORS; n++) {
      if (this.gateways[n].isListening) watched |= 1 << n;
      if (!this.outputs[n].isWatched) continue;
      watched |= 1 << n;
      if ((this.settings.ganged >>> n) & 1) watched |= 1 << ((n + 1) % COMPARATORS);
    }
    if (watched === 0) return this.timer.cancel();
    // An edge that is due in this very cycle must still be announced.
    if (this.timer.isDue) return;
    this.timer.afterCycles(advance(this.settings, { ...this.state }, Infinity, watched));
  }

  private checkScale(): void {
    const { width, scale } = this.settings;
    if (width > 8 || scale < 8 || !this.isCounting) return;
    this.simulation.diagnostics.report(
      'pwm-scale-too-large',
      () =>
        `${this.name} counts with pwmscale at ${scale}, but a flaw in its design restarts the ` +
        'count too early from 8 up, so its outputs never change. Use a scale up to 7, or PWM1 or PWM2.',
    );
  }
}

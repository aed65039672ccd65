import type { Clock, TickTimer } from '../../sim/clock';
import { RegisterBank } from '../../sim/register-bank';
import { ALL_BITS, type RegisterTable } from '../../sim/register-table';
import type { Simulation } from '../../sim/simulation';
import { WideCounter } from '../../sim/wide-counter';
import { armsWhenWritten, CLEAR_THE_CONDITION, whileCounting } from '../interrupt-traits';
import type { ClockConsumer } from '../peripheral';
import type { Gateway } from '../plic';

const REGISTERS = {
  rtccfg: {
    offset: 0x40,
    description: 'Real-time clock settings',
    unreset: 0xf,
    fields: {
      rtcscale: { bits: [3, 0], description: 'rtcs is the count divided by 2 to this power' },
      rtcenalways: { bits: 12, description: 'The clock is counting' },
      rtcip0: { bits: 28, description: 'rtcs is at least rtccmp0', access: 'read-only' },
    },
  },
  rtccountlo: { offset: 0x48, description: 'Low-frequency ticks, low word', unreset: ALL_BITS },
  rtccounthi: {
    offset: 0x4c,
    description: 'Bits 47 to 32 of the count',
    mask: 0xffff,
    unreset: 0xffff,
  },
  rtcs: { offset: 0x50, description: 'The scaled count', access: 'read-only' },
  rtccmp0: {
    offset: 0x60,
    description: 'The alarm, in the units of rtcs',
    unreset: ALL_BITS,
    atPowerOn: ALL_BITS,
  },
} satisfies RegisterTable;

const WORD = 2 ** 32;

export class Rtc {
  readonly bank: RegisterBank<typeof REGISTERS>;
  private readonly counter: WideCounter;
  private readonly timer: TickTimer;

  constructor(
    { store }: Simulation,
    lfclk: Clock,
    private readonly gateway: Gateway,
    private readonly onAlarmChange: () => void,
  ) {
    this.bank = new RegisterBank(store, 'RTC', REGISTERS);
    const { rtccfg, rtccountlo, rtccounthi, rtcs, rtccmp0 } = this.bank.named;
    const ticks = (): number => (this.isCounting ? lfclk.ticks : 0);
    this.counter = new WideCounter(store, 'RTC', rtccountlo, rtccounthi, ticks);
    this.timer = lfclk.timer('RTC', () => this.update());
    rtcs.behave({ peek: () => Math.floor(this.position / this.step) });
    rtccfg.behave({ write: (value, lanes) => this.change(() => rtccfg.store(value, lanes)) });
    for (const register of this.bank.all) register.behave({ afterWrite: () => this.update() });
    gateway.driver = {
      isHigh: () => this.alarm,
      isEnabled: () => this.isCounting,
      traits: {
        enable: whileCounting('AON.rtccfg'),
        armedBy: [armsWhenWritten(rtccmp0, gateway)],
        howToClear: CLEAR_THE_CONDITION,
        risesWithTime: () => lfclk.rate.hertz > 0,
      },
    };
  }

  get isCounting(): boolean {
    return this.bank.named.rtccfg.is('rtcenalways');
  }

  get count(): number {
    const { rtccountlo, rtccounthi } = this.bank.named;
    return rtccounthi.peek() * WORD + (rtccountlo.peek() >>> 0);
  }

  get alarm(): boolean {
    return this.bank.named.rtccfg.is('rtcip0');
  }

  /** Zero or less while the alarm is on. */
  get ticksToAlarm(): number {
    return (this.bank.named.rtccmp0.value >>> 0) * this.step - this.position;
  }

  get clockConsumer(): ClockConsumer {
    const divisor = this.step;
    return {
      name: 'RTC',
      clock: 'lfclk',
      divisor,
      isOn: this.isCounting,
      setting: `rtcs, ÷ ${divisor}`,
      control: { register: 'rtccfg', field: 'rtcscale' },
    };
  }

  reset(powerLost: boolean): void {
    this.change(() => this.bank.reset(powerLost));
    this.update();
  }

  private get step(): number {
    return 2 ** this.bank.named.rtccfg.get('rtcscale');
  }

  /** The ticks since rtcs was last zero. */
  private get position(): number {
    return this.count % (WORD * this.step);
  }

  private change(apply: () => void): void {
    this.counter.settle();
    apply();
    this.counter.restart();
  }

  private update(): void {
    const ticks = this.ticksToAlarm;
    const ticksToChange = ticks > 0 ? ticks : WORD * this.step - this.position;
    this.bank.named.rtccfg.set('rtcip0', ticks <= 0);
    this.timer.afterTicks(this.isCounting ? ticksToChange : Infinity);
    this.gateway.update();
    this.onAlarmChange();
  }
}

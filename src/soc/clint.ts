import { InterruptLine } from '../cpu/causes';
import type { Hart } from '../cpu/hart';
import { type Clock, NEVER, type TickTimer } from '../sim/clock';
import { formatDue, formatTicks } from '../sim/format';
import { type Register, RegisterBank } from '../sim/register-bank';
import { ALL_BITS, type RegisterTable } from '../sim/register-table';
import type { Simulation } from '../sim/simulation';
import { WideCounter } from '../sim/wide-counter';
import { BASE } from './memory-map';
import type { ClockConsumer, ClockHertz, Peripheral, Summary } from './peripheral';

const REGISTERS = {
  msip: {
    offset: 0x0000,
    description: 'Software interrupt',
    fields: { msip: { bits: 0, description: 'The software interrupt is pending' } },
  },
  mtimecmp: {
    offset: 0x4000,
    description: 'The timer interrupt is pending from this time on; low word',
    unreset: ALL_BITS,
    // The high word stays zero, for firmware that sets only this one.
    atPowerOn: ALL_BITS,
  },
  mtimecmph: { offset: 0x4004, description: 'High word of mtimecmp', unreset: ALL_BITS },
  mtime: { offset: 0xbff8, description: 'Ticks of the low-frequency clock; low word' },
  mtimeh: { offset: 0xbffc, description: 'High word of mtime' },
} satisfies RegisterTable;

const WORD = 2 ** 32;

/** The core's own timer and software interrupts. */
export class Clint implements Peripheral {
  readonly name = 'CLINT';
  readonly description = 'Timer and software interrupts';
  readonly base = BASE.clint;
  readonly size = 0x10000;
  readonly registers: readonly Register[];
  readonly bank: RegisterBank<typeof REGISTERS>;
  private readonly time: WideCounter;
  private readonly timer: TickTimer;

  constructor(
    { store }: Simulation,
    private readonly lfclk: Clock,
    private readonly hart: Hart,
  ) {
    this.bank = new RegisterBank(store, this.name, REGISTERS);
    this.registers = this.bank.all;
    const { msip, mtime, mtimeh } = this.bank.named;
    const afterWrite = (): void => this.update();
    this.time = new WideCounter(store, 'mtime', mtime, mtimeh, () => lfclk.ticks);
    this.timer = lfclk.timer('mtimecmp', afterWrite);
    for (const register of this.registers) register.behave({ afterWrite });
    msip.behave({ afterWrite: () => this.updateSoftware() });
    mtime.behave({ steadyFor: lfclk.cyclesToNextTick });
    mtimeh.behave({ steadyFor: () => lfclk.cyclesToPass(WORD - (mtime.peek() >>> 0)) });
  }

  /** Zero or less while the timer interrupt is pending. */
  get ticksToInterrupt(): number {
    const { mtimecmp, mtimecmph } = this.bank.named;
    return this.ticksUntil(mtimecmph.value >>> 0, mtimecmp.value >>> 0);
  }

  /** Whether the timer will end the core's `wfi`. */
  get isBusy(): boolean {
    const { activity, csrs } = this.hart;
    const isAwaited = activity === 'waiting' && (csrs.mie.value & InterruptLine.Timer) !== 0;
    const { mtimecmp, mtimecmph } = this.bank.named;
    // As power-on leaves it, it is no alarm, though it would match after 36 hours.
    const isAsAtPowerOn = mtimecmp.value === (ALL_BITS | 0) && mtimecmph.value === 0;
    const isSet = !isAsAtPowerOn || this.ticksToInterrupt < WORD / 2;
    return isAwaited && isSet && this.lfclk.rate.hertz > 0 && this.ticksToInterrupt < NEVER;
  }

  summarize({ lfclk }: ClockHertz): Summary {
    const ticks = this.ticksToInterrupt;
    const due = ticks <= 0 ? 'pending' : formatDue(ticks, lfclk);
    return {
      headline: this.hart.csrs.mie.is('mtie') ? `Timer interrupt ${due}` : undefined,
      facts: { Time: formatTicks(-this.ticksUntil(0, 0), lfclk), 'Timer interrupt': due },
    };
  }

  clockConsumers(): ClockConsumer[] {
    const [setting, control] = ["the core's timer", { register: 'mtime' }];
    return [{ name: 'mtime', clock: 'lfclk', divisor: 1, isOn: true, setting, control }];
  }

  reset(powerLost: boolean): void {
    this.bank.reset(powerLost);
    this.time.restart();
    this.updateSoftware();
    this.update();
  }

  private update(): void {
    const ticks = this.ticksToInterrupt;
    this.timer.afterTicks(ticks > 0 ? ticks : this.ticksUntil(WORD, 0));
    this.hart.lines.set(InterruptLine.Timer, ticks <= 0);
  }

  private updateSoftware(): void {
    this.hart.lines.set(InterruptLine.Software, this.bank.named.msip.value !== 0);
  }

  // Subtracting by halves keeps a small difference exact in a double.
  private ticksUntil(high: number, low: number): number {
    const { mtime, mtimeh } = this.bank.named;
    return (high - (mtimeh.peek() >>> 0)) * WORD + (low - (mtime.peek() >>> 0));
  }
}

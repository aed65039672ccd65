import type { Clock, TickTimer } from '../../sim/clock';
import type { Handlers } from '../../sim/observers';
import { type Register, RegisterBank } from '../../sim/register-bank';
import type { RegisterTable } from '../../sim/register-table';
import type { Simulation } from '../../sim/simulation';
import { armsWhenWritten, CLEAR_THE_CONDITION, whileCounting } from '../interrupt-traits';
import type { ClockConsumer } from '../peripheral';
import type { Gateway } from '../plic';
import { WriteKey } from './write-key';

const REGISTERS = {
  wdogcfg: {
    offset: 0x00,
    description: 'Watchdog settings',
    unreset: 0x1000020f,
    fields: {
      wdogscale: { bits: [3, 0], description: 'wdogs is the count divided by 2 to this power' },
      wdogrsten: { bits: 8, description: 'A match resets the chip' },
      wdogzerocmp: { bits: 9, description: 'A match restarts the count' },
      wdogenalways: { bits: 12, description: 'Count always' },
      wdogcoreawake: { bits: 13, description: 'Count unless the chip is asleep' },
      wdogip0: { bits: 28, description: 'A match has happened' },
    },
  },
  wdogcount: {
    offset: 0x08,
    description: 'Low-frequency ticks since the last feed',
    mask: 0x7fffffff,
    unreset: 0x7fffffff,
  },
  wdogs: { offset: 0x10, description: 'The scaled count', access: 'read-only', mask: 0xffff },
  wdogfeed: { offset: 0x18, description: 'Write 0x0D09F00D to feed', access: 'write-only' },
  wdogkey: { offset: 0x1c, description: 'Write 0x0051F15E before each write; reads 1 if unlocked' },
  wdogcmp0: {
    offset: 0x20,
    description: 'It is a match while wdogs is at least this',
    mask: 0xffff,
    unreset: 0xffff,
    atPowerOn: 0xffff,
  },
} satisfies RegisterTable;

const FOOD = 0x0d09f00d;
const COUNT_RANGE = 2 ** 31;

export interface WatchdogEvents {
  /** A good feed, or another write that the key let through. */
  afterWatchdogWrite?(register: Register): void;
}

export class Watchdog {
  readonly bank: RegisterBank<typeof REGISTERS>;
  readonly events: Handlers<WatchdogEvents> = { afterWatchdogWrite: undefined };
  /** `origin` is the tick at which wdogcount's stored value was true. */
  private readonly state: { origin: number; coreIsAwake: boolean };
  private readonly timer: TickTimer;

  constructor(
    { store, diagnostics }: Simulation,
    private readonly lfclk: Clock,
    private readonly gateway: Gateway,
    onBite: () => void,
  ) {
    this.bank = new RegisterBank(store, 'watchdog', REGISTERS);
    this.state = store.keep('watchdog', { origin: 0, coreIsAwake: false });
    const { wdogcfg, wdogcount, wdogs, wdogfeed, wdogkey, wdogcmp0 } = this.bank.named;
    this.timer = lfclk.timer('watchdog', () => {
      this.update();
      if (this.ticksToBite === 0) onBite();
    });

    wdogcount.behave({ peek: () => this.count });
    wdogs.behave({ peek: () => (this.count >>> wdogcfg.get('wdogscale')) & 0xffff });
    const key = new WriteKey(wdogkey, diagnostics);
    key.guard(wdogs);
    key.guard(wdogfeed, (value) => {
      if (value !== FOOD) return;
      this.change(() => (wdogcount.value = 0));
      this.events.afterWatchdogWrite?.(wdogfeed);
    });
    for (const register of [wdogcfg, wdogcount, wdogcmp0]) {
      key.guard(register, (value, lanes) => {
        this.change(() => register.store(value, lanes));
        this.events.afterWatchdogWrite?.(register);
      });
    }
    gateway.driver = {
      isHigh: () => wdogcfg.is('wdogip0'),
      isEnabled: () => this.isCounting,
      traits: {
        enable: whileCounting('AON.wdogcfg'),
        armedBy: [armsWhenWritten(wdogcmp0, gateway)],
        howToClear: CLEAR_THE_CONDITION,
        risesWithTime: () => lfclk.rate.hertz > 0,
      },
    };
  }

  get isCounting(): boolean {
    const { wdogcfg } = this.bank.named;
    return wdogcfg.is('wdogenalways') || (wdogcfg.is('wdogcoreawake') && this.state.coreIsAwake);
  }

  /** Infinity if it will not reset the chip as things stand. */
  get ticksToBite(): number {
    return this.bank.named.wdogcfg.is('wdogrsten') ? this.ticksToMatch(this.count) : Infinity;
  }

  get clockConsumer(): ClockConsumer {
    const divisor = 2 ** this.bank.named.wdogcfg.get('wdogscale');
    return {
      name: 'Watchdog',
      clock: 'lfclk',
      divisor,
      isOn: this.isCounting,
      setting: `wdogs, ÷ ${divisor}`,
      control: { register: 'wdogcfg', field: 'wdogscale' },
    };
  }

  setCoreAwake(isAwake: boolean): void {
    this.change(() => (this.state.coreIsAwake = isAwake));
  }

  reset(powerLost: boolean): void {
    this.change(() => this.bank.reset(powerLost));
  }

  private get count(): number {
    const { wdogcfg, wdogcount } = this.bank.named;
    const elapsed = this.lfclk.ticks - this.state.origin;
    const start = wdogcount.value;
    const restartsAfter = wdogcfg.is('wdogzerocmp') ? this.ticksToMatch(start) + 1 : Infinity;
    if (!this.isCounting) return elapsed < restartsAfter ? start : 0;
    if (elapsed < restartsAfter) return (start + elapsed) % COUNT_RANGE;
    return (elapsed - restartsAfter) % (this.ticksToMatch(0) + 1);
  }

  private ticksToMatch(count: number): number {
    const { wdogcfg, wdogcmp0 } = this.bank.named;
    const step = 2 ** wdogcfg.get('wdogscale');
    const ticks = wdogcmp0.value * step - (count % (0x10000 * step));
    return ticks <= 0 ? 0 : this.isCounting ? ticks : Infinity;
  }

  private change(apply: () => void): void {
    const { wdogcount } = this.bank.named;
    wdogcount.value = this.count;
    this.state.origin = this.lfclk.ticks;
    const wasMatching = this.ticksToMatch(wdogcount.value) === 0;
    apply();
    this.update(wasMatching);
  }

  /**
   * Under zerocmp a match lasts one tick. On the chip a write takes longer than that to get here,
   * so a handler can always clear the flag.
   */
  private update(wasMatching = false): void {
    const { wdogcfg } = this.bank.named;
    const ticks = this.ticksToMatch(this.count);
    const isOver = wasMatching && wdogcfg.is('wdogzerocmp') && this.ticksToMatch(0) > 0;
    if (ticks === 0 && !isOver) wdogcfg.set('wdogip0', 1);
    const next = wdogcfg.is('wdogip0') ? Infinity : Math.max(ticks, 1);
    this.timer.afterTicks(Math.min(next, this.ticksToBite));
    this.gateway.update();
  }
}

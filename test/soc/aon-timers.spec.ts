import assert from 'node:assert/strict';
import fc from 'fast-check';
import { AON, Bench, KEY } from '../support/registers';
import { GatewayModel } from './gateway-model';

const [RSTEN, ZEROCMP, ALWAYS, COREAWAKE, IP] = [8, 9, 12, 13, 28].map((bit) => 1 << bit);
const FOOD = 0x0d09f00d;
const WAKE_TICKS = 258;

interface TimerModel {
  gateway: GatewayModel;
  /** While this holds, no firmware could reach the registers. */
  readonly isInReset?: boolean;
  write(offset: number, value: number): void;
  tick(): void;
  /** Applies what follows from the registers without a clock. */
  settle(): void;
  registers(): Record<number, number>;
}

class WatchdogModel implements TimerModel {
  gateway = new GatewayModel();
  private cfg = 0;
  private count = 0;
  private compare = 0xffff;
  private isUnlocked = false;
  private cause = 0;
  private resetTicks = 0;
  private wasMatching = false;

  get isInReset(): boolean {
    return this.resetTicks > 0;
  }

  write(offset: number, value: number): void {
    const wasUnlocked = this.isUnlocked;
    this.isUnlocked = offset === 0x1c && value === KEY;
    if (!wasUnlocked) return;
    this.wasMatching = this.matches;
    if (offset === 0x00) this.cfg = value & (15 | RSTEN | ZEROCMP | ALWAYS | COREAWAKE | IP);
    if (offset === 0x08) this.count = value & 0x7fffffff;
    if (offset === 0x18 && value === FOOD) this.count = 0;
    if (offset === 0x20) this.compare = value & 0xffff;
  }

  tick(): void {
    this.wasMatching = false;
    if (this.matches && this.cfg & ZEROCMP) this.count = 0;
    else if (this.cfg & (ALWAYS | COREAWAKE)) this.count = (this.count + 1) & 0x7fffffff;
    if (this.isInReset) this.resetTicks--;
  }

  settle(): void {
    const isOver =
      this.wasMatching && (this.cfg & (ZEROCMP | RSTEN)) === ZEROCMP && this.compare > 0;
    if (this.matches && !isOver) this.cfg |= IP;
    if (this.matches && this.cfg & RSTEN) {
      this.cfg &= ~(RSTEN | ALWAYS | COREAWAKE);
      this.isUnlocked = false;
      this.cause = 0x200;
      this.resetTicks = WAKE_TICKS;
      this.gateway = new GatewayModel();
    }
    this.gateway.see((this.cfg & IP) !== 0);
  }

  registers(): Record<number, number> {
    const { cfg, count, scaled, compare, cause } = this;
    const key = Number(this.isUnlocked);
    return { 0: cfg, 8: count, 0x10: scaled, 0x18: 0, 0x1c: key, 0x20: compare, 0x144: cause };
  }

  private get scaled(): number {
    return (this.count >>> (this.cfg & 15)) & 0xffff;
  }

  private get matches(): boolean {
    return this.scaled >= this.compare;
  }
}

class RtcModel implements TimerModel {
  gateway = new GatewayModel();
  private cfg = 0;
  private low = 0;
  private high = 0;
  private compare = 0xffffffff;

  write(offset: number, value: number): void {
    if (offset === 0x40) this.cfg = value & (15 | ALWAYS);
    if (offset === 0x48) this.low = value >>> 0;
    if (offset === 0x4c) this.high = value & 0xffff;
    if (offset === 0x60) this.compare = value >>> 0;
  }

  tick(): void {
    if (!(this.cfg & ALWAYS)) return;
    this.low = (this.low + 1) >>> 0;
    if (this.low === 0) this.high = (this.high + 1) & 0xffff;
  }

  settle(): void {
    this.gateway.see(this.scaled >= this.compare);
  }

  registers(): Record<number, number> {
    const { low, high, scaled, compare } = this;
    const cfg = this.cfg | (scaled >= compare ? IP : 0);
    return { 0x40: cfg, 0x48: low, 0x4c: high, 0x50: scaled, 0x60: compare };
  }

  private get scaled(): number {
    return Math.floor((this.high * 2 ** 32 + this.low) / 2 ** (this.cfg & 15)) % 2 ** 32;
  }
}

type Write = [offset: number, value: number];

function checkAgainst(create: () => TimerModel, source: number, writes: fc.Arbitrary<Write[]>) {
  const bench = new Bench();
  const start = bench.machine.snapshot();
  const action = fc.oneof(
    { arbitrary: writes, weight: 4 },
    fc.constantFrom<'claim' | 'serve'>('claim', 'serve', 'serve'),
  );
  const steps = fc.array(fc.tuple(action, fc.oneof(fc.nat(2), fc.nat(30), fc.nat(400))), {
    minLength: 10,
    maxLength: 40,
  });
  const property = fc.property(steps, (steps) => {
    bench.machine.restore(start);
    const model = create();
    model.settle();
    for (const [action, wait] of steps) {
      if (typeof action === 'string') {
        assert.equal(bench.claim(source), model.gateway.isPending ? source : 0);
        model.gateway.claim();
        if (action === 'serve') bench.complete(source);
        if (action === 'serve') model.gateway.complete();
      } else {
        for (const [offset, value] of action) {
          bench.write(AON + offset, value);
          model.write(offset, value);
        }
      }
      model.settle();
      let ticks = 0;
      for (; ticks < wait || model.isInReset; ticks++) {
        model.tick();
        model.settle();
      }
      bench.passTicks(ticks);
      for (const [offset, value] of Object.entries(model.registers())) {
        assert.equal(bench.read(AON + Number(offset)), value, `offset ${offset}`);
      }
      assert.equal(bench.isPending(source), model.gateway.isPending);
    }
  });
  fc.assert(property, { seed: source, numRuns: 300 });
}

describe('the always-on timers', () => {
  const scale = fc.oneof(fc.nat(2), fc.nat(15));
  const bits = fc.noBias(fc.integer());
  const below = (...limits: number[]) =>
    fc.tuple(fc.constantFrom(...limits), fc.nat(80)).map(([limit, gap]) => limit - 1 - gap);
  const to = (offset: number, ...values: fc.Arbitrary<number>[]) =>
    fc.oneof(...values).map((value): Write => [offset, value]);

  it('lets a handler clear the flag at once under zerocmp, and keeps the period', () => {
    const bench = new Bench();
    const flag = () => bench.read(AON) & IP;
    bench.writeAon(0x20, 10);
    bench.writeAon(0x00, ALWAYS | ZEROCMP);
    bench.passTicks(10);
    for (let period = 0; period < 3; period++) {
      assert.equal(flag(), IP);
      bench.writeAon(0x00, ALWAYS | ZEROCMP);
      assert.equal(flag(), 0);
      bench.passTicks(10);
      assert.equal(flag(), 0);
      bench.passTicks(1);
    }
  });

  it('the watchdog equals a tick-by-tick model', () => {
    const cfg = fc
      .tuple(bits, scale, fc.constantFrom(0, RSTEN, RSTEN))
      .map(([bits, scale, cleared]) => (bits & ~15 & ~cleared) | scale);
    const write = fc.oneof(
      { arbitrary: to(0x00, cfg), weight: 3 },
      to(0x08, fc.nat(100), below(2 ** 16, 2 ** 17, 2 ** 31)),
      to(0x10, bits),
      to(0x18, fc.constant(FOOD), bits),
      to(0x1c, fc.constant(KEY), bits),
      { arbitrary: to(0x20, fc.nat(5), fc.nat(100), below(2 ** 16)), weight: 2 },
    );
    const keyed = fc
      .tuple(fc.nat(7), write)
      .map(([chance, write]): Write[] => (chance === 7 ? [write] : [[0x1c, KEY], write]));
    checkAgainst(() => new WatchdogModel(), 51, keyed);
  });

  it('the RTC equals a tick-by-tick model', () => {
    const cfg = fc
      .tuple(bits, scale, fc.constantFrom(0, ALWAYS))
      .map(([bits, scale, set]) => (bits & ~15) | scale | set);
    const write = fc.oneof(
      to(0x40, cfg),
      to(0x48, fc.nat(100), below(2 ** 32)),
      to(0x4c, fc.constantFrom(0, 0, 1, 3, 0x7fff, -1)),
      to(0x50, bits),
      to(0x60, fc.nat(300), below(2 ** 32, 2 ** 31 + 40)),
    );
    checkAgainst(() => new RtcModel(), 52, fc.tuple(write));
  });
});

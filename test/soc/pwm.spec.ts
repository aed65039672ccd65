import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Bench, type Edge, PLIC, PRCI, PWM } from '../support/registers';
import { SECOND } from '../../src/sim/time';
import { GatewayModel } from './gateway-model';

const PINS = [
  [0, 1, 2, 3],
  [20, 19, 21, 22],
  [10, 11, 12, 13],
];
const FOUR = [0, 1, 2, 3];
const [STICKY, ZEROCMP, DEGLITCH, ALWAYS, ONESHOT] = [8, 9, 10, 12, 13].map((bit) => 1 << bit);
const [CENTER, INVERT, GANG] = [16, 20, 24];
const [CFG, COUNT, SCALED, CMP] = [0x00, 0x08, 0x10, 0x20];

/** The hardware's rules, one clock at a time. A write lands between two clocks. */
class PwmModel {
  cfg = 0;
  count = 0;
  cmp: number[];
  ip = [false, false, false, false];
  private hold = false;

  constructor(private readonly width: number) {
    this.cmp = FOUR.map(() => 2 ** width - 1);
  }

  get scaled(): number {
    return Math.floor(this.count / 2 ** (this.cfg & 15)) % 2 ** this.width;
  }

  output(x: number): boolean {
    return (this.ip[x] && !(this.bit(GANG + x) && this.ip[(x + 1) % 4])) !== this.bit(INVERT + x);
  }

  registers(): number[] {
    const cfg = FOUR.reduce((bits, x) => bits | (Number(this.ip[x]) << (28 + x)), this.cfg);
    return [cfg >>> 0, this.count, this.scaled];
  }

  write(offset: number, value: number): void {
    if (offset === CFG) {
      this.cfg = value & 0x0fff370f;
      this.ip = FOUR.map((x) => ((value >>> (28 + x)) & 1) === 1);
    } else if (offset === COUNT) {
      if (!this.restarts()) this.count = (value >>> 0) % 2 ** (this.width + 15);
    } else {
      this.cmp[(offset - CMP) / 4] = (value >>> 0) % 2 ** this.width;
    }
  }

  clock(): void {
    const restart = this.restarts();
    this.ip = FOUR.map((x) => this.matches(x) || (this.hold && !this.isFolded(x) && this.ip[x]));
    this.hold = (this.cfg & STICKY) !== 0 || ((this.cfg & DEGLITCH) !== 0 && !restart);
    this.count = restart ? 0 : (this.count + Number(this.isEnabled)) % 2 ** (this.width + 15);
    if (restart) this.cfg &= ~ONESHOT;
  }

  private get isEnabled(): boolean {
    return (this.cfg & (ALWAYS | ONESHOT)) !== 0;
  }

  private bit(n: number): boolean {
    return ((this.cfg >>> n) & 1) === 1;
  }

  private isFolded(x: number): boolean {
    return this.bit(CENTER + x) && this.scaled >= 2 ** (this.width - 1);
  }

  private matches(x: number): boolean {
    return (this.isFolded(x) ? 2 ** this.width - 1 - this.scaled : this.scaled) >= this.cmp[x];
  }

  private restarts(): boolean {
    const carryBit = ((this.cfg & 15) + this.width) % (2 * this.width);
    const carries = carryBit < this.width + 15 && (this.count + 1) % 2 ** (carryBit + 1) === 0;
    return (this.isEnabled && carries) || ((this.cfg & ZEROCMP) !== 0 && this.matches(0));
  }
}

describe('PWM', () => {
  /** The first edges of one output, from the write that starts the counter. */
  function waveform(index: number, cfg: number, compare: number[], x: number, cycles: number) {
    const bench = new Bench();
    bench.route(1, ...PINS[index]);
    compare.forEach((value, n) => bench.write(PWM[index] + CMP + 4 * n, value));
    bench.passCycles(2);
    bench.write(PWM[index] + CFG, cfg);
    const edges = bench.record(PINS[index][x]);
    bench.passCycles(cycles);
    return { bench, edges, cycles: () => edges.map(([cycle]) => cycle) };
  }

  it("draws the manual's right-aligned waveforms of 7 clocks", () => {
    const rows = [0, 1, 3, 6, 7].map((value) => waveform(1, ALWAYS | ZEROCMP, [6, value], 1, 16));
    assert.deepEqual(
      rows.map(({ cycles }) => cycles()),
      [[1], [2, 8, 9, 15, 16], [4, 8, 11, 15], [7, 8, 14, 15], []],
    );
  });

  it('has a period of cmp0 × 2^scale + 1 with zerocmp', () => {
    assert.deepEqual(
      waveform(2, ALWAYS | ZEROCMP | 3, [10, 4], 1, 170).cycles(),
      [33, 82, 114, 163],
    );
  });

  it('runs free over the whole range', () => {
    assert.deepEqual(waveform(0, ALWAYS | 1, [255], 0, 1030).cycles(), [511, 513, 1023, 1025]);
  });

  it('centres a pulse', () => {
    const cfg = ALWAYS | (1 << (CENTER + 2));
    assert.deepEqual(waveform(0, cfg, [0, 0, 100], 2, 420).cycles(), [101, 157, 357, 413]);
    assert.deepEqual(waveform(0, cfg, [0, 0, 128], 2, 420).cycles(), []);
  });

  it('ends a ganged pulse at the next comparator, and pairs 3 with 0', () => {
    const cfg = ALWAYS | (1 << (GANG + 3));
    assert.deepEqual(waveform(0, cfg, [90, 0, 0, 40], 3, 350).cycles(), [41, 91, 297, 347]);
  });

  it('makes one pulse in one-shot mode, and holds the pin when sticky', () => {
    assert.deepEqual(waveform(1, ONESHOT | ZEROCMP, [20, 5], 1, 99).cycles(), [6, 22]);
    assert.deepEqual(waveform(1, ALWAYS | ZEROCMP | STICKY, [20, 5], 1, 99).cycles(), [6]);
  });

  it('makes no second pulse with deglitch when the comparator is raised', () => {
    const edgesWith = (cfg: number) => {
      const { bench, cycles } = waveform(1, ALWAYS | ZEROCMP | cfg, [99, 10], 1, 30);
      bench.write(PWM[1] + CMP + 4, 60);
      bench.passCycles(80);
      return cycles();
    };
    assert.deepEqual(edgesWith(0), [11, 31, 61, 101]);
    assert.deepEqual(edgesWith(DEGLITCH), [11, 101]);
  });

  it('keeps its phase through a year at 320 MHz', () => {
    const bench = new Bench();
    bench.write(PRCI + 8, 0x30671);
    bench.write(PWM[1] + CMP, 1008);
    bench.write(PWM[1] + CFG, ALWAYS | ZEROCMP);
    const seconds = 366n * 86400n;
    bench.pass(seconds * SECOND);
    bench.passCycles(1);
    assert.equal(bench.read(PWM[1] + COUNT), Number((seconds * 320_000_000n + 1n) % 1009n));
  });

  const nearPowerOfTwo = fc
    .tuple(fc.integer({ min: 0, max: 31 }), fc.integer({ min: -300, max: 40 }))
    .map(([bit, offset]) => 2 ** bit + offset);
  const configuration = fc
    .tuple(
      fc.noBias(fc.integer()),
      fc.oneof(fc.constant(0), fc.nat(2), fc.nat(15)),
      fc.constantFrom(0, ALWAYS),
      fc.constantFrom(0, STICKY),
    )
    .map(([bits, scale, set, cleared]) => (bits & ~15 & ~cleared) | scale | set);
  const comparator = fc.constantFrom(...FOUR);
  const step = fc.oneof(
    fc.record({ offset: fc.constant(CFG), value: configuration }),
    fc.record({ offset: fc.constant(COUNT), value: fc.oneof(fc.nat(50), nearPowerOfTwo) }),
    fc.record({
      offset: comparator.map((x) => CMP + 4 * x),
      value: fc.oneof(fc.nat(12), fc.nat(255), nearPowerOfTwo),
    }),
    fc.record({ claim: comparator, completes: fc.boolean() }),
  );
  const steps = fc.array(fc.tuple(step, fc.oneof(fc.nat(3), fc.nat(40), fc.nat(700))), {
    minLength: 10,
    maxLength: 30,
  });

  PINS.forEach((pins, index) => {
    for (const watched of [[], [1, 3], FOUR]) {
      it(`PWM${index} equals a clock-by-clock model with ${watched.length} pads watched`, () => {
        const bench = new Bench();
        bench.route(1, ...pins);
        const edges = watched.map((x) => bench.record(pins[x]));
        const start = bench.machine.snapshot();
        const source = 38 + 4 * index;

        const property = fc.property(steps, (steps) => {
          bench.machine.restore(start);
          for (const list of edges) list.length = 0;
          const model = new PwmModel(index === 0 ? 8 : 16);
          const gateways = FOUR.map(() => new GatewayModel());
          const expected = watched.map((): Edge[] => []);
          let cycle = 0;
          const observe = () => {
            for (const x of FOUR) gateways[x].see(model.ip[x]);
            watched.forEach((x, n) => {
              const level = model.output(x) ? 'high' : 'low';
              if (level !== (expected[n].at(-1)?.[1] ?? 'low')) expected[n].push([cycle, level]);
            });
          };
          observe();
          for (const [action, wait] of steps) {
            if ('claim' in action) {
              const gateway = gateways[action.claim];
              const id = source + action.claim;
              assert.equal(bench.claim(id), gateway.isPending ? id : 0);
              gateway.claim();
              if (action.completes) bench.complete(id);
              if (action.completes) gateway.complete();
            } else {
              bench.write(PWM[index] + action.offset, action.value);
              model.write(action.offset, action.value);
            }
            observe();
            bench.passCycles(wait);
            for (let left = wait; left > 0; left--) {
              model.clock();
              cycle++;
              observe();
            }
            const pending = bench.read(PLIC + 0x1004) >>> (source - 32);
            assert.deepEqual(
              {
                registers: [CFG, COUNT, SCALED].map((offset) => bench.read(PWM[index] + offset)),
                pads: pins.map((pin) => bench.chip.gpio.nets[pin].isHigh),
                pending: FOUR.map((x) => ((pending >>> x) & 1) === 1),
              },
              {
                registers: model.registers(),
                pads: FOUR.map((x) => model.output(x)),
                pending: gateways.map(({ isPending }) => isPending),
              },
            );
          }
          assert.deepEqual(edges, expected);
        });
        fc.assert(property, { seed: 10 * index + watched.length, numRuns: 60 });
      });
    }
  });
});

import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { SpecOf } from '../../src/board/parts/declaration';
import type { WS2812 } from '../../src/board/parts/ws2812';
import { GPIO, PRCI, wire } from '../support/registers';
import { PartBench } from './bench';

const [INPUT_VAL, INPUT_EN, OUTPUT_EN, OUTPUT_VAL, PUE, FALL_IP] = [0, 4, 8, 12, 16, 36].map(
  (offset) => GPIO + offset,
);

describe('parts on pins', () => {
  it('gives each LED its pin, colour and polarity, and puts no load on the pin', () => {
    const bench = new PartBench(
      { type: 'led', id: 'plain', pin: 1 },
      { type: 'rgb-led', id: 'rgb', red: 2, green: 3, blue: 4, activeLow: true },
    );
    assert.deepEqual(bench.machine.part('plain')?.lamps, [
      { pin: 1, color: 'red', activeLow: false },
    ]);
    assert.deepEqual(bench.machine.part('rgb')?.lamps, [
      { pin: 2, color: 'red', activeLow: true },
      { pin: 3, color: 'green', activeLow: true },
      { pin: 4, color: 'blue', activeLow: true },
    ]);
    for (const pin of [1, 2, 3, 4]) {
      assert.equal(bench.level(pin), 'floating');
      assert.equal(bench.chip.gpio.nets[pin].watched, false);
    }
  });

  it("grounds a button's pin while it is pressed, against either pull-up", () => {
    const bench = new PartBench(
      { type: 'button', id: 'bare', pin: 0 },
      { type: 'button', id: 'pulled', pin: 1, pullUp: true },
    );
    bench.write(INPUT_EN, 3);
    assert.deepEqual([bench.level(0), bench.level(1)], ['floating', 'high']);
    bench.write(PUE, 1);
    assert.equal(bench.read(INPUT_VAL) & 3, 3);
    bench.press('bare', true);
    assert.deepEqual([bench.read(INPUT_VAL) & 3, bench.read(FALL_IP) & 3], [2, 1]);
    const held = bench.machine.snapshot();
    bench.press('bare', false);
    bench.press('pulled', true);
    assert.equal(bench.read(INPUT_VAL) & 3, 1);
    bench.machine.restore(held);
    assert.deepEqual([bench.level(0), bench.level(1)], ['low', 'high']);
  });

  it('shares a level, and a pull-up, along wires that meet', () => {
    const bench = new PartBench({ type: 'pull-up', id: 'r', pin: 2 }, wire(0, 1), wire(2, 1));
    bench.write(INPUT_EN, 7);
    assert.equal(bench.read(INPUT_VAL) & 7, 7);
    bench.write(OUTPUT_EN, 1);
    assert.equal(bench.read(INPUT_VAL) & 7, 0);
    bench.write(OUTPUT_VAL, 4);
    bench.write(OUTPUT_EN, 5);
    assert.equal(bench.level(1), 'contended');
  });
});

describe('WS2812', () => {
  /** The datasheet's ranges, in cycles of 10 ns. */
  const NOMINAL = { zero: 30, one: 80 };

  function chain(spec: Partial<SpecOf<typeof WS2812>>) {
    const bench = new PartBench({ type: 'ws2812', id: 'leds', pin: 22, count: 2, ...spec });
    bench.chip.prci.preset(0x30981);
    assert.equal(bench.read(PRCI + 8) >>> 31, 1);
    bench.write(OUTPUT_EN, 1 << 22);
    const send = (bytes: number[], { zero, one } = NOMINAL) => {
      for (const byte of bytes) {
        for (let bit = 7; bit >= 0; bit--) {
          const isOne = (byte >> bit) & 1;
          bench.write(OUTPUT_VAL, 1 << 22);
          bench.passCycles(isOne ? one : zero);
          bench.write(OUTPUT_VAL, 0);
          bench.passCycles(isOne ? 30 : 80);
        }
      }
    };
    const shown = () => [...bench.picture('leds').pixels];
    const latch = () => (bench.passMs(0.281), shown());
    return { bench, send, shown, latch };
  }

  it('takes green, red and blue, high bit first, at any pulse widths that the datasheet allows', () => {
    const { send, latch } = chain({});
    const widths = fc.record({
      zero: fc.integer({ min: 22, max: 38 }),
      one: fc.integer({ min: 58, max: 100 }),
    });
    const bytes = fc.uint8Array({ minLength: 6, maxLength: 6 });
    fc.assert(
      fc.property(bytes, widths, ([g, r, b, g2, r2, b2], timing) => {
        send([g, r, b, g2, r2, b2], timing);
        assert.deepEqual(latch(), [(r << 16) | (g << 8) | b, (r2 << 16) | (g2 << 8) | b2]);
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  it('does not take a spike for a bit', () => {
    const { bench, send, latch } = chain({});
    bench.write(OUTPUT_VAL, 1 << 22);
    bench.passCycles(1);
    bench.write(OUTPUT_VAL, 0);
    bench.passCycles(3000);
    send([0x0b, 0x03, 0x0f, 0, 0, 0]);
    assert.deepEqual(latch(), [0x030b0f, 0]);
  });

  it('shows a frame only after 280 us of low, and takes a shorter pause as part of it', () => {
    const { bench, send, shown, latch } = chain({});
    send([0, 0, 1]);
    bench.passMs(0.27);
    assert.deepEqual(shown(), [0, 0]);
    send([0, 0, 2]);
    assert.deepEqual(latch(), [1, 2]);
  });

  it('keeps LEDs that a short frame does not fill, and drops what a long one has over', () => {
    const { bench, send, shown, latch } = chain({});
    send([0, 0, 1, 0, 0, 2, 0, 0, 3]);
    assert.deepEqual(latch(), [1, 2]);
    send([0, 0, 4, 0xff]);
    assert.deepEqual(latch(), [4, 2]);
    bench.powerCycle();
    assert.deepEqual(shown(), [0, 0]);
  });

  for (const [layout, expected] of [
    ['left-to-right', [1, 2, 3, 4, 5, 0]],
    ['right-to-left', [3, 2, 1, 0, 5, 4]],
    ['serpentine', [1, 2, 3, 0, 5, 4]],
  ] as const) {
    it(`lays a matrix out ${layout}`, () => {
      const { send, latch } = chain({ count: 5, width: 3, layout });
      send([1, 2, 3, 4, 5].flatMap((blue) => [0, 0, blue]));
      assert.deepEqual(latch(), expected);
    });
  }

  it('goes on from a snapshot in the middle of a frame', () => {
    const { bench, send, latch } = chain({});
    send([0, 0, 1, 0]);
    const snapshot = bench.machine.snapshot();
    send([9, 9]);
    latch();
    bench.machine.restore(snapshot);
    send([0, 2]);
    assert.deepEqual(latch(), [1, 2]);
  });
});

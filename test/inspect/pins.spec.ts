import assert from 'node:assert/strict';
import fc from 'fast-check';
import { waveOn } from '../../src/inspect/pins/pin-wave';
import { pinMap } from '../../src/inspect/pins/pins';
import type { Drive } from '../../src/sim/net';
import { Bench, GPIO, PRCI, PWM, wire } from '../support/registers';

const [INPUT_EN, OUTPUT_EN, OUTPUT_VAL, PUE, FALL_IE, FALL_IP, OUT_XOR, PASSTHRU_HIGH] = [
  0x04, 0x08, 0x0c, 0x10, 0x20, 0x24, 0x40, 0x44,
].map((offset) => GPIO + offset);

const pinOf = (bench: Bench, pin: number) => pinMap(bench.machine).pins[pin];
const drive = (bench: Bench, pin: number, to: Drive) =>
  bench.machine.apply({ kind: 'pin', pin, drive: to });

describe('The pin map', () => {
  it("has the datasheet's pin-out, and the board's names", () => {
    const map = pinMap(new Bench({ parts: [{ type: 'button', id: 'go', pin: 10 }] }).machine);
    const bonded = map.pins.filter(({ packagePin }) => packagePin !== undefined);
    // prettier-ignore
    assert.deepEqual(Object.fromEntries(bonded.map((pin) => [pin.gpio, pin.packagePin])), {
      0: 25, 1: 26, 2: 27, 3: 28, 4: 29, 5: 31, 9: 33, 10: 34, 11: 35, 12: 36, 13: 37, 16: 38,
      17: 39, 18: 40, 19: 41, 20: 42, 21: 43, 22: 44, 23: 45,
    });
    const leads = (name: RegExp) =>
      map.package.flatMap((lead, index) => (name.test(lead.name) ? [index + 1] : []));
    assert.deepEqual(leads(/^VDD/), [6, 30, 46]);
    assert.deepEqual(leads(/^(AON_)?IVDD/), [11, 19, 32, 47]);
    assert.deepEqual(leads(/^AON_VDD/), [23]);
    assert.deepEqual(leads(/QSPI|ERST|WAKE/), [1, 2, 3, 4, 5, 18, 24, 48]);
    const { header, parts, signals } = map.pins[10];
    assert.deepEqual([header, parts, signals], ['D16', ['go'], ['GPIO', 'SPI1.CS3', 'PWM2.0']]);
  });

  it('follows the mux, and says when the chosen slot is empty or the pad unbonded', () => {
    const bench = new Bench();
    bench.route(0, 17, 19, 29);
    const { selected, isOutput, isInput, level, problem } = pinOf(bench, 17);
    assert.deepEqual(
      [selected, isOutput, isInput, level, problem],
      [1, true, false, 'high', undefined],
    );
    assert.equal(pinOf(bench, 19).selected, 0);
    assert.match(pinOf(bench, 19).problem?.text ?? '', /IOF0, which this pad lacks/);
    assert.match(pinOf(bench, 29).problem?.text ?? '', /SPI2.SCK goes nowhere/);
  });

  it('warns of a floating pin only while its input is on', () => {
    const bench = new Bench();
    assert.deepEqual([pinOf(bench, 2).level, pinOf(bench, 2).problem], ['floating', undefined]);
    bench.write(INPUT_EN, 1 << 2);
    assert.equal(pinOf(bench, 2).problem?.severity, 'warning');
    bench.route(0, 23);
    assert.equal(pinOf(bench, 23).problem, undefined);
    bench.write(PUE, 1 << 2);
    const { level, hasPullUp, problem } = pinOf(bench, 2);
    assert.deepEqual([level, hasPullUp, problem], ['high', true, undefined]);
  });

  it('names the sides of a contention', () => {
    const bench = new Bench({ parts: [wire(3, 4)] });
    bench.write(OUT_XOR, 1 << 2);
    bench.write(OUTPUT_VAL, 1 << 3);
    bench.write(OUTPUT_EN, 0b11100);
    drive(bench, 2, 'low');
    assert.match(pinOf(bench, 2).problem?.text ?? '', /You drive it low while the chip .* high/);
    assert.match(pinOf(bench, 4).problem?.text ?? '', /chip drives it low against something/);
  });

  it('shows which interrupt conditions are enabled and pending', () => {
    const bench = new Bench();
    const raised = () =>
      pinOf(bench, 9).interrupts.flatMap((each) =>
        each.isEnabled && each.isPending ? [each.condition] : [],
      );
    drive(bench, 9, 'high');
    for (const register of [INPUT_EN, FALL_IE]) bench.write(register, 1 << 9);
    assert.deepEqual([raised(), pinOf(bench, 9).isInterrupting], [[], false]);
    bench.write(PASSTHRU_HIGH, 1 << 9);
    assert.deepEqual(raised(), ['passthru_high']);
    drive(bench, 9, 'low');
    assert.deepEqual([raised(), pinOf(bench, 9).isInterrupting], [['fall'], true]);
    bench.write(FALL_IP, 1 << 9);
    assert.deepEqual(raised(), []);
  });

  it("gives a PWM's frequency and duty without making it produce edges", () => {
    const bench = new Bench();
    bench.write(PRCI + 8, 0x70000);
    bench.write(PWM[1] + 0x20, 15999);
    bench.write(PWM[1] + 0x24, 12000);
    bench.write(PWM[1], 0x1200);
    bench.route(1, 19);
    const before = bench.machine.snapshot();
    assert.deepEqual(pinOf(bench, 19).wave, { frequency: '1 kHz', duty: 0.25 });
    assert.deepEqual(bench.machine.snapshot(), before);
  });

  it('works out the duty that the edges of the pad show, in every mode of the PWM', () => {
    const byte = fc.integer({ min: 0, max: 255 });
    const bench = new Bench();
    bench.route(1, 1);
    const property = fc.property(fc.nat(), fc.tuple(byte, byte, byte), (mode, compares) => {
      compares.forEach((value, n) => bench.write(PWM[0] + 0x20 + 4 * n, value));
      bench.write(PWM[0], (mode & 0x0fff0601) | 0x1000);
      bench.write(OUT_XOR, mode & 2);
      const wave = waveOn(bench.machine, 1);
      bench.passCycles(4096);
      const levels = Array.from({ length: 3072 }, () => {
        bench.passCycles(1);
        return bench.chip.gpio.nets[1].isHigh;
      });
      if (!wave) return assert.equal(new Set(levels).size, 1);
      let clocks = 1;
      while (levels.some((level, at) => at >= clocks && level !== levels[at - clocks])) clocks++;
      const period = levels.slice(0, clocks);
      const rises = period.filter((level, at) => !level && levels[at + 1]).length;
      assert.ok(Math.abs(period.filter(Boolean).length / clocks - wave.duty) < 1e-9);
      assert.ok(Math.abs((13.8e6 * rises) / clocks - wave.hertz) < 1e-3);
    });
    fc.assert(property, { seed: 5, numRuns: 100 });
  });
});

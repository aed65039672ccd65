import assert from 'node:assert/strict';
import { DEFAULT_BOARD } from '../../src/board/boards';
import type { Machine } from '../../src/board/machine';
import type { PartSpec } from '../../src/board/parts/catalogue';
import { BoardFace } from '../../src/inspect/board/board-face';
import { clockTree } from '../../src/inspect/clocks/clocks';
import { pinMap } from '../../src/inspect/pins/pins';
import { MICROSECOND, MILLISECOND } from '../../src/sim/time';
import { positionOf, valueAt } from '../../src/views/board/slider-scale';
import { examplePath, Rig } from '../support/machine';
import { Bench, GPIO, PRCI, PWM, wire } from '../support/registers';

const faceOf = (machine: Machine) => new BoardFace(machine, (input) => machine.apply(input));

/** A board at 16 MHz whose GPIO 19 is an output. */
class FaceBench extends Bench {
  readonly face = faceOf(this.machine);

  constructor(...parts: PartSpec[]) {
    super({ parts });
    this.write(PRCI + 8, 0x70000);
    this.write(GPIO + 8, 1 << 19);
  }

  brightness(isRunning = true): number {
    const [lamp] = this.face.look(isRunning).parts[0].lamps ?? [];
    return Number(lamp.brightness.toFixed(6));
  }

  hold(isHigh: boolean, cycles: number): void {
    this.write(GPIO + 0x0c, Number(isHigh) << 19);
    this.passCycles(cycles);
  }

  pulse(times: number, high: number, low: number): void {
    for (let n = 0; n < times; n++) {
      this.hold(true, high);
      this.hold(false, low);
    }
  }

  /** High for the last quarter of each period. */
  startPwm(scale: number): void {
    this.write(PWM[1] + 0x24, 0xc000);
    this.write(PWM[1], 0x1000 | scale);
    this.route(1, 19);
  }
}

describe("The board's lamps", () => {
  const LED = { type: 'led', id: 'led', pin: 19 } as const;

  it("follow a PWM's duty, through a wire too, with no events", () => {
    const bench = new FaceBench({ ...LED, pin: 4, activeLow: true }, wire(4, 19));
    bench.startPwm(0);
    assert.deepEqual([bench.brightness(), bench.brightness(false)], [0.75, 0.75]);
    assert.equal(bench.chip.gpio.nets[19].watched, false);
    bench.machine.apply({ kind: 'pin', pin: 4, drive: 'high' });
    assert.equal(bench.brightness(), 0);
  });

  it('blink on a PWM that is slow enough to see', () => {
    const bench = new FaceBench(LED);
    bench.startPwm(8);
    bench.pass(700n * MILLISECOND);
    assert.equal(bench.brightness(), 0);
    bench.pass(200n * MILLISECOND);
    assert.equal(bench.brightness(), 1);
  });

  it('average what software does between two looks, in whole periods if it has any', () => {
    const bench = new FaceBench(LED);
    bench.brightness();
    bench.pulse(1, 1000, 9000);
    assert.deepEqual([bench.brightness(), bench.brightness()], [0.1, 0.1]);
    bench.pulse(3, 3000, 7000);
    bench.hold(true, 2000);
    assert.equal(bench.brightness(), 0.3);
    bench.passCycles(100);
    bench.hold(false, 100);
    assert.equal(bench.brightness(false), 0);
  });

  it('stop listening to a fast pin, to a peripheral, and once nobody looks', () => {
    const bench = new FaceBench(LED);
    const net = bench.chip.gpio.nets[19];
    bench.brightness();
    bench.pulse(100, 2, 6);
    assert.deepEqual([net.watched, bench.brightness(), net.watched], [false, 0.25, true]);
    bench.pulse(1, 8e6, 8e6);
    assert.deepEqual([net.watched, bench.brightness()], [false, 0]);
    bench.startPwm(0);
    bench.passCycles(0x10000);
    assert.equal(net.watched, false);
  });

  it('forget what they measured when the machine goes back', () => {
    const bench = new FaceBench(LED);
    const start = bench.machine.snapshot();
    bench.passCycles(500);
    bench.brightness();
    bench.pulse(5, 100, 100);
    bench.machine.restore(start);
    assert.deepEqual([bench.chip.gpio.nets[19].watched, bench.brightness()], [false, 0]);
  });
});

describe("The board's buttons", () => {
  const click = ({ face }: FaceBench, part = 'go') => {
    face.buttons.set(part, true);
    face.buttons.set(part, false);
  };
  const withButton = () => new FaceBench({ type: 'button', id: 'go', pin: 10, pullUp: true });

  it('stretch each press and each gap of clicks that take no time', () => {
    const bench = withButton();
    const edges = bench.record(10);
    click(bench);
    click(bench);
    assert.deepEqual(bench.face.look(false).parts[0].button, { isPressed: true, isQueued: true });
    for (let n = 0; n < 30; n++) {
      bench.pass(10n * MILLISECOND);
      bench.face.buttons.catchUp();
    }
    const shown = edges.map(([cycle, level]) => `${cycle / 16000} ms ${level}`);
    assert.deepEqual(shown, ['0 ms low', '50 ms high', '100 ms low', '150 ms high']);
  });

  it('end up released after any number of clicks', () => {
    const bench = withButton();
    for (let n = 0; n < 50; n++) click(bench);
    for (let n = 0; n < 10; n++) {
      bench.pass(50n * MILLISECOND);
      bench.face.buttons.catchUp();
    }
    assert.deepEqual(bench.face.look(false).parts[0].button, { isPressed: false, isQueued: false });
  });

  it('let go at once when told to, and of reset', () => {
    const bench = withButton();
    click(bench);
    bench.face.buttons.set('go', false, true);
    assert.equal(bench.chip.gpio.nets[10].level, 'high');
    click(bench, 'reset');
    assert.equal(bench.machine.isResetHeld, false);
    assert.throws(() => click(bench, 'stop'), /no button "stop"/);
  });

  it('drop waiting clicks when the machine goes back', () => {
    const bench = withButton();
    const start = bench.machine.snapshot();
    click(bench);
    bench.machine.restore(start);
    assert.deepEqual(bench.face.look(false).parts[0].button, { isPressed: false, isQueued: false });
  });
});

describe("The board's face", () => {
  it("tells the user's parts from the board's own, and says how they are wired", () => {
    const eeprom = { type: 'eeprom', id: 'memory', address: 0x50, size: 32768 } as const;
    const { face } = new FaceBench(DEFAULT_BOARD.parts[0], eeprom);
    assert.deepEqual(
      face.look(false).parts.map(({ id, isAdded, wiring }) => [id, isAdded, wiring]),
      [
        ['led', false, 'GPIO 22, 19, 21'],
        ['memory', true, 'I2C 0x50'],
        ['reset', false, ''],
        ['wake', false, ''],
      ],
    );
  });

  it('packs a picture without loss', () => {
    const rig = new Rig(examplePath('led-matrix'), { board: 'hifive-inventor' });
    rig.runFor(100n * MILLISECOND);
    const { runs = [] } = faceOf(rig.machine).look(true).parts[0].picture ?? {};
    const pixels = runs.flatMap((count, at) => (at % 2 ? [] : Array(count).fill(runs[at + 1])));
    assert.ok(new Set(pixels).size > 1);
    assert.deepEqual(pixels, [...(rig.machine.part('matrix')?.picture?.().pixels ?? [])]);
  });

  it('refuses a sensor value that is out of range, and changes nothing', () => {
    const { face } = new FaceBench({ type: 'ltr329', id: 'eye' });
    face.sense('eye', 'light', 1200);
    for (const value of [-1, 64001, NaN]) {
      assert.throws(() => face.sense('eye', 'light', value), /from 0 to 64000 lx/);
    }
    assert.throws(() => face.sense('eye', 'constructor', 1), /no sensor/);
    assert.equal(face.look(false).parts[0].sliders[0].value, 1200);
  });

  it('has sliders on which every step is a new value, from end to end', () => {
    const { machine } = new Rig(undefined, { board: 'hifive-inventor' });
    const sliders = faceOf(machine)
      .look(false)
      .parts.flatMap((part) => part.sliders);
    assert.equal(sliders.length, 12);
    for (const slider of sliders) {
      const [first, last] = [slider.lowest, slider.highest].map((end) => positionOf(slider, end));
      assert.deepEqual(
        [valueAt(slider, first), valueAt(slider, last)],
        [slider.lowest, slider.highest],
      );
      for (let at = first; at <= last; at++)
        assert.equal(positionOf(slider, valueAt(slider, at)), at);
    }
  });

  it('says when the chip sleeps', () => {
    const rig = new Rig(examplePath('sleep-wake'));
    const face = faceOf(rig.machine);
    assert.equal(face.look(true).power, 'on');
    rig.runFor(500n * MILLISECOND);
    assert.equal(face.look(true).power, 'asleep');
    face.buttons.set('reset', true);
    assert.equal(face.look(true).power, 'in reset');
  });

  for (const example of ['blink', 'pwm-fade']) {
    it(`leaves the run of ${example} as it is, as do the pin map and the clock tree`, () => {
      const [watched, alone] = [0, 1].map(() => new Rig(examplePath(example)));
      const face = faceOf(watched.machine);
      for (let n = 0; n < 40; n++) {
        face.look(true);
        pinMap(watched.machine);
        clockTree(watched.machine);
        for (const rig of [watched, alone]) rig.runFor(33_333n * MICROSECOND);
      }
      assert.deepEqual(watched.machine.snapshot(), alone.machine.snapshot());
    });
  }
});

import assert from 'node:assert/strict';
import type { ClockTreeModel } from '../../src/inspect/clocks/model';
import { clockTree } from '../../src/inspect/clocks/clocks';
import { SECOND } from '../../src/sim/time';
import { examplePath, Rig } from '../support/machine';
import { AON, Bench, I2C, PRCI, PWM } from '../support/registers';

const stagesIn = ({ stages }: ClockTreeModel, state: string) =>
  Object.entries(stages).flatMap(([id, stage]) => (stage.state === state ? [id] : []));
const ratesOf = ({ fast, slow }: ClockTreeModel) =>
  Object.fromEntries(
    [...fast, ...slow].filter(({ hertz }) => hertz > 0).map(({ name, rate }) => [name, rate]),
  );

function problemsWith(r: number, f: number, q: number): Record<string, string> {
  const bench = new Bench();
  bench.write(PRCI + 8, 0x20000 | (q << 10) | (f << 4) | r);
  const stages = Object.entries(clockTree(bench.machine).stages);
  return Object.fromEntries(
    stages.flatMap(([id, { problem }]) => (problem ? [[id, problem]] : [])),
  );
}

describe('The clock tree', () => {
  it('starts on the ring oscillator, with the PLL off', () => {
    const tree = clockTree(new Bench().machine);
    assert.equal(tree.stages.hfclk.rate, '13.8 MHz');
    assert.deepEqual(stagesIn(tree, 'active'), ['hfrosc', 'hfclk', 'lfexternal', 'lfclk']);
    assert.deepEqual(stagesIn(tree, 'stopped'), ['afterR', 'vco', 'afterQ']);
  });

  it('follows the PLL example to 320 MHz', () => {
    const rig = new Rig(examplePath('pll'));
    rig.runFor(SECOND / 10n);
    const tree = clockTree(rig.machine);
    const { afterR, vco, afterQ } = tree.stages;
    assert.deepEqual([afterR.rate, vco.rate, afterQ.rate], ['8 MHz', '640 MHz', '320 MHz']);
    assert.equal(vco.setting, 'pllf = 39, locked');
    assert.equal(tree.source, 'the crystal, through the PLL');
    assert.deepEqual(stagesIn(tree, 'idle'), ['hfrosc', 'lfrosc']);
    assert.deepEqual(ratesOf(tree), {
      Core: '320 MHz',
      UART0: '115191 baud',
      'QSPI0 (flash)': '40 MHz',
      mtime: '32.768 kHz',
    });
  });

  it("gives the manual's range for each stage that is outside it", () => {
    assert.deepEqual(problemsWith(1, 31, 1), {});
    assert.deepEqual(problemsWith(0, 15, 1), { afterR: 'must be 6 to 12 MHz' });
    assert.deepEqual(problemsWith(1, 9, 3), {
      vco: 'must be 384 to 768 MHz',
      afterQ: 'must be 48 to 384 MHz',
    });
    assert.deepEqual(problemsWith(1, 23, 0), { afterQ: 'pllq must be 1, 2 or 3' });
  });

  it('divides for the PWMs, I2C, the RTC and the watchdog', () => {
    const bench = new Bench();
    bench.write(PRCI + 8, 0x70000);
    bench.write(PWM[0], 0x1002);
    bench.write(PWM[1] + 0x20, 15999);
    bench.write(PWM[1], 0x1200);
    [31, 0, 0x80].forEach((value, n) => bench.write(I2C + 4 * n, value));
    bench.write(AON + 0x40, 0x100f);
    bench.writeAon(0, 0x1005);
    const { PWM0, PWM1, PWM2, I2C0, RTC, Watchdog } = ratesOf(clockTree(bench.machine));
    assert.deepEqual(
      [PWM0, PWM1, PWM2, I2C0, RTC, Watchdog],
      ['15.625 kHz', '1 kHz', undefined, '100 kHz', '1 Hz', '1.024 kHz'],
    );
  });

  it('gives a deglitched PWM with no pwmzerocmp the period of two wraps', () => {
    const bench = new Bench();
    bench.write(PRCI + 8, 0x70000);
    bench.write(PWM[0], 0x1402);
    assert.equal(clockTree(bench.machine).fast.find(({ name }) => name === 'PWM0')?.hertz, 7812.5);
  });

  it('stops everything after a source that is switched off', () => {
    const bench = new Bench();
    bench.write(PRCI, 0x100004);
    const tree = clockTree(bench.machine);
    assert.equal(tree.stages.hfclk.problem, 'its source is off');
    assert.deepEqual(Object.keys(ratesOf(tree)), ['mtime']);
  });

  it('leads each node to a register and a field that exist', () => {
    const { machine } = new Bench();
    const { stages, fast, slow } = clockTree(machine);
    for (const { name, control } of [...Object.values(stages), ...fast, ...slow]) {
      const register = machine.chip.peripherals
        .find((each) => each.name === control.peripheral)
        ?.registers.find((each) => each.name === control.register);
      assert.ok(register && (!control.field || register.spec.fields?.[control.field]), name);
    }
  });
});

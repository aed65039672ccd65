import assert from 'node:assert/strict';
import Ajv from 'ajv';
import { boardsPage } from '../../scripts/lib/parts-page';
import { BUILT_IN_PARTS } from '../../src/board/parts/catalogue';
import { declarePart, type SpecOf } from '../../src/board/parts/declaration';
import { I2C_PINS } from '../../src/board/parts/i2c-bus';
import { defaulted, i2cAddressKey } from '../../src/board/parts/keys';
import { readBoardFile } from '../../src/formats/board-file';
import { boardSchema } from '../../src/formats/board-shape';
import { BoardFace } from '../../src/inspect/board/board-face';
import { pinMap } from '../../src/inspect/pins/pins';
import { between, required } from '../../src/sim/shape';
import { stage, steps } from '../scenario/play';
import { examplePath, Rig } from '../support/machine';

/** A part that nothing in src knows of. */
const THERMOSTAT = declarePart({
  type: 'thermostat',
  description: 'Pulls a pin low while it is too warm.',
  keys: (pin) => ({
    alert: required(pin, 'The GPIO that it pulls low.'),
    limit: defaulted(between(0, 100), 80, 'In °C.'),
    address: i2cAddressKey('0x48'),
  }),
  validate: ({ alert }) =>
    I2C_PINS.includes(alert) ? { key: 'alert', message: 'The bus has that pin.' } : undefined,
  wiring: ({ alert, address }) => ({ pins: [...I2C_PINS, alert], i2cAddresses: [address] }),
  controls: { heat: { description: 'Heat', unit: '°C', lowest: -55, highest: 125, initial: 20 } },
  drawing: { kind: 'symbol', path: 'M0 0v30' },
  build: ({ alert, limit }, { nets }, controls) => {
    nets[alert].attach({ drive: () => (controls.heat > limit ? 'low' : 'pull-up') });
    return { afterControl: () => nets[alert].changed() };
  },
});
const catalogue = [...BUILT_IN_PARTS, THERMOSTAT];

type Thermostat = Omit<SpecOf<typeof THERMOSTAT>, 'id'>;
const PLAIN: Thermostat = { type: 'thermostat', alert: 9 };
// @ts-expect-error The type of its spec requires the key too.
const UNWIRED: Thermostat = { type: 'thermostat' };

const boardWith = (...parts: object[]) =>
  readBoardFile(JSON.stringify({ flash: 'IS25LQ040', parts }, null, 1), 'b.json', catalogue);
const machineWith = (part: object) =>
  new Rig(undefined, { board: boardWith(part), catalogue }).machine;

describe('a part that is declared in one place', () => {
  it("is read from a board file, with the board's pin names and its own defaults", () => {
    const levelWith = (keys: object) =>
      machineWith({ type: 'thermostat', alert: 'D15', ...keys }).chip.gpio.nets[9].level;
    assert.equal(levelWith({ inputs: { heat: 80 } }), 'high');
    assert.equal(levelWith({ inputs: { heat: 81 } }), 'low');
    assert.equal(levelWith({ limit: 19 }), 'low');
  });

  it('is refused at the line of a mistake', () => {
    assert.throws(() => boardWith(UNWIRED), /b\.json:4: "alert" is missing\. Add it: The GPIO/);
    assert.throws(() => boardWith({ ...PLAIN, alert: 12 }), /b\.json:6: The bus has that pin/);
    assert.throws(
      () => boardWith({ ...PLAIN, inputs: { heat: 126 } }),
      /b\.json:8: "heat" cannot be 126\. Use a number from -55 to 125/,
    );
    assert.throws(
      () => boardWith(PLAIN, { type: 'eeprom', address: '0x48' }),
      /b\.json:10: The part "thermostat1" answers at I2C address 0x48 already/,
    );
  });

  it('is in the schema', () => {
    const isValid = new Ajv({ strict: false }).compile(boardSchema(catalogue));
    const parts = [PLAIN, { ...PLAIN, inputs: { heat: 0 } }, UNWIRED, { ...PLAIN, limit: 101 }];
    assert.deepEqual(
      parts.map((part) => isValid({ parts: [part] })),
      [true, true, false, false],
    );
  });

  it("is in the docs' tables", () => {
    const lines = boardsPage(catalogue).replace(/ +/g, ' ').split('\n');
    for (const row of [
      '| `thermostat` | Pulls a pin low while it is too warm. |',
      '| `thermostat` | **`alert`** | a pin | The GPIO that it pulls low. |',
      '| | `limit` | a number from 0 to 100 | In °C. By default 80. |',
      '| `thermostat` | `heat` | Heat | -55 to 125 °C | 20 |',
    ])
      assert.ok(lines.includes(row), row);
  });

  it('is in the Board and Pins views, and its slider works and can be undone', () => {
    const machine = machineWith(PLAIN);
    const face = new BoardFace(machine, (input) => machine.apply(input));
    const model = () => face.look(false).parts.find(({ id }) => id === 'thermostat1');
    assert.deepEqual(JSON.parse(JSON.stringify(model())), {
      id: 'thermostat1',
      type: 'thermostat',
      drawing: { kind: 'symbol', path: 'M0 0v30' },
      isAdded: true,
      wiring: 'I2C 0x48',
      sliders: [
        { name: 'heat', description: 'Heat', unit: '°C', lowest: -55, highest: 125, value: 20 },
      ],
    });
    assert.deepEqual(pinMap(machine).pins.find(({ gpio }) => gpio === 9)?.parts, ['thermostat1']);

    const seen = () => [model()?.sliders[0].value, machine.chip.gpio.nets[9].level];
    const before = machine.snapshot();
    face.sense('thermostat1', 'heat', 90);
    assert.deepEqual(seen(), [90, 'low']);
    machine.restore(before);
    assert.deepEqual(seen(), [20, 'high']);
  });

  it('can be set by a scenario', () => {
    const text = steps('set: thermostat1.heat, to: 90', 'wait: 1ms');
    const { machine, finish } = stage(examplePath('blink'), text, {
      board: boardWith(PLAIN),
      catalogue,
    });
    finish();
    assert.equal(machine.chip.gpio.nets[9].level, 'low');
  });
});

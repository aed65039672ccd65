import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import fc from 'fast-check';
import { readBoardFile } from '../../src/formats/board-file';
import { chooseBoard } from '../../src/host/choose-board';
import { UserError } from '../../src/sim/user-error';
import { projectRoot, Rig } from '../support/machine';
import { platform } from '../support/platform';
import { scratchDir } from '../support/toolchain';

const EVERYTHING = {
  extends: 'hifive1-revb',
  name: 'Bench',
  description: 'One of each.',
  chip: 'g003',
  flash: 'IS25LQ040',
  crystalHertz: 12000000,
  lowFrequencyHertz: 0,
  consoleBaud: 9600,
  switchesCorePower: false,
  remove: ['led'],
  parts: [
    { type: 'led', pin: 'D13', color: 'green', activeLow: true },
    { type: 'rgb-led', id: 'led', red: 19, green: 20, blue: 'GPIO21' },
    { type: 'button', pin: 0, pullUp: true },
    { type: 'button', id: 'button1', pin: 1 },
    { type: 'wire', pins: [18, 23] },
    { type: 'pull-up', pin: 4 },
    { type: 'ws2812', pin: 22, count: 16, width: 4, layout: 'serpentine' },
    { type: 'lsm303agr', bus: 'i2c0', inputs: { accelerationX: 0.5 } },
    { type: 'ltr329', inputs: { light: 12 } },
    { type: 'eeprom', address: '0x54', size: 1024 },
    { type: 'ssd1306', address: 61, height: 32 },
    { type: 'ssd1306', bus: 'spi1', cs: 10, dc: 11 },
  ],
};

const read = (value: unknown) => readBoardFile(JSON.stringify(value, null, 2), 'my.board.json');
const withPart = (part: object) => ({ parts: [part] });

function refusalOf(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
  return assert.fail('It was accepted');
}

/** A bad file, what stands on the line at fault, and the message. */
type Bad = [file: unknown, line: string, message: RegExp];

const BAD_SHAPES: Bad[] = [
  [[], '[]', /^The file cannot be \[\]\. Use an object/],
  [{ extend: 'generic' }, 'extend', /^"extend" is not a key here\. Use .*"extends"/],
  [{ extends: 'uno' }, 'uno', /^"extends" cannot be "uno"\. Use "generic", .* or "red-v"\.$/],
  [{ chip: 'g003', name: [[]] }, 'name', /Use a text in quotes/],
  [{ crystalHertz: 32e6 }, 'crystal', /Use a whole number from 0 to 20000000/],
  [{ parts: {} }, 'parts', /Use a list/],
  [{ parts: ['led'] }, '"led"', /^Each of "parts" cannot be "led"\. Use an object/],
  [{ parts: [{}] }, '{}', /^"type" is missing\. Add it, as "led"/],
  [withPart({ type: 'servo' }), 'servo', /Use "led", "rgb-led"/],
  [withPart({ type: 'led' }), '    {', /^"pin" is missing\. Add it/],
  [withPart({ type: 'led', pin: 6 }), '"pin"', /cannot be 6\. Use a GPIO that reaches the package/],
  [withPart({ type: 'led', pin: 1, colour: 'red' }), 'colour', /Use .*"color"/],
  [withPart({ type: 'led', pin: 1, activeLow: 1 }), 'activeLow', /Use true or false/],
  [withPart({ type: 'led', pin: 1, id: '' }), '"id"', /Use a name in quotes/],
  [withPart({ type: 'button', pin: 1, id: 'x memory' }), '"id"', /letters, digits, - and _/],
  [withPart({ type: 'wire', pins: [1, 99] }), '99', /^Each of "pins" cannot be 99/],
  [withPart({ type: 'ws2812', pin: 1, count: 1.5 }), 'count', /Use a whole number from 1 to/],
  [withPart({ type: 'eeprom', size: 1000 }), 'size', /Use 128, 256, /],
  [withPart({ type: 'eeprom', address: 160 }), 'address', /Use a 7-bit address .*halve/],
  [withPart({ type: 'ltr329', inputs: { light: -1 } }), 'light', /Use a number from 0 to 64000/],
  [withPart({ type: 'ltr329', inputs: { lux: 1 } }), 'lux', /Use "light"\.$/],
];

/** What a schema cannot see. */
const BAD_WIRING: Bad[] = [
  [{ remove: ['led', 'oled'] }, 'oled', /no part "oled" to remove\. Use "led", "button1" or/],
  [withPart({ type: 'led', pin: 'P0' }), 'P0', /header name such as "D0"/],
  [withPart({ type: 'led', pin: 1, id: 'Reset' }), 'Reset', /already\. Choose another id/],
  [withPart({ type: 'wire', pins: [5, 'D13'] }), 'pins', /two different pins\. List them/],
  [withPart({ type: 'eeprom', size: 2048, address: 0x52 }), 'address', /8 addresses.* Use "0x50"/],
  [withPart({ type: 'ssd1306', cs: 10 }), '"cs"', /Remove it, or set "bus" to "spi1"/],
  [withPart({ type: 'ssd1306', bus: 'spi1', address: 60 }), 'address', /set "bus" to "i2c0"/],
  [withPart({ type: 'ssd1306', bus: 'spi1', dc: 2 }), '"dc"', /GPIO 2 cannot carry two/],
  [
    { extends: 'hifive-inventor', ...withPart({ type: 'eeprom', address: '0x1e' }) },
    '0x1e',
    /"motion" answers at I2C address 0x1e already\. Move one/,
  ],
];

describe('board files', () => {
  it('set every key, and add every kind of part', () => {
    const board = read(EVERYTHING);
    assert.deepEqual(
      [board.name, board.chip, board.flash, board.crystalHertz, board.consoleBaud],
      ['Bench', 'g003', 'IS25LQ040', 12e6, 9600],
    );
    assert.deepEqual([board.lowFrequencyInput.isSelected, board.switchesCorePower], [false, false]);
    const { machine } = new Rig(undefined, { board });
    assert.equal(
      machine.parts.map(({ id, pins }) => `${id}:${pins}`).join(' '),
      'led1:5 led:19,20,21 button2:0 button1:1 wire1:18,23 pull-up1:4 ws2812-1:22 ' +
        'lsm303agr1:12,13 ltr329-1:12,13 eeprom1:12,13 ssd1306-1:12,13 ssd1306-2:3,5,10,11 reset: wake:',
    );
    assert.equal(machine.part('ltr329-1')?.controls?.light.get(), 12);
  });

  it('are read alike however people type and save them', () => {
    const plain = read({
      parts: [
        { type: 'eeprom', address: 80, size: 4096 },
        { type: 'led', pin: 5 },
      ],
    });
    const typed = `// é\r\n{ /* mine */ "Parts": [\r\n{ "type": "EEPROM", "address": "80", "size": "0x1000" },
      { "type": " led", "pin": "d13", }, ], }`;
    const folder = scratchDir();
    const utf16 = Buffer.from(`\ufeff${typed}`, 'utf16le');
    for (const bytes of [typed, `\ufeff${typed}`, utf16, Buffer.from(utf16).swap16()]) {
      writeFileSync(join(folder, 'my.board.json'), bytes);
      assert.deepEqual(chooseBoard(platform, 'my.board.json', folder), plain);
    }
  });

  for (const [file, atFault, expected] of [...BAD_SHAPES, ...BAD_WIRING]) {
    it(`name the line and the fix for ${JSON.stringify(file)}`, () => {
      const lines = JSON.stringify(file, null, 2).split('\n');
      const place = `my.board.json:${lines.findIndex((line) => line.includes(atFault)) + 1}: `;
      const message = refusalOf(() => read(file));
      assert.equal(message.slice(0, place.length), place);
      assert.match(message.slice(place.length), expected);
    });
  }

  for (const [text, expected] of [
    ['// nothing\n', /^b:1: The file is empty\. Start with/],
    ['{\n"name": "a"\n"chip": "g002"}', /^b:3: A comma is missing/],
    ['{\r"name" "a"}', /^b:2: A colon is missing/],
    ['{\r\nname: "a"}', /^b:2: .*double quotes/],
    ['{\n"consoleBaud": 0x2580}', /^b:2: .*hexadecimal numbers in double quotes/],
    ['{\n"name": "a\n}', /^b:2: A text is never closed/],
    ['{\n"parts": [', /^b:2: A list is never closed/],
    ['{}\n{}', /^b:2: There is more after/],
    ['{"name": "a",\n"Name ": "b"}', /^b:2: "Name " is given twice\. Remove one/],
    ['{\n"consoleBaud": 1e999}', /^b:2: "consoleBaud" cannot be Infinity/],
    ['['.repeat(100_000), /^b:1: This is nested too deeply/],
  ] as const) {
    it(`name the line and the fix for ${JSON.stringify(text.slice(0, 40))}`, () =>
      assert.match(
        refusalOf(() => readBoardFile(text, 'b')),
        expected,
      ));
  }

  it('refuse text in a legacy code page, except in a comment', () => {
    const folder = scratchDir();
    writeFileSync(join(folder, 'b.json'), '// café\n{ "name": "café" }', 'latin1');
    assert.match(
      refusalOf(() => chooseBoard(platform, 'b.json', folder)),
      /^b\.json:2: .* as UTF-8\.$/,
    );
  });

  it('are told from the names of built-in boards', () => {
    const folder = scratchDir();
    assert.equal(chooseBoard(platform, 'RED-V', folder).id, 'red-v');
    assert.match(
      refusalOf(() => chooseBoard(platform, 'uno', folder)),
      /^There is no board "uno"\. Use generic, /,
    );
    assert.match(
      refusalOf(() => chooseBoard(platform, 'a.json', folder)),
      /^a\.json: there is no such file/,
    );
  });

  it('either make a machine or are refused by line, whatever one value is changed to', () => {
    const text = JSON.stringify(EVERYTHING, null, 2);
    const values = [...text.matchAll(/(?<=: )[^[{,\n]+/g)];
    const replacement = fc.oneof(fc.json({ maxDepth: 2 }), fc.constantFrom(...values.map(String)));
    fc.assert(
      fc.property(fc.constantFrom(...values), replacement, (old, value) => {
        const changed = text.slice(0, old.index) + value + text.slice(old.index + old[0].length);
        try {
          new Rig(undefined, { board: readBoardFile(changed, 'b') });
        } catch (error) {
          assert.ok(
            error instanceof UserError && /^b:\d+: .*\.$/.test(error.message),
            error as Error,
          );
        }
      }),
      { seed: 4, numRuns: 300 },
    );
  });
});

describe("the board file's schema", () => {
  const schema = JSON.parse(
    readFileSync(join(projectRoot, 'media/schemas/board.schema.json'), 'utf8'),
  );
  const keywords = ['allowComments', 'allowTrailingCommas', 'enumDescriptions'];
  const isValid = new Ajv({ keywords }).compile(schema);

  it('accepts good files', () => {
    const example = readFileSync(join(projectRoot, 'examples/display.board.json'), 'utf8');
    for (const file of [{}, EVERYTHING, JSON.parse(example.replace(/^\/\/.*/, ''))]) {
      assert.ok(isValid(file), JSON.stringify(isValid.errors));
    }
  });

  it('rejects each file with a wrong key or value', () => {
    assert.deepEqual(
      BAD_SHAPES.filter(([file]) => isValid(file)),
      [],
    );
  });
});

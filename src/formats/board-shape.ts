import { BOARDS, type BoardSpec } from '../board/boards';
import { FLASH_MODELS, type FlashModelName } from '../board/flash/flash-models';
import type { PartSpec, PartType } from '../board/parts/catalogue';
import { EEPROM_PAGE_SIZES } from '../board/parts/eeprom';
import { ESP32_CONTROLS } from '../board/parts/esp32';
import { LSM303AGR_CONTROLS } from '../board/parts/lsm303agr';
import { LTR329_CONTROLS } from '../board/parts/ltr329';
import type { Control } from '../board/parts/part';
import {
  between,
  byType,
  type Field,
  flag,
  list,
  matchName,
  oneOf,
  optional,
  record,
  required,
  scalar,
  type Shape,
  text,
  whole,
} from '../sim/shape';
import { BONDED_PINS } from '../soc/pin-function';

export interface BoardFile {
  readonly extends?: string;
  readonly name?: string;
  readonly description?: string;
  readonly chip?: BoardSpec['chip'];
  readonly flash?: FlashModelName;
  readonly crystalHertz?: number;
  readonly lowFrequencyHertz?: number;
  readonly consoleBaud?: number;
  readonly switchesCorePower?: boolean;
  readonly remove?: string[];
  readonly parts?: (Omit<PartSpec, 'id'> & { id?: string })[];
}

const LED_COLORS = ['red', 'orange', 'yellow', 'green', 'blue', 'white'] as const;
export const BOARD_ID = oneOf(BOARDS.map(({ id }) => id));

const I2C_ADDRESS = whole(
  0x08,
  0x77,
  'a 7-bit address from "0x08" to "0x77" (halve one that includes the read/write bit)',
);

const ID_PATTERN = /^[A-Za-z0-9_-]{1,40}$/;
const PART_ID = scalar(
  { type: 'string', pattern: ID_PATTERN.source },
  'a name in quotes, of up to 40 letters, digits, - and _',
  (value) =>
    typeof value === 'string' && ID_PATTERN.test(value.trim()) ? value.trim() : undefined,
);

const GPIOS = Array.from({ length: 32 }, (_, pin) => pin).filter(
  (pin) => (BONDED_PINS >>> pin) & 1,
);

/** A GPIO by its number, or by a name that is printed on the board. */
export function pinShape(headers: BoardSpec['headers']): Shape<number> {
  const byName = { ...headers, ...Object.fromEntries(GPIOS.map((pin) => [`GPIO${pin}`, pin])) };
  const names = Object.keys(byName);
  const expected = `a GPIO that reaches the package (0 to 5, 9 to 13, 16 to 23), or a header name such as "${names[0]}"`;
  return scalar({ enum: [...GPIOS, ...names] }, expected, (value) => {
    const name = matchName(value, names);
    return name === undefined ? matchName(value, GPIOS) : byName[name];
  });
}

function inputs(controls: Record<string, Omit<Control, 'get' | 'set'>>): Field<unknown> {
  const fields = Object.entries(controls).map(([name, { lowest, highest, description, unit }]) => [
    name,
    optional(between(lowest, highest), `${description}, in ${unit}.`),
  ]);
  return optional(
    record(Object.fromEntries(fields) as Record<string, Field<number>>),
    'What it senses at the start.',
  );
}

function partShape(pin: Shape<number>): Shape<NonNullable<BoardFile['parts']>[number]> {
  const activeLow = optional(flag, 'Whether it lights when the pin is low. False by default.');
  const address = (usual: string): Field<unknown> =>
    optional(I2C_ADDRESS, `Its 7-bit I2C address; "${usual}" by default.`);
  const bus = optional(
    oneOf(['i2c0']),
    'The bus that it is on: SDA is GPIO 12, and SCL is GPIO 13.',
  );
  const part = (
    description: string,
    fields: Record<string, Field<unknown>>,
  ): Parameters<typeof byType>[0][string] => ({
    description,
    fields: {
      id: optional(PART_ID, 'Its name in views and scenarios. By default its type and a number.'),
      ...fields,
    },
  });
  return byType({
    led: part('One LED.', {
      pin: required(pin, 'The GPIO that drives it.'),
      color: optional(oneOf(LED_COLORS), 'Red by default.'),
      activeLow,
    }),
    'rgb-led': part('An LED with a pin for each colour.', {
      red: required(pin, 'The GPIO for red.'),
      green: required(pin, 'The GPIO for green.'),
      blue: required(pin, 'The GPIO for blue.'),
      activeLow,
    }),
    button: part('A push button from a pin to ground.', {
      pin: required(pin, 'The GPIO that it pulls low.'),
      pullUp: optional(flag, 'Whether it has a pull-up resistor of its own. False by default.'),
    }),
    wire: part('Joins pins together.', {
      pins: required(list(pin, GPIOS.length), 'The GPIOs that it joins.'),
    }),
    'pull-up': part('A resistor to the supply.', {
      pin: required(pin, 'The GPIO that it pulls up.'),
    }),
    ws2812: part('A chain of addressable LEDs.', {
      pin: required(pin, 'The GPIO that carries the data.'),
      count: required(whole(1, 4096), 'The number of LEDs.'),
      width: optional(whole(1, 4096), 'LEDs in each row of a matrix. One row by default.'),
      layout: optional(
        oneOf(['left-to-right', 'right-to-left', 'serpentine']),
        'Which way the rows run.',
      ),
    }),
    lsm303agr: part('An accelerometer and magnetometer, at I2C addresses 0x19 and 0x1E.', {
      bus,
      inputs: inputs(LSM303AGR_CONTROLS),
    }),
    ltr329: part('A light sensor, at I2C address 0x29.', { bus, inputs: inputs(LTR329_CONTROLS) }),
    eeprom: part('A 24C-series I2C EEPROM.', {
      bus,
      address: address('0x50'),
      size: optional(
        oneOf(Object.keys(EEPROM_PAGE_SIZES).map(Number)),
        'In bytes; 32768 (a 24C256) by default.',
      ),
    }),
    ssd1306: part('An OLED display, 128 pixels wide.', {
      bus: optional(
        oneOf(['i2c0', 'spi1']),
        '"i2c0" by default. On "spi1", MOSI is GPIO 3 and SCK is GPIO 5.',
      ),
      address: address('0x3C'),
      height: optional(oneOf([32, 64]), 'In pixels; 64 by default.'),
      cs: optional(pin, 'On SPI, the chip select; GPIO 2 by default.'),
      dc: optional(pin, 'On SPI, the pin that tells data from commands; GPIO 9 by default.'),
    }),
    esp32: part('An ESP32 on UART1 that takes AT commands, and has no network.', {
      inputs: inputs(ESP32_CONTROLS),
    }),
  } satisfies Record<PartType, unknown>);
}

export function boardShape(headers: BoardSpec['headers']): Shape<BoardFile> {
  return record({
    $schema: optional(text, 'For editors.'),
    extends: optional(BOARD_ID, 'The built-in board to start from; "generic" by default.'),
    name: optional(text, 'What the views call this board.'),
    description: optional(text, 'A line about it.'),
    chip: optional(oneOf(['g003', 'g002']), 'The chip.'),
    flash: optional(
      oneOf(Object.keys(FLASH_MODELS) as FlashModelName[]),
      'The flash: 16 MiB, 4 MiB or 512 KiB.',
    ),
    crystalHertz: optional(whole(0, 20e6), 'The high-frequency crystal, or 0 for none.'),
    lowFrequencyHertz: optional(
      whole(0, 500e3),
      'The external low-frequency clock, or 0 to use the ring oscillator.',
    ),
    consoleBaud: optional(whole(1, 20e6), 'The baud rate that the console on UART0 expects.'),
    switchesCorePower: optional(
      flag,
      "Whether sleep cuts the core's supply, and so loses the DTIM.",
    ),
    remove: optional(list(text, 64), 'The ids of built-in parts to leave out.'),
    parts: optional(list(partShape(pinShape(headers)), 256), 'The parts to add.'),
  });
}

export function boardSchema(): object {
  const headers = Object.fromEntries(BOARDS.flatMap((board) => Object.entries(board.headers)));
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'FE310 board',
    allowComments: true,
    allowTrailingCommas: true,
    ...boardShape(headers).schema,
  };
}

import type { LowFrequencyInput } from '../soc/aon/aon';
import type { ChipId } from '../soc/chips';
import { BASE } from '../soc/memory-map';
import {
  type HandOver,
  HIFIVE1_LOADER,
  INVENTOR_LOADER,
  NO_LOADER,
  REV_B_LOADER,
} from './boot-loaders';
import type { FlashModelName } from './flash/flash-models';
import type { PartSpec } from './parts/catalogue';

export interface BoardSpec {
  readonly id: string;
  readonly name: string;
  readonly description: string;
  /** How firmware's symbols and strings may name it. */
  readonly namePattern?: RegExp;
  readonly chip: ChipId;
  readonly flash: FlashModelName;
  readonly crystalHertz: number;
  readonly lowFrequencyInput: LowFrequencyInput;
  readonly switchesCorePower: boolean;
  /** What the terminal on UART0 is taken to be set to. */
  readonly consoleBaud: number;
  readonly hasWakeButton: boolean;
  /** Where applications start, after the boot loader. */
  readonly applicationStart: number;
  readonly handOver: HandOver;
  /** The GPIO behind each name that is printed on the board. */
  readonly headers: Readonly<Record<string, number>>;
  readonly parts: readonly PartSpec[];
}

// prettier-ignore
const ARDUINO_HEADER = {
  D0: 16, D1: 17, D2: 18, D3: 19, D4: 20, D5: 21, D6: 22, D7: 23, D8: 0, D9: 1, D10: 2, D11: 3,
  D12: 4, D13: 5, D15: 9, D16: 10, D17: 11, D18: 12, D19: 13,
};

// prettier-ignore
const EDGE_CONNECTOR = {
  P0: 10, P1: 20, P3: 16, P4: 17, P5: 11, P6: 22, P7: 21, P8: 1, P9: 19, P10: 9, P11: 0, P13: 5,
  P14: 4, P15: 3, P16: 2, P19: 13, P20: 12,
};

const RGB_LED: PartSpec = {
  type: 'rgb-led',
  id: 'led',
  red: 22,
  green: 19,
  blue: 21,
  activeLow: true,
};

const COMMON = {
  crystalHertz: 16e6,
  lowFrequencyInput: { hertz: 32768, isSelected: true },
  switchesCorePower: true,
  consoleBaud: 115200,
  hasWakeButton: true,
  headers: ARDUINO_HEADER,
};

const REV_B = {
  ...COMMON,
  chip: 'g002',
  flash: 'IS25LP032',
  applicationStart: 0x2001_0000,
  handOver: REV_B_LOADER,
} as const;

export const BOARDS: readonly BoardSpec[] = [
  {
    ...COMMON,
    id: 'generic',
    name: 'Generic FE310-G003',
    description: 'An FE310-G003 with 16 MiB of flash, an RGB LED and two buttons.',
    chip: 'g003',
    flash: 'IS25LP128',
    applicationStart: 0x2000_0000,
    handOver: NO_LOADER,
    parts: [
      RGB_LED,
      { type: 'button', id: 'button1', pin: 10 },
      { type: 'button', id: 'button2', pin: 11 },
    ],
  },
  {
    ...COMMON,
    id: 'hifive-inventor',
    name: 'HiFive Inventor',
    description: 'An FE310-G003 with an 8×6 LED matrix, two buttons, and motion and light sensors.',
    namePattern: /inventor(?![a-z])|fe310[_-]?g003/i,
    chip: 'g003',
    flash: 'IS25LQ040',
    lowFrequencyInput: { hertz: 0, isSelected: false },
    hasWakeButton: false,
    applicationStart: 0x2001_0000,
    handOver: INVENTOR_LOADER,
    headers: EDGE_CONNECTOR,
    parts: [
      { type: 'ws2812', id: 'matrix', pin: 22, count: 48, width: 8, layout: 'right-to-left' },
      { type: 'button', id: 'A', pin: 11, pullUp: true },
      { type: 'button', id: 'B', pin: 0, pullUp: true },
      { type: 'lsm303agr', id: 'motion' },
      { type: 'ltr329', id: 'light' },
      { type: 'esp32', id: 'radio' },
    ],
  },
  {
    ...COMMON,
    id: 'hifive1',
    name: 'HiFive1',
    description: 'An FE310-G000 with 16 MiB of flash and an RGB LED.',
    namePattern: /hifive1(?![_ -]?(rev[_ -]?)?b(?![a-z]))/i,
    chip: 'g000',
    flash: 'IS25LP128',
    applicationStart: 0x2040_0000,
    handOver: HIFIVE1_LOADER,
    parts: [RGB_LED],
  },
  {
    ...REV_B,
    id: 'hifive1-revb',
    name: 'HiFive1 Rev B',
    description: 'An FE310-G002 with 4 MiB of flash and an RGB LED.',
    namePattern: /hifive1[_ -]?(rev[_ -]?)?b(?![a-z])/i,
    parts: [RGB_LED],
  },
  {
    ...REV_B,
    id: 'red-v',
    name: 'SparkFun RED-V',
    description: 'An FE310-G002 with 4 MiB of flash and a blue LED.',
    namePattern: /\bred-v\b|(sparkfun|board)[_ -]red[_-]?v(?![a-z])/i,
    parts: [{ type: 'led', id: 'led', pin: 5, color: 'blue' }],
  },
];

export const DEFAULT_BOARD = BOARDS[0];

export function hasBootLoader({ applicationStart }: BoardSpec): boolean {
  return applicationStart !== BASE.flash;
}

export function builtInBoard(id: string): BoardSpec | undefined {
  return BOARDS.find((board) => board.id === id);
}

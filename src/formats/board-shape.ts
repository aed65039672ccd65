import { BOARDS, type BoardSpec } from '../board/boards';
import { FLASH_MODELS, type FlashModelName } from '../board/flash/flash-models';
import { BUILT_IN_PARTS, type Catalogue } from '../board/parts/catalogue';
import type { PartDeclaration, PartEntry } from '../board/parts/declaration';
import { sensedBy } from '../board/parts/part';
import { pinShape } from '../board/parts/pin-shape';
import {
  between,
  byType,
  type Fields,
  flag,
  list,
  oneOf,
  optional,
  record,
  scalar,
  type Shape,
  text,
  whole,
} from '../sim/shape';
import { CHIP_IDS } from '../soc/chips';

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
  readonly parts?: GivenPart[];
}

type GivenPart = Omit<PartEntry, 'id'> & { readonly id?: string };

export const BOARD_ID = oneOf(BOARDS.map(({ id }) => id));

const ID_PATTERN = /^[A-Za-z0-9_-]{1,40}$/;
const PART_ID = scalar(
  { type: 'string', pattern: ID_PATTERN.source },
  'a name in quotes, of up to 40 letters, digits, - and _',
  (value) =>
    typeof value === 'string' && ID_PATTERN.test(value.trim()) ? value.trim() : undefined,
);

/** Every key that a part of this type takes, other than `type` and `id`. */
export function keysOfPart(declaration: PartDeclaration, pin: Shape<number>): Fields {
  const keys = declaration.keys(pin);
  const inputs: Fields = Object.fromEntries(
    sensedBy(declaration.controls).map(([name, { lowest, highest, description, unit }]) => [
      name,
      optional(between(lowest, highest), `${description}, in ${unit}.`),
    ]),
  );
  if (Object.keys(inputs).length === 0) return keys;
  return { ...keys, inputs: optional(record(inputs), 'What it senses at the start.') };
}

function partShape(catalogue: Catalogue, pin: Shape<number>): Shape<GivenPart> {
  const id = optional(
    PART_ID,
    'Its name in views and scenarios. By default its type and a number.',
  );
  const variants = catalogue.map((declaration) => {
    const { type, description } = declaration;
    return [type, { description, fields: { id, ...keysOfPart(declaration, pin) } }] as const;
  });
  return byType(Object.fromEntries(variants));
}

export function boardShape(headers: BoardSpec['headers'], catalogue: Catalogue): Shape<BoardFile> {
  return record({
    $schema: optional(text, 'For editors.'),
    extends: optional(BOARD_ID, 'The built-in board to start from; "generic" by default.'),
    name: optional(text, 'What the views call this board.'),
    description: optional(text, 'A line about it.'),
    chip: optional(oneOf(CHIP_IDS), 'The chip.'),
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
    parts: optional(list(partShape(catalogue, pinShape(headers)), 256), 'The parts to add.'),
  });
}

export function boardSchema(catalogue: Catalogue = BUILT_IN_PARTS): object {
  const headers = Object.fromEntries(BOARDS.flatMap((board) => Object.entries(board.headers)));
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'FE310 board',
    allowComments: true,
    allowTrailingCommas: true,
    ...boardShape(headers, catalogue).schema,
  };
}

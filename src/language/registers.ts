import { BOARDS, DEFAULT_BOARD } from '../board/boards';
import { Machine } from '../board/machine';
import type { FieldModel, PeripheralModel, RegisterModel } from '../inspect/peripherals/model';
import { registerMap } from '../inspect/peripherals/registers';
import { hex } from '../sim/hex';
import type { ChipId } from '../soc/chips';
import type { Mention } from './address-literal';

const maps = new Map<ChipId, PeripheralModel[]>();

/** The blocks declare their registers as they are built, so this builds a machine and drops it. */
export function registersOf(chip: ChipId): PeripheralModel[] {
  const board = BOARDS.find((each) => each.chip === chip) ?? DEFAULT_BOARD;
  const map = maps.get(chip) ?? registerMap(new Machine({ board, images: [] }).chip);
  maps.set(chip, map);
  return map;
}

export interface RegisterAt {
  readonly block: PeripheralModel;
  readonly register: RegisterModel;
}

/** What a hover says. The register comes last, with its value if a board is running. */
export interface Explanation {
  readonly markdown?: string;
  readonly register?: RegisterAt;
}

/** The register that some source mentions, by its address or by its name in the chip's header. */
export function mentionedRegister(
  map: readonly PeripheralModel[],
  { address, text }: Mention,
): RegisterAt | undefined {
  if (address !== undefined) return registerAt(map, address);
  const block = map.find(({ name }) => text.startsWith(`${name}_`));
  const register = block?.registers.find(
    ({ name }) => `${block.name}_${name}`.toUpperCase() === text,
  );
  return block && register && { block, register };
}

export function registerAt(
  map: readonly PeripheralModel[],
  address: number,
): RegisterAt | undefined {
  for (const block of map) {
    if (block.base === undefined) continue;
    const register = block.registers.find(
      (each) => address >= each.address && address < each.address + 4,
    );
    if (register) return { block, register };
  }
  return undefined;
}

function fieldRow(field: FieldModel, value: number | undefined): string {
  const { name, lowestBit, width, description, meanings = {}, access } = field;
  const bits = width === 1 ? `${lowestBit}` : `${lowestBit + width - 1}:${lowestBit}`;
  const choices = Object.entries(meanings).map(([number, meaning]) => `${number} ${meaning}`);
  const notes = [...choices, ...(access === 'read-write' ? [] : [access])].join(', ');
  const cells = [bits, `\`${name}\``, notes ? `${description} (${notes})` : description];
  if (value !== undefined) {
    const part = Math.floor(value / 2 ** lowestBit) % 2 ** width;
    const shown = width > 16 ? hex(part) : String(part);
    cells.splice(2, 0, part in meanings ? `${shown} (${meanings[part]})` : shown);
  }
  return `| ${cells.join(' | ')} |`;
}

/** As Markdown. `value` is what the register holds on a running board. */
export function describeRegister({ block, register }: RegisterAt, value?: number): string {
  const { name, address, description, access, fields, bitNames } = register;
  const place = block.base === undefined ? `number ${hex(address, 3)}` : `at ${hex(address)}`;
  const paragraphs = [
    `**${block.name} ${name}** ${place}${access ? `, ${access}` : ''}`,
    `${description}.`,
  ];
  if (value !== undefined) paragraphs.push(`Now \`${hex(value)}\` (${value})`);
  if (bitNames) paragraphs.push(`One bit each, from ${bitNames.prefix}${bitNames.first} in bit 0.`);
  if (fields.length > 0) {
    const heads = ['Bits', 'Field', ...(value === undefined ? [] : ['Now']), 'Meaning'];
    const rows = [`| ${heads.join(' | ')} |`, `|${' --- |'.repeat(heads.length)}`];
    paragraphs.push([...rows, ...fields.map((field) => fieldRow(field, value))].join('\n'));
  }
  return paragraphs.join('\n\n');
}

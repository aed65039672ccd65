import type { Input } from '../../board/inputs';
import { hex } from '../../sim/hex';
import type { Register } from '../../sim/register-bank';
import { accessOf, ALL_BITS, bitsWithAccess, layoutOf } from '../../sim/register-table';
import { UserError } from '../../sim/user-error';
import type { Chip } from '../../soc/chip';
import type { FieldModel, RegisterEdit } from './model';
import { findRegister } from './registers';

const AON_KEY = 0x0051f15e;
/** It reads as status bits, but takes a byte of other bits as a command. */
const COMMAND_REGISTER = 'cr_sr';

/** The inputs that make an edit, which acts as a store by the firmware would. It throws if unfit. */
export function inputsForEdit(chip: Chip, { path, text, bit }: RegisterEdit): Input[] {
  const { register, field, address } = findRegister(chip, path);
  const part = bit === undefined ? field : bitAsField(register, bit);
  const value = part ? withField(register, part, text) : wholeValue(register, text);
  if (address === undefined)
    return [{ kind: 'csr', number: register.spec.offset, value: value | 0 }];

  const guard = /^AON\.(wdog|pmu)(?!key)/.exec(path);
  if (!guard) return [store(address, value)];
  const key = findRegister(chip, `AON.${guard[1]}key`);
  const unlock = store(key.address ?? 0, AON_KEY);
  // The firmware may be stopped between its own key and the write that the key is for.
  return [unlock, store(address, value), ...(key.register.peek() === 1 ? [unlock] : [])];
}

function store(address: number, value: number): Input {
  const bytes = new Uint8Array(4);
  new DataView(bytes.buffer).setUint32(0, value, true);
  return { kind: 'memory', address, bytes };
}

function wholeValue(register: Register, text: string): number {
  const { name, spec } = register;
  if (accessOf(spec) === 'read-only') throw new UserError(`${name} is read-only.`);
  const value = parseNumber(text);
  const bits = existingBits(register);
  if (value > 0xffffffff || (value & ~bits) !== 0) {
    throw new UserError(`${name} has only the bits ${hex(bits)}. Use a value that fits them.`);
  }
  return value;
}

function withField(register: Register, field: FieldModel, text: string): number {
  const { name, lowestBit, width, access, meanings = {} } = field;
  if (access === 'read-only') throw new UserError(`${name} is read-only.`);
  if (register.name === COMMAND_REGISTER) {
    throw new UserError(
      `${name} is a status bit. Write a command to the whole of ${register.name}.`,
    );
  }
  const meant = Object.entries(meanings).find(
    ([, meaning]) => meaning.toLowerCase() === text.trim().toLowerCase(),
  );
  const value = meant ? Number(meant[0]) : parseNumber(text);
  const highest = 2 ** width - 1;
  if (value > highest) {
    throw new UserError(`${name} holds ${width === 1 ? '0 or 1' : `0 to ${highest}`}.`);
  }
  // Writing back a flag that a 1 clears would clear it.
  const others = register.peek() & bitsWithAccess(register.spec, 'read-write');
  return ((others & ~(highest << lowestBit)) | (value << lowestBit)) >>> 0;
}

function bitAsField(register: Register, bit: number): FieldModel {
  if (bit !== (bit & 31) || ((existingBits(register) >>> bit) & 1) === 0) {
    throw new UserError(`${register.name} has no bit ${bit}.`);
  }
  const { description } = register.spec;
  const name = `Bit ${bit} of ${register.name}`;
  return { name, description, lowestBit: bit, width: 1, access: accessOf(register.spec) };
}

function existingBits({ name, spec }: Register): number {
  if (name === COMMAND_REGISTER) return 0xff;
  if (!spec.fields) return spec.mask ?? ALL_BITS;
  return Object.values(spec.fields).reduce((bits, field) => bits | layoutOf(field).mask, 0);
}

function parseNumber(text: string): number {
  const digits = text.trim().replaceAll('_', '');
  if (/^(\d+|0x[\da-f]+|0b[01]+)$/i.test(digits)) return Number(digits);
  throw new UserError('Enter a whole number, such as 42, 0x2a or 0b101010.');
}

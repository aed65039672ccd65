import type { Input } from '../../board/inputs';
import { CAUSE_NAMES } from '../../cpu/causes';
import { COUNTER_VIEWS } from '../../cpu/csr-table';
import { REGISTER_NAMES, registerNumber } from '../../cpu/isa/register-names';
import {
  type IntegerType,
  type Member,
  pointerTo,
  type Type,
  VOID,
} from '../../firmware/dwarf/types';
import { toBytes } from '../../firmware/numbers';
import { remember } from '../../firmware/remember';
import type { Register } from '../../sim/register-bank';
import { layoutOf } from '../../sim/register-table';
import type { Peripheral } from '../../soc/peripheral';
import type { CodeFrame, Target } from '../call-stack';
import { missing, type Source, whole } from './storage';
import { INT, UNSIGNED, type Value, valueAt } from './value';

const CODE_POINTER = pointerTo({ kind: 'function', result: VOID, parameters: [] });
const DATA_POINTER = pointerTo(VOID);
/** By register number, as GDB has them. The others are `int`. */
const REGISTER_TYPES: Readonly<Record<number, Type | undefined>> = {
  1: CODE_POINTER,
  2: DATA_POINTER,
  3: DATA_POINTER,
  4: DATA_POINTER,
};

/** A frame's register. It is read from its home, so that an edit shows in frames found before it. */
export function registerOf(
  { machine }: Target,
  frame: CodeFrame | undefined,
  number: number,
): number | undefined {
  const home = frame ? frame.homes?.[number] : { register: number };
  if (!home) return frame?.x[number];
  return 'register' in home
    ? machine.hart.x[home.register] >>> 0
    : machine.chip.bus.peekWord(home.address);
}

/** Without a frame, the hart's own register. Undefined if a call has overwritten it. */
export function registerSource(
  target: Target,
  frame: CodeFrame | undefined,
  number: number,
): Source | undefined {
  const value = registerOf(target, frame, number);
  const home = frame ? frame.homes?.[number] : { register: number };
  if (value === undefined) return undefined;
  if (!home || number === 0) return { kind: 'word', value };
  const edit = (next: number): Input =>
    'register' in home
      ? { kind: 'register', number: home.register, value: next }
      : { kind: 'memory', address: home.address, bytes: toBytes(BigInt(next), 4) };
  return { kind: 'word', value, edit };
}

/** What `$name` stands for: a register of the frame, a CSR or a peripheral. */
export function machineValue(
  target: Target,
  frame: CodeFrame | undefined,
  name: string,
): Value | undefined {
  const { hart, chip } = target.machine;
  if (name === 'pc') {
    const edit = (value: number): Input => ({ kind: 'pc', value: (value & ~1) >>> 0 });
    const source: Source =
      frame && !frame.isLive
        ? { kind: 'word', value: frame.pc }
        : { kind: 'word', value: hart.pc, edit };
    return { target, type: CODE_POINTER, storage: whole(source) };
  }
  const number = registerNumber(name);
  if (number !== undefined) {
    const source = registerSource(target, frame, number);
    const type = REGISTER_TYPES[number] ?? (name === 'fp' ? DATA_POINTER : INT);
    return { target, type, storage: source ? whole(source) : missing('<not saved>') };
  }
  const view = [...COUNTER_VIEWS].find(([, each]) => each === name)?.[0];
  const csr =
    view === undefined
      ? hart.csrFile.all.find((each) => each.name === name)
      : hart.csrFile.at(view);
  if (csr) return csrValue(target, csr);
  const peripheral = chip.peripherals.find((each) => each.name === name.toUpperCase());
  return peripheral && valueAt(target, peripheralType(peripheral), peripheral.base);
}

/** Every name that may follow a `$`. */
export function machineNames({ machine }: Target): string[] {
  const named = [...machine.hart.csrFile.all, ...machine.chip.peripherals];
  return ['pc', ...REGISTER_NAMES, ...named.map(({ name }) => name)];
}

function csrValue(target: Target, csr: Register): Value {
  const number = csr.spec.offset;
  const value = csr.peek() >>> 0;
  const isReadOnly = number >>> 10 === 3 || csr.spec.access === 'read-only';
  const edit = (next: number): Input => ({ kind: 'csr', number, value: next });
  // What mcause's code means depends on its interrupt bit too.
  const causes = CAUSE_NAMES as Readonly<Record<number, string | undefined>>;
  const meanings =
    csr.name === 'mcause' ? { code: { [csr.get('code', value)]: causes[value | 0] } } : {};
  return {
    target,
    type: registerType(csr, meanings),
    storage: whole({ kind: 'word', value, edit: isReadOnly ? undefined : edit }),
  };
}

/** A register's description takes the place of its type's name. */
function registerType(
  { spec }: Register,
  moreMeanings: Readonly<Record<string, IntegerType['meanings']>> = {},
): IntegerType {
  const fields = Object.entries(spec.fields ?? {}).map(([name, field]): Member => {
    const { lowestBit, width } = layoutOf(field);
    const meanings = moreMeanings[name] ?? field.meanings ?? {};
    return {
      name,
      type: { ...UNSIGNED, name: field.description, meanings },
      bitOffset: lowestBit,
      bitSize: width,
    };
  });
  return {
    ...UNSIGNED,
    name: spec.description,
    role: 'register',
    fields: fields.sort((a, b) => a.bitOffset - b.bitOffset),
  };
}

const peripheralTypes = new WeakMap<Peripheral, Type>();

function peripheralType(peripheral: Peripheral): Type {
  return remember(peripheralTypes, peripheral, (): Type => {
    const members = peripheral.registers.map((register) => ({
      name: register.name,
      type: registerType(register),
      bitOffset: 8 * register.spec.offset,
    }));
    const size = Math.max(...peripheral.registers.map(({ spec }) => spec.offset)) + 4;
    return { kind: 'struct', name: peripheral.name, layout: () => ({ size, members }) };
  });
}

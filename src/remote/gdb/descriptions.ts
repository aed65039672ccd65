import { SECTOR_SIZE } from '../../board/flash/flash-models';
import type { Machine } from '../../board/machine';
import { COUNTER_VIEWS, CSRS, presenceOf } from '../../cpu/csr-table';
import { REGISTER_NAMES } from '../../cpu/isa/register-names';
import { hex } from '../../sim/hex';
import { BASE } from '../../soc/memory-map';
import { type Handlers, numbersIn, splitAt } from './packets';

/** GDB's own numbers for RISC-V registers, after x0 to x31. */
export const PC = 32;
export const FIRST_CSR = 65;
export const PRIVILEGE = FIRST_CSR + 0x1000;

const TYPES: Readonly<Record<string, string | undefined>> = {
  ra: 'code_ptr',
  pc: 'code_ptr',
  sp: 'data_ptr',
  gp: 'data_ptr',
  tp: 'data_ptr',
  fp: 'data_ptr',
};

/** The XML documents that tell GDB of the registers and the memory. */
export function descriptionPackets(machine: Machine): Handlers {
  return {
    qXfer: (rest) => {
      const name = rest.slice(0, rest.lastIndexOf(':'));
      const [object] = splitAt(rest, ':');
      if (object !== 'features' && object !== 'memory-map') return '';
      if (name !== 'features:read:target.xml' && name !== 'memory-map:read:') return 'E00';
      const text = object === 'features' ? targetDescription(machine) : memoryMap(machine);
      const [offset, length] = numbersIn(rest.slice(name.length + 1), 2);
      return (offset + length < text.length ? 'm' : 'l') + text.slice(offset, offset + length);
    },
  };
}

function targetDescription({ hart }: Machine): string {
  const register = (name: string, number: number, more = ''): string =>
    `<reg name="${name}" bitsize="32" regnum="${number}" type="${TYPES[name] ?? 'int'}"${more}/>`;
  // A call from GDB must not put these back afterwards, or it would turn the counters back.
  const unsaved = ' save-restore="no"';
  const feature = (name: string, registers: string[]): string =>
    `<feature name="org.gnu.gdb.riscv.${name}">${registers.join('')}</feature>`;
  const csrs = [
    ...Object.entries(CSRS).map(([name, { offset }]) => [offset, name] as const),
    ...COUNTER_VIEWS,
  ].filter(([number]) => presenceOf(hart.spec, number) === 'held');
  return [
    '<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target version="1.0">',
    // With no OS, GDB leaves stepping to us. Its own way cannot follow a trap or an mret.
    '<architecture>riscv:rv32</architecture><osabi>none</osabi>',
    feature(
      'cpu',
      // LLDB finds the frame pointer only by that name. GDB knows it by both.
      [...REGISTER_NAMES, 'pc'].map((name, number) =>
        register(name === 's0' ? 'fp' : name, number),
      ),
    ),
    feature(
      'csr',
      csrs.map(([number, name]) => register(name, FIRST_CSR + number, unsaved)),
    ),
    feature('virtual', [register('priv', PRIVILEGE, unsaved)]),
    '</target>',
  ].join('');
}

/** GDB refuses what the map leaves out, so all but the flash is given as RAM, and the bus decides. */
function memoryMap({ flash }: Machine): string {
  const end = BASE.flash + flash.model.size;
  const range = (type: string, start: number, length: number, inner = ''): string =>
    `<memory type="${type}" start="${hex(start)}" length="${hex(length)}">${inner}</memory>`;
  return [
    '<?xml version="1.0"?><memory-map>',
    range('ram', 0, BASE.flash),
    range(
      'flash',
      BASE.flash,
      flash.model.size,
      `<property name="blocksize">${SECTOR_SIZE}</property>`,
    ),
    range('ram', end, 2 ** 32 - end),
    '</memory-map>',
  ].join('');
}

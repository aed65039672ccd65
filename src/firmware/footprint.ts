import type { AddressRange } from '../cpu/address-space';
import { decode, type Instruction } from '../cpu/isa/decoder';
import { Op } from '../cpu/isa/instructions';
import { GP, SP } from '../cpu/isa/register-names';
import { BASE } from '../soc/memory-map';
import { type ElfFile, SectionFlag } from './elf';
import type { FirmwareImage } from './image';
import { endOf, type Segment } from './segment';
import { SymbolTable } from './symbols';

/** What the usual linker scripts call the first value of sp. Some use `_estack` for the other end. */
// prettier-ignore
export const STACK_TOPS = [
  '__stack', '_sp', '__stack_top', '_stack_top', '__StackTop', '_stack_start', '_estack',
];

/** An address this far above the DTIM's base is still meant to be in it. */
const RAM_REACH = 2 ** 20;
const WORD = 2 ** 32;
const LONGEST_START_UP = 200;

/** What a program's files ask of a board, as far as that shows without running them. */
export interface Footprint {
  /** What is loaded, and the sections that run in the ITIM. */
  readonly ranges: readonly AddressRange[];
  /** The addresses at which a program may begin. */
  readonly starts: readonly number[];
  /** How much of the DTIM its variables, heap and stack span. */
  readonly ramSize: number;
}

export function footprintOf(images: readonly FirmwareImage[]): Footprint {
  const loaded = images.flatMap(({ segments }) =>
    segments.map((segment) => ({ start: segment.address, end: endOf(segment) })),
  );
  const sections = images
    .flatMap(({ elf }) => elf?.sections ?? [])
    .filter(({ flags, size }) => flags & SectionFlag.allocated && size > 0)
    .map(({ address, size }) => ({ start: address, end: address + size }));
  const ramEnds = [...loaded, ...sections]
    .map(({ end }) => end)
    .concat(images.flatMap(ramBoundsOf))
    .filter(isRamEnd);
  return {
    ranges: [...loaded, ...sections.filter(({ start }) => start >>> 16 === BASE.itim >>> 16)],
    starts: images.flatMap(startsOf),
    ramSize: ramEnds.reduce((size, end) => Math.max(size, end - BASE.dtim), 0),
  };
}

function isRamEnd(address: number): boolean {
  return address > BASE.dtim && address <= BASE.dtim + RAM_REACH;
}

/** An ELF file is one program, but a HEX file may hold a boot loader and an application. */
function startsOf({ segments, entry, elf }: FirmwareImage): number[] {
  const addresses = segments.map(({ address }) => address).filter((at) => at >= BASE.flash);
  const starts = elf ? addresses.sort((a, b) => a - b).slice(0, 1) : addresses;
  return entry === undefined ? starts : [...starts, entry];
}

function ramBoundsOf({ segments, entry, elf }: FirmwareImage): number[] {
  const { stackTop = elf && namedStackTop(elf), others } = readStartUp(
    segments,
    entry ?? segments.at(0)?.address ?? 0,
  );
  // An ELF file's sections say more surely where its variables end.
  return [stackTop ?? 0, ...(elf ? [] : others)];
}

function namedStackTop(elf: ElfFile): number | undefined {
  const symbols = new SymbolTable(elf, () => undefined);
  return STACK_TOPS.map((name) => symbols.named(name)?.address ?? 0).find(isRamEnd);
}

/**
 * Follows the start-up code, past branches and through jumps. It finds the first constant that is put
 * in sp, and the other addresses that `la` loads, such as the end of the variables to clear.
 */
function readStartUp(
  segments: readonly Segment[],
  entry: number,
): { stackTop?: number; others: number[] } {
  const x = new Array<number>(32).fill(NaN);
  const others: number[] = [];
  let stackTop: number | undefined;
  for (let pc = entry, left = LONGEST_START_UP; left > 0; left--) {
    const instruction = decode(wordAt(segments, pc));
    const { spec, rd, rs1, imm, length } = instruction;
    x[0] = 0;
    let next = spec.kind === 'jal' ? pc + imm : spec.kind === 'jalr' ? x[rs1] + imm : pc + length;
    if (spec.op === Op.Illegal) break;
    // A call to a weak symbol that is not defined is skipped by a branch, which this walk does not take.
    if (rd !== 0 && !wordAt(segments, next)) next = pc + length;
    x[rd] = (resultOf(instruction, pc, x) + WORD) % WORD;
    const low = decode(wordAt(segments, next));
    const isUpper = spec.op === Op.Lui || spec.op === Op.Auipc;
    const hasLowBits = isUpper && low.spec.op === Op.Addi && low.rd === rd && low.rs1 === rd;
    const value = x[rd] + (hasLowBits ? low.imm : 0);
    if (rd === SP && isRamEnd(value)) stackTop ??= value;
    if (spec.op === Op.Auipc && hasLowBits && rd !== GP) others.push(value);
    pc = next;
  }
  return { stackTop, others };
}

/** NaN unless it is one of those that make an address, and its operands are known. */
function resultOf({ spec, rs1, rs2, imm, length }: Instruction, pc: number, x: number[]): number {
  switch (spec.op) {
    case Op.Lui:
      return imm;
    case Op.Auipc:
      return pc + imm;
    case Op.Addi:
    case Op.Add:
      return x[rs1] + x[rs2] + imm;
    case Op.Andi:
      return x[rs1] && x[rs1] & imm;
    default:
      return spec.kind === 'jal' || spec.kind === 'jalr' ? pc + length : NaN;
  }
}

function wordAt(segments: readonly Segment[], address: number): number {
  const segment = segments.find((each) => address >= each.address && address < endOf(each));
  const offset = address - (segment?.address ?? 0);
  const bytes = segment?.bytes.subarray(offset, offset + 4) ?? new Uint8Array();
  return bytes.reduce((word, byte, index) => word | (byte << (8 * index)), 0);
}

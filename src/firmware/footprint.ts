import type { AddressRange } from '../cpu/address-space';
import { decode, type Instruction } from '../cpu/isa/decoder';
import { Op } from '../cpu/isa/instructions';
import { SP } from '../cpu/isa/register-names';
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
    .concat(images.flatMap((image) => stackTopOf(image) ?? []))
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

function stackTopOf(image: FirmwareImage): number | undefined {
  const { segments, entry = segments.at(0)?.address ?? 0, elf } = image;
  return firstStackPointer(segments, entry) ?? (elf && namedStackTop(elf));
}

function namedStackTop(elf: ElfFile): number | undefined {
  const symbols = new SymbolTable(elf, () => undefined);
  return STACK_TOPS.map((name) => symbols.named(name)?.address ?? 0).find(isRamEnd);
}

/** Follows the start-up code, past branches and through jumps, until it has put a constant in sp. */
function firstStackPointer(segments: readonly Segment[], entry: number): number | undefined {
  const x = new Array<number>(32).fill(NaN);
  let pc = entry;
  for (let left = LONGEST_START_UP; left > 0; left--) {
    const instruction = decode(wordAt(segments, pc));
    const { spec, rd, rs1, imm, length } = instruction;
    x[0] = 0;
    // After `lui` or `auipc`, an `addi` may yet bring the low bits.
    if (isRamEnd(x[SP]) && !(spec.op === Op.Addi && rd === SP && rs1 === SP)) return x[SP];
    const next = spec.kind === 'jal' ? pc + imm : spec.kind === 'jalr' ? x[rs1] + imm : pc + length;
    if (spec.op === Op.Illegal || Number.isNaN(next)) return undefined;
    x[rd] = (resultOf(instruction, pc, x) + WORD) % WORD;
    if (spec.op === Op.Addi && rd === SP && isRamEnd(x[SP])) return x[SP];
    pc = next >>> 0;
  }
  return undefined;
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

import type { BoardSpec } from '../../board/boards';
import { FLASH_MODELS } from '../../board/flash/flash-models';
import { hex } from '../../sim/hex';
import { CHIPS } from '../../soc/chips';
import { BASE, ITIM_SIZE, OTP_SIZE } from '../../soc/memory-map';

export interface BoardMemory {
  readonly name: 'flash' | 'itim' | 'dtim' | 'otp';
  readonly title: string;
  readonly attributes: string;
  readonly base: number;
  /** Where a program may begin: after the boot loader, in flash. */
  readonly start: number;
  readonly end: number;
}

export function boardMemories({ flash, chip, applicationStart }: BoardSpec): BoardMemory[] {
  const at = (base: number, size: number): Pick<BoardMemory, 'base' | 'start' | 'end'> => ({
    base,
    start: base,
    end: base + size,
  });
  const wholeFlash = at(BASE.flash, FLASH_MODELS[flash].size);
  const all: BoardMemory[] = [
    { name: 'flash', title: 'flash', attributes: 'rx', ...wholeFlash, start: applicationStart },
    {
      name: 'itim',
      title: 'instruction RAM (ITIM)',
      attributes: 'rx',
      ...at(BASE.itim, ITIM_SIZE),
    },
    { name: 'dtim', title: 'RAM (DTIM)', attributes: 'rw', ...at(BASE.dtim, CHIPS[chip].dtimSize) },
    { name: 'otp', title: 'OTP', attributes: 'r', ...at(BASE.otpArray, OTP_SIZE) },
  ];
  return all.filter(({ name }) => name !== 'itim' || CHIPS[chip].hasItim);
}

/** As a linker script writes a size. */
export function lengthText(bytes: number): string {
  if (bytes % 2 ** 20 === 0) return `${bytes / 2 ** 20}M`;
  return bytes % 1024 === 0 ? `${bytes / 1024}K` : String(bytes);
}

export function sizeText(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const [unit, name] = bytes < 2 ** 20 ? [1024, 'KiB'] : [2 ** 20, 'MiB'];
  return `${Number((bytes / unit).toFixed(2))} ${name}`;
}

/** A line of a MEMORY command. */
export function regionLine({ name, attributes, start, end }: BoardMemory): string {
  return `${name.padEnd(5)} (${attributes}) : ORIGIN = ${hex(start)}, LENGTH = ${lengthText(end - start)}`;
}

/** With the memories that a program is linked for. */
export function memoryCommand(board: BoardSpec): string {
  const lines = boardMemories(board).filter(({ name }) => name !== 'otp');
  return `MEMORY\n{\n${lines.map((memory) => `    ${regionLine(memory)}\n`).join('')}}`;
}

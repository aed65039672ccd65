import type { BoardSpec } from '../../board/boards';
import { layoutOf, type MemoryName } from '../../board/memories';
import { hex } from '../../sim/hex';

export interface BoardMemory {
  readonly name: 'flash' | 'itim' | 'dtim' | 'otp';
  readonly title: string;
  readonly attributes: string;
  readonly base: number;
  /** Where a program may begin: after the boot loader, in flash. */
  readonly start: number;
  readonly end: number;
}

const WORDING: Record<MemoryName, Pick<BoardMemory, 'name' | 'title' | 'attributes'>> = {
  flash: { name: 'flash', title: 'flash', attributes: 'rx' },
  ITIM: { name: 'itim', title: 'instruction RAM (ITIM)', attributes: 'rx' },
  DTIM: { name: 'dtim', title: 'RAM (DTIM)', attributes: 'rw' },
  OTP: { name: 'otp', title: 'OTP', attributes: 'r' },
};

export function boardMemories(board: BoardSpec): BoardMemory[] {
  return layoutOf(board).map(({ name, base, size }) => ({
    ...WORDING[name],
    base,
    start: name === 'flash' ? board.applicationStart : base,
    end: base + size,
  }));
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

import { SECTOR_SIZE } from '../../board/flash/flash-models';
import { ERASED } from '../../board/flash/nor-flash';
import type { Machine } from '../../board/machine';
import { type Memory, memoryAt } from '../../board/memories';
import type { DebugInfo } from '../../firmware/debug-info';
import type { ElfFile } from '../../firmware/elf';
import { clamp } from '../../sim/clamp';
import { hex } from '../../sim/hex';
import { UserError } from '../../sim/user-error';
import { marksIn, type PlacedSection, placeSections } from './marks';
import type { MemoryOutline, MemoryPlace, MemoryRange, MemoryWindow, Run } from './model';
import { findBytes, parseHexBytes, parsePattern } from './search';
import { isSameSector, SectorCopier, type Sectors } from './sectors';

const LONGEST_WINDOW = 16384;
const SMALL_SECTOR_SIZE = 256;

interface Tracked {
  readonly memory: Memory;
  readonly outline: MemoryOutline;
  readonly copier: SectorCopier;
  atLastStop: Sectors;
  atStopBefore: Sectors;
}

/** Looks at the board's memories, and changes nothing. */
export class MemoryInspector {
  private readonly tracked: readonly Tracked[];
  private readonly sections: readonly PlacedSection[];

  constructor(
    private readonly machine: Machine,
    private readonly info: DebugInfo,
    programs: readonly { elf?: ElfFile }[],
  ) {
    this.sections = programs.flatMap(({ elf }) => (elf ? placeSections(elf) : []));
    this.tracked = machine.memories.map((memory) => {
      const { name, base, bytes, isVolatile } = memory;
      const array = name === 'flash' ? machine.flash.array : undefined;
      const [blank, sectorSize] = array ? [ERASED, SECTOR_SIZE] : [0, SMALL_SECTOR_SIZE];
      const starts = this.sections.flatMap(({ address }) =>
        memoryAt([memory], address) ? address - base : [],
      );
      const firstSection = starts.length > 0 ? Math.min(...starts) : 0;
      const outline = {
        name,
        base,
        size: bytes.length,
        blank,
        sectorSize,
        canReset: !isVolatile,
        firstSection,
      };
      const copier = new SectorCopier(bytes, sectorSize, blank, array);
      const copy = copier.copy();
      return { memory, outline, copier, atLastStop: copy, atStopBefore: copy };
    });
  }

  get outlines(): MemoryOutline[] {
    return this.tracked.map(({ outline }) => outline);
  }

  noteStop(): void {
    for (const each of this.tracked) {
      [each.atStopBefore, each.atLastStop] = [each.atLastStop, each.copier.copy()];
    }
  }

  named(name: string): Memory {
    return this.track(name).memory;
  }

  /** Changes count from the stop that the machine last ran on from. The range is cut to fit. */
  window(range: MemoryRange, isRunning: boolean): MemoryWindow {
    const { memory, outline, copier, atLastStop, atStopBefore } = this.track(range.memory);
    const { size, sectorSize, blank } = outline;
    const within = (value: number, most: number): number => clamp(Math.floor(value) || 0, 0, most);
    const offset = within(range.offset, size);
    const end = Math.min(offset + within(range.length, LONGEST_WINDOW), size);
    const [before, now] = [isRunning ? atLastStop : atStopBefore, copier.copy()];
    const byteBefore = (at: number): number =>
      before[Math.floor(at / sectorSize)]?.[at % sectorSize] ?? blank;
    return {
      memory: memory.name,
      offset,
      bytes: Array.from(memory.bytes.subarray(offset, end)),
      changed: runsOf(offset, end, (at) => memory.bytes[at] !== byteBefore(at)),
      marks: marksIn(memory, [offset, end], this.sections, this.info),
      usedSectors: runsOf(0, now.length, (at) => now[at] !== undefined),
      changedSectors: runsOf(0, now.length, (at) => !isSameSector(now[at], before[at])),
    };
  }

  /** An address, a symbol or a section, with an optional `+N`. `+N` alone is an offset in `shown`. */
  locate(text: string, shown: string): MemoryRange {
    const [, name, added] = /^\s*(.*?)\s*(?:\+\s*(0x[\da-f]+|\d+))?\s*$/is.exec(text) ?? [];
    if (!name && !added) throw new UserError('Type an address, a symbol or a section.');
    const start = name ? this.resolve(name) : { address: this.named(shown).base, size: 1 };
    const address = start.address + Number(added ?? 0);
    const memory = memoryAt(this.machine.memories, address);
    if (!memory) {
      const ranges = this.machine.memories.map(
        ({ name, base, bytes }) => `${name} ${hex(base)} to ${hex(base + bytes.length - 1)}`,
      );
      const place = `0x${address.toString(16).padStart(8, '0')}`;
      throw new UserError(`${place} is in no memory. Choose from ${ranges.join(', ')}.`);
    }
    const offset = address - memory.base;
    const length = added ? 1 : clamp(start.size, 1, memory.bytes.length - offset);
    return { memory: memory.name, offset, length };
  }

  find(text: string, from: MemoryPlace, direction: number): MemoryRange {
    const { memory, outline } = this.track(from.memory);
    const pattern = parsePattern(text);
    const offset = findBytes(memory.bytes, pattern, from.offset, direction, outline.blank);
    if (offset !== undefined) return { memory: memory.name, offset, length: pattern.length };
    const advice = parseHexBytes(text) ? ' To find it as text, put it in quotes.' : '';
    throw new UserError(`No match in the ${memory.name}.${advice}`);
  }

  private resolve(name: string): { address: number; size: number } {
    const known = this.info.symbol(name) ?? this.sections.find((each) => each.name === name);
    if (known) return known;
    const digits = /^(?:0x)?([\da-f][\da-f_]*)$/i.exec(name)?.[1];
    if (digits) return { address: parseInt(digits.replaceAll('_', ''), 16), size: 1 };
    // C++ and Rust functions go by their source names here.
    const [site] = this.info.functionSites(name);
    const holder = site === undefined ? undefined : this.info.symbolAt(site);
    if (holder) return holder;
    throw new UserError(
      `There is no symbol or section "${name}". Check its spelling, or type a hex address.`,
    );
  }

  private track(name: string): Tracked {
    const found = this.tracked.find(({ memory }) => memory.name === name);
    if (found) return found;
    const names = this.tracked.map(({ memory }) => memory.name).join(', ');
    throw new UserError(`There is no memory "${name}". Use one of ${names}.`);
  }
}

function runsOf(start: number, end: number, holds: (at: number) => boolean): Run[] {
  const runs: Run[] = [];
  for (let at = start; at < end; at++) {
    const first = at;
    while (at < end && holds(at)) at++;
    if (at > first) runs.push([first, at]);
  }
  return runs;
}

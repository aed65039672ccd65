import { ElfFile, SectionFlag, SectionType } from '../../firmware/elf';
import { bytesOf, statusOfFile } from '../../host/files';
import type { FileReader } from '../../host/platform';
import type { Span } from '../finding';
import { placeRegions, type PlacedRegion } from './check';
import type { LinkerScript } from './parser';

export interface RegionUse {
  readonly region: PlacedRegion;
  /** Up to the end of the last section in it, as `ld --print-memory-usage` counts. */
  readonly bytes: number;
  readonly elf: string;
}

const THREAD_LOCAL = 0x400;
const LARGEST_ELF = 256 * 2 ** 20;
const MOST_CANDIDATES = 8;

/** Where the sections run, and where they are stored. Undefined while a build is writing the file. */
function extentsOf(files: FileReader, file: string): Span[] | undefined {
  const contents = bytesOf(files, file, LARGEST_ELF);
  if (!contents) return undefined;
  try {
    const elf = new ElfFile(contents, file);
    const running = elf.sections
      .filter(({ flags, size }) => flags & SectionFlag.allocated && size > 0)
      .filter(({ flags, type }) => !(flags & THREAD_LOCAL && type === SectionType.noBits))
      .map(({ address, size }) => ({ start: address, end: address + size }));
    const stored = elf
      .loadableSegments()
      .map(({ address, bytes }) => ({ start: address, end: address + bytes.length }));
    return [...running, ...stored];
  } catch {
    return undefined;
  }
}

function newestFirst(files: FileReader, candidates: readonly string[]): string[] {
  return candidates
    .map((file) => ({ file, stats: statusOfFile(files, file) }))
    .filter(({ stats }) => stats && stats.size <= LARGEST_ELF)
    .sort((a, b) => (b.stats?.modifiedMs ?? 0) - (a.stats?.modifiedMs ?? 0))
    .slice(0, MOST_CANDIDATES)
    .map(({ file }) => file);
}

/** From the newest ELF file that lies within the script's regions. Those of launch.json come first. */
export function regionUse(
  files: FileReader,
  script: LinkerScript,
  programs: readonly string[],
  others: readonly string[],
): RegionUse[] {
  const regions = placeRegions(script, 0n);
  const settled = new Set(placeRegions(script).map(({ name }) => name));
  const holds = (region: Span, { start }: Span): boolean =>
    start >= region.start && start < region.end;
  if (regions.length === 0) return [];
  for (const elf of new Set([...newestFirst(files, programs), ...newestFirst(files, others)])) {
    const extents = extentsOf(files, elf);
    if (!extents?.every((extent) => regions.some((region) => holds(region, extent)))) continue;
    return regions.map((region) => {
      const inside = extents.filter((extent) => holds(region, extent));
      // The command line may have moved the origin.
      const start = settled.has(region.name)
        ? region.start
        : Math.min(...inside.map((e) => e.start));
      return { region, elf, bytes: Math.max(0, ...inside.map(({ end }) => end - start)) };
    });
  }
  return [];
}

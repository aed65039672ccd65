import { BOARDS, type BoardSpec } from '../../board/boards';
import { listOfBoards } from '../../host/board-fit';
import { hex } from '../../sim/hex';
import { BASE, PAGE_SIZE } from '../../soc/memory-map';
import { type Finding, finding } from '../finding';
import type { ProjectSettings } from '../project-settings';
import { registersOf } from '../registers';
import { type BoardMemory, boardMemories, lengthText, sizeText } from './board-memory';
import { evaluatorOf, type LinkerScript, type Region } from './parser';

/** A region beyond these is more than a slip away from any FE310's. */
const LIKELY_RAM = 2 ** 20;
const LIKELY_FLASH = 2 ** 24;
const OTHER_TARGET =
  /\bOUTPUT_(?:ARCH|FORMAT)\s*\((?![^)]*(?:riscv(?!:rv64)|binary|ihex|srec))|\bOUTPUT_FORMAT\s*\(\W*elf64/iy;

export interface PlacedRegion extends Region {
  readonly start: number;
  readonly end: number;
}

/** The regions whose bounds the script alone settles. */
export function placeRegions(script: LinkerScript, whenUnassigned?: bigint): PlacedRegion[] {
  const compute = evaluatorOf(script, whenUnassigned);
  return script.regions.flatMap((region) => {
    const [origin, length] = [compute(region.origin.text), compute(region.length.text)];
    if (origin === undefined || !length) return [];
    return { ...region, start: Number(origin), end: Number(origin + length) };
  });
}

/** Arm chips have flash where ours has the ITIM, and RAM where ours has flash, so roles count too. */
function isForAnotherMachine(script: LinkerScript): boolean {
  for (const { index } of script.code.matchAll(/\bOUTPUT_/g)) {
    OTHER_TARGET.lastIndex = index;
    if (OTHER_TARGET.test(script.text)) return true;
  }
  if (/\.(?:ARM\.|isr_vector\b)/.test(script.code)) return true;
  const regions = placeRegions(script, 0n);
  const isRam = ({ name }: Region): boolean => /ram|data|stack|heap/i.test(name.text);
  const startsIn = ({ start }: PlacedRegion, base: number, size: number): boolean =>
    start >= base && start < base + size;
  const fitsIn = (region: PlacedRegion, base: number, size: number): boolean =>
    startsIn(region, base, size) && region.end - region.start <= size;
  const isLikeOurs = (region: PlacedRegion): boolean =>
    fitsIn(region, BASE.dtim, LIKELY_RAM) ||
    (fitsIn(region, BASE.flash, LIKELY_FLASH) && !isRam(region));
  // One small region at a wrong address says nothing of the machine.
  const isTelling =
    regions.length > 1 || regions.some(({ start, end }) => end - start > LIKELY_RAM);
  return isTelling && !regions.some(isLikeOurs);
}

/** With several boards, a region is at fault only if it suits none of them. */
export function checkLinkerScript(
  script: LinkerScript,
  { boards }: Pick<ProjectSettings, 'boards'>,
): Finding[] {
  // The preprocessor may choose between regions, and we cannot tell which.
  if (script.isPreprocessed && /^\s*#\s*if/m.test(script.code)) return [];
  if (boards.length === 0 || isForAnotherMachine(script)) return [];
  const regions = placeRegions(script);
  const suited = BOARDS.filter((board) =>
    regions.every((region) => checkRegion(region, regions, board).length === 0),
  );
  const advice = suited.length > 0 ? ` The script suits the board ${listOfBoards(suited)}.` : '';
  const advised = (each: Finding): Finding => ({ ...each, message: each.message + advice });
  return regions.flatMap((region) => {
    const byBoard = boards.map((board) => checkRegion(region, regions, board));
    const suitsOne = byBoard.some((findings) => findings.length === 0);
    return [...(suitsOne ? [] : byBoard[0].map(advised)), ...checkOverlap(region, regions)];
  });
}

function checkRegion(
  region: PlacedRegion,
  regions: readonly PlacedRegion[],
  board: BoardSpec,
): Finding[] {
  const { start, end, name } = region;
  const memories = boardMemories(board);
  const memory = memories.find((each) => start >= each.base && start < each.end);
  if (!memory) return isOverRegisters(region, board) ? [] : [outsideMap(region, memories, board)];
  const findings: Finding[] = [];
  if (end > memory.end) {
    const has = `${sizeText(memory.end - memory.base)} of ${memory.title}`;
    const message = `"${name.text}" ends ${sizeText(end - memory.end)} past the ${has} that the ${board.name} has. Use a LENGTH of at most ${lengthText(memory.end - start)}.`;
    // The stack is put at the end of RAM, but flash fails only once the program has filled it.
    findings.push(
      finding(region.length, memory.name === 'flash' ? 'warning' : 'error', 'too-large', message),
    );
  }
  const isSetAside =
    end <= memory.start &&
    regions.some((each) => each.start >= memory.start && each.start < memory.end);
  if (start < memory.start && !isSetAside) {
    const message = `"${name.text}" covers the boot loader of the ${board.name}, which starts programs at ${hex(memory.start)}. Begin there, unless this is to replace it.`;
    findings.push(finding(region.origin, 'warning', 'boot-loader', message));
  }
  return findings;
}

/** Some scripts place a structure over a peripheral, or variables in the backup registers. */
function isOverRegisters({ start, end }: PlacedRegion, { chip }: BoardSpec): boolean {
  return registersOf(chip).some(
    ({ base, registers }) =>
      base !== undefined &&
      end - start <= PAGE_SIZE &&
      registers.some(({ address }) => address === start),
  );
}

function outsideMap(
  region: PlacedRegion,
  memories: readonly BoardMemory[],
  board: BoardSpec,
): Finding {
  const choices = memories.map(
    (each) => `${sizeText(each.end - each.start)} of ${each.title} at ${hex(each.start)}`,
  );
  const address = `0x${region.start.toString(16).padStart(8, '0')}`;
  const message = `The ${board.name} has no memory at ${address}. It has ${choices.join(', ')}.`;
  return finding(region.origin, 'error', 'outside-map', message);
}

function checkOverlap(region: PlacedRegion, regions: readonly PlacedRegion[]): Finding[] {
  const { start, end, name } = region;
  const other = regions.find((each) => each === region || (each.start < end && start < each.end));
  if (!other || other === region) return [];
  const shared = `${hex(Math.max(start, other.start))} to ${hex(Math.min(end, other.end) - 1)}`;
  const message = `"${name.text}" overlaps "${other.name.text}" from ${shared}. Move or shorten one of them.`;
  return [finding(name, 'warning', 'overlap', message)];
}

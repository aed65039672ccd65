import { BOARDS, type BoardSpec, DEFAULT_BOARD, hasBootLoader } from '../board/boards';
import { flashSizeOf, layoutOf } from '../board/memories';
import { formatSize } from '../board/loader';
import { type Footprint, footprintOf } from '../firmware/footprint';
import type { FirmwareImage } from '../firmware/image';
import { hex } from '../sim/hex';
import { listOfNames } from '../sim/shape';
import { CHIPS } from '../soc/chips';

export interface BoardChoice {
  readonly board: BoardSpec;
  /** Whole sentences for the user: which board, and why. */
  readonly explanation: string;
}

/** Something in the firmware that speaks for some boards. */
interface Clue {
  readonly favours: (board: BoardSpec) => boolean;
  /** To follow "because". */
  readonly reason: string;
}

/** Start-up code may put the stack a little below the end of the RAM. */
const STACK_SLACK = 32;

const ramSizeOf = ({ chip }: BoardSpec): number => CHIPS[chip].dtimSize;

/** Less memory makes a closer fit, and so comes first. */
const BY_SIZE = BOARDS.toSorted(
  (a, b) => ramSizeOf(a) - ramSizeOf(b) || flashSizeOf(a) - flashSizeOf(b),
);

export function listOfBoards(boards: readonly BoardSpec[]): string {
  return listOfNames(boards.map(({ id }) => id));
}

/** The built-in boards that have the memory that the images use, and would start them. */
export function boardsThatTake(images: readonly FirmwareImage[]): BoardSpec[] {
  const footprint = footprintOf(images);
  return BY_SIZE.filter((board) => takes(board, footprint));
}

/**
 * The built-in board that the images were most likely made for. `storedFlashSize` is that of a state
 * that the run must go on from.
 */
export function detectBoard(
  images: readonly FirmwareImage[],
  storedFlashSize?: number,
): BoardChoice {
  const { boards, reasons } = shortlist(images, storedFlashSize);
  const isDefault = boards.length === 0 || boards.includes(DEFAULT_BOARD);
  const [board, ...others] = isDefault ? [DEFAULT_BOARD] : boards;
  if (isDefault && boards.length > 1) reasons.push('nothing in it points to another');
  const because =
    reasons.length > 0 ? reasons.join(', and ') : 'no other has the memory that it uses';
  const doubt = others.length > 0 ? ` If it is for ${listOfBoards(others)}, name that board.` : '';
  return {
    board,
    explanation: `The board "${board.id}" was chosen for this firmware, because ${because}.${doubt}`,
  };
}

/**
 * The boards that firmware may have been meant for, instead of `board`. Where the clues agree with
 * `board`, one that they speak against could cure a fault only by chance.
 */
export function rivalsOf(board: BoardSpec, images: readonly FirmwareImage[]): BoardSpec[] {
  const { boards: likely } = shortlist(images);
  const isLikely = board !== DEFAULT_BOARD && likely.includes(board);
  return boardsThatTake(images).filter(
    (each) => each !== board && (!isLikely || each === DEFAULT_BOARD || likely.includes(each)),
  );
}

function shortlist(
  images: readonly FirmwareImage[],
  storedFlashSize?: number,
): { boards: BoardSpec[]; reasons: string[] } {
  const footprint = footprintOf(images);
  let boards = BY_SIZE.filter((board) => takes(board, footprint));
  const reasons = boards.length > 0 ? [] : ['no built-in board has all the memory that it uses'];
  for (const { favours, reason } of cluesIn(images, footprint, boards, storedFlashSize)) {
    if (!boards.some(favours)) continue;
    boards = boards.filter(favours);
    reasons.push(reason);
  }
  return { boards, reasons };
}

function takes(board: BoardSpec, { ranges, starts, ramSize }: Footprint): boolean {
  const layout = layoutOf(board);
  const isHeld = ranges.every(({ start, end }) =>
    layout.some(({ base, size }) => start >= base && end <= base + size),
  );
  const isForAnotherLoader =
    hasBootLoader(board) &&
    !follows(board, starts) &&
    !follows(DEFAULT_BOARD, starts) &&
    BOARDS.some((other) => follows(other, starts));
  return isHeld && ramSize <= ramSizeOf(board) && !isForAnotherLoader;
}

function follows({ applicationStart }: BoardSpec, starts: readonly number[]): boolean {
  return starts.includes(applicationStart);
}

/** The surest first. One that speaks for none of the boards that are left is passed over. */
function cluesIn(
  images: readonly FirmwareImage[],
  { starts, ramSize }: Footprint,
  boards: readonly BoardSpec[],
  storedFlashSize: number | undefined,
): Clue[] {
  const clues: Clue[] = [];
  if (storedFlashSize !== undefined) {
    clues.push({
      favours: (board) => flashSizeOf(board) === storedFlashSize,
      reason: `the stored state has ${formatSize(storedFlashSize)} of flash`,
    });
  }
  const isBooted = (board: BoardSpec): boolean => hasBootLoader(board) && follows(board, starts);
  for (const address of new Set(boards.filter(isBooted).map((board) => board.applicationStart))) {
    clues.push({
      favours: (board) => board.applicationStart === address,
      reason: `it starts at ${hex(address)}, where that board's boot loader jumps`,
    });
  }
  const texts = images.flatMap(textsOf);
  for (const board of boards) {
    const name = texts.map((text) => board.namePattern?.exec(text)?.[0]).find(Boolean);
    if (name)
      clues.push({
        favours: (each) => each === board,
        reason: `its symbols or strings say "${name}"`,
      });
  }
  const smallest = ramSizeOf(BY_SIZE[0]);
  if (ramSize > smallest) {
    clues.push({ favours: () => true, reason: `it uses more than ${formatSize(smallest)} of RAM` });
  } else if (ramSize > smallest - STACK_SLACK) {
    clues.push({
      favours: (board) => ramSizeOf(board) === smallest,
      reason: `it takes the RAM to end after ${formatSize(smallest)}`,
    });
  }
  return clues;
}

function textsOf({ segments, elf }: FirmwareImage): string[] {
  const decoder = new TextDecoder();
  const names = elf?.section('.strtab')?.data;
  return [names, ...segments.map(({ bytes }) => bytes)].map((bytes) => decoder.decode(bytes));
}

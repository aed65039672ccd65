import type { BoardModel, PartModel, PictureModel } from '../../inspect/board/model';

export const BOARD_WIDTH = 284;
const ROOM = BOARD_WIDTH - 16;
const GAP = 8;
const CAPTION_HEIGHT = 26;
/** Of a letter in a caption, on average. */
const LETTER_WIDTH = 5.2;
const LONGEST_STRIP_ROW = 16;
export const BEZEL = 4;

export interface Size {
  width: number;
  height: number;
}

/** A part's drawing, or the chip's if there is no part. `x` is its middle, and `y` its top. */
export interface Tile extends Size {
  part?: PartModel;
  x: number;
  y: number;
}

export interface Grid {
  columns: number;
  rows: number;
  pitch: number;
}

/** How a picture's pixels are set out. A long strip of LEDs is folded. */
export function gridOf({ width, height }: PictureModel, { kind }: PartModel['drawing']): Grid {
  const columns = height === 1 ? Math.min(width, LONGEST_STRIP_ROW) : width;
  const rows = Math.ceil((width * height) / columns);
  const widest = kind === 'led-matrix' ? 18 : 2;
  return { columns, rows, pitch: Math.min(widest, (ROOM - 2 * BEZEL) / Math.max(columns, rows)) };
}

function sizeOf(part: PartModel | undefined): Size {
  if (!part) return { width: 136, height: 68 };
  if (!part.picture) return { width: 30, height: 30 };
  const { columns, rows, pitch } = gridOf(part.picture, part.drawing);
  return { width: columns * pitch + 2 * BEZEL, height: rows * pitch + 2 * BEZEL };
}

/** Cuts what would not fit under a part. */
export function caption(text: string): string {
  const longest = 24;
  return text.length > longest ? `${text.slice(0, longest - 1)}…` : text;
}

function footprintOf(part: PartModel | undefined): Size {
  const { width, height } = sizeOf(part);
  if (!part) return { width, height };
  const letters = Math.max(1.15 * caption(part.id).length, caption(part.wiring).length);
  return { width: Math.max(width, 44, letters * LETTER_WIDTH), height: height + CAPTION_HEIGHT };
}

type Group = (PartModel | undefined)[];

/** The board's own parts: its picture between its two buttons, then the chip, then the rest. */
export function ownGroups({ parts }: BoardModel): Group[] {
  const own = parts.filter(({ isAdded }) => !isAdded);
  const pictures = own.filter(({ picture }) => picture);
  const onPins = own.filter(({ button, wiring }) => button && wiring);
  const top = pictures.length > 0 && onPins.length === 2 ? [onPins[0], ...pictures, onPins[1]] : [];
  const byChip = own.filter(({ wiring }) => !wiring);
  const rest = own.filter((part) => !top.includes(part) && !byChip.includes(part));
  return [top, [undefined, ...byChip], rest];
}

/** Sets each group out in rows of its own, from `top` down. */
export function flow(groups: Group[], top: number): { tiles: Tile[]; bottom: number } {
  const tiles: Tile[] = [];
  let y = top;
  for (const row of groups.flatMap(rowsOf)) {
    const footprints = row.map(footprintOf);
    const height = Math.max(...footprints.map((size) => size.height));
    const space = (ROOM - footprints.reduce((sum, { width }) => sum + width, 0)) / row.length;
    let x = (BOARD_WIDTH - ROOM) / 2;
    row.forEach((part, n) => {
      const width = footprints[n].width + space;
      const drop = Math.round((height - footprints[n].height) / 2);
      tiles.push({ part, ...sizeOf(part), x: Math.round(x + width / 2), y: y + drop });
      x += width;
    });
    y += height + GAP;
  }
  return { tiles, bottom: y };
}

function rowsOf(group: Group): Group[] {
  const rows: Group[] = [];
  let used = Infinity;
  for (const part of group) {
    const { width } = footprintOf(part);
    if (used + GAP + width > ROOM) {
      rows.push([]);
      used = -GAP;
    }
    rows[rows.length - 1].push(part);
    used += GAP + width;
  }
  return rows;
}

import fs from 'node:fs';
import { BOARDS, type BoardSpec, builtInBoard, DEFAULT_BOARD } from '../board/boards';
import { decodeText } from '../firmware/record-file';
import { readBoardFile } from '../formats/board-file';
import { UserError } from '../sim/user-error';
import { readWholeFile } from './files';
import { resolveUserPath } from './user-path';

const LARGEST_FILE = 2 ** 20;

/** `name` is a built-in board's id, or the path of a board file. */
export function chooseBoard(name: string | undefined, folder: string): BoardSpec {
  if (name === undefined) return DEFAULT_BOARD;
  const builtIn = builtInBoard(name.toLowerCase());
  if (builtIn) return builtIn;
  const file = resolveUserPath(folder, name);
  const choices = `Use ${BOARDS.map(({ id }) => id).join(', ')}, or the path of a board file.`;
  if (!/[./\\]/.test(name) && !fs.existsSync(file))
    throw new UserError(`There is no board "${name}". ${choices}`);
  return readBoardFile(decodeText(readWholeFile(file, name, LARGEST_FILE, choices)), name);
}

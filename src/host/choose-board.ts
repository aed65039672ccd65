import { BOARDS, type BoardSpec, builtInBoard, DEFAULT_BOARD } from '../board/boards';
import { decodeText } from '../firmware/record-file';
import { readBoardFile } from '../formats/board-file';
import { UserError } from '../sim/user-error';
import { exists, readWholeFile } from './files';
import type { FileSystem } from './platform';
import { resolveUserPath } from './user-path';

const LARGEST_FILE = 2 ** 20;

const AUTO = 'auto';

/** Whether this name asks for the board to be chosen from the firmware, by `detectBoard`. */
export function isAuto(name: string | undefined): boolean {
  return name?.toLowerCase() === AUTO;
}

/** `name` is a built-in board's id, or the path of a board file. */
export function chooseBoard(
  fileSystem: FileSystem,
  name: string | undefined,
  folder: string,
): BoardSpec {
  if (name === undefined) return DEFAULT_BOARD;
  const builtIn = builtInBoard(name.toLowerCase());
  if (builtIn) return builtIn;
  const file = resolveUserPath(fileSystem, folder, name);
  const choices = `Use ${BOARDS.map(({ id }) => id).join(', ')}, ${AUTO}, or the path of a board file.`;
  if (!/[./\\]/.test(name) && !exists(fileSystem.files, file))
    throw new UserError(`There is no board "${name}". ${choices}`);
  const bytes = readWholeFile(fileSystem, file, name, LARGEST_FILE, choices);
  return readBoardFile(decodeText(bytes), name);
}

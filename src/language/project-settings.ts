import * as jsonc from 'jsonc-parser/lib/esm/main.js';
import { BOARDS, type BoardSpec, DEFAULT_BOARD } from '../board/boards';
import type { CoreSpec } from '../cpu/core-spec';
import { detectBoard } from '../host/board-fit';
import { chooseBoard, isAuto } from '../host/choose-board';
import { textOf } from '../host/files';
import { readFirmware } from '../host/firmware-files';
import type { FileSystem } from '../host/platform';
import { isUserError } from '../sim/user-error';
import { CHIPS } from '../soc/chips';

const LARGEST_LAUNCH_FILE = 16 * 2 ** 20;

export interface ProjectSettings {
  /** The first of `boards`, or else the default. */
  readonly board: BoardSpec;
  /** launch.json may run the project's programs on several. */
  readonly boards: readonly BoardSpec[];
  /** False if nothing says that this project is for an FE310. */
  readonly isBoardChosen: boolean;
  /** The ELF files that launch.json runs. */
  readonly programs: readonly string[];
  /** Why the board that was asked for is not the one in use. */
  readonly problem?: string;
}

export function coresOf({ board, boards }: ProjectSettings): CoreSpec[] {
  return [board, ...boards].map(({ chip }) => CHIPS[chip].core);
}

type Configuration = Partial<Record<'type' | 'board' | 'program' | 'executable' | 'cwd', unknown>>;

function launchConfigurations({ paths, files }: FileSystem, folder: string): Configuration[] {
  const text = textOf(files, paths.join(folder, '.vscode/launch.json'), LARGEST_LAUNCH_FILE) ?? '';
  const all = (jsonc.parse(text) as { configurations?: unknown } | null | undefined)
    ?.configurations;
  if (!Array.isArray(all)) return [];
  return (all as (Configuration | null)[]).flatMap((each) =>
    each?.type === 'fe310' ? [each] : [],
  );
}

/** The nearest folder that has FE310 entries in its launch.json, or else the workspace's `root`. */
export function projectFolder(
  fileSystem: FileSystem,
  file: string,
  root = fileSystem.paths.dirname(file),
): string {
  const { paths } = fileSystem;
  let folder = paths.dirname(file);
  while (folder.length > root.length && launchConfigurations(fileSystem, folder).length === 0)
    folder = paths.dirname(folder);
  return folder.length > root.length ? folder : root;
}

/** `auto` follows the linker script, so any board may be the one after the next build. */
function likeliestFirst(fileSystem: FileSystem, program: string | undefined): BoardSpec[] {
  try {
    const images = program === undefined ? [] : [readFirmware(fileSystem, program, '')];
    return [...new Set([detectBoard(images).board, ...BOARDS])];
  } catch (error) {
    if (!isUserError(error)) throw error;
    return [...BOARDS];
  }
}

/** The board is the one in `setting`, else those of the FE310 entries in launch.json. */
export function projectSettings(
  fileSystem: FileSystem,
  folder: string,
  setting: unknown,
): ProjectSettings {
  const { paths } = fileSystem;
  const expand = (value: unknown): string | undefined => {
    if (typeof value !== 'string' || value === '') return undefined;
    const expanded = value.replace(/\$\{workspace(Folder|Root)\}/g, () => folder);
    return expanded.includes('${') ? undefined : expanded;
  };
  const cwdOf = (each?: Configuration): string => paths.resolve(folder, expand(each?.cwd) ?? '.');
  const configurations = launchConfigurations(fileSystem, folder);
  const programs = configurations.flatMap((each) => {
    const program = expand(each.program ?? each.executable);
    return program === undefined ? [] : paths.resolve(cwdOf(each), program);
  });
  const given = expand(setting);
  // A board such as "${input:board}" is chosen only at launch.
  const settled = configurations.filter(({ board }) => !board || expand(board) !== undefined);
  const boardsNamed = (name: string | undefined, cwd: string): BoardSpec[] =>
    isAuto(name)
      ? likeliestFirst(fileSystem, programs.at(0))
      : [chooseBoard(fileSystem, name, cwd)];
  try {
    const boards = given
      ? boardsNamed(given, folder)
      : settled.flatMap((each) => boardsNamed(expand(each.board), cwdOf(each)));
    const isBoardChosen = boards.length > 0;
    return { board: boards.at(0) ?? DEFAULT_BOARD, boards, programs, isBoardChosen };
  } catch (error) {
    if (!isUserError(error)) throw error;
    const problem = error.message;
    return { board: DEFAULT_BOARD, boards: [], programs, isBoardChosen: false, problem };
  }
}

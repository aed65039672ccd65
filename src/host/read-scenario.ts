import { builtInBoard } from '../board/boards';
import { decodeText } from '../firmware/record-file';
import { ScenarioFile } from '../formats/scenario-file';
import { readWholeFile } from './files';
import type { FileSystem } from './platform';
import { resolveUserPath } from './user-path';
import type { WorkbenchOptions } from './workbench';

const LARGEST_FILE = 2 ** 20;

export function readScenario(fileSystem: FileSystem, name: string, cwd: string): ScenarioFile {
  const file = resolveUserPath(fileSystem, cwd, name);
  const bytes = readWholeFile(fileSystem, file, name, LARGEST_FILE, "Check the scenario's path.");
  return new ScenarioFile(decodeText(bytes), name);
}

/** Adds the scenario's own firmware and board, which lie beside it, where the options name none. */
export function withScenarioFiles<Options extends WorkbenchOptions>(
  fileSystem: FileSystem,
  scenario: ScenarioFile,
  options: Options,
): Options {
  const { paths } = fileSystem;
  const folder = paths.dirname(resolveUserPath(fileSystem, options.cwd, scenario.file));
  const beside = (name: string): string => paths.resolve(folder, name.replaceAll('\\', '/'));
  const loadFiles =
    options.loadFiles.length > 0 ? options.loadFiles : scenario.requireFirmware().map(beside);
  const { board } = scenario;
  const isFile = board !== undefined && !builtInBoard(board.toLowerCase()) && /[./\\]/.test(board);
  return { ...options, loadFiles, board: options.board ?? (isFile ? beside(board) : board) };
}

import { explainingFailure, realFile } from '../host/files';
import type { FileSystem, FileWriter } from '../host/platform';
import { locateImage, resolveUserPath } from '../host/user-path';
import { UserError } from '../sim/user-error';
import type { RunOptions } from './run-options';

const OUTPUTS = ['stats', 'junit', 'vcd', 'coverage', 'profile'] as const;

/** Refuses an output that would overwrite an input, or another output. */
export function checkOutputsAreApart(fileSystem: FileSystem, options: RunOptions): void {
  const { loadFiles, scenario, board, cwd } = options;
  const outputs = OUTPUTS.flatMap((option) => {
    const file = options[option];
    return file === undefined ? [] : { option, file };
  });
  if (outputs.length === 0) return;
  const images = loadFiles.flatMap((file) => [file, locateImage(fileSystem, cwd, file).name]);
  const inputs = [...images, scenario ?? [], board ?? []].flat();
  const identityOf = (name: string): string => {
    const file = resolveUserPath(fileSystem, cwd, name);
    return realFile(fileSystem.files, file) ?? file;
  };
  const taken = inputs.map(identityOf);
  for (const { option, file } of outputs) {
    const identity = identityOf(file);
    // A new file has no real path yet, but on Windows `relative` ignores letter case.
    if (taken.some((other) => fileSystem.paths.relative(other, identity) === ''))
      throw new UserError(`--${option}: the run uses ${file} already. Choose another file.`);
    taken.push(identity);
  }
}

/** A run may be long, so this finds out now if the file cannot be written. Returns its writer. */
export function reserveOutput(
  files: FileWriter,
  option: string,
  file: string,
): (text: string) => void {
  const write = (text: string): void =>
    explainingFailure(file, `Choose another file for ${option}.`, () => files.write(file, text));
  write('');
  return write;
}

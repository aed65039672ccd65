import fs from 'node:fs';
import { explainingFailure } from '../host/files';
import { locateImage, resolveUserPath } from '../host/user-path';
import { UserError } from '../sim/user-error';
import type { RunOptions } from './run-options';

const OUTPUTS = ['stats', 'junit', 'vcd', 'coverage', 'profile'] as const;

/** Refuses an output that would overwrite an input, or another output. */
export function checkOutputsAreApart(options: RunOptions): void {
  const { loadFiles, scenario, board, cwd } = options;
  const outputs = OUTPUTS.flatMap((option) => {
    const file = options[option];
    return file === undefined ? [] : { option, file };
  });
  if (outputs.length === 0) return;
  const images = loadFiles.flatMap((file) => [file, locateImage(cwd, file).name]);
  const inputs = [...images, scenario ?? [], board ?? []].flat();
  const taken = inputs.map((file) => identityOf(resolveUserPath(cwd, file)));
  for (const { option, file } of outputs) {
    const identity = identityOf(resolveUserPath(cwd, file));
    if (taken.includes(identity))
      throw new UserError(`--${option}: the run uses ${file} already. Choose another file.`);
    taken.push(identity);
  }
}

/** A run may be long, so this finds out now if the file cannot be written. Returns its writer. */
export function reserveOutput(option: string, file: string): (text: string) => void {
  const write = (text: string): void =>
    explainingFailure(file, `Choose another file for ${option}.`, () =>
      fs.writeFileSync(file, text),
    );
  write('');
  return write;
}

/** The same for each name of a file, through a link or in another letter case. */
function identityOf(file: string): string {
  try {
    return fs.statSync(file).isFile() ? fs.realpathSync.native(file) : file;
  } catch {
    return file;
  }
}

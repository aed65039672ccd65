import { looksLikeElf } from '../firmware/elf-header';
import { UserError } from '../sim/user-error';
import { headOf, realFile } from './files';
import type { FileSystem } from './platform';
import { locateImage, resolveUserPath } from './user-path';
import type { WorkbenchOptions } from './workbench';

const ELF_MAGIC_LENGTH = 4;

/**
 * Refuses an output that would overwrite an input, another output or any ELF file. `outputs` has
 * each file by the name of its option.
 */
export function checkOutputs(
  fileSystem: FileSystem,
  options: WorkbenchOptions & { readonly scenario: string | undefined },
  outputs: Readonly<Record<string, string | undefined>>,
): void {
  const { loadFiles, scenario, board, cwd } = options;
  if (Object.values(outputs).every((file) => file === undefined)) return;
  const images = loadFiles.flatMap((file) => [file, locateImage(fileSystem, cwd, file).name]);
  const inputs = [...images, scenario ?? [], board ?? []].flat();
  const identityOf = (name: string): string => {
    const file = resolveUserPath(fileSystem, cwd, name);
    return realFile(fileSystem.files, file) ?? file;
  };
  const taken = inputs.map(identityOf);
  for (const [option, file] of Object.entries(outputs)) {
    if (file === undefined) continue;
    const identity = identityOf(file);
    // A new file has no real path yet, but on Windows `relative` ignores letter case.
    if (taken.some((other) => fileSystem.paths.relative(other, identity) === ''))
      throw new UserError(`${option}: the run uses ${file} already. Choose another file.`);
    const head = headOf(fileSystem.files, identity, ELF_MAGIC_LENGTH);
    if (head?.length === ELF_MAGIC_LENGTH && looksLikeElf(head)) {
      throw new UserError(
        `${option}: ${file} is an ELF file, which the output would replace. Give ${option} a file of its own.`,
      );
    }
    taken.push(identity);
  }
}

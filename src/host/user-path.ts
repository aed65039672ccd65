import { exists, explainingFailure } from './files';
import type { FileReader, Paths } from './platform';

export interface PathFinder {
  readonly paths: Pick<Paths, 'resolve'>;
  readonly files: Pick<FileReader, 'stat'>;
}

const WITH_ADDRESS = /^(.+)@(0x[\da-f_]+|\d+)$/i;

/**
 * The file that a user's path means. Projects travel between systems, so if there is none of that
 * exact name, a backslash divides folders, and an accent may be one character or two.
 */
export function resolveUserPath(
  { paths, files }: PathFinder,
  folder: string,
  name: string,
): string {
  const resolve = (spelling: string): string =>
    explainingFailure('the current folder', 'Change to another.', () =>
      paths.resolve(folder, spelling),
    );
  const slashed = name.replaceAll('\\', '/');
  const spellings = new Set([name, slashed, slashed.normalize('NFC'), slashed.normalize('NFD')]);
  return [...spellings].map(resolve).find((file) => exists(files, file)) ?? resolve(slashed);
}

/** `argument` is a path, or FILE@ADDRESS for a raw image. */
export function locateImage(
  finder: PathFinder,
  folder: string,
  argument: string,
): { name: string; file: string; address?: number } {
  const whole = resolveUserPath(finder, folder, argument);
  const raw = exists(finder.files, whole) ? null : WITH_ADDRESS.exec(argument);
  if (!raw) return { name: argument, file: whole };
  const [, name, address] = raw;
  const file = resolveUserPath(finder, folder, name);
  return { name, file, address: Number(address.replaceAll('_', '')) };
}

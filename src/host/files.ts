import { UserError } from '../sim/user-error';
import type { FileFailure, FileReader, FileStatus, FileSystem, FolderEntry } from './platform';

/** The names of folders that a search of the workspace stays out of. */
export const SKIPPED_FOLDERS = /^(\..*|node_modules)$/;

const REASONS: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of that path is a file, not a folder',
  EEXIST: 'a file is in the way',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'your disk quota is used up',
  EIO: 'the disk gave an error',
  EMFILE: 'too many files are open',
  EBUSY: 'another program is using it',
  ELOOP: 'its links go round in a circle',
  ENAMETOOLONG: 'the name is too long',
};

export function errorCode(error: unknown): string | undefined {
  return (error as Partial<FileFailure> | undefined)?.code;
}

export function fileFailure(code: string, cause: string, nextStep?: string): FileFailure {
  return Object.assign(new Error(cause), { code, nextStep });
}

export function checkSize(size: number, limit: number): void {
  if (size <= limit) return;
  const cause = `the file is larger than the limit of ${limit / 2 ** 20} MiB`;
  throw fileFailure('EFBIG', cause, 'Check that it is the right one.');
}

/** Turns a failure of the file system into one line for the user. */
export function explainingFailure<Result>(
  name: string,
  usualNextStep: string,
  action: () => Result,
): Result {
  try {
    return action();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    const { code, message, nextStep = usualNextStep } = error as FileFailure;
    throw new UserError(`${name}: ${REASONS[code] ?? message}. ${nextStep}`);
  }
}

/** For what we can do without: any failure of the file system gives undefined. */
export function ignoringFailure<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}

/** `name` is the file as the user wrote it. The limit may depend on its first bytes. */
export function readWholeFile(
  { files, paths }: FileSystem,
  path: string,
  name: string,
  largest: number | ((head: Uint8Array) => number),
  nextStep: string,
): Uint8Array {
  if (/^[a-z]:[\\/]/i.test(name) && !paths.isAbsolute(name) && !exists(files, path))
    throw new UserError(`${name}: this system has no drive letters. Use a relative path.`);
  const limitFor = typeof largest === 'number' ? () => largest : largest;
  return explainingFailure(name, nextStep, () => files.read(path, limitFor));
}

// To a search, whatever cannot be reached is not there.

export function exists(files: Pick<FileReader, 'stat'>, path: string): boolean {
  return ignoringFailure(() => files.stat(path)) !== undefined;
}

/** Undefined for all but a plain file. */
export function statusOfFile(files: FileReader, file: string): FileStatus | undefined {
  const status = ignoringFailure(() => files.stat(file));
  return status?.isFile ? status : undefined;
}

export function realFile(files: FileReader, file: string): string | undefined {
  return statusOfFile(files, file) && ignoringFailure(() => files.realPath(file));
}

export function headOf(files: FileReader, file: string, length: number): Uint8Array | undefined {
  return statusOfFile(files, file) && ignoringFailure(() => files.readHead(file, length));
}

export function isReadable(files: FileReader, file: string): boolean {
  return headOf(files, file, 1) !== undefined;
}

export function bytesOf(files: FileReader, file: string, largest: number): Uint8Array | undefined {
  return statusOfFile(files, file) && ignoringFailure(() => files.read(file, () => largest));
}

/** As UTF-8, without any byte order mark. */
export function textOf(files: FileReader, file: string, largest: number): string | undefined {
  const bytes = bytesOf(files, file, largest);
  return bytes && new TextDecoder().decode(bytes);
}

export function entriesOf(files: FileReader, folder: string): FolderEntry[] {
  return ignoringFailure(() => files.list(folder)) ?? [];
}

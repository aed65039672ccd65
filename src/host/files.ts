import fs from 'node:fs';
import { UserError } from '../sim/user-error';
import { wallClock } from './wall-clock';

const REASONS: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of that path is a file, not a folder',
  EEXIST: 'a file is in the way',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EBUSY: 'another program is using it',
  ELOOP: 'its links go round in a circle',
  ENAMETOOLONG: 'the name is too long',
};

const HEAD_BYTES = 16;
const PIPE_CHUNK_BYTES = 65536;
/** A pipe's size is known only once all of it is in memory. */
const LARGEST_PIPE = 64 * 2 ** 20;
const TIMEOUT_MS = { forWriter: 1000, forPipe: 10_000, forRename: 1000 } as const;
/** Opening a named pipe would otherwise wait for a writer. Windows has no such flag. */
const WITHOUT_WAITING = process.platform === 'win32' ? 0 : fs.constants.O_NONBLOCK;

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Turns a failure of the file system into one line for the user. */
export function explainingFailure<Result>(
  name: string,
  nextStep: string,
  action: () => Result,
): Result {
  try {
    return action();
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    throw new UserError(`${name}: ${REASONS[code] ?? (error as Error).message}. ${nextStep}`);
  }
}

/** `name` is the file as the user wrote it. The limit may depend on its first bytes. */
export function readWholeFile(
  path: string,
  name: string,
  largest: number | ((head: Uint8Array) => number),
  nextStep: string,
): Uint8Array {
  const limitFor = typeof largest === 'number' ? () => largest : largest;
  if (process.platform !== 'win32' && /^[a-z]:[\\/]/i.test(name) && !fs.existsSync(path))
    throw new UserError(`${name}: this system has no drive letters. Use a relative path.`);
  return explainingFailure(name, nextStep, () => {
    const stats = fs.statSync(path);
    if (stats.isCharacterDevice() || stats.isBlockDevice() || stats.isSocket())
      throw new UserError(`${name}: it is a device, not a file. ${nextStep}`);
    const descriptor = fs.openSync(path, fs.constants.O_RDONLY | WITHOUT_WAITING);
    try {
      if (stats.isFIFO()) return readPipe(descriptor, name, limitFor);
      const head = new Uint8Array(HEAD_BYTES);
      fs.readSync(descriptor, head, 0, head.length, 0);
      checkSize(name, stats.size, limitFor(head));
      return fs.readFileSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

/** Windows refuses for as long as a virus scanner or an indexer has either file open. */
export function renameOver(from: string, to: string, rename = fs.renameSync): void {
  const deadline = wallClock.now() + TIMEOUT_MS.forRename;
  for (;;) {
    try {
      return rename(from, to);
    } catch (error) {
      const mayPass = ['EPERM', 'EACCES', 'EBUSY'].includes(errorCode(error) ?? '');
      if (!mayPass || wallClock.now() > deadline) throw error;
      pause(10);
    }
  }
}

function checkSize(name: string, size: number, limit: number): void {
  if (size <= limit) return;
  throw new UserError(
    `${name}: the file is larger than the limit of ${limit / 2 ** 20} MiB. Check that it is the right one.`,
  );
}

/** As a shell's `<(command)` gives. It may never start, or never end. */
function readPipe(
  descriptor: number,
  name: string,
  limitFor: (head: Uint8Array) => number,
): Uint8Array {
  const start = wallClock.now();
  const buffer = Buffer.alloc(PIPE_CHUNK_BYTES);
  const chunks: Buffer[] = [];
  for (let size = 0; ;) {
    const count = readIfReady(descriptor, buffer);
    const waited = wallClock.now() - start;
    if (count === 0 && size > 0) return Buffer.concat(chunks);
    if (waited > (count === 0 ? TIMEOUT_MS.forWriter : TIMEOUT_MS.forPipe)) {
      const cause =
        count === 0 ? 'nothing writes to' : `did not end in ${TIMEOUT_MS.forPipe / 1000} s`;
      throw new UserError(`${name}: it is a pipe that ${cause}. Save its data in a file first.`);
    }
    if (count) {
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      checkSize(name, (size += count), Math.min(limitFor(chunks[0]), LARGEST_PIPE));
    } else pause(1);
  }
}

function readIfReady(descriptor: number, buffer: Buffer): number | undefined {
  try {
    return fs.readSync(descriptor, buffer);
  } catch (error) {
    if (errorCode(error) === 'EAGAIN') return undefined;
    throw error;
  }
}

function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

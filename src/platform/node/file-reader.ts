import fs from 'node:fs';
import { checkSize, errorCode, fileFailure } from '../../host/files';
import type { FileReader } from '../../host/platform';
import { pause, wallClock } from './wall-clock';

const HEAD_BYTES = 16;
const PIPE_CHUNK_BYTES = 65536;
/** A pipe's size is known only once all of it is in memory. */
const LARGEST_PIPE = 64 * 2 ** 20;
const TIMEOUT_MS = { forWriter: 1000, forPipe: 10_000 } as const;
/** Opening a named pipe would otherwise wait for a writer. Windows has no such flag. */
const WITHOUT_WAITING = process.platform === 'win32' ? 0 : fs.constants.O_NONBLOCK;

export const fileReader: FileReader = {
  stat(path) {
    if (!fs.lstatSync(checked(path), { throwIfNoEntry: false })) return undefined;
    const stats = fs.statSync(path);
    return { isFile: stats.isFile(), size: stats.size, modifiedMs: stats.mtimeMs };
  },
  realPath: (path) => fs.realpathSync.native(checked(path)),
  list: (folder) =>
    fs
      .readdirSync(checked(folder), { withFileTypes: true })
      .map((entry) => ({ name: entry.name, isFolder: entry.isDirectory() })),
  read(file, limitFor) {
    const stats = fs.statSync(checked(file));
    if (stats.isCharacterDevice() || stats.isBlockDevice() || stats.isSocket())
      throw fileFailure('ENODEV', 'it is a device, not a file');
    return reading(file, (descriptor) => {
      if (stats.isFIFO()) return readPipe(descriptor, limitFor);
      checkSize(stats.size, limitFor(readAt(descriptor, 0, HEAD_BYTES)));
      return fs.readFileSync(descriptor);
    });
  },
  readHead: (file, length) => reading(checked(file), (descriptor) => readAt(descriptor, 0, length)),
};

/** Node refuses such a path too, but in words that are meant for a programmer. */
export function checked(path: string): string {
  if (path.includes('\0')) throw fileFailure('EINVAL', 'the path has a NUL character in it');
  return path;
}

export function readAt(descriptor: number, position: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, length, position));
}

function reading(file: string, read: (descriptor: number) => Uint8Array): Uint8Array {
  const descriptor = fs.openSync(file, fs.constants.O_RDONLY | WITHOUT_WAITING);
  try {
    return read(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** As a shell's `<(command)` gives. It may never start, or never end. */
function readPipe(descriptor: number, limitFor: (head: Uint8Array) => number): Uint8Array {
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
      throw fileFailure(
        'ETIMEDOUT',
        `it is a pipe that ${cause}`,
        'Save its data in a file first.',
      );
    }
    if (count) {
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      checkSize((size += count), Math.min(limitFor(chunks[0]), LARGEST_PIPE));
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

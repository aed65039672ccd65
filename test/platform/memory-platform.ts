// A second Platform, with nothing of Node in it. Its paths are URIs, as a virtual workspace's are.
import { deflateSync, inflateSync } from 'fflate/browser';
import type { WallClock } from '../../src/debugger/pacer';
import { checkSize, fileFailure } from '../../src/host/files';
import type { FileReader, FileWriter, Paths, Platform } from '../../src/host/platform';

const ROOT = 'memory://disk';

const isAbsolute = (path: string): boolean => path.startsWith(ROOT);

function partsOf(path: string): string[] {
  const parts: string[] = [];
  for (const part of path.replace(ROOT, '').split('/')) {
    if (part === '..') parts.pop();
    else if (part && part !== '.') parts.push(part);
  }
  return parts;
}

const normalize = (path: string): string =>
  [...(isAbsolute(path) ? [ROOT] : []), ...partsOf(path)].join('/');

const paths: Paths = {
  sep: '/',
  isAbsolute,
  normalize,
  join: (...parts) => normalize(parts.join('/')),
  resolve: (...parts) =>
    normalize(parts.reduce((whole, part) => (isAbsolute(part) ? part : `${whole}/${part}`), ROOT)),
  relative: (from, to) => (to.startsWith(`${from}/`) ? to.slice(from.length + 1) : to),
  dirname: (path) => normalize(`${path}/..`),
  basename: (path) => partsOf(path).at(-1) ?? '',
  toUri: (path) => path,
  fromUri: (uri) => uri,
};

/** Time passes only as it is read, so a session makes the same calls each time. */
export class ManualClock implements WallClock {
  private time = 0;
  private readonly timers = new Set<{ due: number; callback: () => void }>();

  now(): number {
    return (this.time += 0.25);
  }

  after(milliseconds: number, callback: () => void): () => void {
    const timer = { due: this.time + milliseconds, callback };
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  /** Calls back until nothing waits, or this many times. */
  run(most: number): void {
    for (let left = most; left > 0 && this.timers.size > 0; left--) {
      const [timer] = [...this.timers].sort((a, b) => a.due - b.due);
      this.timers.delete(timer);
      this.time = Math.max(this.time, timer.due);
      timer.callback();
    }
  }
}

/** A folder exists if a file lies under it. */
export class MemoryFiles implements FileReader, FileWriter {
  readonly contents = new Map<string, Uint8Array>();
  readonly locked = new Set<string>();

  stat(path: string) {
    const bytes = this.contents.get(path);
    if (!bytes && this.list(path).length === 0) return undefined;
    return { isFile: bytes !== undefined, size: bytes?.length ?? 0, modifiedMs: 0 };
  }

  realPath(path: string) {
    return path;
  }

  list(folder: string) {
    const names = [...this.contents.keys()]
      .filter((file) => file.startsWith(`${folder}/`))
      .map((file) => file.slice(folder.length + 1).split('/')[0]);
    return [...new Set(names)].map((name) => ({
      name,
      isFolder: !this.contents.has(`${folder}/${name}`),
    }));
  }

  read(file: string, limitFor: (head: Uint8Array) => number) {
    const bytes = this.readHead(file, Infinity);
    checkSize(bytes.length, limitFor(bytes));
    return bytes;
  }

  readHead(file: string, length: number) {
    const bytes = this.contents.get(file);
    if (!bytes) throw fileFailure('ENOENT', file);
    return bytes.slice(0, length);
  }

  makeFolder() {}

  write(file: string, text: string) {
    this.replace(file, new TextEncoder().encode(text));
  }

  create(file: string, text: string) {
    if (this.contents.has(file)) return false;
    this.write(file, text);
    return true;
  }

  replace(file: string, bytes: Uint8Array) {
    this.contents.set(file, Uint8Array.from(bytes));
  }

  open(file: string) {
    let bytes: number[] = [];
    return {
      get length() {
        return bytes.length;
      },
      append: (more: Uint8Array) => void (bytes = bytes.concat([...more])),
      readAt: (at: number, length: number) => Uint8Array.from(bytes.slice(at, at + length)),
      truncate: (length: number) => void (bytes.length = length),
      close: () => this.replace(file, Uint8Array.from(bytes)),
    };
  }

  lock(folder: string) {
    if (this.locked.has(folder)) return { description: 'another session', file: 'lock' };
    this.locked.add(folder);
    return { release: () => void this.locked.delete(folder) };
  }
}

export type MemoryPlatform = Platform & { files: MemoryFiles; clock: ManualClock };

export function memoryPlatform(
  contents: Record<string, Uint8Array>,
  { sha256, demangle }: Pick<Platform['codecs'], 'sha256'> & Pick<Platform, 'demangle'>,
): MemoryPlatform {
  const files = new MemoryFiles();
  for (const [name, bytes] of Object.entries(contents)) files.replace(paths.resolve(name), bytes);
  const forEditorOnly = (): never => {
    throw new Error('Only the extension should need this.');
  };
  return {
    paths,
    files,
    clock: new ManualClock(),
    demangle,
    codecs: {
      sha256,
      areEqual: (a, b) => a.length === b.length && a.every((byte, index) => byte === b[index]),
      deflate: (bytes) => deflateSync(bytes),
      inflate: (bytes) => inflateSync(bytes),
      toBase64: (bytes) => btoa(String.fromCharCode(...bytes)),
      fromBase64: (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)),
    },
    bundles: { load: forEditorOnly, startWorker: forEditorOnly },
    ports: { listen: () => Promise.reject(fileFailure('ENOSYS', 'there is no network')) },
    runWithin: (_, work) => work(),
    system: { name: 'memory', homeFolder: forEditorOnly, programFolders: forEditorOnly },
  };
}

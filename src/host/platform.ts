import type { WallClock } from '../debugger/pacer';
import type { Demangler } from '../firmware/demangler';
import type { StateCodecs } from '../formats/state-file';
import type { Timekeeper } from '../scenario/pattern-matcher';

/** All that we need of the computer. An entry point makes one, and passes on the parts that are used. */
export interface Platform extends FileSystem, Timekeeper {
  readonly files: FileReader & FileWriter;
  readonly clock: WallClock;
  readonly codecs: Codecs;
  readonly bundles: Bundles;
  readonly system: System;
  readonly ports: Ports;
  /** Its library is large, and is loaded for the first mangled name. */
  readonly demangle: Demangler;
}

/** Enough to find and read files. */
export interface FileSystem {
  readonly paths: Paths;
  readonly files: FileReader;
}

/** A path is whatever text the platform names a file by, which may be a URI. These work as Node's do. */
export interface Paths {
  readonly sep: string;
  isAbsolute(path: string): boolean;
  resolve(...parts: string[]): string;
  join(...parts: string[]): string;
  normalize(path: string): string;
  relative(from: string, to: string): string;
  dirname(path: string): string;
  basename(path: string): string;
  toUri(path: string): string;
  /** What names no file here, such as one on another host, is returned as it is. */
  fromUri(uri: string): string;
}

/**
 * Each of these throws a `FileFailure` if the file system refuses. They answer at once, since
 * sources are looked up while the machine runs. They change nothing, so a platform whose reads take
 * time can note what it lacks, fetch that, and repeat the work.
 */
export interface FileReader {
  /** Follows links. Undefined only if nothing has that name: a broken link is a failure. */
  stat(path: string): FileStatus | undefined;
  /** The same for each name of a file, through a link or in another letter case. */
  realPath(path: string): string;
  list(folder: string): FolderEntry[];
  /** All of a file. Its first bytes may decide how large it may be. */
  read(file: string, limitFor: (head: Uint8Array) => number): Uint8Array;
  /** Fewer bytes if the file is shorter. */
  readHead(file: string, length: number): Uint8Array;
}

export interface FileStatus {
  readonly isFile: boolean;
  readonly size: number;
  readonly modifiedMs: number;
}

export interface FolderEntry {
  readonly name: string;
  /** False for a link to one, so that a search cannot go round in a circle. */
  readonly isFolder: boolean;
}

/** Each of these throws a `FileFailure` if the file system refuses. */
export interface FileWriter {
  /** With any above it that are missing. */
  makeFolder(folder: string): void;
  /** In place, so the file may be a pipe or a device. */
  write(file: string, text: string): void;
  /** Returns false, and leaves it alone, if the file exists. */
  create(file: string, text: string): boolean;
  /** Whatever happens, the file has either all the old bytes or all the new. */
  replace(file: string, bytes: Uint8Array): void;
  /** Empties the file, for output that is too large to hold. */
  open(file: string): OutputFile;
  /** Keeps other runs out of a folder, unless one has it already. */
  lock(folder: string): Lock | LockHolder;
}

export interface OutputFile {
  readonly length: number;
  append(bytes: Uint8Array): void;
  /** Fewer bytes at the end of the file. */
  readAt(position: number, length: number): Uint8Array;
  truncate(length: number): void;
  close(): void;
}

export interface Lock {
  /** Never fails. */
  release(): void;
}

export interface LockHolder {
  readonly description: string;
  /** The name in the folder to delete, if the holder has gone. */
  readonly file: string;
}

export interface FileFailure extends Error {
  /** As POSIX names it. The message is shown only for a code that `files.ts` has no words for. */
  readonly code: string;
  /** Where the platform knows better than the caller. */
  readonly nextStep?: string;
}

export interface Codecs extends StateCodecs {
  toBase64(bytes: Uint8Array): string;
  fromBase64(text: string): Uint8Array;
}

/** Our own scripts in `dist`. */
export interface Bundles {
  /** Returns its exports. */
  load(script: string): unknown;
  startWorker(script: string, listener: WorkerListener, job?: object): WorkerHandle;
}

export interface WorkerListener {
  onMessage(message: unknown): void;
  /** `onExit` follows. */
  onError(error: Error): void;
  onExit(code: number): void;
}

export interface WorkerHandle {
  post(message: object): void;
  terminate(): void;
}

/** TCP ports of 127.0.0.1. A client that starts with an HTTP request is dropped unheard. */
export interface Ports {
  /** Port 0 picks a free one. A failure has a POSIX `code`. */
  listen(port: number, service: Service): Promise<Port>;
}

export interface Service {
  /** Whether all clients are served at once. Otherwise they take turns, and must speak first. */
  readonly isShared: boolean;
  accept(link: PacedLink): Conversation;
}

export interface Port {
  readonly address: string;
  /** Until this is called, clients only wait. */
  admit(): void;
  /** Those that are being served may go on for this long. */
  close(graceMs?: number): void;
}

/** The way back to a client, which is dropped if it falls far behind. Once it has gone, these do nothing. */
export interface Link {
  send(bytes: Uint8Array): void;
  end(): void;
}

/** While it is paused, the client's bytes wait in the network. */
export interface PacedLink extends Link {
  pause(): void;
  resume(): void;
}

/** One client's stay at a port. */
export interface Conversation {
  receive(bytes: Uint8Array): void;
  /** It is no browser, so what was sent to it has been let through. */
  onTrusted?(): void;
  /** The client has gone. */
  close(): void;
}

/** Where the user's own tools may be. */
export interface System {
  /** As Node names it, such as `win32`. */
  readonly name: string;
  homeFolder(): string;
  /** Those of the PATH. */
  programFolders(): string[];
}

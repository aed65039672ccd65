import { entriesOf, SKIPPED_FOLDERS, statusOfFile, textOf } from '../host/files';
import type { FileReader, FileSystem, Paths } from '../host/platform';
import { parseAssembly } from './assembly/parser';
import { parseLinkerScript } from './linker/parser';
import { append, type Include, type SourceFile } from './source-file';

const INDEXED = /\.(s|S|sx|inc|h|ld|lds|elf)$/;
const MOST_ENTRIES = 100_000;
const LARGEST_SOURCE = 16 * 2 ** 20;

export const isLinkerScript = (file: string): boolean => /\.lds?$/.test(file);
const isAssembly = (file: string): boolean => /\.(s|S|sx|inc)$/.test(file);

/** The files of the open folders, parsed when first needed. An editor's text wins over the disk's. */
export class Workspace {
  readonly paths: Paths;
  private readonly files: FileReader;
  private readonly opened = new Map<string, SourceFile>();
  private readonly stored = new Map<string, { stamp: string; file: SourceFile }>();
  private listing: Map<string, string[]> | undefined;

  constructor(
    { paths, files }: FileSystem,
    public folders: readonly string[] = [],
  ) {
    this.paths = paths;
    this.files = files;
  }

  open(file: SourceFile): void {
    this.opened.set(file.path, file);
  }

  close(file: string): void {
    this.opened.delete(file);
  }

  /** Call this when files may have been made or removed. */
  forgetListing(): void {
    this.listing = undefined;
  }

  folderOf(file: string): string | undefined {
    return this.folders
      .filter((folder) => file.startsWith(this.paths.join(folder, this.paths.sep)))
      .sort((a, b) => b.length - a.length)[0];
  }

  listedFiles(): string[] {
    return [...this.byName().values()].flat();
  }

  read(name: string): SourceFile | undefined {
    const opened = this.opened.get(name);
    if (opened) return opened;
    const stats = statusOfFile(this.files, name);
    if (!stats || stats.size > LARGEST_SOURCE) return undefined;
    const stamp = `${stats.modifiedMs} ${stats.size}`;
    if (this.stored.get(name)?.stamp !== stamp) {
      const text = textOf(this.files, name, LARGEST_SOURCE);
      if (text === undefined) return undefined;
      try {
        const parse = isLinkerScript(name) ? parseLinkerScript : parseAssembly;
        this.stored.set(name, { stamp, file: parse(name, text) });
      } catch {
        // One file that defeats the parser must not spoil the answers for the others.
        return undefined;
      }
    }
    return this.stored.get(name)?.file;
  }

  /** Every assembly file and linker script, with the headers that they include. */
  sources(): SourceFile[] {
    const names = this.listedFiles().filter((name) => isAssembly(name) || isLinkerScript(name));
    const roots = [...this.opened.values(), ...names.flatMap((name) => this.read(name) ?? [])];
    return this.closure(roots).files;
  }

  /** The include path is the build's secret, so this takes every file of that name. */
  resolve(from: SourceFile, { name }: Include): SourceFile[] {
    const beside = this.read(this.paths.resolve(this.paths.dirname(from.path), name));
    if (beside) return [beside];
    const ending = this.paths.join(this.paths.sep, name);
    return (this.byName().get(this.paths.basename(name)) ?? [])
      .filter((each) => each.endsWith(ending))
      .flatMap((each) => this.read(each) ?? []);
  }

  withIncludes(file: SourceFile): { files: SourceFile[]; isComplete: boolean } {
    return this.closure([file]);
  }

  /** The macros and constants that a file gets from those that include it. */
  namesGivenTo(file: SourceFile): Set<string> {
    const base = this.paths.basename(file.path);
    const includers = this.sources().filter(({ includes }) =>
      includes.some(({ name }) => this.paths.basename(name) === base),
    );
    return new Set(this.closure(includers).files.flatMap((each) => [...each.definitions.keys()]));
  }

  private closure(roots: readonly SourceFile[]): { files: SourceFile[]; isComplete: boolean } {
    const files = new Map(roots.map((file) => [file.path, file]));
    let isComplete = true;
    for (const file of files.values()) {
      for (const include of file.includes) {
        const found = this.resolve(file, include);
        if (found.length === 0) isComplete = false;
        for (const each of found) if (!files.has(each.path)) files.set(each.path, each);
      }
    }
    return { files: [...files.values()], isComplete };
  }

  private byName(): Map<string, string[]> {
    if (this.listing) return this.listing;
    const listing = new Map<string, string[]>();
    const folders = new Set(this.folders);
    let count = 0;
    for (const folder of folders) {
      if (count > MOST_ENTRIES) break;
      for (const entry of entriesOf(this.files, folder)) {
        count++;
        if (entry.isFolder) {
          if (!SKIPPED_FOLDERS.test(entry.name)) folders.add(this.paths.join(folder, entry.name));
        } else if (INDEXED.test(entry.name))
          append(listing, entry.name, this.paths.join(folder, entry.name));
      }
    }
    return (this.listing = listing);
  }
}

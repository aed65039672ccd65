import { entriesOf, realFile, SKIPPED_FOLDERS } from './files';
import type { FileSystem, Paths } from './platform';
import { resolveUserPath } from './user-path';

const MOST_ENTRIES_SEARCHED = 100_000;

const partsOf = (file: string): string[] =>
  file.split(/[\\/]+/).filter((part) => part && part !== '.');
/** Builds on Windows do not keep letter case, and macOS may write an accent as two characters. */
const folded = (name: string): string => name.normalize().toLowerCase();
const baseNameOf = (file: string): string => folded(partsOf(file).at(-1) ?? '');

/** How many parts two paths end in alike. */
function sharedSuffix(a: string, b: string): number {
  const [first, second] = [a, b].map((file) => partsOf(folded(file)).reverse());
  const differing = first.findIndex((part, index) => part !== second[index]);
  return differing < 0 ? first.length : differing;
}

function best(candidates: string[], score: (candidate: string) => number): string[] {
  const highest = Math.max(...candidates.map(score));
  return candidates.filter((candidate) => score(candidate) === highest);
}

/** Matches the source paths in debug information with files on this machine, both ways. */
export class SourceMap {
  private readonly located = new Map<string, string | undefined>();
  private builtByName: Map<string, string[]> | undefined;
  private workspaceByName: Map<string, string[]> | undefined;

  /** `programFolders` hold the ELF files, whose relative paths may start in any folder above. */
  constructor(
    private readonly fileSystem: FileSystem,
    private readonly builtPaths: () => string[],
    private readonly workspace: string,
    private readonly programFolders: string[],
    private readonly overrides: Readonly<Record<string, string>> = {},
  ) {}

  toLocal(built: string): string | undefined {
    if (!this.located.has(built)) this.located.set(built, this.locate(built));
    return this.located.get(built);
  }

  /** One file can be built under several names. */
  toBuilt(local: string): string[] {
    const namesakes = this.namesakes(local);
    const exact = namesakes.filter((built) => this.isSameFile(this.toLocal(built), local));
    // The file may be open from a folder that we would never search.
    const unplaced = namesakes.filter((built) => this.toLocal(built) === undefined);
    const found = exact.length > 0 ? exact : best(unplaced, (built) => sharedSuffix(built, local));
    for (const built of found) this.located.set(built, local);
    return found;
  }

  private locate(built: string): string | undefined {
    const mapped = this.applyOverrides(built);
    if (mapped !== undefined) return realFile(this.fileSystem.files, mapped) && mapped;
    const asBuilt = this.findAsBuilt(built);
    if (asBuilt) return asBuilt;
    this.workspaceByName ??= groupByName(filesUnder(this.fileSystem, this.workspace));
    const candidates = this.workspaceByName.get(baseNameOf(built)) ?? [];
    // A library's file must not pass for one of the user's that merely has its name.
    return best(candidates, (file) => sharedSuffix(built, file)).find((file) =>
      this.namesakes(file).every(
        (other) =>
          !this.isSameFile(this.findAsBuilt(other), file) &&
          sharedSuffix(other, file) <= sharedSuffix(built, file),
      ),
    );
  }

  private findAsBuilt(built: string): string | undefined {
    const { paths, files } = this.fileSystem;
    const folders = [
      ...this.programFolders.flatMap((each) => withParents(paths, each)),
      this.workspace,
    ];
    const places = paths.isAbsolute(built)
      ? [built]
      : folders.map((folder) => paths.join(folder, built));
    return places.map((place) => paths.normalize(place)).find((place) => realFile(files, place));
  }

  private applyOverrides(built: string): string | undefined {
    const parts = partsOf(built);
    const matches = Object.keys(this.overrides).filter((prefix) =>
      partsOf(prefix).every((part, index) => folded(part) === folded(parts.at(index) ?? '')),
    );
    const prefix = best(matches, (each) => partsOf(each).length).at(0);
    if (prefix === undefined) return undefined;
    return this.fileSystem.paths.resolve(
      resolveUserPath(this.fileSystem, this.workspace, this.overrides[prefix]),
      ...parts.slice(partsOf(prefix).length),
    );
  }

  /** The editor writes a drive letter in lower case, and compilers in upper. */
  private isSameFile(a: string | undefined, b: string): boolean {
    const { files } = this.fileSystem;
    return a !== undefined && (realFile(files, a) ?? a) === (realFile(files, b) ?? b);
  }

  private namesakes(file: string): string[] {
    this.builtByName ??= groupByName(this.builtPaths());
    return this.builtByName.get(baseNameOf(file)) ?? [];
  }
}

function withParents(paths: Paths, folder: string): string[] {
  const parent = paths.dirname(folder);
  return parent === folder ? [folder] : [folder, ...withParents(paths, parent)];
}

function groupByName(files: string[]): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const file of files) {
    const group = groups.get(baseNameOf(file));
    if (group) group.push(file);
    else groups.set(baseNameOf(file), [file]);
  }
  return groups;
}

/** The nearest first, so that a limit cuts off the least likely. */
function filesUnder({ paths, files }: FileSystem, root: string): string[] {
  const [found, folders] = [[] as string[], [root]];
  for (const folder of folders) {
    if (found.length + folders.length > MOST_ENTRIES_SEARCHED) break;
    for (const { name, isFolder } of entriesOf(files, folder)) {
      if (!isFolder) found.push(paths.join(folder, name));
      else if (!SKIPPED_FOLDERS.test(name)) folders.push(paths.join(folder, name));
    }
  }
  return found;
}

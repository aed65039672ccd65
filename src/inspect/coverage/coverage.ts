import { InstructionCounter } from './instruction-counter';
import { decode, instructionLength } from '../../cpu/isa/decoder';
import type { DebugInfo, FunctionInstance, LineRow } from '../../firmware/debug-info';
import { type ElfFile, SectionFlag } from '../../firmware/elf';
import { remember } from '../../firmware/remember';
import { oneLine } from '../../sim/one-line';

export interface Hits {
  readonly line: number;
  readonly hits: number;
}

/** One of the two ways of a branch instruction. */
export interface BranchHits extends Hits {
  /** Counts the line's branch instructions, in the order of their addresses. */
  readonly block: number;
  readonly isTaken: boolean;
}

export interface FileCoverage {
  readonly path: string;
  readonly lines: readonly Hits[];
  readonly functions: readonly (Hits & { readonly name: string })[];
  readonly branches: readonly BranchHits[];
}

type Place = Pick<LineRow, 'path' | 'line'>;

/** The highest count in each copy of a line's function: the function itself, or an inlined call. */
type Copies = Map<unknown, number>;

interface Tally {
  /** At the starts of each line's statements, and in the code that is put down to it. */
  readonly lines: Map<number, { starts: Copies; code: Copies }>;
  readonly functions: Map<string, { line: number; hits: number }>;
  /** By line. */
  readonly branches: Map<number, { runs: number; jumps: number }[]>;
}

/** Counts how often each line, function and branch runs while its `observer` is on. */
export class CoverageMeter {
  readonly observer = new InstructionCounter();

  constructor(
    private readonly info: DebugInfo,
    private readonly programs: readonly { readonly elf?: ElfFile }[],
  ) {}

  files(localPath: (built: string) => string): FileCoverage[] {
    const { info } = this;
    const { runs: countAt, jumps } = this.observer.counts();
    const tallies = new Map<string, Tally>();
    const localPaths = new Map<string, string>();
    const tallyOf = (path: string): Tally =>
      remember(
        tallies,
        remember(localPaths, path, () => localPath(path)),
        () => ({ lines: new Map(), functions: new Map(), branches: new Map() }),
      );
    const note = (
      kind: 'starts' | 'code',
      { path, line }: Place,
      copy: unknown,
      address: number,
    ): void => {
      const copies = remember(tallyOf(path).lines, line, () => ({
        starts: new Map<unknown, number>(),
        code: new Map<unknown, number>(),
      }))[kind];
      copies.set(copy, Math.max(copies.get(copy) ?? 0, countAt(address)));
    };
    const noteFunction = (name: string, { path, line }: Place, entry: number): void => {
      remember(tallyOf(path).functions, name, () => ({ line, hits: 0 })).hits += countAt(entry);
    };
    const seen = new Set<unknown>();
    const isNew = (copy: unknown): boolean => !seen.has(copy) && Boolean(seen.add(copy));

    for (const row of info.lineRows()) {
      const instances = info.functionsAt(row.address);
      const symbol = instances.length > 0 ? undefined : info.symbolAt(row.address);
      const copy = symbol ?? ownerOf(row, instances);
      if (row.isStatement) note('starts', row, copy, row.address);
      if (row.hasCode) note('code', row, copy, row.address);
      for (const address of row.hasCode ? this.branchesFrom(row.address) : [])
        remember(tallyOf(row.path).branches, row.line, () => []).push({
          runs: countAt(address),
          jumps: jumps(address),
        });
      if (symbol?.kind === 'function' && isNew(symbol))
        noteFunction(info.displayName(symbol.name), row, symbol.address);
      for (const { name, declaredAt, callSite, firstRun, parent } of instances.filter(isNew)) {
        noteFunction(name, declaredAt ?? row, firstRun);
        // A line that only calls an inlined function may have no row of its own.
        if (callSite) note('starts', callSite, parent?.function, firstRun);
      }
    }

    const files = [...tallies].map(([path, tally]) => summarise(path, tally));
    return files.filter(({ lines }) => lines.length > 0).sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  /** In one row's code. That is read from the file, since code for RAM may never have been copied. */
  private *branchesFrom(start: number): Generator<number, void> {
    const end = this.info.lineAt(start)?.end ?? start;
    const section = this.programs
      .flatMap(({ elf }) => elf?.sections ?? [])
      .findLast(
        ({ flags, address, size }) =>
          flags & SectionFlag.executable && start >= address && end <= address + size,
      );
    for (let at = start; section && at < end;) {
      const offset = at - section.address;
      const bits = section.data
        .subarray(offset, offset + 4)
        .reduceRight((high, byte) => (high << 8) | byte, 0);
      const { spec, length } = decode(instructionLength(bits) === 4 ? bits : bits & 0xffff);
      if (spec.kind === 'branch') yield at;
      at += length;
    }
  }
}

/** An optimiser may move either a statement's start or its code to where more runs, so the lesser counts. */
function summarise(path: string, { lines, functions, branches }: Tally): FileCoverage {
  const byLine = (a: Hits, b: Hits): number => a.line - b.line;
  const total = (copies: Copies): number =>
    copies.size === 0 ? Infinity : [...copies.values()].reduce((a, b) => a + b);
  return {
    path,
    lines: [...lines]
      .filter(([, { starts }]) => starts.size > 0)
      .map(([line, { starts, code }]) => ({ line, hits: Math.min(total(starts), total(code)) }))
      .sort(byLine),
    functions: [...functions].map(([name, each]) => ({ name, ...each })).sort(byLine),
    branches: [...branches]
      .filter(([line]) => lines.get(line)?.starts.size)
      .flatMap(([line, all]) =>
        all.flatMap(({ runs, jumps }, block) => [
          { line, block, isTaken: false, hits: runs - jumps },
          { line, block, isTaken: true, hits: jumps },
        ]),
      )
      .sort(byLine),
  };
}

/** Where an inlined call starts, its caller's statements share the address with its own. */
function ownerOf(
  { path, line }: Place,
  instances: FunctionInstance[],
): FunctionInstance | undefined {
  let [owner, nearest] = [instances.at(0), 0];
  for (const instance of instances) {
    const place = instance.declaredAt;
    if (place?.path === path && place.line <= line && place.line > nearest)
      [owner, nearest] = [instance, place.line];
  }
  return owner;
}

/** The tracefile format of lcov's geninfo. */
export function lcovOf(files: readonly FileCoverage[]): string {
  // lcov 1 ends a name at its first comma.
  const nameOf = (name: string): string => oneLine(name).replaceAll(',', ';');
  const hit = (all: readonly Hits[]): number => all.filter(({ hits }) => hits > 0).length;
  const records = files.flatMap(({ path, lines, functions, branches }) => [
    'TN:',
    `SF:${oneLine(path)}`,
    ...functions.map(({ line, name }) => `FN:${line},${nameOf(name)}`),
    ...functions.map(({ hits, name }) => `FNDA:${hits},${nameOf(name)}`),
    `FNF:${functions.length}`,
    `FNH:${hit(functions)}`,
    ...branches.map(({ line, block, isTaken, hits }, index) => {
      // The two ways are side by side, and a dash says that the branch itself never ran.
      const count = hits + branches[index ^ 1].hits > 0 ? hits : '-';
      return `BRDA:${line},${block},${Number(isTaken)},${count}`;
    }),
    `BRF:${branches.length}`,
    `BRH:${hit(branches)}`,
    ...lines.map(({ line, hits }) => `DA:${line},${hits}`),
    `LF:${lines.length}`,
    `LH:${hit(lines)}`,
    'end_of_record',
  ]);
  return records.map((record) => `${record}\n`).join('');
}

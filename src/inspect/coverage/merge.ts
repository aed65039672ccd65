import { remember } from '../../firmware/remember';
import type { FileCoverage, Hits } from './coverage';

/** Adds up the counts of several runs, to leave one entry for each file. */
export function mergeCoverage(files: readonly FileCoverage[]): FileCoverage[] {
  const byPath = new Map<string, FileCoverage[]>();
  for (const file of files) remember(byPath, file.path, () => []).push(file);
  return [...byPath].map(([path, runs]) => ({
    path,
    lines: summed(
      runs.flatMap(({ lines }) => lines),
      ({ line }) => line,
    ),
    functions: summed(
      runs.flatMap(({ functions }) => functions),
      ({ name }) => name,
    ),
    branches: summed(
      runs.flatMap(({ branches }) => branches),
      ({ line, block, isTaken }) => `${line} ${block} ${isTaken}`,
    ),
  }));
}

function summed<Each extends Hits>(all: Each[], keyOf: (each: Each) => unknown): Each[] {
  const sums = new Map<unknown, Each>();
  for (const each of all)
    sums.set(keyOf(each), { ...each, hits: each.hits + (sums.get(keyOf(each))?.hits ?? 0) });
  return [...sums.values()];
}

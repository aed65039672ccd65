import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { statSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../src/sim/user-error';

export const projectRoot = path.resolve(__dirname, '../..');

/** The full path of the first of these programs that is on PATH. */
export function findOnPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);
  const endings = process.platform === 'win32' ? ['.exe', '.cmd'] : [''];
  return names
    .flatMap((name) => endings.map((ending) => name + ending))
    .flatMap((file) => folders.map((folder) => path.join(folder, file)))
    .find(isFile);
}

function isFile(file: string): boolean {
  try {
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Runs a program to its end, showing its output, or returning it if `stdio` asks for a pipe. */
export function run(program: string, args: string[], options: SpawnSyncOptions = {}): string {
  const { error, status, signal, stdout } = spawnSync(program, args, {
    stdio: 'inherit',
    ...options,
  });
  if (status === 0) return stdout?.toString() ?? '';
  const cause = error?.message ?? signal ?? `exit code ${status}`;
  throw new UserError(
    `"${[program, ...args].join(' ')}" failed (${cause}). Fix what it reported and try again.`,
  );
}

/** Runs a script's work, and reports an expected failure without a stack trace. */
export function runScript(main: () => Promise<void> | void): void {
  Promise.resolve()
    .then(main)
    .catch((error: unknown) => {
      console.error(error instanceof UserError ? error.message : error);
      process.exit(1);
    });
}

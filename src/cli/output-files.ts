import { explainingFailure } from '../host/files';
import type { FileWriter } from '../host/platform';
import type { RunOptions } from './run-options';

const OUTPUTS = ['stats', 'junit', 'vcd', 'coverage', 'profile'] as const;

/** By the name of each option. */
export function outputsOf(options: RunOptions): Record<string, string | undefined> {
  return Object.fromEntries(OUTPUTS.map((name) => [`--${name}`, options[name]]));
}

/** A run may be long, so this finds out now if the file cannot be written. Returns its writer. */
export function reserveOutput(
  files: FileWriter,
  option: string,
  file: string,
): (text: string) => void {
  const write = (text: string): void =>
    explainingFailure(file, `Choose another file for ${option}.`, () => files.write(file, text));
  write('');
  return write;
}

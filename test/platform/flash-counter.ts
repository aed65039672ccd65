// The example that counts its starts in flash, as a project on a platform in memory.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeState } from '../../src/formats/state-file';
import { lineOf } from '../support/debug-client';
import { examplePath, projectRoot } from '../support/machine';
import { platform } from '../support/platform';

const SOURCE = join(projectRoot, 'examples/flash-write.c');
const COUNT_OFFSET = 0x40000;

export const PROJECT = 'memory://disk/project';
export const STATE_FILE = `${PROJECT}/kept/board.state`;
export const FILES = {
  'project/app.elf': readFileSync(examplePath('flash-write')),
  'project/src/flash-write.c': readFileSync(SOURCE),
};
export const LAUNCH = {
  cwd: PROJECT,
  program: 'app.elf',
  board: 'hifive-inventor',
  state: 'kept',
  vcd: 'run.vcd',
};
/** Once the count is in flash. */
export const BREAKPOINT = {
  source: { path: `${PROJECT}/src/flash-write.c` },
  breakpoints: [{ line: lineOf(SOURCE, '"Starts counted') }],
};

/** As Node's platform reads the file. */
export function storedCount(file: Uint8Array | undefined): number {
  assert.ok(file, 'There is no state.');
  const contents = decodeState(platform.codecs, file);
  assert.ok(contents.kind === 'state', `The state is ${contents.kind}.`);
  return Buffer.from(contents.state.flash).readInt32LE(COUNT_OFFSET);
}

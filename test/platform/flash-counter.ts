// The example that counts its starts in flash, as a project on a platform in memory.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '../../src/firmware/remember';
import { decodeState } from '../../src/formats/state-file';
import { lineOf } from '../support/debug-client';
import { projectRoot } from '../support/machine';
import { platform } from '../support/platform';
import { compile } from '../support/toolchain';

const SOURCE = join(projectRoot, 'examples/flash-write.c');
const COUNT_OFFSET = 0x40000;

export const PROJECT = 'memory://disk/project';
export const STATE_FILE = `${PROJECT}/kept/board.state`;

/** It erases only a sector that needs it, since the wait would be nearly all of a test's time. */
export const projectFiles = once(() => {
  const common = join(projectRoot, 'examples/common');
  const source = readFileSync(SOURCE, 'utf8').replace('flash_change(ERASE', 'if (count > 1) $&');
  const shared = readdirSync(common).map((name) => [
    name,
    readFileSync(join(common, name), 'utf8'),
  ]);
  const elf = compile({
    sources: { ...Object.fromEntries(shared), 'flash-write.c': source },
    flags: ['-g', '-ffreestanding', '-nostdlib', '-lgcc'],
  });
  return { 'project/app.elf': readFileSync(elf), 'project/src/flash-write.c': Buffer.from(source) };
});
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

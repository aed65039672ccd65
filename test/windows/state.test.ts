import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { fe310, type Outcome, startFe310 } from '../support/command';
import { useDebugClient } from '../support/debug-client';
import { scratchDir } from '../support/toolchain';
import { EXAMPLES, OTHER_DRIVE, SHARE } from './layout';

const COUNTER = `${EXAMPLES}\\elf\\flash-write.elf`;

const run = (state: string, cwd?: string): Outcome =>
  fe310(['run', COUNTER, '--state', state, '--timeout', '1s'], { cwd });

function expectCount({ stdout, stderr }: Outcome, count: number): void {
  assert.equal(stdout, `Starts counted in flash: ${count}\r\n`, stderr);
}

function expectInUse({ code, stderr }: Outcome, pid: number | undefined): void {
  assert.equal(code, 2, stderr);
  assert.ok(stderr.includes(`this state is in use by process ${pid}.`), stderr);
}

describe('Stored state on Windows', () => {
  const client = useDebugClient();

  it('lasts from run to run, however its folder is spelled', () => {
    expectCount(run('new\\my état', OTHER_DRIVE), 1);
    expectCount(run('d:/other work/NEW/MY ÉTAT/'), 2);
    expectCount(run(`${OTHER_DRIVE}\\new\\my état\\`), 3);
    assert.deepEqual(fs.readdirSync(`${OTHER_DRIVE}\\new\\my état`), ['board.state']);
  });

  it('lasts on a network share', () => {
    for (const count of [1, 2]) expectCount(run(`${SHARE}\\state`), count);
  });

  it('keeps out a second run, and is taken over once the first has been killed', async () => {
    const state = scratchDir();
    expectCount(run(state), 1);
    const holder = startFe310(['run', `${EXAMPLES}\\elf\\uart-echo.elf`, '--state', state]);
    const closed = once(holder, 'close');
    try {
      await once(holder.stdout, 'data');
      expectInUse(run(state.toUpperCase()), holder.pid);
    } finally {
      holder.kill();
      await closed;
    }
    assert.ok(fs.readdirSync(state).some((file) => file.startsWith(`in-use.${holder.pid}.`)));
    expectCount(run(state), 2);
    assert.deepEqual(fs.readdirSync(state), ['board.state']);
  });

  it('is held by a debug session, which hands it on', async () => {
    const cwd = scratchDir();
    await client().launch({ program: COUNTER, cwd, state: '.\\kept' });
    await client().until(() => client().stdout.includes('flash: 1\r\n'));
    expectInUse(run('kept', cwd), client().process.pid);
    await client().close();
    expectCount(run('kept', cwd), 2);
  });

  it('is left untouched when it is damaged', () => {
    const state = scratchDir();
    fs.writeFileSync(`${state}\\board.state`, 'damaged');
    const { code, stderr } = run(state);
    assert.equal(code, 2);
    assert.ok(stderr.includes(`${state}\\board.state: `), stderr);
    assert.deepEqual(fs.readdirSync(state), ['board.state']);
    assert.equal(fs.readFileSync(`${state}\\board.state`, 'utf8'), 'damaged');
  });

  it('is refused, and kept, while another program will not share it', () => {
    const state = scratchDir();
    expectCount(run(state), 1);
    // libuv's flag for a file that no other handle may open, as a virus scanner may hold one.
    const UV_FS_O_EXLOCK = 0x1000_0000;
    const held = fs.openSync(`${state}\\board.state`, fs.constants.O_RDONLY | UV_FS_O_EXLOCK);
    const { code, stderr } = run(state);
    fs.closeSync(held);
    assert.equal(code, 2);
    assert.match(stderr, /board\.state: another program is using it/);
    expectCount(run(state), 2);
  });
});

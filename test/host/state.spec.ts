import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { inflateRawSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { StateFolder } from '../../src/host/state-folder';
import { decodeState } from '../../src/formats/state-file';
import { Workbench } from '../../src/host/workbench';
import { fe310, startFe310 } from '../support/command';
import { examplePath } from '../support/machine';
import { platform } from '../support/platform';
import { scratchDir } from '../support/toolchain';

/** Made by the first release. Never make it again: every later one must read it as it is. */
const VERSION_1 = fs.readFileSync(join(__dirname, 'fixtures/version-1.state'));

const run = (cwd: string, example: string, ...more: string[]) =>
  fe310(['run', examplePath(example), '--state', 'kept', '--timeout', '100ms', ...more], { cwd });
const filesIn = (cwd: string) => fs.readdirSync(join(cwd, 'kept'));

function folderWith(bytes: Uint8Array): string {
  const cwd = scratchDir();
  fs.mkdirSync(join(cwd, 'kept'));
  fs.writeFileSync(join(cwd, 'kept/board.state'), bytes);
  return cwd;
}

function load(cwd: string) {
  const folder = new StateFolder(platform, 'kept', cwd);
  try {
    const state = folder.load();
    assert.ok(state);
    return state;
  } finally {
    folder.release();
  }
}

describe('the state folder', () => {
  it('keeps flash and OTP between runs, while other programs are loaded', () => {
    const cwd = scratchDir();
    assert.match(run(cwd, 'flash-write').stdout, /flash: 1\b/);
    assert.match(run(cwd, 'otp-burn').stdout, /^Burnt/);
    assert.match(run(cwd, 'flash-write').stdout, /flash: 2\b/);
    assert.match(run(cwd, 'otp-burn').stdout, /^The serial number is 0x00c0ffee/);
    assert.deepEqual(filesIn(cwd), ['board.state']);
  });

  it('opens a version 1 file whole', () => {
    const { flash, flashStatus, otp } = load(folderWith(VERSION_1));
    const expected = Buffer.alloc(512 * 1024, 0xff);
    expected.write('first sector', 0);
    expected.write('across two sectors', 0x10ff8);
    expected.write('last', 0x7fffc);
    const expectedOtp = Buffer.alloc(8192);
    expectedOtp.write('first word', 0);
    expectedOtp.write('last', 8188);
    assert.ok(expected.equals(flash) && expectedOtp.equals(otp));
    assert.equal(flashStatus, 0x44);
  });

  it('saves in the layout that the manual gives, and keeps the flash status', () => {
    const cwd = folderWith(VERSION_1);
    fs.writeFileSync(join(cwd, 'data.bin'), 'new');
    const loadFiles = ['data.bin@0x20011004'];
    new Workbench(platform, { cwd, loadFiles, board: 'hifive-inventor', state: 'kept' }).close();
    const file = fs.readFileSync(join(cwd, 'kept/board.state'));
    const digest = createHash('sha256').update(file.subarray(12, 16)).update(file.subarray(48));
    assert.equal(file.toString('latin1', 0, 16), 'FE310 state\n\x01\0\0\0');
    assert.deepEqual(file.subarray(16, 48), digest.digest());
    const body = inflateRawSync(file.subarray(48));
    assert.deepEqual([body.readUInt32LE(0), body.readUInt32LE(4)], [512 * 1024, 0x44]);
    const sectors = [];
    for (let at = 8200; at < body.length; at += 4100) {
      const text = body.toString('latin1', at + 4, at + 4100).replaceAll('\xff', '');
      sectors.push([body.readUInt32LE(at), text]);
    }
    assert.deepEqual(sectors, [
      [0, 'first sector'],
      [0x10000, 'across t'],
      [0x11000, 'new'],
      [0x7f000, 'last'],
    ]);
  });

  it('finds damage to any byte, and any change of length', () => {
    for (let at = 0; at < VERSION_1.length; at++) {
      const flipped = VERSION_1.map((byte, n) => (n === at ? byte ^ (1 << (at % 8)) : byte));
      assert.equal(decodeState(platform.codecs, flipped).kind, 'damaged', `byte ${at}`);
      assert.equal(
        decodeState(platform.codecs, VERSION_1.subarray(0, at)).kind,
        'damaged',
        `${at} bytes`,
      );
    }
    assert.equal(
      decodeState(platform.codecs, Buffer.concat([VERSION_1, Buffer.of(0)])).kind,
      'damaged',
    );
  });

  const newerTail = Buffer.from('\x02\0\0\0anything');
  const newer = Buffer.concat([
    VERSION_1.subarray(0, 12),
    newerTail.subarray(0, 4),
    createHash('sha256').update(newerTail).digest(),
    newerTail.subarray(4),
  ]);
  for (const [kind, bytes, expected] of [
    ['damaged', VERSION_1.subarray(0, -1), /is damaged, and was left untouched\. Restore it/],
    ['newer', newer, /has format 2, newer than our 1, and was left untouched\. Update/],
    [
      'of another size',
      VERSION_1,
      /is for 512 KiB of flash, but "generic" has 16 MiB.* Use the board/,
    ],
  ] as const) {
    it(`refuses by name a state that is ${kind}, and leaves it untouched`, () => {
      const cwd = folderWith(bytes);
      const { code, stdout, stderr } = run(cwd, 'flash-write');
      assert.deepEqual([code, stdout, filesIn(cwd)], [2, '', ['board.state']]);
      assert.ok(stderr.includes(`${join('kept', 'board.state')}: this state `));
      assert.match(stderr, expected);
      assert.ok(fs.readFileSync(join(cwd, 'kept/board.state')).equals(bytes));
    });
  }

  it('does not take a broken link for a new chip, or a file for a folder', () => {
    const cwd = scratchDir();
    fs.mkdirSync(join(cwd, 'kept'));
    fs.symlinkSync('elsewhere', join(cwd, 'kept/board.state'));
    assert.throws(() => load(cwd), /board\.state: there is no such file/);
    fs.writeFileSync(join(cwd, 'file'), '');
    assert.throws(() => new StateFolder(platform, 'file', cwd), /file: a file is in the way/);
  });

  it('leaves the state as it was if the program does not fit', () => {
    const cwd = folderWith(VERSION_1);
    fs.writeFileSync(join(cwd, 'data.bin'), 'new');
    const loadFiles = ['data.bin@0x20000000', 'data.bin@0x20400000'];
    assert.throws(
      () => new Workbench(platform, { cwd, loadFiles, board: 'hifive-inventor', state: 'kept' }),
      /outside the memory/,
    );
    assert.ok(fs.readFileSync(join(cwd, 'kept/board.state')).equals(VERSION_1));
    assert.deepEqual(filesIn(cwd), ['board.state']);
  });

  it('refuses a state that another run has, until that run is killed', async () => {
    const cwd = scratchDir();
    const holder = startFe310(['run', examplePath('uart-echo'), '--state', 'kept'], cwd);
    const closed = once(holder, 'close');
    try {
      await once(holder.stdout, 'data');
      const before = [filesIn(cwd), fs.readFileSync(join(cwd, 'kept/board.state'))];
      const { code, stderr } = run(cwd, 'flash-write');
      assert.equal(code, 2);
      assert.ok(stderr.includes(`kept: this state is in use by process ${holder.pid}.`), stderr);
      assert.deepEqual([filesIn(cwd), fs.readFileSync(join(cwd, 'kept/board.state'))], before);
    } finally {
      holder.kill('SIGKILL');
      await closed;
    }
    assert.match(run(cwd, 'flash-write').stdout, /flash: 1\b/);
    assert.deepEqual(filesIn(cwd), ['board.state']);
  });

  it('keeps out a second session of this process, and one on another computer', () => {
    const cwd = folderWith(VERSION_1);
    const first = new StateFolder(platform, 'kept', cwd);
    assert.throws(() => load(cwd), /in use by process/);
    first.release();
    fs.writeFileSync(join(cwd, 'kept/in-use.7.far-away.1.0'), '');
    assert.throws(
      () => load(cwd),
      /process 7 on far-away\..* delete kept.in-use\.7\.far-away\.1\.0/,
    );
  });

  if (process.platform === 'linux') {
    it('takes over from an ended run whose process id has been used again', () => {
      const cwd = folderWith(VERSION_1);
      new StateFolder(platform, 'kept', cwd);
      const claim = filesIn(cwd).find((file) => file.startsWith('in-use')) ?? '';
      const startedEarlier = claim.replace(/\.\d+(\.\w+)$/, '.0$1');
      fs.renameSync(join(cwd, 'kept', claim), join(cwd, 'kept', startedEarlier));
      load(cwd);
      assert.deepEqual(filesIn(cwd), ['board.state']);
    });
  }

  it('holds the last save or the next, whenever its process is killed', async () => {
    const cwd = scratchDir();
    const outfile = join(cwd, 'saver.js');
    buildSync({
      entryPoints: [join(__dirname, 'state-saver.ts')],
      bundle: true,
      platform: 'node',
      outfile,
    });
    for (const delay of fc.sample(fc.noBias(fc.nat(25)), { seed: 5, numRuns: 12 })) {
      const saver = spawn(process.execPath, [outfile, 'kept'], { cwd });
      const closed = once(saver, 'close');
      let reported = '';
      saver.stdout.on('data', (chunk) => (reported += chunk));
      await Promise.race([once(saver.stdout, 'data'), closed]);
      await setTimeout(delay);
      saver.kill('SIGKILL');
      assert.deepEqual(await closed, [null, 'SIGKILL']);

      const last = Number(reported.trim().split('\n').at(-1));
      const { flash, otp } = load(cwd);
      const stamps = [flash, flash.subarray(0x7fffc), otp.subarray(4)].map((bytes) =>
        Buffer.from(bytes.subarray(0, 4)).readUInt32LE(),
      );
      assert.ok(
        [last, last + 1].some((count) => stamps.every((stamp) => stamp === count)),
        `${stamps} after save ${last}`,
      );
    }
  });
});

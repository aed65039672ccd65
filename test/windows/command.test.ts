import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { fe310, startFe310 } from '../support/command';
import { scratchDir } from '../support/toolchain';
import { EXAMPLES, OTHER_DRIVE, SHARE } from './layout';

const TICK = `${EXAMPLES}\\elf\\timer-tick.elf`;
const FIRST_TICK = 'The timer ticks twice a second.\r\ntick 1';

function copyOfTick(folder: string): string {
  fs.mkdirSync(folder, { recursive: true });
  fs.copyFileSync(TICK, `${folder}\\tick.elf`);
  return `${folder}\\tick.elf`;
}

describe('The command on Windows', () => {
  before(() => assert.equal(process.platform, 'win32'));

  const spellings: Record<string, () => string> = {
    'a drive letter, spaces and an accent': () => TICK,
    'a drive letter in lower case, and slashes': () => 'c:/My Fé310/examples/elf/timer-tick.elf',
    'other letter case': () => TICK.toUpperCase(),
    'backslashes from this folder': () => '.\\common\\..\\elf\\timer-tick.elf',
    'no drive letter': () => TICK.slice(2),
    'a drive letter and no root': () => 'C:elf\\timer-tick.elf',
    'another drive': () => copyOfTick(OTHER_DRIVE),
    'a network share': () => copyOfTick(SHARE),
    'the prefix for long paths': () => `\\\\?\\${TICK}`,
    'more than 260 characters': () => copyOfTick(scratchDir() + '\\a long name'.repeat(25)),
  };
  for (const [name, file] of Object.entries(spellings)) {
    it(`runs firmware whose path has ${name}`, () => {
      const { code, stdout, stderr } = fe310(['run', file(), '--expect', 'tick 1'], {
        cwd: EXAMPLES,
      });
      assert.deepEqual([code, stdout, stderr], [0, FIRST_TICK, '']);
    });
  }

  it('tells the drive letter of a raw image from its address', () => {
    const image = `${scratchDir()}\\me@home.bin`;
    // c.ebreak, with no handler to go to.
    fs.writeFileSync(image, Uint8Array.of(0x02, 0x90));
    const { code, stderr } = fe310(['run', `${image}@0x20000000`]);
    assert.equal(code, 125, stderr);
    assert.match(stderr, /breakpoint.*0x20000000/i);
  });

  it('names a file that is missing, on a missing drive, or a folder', () => {
    for (const [file, cause] of [
      [`${EXAMPLES}\\none.elf`, 'there is no such file or folder'],
      ['Q:\\app.elf', 'there is no such file or folder'],
      [EXAMPLES, 'it is a folder, not a file'],
    ]) {
      const { code, stderr } = fe310(['run', file]);
      assert.equal(code, 2);
      assert.ok(stderr.includes(`${file}: ${cause}.`), stderr);
    }
  });

  it('passes bytes through its pipes as they are, Ctrl+Z and lone line feeds too', () => {
    const args = ['run', 'elf\\uart-echo.elf', '--expect', 'end'];
    const { code, stdout } = fe310(args, { cwd: EXAMPLES, input: 'a\nb\x1aé end' });
    assert.deepEqual([code, stdout], [0, 'Type something, and I will echo it.\r\na\nb\x1aé end']);
  });

  it('ends quietly when its reader leaves', async () => {
    const child = startFe310(['run', TICK]);
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    child.stdout.once('data', () => child.stdout.destroy());
    assert.deepEqual([(await once(child, 'close'))[0], stderr], [0, '']);
  });

  it('writes its recordings to another drive, with sources named as Windows names them', () => {
    const folder = fs.mkdtempSync(`${OTHER_DRIVE}\\out é`);
    const outputs = ['vcd', 'coverage', 'profile', 'stats'];
    const flags = outputs.flatMap((name) => [`--${name}`, `${folder}\\${name}`]);
    const { code, stderr } = fe310(['run', TICK, '--expect', 'tick 2', ...flags]);
    assert.equal(code, 0, stderr);
    const [vcd, coverage, profile, stats] = outputs.map((name) =>
      fs.readFileSync(path.join(folder, name), 'utf8'),
    );
    assert.match(vcd, /\$var wire 1 \S+ gpio17 \$end/);
    assert.ok(coverage.includes(`SF:${EXAMPLES}\\common\\uart.c\n`), coverage);
    assert.match(coverage, /^FNDA:2,timer_handler$/m);
    assert.match(profile, /"functionName":"uart_put_string"/);
    assert.equal(Math.round(JSON.parse(stats).virtualSeconds), 1);
  });

  it('refuses an output that is its input in other letter case', () => {
    const file = copyOfTick(scratchDir());
    const { code, stderr } = fe310(['run', file, '--timeout', '1ms', '--vcd', file.toUpperCase()]);
    assert.equal(code, 2);
    assert.match(stderr, /--vcd: the run uses .* already/);
    assert.ok(fs.readFileSync(file).equals(fs.readFileSync(TICK)));
  });

  it('refuses two new outputs that differ only in letter case', () => {
    const flags = ['--timeout', '1ms', '--stats', 'out.txt', '--vcd', 'OUT.TXT'];
    const { code, stderr } = fe310(['run', TICK, ...flags], { cwd: scratchDir() });
    assert.equal(code, 2);
    assert.match(stderr, /--vcd: the run uses OUT.TXT already/);
  });
});

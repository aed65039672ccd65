import assert from 'node:assert/strict';
import { readFileSync, renameSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { parse, stringify } from 'yaml';
import { contentsOf } from '../../src/firmware/compressed-section';
import { type ElfSection, SectionFlag } from '../../src/firmware/elf';
import { readImage } from '../../src/firmware/image';
import { chooseBoard } from '../../src/host/choose-board';
import { renameOver } from '../../src/platform/node/file-writer';
import { readFirmware } from '../../src/host/firmware-files';
import { readPlainYaml } from '../../src/formats/plain-yaml';
import { readScenario } from '../../src/host/read-scenario';
import { COMMAND } from '../support/command';
import { examplePath } from '../support/machine';
import { platform } from '../support/platform';
import { runTool, scratchDir } from '../support/toolchain';

function sparse(start: string, size: number): string {
  const file = join(scratchDir(), 'big');
  writeFileSync(file, start);
  truncateSync(file, size);
  return file;
}

/** Runs a line of bash in which `run` is the command, and returns all that it printed. */
function inShell(line: string): string {
  const run = `run() { "${process.execPath}" "${COMMAND}" run "$@" 2>&1 </dev/null; echo " exit $?"; }`;
  return runTool('bash', ['-c', `${run}; ${line}`], { cwd: scratchDir(), timeout: 50_000 });
}

function compressed(statedSize: number, contents: Uint8Array): ElfSection {
  const header = new Uint8Array(Uint32Array.of(1, statedSize, 1).buffer);
  const data = Buffer.concat([header, deflateSync(contents)]);
  const place = { type: 1, address: 0, offset: 0, size: data.length, link: 0 };
  return { name: '.debug_info', flags: SectionFlag.compressed, data, ...place };
}

const yamlValue = (text: string): unknown =>
  readPlainYaml(text, (_offset, message) => new Error(message)).value;

describe('Past a limit', () => {
  it('a file is refused by its size and kind', () => {
    const huge = sparse('\x7fELF', 6 * 2 ** 30);
    assert.throws(() => readFirmware(platform, huge, '.'), /limit of 512 MiB/);
    assert.throws(() => readFirmware(platform, `${huge}@0`, '.'), /limit of 64 MiB/);
    assert.throws(() => readFirmware(platform, sparse(':10', 2 ** 26 + 1), '.'), /limit of 64 MiB/);
    assert.throws(() => chooseBoard(platform, huge, '.'), /limit of 1 MiB/);
    assert.throws(() => readScenario(platform, huge, '.'), /limit of 1 MiB/);
    assert.throws(() => readFirmware(platform, '/dev/zero', '.'), /a device, not a file/);
    assert.throws(() => readFirmware(platform, scratchDir(), '.'), /a folder, not a file/);
  });

  it('a pipe that never starts or never ends is refused, though a sound one is read', () => {
    assert.match(inShell('mkfifo pipe; run pipe'), /pipe that nothing writes to.*\n exit 2/);
    assert.match(inShell('run --scenario <(yes)'), /limit of 1 MiB.*\n exit 2/);
    const sound = `run <(cat "${examplePath('timer-tick')}") --expect "tick 1"`;
    assert.match(inShell(sound), /tick 1 exit 0/);
  });

  it('a compressed section is refused, whether or not it tells its true size', () => {
    const contents = Buffer.alloc(2 ** 20, 'abc');
    assert.ok(contents.equals(contentsOf(compressed(2 ** 20, contents), 2 ** 20)));
    assert.throws(() => contentsOf(compressed(2 ** 20, contents), 2 ** 20 - 1), /may expand to/);
    assert.throws(() => contentsOf(compressed(1000, contents), 2 ** 20), /damaged/);
  });

  it('records in too many pieces are refused', () => {
    const record = ':01000000AA55\n';
    assert.throws(
      () => readImage(Buffer.from(record.repeat(100_001)), 'fw'),
      /line 100001: .* 100000 separate pieces/,
    );
  });

  it('YAML is refused for its depth, its keys and its aliases', () => {
    const nested = (depth: number): string => `${'['.repeat(depth)}x${']'.repeat(depth)}`;
    const keys = (count: number): string =>
      Array.from({ length: count }, (_, n) => `k${n}: x`).join('\n');
    const chain = Array.from({ length: 20 }, (_, n) => `- &a${n + 1} [*a${n}]`);
    assert.deepEqual(yamlValue(nested(16)), parse(nested(16)));
    assert.deepEqual(yamlValue(keys(100)), parse(keys(100)));
    for (const [text, message] of [
      [nested(17), /nested too deeply/],
      [nested(500_000), /nested too deeply/],
      ['- '.repeat(500_000), /nested too deeply/],
      [['- &a0 x', ...chain].join('\n'), /nested too deeply/],
      [keys(101), /too many keys/],
      [`- &a ${'x'.repeat(60_000)}\n${'- *a\n'.repeat(9000)}`, /over 4 MiB/],
    ] as const)
      assert.throws(() => yamlValue(text), message);
  });
});

describe('YAML within the limits', () => {
  it("has the library's own value, aliases included", () => {
    const same = fc.property(fc.jsonValue({ maxDepth: 4 }), (shared) => {
      const text = stringify({ first: shared, again: [shared] });
      assert.deepEqual(yamlValue(text), parse(text, { schema: 'failsafe' }));
    });
    fc.assert(same, { seed: 1 });
  });

  it('is refused if it has a second document or a Markdown fence', () => {
    assert.throws(() => yamlValue('a: 1\n---\nb: 2'), /A second scenario/);
    assert.throws(() => yamlValue('```yaml\na: 1\n```'), /Markdown/);
  });
});

describe('Renaming over a file', () => {
  it('waits while another program holds it, as on Windows', () => {
    const [from, to] = ['new', 'old'].map((name) => join(scratchDir(), name));
    for (const file of [from, to]) writeFileSync(file, file);
    const failures = ['EPERM', 'EBUSY'];
    renameOver(from, to, (...paths) => {
      const code = failures.pop();
      if (code) throw Object.assign(new Error(code), { code });
      renameSync(...paths);
    });
    assert.equal(readFileSync(to, 'utf8'), from);
    assert.throws(() => renameOver(from, to), { code: 'ENOENT' });
  });
});

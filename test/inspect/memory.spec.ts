import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { DebugInfo } from '../../src/firmware/debug-info';
import { ElfFile } from '../../src/firmware/elf';
import { MemoryInspector } from '../../src/inspect/memory/inspector';
import type { MemoryName } from '../../src/inspect/memory/model';
import { findBytes, parsePattern } from '../../src/inspect/memory/search';
import { MILLISECOND } from '../../src/sim/time';
import { useDebugClient } from '../support/debug-client';
import { examplePath, Rig } from '../support/machine';
import { DTIM, FLASH } from '../support/registers';
import { runTool, scratchDir } from '../support/toolchain';

function inspect(example: string) {
  const rig = new Rig(examplePath(example));
  const elf = new ElfFile(readFileSync(examplePath(example)), example);
  const inspector = new MemoryInspector(rig.machine, new DebugInfo([elf]), [{ elf }]);
  const look = (memory: MemoryName, offset = 0, length = 8192, isRunning = false) =>
    inspector.window({ memory, offset, length }, isRunning);
  const write = (address: number, ...bytes: number[]) =>
    rig.machine.apply({ kind: 'memory', address, bytes: Uint8Array.from(bytes) });
  return { rig, inspector, look, write };
}

function binutils(tool: string, ...args: string[]): string[][] {
  const lines = runTool(`riscv64-unknown-elf-${tool}`, args).split('\n');
  return lines.map((line) => line.trim().split(/\s+/));
}

function symbolOf(example: string, name: string) {
  const row = binutils('nm', '-S', examplePath(example)).find((each) => each[3] === name);
  assert.ok(row, name);
  return { address: parseInt(row[0], 16), length: parseInt(row[1], 16) };
}

describe('The model of memory', () => {
  it('marks sections and symbols where binutils has them, in the load image too', () => {
    const { look } = inspect('otp-burn');
    const headers = binutils('objdump', '-h', examplePath('otp-burn'));
    const [size, , loaded] = (headers.find((row) => row[1] === '.itim') ?? [])
      .slice(2)
      .map((field) => parseInt(field, 16));
    const markOf = (memory: MemoryName, name: string) => {
      const { offset, length } = look(memory).marks.find((mark) => mark.name === name) ?? {};
      return [offset, length];
    };
    const [main, burn] = ['main', 'burn_bits'].map((name) => symbolOf('otp-burn', name));
    assert.deepEqual(markOf('flash', 'main'), [main.address - FLASH, main.length]);
    assert.deepEqual(markOf('ITIM', '.itim'), [0, size]);
    assert.deepEqual(markOf('flash', '.itim (load image)'), [loaded - FLASH, size]);
    const copy = loaded - FLASH + burn.address - 0x08000000;
    assert.deepEqual(markOf('flash', 'burn_bits'), [copy, burn.length]);
    const inside = look('flash', main.address - FLASH + 2, 2).marks;
    assert.deepEqual(
      inside.map(({ name }) => name),
      ['.text', 'main'],
    );
  });

  it("labels the OTP's factory words, and shows what firmware burns as changed", () => {
    const { rig, inspector, look } = inspect('otp-burn');
    const stamp = look('OTP', 0x1fe4, 4).marks;
    assert.deepEqual(stamp, [{ kind: 'factory', name: 'Device stamp', offset: 0x1fe4, length: 4 }]);
    rig.runFor(50n * MILLISECOND);
    inspector.noteStop();
    const { bytes, changed, changedSectors, usedSectors } = look('OTP', 4096, 4);
    assert.deepEqual(bytes, [0xee, 0xff, 0xc0, 0]);
    assert.deepEqual(changed, [[4096, 4099]]);
    assert.deepEqual(changedSectors, [[16, 17]]);
    assert.deepEqual(usedSectors.flat(), [0, 1, 16, 17, 31, 32]);
  });

  it('counts changes from the stop that the board last ran on from', () => {
    const { inspector, look, write } = inspect('blink');
    write(DTIM + 300, 1, 2);
    inspector.noteStop();
    assert.deepEqual(look('DTIM').changed, [[300, 302]]);
    assert.deepEqual(look('DTIM', 0, 8192, true).changed, []);
    write(DTIM + 301, 2, 3);
    inspector.noteStop();
    assert.deepEqual(look('DTIM').changed, [[302, 303]]);
    inspector.noteStop();
    assert.deepEqual(look('DTIM').changedSectors, []);
  });

  it('follows the sectors of flash through writes, erases and restores', () => {
    const { rig, look, write } = inspect('blink');
    const beyondCode = () => look('flash').usedSectors.slice(1).flat();
    const before = rig.machine.snapshot();
    write(FLASH + 0x7fffff, 1, 2);
    write(FLASH + 0xffffff, 0);
    assert.deepEqual(beyondCode(), [0x7ff, 0x801, 0xfff, 0x1000]);
    write(FLASH + 0x7fffff, 0xff);
    assert.deepEqual(beyondCode(), [0x800, 0x801, 0xfff, 0x1000]);
    assert.deepEqual(look('flash', 0xfffffe).bytes, [0xff, 0]);
    rig.machine.restore(before);
    write(FLASH + 0x10000, 0);
    assert.deepEqual(beyondCode(), [0x10, 0x11]);
  });

  it('goes to addresses, symbols and offsets, and says why not', () => {
    const { inspector } = inspect('timer-tick');
    const locate = (text: string) => Object.values(inspector.locate(text, 'OTP'));
    const { address, length } = symbolOf('timer-tick', 'main');
    assert.deepEqual(locate('main'), ['flash', address - FLASH, length]);
    assert.deepEqual(locate(' main + 0x10 '), ['flash', address - FLASH + 16, 1]);
    assert.deepEqual(locate('0x8000_0010'), ['DTIM', 16, 1]);
    assert.deepEqual(locate('8000004'), ['ITIM', 4, 1]);
    assert.deepEqual(locate('+12'), ['OTP', 12, 1]);
    assert.equal(locate('.bss')[0], 'DTIM');
    assert.throws(() => locate('mian'), /no symbol or section "mian"/);
    assert.throws(() => locate('0x180000000'), /0x180000000 is in no memory/);
    assert.throws(() => locate(' '), /Type an address/);
  });

  it('reads a pattern as bytes, a number or text', () => {
    const patterns = ['de ad', 'dead', '0xde, 0xad', '0xdead', '0x102', '"de"', 'dé'];
    assert.deepEqual(
      patterns.map((text) => Buffer.from(parsePattern(text)).toString('hex')),
      ['dead', 'dead', 'dead', 'adde', '0201', '6465', '64c3a9'],
    );
    assert.throws(() => parsePattern('""'), /Type text to find/);
  });

  it('suggests quotes only for text that was taken as hex bytes', () => {
    const { inspector } = inspect('blink');
    const find = (text: string) => () => inspector.find(text, { memory: 'OTP', offset: 0 }, 1);
    assert.throws(find('facade'), /put it in quotes/);
    assert.throws(find('tick'), { message: 'No match in the OTP.' });
  });

  it('finds what Buffer finds, either way and round the end', () => {
    const few = (maxLength: number) => fc.uint8Array({ minLength: 1, maxLength, max: 2 });
    const property = fc.property(few(40), few(3), fc.nat(), (bytes, pattern, seed) => {
      const [buffer, from] = [Buffer.from(bytes), seed % bytes.length];
      const first = (...found: number[]) => found.find((at) => at >= 0);
      const next = first(buffer.indexOf(pattern, from), buffer.indexOf(pattern));
      const last = first(buffer.lastIndexOf(pattern, from), buffer.lastIndexOf(pattern));
      assert.equal(findBytes(bytes, pattern, from, 1, 0), next);
      assert.equal(findBytes(bytes, pattern, from, -1, 0), last);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe("The Memory view's requests", () => {
  const client = useDebugClient();
  const start = async (example: string) => {
    await client().launch({ program: examplePath(example), runToEntryPoint: 'main' });
    await client().stopped();
  };
  const exported = async (memory: string, offset = 0, length = 2 ** 24) => {
    const { base64 } = await client().request('fe310/exportMemory', { memory, offset, length });
    return Buffer.from(base64, 'base64');
  };
  const importFile = (memory: string, offset: number, name: string, bytes: Buffer) =>
    client().request('fe310/importMemory', {
      memory,
      offset,
      name,
      base64: bytes.toString('base64'),
    });
  const edit = (memory: string, offset: number, hex: string) =>
    client().request('fe310/editMemory', { memory, offset, hex });

  it('makes an edit that the firmware sees, and refuses a bad one whole', async () => {
    await start('otp-burn');
    const before = await exported('OTP');
    await assert.rejects(edit('OTP', 4096, '12 3'), /not hex/);
    await assert.rejects(edit('OTP', 8191, '12 34'), /would not fit in the 8 KiB of OTP/);
    await assert.rejects(edit('OTP', -1, '12'), /would not fit/);
    await assert.rejects(edit('ROM', 0, '12'), /no memory "ROM"/);
    await assert.rejects(importFile('OTP', 0, 'big.bin', Buffer.alloc(8193)), /would not fit/);
    await assert.rejects(importFile('OTP', 0, 'none.bin', Buffer.alloc(0)), /is empty/);
    const halfOutside =
      ':020000040002F8\n:0100000055AA\n:020000040004F6\n:0100000055AA\n:00000001FF\n';
    await assert.rejects(importFile('OTP', 0, 'a.hex', Buffer.from(halfOutside)), /at 0x00040000/);
    assert.deepEqual(await exported('OTP'), before);

    await edit('OTP', 4096, '78 56 34 12');
    await client().request('continue', { threadId: 1 });
    await client().until(() => /12345678/.test(client().stdout));
  });

  it('resets to the factory state, and imports what it or objcopy exported', async () => {
    await start('blink');
    const otp = await exported('OTP');
    await importFile('OTP', 5, 'ones.bin', Buffer.alloc(8192, 1));
    await importFile('OTP', 2, 'two.bin', Buffer.from([2]));
    assert.deepEqual([...(await exported('OTP', 0, 4))], [1, 1, 2, 1]);
    await client().request('fe310/resetMemory', { memory: 'OTP' });
    assert.deepEqual(await exported('OTP'), otp);
    assert.equal(otp.readUInt32LE(0), 0x7f50106f);

    await client().request('fe310/resetMemory', { memory: 'flash' });
    assert.ok((await exported('flash')).equals(Buffer.alloc(2 ** 24, 0xff)));
    const [hex, raw] = ['ihex', 'binary'].map((format) => {
      const file = join(scratchDir(), format);
      binutils('objcopy', '-O', format, '-j', '.text', examplePath('pll'), file);
      return readFileSync(file);
    });
    await importFile('DTIM', 0, 'pll.hex', hex);
    assert.deepEqual(await exported('flash', 0, raw.length), raw);
    await assert.rejects(client().request('fe310/resetMemory', { memory: 'DTIM' }), /no factory/);
  });
});

import assert from 'node:assert/strict';
import { checkLinkerScript } from '../../src/language/linker/check';
import { parseLinkerScript } from '../../src/language/linker/parser';
import { regionUse } from '../../src/language/linker/usage';
import { projectFolder, projectSettings } from '../../src/language/project-settings';
import path from 'node:path';
import { platform } from '../support/platform';
import { runTool } from '../support/toolchain';
import { folderWith, marks } from './support';

function check(regions: string, board?: string, prelude = ''): string[] {
  const text = `${prelude}\nMEMORY {\n${regions}\n}`;
  return marks(
    text,
    checkLinkerScript(
      parseLinkerScript('a.ld', text),
      projectSettings(platform, folderWith({}), board),
    ),
  );
}

describe('Linker scripts', () => {
  const RAM = 'ram (rw!x) : ORIGIN = 0x80000000, LENGTH = 64K';

  it('knows that the G002 has 16 KiB of RAM, and the G003 64 KiB', () => {
    assert.deepEqual(check(RAM, 'generic'), []);
    assert.deepEqual(check(RAM, 'hifive1-revb'), ['too-large: 64K']);
  });

  it('marks a region outside the map, over the boot loader, or over another', () => {
    assert.deepEqual(check('ram : org = 0x40000000, len = 1K', 'generic'), [
      'outside-map: 0x40000000',
    ]);
    assert.deepEqual(check('rom : o = 0x20000000 l = 4M', 'red-v'), ['boot-loader: 0x20000000']);
    assert.deepEqual(check('rom : o = 0x20010000, l = 4M - 64K /* rest */', 'red-v'), []);
    const stack = 'stack : ORIGIN = ORIGIN(ram) + LENGTH(ram) - size, LENGTH = size';
    assert.deepEqual(check(`${RAM}\r\n${stack}`, 'generic', 'size = 1K;'), ['overlap: stack']);
  });

  it('leaves alone what the command line decides, and scripts for other chips', () => {
    assert.deepEqual(check('rom : o = DEFINED(at) ? at : 0x20000000, l = 1M', 'red-v'), []);
    const stm32 =
      'FLASH : ORIGIN = 0x08000000, LENGTH = 1M\nRAM : ORIGIN = 0x20000000, LENGTH = 128K';
    assert.deepEqual(check(stm32), []);
    assert.deepEqual(check(stm32, 'generic', 'OUTPUT_ARCH(arm)'), []);
    assert.deepEqual(check(stm32, 'generic'), []);
    assert.deepEqual(check('dram : o = 0x80000000, l = 128M', 'generic'), []);
    assert.deepEqual(
      check(RAM, 'red-v', 'OUTPUT_ARCH(riscv) OUTPUT_FORMAT("elf64-littleriscv")'),
      [],
    );
    assert.deepEqual(
      check(RAM, 'red-v', 'OUTPUT_ARCH( "riscv" ) OUTPUT_FORMAT("elf32-littleriscv")'),
      ['too-large: 64K'],
    );
  });

  it('says nothing until a board is chosen', () => {
    assert.deepEqual(check('ram : o = 0x80000000, l = 128K'), []);
  });

  it('marks a slip in one region of a script that is otherwise for this chip', () => {
    const flash = 'rom : o = 0x20000000, l = 1M\n';
    assert.deepEqual(check(`${flash}ram : o = 0x80000000, l = 64M`, 'generic'), ['too-large: 64M']);
    assert.deepEqual(check(`${flash}ram : o = 0x8000000, l = 64K`, 'generic'), ['too-large: 64K']);
  });

  it('allows a region that sets the boot loader aside, or lies over registers', () => {
    const regions =
      'boot : o = 0x20000000, l = 64K\nrom : o = 0x20010000, l = 1M\nkept : o = 0x10000080, l = 64';
    assert.deepEqual(check(regions, 'red-v'), []);
  });

  it('marks a region only if it suits none of the boards in the nearest launch.json', () => {
    const configurations = ['red-v', 'generic', '${input:board}'].map((board) => ({
      type: 'fe310',
      board,
    }));
    const root = folderWith({ 'firmware/.vscode/launch.json': JSON.stringify({ configurations }) });
    const settings = projectSettings(
      platform,
      projectFolder(platform, path.join(root, 'firmware/link/a.ld'), root),
      '',
    );
    const codes = (length: string): string[] =>
      checkLinkerScript(
        parseLinkerScript('a.ld', `MEMORY { ram : o = 0x80000000, l = ${length} }`),
        settings,
      ).map(({ code }) => code);
    assert.deepEqual([codes('64K'), codes('65K')], [[], ['too-large']]);
  });

  it("counts each region's use as GNU ld does", () => {
    const script = `MEMORY { rom : o = 0x20000000, l = 1M\n itim : o = 0x8000000, l = 8K\n ${RAM} }
      SECTIONS { .text : { *(.text) } > rom .data : { *(.data) } > ram AT > rom
        .bss : ALIGN(64) { *(.bss) } > ram AT > ram }`;
    const cwd = folderWith({
      'a.ld': script,
      'a.s': '.zero 100\n.data\n.zero 36\n.bss\n.zero 1001\n',
      'bad.elf': 'x',
    });
    const flags =
      '-march=rv32imac -mabi=ilp32 -nostdlib -T a.ld a.s -o a.elf -Wl,--print-memory-usage';
    const table = runTool('riscv64-unknown-elf-gcc', flags.split(' '), { cwd });
    const expected = [...table.matchAll(/(\w+): +(\d+) G?B/g)].map(([, name, bytes]) => [
      name,
      Number(bytes),
    ]);
    const uses = regionUse(
      platform.files,
      parseLinkerScript('a.ld', script),
      [path.join(cwd, 'bad.elf')],
      [path.join(cwd, 'a.elf')],
    );
    assert.equal(expected.length, 3);
    assert.deepEqual(
      uses.map(({ region, bytes }) => [region.name.text, bytes]),
      expected,
    );
  });

  it('takes the board from the setting, else from launch.json', () => {
    const folder = folderWith({
      '.vscode/launch.json':
        '{ // mine\n "configurations": [null, {"type": "node"}, {"type": "fe310", "board": "red-v"},]}',
    });
    assert.equal(projectSettings(platform, folder, '').board.id, 'red-v');
    assert.equal(projectSettings(platform, folder, 'hifive-inventor').board.id, 'hifive-inventor');
    assert.match(projectSettings(platform, folder, 'uno').problem ?? '', /There is no board "uno"/);
  });
});

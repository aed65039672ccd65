import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { BOARDS } from '../../src/board/boards';
import { chipHeader } from '../../src/extension/project/chip-header';
import { projectFiles, TEMPLATES, writeNewFiles } from '../../src/extension/project/project-files';
import { findToolchain } from '../../src/extension/project/toolchain';
import type { Platform } from '../../src/host/platform';
import { checkLinkerScript } from '../../src/language/linker/check';
import { parseLinkerScript } from '../../src/language/linker/parser';
import { projectSettings } from '../../src/language/project-settings';
import { fe310 } from '../support/command';
import { projectRoot } from '../support/machine';
import { platform } from '../support/platform';
import { runTool } from '../support/toolchain';
import { findingsIn, folderWith } from './support';

const hello = (): Map<string, string> =>
  projectFiles(platform, projectRoot, BOARDS[0], TEMPLATES[0], undefined);
const make = (cwd: string, ...args: string[]) => spawnSync('make', args, { cwd, encoding: 'utf8' });

describe('A new project', () => {
  for (const board of BOARDS) {
    for (const template of TEMPLATES) {
      it(`builds and runs cleanly: ${template.label} on ${board.id}`, () => {
        const files = projectFiles(platform, projectRoot, board, template, findToolchain(platform));
        const cwd = folderWith({});
        writeNewFiles(platform, cwd, files);
        const { status, stderr } = make(cwd);
        assert.deepEqual([status, stderr], [0, '']);
        const text = template.label === 'Blink' ? 'low' : `Hello from the ${board.name}.`;
        const run = fe310(
          ['run', 'firmware.elf', '--board', board.id, '--strict', '--expect', text],
          { cwd },
        );
        assert.deepEqual([run.code, run.stderr], [0, '']);

        const script = parseLinkerScript('a.ld', files.get('board/fe310.ld') ?? '');
        assert.equal(script.regions.length, board.chip === 'g000' ? 2 : 3);
        assert.deepEqual(checkLinkerScript(script, projectSettings(platform, cwd, undefined)), []);
        for (const [name, source] of files)
          if (name.endsWith('.S'))
            assert.deepEqual(findingsIn(source, name, Object.fromEntries(files)), []);
      });
    }
  }

  it("has a header with the manual's numbers, for C and C++", () => {
    const facts =
      'UART1_BASE == 0x10023000 && PRCI_PLLCFG_PLLF_MASK == 0x3f0 && PRCI_PLLCFG_PLLSEL == 1 << 16';
    for (const [chip, source, language] of [
      ['g003', 33, 'c'],
      ['g002', 3, 'c++'],
    ] as const) {
      const input = `${chipHeader(chip)}\ntypedef char check[${facts} && PLIC_SOURCE_UART0 == ${source} ? 1 : -1];`;
      assert.equal(
        runTool(
          'riscv64-unknown-elf-gcc',
          ['-ffreestanding', '-Werror', '-fsyntax-only', '-x', language, '-'],
          { input },
        ),
        '',
      );
    }
  });

  it("has a header that agrees with the examples', whose drivers it shares", () => {
    const registersIn = (header: string): string[][] =>
      [...header.matchAll(/#define (\w+) REG\((0x\w+)\)/g)].map((match) => match.slice(1));
    const generated = new Map(registersIn(chipHeader('g003')).map(([name, at]) => [name, at]));
    const written = registersIn(
      fs.readFileSync(path.join(projectRoot, 'examples/common/fe310.h'), 'utf8'),
    );
    const agrees = ([name, at]: string[]): boolean =>
      generated.has(name) ? generated.get(name) === at : [...generated.values()].includes(at);
    assert.ok(written.length > 50);
    assert.deepEqual(
      written.filter((each) => !agrees(each)),
      [],
    );
  });

  it('links the copying and clearing that the compiler calls for', () => {
    const main = `#include "board.h"
      int main(void) {
        clock_use_crystal();
        uart_init(115200);
        struct { char text[200]; } first = { "abcd" }, second = first;
        volatile int size = 3;
        __builtin_memmove(second.text + 1, second.text, size);
        second.text[4] = __builtin_memcmp(second.text, first.text, size) < 0 ? '<' : '>';
        uart_put_string(second.text);
        uart_put_string("!");
        timer_sleep_forever();
      }`;
    const cwd = folderWith({ ...Object.fromEntries(hello()), 'main.c': main });
    assert.equal(make(cwd).stderr, '');
    assert.equal(
      fe310(['run', 'firmware.elf', '--strict', '--expect', '!'], { cwd }).stdout,
      'aabc<!',
    );
  });

  it('has a Makefile that reads a PATH as Windows writes it', () => {
    const tools = folderWith({ 'Program Files/bin/riscv-none-elf-gcc.exe': '' });
    const windowsPath = `C:\\Windows;${tools}/Program Files/bin`.replaceAll('/', '\\');
    const { stdout } = make(folderWith(Object.fromEntries(hello())), '-n', `PATH=${windowsPath}`);
    assert.match(stdout, /^"riscv-none-elf-gcc" /m);
  });

  it('never overwrites a file', () => {
    const folder = folderWith({ 'main.c': 'mine', '.vscode/launch.json': 'also mine' });
    assert.deepEqual(writeNewFiles(platform, folder, hello()), ['main.c', '.vscode/launch.json']);
    assert.equal(fs.readFileSync(path.join(folder, 'main.c'), 'utf8'), 'mine');
    assert.ok(fs.existsSync(path.join(folder, 'Makefile')));
    assert.throws(
      () => writeNewFiles(platform, folderWith({ board: '' }), hello()),
      /a file is in the way/,
    );
  });

  it('finds a toolchain by any usual prefix, or says how to get one', () => {
    for (const prefix of ['riscv64-unknown-elf-', 'riscv-none-elf-', 'riscv32-unknown-elf-']) {
      const folder = folderWith({ [`${prefix}gcc`]: '' });
      assert.deepEqual(findToolchain(platform, [folder], []), { prefix });
      assert.deepEqual(findToolchain(platform, [], [folder]), { prefix, folder });
    }
    assert.equal(findToolchain(platform, [folderWith({})], []), undefined);
    assert.match(
      make(folderWith(Object.fromEntries(hello())), 'PREFIXES=absent-').stderr,
      /No RISC-V GCC.*Install/,
    );
  });

  it('has problem matchers that read the compiler, the assembler and the linker', () => {
    for (const [name, text] of [
      ['bad.c', '\nint x = y;'],
      ['bad.S', '\naddd a0'],
      ['main.c', 'void gone(void);\nint main(void) { gone(); return 0; }'],
    ]) {
      const { stderr } = make(folderWith({ ...Object.fromEntries(hello()), [name]: `${text}\n` }));
      const places = manifest.contributes.problemMatchers.flatMap(({ pattern }) =>
        stderr.split('\n').flatMap((line) => {
          const match = RegExp(pattern.regexp).exec(line);
          return match ? `${path.basename(match[pattern.file])}:${match[pattern.line]}` : [];
        }),
      );
      assert.deepEqual(places, [`${name}:2`], stderr);
    }
  });

  it('finds an xPack toolchain beside a store that cannot be listed', () => {
    const store = (base: string): string => `${base}/xPacks/@xpack-dev-tools/riscv-none-elf-gcc`;
    const bin = `${store('Library')}/14.2/.content/bin`;
    const home = folderWith({ [store('.local')]: '', [`${bin}/riscv-none-elf-gcc`]: '' });
    const computer: Platform = {
      ...platform,
      system: { ...platform.system, homeFolder: () => home },
      files: {
        ...platform.files,
        stat: (file) => (file.startsWith(home) ? platform.files.stat(file) : undefined),
      },
    };
    assert.equal(findToolchain(computer)?.folder, path.join(home, bin));
  });
});

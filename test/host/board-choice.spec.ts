import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { writeFileSync } from 'node:fs';
import { Workbench, type WorkbenchOptions } from '../../src/host/workbench';
import { checkLinkerScript } from '../../src/language/linker/check';
import { parseLinkerScript } from '../../src/language/linker/parser';
import { projectSettings } from '../../src/language/project-settings';
import { MILLISECOND } from '../../src/sim/time';
import { fe310 } from '../support/command';
import { useDebugClient } from '../support/debug-client';
import { platform } from '../support/platform';
import { compile, runTool, scratchDir } from '../support/toolchain';

const [BARE, REV_B, HIFIVE1] = [0x20000000, 0x20010000, 0x20400000];

function program(address: number, code: string, data = ''): string {
  return compile({
    sources: {
      'main.s': `.option norelax; .globl _start; _start: ${code}\n9: j 9b\n${data}\n`,
      'link.ld': `SECTIONS { .text ${address} : { *(.text .rodata) } .bss 0x80000000 : { *(.bss) } .itim 0x08000000 (NOLOAD) : { *(.itim) } }`,
    },
    flags: ['-nostdlib'],
  });
}

function asHex(elf: string): string {
  runTool('riscv64-unknown-elf-objcopy', ['-O', 'ihex', elf, `${elf}.hex`]);
  return `${elf}.hex`;
}

const open = (file: string, options: Partial<WorkbenchOptions> = {}) =>
  new Workbench(platform, { cwd: dirname(file), loadFiles: [file], ...options });

const store = (address: number, value: number) =>
  `li t0, ${address}; li t1, ${value}; sw t1, (t0);`;
const PRINT = store(0x10013000, 65);

describe('the board "auto"', () => {
  const stack = (top: number) => `j 1f; .2byte 0; 1: la sp, top; .set top, ${top}`;
  for (const [title, address, code, data, board, reason] of [
    ['a program at the boot address', BARE, '', '', 'generic', /nothing in it points/],
    ['one after 64 KiB', REV_B, '', '', 'hifive1-revb', /0x20010000.*If it is for "red-v" or/],
    ['one after 4 MiB', HIFIVE1, '', '', 'hifive1', /0x20400000/],
    ['a stack above 16 KiB', REV_B, stack(0x80010000), '', 'hifive-inventor', /more than 16 KiB/],
    [
      'variables to clear above 16 KiB',
      REV_B,
      'la a0, end',
      '.bss; .space 0x5000; end:',
      'hifive-inventor',
      /more than 16/,
    ],
    ['too much RAM for a HiFive1', HIFIVE1, stack(0x80010000), '', 'generic', /more than 16 KiB/],
    [
      'a stack at 16 KiB',
      BARE,
      'li a0, 0x80004000; andi sp, a0, -16',
      '',
      'hifive1-revb',
      /end after 16 KiB/,
    ],
    ['a name in a string', REV_B, '', '.ascii "On the RED-V"', 'red-v', /say "RED-V"/],
    ['words like names', REV_B, '', '.ascii "inventory RED_V"', 'hifive1-revb', /jumps\. If/],
  ] as const) {
    it(`is ${board} for ${title}, from ELF and HEX`, () => {
      const elf = program(address, code, data);
      for (const file of [elf, asHex(elf)]) {
        const { machine, boardChoice = '' } = open(file, { board: 'auto' });
        assert.equal(machine.board.id, board);
        assert.match(boardChoice, reason);
      }
    });
  }

  it("goes by an ELF file's symbols and sections too", () => {
    const chosen = (address: number, data: string) =>
      open(program(address, '', data), { board: 'AUTO' }).machine.board.id;
    assert.equal(chosen(REV_B, '.set CONFIG_BOARD_SPARKFUN_RED_V_THINGS_PLUS, 1'), 'red-v');
    assert.equal(chosen(REV_B, '.bss; .space 0x4004'), 'hifive-inventor');
    assert.equal(chosen(HIFIVE1, '.section .itim, "ax"; nop'), 'generic');
  });

  it('keeps to the flash of a stored state, which a named board is told of', () => {
    const [elf, state] = [program(REV_B, ''), scratchDir()];
    open(elf, { board: 'hifive-inventor', state }).close();
    const workbench = open(elf, { board: 'auto', state });
    workbench.close();
    assert.match(workbench.boardChoice ?? '', /"hifive-inventor".*state has 512 KiB/);
    assert.throws(() => open(elf, { state }), /folder\. The board "hifive-inventor" takes both/);
  });

  it('is told on stderr, for the flag and for a scenario', () => {
    const elf = program(REV_B, PRINT);
    const scenario = join(dirname(elf), 'a.scenario.yaml');
    writeFileSync(scenario, 'firmware: firmware.elf\nboard: auto\nsteps:\n  - expect: A\n');
    for (const args of [
      [elf, '--board', 'auto', '--expect', 'A'],
      ['--scenario', scenario],
    ]) {
      const { code, stdout, stderr } = fe310(['run', ...args, '--pedantic']);
      assert.deepEqual([code, stdout], [0, 'A']);
      assert.match(stderr, /^fe310: The board "hifive1-revb" was chosen/);
    }
  });

  it('lets a linker script suit any board, and a named board says which it suits', () => {
    const messages = (setting: string, length: string) =>
      checkLinkerScript(
        parseLinkerScript(
          'a.ld',
          `MEMORY { rom : o = 0x20010000, l = 1M\n ram : o = 0x80000000, l = ${length} }`,
        ),
        projectSettings(platform, scratchDir(), setting),
      ).map(({ message }) => message);
    assert.deepEqual(messages('auto', '64K'), []);
    assert.equal(messages('auto', '65K').length, 1);
    assert.match(messages('red-v', '64K').join(), /suits the board "generic"\.$/);
  });

  describe('in a debug session', () => {
    const client = useDebugClient();
    it('is told in the Debug Console', async () => {
      await client().launch({ program: program(HIFIVE1, ''), board: 'auto', stopOnEntry: true });
      await client().stopped();
      assert.match(client().messages, /The board "hifive1" was chosen/);
    });
  });
});

describe('advice on other boards', () => {
  function messages(file: string, board?: string, act?: (workbench: Workbench) => void): string {
    const workbench = open(file, { board });
    const { machine, checks } = workbench;
    const reports: string[] = [];
    checks.reporter.onReport = ({ code, message }) => reports.push(`${code}: ${message}`);
    act?.(workbench);
    if (machine.run(400n * MILLISECOND) === 'idle') checks.explainIdle();
    return reports.join('\n');
  }
  const named = (text: string) => /does not happen on the board (.*?), so/.exec(text)?.[1];
  const G002 = '"hifive1-revb" or "red-v"';
  const LOADERS = '"hifive1-revb", "red-v" or "hifive-inventor"';

  for (const [title, address, code, board, diagnostic, boards] of [
    ["a loader's UART", REV_B, PRINT, 'generic', 'uart-tx-disabled', LOADERS],
    [
      'that with more RAM',
      REV_B,
      `li sp, 0x80008000; ${PRINT}`,
      'generic',
      'uart-tx-disabled',
      '"hifive-inventor"',
    ],
    [
      "a loader's clock",
      REV_B,
      store(0x10013018, 138) + PRINT,
      'hifive-inventor',
      'uart-baud-mismatch',
      G002,
    ],
    ['a mask ROM', REV_B, 'li a0, 0x10000; lw a0, (a0)', 'generic', 'unhandled-trap', G002],
    ['an I2C master', HIFIVE1, store(0x10016000, 1), 'hifive1', 'unhandled-trap', '"generic"'],
    ["a loader's stack", REV_B, 'sw a0, -4(sp)', 'generic', 'unhandled-trap', LOADERS],
    ['that where it works', REV_B, 'sw a0, -4(sp)', 'red-v', 'relies-on-boot-loader', undefined],
    ['a wait that only outlasts a busy part', REV_B, 'wfi', 'red-v', 'never-wakes', undefined],
    [
      'a pin that an unlikely board drives',
      REV_B,
      `li sp, 0x80004000; ${store(0x10012004, 1 << 11)}`,
      'red-v',
      'floating-input',
      undefined,
    ],
    [
      'a fault on every board',
      REV_B,
      store(0x10013008, 0) + PRINT,
      'generic',
      'uart-tx-disabled',
      undefined,
    ],
    ['a program that no loader starts', BARE, PRINT, 'generic', 'uart-tx-disabled', undefined],
    [
      'code that other boards never reach',
      REV_B,
      `li a0, 0x10013008; lw a0, (a0); bnez a0, 9f; ${PRINT}`,
      'generic',
      'uart-tx-disabled',
      undefined,
    ],
  ] as const) {
    it(`names ${boards ?? 'none'} for ${title}`, () => {
      const text = messages(program(address, code), board);
      assert.ok(text.startsWith(diagnostic), text);
      assert.equal(named(text), boards);
    });
  }

  it("repeats the run's inputs, but does not credit a board with a debugger's edit", () => {
    const onceHigh = `${store(0x10012004, 2)} ${store(0x10012010, 2)} li a0, 0x10012000; 1: lw a1, (a0); andi a1, a1, 2; bnez a1, 1b; ${PRINT}`;
    const pressed = messages(program(REV_B, onceHigh), 'generic', ({ machine }) => {
      machine.run(MILLISECOND);
      machine.apply({ kind: 'pin', pin: 1, drive: 'low' });
    });
    assert.equal(named(pressed), LOADERS);
    const edited = messages(
      program(REV_B, `li a0, 9999; 1: addi a0, a0, -1; bnez a0, 1b; ${PRINT}`),
      'red-v',
      ({ machine }) => {
        machine.run(MILLISECOND / 10n);
        machine.apply({ kind: 'memory', address: 0x10013008, bytes: new Uint8Array(4) });
      },
    );
    assert.match(edited, /^uart-tx-disabled.*txen\.$/);
  });

  it("names only the boards with another chip's interrupt numbers that take the image", () => {
    const code = `${store(0x10013010, 2)} ${store(0x0c00000c, 1)} ${store(0x0c002000, 8)}`;
    assert.match(messages(program(HIFIVE1, code)), /Choose the board "hifive1", or use/);
    assert.match(messages(program(REV_B, code)), /board "hifive1-revb" or "red-v", or use/);
    assert.match(messages(program(REV_B, `li sp, 0x80010000; ${code}`)), /No built-in board/);
  });

  it('is part of a refusal', () => {
    const refusal =
      (address: number, code = '') =>
      () =>
        open(program(address, code), { board: 'red-v' });
    assert.throws(refusal(HIFIVE1), /"red-v"\. .* choose the board "hifive1" or "generic"\.$/);
    assert.throws(refusal(HIFIVE1, 'li sp, 0x80010000'), /choose the board "generic"\.$/);
    assert.throws(refusal(0x40000000), /no other built-in board would take it/);
  });
});

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findOnPath } from '../../scripts/lib/commands';
import { LLDB_COMMANDS } from '../../scripts/lib/system-tools';
import { fe310 } from '../support/command';
import { examplePath } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { compile, scratchDir } from '../support/toolchain';
import { endAll, gdb, Running, serve } from './clients';
import { assertInOrder, buildSquares, buildWithTable } from './programs';

describe('--gdb, with GDB as the client', () => {
  let squares: string;
  before(() => (squares = buildSquares()));
  afterEach(endAll);

  it('loads into a blank board, breaks, steps, watches and sees the exit', async () => {
    const { board, port } = await serve('--gdb');
    const client = gdb(port, squares, [
      ...['load', 'break square', 'continue', 'finish', 'delete', 'next', 'next', 'print total'],
      ...['watch total', 'continue', 'delete', 'rwatch total', 'continue', 'delete'],
      ...['print square(12)', 'p/x $misa', 'p $priv'],
      ...['x/x 0x50000000', 'break 11', 'continue', 'set var total = 40', 'continue'],
    ]);
    assertInOrder(
      await client.transcript(),
      /0x00001004 in/,
      /Breakpoint 1, square \(n=1\)/,
      /Value returned is \$1 = 1/,
      /\$2 = 1\n/,
      /Old value = 1\s+New value = 5/,
      /Value = 5/,
      /\$3 = 144\n\$4 = 0x40101105\n\$5 = 3/,
      /exited with code/,
    );
    assert.match(client.stderr, /Cannot access memory at address 0x50000000/);
    assert.deepEqual([await board.exit, board.stdout], [40, 'total 40\n']);
  });

  it('goes backwards by line, out of a call, to a watchpoint and to the start', async () => {
    const { board, port } = await serve('--gdb', squares);
    const client = gdb(port, squares, [
      ...['break 12', 'continue', 'delete', 'reverse-next', 'watch total', 'reverse-continue'],
      ...['x/i $pc', 'delete', 'reverse-next', 'reverse-next', 'break square', 'reverse-continue'],
      ...['delete', 'reverse-finish', 'watch total', 'reverse-step 4', 'delete'],
      ...['reverse-continue', 'continue'],
    ]);
    assertInOrder(
      await client.transcript(),
      /12\s+return total/,
      /11\s+printf/,
      /Old value = 14\s+New value = 5[^]*?=> .*\ssw\s/,
      /8\s+int next = square/,
      /square \(n=2\)/,
      /in main \(\) at main.c:8/,
      /Old value = 1\s+New value = 0/,
      /No more reverse-execution history.\s+0x00001004/,
      /exited with code 016/,
    );
    assert.deepEqual([await board.exit, board.stdout], [14, 'total 14\n']);
  });

  it('also steps when GDB does so with breakpoints of its own', async () => {
    const { port } = await serve('--gdb', squares);
    const commands = ['set osabi GNU/Linux', 'break 8', 'continue', 'step', 'next', 'reverse-next'];
    const transcript = await gdb(port, squares, [...commands, 'kill']).transcript();
    assertInOrder(transcript, /square \(n=1\)/, /5\s+}/, /4\s+return n \* n/);
  });

  it('boots what was loaded last, wherever it is linked', async () => {
    const inRam = compile({
      sources: { 'a.S': '.globl _start\nnop\n_start: li a0, 77\nebreak' },
      flags: ['-nostdlib', '-Wl,-Ttext=0x80000000,-N'],
    });
    const late = buildSquares({ flashStart: 0x20010000 });
    const { port } = await serve('--gdb', examplePath('blink'), '--board', 'hifive1-revb');
    const boot = (elf: string, how: string) => [`load ${elf}`, `monitor ${how}`, 'continue'];
    const client = gdb(port, late, [
      ...['tbreak main', ...boot(late, 'reset'), 'p/x $pc'],
      ...[`file ${squares}`, 'tbreak main', ...boot(squares, 'reset halt'), 'p/x $pc'],
      ...[`file ${inRam}`, ...boot(inRam, 'power-cycle'), 'p $a0', 'kill'],
    ]);
    assertInOrder(
      await client.transcript(),
      /= 0x2001\w{4}\n/,
      /= 0x2000\w{4}\n/,
      /SIGTRAP/,
      /= 77\n/,
    );
  });

  it("gives a program that is loaded after a reset the boot loader's settings", async () => {
    const elf = buildSquares({ flashStart: 0x20010000 });
    const { port } = await serve('--gdb', '--board', 'hifive1-revb');
    const start = ['load', 'tbreak main', 'continue', 'p *(int *)0x10013018'];
    const client = gdb(port, elf, [...start, 'monitor reset halt', ...start, 'kill']);
    assertInOrder(await client.transcript(), /= 138\n/, /= 138\n/);
  });

  it('keeps a loaded program in --state, and writes --stats', async () => {
    const [elf, state] = [buildWithTable(96), scratchDir()];
    const stats = join(scratchDir(), 'stats.json');
    const { board, port } = await serve('--gdb', '--state', state, '--stats', stats);
    assert.match(await gdb(port, elf, ['load', 'continue']).transcript(), /exited normally/);
    assert.equal(await board.exit, 0);
    assert.ok(JSON.parse(readFileSync(stats, 'utf8')).instructions > 96 * 256);
    const again = await serve('--gdb', '--state', state);
    await gdb(again.port, elf, ['detach']).exit;
    assert.equal(await again.board.exit, 0);
  });

  it('is interrupted by Ctrl-C, runs on after a detach, and takes another GDB', async () => {
    const elf = examplePath('uart-echo');
    const { board, port } = await serve('--gdb', elf);
    const first = gdb(port, elf, ['continue', 'set $mscratch = 0x1234', 'detach']);
    board.child.stdin.write('1234');
    await board.shows(/1234$/);
    first.child.kill('SIGINT');
    assertInOrder(await first.transcript(), /received signal SIGINT/, /detached/);
    board.child.stdin.write('5678');
    await board.shows(/5678$/);
    assert.match(await gdb(port, elf, ['p/x $mscratch', 'kill']).transcript(), /= 0x1234/);
    assert.equal(await board.exit, 0);
  });

  it('stops before a fault that has no handler, and at others only when asked', async () => {
    const elf = buildProgram(`
      __attribute__((naked, aligned(4))) void skip(void) {
        __asm__("csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret");
      }
      #define FAULT __asm__ volatile(".word 0xffffffff" ::: "t0")
      void between(void) { __asm__ volatile("nop"); }
      int main(void) {
        __asm__ volatile("csrw mtvec, %0" :: "r"(skip));
        FAULT;
        __asm__ volatile("call between" ::: "ra");
        FAULT;
        __asm__ volatile("csrw mtvec, zero");
        return *(volatile int *)0x50000000;
      }`);
    const { port } = await serve('--gdb', elf);
    const client = gdb(port, elf, [
      ...['break between', 'continue', 'monitor catch faults', 'continue', 'stepi'],
      ...['monitor catch', 'continue', 'kill'],
    ]);
    await client.exit;
    assertInOrder(client.stdout, /Breakpoint 1, /, /SIGILL/, /skip \(\)/, /SIGSEGV[^]*return \*/);
    assert.match(client.stderr, /0x50000000/);
  });

  it('says so each time that a blank board cannot go on', async () => {
    const { port } = await serve('--gdb');
    const commands = [
      'continue',
      'continue',
      'continue',
      'stepi',
      'load',
      'monitor flash protect 0 64 last off',
      'monitor reset',
      'continue',
    ];
    const transcript = await gdb(port, squares, commands).transcript();
    assertInOrder(transcript, /SIGILL/, /SIGSEGV/, /SIGSEGV/, /SIGSEGV/, /exited with code 016/);
  });

  it("runs a script for OpenOCD, a J-Link or QEMU to its end, as PlatformIO's must", async () => {
    const elf = buildSquares({ flashStart: 0x20010000 });
    const script = join(scratchDir(), 'script');
    for (const [before, after] of [
      [['init'], ['reset halt']],
      [['clrbp', 'speed auto', 'reset', 'halt'], []],
      [[], ['system_reset']],
    ]) {
      const monitor = (commands: string[]) => commands.map((command) => `monitor ${command}`);
      const lines = [...monitor(before), 'load', ...monitor(after), 'tbreak square', 'continue'];
      lines.push('up', 'p $fp == $s0 && $s0 == $x8 && $s0 != 0', ...monitor(['reset', 'go']));
      writeFileSync(script, lines.join('\n'));
      const { board, port } = await serve('--gdb', '--board', 'hifive1-revb');
      const client = gdb(port, elf, [`source ${script}`], 'extended-remote');
      assertInOrder(await client.transcript(), /square \(n=1\)/, /\$1 = 1\n/, /detached/);
      assert.doesNotMatch(client.output, /error/i);
      assert.equal(await board.exit, 14);
    }
  });

  it('serves LLDB too, with callers, locals, steps and watchpoints', async () => {
    const lldb = findOnPath(...LLDB_COMMANDS);
    assert.ok(lldb, 'The tests need LLDB 19. Run `npm run setup` to install it.');
    const { board, port } = await serve('--gdb', squares);
    const commands = [
      ...[`gdb-remote 127.0.0.1:${port}`, 'b square', 'continue', 'continue', 'bt', 'finish'],
      ...['breakpoint delete 1', 'next', 'frame variable', 'watchpoint set variable total'],
      ...['continue', 'watchpoint delete 1', 'expression total = 30', 'continue'],
    ];
    const args = ['-x', '-b', squares, ...commands.flatMap((command) => ['-o', command])];
    assertInOrder(
      await new Running(spawn(lldb, args)).transcript(),
      /frame #0: .*square\(n=2\).*\n.*frame #1: .*main/,
      /i = 2\n.*next = 4\n/,
      /new value: 5/,
      /exited with status = 39/,
    );
    assert.equal(await board.exit, 39);
  });

  it('restarts with `run` in extended mode', async () => {
    const { port } = await serve('--gdb', squares);
    const commands = ['break 11', 'continue', 'break square', 'run', 'print total'];
    const transcript = await gdb(port, squares, commands, 'extended-remote').transcript();
    assertInOrder(transcript, /Breakpoint 1, main/, /square \(n=1\)/, /= 0\n/);
  });

  it('ends at the same instruction as a plain run, for --expect and --timeout', async () => {
    const elf = examplePath('timer-tick');
    const stats = join(scratchDir(), 'stats.json');
    const count = (): number => JSON.parse(readFileSync(stats, 'utf8')).instructions;
    for (const [option, value, code] of [
      ['--expect', 'tick 2', 0],
      ['--timeout', '1200ms', 124],
    ] as const) {
      const args = [elf, option, value, '--stats', stats];
      const [plain, instructions] = [fe310(['run', ...args]), count()];
      const { board, port } = await serve('--gdb', ...args);
      assert.match(await gdb(port, elf, ['continue']).transcript(), /Remote target\) exited/);
      assert.deepEqual(
        [await board.exit, board.stdout, count()],
        [code, plain.stdout, instructions],
      );
    }
  });
});

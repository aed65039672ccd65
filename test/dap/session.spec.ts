import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { lineOf, useDebugClient } from '../support/debug-client';
import { examplePath, projectRoot } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { runTool, scratchDir } from '../support/toolchain';

const TICK = { program: examplePath('timer-tick') };
const TICK_SOURCE = join(projectRoot, 'examples/timer-tick.c');

function addressOf(elf: string, symbol: string): number {
  const row = runTool('riscv64-unknown-elf-nm', [elf])
    .split('\n')
    .find((line) => line.endsWith(` ${symbol}`));
  return parseInt(row ?? '', 16);
}

describe('a debug session', () => {
  const client = useDebugClient();

  it('stops at the entry point, after the reset ROM and the OTP have run', async () => {
    await client().launch({ executable: TICK.program, stopOnEntry: true });
    assert.equal((await client().stopped()).reason, 'entry');
    assert.equal(await client().register('pc'), addressOf(TICK.program, '_start'));
    // Six instructions in the ROM, and four in the OTP.
    assert.equal(await client().register('minstret'), 10);
  });

  it('runs to a function, past its prologue', async () => {
    await client().launch({ ...TICK, runToEntryPoint: 'main' });
    await client().stopped();
    assert.equal(await client().sourceLine(), 'clock_use_crystal();');
    assert.deepEqual(await client().frameNames(), ['main', '_start']);
  });

  it('says so and runs on if there is no such function', async () => {
    await client().launch({ ...TICK, runToEntryPoint: 'mane' });
    await client().until(() => client().stdout.includes('tick 1'));
    assert.match(client().messages, /no function "mane"/);
  });

  it('stops in an interrupt handler, with the interrupted code below it', async () => {
    await client().launch(TICK, () => client().breakAt(TICK_SOURCE, 'ticks++'));
    const stop = await client().stopped();
    assert.equal(stop.reason, 'breakpoint');
    const frames = await client().frames();
    assert.deepEqual(
      frames.map(({ name }) => name),
      ['timer_handler', 'Interrupt: timer', 'sleep_until_tick', 'main', '_start'],
    );
    assert.equal(frames[1].presentationHint, 'label');
    assert.equal(await client().register('mcause'), 0x80000007);
    assert.equal(await client().register('mepc'), await client().register('pc', 2));
    assert.equal(client().stdout, 'The timer ticks twice a second.\r\n');
  });

  it('takes breakpoints that were set before the launch', async () => {
    await client().initialize();
    const [pending] = await client().breakAt(TICK_SOURCE, 'ticks++');
    assert.equal(pending.verified, false);
    await client().launch(TICK);
    const { breakpoint } = await client().event('breakpoint');
    assert.deepEqual([breakpoint.id, breakpoint.verified], [pending.id, true]);
    assert.deepEqual((await client().stopped()).hitBreakpointIds, [pending.id]);
  });

  it('moves a breakpoint to the next line with code, and explains one that cannot be set', async () => {
    await client().launch({ ...TICK, stopOnEntry: true });
    const [moved, past] = await client().breakAt(TICK_SOURCE, 'Moving the alarm', 999);
    assert.equal(moved.line, lineOf(TICK_SOURCE, 'next_tick_time += '));
    assert.match(past.message ?? '', /no code/);
    const [foreign] = await client().breakAt(join(projectRoot, 'examples/blink.c'), 10);
    assert.match(foreign.message ?? '', /no line information for this file/);
  });

  it('counts lines from 0 for a client that does', async () => {
    await client().initialize({ linesStartAt1: false });
    const line = lineOf(TICK_SOURCE, 'ticks++') - 1;
    await client().launch(TICK, () => client().breakAt(TICK_SOURCE, line));
    await client().stopped();
    assert.equal((await client().frames())[0].line, line);
  });

  it('takes and gives URIs for a client that does', async () => {
    await client().initialize({ pathFormat: 'uri' });
    const uri = pathToFileURL(TICK_SOURCE).href;
    await client().launch(TICK, () => client().breakAt(uri, lineOf(TICK_SOURCE, 'ticks++')));
    await client().stopped();
    assert.equal((await client().frames())[0].source?.path, uri);
  });

  it('lists the hart before the launch, and says how to find a missing source', async () => {
    await client().initialize();
    assert.deepEqual((await client().request('threads')).threads, [{ id: 1, name: 'E31' }]);
    await assert.rejects(
      client().request('source', { source: { path: '/build/lib.c' }, sourceReference: 0 }),
      /\/build\/lib\.c is not on this machine.*sourceFileMap/,
    );
  });

  it('carries the console both ways, as UTF-8', async () => {
    await client().launch({ program: examplePath('uart-echo') });
    const text = 'a line longer than the FIFO, with é and 🙂';
    await client().request('fe310/consoleInput', { text });
    await client().until(() => client().stdout.endsWith(text));
  });

  it('shows peripheral registers without disturbing them', async () => {
    const source = join(projectRoot, 'examples/uart-echo.c');
    await client().launch({ program: examplePath('uart-echo') }, () =>
      client().breakAt(source, '= PLIC_CLAIM'),
    );
    await client().request('fe310/consoleInput', { text: 'x' });
    await client().stopped();
    assert.equal((await client().frameNames())[1], 'Interrupt: UART0 (PLIC 33)');
    const { peripherals } = await client().request('fe310/registerMap');
    for (let look = 0; look < 2; look++) {
      const { values } = await client().request('fe310/registerValues');
      const valueOf = (block: string, register: string) => {
        const { registers } = peripherals.find(({ name }: { name: string }) => name === block);
        return values[block][
          registers.findIndex(({ name }: { name: string }) => name === register)
        ];
      };
      assert.deepEqual(
        [valueOf('UART0', 'div'), valueOf('UART0', 'rxdata'), valueOf('PLIC', 'claim')],
        [138, 0x78, 33],
      );
    }
  });

  for (const [name, body] of Object.entries({
    'a tight loop': 'for (;;);',
    'a loop of device accesses': 'for (;;) *(volatile int *)0x1001200c ^= 1;',
    'a sleep that nothing ends': 'for (;;) __asm__("wfi");',
    'a stopped clock': '*(volatile int *)0x10008000 = 0; for (;;);',
  })) {
    it(`pauses ${name}, and a step through it`, async () => {
      const program = buildProgram(`#include <stdio.h>\nint main(void) {\nputs("in");\n${body}\n}`);
      await client().launch({ program });
      await client().until(() => client().stdout === 'in\n');
      assert.equal((await client().move('pause')).reason, 'pause');
      await client().request('next', { threadId: 1 });
      assert.equal((await client().move('pause')).reason, 'pause');
      assert.equal((await client().frameNames())[0], 'main');
    });
  }

  it("ends with the firmware's exit code", async () => {
    await client().launch({ program: buildProgram('int main(void) { return 42; }') });
    assert.equal((await client().event('exited')).exitCode, 42);
    await client().event('terminated');
    await client().close();
    assert.equal(client().process.exitCode, 0);
  });

  it('restarts from reset with the rebuilt file, and keeps the breakpoints', async () => {
    const program = join(scratchDir(), 'firmware.elf');
    const source = join(projectRoot, 'examples/common/uart.c');
    copyFileSync(TICK.program, program);
    await client().launch({ program, cwd: join(projectRoot, 'examples') }, () =>
      client().breakAt(source, 'UART0_DIV ='),
    );
    await client().stopped();
    copyFileSync(examplePath('blink'), program);
    await client().move('restart');
    const main = (await client().frames())[1];
    assert.equal(main.source?.name, 'blink.c');
  });

  it('ignores breakpoints, and keeps no past, when run without debugging', async () => {
    await client().launch({ ...TICK, noDebug: true, stopOnEntry: true }, () =>
      client().breakAt(TICK_SOURCE, 'ticks++'),
    );
    await client().until(() => client().stdout.includes('tick 2'));
    await client().move('pause');
    for (const command of ['stepBack', 'reverseContinue'])
      await assert.rejects(client().move(command), /Only a debug session can go back/);
  });

  it('refuses a bad launch with its cause, and can still launch', async () => {
    await client().initialize();
    const refusals: [object, RegExp][] = [
      [{}, /Set "program"/],
      [
        { program: '/no/such/{file}.elf' },
        /\{file\}\.elf: there is no such file.* Build the firmware first/,
      ],
      [{ program: TICK_SOURCE }, /not an ELF/],
      [{ program: 7 }, /"program" must be a string/],
      [{ ...TICK, speed: 'ludicrous' }, /"speed": "ludicrous" is not a speed/],
      [{ ...TICK, board: 'uno' }, /no board "uno"\. Use generic/],
    ];
    for (const [configuration, message] of refusals)
      await assert.rejects(client().request('launch', configuration), message);
    await assert.rejects(client().request('stackTrace', { threadId: 1 }), /No firmware is running/);
    await assert.rejects(client().request('constructor'), /does not support/);
    await client().launch({ ...TICK, stopOnEntry: true });
    await client().stopped();
  });
});

import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { useDebugClient } from '../support/debug-client';
import { examplePath, projectRoot } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { compile } from '../support/toolchain';

const PROGRAM = `
#include <stdio.h>
#define REG(address) (*(volatile unsigned *)(address))
volatile int total, victim;

__attribute__((interrupt, aligned(4))) void handler(void) {
  REG(0x02004000) = REG(0x0200bff8) + 1;
  REG(0x02000000) = 0;
}

int sum(int n) {
  int rest = n > 0 ? sum(n - 1) : 0;
  return n + rest;
}

int main(void) {
  __asm__("csrw mtvec, %0; csrw mie, %1; csrsi mstatus, 8" :: "r"(handler), "r"(0x88));
  if (REG(0x10000080)) return 7;
  victim = 1;
  for (int i = 0; i < 5; i++)
    total += sum(i);
  for (int i = 0; i < 2000000; i++) total ^= i * i;
  puts("late");
  REG(0x1001200c) = 0x20;
  REG(0x02000000) = 1;
  victim = 2;
  REG(0x10000080) = 1;
  REG(0x1000001c) = 0x51f15e, REG(0x10000000) = 0x1100;
  for (;;);
}`;

describe('running backwards', () => {
  const client = useDebugClient();
  let program: string, source: string;
  before(() => {
    program = buildProgram(PROGRAM, { flags: ['-O0'] });
    source = join(dirname(program), 'main.c');
  });

  async function stopAt(text: string): Promise<void> {
    await client().launch({ program }, () => client().breakAt(source, text));
    await client().stopped();
    await client().breakAt(source);
  }

  async function valueOf(expression: string): Promise<number> {
    const [{ id: frameId }] = await client().frames();
    return parseInt((await client().request('evaluate', { expression, frameId })).result);
  }

  async function linesBack(count: number): Promise<string[]> {
    const lines = [];
    while (lines.length < count) {
      await client().move('stepBack');
      lines.push(await client().sourceLine());
    }
    return lines;
  }

  it('steps back by line, over calls, handlers and long loops, with the peripherals too', async () => {
    await stopAt('victim = 2');
    assert.equal(await valueOf('$GPIO.output_val'), 0x20);
    assert.deepEqual(await linesBack(6), [
      'REG(0x02000000) = 1;',
      'REG(0x1001200c) = 0x20;',
      'puts("late");',
      'for (int i = 0; i < 2000000; i++) total ^= i * i;',
      'for (int i = 0; i < 5; i++)',
      'total += sum(i);',
    ]);
    assert.deepEqual(
      [await valueOf('$GPIO.output_val'), await valueOf('i'), await valueOf('total')],
      [0, 4, 10],
    );
  });

  it('steps back out of a function, to the call of the same frame', async () => {
    await client().launch({ program }, () =>
      client().breakAt(source, { line: 'return n + rest', condition: 'n == 2' }),
    );
    await client().stopped();
    assert.deepEqual(await linesBack(2), [
      'int rest = n > 0 ? sum(n - 1) : 0;',
      'total += sum(i);',
    ]);
    assert.equal(await valueOf('i'), 2);
  });

  it('steps back out of a call in a one-line loop, to the same turn of the loop', async () => {
    const looping = buildProgram(
      'int turns;\nint poll(int limit) {\n return ++turns < limit;\n}\nint main(void) {\n while (poll(9));\n}',
      { flags: ['-O0'] },
    );
    await client().launch({ program: looping }, () =>
      client().breakAt(join(dirname(looping), 'main.c'), { line: 3, condition: 'turns == 5' }),
    );
    await client().stopped();
    assert.deepEqual(await linesBack(1), ['while (poll(9));']);
    assert.equal(await valueOf('turns'), 5);
  });

  it("steps back out of a call to the start of its statement, though Clang's rows divide the line", async () => {
    const lines = [
      'volatile int sink;',
      'void store(int n), (*volatile action)(int);',
      'void _start(void) {',
      'action = store;',
      'action(sink + 2);',
      'for (;;);',
      '}',
      'void store(int n) { sink = n; }',
    ];
    const elf = compile({
      compiler: 'clang',
      sources: { 'main.c': lines.join('\n') },
      flags: ['-g', '-O1', '-nostdlib', '-Wl,-Ttext=0x20000000,--section-start=.sbss=0x80000000'],
    });
    await client().launch({ program: elf, stopOnEntry: true });
    await client().stopped();
    await client().request('evaluate', { expression: '$sp = 0x80004000', context: 'repl' });
    await client().breakAt(join(dirname(elf), 'main.c'), 'sink = n');
    await client().move('continue');
    assert.deepEqual(await linesBack(2), ['action(sink + 2);', 'action = store;']);
  });

  it('finds the last of millions of visits', async () => {
    const lines = ['volatile int i, j;', 'int main(void) {', 'for (; i < 3000000; i++)', 'j = 0;'];
    const looping = buildProgram([...lines, 'while (j < 999999) j++;', '}'].join('\n'), {
      flags: ['-O0'],
    });
    const main = join(dirname(looping), 'main.c');
    await client().launch({ program: looping }, () => client().breakAt(main, 6));
    await client().stopped();
    assert.deepEqual(await linesBack(1), ['while (j < 999999) j++;']);
    assert.deepEqual([await valueOf('i'), await valueOf('j')], [3000000, 0]);
    await client().move('continue');
    await client().breakAt(main, 4);
    await client().move('reverseContinue');
    assert.equal(await valueOf('i'), 2999999);
  });

  it('takes hit counts back too', async () => {
    await client().launch({ program }, () =>
      client().breakAt(source, { line: 'total += sum(i)', hitCondition: '3' }, 'puts("late")'),
    );
    await client().stopped();
    await client().move('continue');
    for (const commands of [['reverseContinue'], ['stepBack', 'continue']]) {
      for (const command of commands) await client().move(command);
      assert.equal(await client().sourceLine(), 'total += sum(i);');
      assert.equal(await valueOf('i'), 2);
    }
  });

  it('forgets the hits of a future that an edit dropped', async () => {
    const lines = [
      'volatile int i, delay;',
      'int main(void) {',
      'for (; i < 9; i++) {',
      'for (int wait = 0; wait < delay; wait++);',
      'delay += 0;',
      '}',
      'for (;;);',
      '}',
    ];
    const elf = buildProgram(lines.join('\n'), { flags: ['-O0'] });
    await client().launch({ program: elf }, () =>
      client().breakAt(join(dirname(elf), 'main.c'), { line: 5, hitCondition: '5' }, 7),
    );
    await client().stopped();
    while ((await valueOf('i')) > 1) await client().move('stepBack');
    await client().request('evaluate', { expression: 'delay = 1000', context: 'repl' });
    await client().move('continue');
    assert.equal(await valueOf('i'), 4);
  });

  it('says why a condition stopped it', async () => {
    await stopAt('puts("late")');
    await client().breakAt(source, { line: 'total += sum(i)', condition: 'missing == 1' });
    await client().move('reverseContinue');
    assert.equal(await valueOf('i'), 4);
    assert.equal(client().messages.match(/the condition "missing == 1" failed/g)?.length, 1);
  });

  it('logs going forward, in the past too, and never going back', async () => {
    await stopAt('puts("late")');
    await client().breakAt(
      source,
      { line: 'total += sum(i)', logMessage: '{i}' },
      'victim = 1',
      'puts("late")',
    );
    for (const logged of ['', '0\n1\n2\n3\n4\n']) {
      await client().move('reverseContinue');
      assert.equal(client().messages, logged);
      await client().move('continue');
    }
    assert.equal(client().messages, '0\n1\n2\n3\n4\n'.repeat(2));
  });

  it('steps back to the end of a wait, where the step forward had stopped', async () => {
    const tick = join(projectRoot, 'examples/timer-tick.c');
    await client().launch({ program: examplePath('timer-tick') }, () =>
      client().breakAt(tick, 'WAIT_FOR_INTERRUPT'),
    );
    await client().stopped();
    const state = async (): Promise<number[]> => [
      await valueOf('$pc'),
      await valueOf('$mip'),
      await valueOf('*(unsigned *)0x0200bff8'),
    ];
    await client().move('next', { granularity: 'instruction' });
    const awake = await state();
    await client().move('next', { granularity: 'instruction' });
    await client().move('stepBack', { granularity: 'instruction' });
    assert.deepEqual(await state(), awake);
  });

  it('refuses to travel beyond the recorded run, from the past too', async () => {
    await stopAt('puts("late")');
    await client().move('stepBack');
    await assert.rejects(
      client().request('fe310/travelToTrap', { steps: 1e12 }),
      /not in this run's past/,
    );
  });

  it('retraces single instructions, past an interrupt', async () => {
    await stopAt('REG(0x02000000) = 1');
    const trail = [];
    while (trail.length < 8) {
      trail.push(await client().register('pc'));
      await client().move('next', { granularity: 'instruction' });
    }
    for (const pc of trail.reverse()) {
      await client().move('stepBack', { granularity: 'instruction' });
      assert.equal(await client().register('pc'), pc);
    }
  });

  it('continues back through a reset, to each write of a variable and each breakpoint, and then to the start', async () => {
    await client().launch({ program }, () =>
      client().request('setExceptionBreakpoints', { filters: ['reset'] }),
    );
    assert.equal((await client().stopped()).description, 'Reset: watchdog');
    const { dataId } = await client().request('dataBreakpointInfo', { name: 'victim' });
    await client().request('setDataBreakpoints', {
      breakpoints: [{ dataId, condition: 'victim != 0' }],
    });
    await client().breakAt(source, { line: 'total += sum', condition: 'i == 3' });
    const stops = [];
    while (stops.length < 3)
      stops.push([(await client().move('reverseContinue')).reason, await client().sourceLine()]);
    assert.deepEqual(stops, [
      ['data breakpoint', 'victim = 2;'],
      ['breakpoint', 'total += sum(i);'],
      ['data breakpoint', 'victim = 1;'],
    ]);
    assert.equal((await client().move('reverseContinue')).reason, 'entry');
    assert.equal(await client().register('pc'), 0x1004);
  });

  it('replays typed input without printing twice, until an edit makes a new future', async () => {
    const echo = join(projectRoot, 'examples/uart-echo.c');
    await client().launch({ program: examplePath('uart-echo') }, () =>
      client().breakAt(echo, "if (character == '\\r')"),
    );
    await client().request('fe310/consoleInput', { text: 'a' });
    await client().stopped();
    await client().request('fe310/consoleInput', { text: 'b' });
    await client().move('continue');
    await client().move('reverseContinue');
    await client().move('stepBack');
    for (const expected of 'ab') {
      await client().move('continue');
      assert.equal(await valueOf('character'), expected.charCodeAt(0));
    }
    assert.match(client().stdout, /it\.\r\nab$/);

    await client().move('stepBack');
    const [{ id: frameId }] = await client().frames();
    await client().request('setExpression', { expression: 'character', value: "'X'", frameId });
    await client().move('continue');
    assert.match(client().messages, /changed the past/);
    assert.match(client().stdout, /it\.\r\nabX$/);
  });
});

import assert from 'node:assert/strict';
import { utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lineOf, useDebugClient } from '../support/debug-client';
import { buildProgram } from '../support/picolibc';

const PROGRAM = `
#include <stdint.h>
#include <string.h>
#define REG(address) (*(volatile uint32_t *)(address))
struct { int before, total, after; } sums;
const int table[] = {3, 5};
uint16_t copy[16];

int twice(int n) {
  return 2 * n;
}

void scribble(void) {
  volatile int other[8];
  for (int i = 0; i < 8; i++) other[i] = i;
}

void fill(void) {
  volatile int local = 1;
  local = 2;
}

__attribute__((interrupt, aligned(4))) void handler(void) {
  uint32_t source = REG(0x0c200004);
  REG(0x02000000) = REG(0x10013010) = 0;
  REG(0x0c200004) = source;
}

int main(void) {
  for (int i = 0; i < 10; i++) {
    sums.total += twice(i);
  }
  sums.after = ((const volatile int *)table)[1];
  fill();
  scribble();
  REG(0x1001200c) = 0x20;
  static const uint16_t add_one[] = {0x0505, 0x8082};
  memcpy(copy, add_one, 4);
  memcpy((void *)0x08000000, add_one, 4);
  __asm__("fence.i");
  sums.before = ((int (*)(int))copy)(((int (*)(int))0x08000000)(5));
  __asm__("csrw mtvec, %0; csrw mie, %1; csrsi mstatus, 8" :: "r"(handler), "r"(0x808));
  REG(0x02000000) = 1;
  REG(0x0c000000 + 4 * 33) = 1, REG(0x0c002004) = 2;
  REG(0x10013008) = 1 << 16, REG(0x10013010) = 1;
  return sums.before;
}`;

describe('breakpoints', () => {
  const client = useDebugClient();
  let program: string, source: string;
  before(() => {
    program = buildProgram(PROGRAM, { flags: ['-O0'] });
    source = join(dirname(program), 'main.c');
  });

  async function valueOf(expression: string): Promise<string> {
    const [{ id: frameId }] = await client().frames();
    return (await client().request('evaluate', { expression, frameId })).result;
  }

  async function startInMain(): Promise<void> {
    await client().launch({ program, runToEntryPoint: 'main' });
    await client().stopped();
  }

  async function valuesAtEachStop(expression: string): Promise<string[]> {
    const values = [];
    for (;;) {
      await client().request('continue');
      const count = values.length;
      const stops = () =>
        client().events.filter(({ event }) => event === 'stopped' || event === 'exited');
      const { event } = await client().until(() => stops()[count + 1]);
      if (event === 'exited') return values;
      values.push(await valueOf(expression));
    }
  }

  const RULES: [object, string[]][] = [
    [{ condition: 'i % 4 == 1 && sums.total >= 0' }, ['1', '5', '9']],
    [{ hitCondition: '3' }, ['2']],
    [{ hitCondition: '>= 9' }, ['8', '9']],
    [{ hitCondition: '%2', condition: 'i > 4' }, ['6', '8']],
  ];
  for (const [rules, expected] of RULES) {
    it(`stop by ${JSON.stringify(rules)}`, async () => {
      await startInMain();
      await client().breakAt(source, { line: 'sums.total +=', ...rules });
      assert.deepEqual(await valuesAtEachStop('i'), expected);
    });
  }

  it('keep their hit counts when another one is set', async () => {
    await startInMain();
    const counted = { line: 'return 2 * n', hitCondition: '>1' };
    await client().breakAt(source, counted);
    await client().move('continue');
    await client().breakAt(source, counted, 'fill();');
    await client().move('continue');
    assert.equal(await valueOf('n'), '2');
  });

  it('log without stopping', async () => {
    await client().launch({ program }, () =>
      client().breakAt(source, {
        line: 'return 2 * n',
        condition: 'n < 2',
        logMessage: 'n={n} {n + 10,x} {nope}',
      }),
    );
    await client().event('exited');
    assert.match(client().messages, /^n=0 0xa <.*nope.*>\nn=1 0xb </);
  });

  it('refuse a malformed rule, and stop on a condition that fails', async () => {
    await startInMain();
    const line = 'sums.total +=';
    const results = await client().breakAt(
      source,
      { line, condition: 'i +' },
      { line, hitCondition: 'often' },
      { line, condition: 'nope' },
    );
    assert.deepEqual(
      results.map(({ verified }) => verified),
      [false, false, true],
    );
    await client().move('continue');
    assert.match(client().messages, /the condition "nope" failed/);
  });

  it('on a function stop where its arguments can be read', async () => {
    await startInMain();
    const { breakpoints } = await client().request('setFunctionBreakpoints', {
      breakpoints: [{ name: 'twice', condition: 'n == 7' }, { name: 'thrice' }],
    });
    assert.deepEqual(
      [breakpoints[0].line, breakpoints[1].verified],
      [lineOf(source, 'return 2 * n'), false],
    );
    assert.equal((await client().move('continue')).reason, 'function breakpoint');
    assert.equal(await valueOf('n'), '7');
  });

  it('work in code that is copied to RAM later, and leave its bytes alone', async () => {
    await startInMain();
    const copy = Number((await valueOf('(unsigned)copy')).split(' ')[0]);
    const breakpoints = [0x08000000, copy].map((address) => ({
      instructionReference: String(address),
      offset: 2,
    }));
    await client().request('setInstructionBreakpoints', { breakpoints });
    for (const [address, a0] of [
      [0x08000000, 6],
      [copy, 7],
    ]) {
      assert.equal((await client().move('continue')).reason, 'instruction breakpoint');
      assert.deepEqual(
        [await client().register('pc'), await client().register('a0')],
        [address + 2, a0],
      );
      assert.equal((await client().frameNames())[1], 'main');
      const { data } = await client().request('readMemory', {
        memoryReference: String(address),
        count: 4,
      });
      assert.equal(Buffer.from(data, 'base64').toString('hex'), '05058280');
    }
    assert.equal(Number(await valueOf('$tdata1')), 0x20800000);
  });

  describe('on data', () => {
    async function watch(name: string, more: object = {}): Promise<void> {
      const [{ id: frameId }] = await client().frames();
      const { dataId } = await client().request('dataBreakpointInfo', { name, frameId });
      const { breakpoints } = await client().request('setDataBreakpoints', {
        breakpoints: [{ dataId, ...more }],
      });
      assert.ok(breakpoints[0].verified);
    }

    it('stop after a write, to that member only', async () => {
      await startInMain();
      await watch('sums.total', { condition: 'sums.total > 50' });
      assert.deepEqual(await valuesAtEachStop('sums.total'), ['56', '72', '90']);
    });

    it('stop on a read of flash', async () => {
      await startInMain();
      await watch('table', { accessType: 'read' });
      assert.equal((await client().move('continue')).reason, 'data breakpoint');
      assert.match(await client().sourceLine(), /sums.after =/);
    });

    it('stop on a peripheral register', async () => {
      await startInMain();
      await watch('$GPIO.output_val');
      assert.deepEqual((await valuesAtEachStop('$GPIO.output_val')).map(Number), [0x20]);
    });

    it('on a local end with its function', async () => {
      await client().launch({ program, runToEntryPoint: 'fill' });
      await client().stopped();
      await watch('local');
      assert.deepEqual(await valuesAtEachStop('local'), ['1', '2']);
    });

    it('say why a value cannot be watched', async () => {
      await startInMain();
      assert.equal((await client().request('dataBreakpointInfo', { name: '1 + 2' })).dataId, null);
    });
  });

  describe('on interrupts', () => {
    const filterOn = (condition: string) =>
      client().request('setExceptionBreakpoints', {
        filters: [],
        filterOptions: [{ filterId: 'interrupts', condition }],
      });

    for (const [condition, title] of [
      ['', 'software'],
      ['uart0', 'UART0 (PLIC 33)'],
      ['timer, 33', 'UART0 (PLIC 33)'],
    ]) {
      it(`stop for "${condition}"`, async () => {
        await client().launch({ program }, () => filterOn(condition));
        assert.equal((await client().stopped()).description, `Interrupt: ${title}`);
        assert.deepEqual((await client().frameNames()).slice(0, 3), [
          'handler',
          `Interrupt: ${title}`,
          'main',
        ]);
      });
    }

    it('refuse a source that does not exist', async () => {
      await startInMain();
      assert.match((await filterOn('UART7')).breakpoints[0].message, /no interrupt "uart7"/);
    });

    it('can be run to', async () => {
      await startInMain();
      await client().move('fe310/runToInterrupt');
      assert.match(await client().sourceLine(), /source = REG/);
    });
  });

  it('can be passed over by setting the next statement, within the function', async () => {
    await startInMain();
    const targetsOf = (text: string) =>
      client().request('gotoTargets', { source: { path: source }, line: lineOf(source, text) });
    await assert.rejects(targetsOf('return 2 * n'), /another function/);
    const { targets } = await targetsOf('return sums.before');
    assert.equal((await client().move('goto', { targetId: targets[0].id })).reason, 'goto');
    await client().request('continue');
    assert.equal((await client().event('exited')).exitCode, 0);
  });

  it('come with a warning if the source is newer than the firmware', async () => {
    const stale = buildProgram('int main(void) { return 0; }');
    const later = Date.now() / 1000 + 60;
    utimesSync(join(dirname(stale), 'main.c'), later, later);
    await client().launch({ program: stale, runToEntryPoint: 'main' });
    await client().stopped();
    assert.match(client().messages, /main\.c is newer than the firmware/);
  });
});

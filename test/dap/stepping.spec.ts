import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { useDebugClient } from '../support/debug-client';
import { buildProgram } from '../support/picolibc';

/** A timer interrupt comes every few hundred instructions throughout. */
const PROGRAM = `
#include <stdint.h>
#define MTIME (*(volatile uint32_t *)0x0200bff8)
#define MTIMECMP (*(volatile uint32_t *)0x02004000)
#define MSIP (*(volatile uint32_t *)0x02000000)
volatile int ticks, calls, sink;

__attribute__((interrupt, aligned(4))) void handler(void) {
  uint32_t cause;
  __asm__("csrr %0, mcause" : "=r"(cause));
  if (cause == 11) {
    calls++;
    __asm__("csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0" ::: "t0");
  }
  ticks++;
  MSIP = 0;
  MTIMECMP = MTIME + 1;
} // end of handler

int factorial(int n) {
  if (n < 2)
    return 1;
  int rest = factorial(n - 1);
  return n * rest;
}

int main(void) {
  MTIMECMP = 0;
  __asm__("csrw mtvec, %0; csrw mie, %1; csrsi mstatus, 8" :: "r"(handler), "r"(0x88));
  sink = factorial(4);
  for (int i = 0; i < 3000000; i++) sink += i;
  __asm__("wfi");
  __asm__("ecall");
  MSIP = 1; __asm__("fence");
  sink = 2;
  sink = *(volatile int *)0x40000000;
  return 0;
}`;

for (const timing of ['fast', 'pipeline']) {
  describe(`stepping, with ${timing} timing`, () => {
    const client = useDebugClient();
    let program: string, source: string;
    before(() => {
      const loops = timing === 'fast' ? PROGRAM : PROGRAM.replace('3000000', '3000');
      program = buildProgram(loops, { flags: ['-O0'] });
      source = join(dirname(program), 'main.c');
    });

    async function stopAt(text: string, configuration = {}): Promise<void> {
      await client().launch({ program, timing, ...configuration }, () =>
        client().breakAt(source, text),
      );
      await client().stopped();
      await client().breakAt(source);
    }

    async function lineAfter(command: string, args?: object): Promise<string> {
      assert.equal((await client().move(command, args)).reason, 'step');
      return client().sourceLine();
    }

    it('steps over calls, long loops, sleep and ecall, with handlers unseen', async () => {
      await stopAt('sink = factorial(4)');
      for (const expected of ['for (int i', '"wfi"', '"ecall"', 'MSIP = 1', 'sink = 2']) {
        assert.ok((await lineAfter('next')).includes(expected), expected);
        assert.equal((await client().frameNames())[0], 'main');
      }
    });

    it('steps in past the prologue, over recursion and out, each in its own frame', async () => {
      await stopAt('sink = factorial(4)');
      assert.equal(await lineAfter('stepIn'), 'if (n < 2)');
      const sp = await client().register('sp');
      assert.equal(await lineAfter('next'), 'int rest = factorial(n - 1);');
      assert.equal(await lineAfter('next'), 'return n * rest;');
      assert.equal(await client().register('sp'), sp);
      assert.equal(await lineAfter('stepOut'), 'sink = factorial(4);');
      assert.equal(await client().register('a0'), 24);
    });

    it('steps one instruction at a time, whatever interrupts come between', async () => {
      await stopAt('MSIP = 1');
      let pc = await client().register('pc');
      for (let step = 0; step < 6; step++) {
        await client().move('stepIn', { granularity: 'instruction' });
        const next = await client().register('pc');
        assert.ok(next === pc + 2 || next === pc + 4);
        pc = next;
      }
    });

    it('hits a breakpoint in a handler during a step, and lands in the interrupted code after mret', async () => {
      await stopAt('MSIP = 1');
      await client().breakAt(source, 'end of handler');
      assert.equal((await client().move('next')).reason, 'breakpoint');
      await client().breakAt(source);
      const interrupted = await client().register('mepc');
      await lineAfter('next');
      assert.equal(await client().register('pc'), interrupted);
    });

    it('does not hit a breakpoint again because an interrupt came first', async () => {
      await stopAt('MSIP = 1');
      await client().breakAt(source, 'sink = 2');
      assert.equal((await client().move('next')).reason, 'breakpoint');
      assert.equal((await client().move('continue')).reason, 'exception');
    });

    it('enters a handler when asked to', async () => {
      await stopAt('MSIP = 1', { stepIntoInterrupts: true });
      for (let steps = 0; (await client().frameNames())[0] === 'main'; steps++) {
        assert.ok(steps < 2);
        await client().move('next');
      }
      assert.match(
        (await client().frameNames()).join(),
        /^handler,Interrupt: (software|timer),main/,
      );
    });

    it('stops at a faulting line before the trap, and explains it', async () => {
      await client().launch({ program, timing });
      assert.equal((await client().stopped()).description, 'Exception: load access fault');
      assert.match(await client().sourceLine(), /0x40000000/);
      const { description } = await client().request('exceptionInfo', { threadId: 1 });
      assert.match(description, /Load access fault for 0x40000000 .* Nothing is mapped/);
      await client().breakAt(source, 'ticks++');
      await client().move('continue');
      assert.deepEqual((await client().frameNames()).slice(0, 3), [
        'handler',
        'Exception: load access fault',
        'main',
      ]);
    });
  });
}

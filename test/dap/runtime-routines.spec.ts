import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { useDebugClient } from '../support/debug-client';
import { buildProgram } from '../support/picolibc';

const JUMPS = `
#include <setjmp.h>
jmp_buf outer, inner;
volatile int sink;

void fail(jmp_buf where) {
  longjmp(where, 1);
}

void recover(void) {
  if (!setjmp(inner)) fail(inner);
}

void work(void) {
  recover();
  fail(outer);
}

int main(void) {
  if (setjmp(outer))
    return 0;
  work();
  return 1;
}`;

const SAVES = `
volatile int sink;
__attribute__((noinline)) void leaf(int n) { sink = n; }

__attribute__((noinline)) int wide(int a, int b, int c, int d, int e) {
  leaf(a), leaf(b), leaf(c), leaf(d), leaf(e);
  return a + b + c + d + e;
}

int main(void) {
  return 1 + wide(sink, sink, sink, sink, sink);
}`;

describe("the C runtime's routines", () => {
  const client = useDebugClient();

  async function stopAt(program: string, line: string, condition?: string): Promise<void> {
    const source = join(dirname(program), 'main.c');
    await client().launch({ program }, () => client().breakAt(source, { line, condition }));
    await client().stopped();
    await client().breakAt(source);
  }

  describe('longjmp', () => {
    let program: string;
    before(() => (program = buildProgram(JUMPS, { flags: ['-O0'] })));

    for (const [line, commands, condition] of [
      ['work();', ['next']],
      ['recover();', ['stepOut']],
      ['longjmp(where', ['next'], 'where == outer'],
      ['longjmp(where', ['stepIn', 'stepOut'], 'where == outer'],
    ] as const) {
      it(`ends ${commands.join(' and ')} from "${line}" where it lands`, async () => {
        await stopAt(program, line, condition);
        for (const command of commands) await client().move(command);
        assert.equal(await client().sourceLine(), 'if (setjmp(outer))');
        await client().move('next');
        assert.equal(await client().sourceLine(), 'return 0;');
      });
    }

    it('goes unseen when it lands inside the call that is stepped over', async () => {
      await stopAt(program, 'recover();');
      await client().move('next');
      assert.equal(await client().sourceLine(), 'fail(outer);');
    });
  });

  it('keep the whole stack at each instruction of a shared prologue, and can be stepped out of', async () => {
    await stopAt(buildProgram(SAVES, { flags: ['-Os', '-msave-restore'] }), 'return 1 + wide');
    const stacks: string[] = [];
    while (stacks.length < 12) {
      await client().move('stepIn', { granularity: 'instruction' });
      const [innermost, ...callers] = await client().frameNames();
      if (innermost.startsWith('__riscv_save') && callers[0] === 'wide') stacks.push(callers[1]);
    }
    assert.deepEqual(new Set(stacks), new Set(['main']));
    await client().move('stepOut');
    assert.deepEqual((await client().frameNames()).slice(0, 2), ['wide', 'main']);
  });
});

import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { useDebugClient } from '../support/debug-client';
import { compile } from '../support/toolchain';

const PROGRAM = `
  .globl _start
_start:
  call set_stack
  call reserve
  la t1, vectors + 1
  csrw mtvec, t1
  csrwi mie, 8
  csrsi mstatus, 8
again:
  call outer
after_call:
  li t1, 0x02000000
  li t3, 1
  sw t3, (t1)
  fence
  nop
  j again

set_stack:
  la sp, stack_top
  ret
reserve:
  addi sp, sp, -32
  ret
outer:
  mv t2, ra
  la t4, inner
  jalr t4
  jr t2
inner:
  li a0, 5
  ret

  .balign 64
  .option norvc
vectors:
  .rept 4
  j handler
  .endr
handler:
  sw zero, (t1)
  mret
`;

describe('debugging hand-written code', () => {
  const client = useDebugClient();
  let program: string;
  before(() => {
    const flags = ['-g', '-nostdlib', '-Wl,-Ttext=0x20000000,--defsym=stack_top=0x80004000'];
    program = compile({ sources: { 'main.S': PROGRAM }, flags });
  });

  async function stopAt(line: string, hitCondition?: string): Promise<void> {
    const source = join(dirname(program), 'main.S');
    await client().launch({ program }, () => client().breakAt(source, { line, hitCondition }));
    await client().stopped();
    await client().breakAt(source);
  }

  async function linesAfter(...commands: string[]): Promise<string[]> {
    const lines = [];
    for (const command of commands) {
      await client().move(command);
      lines.push(await client().sourceLine());
    }
    return lines;
  }

  it('steps over calls that move the stack pointer', async () => {
    await stopAt('call set_stack');
    assert.deepEqual(await linesAfter('next', 'next'), ['call reserve', 'la t1, vectors + 1']);
    assert.equal(await client().register('sp'), 0x80004000 - 32);
  });

  it('finds a caller whose return address is kept in another register', async () => {
    await stopAt('jr t2');
    assert.deepEqual(await client().frameNames(), ['outer', 'again']);
    assert.deepEqual(await linesAfter('stepOut'), ['li t1, 0x02000000']);
  });

  for (const [name, pointer] of Object.entries({ null: 0, wild: 0x50000000 })) {
    it(`shows who called a ${name} pointer`, async () => {
      await stopAt('jalr t4');
      await client().request('evaluate', { expression: `$t4 = ${pointer}`, context: 'repl' });
      assert.equal((await client().move('continue')).reason, 'exception');
      assert.equal(await client().sourceLine(1), 'jalr t4');
    });
  }

  it('steps back from a handler, through the vector table, to the code that this interrupt came in', async () => {
    await stopAt('sw zero, (t1)', '3');
    const before = await client().request('evaluate', { expression: '$minstret' });
    assert.deepEqual(await linesAfter('stepBack', 'stepBack'), ['j handler', 'nop']);
    const after = await client().request('evaluate', { expression: '$minstret' });
    assert.equal(before.result - after.result, 1);
  });

  it('steps back over a call that a label follows', async () => {
    await stopAt('li t1, 0x02000000', '2');
    assert.deepEqual(await linesAfter('stepBack', 'stepBack'), ['call outer', 'j again']);
  });
});

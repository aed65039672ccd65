import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { useDebugClient } from '../support/debug-client';
import { buildProgram } from '../support/picolibc';
import { runTool } from '../support/toolchain';

const CALLER_SAVED = 'ra t0 t1 t2 t3 t4 t5 t6 a0 a1 a2 a3 a4 a5 a6 a7'.split(' ');
const each = (op: string) =>
  CALLER_SAVED.map((name, index) => `${op} ${name}, ${4 * index}(sp)`).join('\n');

/** Entry code with no CFI, which moves to a stack of its own for the outermost trap. */
const ENTRY = `
.globl entry
.align 2
entry:
addi sp, sp, -80
${each('sw')}
sw s1, 64(sp)
csrr t0, mepc
sw t0, 68(sp)
csrr t0, mstatus
sw t0, 72(sp)
mv s1, sp
csrrw t0, mscratch, zero
beqz t0, same_stack
mv sp, t0
same_stack:
csrr a0, mcause
call dispatch
mv sp, s1
lw t0, 72(sp)
csrw mstatus, t0
lw t0, 68(sp)
csrw mepc, t0
lw s1, 64(sp)
${each('lw')}
addi sp, sp, 80
mret`;

const PROGRAM = `
#include <setjmp.h>
#define REG(address) (*(volatile unsigned *)(address))
extern void entry(void);
unsigned trap_stack[256];
jmp_buf recovery;
volatile int sink;

__attribute__((noinline)) void innermost(void) {
  sink = 1;
}

void dispatch(unsigned cause) {
  if (cause == 0x80000003) {
    REG(0x02000000) = 0;
    __asm__ volatile("csrs mie, %0; csrsi mstatus, 8; nop; csrci mstatus, 8" :: "r"(0x80));
  } else if (cause == 0x80000007) {
    REG(0x02004004) = -1;
    innermost();
    sink = 4;
  } else {
    longjmp(recovery, 1);
  }
}

__attribute__((noinline)) int interrupted(int a) {
  int b = a * 3;
  REG(0x02000000) = 1;
  __asm__ volatile("fence; nop" : "+r"(a), "+r"(b));
  return a + b;
}

__attribute__((noinline)) void recovered(void) {
  sink = 2;
}

int main(void) {
  REG(0x02004000) = 0;
  __asm__ volatile("csrw mtvec, %0; csrw mscratch, %1; csrwi mie, 8; csrsi mstatus, 8" :: "r"(entry), "r"(trap_stack + 256));
  sink = interrupted(sink + 14);
  if (!setjmp(recovery)) __asm__ volatile("ecall");
  recovered();
  return 0;
}`;

describe('the call stack across traps', () => {
  const client = useDebugClient();
  let program: string, source: string;
  before(() => {
    program = buildProgram(PROGRAM, { sources: { 'entry.S': ENTRY }, flags: ['-O2'] });
    source = join(dirname(program), 'main.c');
  });

  it('passes nested traps and entry code with no CFI, with the right locals', async () => {
    await client().launch({ program }, () => client().breakAt(source, 'sink = 1'));
    await client().stopped();
    const names = await client().frameNames();
    assert.deepEqual(names.slice(0, 9), [
      ...['innermost', 'dispatch', 'same_stack', 'Interrupt: timer'],
      ...['dispatch', 'same_stack', 'Interrupt: software', 'interrupted', 'main'],
    ]);
    const { a, b } = await client().scope('Locals', names.indexOf('interrupted'));
    assert.deepEqual([a.value, b.value], ['14', '42']);
  });

  it('steps through assembly by line, and out of it to the interrupted code', async () => {
    await client().launch({ program }, () =>
      client().breakAt(join(dirname(program), 'entry.S'), 'mv s1, sp'),
    );
    await client().stopped();
    await client().breakAt(join(dirname(program), 'entry.S'));
    await client().move('next');
    assert.equal(await client().sourceLine(), 'csrrw t0, mscratch, zero');
    await client().move('stepOut');
    assert.equal((await client().frameNames())[0], 'interrupted');
  });

  it('shows no trap that the firmware has left without mret', async () => {
    await client().launch({ program }, () => client().breakAt(source, 'sink = 2'));
    await client().stopped();
    assert.match((await client().frameNames()).join(), /^recovered,main(,_+c?start)*$/);
  });

  it('takes no notice of start-up code that steps over a missing CSR', async () => {
    const probe = 'la t0, 1f; csrw mtvec, t0; csrwi 0x7c1, 0; .balign 16; 1:';
    const program = buildProgram(
      `int main(void) {\n asm volatile("${probe}" ::: "t0");\n for (;;);\n}`,
    );
    const source = join(dirname(program), 'main.c');
    await client().launch({ program, speed: 'max' }, () => client().breakAt(source, 'for (;;)'));
    assert.equal((await client().event('stopped')).reason, 'breakpoint');
    assert.equal(await client().register('mcause'), 2);
    assert.ok((await client().frames()).every((frame) => frame.presentationHint !== 'label'));
  });

  it('works in a stripped file, from the code alone', async () => {
    const stripped = join(dirname(program), 'stripped.hex');
    runTool('riscv64-unknown-elf-objcopy', ['-O', 'ihex', program, stripped]);
    const addresses = async () =>
      (await client().frames())
        .map((frame) => frame.instructionPointerReference ?? frame.name)
        .slice(0, 9);
    await client().launch({ program }, () => client().breakAt(source, 'sink = 1'));
    await client().stopped();
    const expected = await addresses();
    await client().request('setInstructionBreakpoints', {
      breakpoints: [{ instructionReference: expected[0] }],
    });
    await client().move('restart', { arguments: { program: stripped } });
    assert.deepEqual(await addresses(), expected);
    assert.equal((await client().frames())[0].source, undefined);
    await client().move('next');
    assert.ok([2, 4].includes((await client().register('pc')) - Number(expected[0])));
  });
});

import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { useDebugClient } from '../support/debug-client';
import { buildProgram } from '../support/picolibc';

const SAVED = Array.from({ length: 31 }, (_, index) => index + 1).filter(
  (number) => number === 1 || number > 4,
);
const each = (op: string) =>
  SAVED.map((number) => `${op} x${number}, ${4 * number}(sp)`).join('\n');

/** A small scheduler of our own, with FreeRTOS's names but other layouts, which the debugger must work out. */
const SWITCHER = `
.globl switcher, processed_source
.align 2
switcher:
addi sp, sp, -128
${each('sw')}
csrr t0, mepc
sw t0, 8(sp)
lw t0, pxCurrentTCB
sw sp, (t0)
la sp, __stack
call choose_task
processed_source:
lw t0, pxCurrentTCB
lw sp, (t0)
lw t0, 8(sp)
csrw mepc, t0
li t0, 0x1880
csrw mstatus, t0
${each('lw')}
addi sp, sp, 128
mret`;

const PROGRAM = `
#define REG(address) (*(volatile unsigned *)(address))
typedef struct Item { int value; struct Item *pxNext; void *pvOwner, *pxContainer; } Item;
typedef struct { int count; Item xListEnd; } List;
typedef struct { unsigned *top; char pcTaskName[8]; Item xEventListItem, xStateListItem; int uxPriority; } Task;
static List pxReadyTasksLists[2], xDelayedTaskList1, xSuspendedTaskList;
static int xSchedulerRunning;
Task *pxCurrentTCB;
Task tasks[4] = {{0, "left"}, {0, "right"}, {0, "parked"}, {0, "reader"}};
unsigned stacks[4][128];
volatile int sink;
extern void switcher(void), processed_source(void);

void choose_task(void) {
  REG(0x02004000) = REG(0x0200bff8) + 1;
  pxCurrentTCB = pxCurrentTCB == &tasks[0] ? &tasks[1] : &tasks[0];
}

void spin(int id) {
  for (int i = 0; i < 1000; i++) sink = id;
}

void body(int id) {
  for (;;) {
    spin(id);
    sink = 0;
  }
}

int main(void) {
  List *lists[] = {&pxReadyTasksLists[1], &pxReadyTasksLists[1], &xSuspendedTaskList, &xSuspendedTaskList};
  for (int n = 0; n < 4; n++) lists[n]->xListEnd.pxNext = &lists[n]->xListEnd;
  for (int n = 0; n < 4; n++) {
    unsigned *top = tasks[n].top = &stacks[n][96];
    top[2] = (unsigned)body, top[10] = n + 100;
    tasks[n].uxPriority = 1;
    tasks[n].xStateListItem = (Item){0, lists[n]->xListEnd.pxNext, &tasks[n]};
    lists[n]->xListEnd.pxNext = &tasks[n].xStateListItem;
  }
  tasks[3].xEventListItem.pxContainer = &xDelayedTaskList1;
  choose_task();
  xSchedulerRunning = 1;
  __asm__("csrw mtvec, %0; csrw mie, %1" :: "r"(switcher), "r"(0x80));
  processed_source();
}`;

describe('RTOS tasks', () => {
  const client = useDebugClient();
  let program: string, source: string;
  before(() => {
    program = buildProgram(PROGRAM, { sources: { 'switcher.S': SWITCHER }, flags: ['-O0'] });
    source = join(dirname(program), 'main.c');
  });

  async function threads(): Promise<Record<string, number>> {
    const listed: { id: number; name: string }[] = (await client().request('threads')).threads;
    return Object.fromEntries(listed.map(({ name, id }) => [name, id]));
  }

  async function idIn(threadId: number): Promise<string> {
    const [{ id: frameId }] = await client().frames(threadId);
    return (await client().request('evaluate', { expression: 'id', frameId })).result;
  }

  async function stopInLeft(): Promise<void> {
    await client().launch({ program }, () =>
      client().breakAt(source, { line: 'sink = 0', condition: 'id == 100' }),
    );
    await client().stopped();
    await client().breakAt(source);
  }

  it('are not shown before the scheduler starts', async () => {
    await client().launch({ program, runToEntryPoint: 'main' });
    await client().stopped();
    assert.deepEqual(await threads(), { E31: 1 });
  });

  it('are threads, each with its state and stack, and no false frames', async () => {
    await stopInLeft();
    const listed = await threads();
    const names = ['left (running', 'right (ready', 'reader (blocked', 'parked (suspended'].map(
      (name) => `${name}, priority 1)`,
    );
    assert.deepEqual(Object.keys(listed), names);
    const stacks = [];
    for (const name of names) stacks.push((await client().frameNames(listed[name])).join());
    assert.deepEqual(stacks, ['body', 'spin,body', 'body', 'body']);
    assert.equal(await idIn(listed[names[1]]), '101');
  });

  it('keep a step to themselves, though another task runs the same code', async () => {
    await stopInLeft();
    for (let step = 0; step < 6; step++) {
      await client().move('next');
      assert.equal(await idIn(1), '100');
    }
    await client().move('stepOut', { threadId: (await threads())['right (ready, priority 1)'] });
    assert.deepEqual([await idIn(1), await client().frameNames()], ['101', ['body']]);
    await assert.rejects(client().request('stepOut', { threadId: 1 }), /outermost frame/);
  });

  it('keep their own stacks in the middle of a switch', async () => {
    await stopInLeft();
    await client().request('setFunctionBreakpoints', { breakpoints: [{ name: 'choose_task' }] });
    await client().move('continue');
    await client().move('stepOut');
    const listed = await threads();
    assert.equal(listed['left (ready, priority 1)'], 1);
    assert.equal(await idIn(listed['right (running, priority 1)']), '101');
    assert.equal(
      (await client().scope('Locals', (await client().frames()).length - 1)).id.value,
      '100',
    );
  });

  it('step back in the task that is asked for, from where it was switched out', async () => {
    await stopInLeft();
    const right = async (): Promise<number> => (await threads())['right (ready, priority 1)'];
    const [{ instructionPointerReference }] = await client().frames(await right());
    await client().move('stepBack', { threadId: await right(), granularity: 'instruction' });
    assert.equal(await idIn(1), '101');
    await client().move('stepIn', { granularity: 'instruction' });
    assert.equal(await client().register('pc'), Number(instructionPointerReference));

    await client().move('stepBack', { threadId: (await threads())['left (ready, priority 1)'] });
    assert.deepEqual([await idIn(1), await client().frameNames()], ['100', ['spin', 'body']]);
  });

  it('step back to the ecall by which a task yielded', async () => {
    const yielding = PROGRAM.replace('spin(id);', '__asm__("ecall");').replace(
      'REG(0x02004000) = REG(0x0200bff8) + 1;',
      'REG(0x02004004) = -1; if (pxCurrentTCB) pxCurrentTCB->top[2] += 4;',
    );
    const elf = buildProgram(yielding, { sources: { 'switcher.S': SWITCHER }, flags: ['-O0'] });
    await client().launch({ program: elf }, () =>
      client().breakAt(join(dirname(elf), 'main.c'), { line: 'sink = 0', hitCondition: '5' }),
    );
    await client().stopped();
    for (const [name, id, granularity] of [
      ['right', '101', 'instruction'],
      ['left', '100', 'line'],
    ]) {
      const threadId = (await threads())[`${name} (ready, priority 1)`];
      await client().move('stepBack', { threadId, granularity });
      assert.deepEqual([await idIn(1), await client().sourceLine()], [id, '__asm__("ecall");']);
    }
  });

  it('stay put for a step back in a task that never ran', async () => {
    await stopInLeft();
    const before = await client().scope('Registers');
    const threadId = (await threads())['parked (suspended, priority 1)'];
    const { description = '' } = await client().move('stepBack', { threadId });
    assert.match(description, /no earlier run of that task/);
    assert.deepEqual(
      [await idIn(1), await client().register('pc')],
      ['100', parseInt(before.pc.value)],
    );
  });

  it('keep a step back by instruction to themselves, though another waits at the same one', async () => {
    const meeting = PROGRAM.replace('spin(id);', 'REG(0x02004000) = 0;');
    const elf = buildProgram(meeting, { sources: { 'switcher.S': SWITCHER }, flags: ['-O0'] });
    await client().launch({ program: elf }, () =>
      client().breakAt(join(dirname(elf), 'main.c'), { line: 'sink = 0', hitCondition: '4' }),
    );
    await client().stopped();
    const [id, pc] = [await idIn(1), await client().register('pc')];
    await client().move('stepBack', { granularity: 'instruction' });
    assert.deepEqual([await idIn(1), await client().register('pc')], [id, pc - 4]);
  });
});

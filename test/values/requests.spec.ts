import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { useDebugClient } from '../support/debug-client';
import { buildProgram } from '../support/picolibc';
import { BOARD, program } from './subject';

const INTERRUPTED = `#include <stdint.h>
volatile int ticks;
__attribute__((interrupt, aligned(4))) void handler(void) {
  ticks++; // in the handler
  __asm__ volatile("csrc mie, %0" :: "r"(0x80));
}
int main(void) {
  register int held __asm__("a5") = 41;
  *(volatile uint64_t *)0x02004000 = 0;
  __asm__ volatile("csrw mtvec, %0; csrs mie, %1" :: "r"(handler), "r"(0x80));
  __asm__ volatile("li a5, 41; csrsi mstatus, 8; nop; nop" : "=r"(held));
  return held;
}
`;

const MODERN = `namespace hal { inline namespace v1 { int version = 3; } }
struct Base { int id = 1; virtual int get() { return id; } };
struct Derived : virtual Base { int more = 2; };
int use(Base *base) {
  int count = 4;
  return [=](int extra) {
    return count + extra + base->id;
  }(hal::version);
}
int run() { Derived derived; return use(&derived); }
`;

describe('variables over DAP', () => {
  const client = useDebugClient();

  async function stopAt(file: string, text: string, build = 'gcc -O0'): Promise<void> {
    const elf = program(build);
    await client().initialize({ supportsInvalidatedEvent: true });
    await client().launch({ program: elf, board: BOARD }, () =>
      client().breakAt(join(dirname(elf), file), text),
    );
    await client().stopped();
  }

  async function evaluate(expression: string, more: object = {}, level = 0) {
    const frameId = (await client().frames())[level].id;
    return client().request('evaluate', { expression, frameId, context: 'watch', ...more });
  }

  const result = async (...args: Parameters<typeof evaluate>): Promise<string> =>
    (await evaluate(...args)).result;

  async function set(variablesReference: number, name: string, value: string): Promise<string> {
    return (await client().request('setVariable', { variablesReference, name, value })).value;
  }

  const rows = (variables: DebugProtocol.Variable[]) =>
    variables.map(({ name, value }) => `${name} = ${value}`);

  it('lists locals, the statics of the file, and globals', async () => {
    await stopAt('main.c', '// shadowed');
    const { scopes } = await client().request('scopes', {
      frameId: (await client().frames())[0].id,
    });
    assert.deepEqual(
      scopes.map(({ name }: DebugProtocol.Scope) => name),
      ['Locals', 'Statics', 'Globals', 'Registers'],
    );
    const locals = Object.values(await client().scope('Locals'));
    const port = Number(await result('port'));
    assert.deepEqual(rows(locals), [
      'value = 3',
      'total (shadowed) = 3',
      'i = 0',
      `counter = ${port}`,
      `total = ${2 * port}`,
    ]);
    const { counter, ...otherStatics } = await client().scope('Statics');
    assert.deepEqual([counter.value, counter.evaluateName, otherStatics], ['22', '::counter', {}]);
    assert.equal(await result('::counter'), '22');
    const globals = await client().scope('Globals');
    assert.deepEqual(
      [globals['geometry::scale'].value, globals.u16.type, globals.counter],
      ['10', 'short unsigned int', undefined],
    );
  });

  it('finds the statics of the file after link-time optimisation', async () => {
    await stopAt('types.c', '// filled', 'gcc -O2 -flto');
    const { secret, limit } = await client().scope('Statics');
    assert.deepEqual([secret.value, limit.value], ['{code = 1234}', '99']);
  });

  for (const build of ['gcc -O0', 'clang -O0']) {
    it(`gives every row an expression for the same value: ${build}`, async () => {
      await stopAt('classes.cpp', '// classes done', build);
      const frameId = (await client().frames())[0].id;
      let count = 0;
      const check = async (reference: number, depth: number): Promise<void> => {
        for (const { name, value, evaluateName, variablesReference } of await client().children(
          reference,
          { count: 60 },
        )) {
          if (evaluateName !== undefined && !name.startsWith('<anonymous')) {
            assert.equal(
              (await client().request('evaluate', { expression: evaluateName, frameId })).result,
              value,
              evaluateName,
            );
            count++;
          }
          if (variablesReference && depth < 3) await check(variablesReference, depth + 1);
        }
      };
      for (const scope of ['Locals', 'Statics', 'Globals'])
        await check(await client().scopeReference(scope), 0);
      assert.ok(count > 200);
    });
  }

  it("opens a pointer to a base class as the object's own class", async () => {
    await stopAt('classes.cpp', '// classes done');
    const { shape, diamond } = await client().scope('Locals');
    assert.deepEqual(rows(await client().children(shape.variablesReference)).slice(2), [
      'side = 4',
      'unit = Foot',
    ]);
    assert.match(
      diamond.value,
      /<Root> = \{root = 1\}.*left = 2.*<Root> = \{root = 1\}.*right = 3\}, own = 4/,
    );
  });

  it("knows a lambda's captures, inline namespaces and casts from a virtual base", async () => {
    const elf = buildProgram('int _Z3runv(void); int main(void) { return _Z3runv(); }', {
      sources: { 'modern.cpp': MODERN },
      flags: ['-O0', '-fno-exceptions', '-fno-rtti'],
    });
    await client().launch({ program: elf }, () =>
      client().breakAt(join(dirname(elf), 'modern.cpp'), 'return count + extra'),
    );
    await client().stopped();
    assert.equal((await client().scope('Locals')).count.value, '4');
    assert.equal(await result('hal::version'), '3');
    assert.equal(await result('((Derived *)base)->more'), '2');
  });

  it('pages arrays, and keeps their summaries short', async () => {
    await stopAt('types.c', '// types done');
    const { many, bytes } = await client().scope('Globals');
    assert.equal(many.indexedVariables, 1000);
    assert.match(many.value, /^\{0(, 0){10,80}, \.\.\.\}$/);
    const page = await client().children(many.variablesReference, {
      filter: 'indexed',
      start: 998,
      count: 100,
    });
    assert.deepEqual(rows(page), ['[998] = 0', '[999] = 7']);
    assert.equal(Number(page[1].memoryReference), Number(many.memoryReference) + 4 * 999);
    assert.deepEqual(await client().children(many.variablesReference, { filter: 'named' }), []);
    assert.equal(bytes.value, '{1, 2, 0, 255}');
    const huge = await evaluate('*(char *)0x20000000@1000000000');
    assert.equal(
      (await client().children(huge.variablesReference)).at(-1)?.value,
      '999990000 more',
    );
  });

  it('shows hex by format, by suffix and by the setting', async () => {
    await stopAt('types.c', '// types done');
    assert.equal(await result('i16', { format: { hex: true } }), '0x8ad0');
    assert.equal(await result('first.corners[1],x'), '{x = 0x3, y = 0x4}');
    assert.equal(await result('byte, b'), '0b1000001');
    assert.equal(await result('bytes,s'), '"\\001\\002"');
    assert.deepEqual(
      rows(await client().children((await evaluate('grid[1],x')).variablesReference, { count: 1 })),
      ['[0] = 0x4'],
    );
    await client().request('fe310/setHexDisplay', { enabled: true });
    await client().event('invalidated');
    assert.equal((await client().scope('Globals')).u16.value, '0xea60');
    assert.equal(await result('u16,d'), '60000');
  });

  it('edits values of each kind, and leaves their neighbours alone', async () => {
    await stopAt('types.c', '// types done');
    const globals = await client().scopeReference('Globals');
    const edits = [
      ['i64', '-i64 + 1', '9000000000000000002'],
      ['single', '1 / 4.0', '0.25'],
      ['quad', '-3', '-3'],
      ['letter', "66 'A'", "66 'B'"],
      ['colour', 'GREEN', 'GREEN'],
      ['flag', 'false', 'false'],
      ['text', '"new"', '"new"'],
    ];
    for (const [name, text, shown] of edits) assert.equal(await set(globals, name, text), shown);
    await client().event('invalidated');
    const { packet, bits } = await client().scope('Globals');
    await set(packet.variablesReference, 'across', '5');
    assert.equal(
      await result('packet'),
      "{kind = 112 'p', length = 3735928559, low = 100, across = 5}",
    );
    await assert.rejects(set(bits.variablesReference, 'level', '40'), /40 does not fit in 5 bits/);
    await assert.rejects(
      set(globals, 'text', `"${'x'.repeat(16)}"`),
      /17 bytes do not fit in char \[16\]/,
    );
    assert.deepEqual([await result('bits.level'), await result('text')], ['-7', '"new"']);

    const frameId = (await client().frames())[0].id;
    await client().request('setExpression', {
      expression: 'first.next->corners[0]',
      value: 'first.corners[1]',
      frameId,
    });
    assert.equal(await result('last.corners[0].y += 10', { context: 'repl' }), '14');
    await assert.rejects(evaluate('u16 = 1', { context: 'hover' }), /only the Debug Console/);
    await assert.rejects(evaluate('0x10013018', { context: 'hover' }), /stands for itself/);
  });

  it("edits a caller's variable where the callee saved its register", async () => {
    await stopAt('main.c', '// deepest', 'gcc -Og');
    assert.deepEqual((await client().frameNames()).slice(0, 5), [
      ...Array(4).fill('factorial'),
      'main',
    ]);
    assert.equal(await set(await client().scopeReference('Locals', 2), 'n', '10'), '10');
    await client().breakAt(join(dirname(program('gcc -Og')), 'main.c'), 'sum += scale(seed');
    await client().move('continue');
    assert.equal(await result('sum'), String(4 * 10 * 2));
  });

  it('edits a register of interrupted code where the handler saved it', async () => {
    const elf = buildProgram(INTERRUPTED);
    await client().launch({ program: elf }, () =>
      client().breakAt(join(dirname(elf), 'main.c'), 'csrc mie'),
    );
    await client().stopped();
    assert.match(await result('$mcause.code'), /^7 \(.*timer.*\)$/i);
    assert.equal(await result('$a5', {}, 2), '41');
    assert.equal(await result('$a5 = 7', { context: 'repl' }, 2), '7');
    await client().request('continue', { threadId: 1 });
    assert.equal((await client().event('exited')).exitCode, 7);
  });

  it('says what is optimised out, and will not edit it', async () => {
    await stopAt('types.c', 'consume(moved.x)', 'gcc -O2');
    const locals = await client().scope('Locals');
    assert.deepEqual([locals.doubled.value, locals.negative.value], ['<optimized out>', '-5']);
    assert.deepEqual(locals.negative.presentationHint?.attributes, ['readOnly']);
    const reference = await client().scopeReference('Locals');
    await assert.rejects(set(reference, 'doubled', '1'), /optimized out/);
    await assert.rejects(set(reference, 'negative', '1'), /cannot be changed/);
    await assert.rejects(evaluate('doubled + 1'), /optimized out/);
  });

  it('reads and writes registers, CSRs and the fields of peripherals', async () => {
    await stopAt('types.c', '// types done');
    const repl = { context: 'repl' };
    assert.equal(await set(await client().scopeReference('Registers'), 't3', '-2'), '0xfffffffe');
    assert.deepEqual(
      [await result('$t3'), await result('$x28 == 0xfffffffe'), await result('$t3', {}, 1)],
      ['-2', '1', '<not saved>'],
    );
    assert.equal(await result('$mscratch = 0x55', repl), '0x00000055');
    await evaluate('$UART1.txctrl = 0x30000', repl);
    await evaluate('$UART1.txctrl.nstop = 1', repl);
    assert.equal(await result('*(unsigned *)0x10023008,x'), '0x30002');
    await assert.rejects(evaluate('$UART1.ip.txwm = 0', repl), /read-only/);
    await assert.rejects(evaluate('$mhartid = 1', repl), /cannot be changed/);
    await assert.rejects(evaluate('*(int *)0x10000 = 1', repl), /cannot be written/);
    await assert.rejects(evaluate('*(int *)0x70000000'), /no memory at 0x70000000/);
  });

  it('leaves other pending flags alone when it writes a part of a register', async () => {
    await stopAt('types.c', '// types done');
    for (const edit of ['input_en = 0x101', 'output_en = 0x101', 'output_val ^= 0x101']) {
      await evaluate(`$GPIO.${edit}`, { context: 'repl' });
    }
    await client().move('next');
    assert.equal(await result('$GPIO.rise_ip & 0x101,x'), '0x101');
    await evaluate('*(uint8_t *)&$GPIO.rise_ip = 1', { context: 'repl' });
    assert.equal(await result('$GPIO.rise_ip & 0x101,x'), '0x100');
  });

  it('recovers an argument from its caller, through two tail calls', async () => {
    await stopAt('main.c', '// landed', 'gcc -O2');
    assert.deepEqual((await client().frameNames()).slice(0, 4), ['landing', 'hop', 'skip', 'main']);
    const values = [
      await result('value', {}, 2),
      await result('value', {}, 1),
      await result('value'),
    ];
    assert.deepEqual(values, ['3', '6', '16']);
  });

  it('completes names, members and hardware', async () => {
    await stopAt('types.c', '// types done');
    const frameId = (await client().frames())[0].id;
    const labels = async (text: string, column = text.length + 1): Promise<string[]> => {
      const { targets } = await client().request('completions', { text, column, frameId });
      return targets.map(({ label }: DebugProtocol.CompletionItem) => label);
    };
    assert.deepEqual(await labels('1 + shad'), ['shade', 'shadows']);
    assert.deepEqual(await labels('seed + first.next->corners[0].'), ['x', 'y']);
    assert.deepEqual(await labels('(local.l) + 1', 9), ['label', 'low']);
    assert.deepEqual(await labels('$uar'), ['$UART0', '$UART1']);
    assert.deepEqual(await labels('$PRCI.pllcfg.plls'), ['pllsel']);
    assert.deepEqual(await labels('nothing.'), []);
  });

  it('evaluates globals while the board runs', async () => {
    await client().launch({ program: program('gcc -O0'), board: BOARD, speed: 'realtime' });
    const value = async (expression: string) =>
      (await client().request('evaluate', { expression })).result;
    while (!(await value('$pc')).includes('<_start+') || (await value('unnamed')) !== '78');
    assert.equal(await value('geometry::Shape::made'), '1');
    await assert.rejects(value('seed'), /no "seed" among the globals/);
  });
});

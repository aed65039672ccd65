import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import type { Machine } from '../../src/board/machine';
import { JitEngine } from '../../src/cpu/jit/jit-engine';
import { MILLISECOND, NANOSECOND, SECOND } from '../../src/sim/time';
import { COMMAND } from '../support/command';
import { examplePath, Rig } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { buildRandomProgram, runRandomProgram } from '../support/random-program';
import { buildTangledProgram } from '../support/tangled-program';

const SEEDS = Number(process.env.FE310_JIT_SEEDS ?? 16);
const board = 'hifive-inventor';

function stateOf(machine: Machine): Map<string, unknown> {
  return new Map([...machine.snapshot()].filter(([name]) => name !== 'flash array'));
}

function cacheOf({ hart: { engine } }: Machine) {
  assert.ok(engine instanceof JitEngine);
  return engine.cache;
}

describe('the JIT', () => {
  for (const seed of [1, 2]) {
    it(`gives every instruction the interpreter's result (seed ${seed})`, () => {
      const elf = buildRandomProgram({ seed, blocks: 60, rounds: 4 });
      const { checkpoints } = runRandomProgram(elf, { engine: 'interpreter' });
      assert.deepEqual(runRandomProgram(elf, { engine: 'jit', hot: 1 }).checkpoints, checkpoints);
    });
  }

  for (let seed = 0; seed < SEEDS; seed++) {
    const hasKnots = seed % 16 >= 12;
    const place = (['flash', 'dtim', 'itim'] as const)[hasKnots ? 0 : seed % 3];
    const isUser = seed % 4 === 3;
    const hot = [1, 4, 30, 200, 4][seed % 5];
    it(`leaves the interpreter's state after any slice (seed ${seed}, ${place}, hot after ${hot})`, () => {
      const elf = buildTangledProgram({ seed, place, isUser, hasKnots });
      const [reference, translated] = (['interpreter', 'jit'] as const).map(
        (engine) => new Rig(elf, { board, engine, hot }).machine,
      );
      const slices = fc.sample(fc.oneof(fc.bigInt(1n, 3000n), fc.bigInt(1n, 800_000n)), {
        seed,
        numRuns: 120,
      });
      let saved = translated.snapshot();
      slices.forEach((nanoseconds, index) => {
        const until = reference.time + nanoseconds * NANOSECOND;
        reference.run(until);
        if (index % 16 === 7) translated.restore(saved);
        while (translated.run(until, 50_000 + Number(nanoseconds)) === 'budget');
        assert.deepEqual(stateOf(translated), stateOf(reference), `slice ${index}`);
        if (index % 16 === 4) saved = translated.snapshot();
      });
      assert.ok(reference.hart.totals.traps > 10 && cacheOf(translated).size > 0);
    });
  }

  it('keeps the registers of a small loop that can also be entered in its middle', () => {
    const loop = `li t2, 2000; li %0, 0
      1: addi t2, t2, -1; beqz t2, 4f; andi t0, t2, 1; bnez t0, 3f
      2: addi %0, %0, 1; andi t1, %0, 3; beqz t1, 1b
      3: addi %0, %0, 3; andi t1, %0, 8; beqz t1, 2b; j 1b
      4:`.replaceAll('\n', ';');
    const elf = buildProgram(
      `int main(void) { int n; __asm__("${loop}" : "=r"(n) :: "t0", "t1", "t2"); return n; }`,
    );
    assert.equal(new Rig(elf).runToExit(), new Rig(elf, { engine: 'interpreter' }).runToExit());
  });

  it('recurses deeper than the host stack would allow', () => {
    const elf = buildProgram(
      `__attribute__((noinline)) int depth(int n) { return n ? depth(n - 1) + 1 : 0; }
       int main(void) {
         __asm__ volatile("li t1, 300000; 1: addi t1, t1, -1; beqz t1, 2f; jal 1b; unimp; 2:" ::: "t1", "ra");
         return depth(3000) + depth(3000) - 5958;
       }`,
      { ramSize: 0x10000 },
    );
    assert.equal(new Rig(elf).runToExit(), 42);
  });

  it('runs new code after flash has been written', () => {
    const elf = buildProgram(
      'int main(void) { for (;;) __asm__ volatile(".option norvc; addi s5, zero, 0x123; mul s6, s6, s6"); }',
    );
    const rig = new Rig(elf);
    rig.runFor(10n * MILLISECOND);
    const offset = Buffer.from(rig.machine.flash.array.bytes.subarray(0, 4096)).indexOf(
      '930a3012',
      0,
      'hex',
    );
    rig.machine.apply({
      kind: 'memory',
      address: 0x20000000 + offset + 3,
      bytes: Uint8Array.of(0x45),
    });
    rig.runFor(MILLISECOND);
    assert.equal(rig.machine.hart.x[21], 0x453);
  });

  it('keeps its translations through a restore', () => {
    const rig = new Rig(buildProgram('volatile int n; int main(void) { for (;;) n = n * 3 + 1; }'));
    rig.runFor(10n * MILLISECOND);
    const { size } = cacheOf(rig.machine);
    rig.machine.restore(rig.machine.snapshot());
    rig.runFor(10n * MILLISECOND);
    assert.deepEqual([size > 0, cacheOf(rig.machine).size], [true, size]);
  });

  for (const [name, loop] of Object.entries({
    'a flag in RAM': 'static volatile int flag; while (!flag);',
    mcycle:
      'unsigned now; do __asm__ volatile("csrr %0, mcycle" : "=r"(now)); while (now < 4000000000u);',
    'a status bit': 'while (*(volatile int *)0x10013004 < 0);',
    'a counter': 'for (volatile unsigned n = 0; n < 4000000000u; n++);',
  })) {
    it(`skips a loop that waits on ${name}`, () => {
      const { machine } = new Rig(buildProgram(`int main(void) { ${loop} }`));
      // The budget is that of the cycles, with next to none for slow-path steps.
      assert.equal(machine.run(20n * SECOND, 20 * 13.8e6 * 1.01), 'time');
      const engine = machine.hart.engine as JitEngine;
      assert.ok(engine.skippedInstructions > 0.99 * machine.hart.totals.instructions);
    });
  }

  for (const level of ['-O0', '-O2']) {
    it(`skips to the very turn in which mtime carries, or passes a mark, at ${level}`, () => {
      const elf = buildProgram(
        `#include <stdint.h>
         #define MTIME ((volatile uint32_t *)0x0200bff8)
         volatile union { uint32_t word; uint8_t bytes[4]; } seen;
         int main(void) {
           MTIME[0] = -40;
           while (MTIME[1] == 0);
           for (uint32_t now = 0; now < 40;) now = MTIME[0];
           for (uint32_t old = 0, older = 0, now; older < 80; older = old, old = now) now = MTIME[0];
           for (uint32_t word = 0; word < 120 << 8; seen.bytes[1] = MTIME[0])
             seen.bytes[0] = 0, word = seen.word;
           for (uint32_t old = 0; old < 160; seen.word = MTIME[0]) old = seen.word & 0xff;
         }`,
        { flags: [level] },
      );
      const [reference, skipping] = (['interpreter', 'jit'] as const).map((engine) => {
        const rig = new Rig(elf, { engine, hot: 1 });
        rig.runToExit();
        return rig.machine;
      });
      assert.deepEqual(stateOf(skipping), stateOf(reference));
      const { skippedInstructions } = skipping.hart.engine as JitEngine;
      assert.ok(skippedInstructions > skipping.hart.totals.instructions / 2);
    });
  }

  it('gives way to the interpreter without WebAssembly, and says so', () => {
    const args = ['--jitless', COMMAND, 'run', examplePath('timer-tick'), '--expect', 'tick 1'];
    const { status, stderr } = spawnSync(process.execPath, args, { input: '', encoding: 'utf8' });
    assert.equal(status, 0);
    assert.match(stderr, /WebAssembly cannot be compiled here/);
  });
});

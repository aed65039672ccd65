import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { callStack, type Target } from '../../src/debugger/call-stack';
import { CodeReader } from '../../src/debugger/code-reader';
import { DebugInfo } from '../../src/firmware/debug-info';
import { ElfFile } from '../../src/firmware/elf';
import { StackSampler } from '../../src/inspect/profile/stack-sampler';
import { SECOND } from '../../src/sim/time';
import { Rig } from '../support/machine';
import { buildProgram } from '../support/picolibc';

const PROGRAM = `
#include <stdio.h>
#define MSIP (*(volatile unsigned *)0x02000000)
#define APART __attribute__((noinline))
volatile int sink;
static inline __attribute__((always_inline)) void inlined(int n) { sink += n; sink ^= 5; }
APART void shared(int n) { while (n--) inlined(n); }
APART void tail(int n) { sink++; shared(n); }
APART int deep(int n) { if (n == 0) { tail(2); return 0; } sink = deep(n - 1); return sink + 1; }
APART void sized(int n) { volatile char room[16 * n + 1]; room[0] = 1; shared(2); sink = room[0]; }
__attribute__((interrupt, aligned(4))) void handler(void) { MSIP = 0; shared(3); sink++; }
int main(void) {
  char text[16];
  __asm__ volatile("csrw mtvec, %0; csrw mie, %1; csrsi mstatus, 8" :: "r"(handler), "r"(8));
  for (int n = 0;; n++) {
    deep(n % 5);
    sized(n % 3);
    MSIP = 1;
    if (n % 4 == 0) snprintf(text, sizeof text, "%d", n);
  }
}`;

function start(program: string, flags: string[]): Target {
  const elf = buildProgram(program, { flags });
  const { machine } = new Rig(elf);
  const info = new DebugInfo([new ElfFile(readFileSync(elf), elf)]);
  return { machine, info, code: new CodeReader(machine.chip.bus) };
}

function unwound(target: Target): string[] {
  const rows = [];
  for (const frame of callStack(target)) {
    if (frame.kind === 'trap') return [...rows, 'trap'];
    rows.push(`${frame.name}:${frame.place?.line}`);
  }
  return [...rows, 'root'];
}

describe("The profiler's stack sampler", () => {
  for (const flags of [['-O0'], ['-O2'], ['-Os', '-msave-restore'], ['-O2', '-g0']]) {
    it(`remembers just what the debugger unwinds, at ${flags.join(' ')}`, () => {
      const target = start(PROGRAM, flags);
      const sampler = new StackSampler(target);
      const ends = new Set<string>();
      for (let sample = 0; sample < 800; sample++) {
        target.machine.run(SECOND, 1 + (sample % 23));
        const { calls, end } = sampler.sample();
        const rows = calls.map(({ name, place }) => `${name}:${place?.line}`);
        assert.deepEqual([...rows, end], unwound(target));
        ends.add(end);
      }
      assert.deepEqual([...ends].sort(), ['root', 'trap']);
    });
  }

  it('keeps the innermost calls of a deep stack', () => {
    const target = start(
      'int down(int n) { while (!n); return down(n - 1) + 1; } int main(void) { return down(200); }',
      ['-O0'],
    );
    const sampler = new StackSampler(target);
    target.machine.run(SECOND / 100n);
    for (const { calls, end } of [sampler.sample(), sampler.sample()])
      assert.deepEqual([calls.length, calls[127].name, end], [128, 'down', 'deeper']);
  });
});

import assert from 'node:assert/strict';
import { dirname } from 'node:path';
import { type EngineName, ENGINES } from '../../src/cpu/engine';
import { Workbench } from '../../src/host/workbench';
import { SECOND } from '../../src/sim/time';
import { examplePath, Rig } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { platform } from '../support/platform';
import { buildWithDrivers } from './firmware';

/** Runs the last file to its exit, and returns the lines of its reports without their messages. */
function reportsOf(...loadFiles: string[]): string[] {
  return reportsUntil('exited', loadFiles);
}

function reportsUntil(end: string, loadFiles: string[], engine?: EngineName): string[] {
  const workbench = new Workbench(platform, {
    cwd: dirname(loadFiles[loadFiles.length - 1]),
    loadFiles,
    engine,
  });
  const reports: string[] = [];
  workbench.checks.reporter.onReport = (diagnostic) =>
    reports.push(...workbench.describe(diagnostic).split('\n'));
  assert.equal(workbench.machine.run(SECOND), end);
  return reports.map((line) => line.replace(/warning: .* \[/, '['));
}

const DIVE = `int dive(int n) { volatile char room[240]; room[0] = n; return n ? dive(n - 1) + room[0] : 0; }`;

describe("a diagnostic's place", () => {
  it('is told of once for each code, and lasting misuse once in all', () => {
    const { machine, diagnostics } = new Rig(undefined);
    for (const pc of [2, 2, 4]) {
      machine.hart.pc = pc;
      machine.simulation.diagnostics.report('fifo-overrun', () => '');
      machine.simulation.diagnostics.reportLasting('otp-misuse', () => '');
    }
    assert.deepEqual(
      diagnostics.map(({ code, pc }) => `${code} ${pc}`),
      ['fifo-overrun 2', 'otp-misuse 2', 'fifo-overrun 4'],
    );
  });

  it('is a line, however many instructions it has, with the calls through helpers', () => {
    const program = buildProgram(
      `volatile int *volatile pointer;
      void inner(void) { pointer[0] = 1, pointer[1] = 2; }
      void outer(void) { inner(); }
      int main(void) { outer(); }`,
      { flags: ['-O0'] },
    );
    assert.deepEqual(reportsOf(program), [
      'main.c:2: [null-access]',
      'main.c:3: note: in inner, called from here',
      'main.c:4: note: in outer, called from here',
    ]);
  });
});

describe('stack-overflow', () => {
  it("leaves alone a task's stack that is the last variable, whatever lies above it", () => {
    const loadFiles = [examplePath('user-mode')];
    const { machine, checks } = new Workbench(platform, { cwd: '.', loadFiles, garbage: 1 });
    const codes: string[] = [];
    checks.reporter.onReport = ({ code }) => codes.push(code);
    machine.run(SECOND / 10n);
    assert.deepEqual(codes, []);
  });

  it("lets the stack use the heap's room until it meets the heap itself", () => {
    const withHeap = (bytes: number) =>
      buildProgram(`#include <stdlib.h>
        ${DIVE}
        void *volatile kept;
        int main(void) { kept = malloc(${bytes}); dive(20); }`);
    assert.deepEqual(reportsOf(withHeap(100)), []);
    assert.deepEqual(reportsOf(withHeap(12_000)), [
      'main.c:2: [stack-overflow]',
      'main.c:2: note: in dive, called from here',
      'main.c:4: note: in dive, called from here',
    ]);
  });

  for (const level of ['-O0', '-O2']) {
    it(`sees Clang's variable-length array at ${level}, but not a move to a task's stack`, () => {
      const withArray = (bytes: number) =>
        buildWithDrivers(
          `char task[256];
          __attribute__((noinline)) void fill(int n) {
            volatile char room[n];
            room[n - 1] = 1; }
          int main(void) {
            __asm__ volatile("mv t0, sp; sub t1, %0, %1; mv sp, t1; mv sp, t0" :: "r"(task + 256), "r"(64) : "t0", "t1");
            for (sink = 1; sink < ${bytes}; sink += 10) fill(sink);
            SPIN(); }`,
          [level],
          'clang',
        );
      const [fits, overflows] = [9000, 16_200].map(withArray);
      for (const engine of ENGINES) {
        assert.deepEqual(reportsUntil('time', [fits], engine), []);
        assert.deepEqual(reportsUntil('time', [overflows], engine), [
          'main.c:4: [stack-overflow]',
          'main.c:8: note: in fill, called from here',
        ]);
      }
    });
  }

  it("does not hold a boot loader to the application's limit", () => {
    const loader = buildProgram(
      `${DIVE} int main(void) { dive(20); ((void (*)(void))0x20010000)(); }`,
    );
    const application = buildProgram('volatile char big[13000]; int main(void) { big[0] = 1; }', {
      flashStart: 0x20010000,
    });
    assert.deepEqual(reportsOf(loader, application), []);
  });
});

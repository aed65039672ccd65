import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Debugger } from '../../src/debugger/debugger';
import type { Journey } from '../../src/debugger/replay';
import type { Arrival } from '../../src/debugger/time-travel';
import { DebugInfo } from '../../src/firmware/debug-info';
import { ElfFile } from '../../src/firmware/elf';
import { Rig } from '../support/machine';
import { buildProgram } from '../support/picolibc';

const PROGRAM = `
volatile int sink;
void spin(void) { for (int i = 0; i < 20000; i++) sink = i; }
void middle(void) { sink = 0; }
void last(void) { sink = 0; }
int main(void) {
  spin();
  middle();
  spin();
  last();
  for (;;);
}`;

/** A debugger that works only when it is told to, a slice at a time. */
class Bench {
  readonly target: Debugger;
  private pending: (() => void) | undefined;

  constructor(elf: string) {
    let now = 0;
    const clock = {
      now: () => (now += 5),
      after: (_: number, callback: () => void) => {
        this.pending = callback;
        return () => (this.pending = undefined);
      },
    };
    const info = new DebugInfo([new ElfFile(readFileSync(elf), elf)]);
    const ignore = (): void => undefined;
    const listener = { onStop: ignore, onStuck: ignore, onProgress: ignore };
    const { machine } = new Rig(elf, { board: 'hifive-inventor' });
    this.target = new Debugger(machine, info, clock, Infinity, listener);
    this.breakAt('middle', 'last');
  }

  get steps(): number {
    return this.target.machine.hart.steps;
  }

  /** Returns whether it is still running. */
  work(slices = Infinity): boolean {
    for (let slice = 0; slice < slices && this.target.isRunning; slice++) this.pending?.();
    return this.target.isRunning;
  }

  /** Returns the hart's steps at the stop. */
  continue(): number {
    this.target.continue();
    this.work();
    return this.steps;
  }

  private breakAt(...names: string[]): void {
    const { info, breakpoints } = this.target;
    const addresses = names.flatMap((name) => info.functionSites(name));
    breakpoints.setCode('functions', [{ id: 1, reason: 'function breakpoint', addresses }]);
  }
}

describe('a journey that is cut short', () => {
  let elf: string;
  before(() => (elf = buildProgram(PROGRAM, { flags: ['-O0'] })));

  /** Sets off from `last` again and again, and calls `cut` a little later on the way each time. */
  function atEachSlice(
    journey: (target: Debugger) => Journey<Arrival>,
    cut: (bench: Bench, steps: { middle: number; last: number }) => void,
  ): void {
    let slices = 1;
    for (; ; slices++) {
      const bench = new Bench(elf);
      const steps = { middle: bench.continue(), last: bench.continue() };
      bench.target.travel(journey(bench.target));
      if (!bench.work(slices)) break;
      cut(bench, steps);
    }
    assert.ok(slices > 3);
  }

  it('leaves Reverse Continue where it has passed no breakpoint', () => {
    let furthest = 0;
    atEachSlice(
      ({ timeTravel }) => timeTravel.backToBreakpoint(),
      (bench, { middle, last }) => {
        bench.target.pause();
        assert.ok(bench.steps > middle, `${bench.steps} is not after ${middle}`);
        furthest = Math.max(furthest, last - bench.steps);
      },
    );
    assert.ok(furthest > 0);
  });

  it('leaves a step back where it set off', () => {
    atEachSlice(
      ({ timeTravel }) => timeTravel.backLine(0, false),
      (bench, { last }) => {
        bench.target.pause();
        assert.equal(bench.steps, last);
      },
    );
  });

  it('by a run forwards gives the breakpoints back, and loses no input', () => {
    const bench = new Bench(elf);
    const { target } = bench;
    bench.continue();
    target.travel(target.timeTravel.backToBreakpoint());
    bench.work(1);
    target.apply({ kind: 'pin', pin: 4, drive: 'high' });
    target.continue();
    assert.equal(bench.work(1000), false);
    assert.equal(target.info.symbolAt(target.machine.hart.pc)?.name, 'last');
    assert.equal(target.machine.probes[4], 'high');
  });
});

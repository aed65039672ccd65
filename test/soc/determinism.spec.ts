import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { BoardSpec } from '../../src/board/boards';
import type { Machine } from '../../src/board/machine';
import type { Timing } from '../../src/cpu/hart';
import { MICROSECOND, MILLISECOND, type Time } from '../../src/sim/time';
import { AON, Bench, FLASH, KEY, wire } from '../support/registers';
import { startTest } from './self-check';

const BOARD: Partial<BoardSpec> = {
  parts: [wire(18, 23), wire(3, 4), wire(19, 0), { type: 'eeprom', id: 'eeprom', size: 256 }],
};

function lookAtEverything({ chip }: Machine): unknown[] {
  return [
    ...chip.peripherals.map(({ registers }) => registers.map((register) => register.peek())),
    chip.gpio.nets.map((net) => net.level),
    chip.bus.peekWord(FLASH + 0x70000),
  ];
}

function watchEveryNet({ chip }: Machine): void {
  for (const net of chip.gpio.nets) net.watch(() => undefined);
}

/** Watching a net adds events for its edges, so `withEvents` is for machines watched alike. */
function stateOf(machine: Machine, withEvents = true) {
  const snapshot = new Map(machine.snapshot());
  if (!withEvents) snapshot.delete('scheduler');
  return { snapshot, time: machine.time, seen: lookAtEverything(machine) };
}

function assertSame(actual: ReturnType<typeof stateOf>, expected: typeof actual): void {
  assert.equal(actual.time, expected.time);
  assert.deepEqual(actual.seen, expected.seen);
  for (const [name, state] of expected.snapshot) {
    assert.deepEqual({ [name]: actual.snapshot.get(name) }, { [name]: state });
  }
}

function runTo(machine: Machine, until: Time, budget = Infinity): void {
  while (machine.run(until, budget) !== 'time');
}

for (const timing of ['fast', 'pipeline'] satisfies Timing[]) {
  describe(`a chip with every block at work, with ${timing} timing`, () => {
    /** Long enough to sleep, wake and get busy again. */
    const END = (timing === 'fast' ? 3n : 14n) * MILLISECOND;
    const moment = fc.bigInt({ min: 0n, max: END });
    let expected: ReturnType<typeof stateOf>;

    function start(): Machine {
      const { machine } = startTest('busy.c', 0, { board: BOARD, timing });
      machine.apply({ kind: 'console', uart: 0, bytes: new Uint8Array(400).map((_, n) => 7 * n) });
      return machine;
    }

    before(() => {
      const machine = start();
      runTo(machine, END);
      expected = stateOf(machine);
    });

    it('has served each interrupt, programmed the flash and slept', () => {
      const machine = start();
      runTo(machine, END);
      const backup = (n: number) => machine.chip.bus.peekWord(AON + 0x80 + 4 * n) ?? 0;
      for (let n = 0; n < 8; n++) assert.notEqual(backup(n), 0, `backup ${n}`);
      assert.equal(machine.chip.bus.peekWord(AON + 0x144), 1);
      assert.equal(machine.flash.array.bytes[0x70001], 0x5a);
    });

    it('is not changed by a look at every register and net between all instructions', () => {
      const machine = start();
      watchEveryNet(machine);
      for (let steps = -1; machine.time < END; machine.run(END, 1)) {
        if (steps !== machine.hart.steps) lookAtEverything(machine);
        steps = machine.hart.steps;
      }
      const actual = stateOf(machine, false);
      assertSame(expected, actual);
    });

    it('ends in the same state however the run is sliced', () => {
      const machine = start();
      const first = machine.snapshot();
      const slices = fc.array(fc.noBias(moment), { maxLength: 60, size: 'max' });
      const property = fc.property(slices, fc.integer({ min: 1, max: 5000 }), (ends, budget) => {
        machine.restore(first);
        for (const until of [...ends.sort((a, b) => Number(a - b)), END]) {
          runTo(machine, until, budget);
        }
        assertSame(stateOf(machine), expected);
      });
      fc.assert(property, { seed: 1, numRuns: 8 });
    });

    it('replays from a snapshot, on this machine or another', () => {
      const [machine, other] = [start(), start()];
      const states = Array.from({ length: 40 }, (_, n) => {
        runTo(machine, (END * BigInt(n + 1)) / 40n);
        return stateOf(machine);
      });
      assertSame(stateOf(machine), expected);
      for (let n = states.length - 2; n >= 0; n--) {
        const replayer = n % 2 ? machine : other;
        replayer.restore(states[n].snapshot);
        assertSame(stateOf(replayer), states[n]);
        runTo(replayer, (END * BigInt(n + 2)) / 40n);
        assertSame(stateOf(replayer), states[n + 1]);
      }
    });
  });
}

describe('random bus traffic', () => {
  type Step = { address: number; size: number; value?: number; wait: number; upset: number };

  /** Half of the runs dwell on a few blocks, which takes those into their deeper states. */
  function traffic({ chip }: Bench): fc.Arbitrary<Step[]> {
    const blocks = chip.peripherals.map(({ base, registers }) =>
      registers.map(({ spec }) => base + spec.offset),
    );
    const memories = [0x3000, 0x20000, 0x08000000, 0x08002000, FLASH, FLASH + 4, 0x3ffffffc];
    const flashOpcodes = [0x01, 0x02, 0x03, 0x05, 0x06, 0x20, 0xab, 0xb9, 0xeb];
    const value = fc.oneof(
      fc.nat(3),
      fc.nat(255),
      fc.noBias(fc.integer()),
      fc.constantFrom(-1, 0x1000, 0x1200, 0x80000, 0x30007, 0x90, 0xc0, ...flashOpcodes),
    );
    const chosen = fc.oneof(
      fc.constant(blocks),
      fc.subarray(blocks, { minLength: 1, maxLength: 3 }),
    );
    return chosen.chain((some) => {
      const step = fc.record({
        address: fc.noBias(fc.constantFrom(...some.flat(), ...memories)),
        size: fc.noBias(fc.constantFrom(4, 4, 4, 4, 2, 1)),
        value: fc.option(value, { nil: undefined }),
        wait: fc.oneof(fc.constant(0), fc.nat(10), fc.nat(200)),
        upset: fc.noBias(fc.nat(400)),
      });
      return fc.array(step, { minLength: 100, maxLength: 200 });
    });
  }

  function prepare(): Bench {
    const bench = new Bench(BOARD);
    bench.route(0, 2, 3, 4, 5, 12, 13, 16, 17, 18, 23);
    bench.route(1, 1, 10, 11, 19, 20);
    for (const offset of [0, 4]) bench.write(0x10016000 + offset, 0);
    return bench;
  }

  function play(bench: Bench, steps: Step[], afterEach?: () => void): number[] {
    return steps.map(({ address, size, value, wait, upset }) => {
      const { machine } = bench;
      const before = machine.time;
      const at = address + size * (upset % (4 / size));
      const isReadOnly = address >= FLASH || address === 0x20000;
      let result = 0;
      if (upset === 0) machine.apply({ kind: 'reset' });
      if (upset === 1) machine.apply({ kind: 'power-cycle' });
      if (upset >= 2 && upset < 34)
        machine.apply({ kind: 'pin', pin: upset - 2, drive: wait % 2 ? 'low' : 'none' });
      if (address >>> 12 === AON >>> 12)
        for (const key of [0x1c, 0x14c]) bench.write(AON + key, KEY);
      if (value === undefined || isReadOnly) result = bench.read(at, size);
      else bench.write(at, value, size);
      bench.pass((BigInt(wait) * MICROSECOND) / 16n);
      assert.ok(machine.time >= before, 'Time ran backwards');
      afterEach?.();
      return result;
    });
  }

  it('never throws, and gives the same results watched, peeked at or replayed', () => {
    const [plain, watched] = [prepare(), prepare()];
    watchEveryNet(watched.machine);
    const first = plain.machine.snapshot();
    const property = fc.property(traffic(plain), (steps) => {
      const [early, late] = [steps.slice(0, 80), steps.slice(80)];
      for (const { machine } of [plain, watched]) machine.restore(first);
      const earlyReads = play(plain, early);
      const middle = plain.machine.snapshot();
      const lateReads = play(plain, late);
      const end = stateOf(plain.machine);

      const reads = play(watched, steps, () => lookAtEverything(watched.machine));
      assert.deepEqual(reads, [...earlyReads, ...lateReads]);
      assertSame(end, stateOf(watched.machine, false));

      plain.machine.restore(middle);
      assert.deepEqual(play(plain, late), lateReads);
      assertSame(stateOf(plain.machine), end);
    });
    fc.assert(property, { seed: 1, numRuns: 120, endOnFailure: true });
  });
});

import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { Input } from '../../src/board/inputs';
import type { Machine } from '../../src/board/machine';
import { Breakpoints } from '../../src/debugger/breakpoints';
import { CodeReader } from '../../src/debugger/code-reader';
import { History } from '../../src/debugger/history';
import { TimeTravel } from '../../src/debugger/time-travel';
import { DebugInfo } from '../../src/firmware/debug-info';
import { MICROSECOND, MILLISECOND, type Time } from '../../src/sim/time';
import { examplePath, Rig } from '../support/machine';
import { buildTangledProgram } from '../support/tangled-program';

const board = 'hifive-inventor';

/** Every run seems to take the host three milliseconds. */
function historyOf(machine: Machine, mostBytes: number): History {
  let now = 0;
  return new History(machine, { now: () => (now += 3), after: () => assert.fail() }, mostBytes);
}

function stateOf(machine: Machine) {
  return new Map([...machine.snapshot()].filter(([name]) => name !== 'flash array'));
}

const INPUT: fc.Arbitrary<Input> = fc.oneof(
  fc
    .uint8Array({ minLength: 1, maxLength: 3 })
    .map((bytes): Input => ({ kind: 'console', uart: 0, bytes })),
  fc.constantFrom('low', 'high', 'none').map((drive): Input => ({ kind: 'pin', pin: 4, drive })),
  fc.nat().map((value): Input => ({ kind: 'register', number: 15, value })),
  fc.constant<Input>({ kind: 'reset' }),
);

const MOVE = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      forward: fc.oneof(fc.integer({ min: 1, max: 50 }), fc.integer({ min: 1, max: 12_000 })),
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({
      back: fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 50_000 })),
    }),
  },
  { weight: 2, arbitrary: fc.record({ input: INPUT }) },
);

describe('history', () => {
  for (const [name, build] of Object.entries({
    'tangled code': () => buildTangledProgram({ seed: 5, place: 'flash', isUser: false }),
    'an echo that sleeps': () => examplePath('uart-echo'),
  })) {
    it(`reaches the state of a straight run after any mix of moves and inputs, in ${name}`, () => {
      const elf = build();
      const property = fc.property(fc.array(MOVE, { minLength: 12, maxLength: 20 }), (moves) => {
        const { machine } = new Rig(elf, { board });
        const history = historyOf(machine, 2 ** 28);
        const target = { machine, info: new DebugInfo([]), code: new CodeReader(machine.chip.bus) };
        const travel = new TimeTravel(target, history, new Breakpoints());
        let script: { time: Time; input: Input }[] = [];
        for (const move of moves) {
          if ('forward' in move) {
            const until = machine.time + BigInt(move.forward) * MICROSECOND;
            while (history.run(until, 100_000) !== 'time');
          } else if ('back' in move) {
            const steps = Math.max(0, machine.hart.steps - move.back);
            Array.from(travel.toStep(steps));
            assert.equal(machine.hart.steps, steps);
          } else {
            script = [
              ...script.filter(({ time }) => time <= machine.time),
              { time: machine.time, input: move.input },
            ];
            machine.apply(move.input);
          }
        }

        const straight = new Rig(elf, { board, engine: 'interpreter' });
        for (const { time, input } of script.filter((each) => each.time <= machine.time)) {
          straight.runFor(time - straight.machine.time);
          straight.machine.apply(input);
        }
        straight.runFor(machine.time - straight.machine.time);
        assert.deepEqual(stateOf(machine), stateOf(straight.machine));
      });
      fc.assert(property, { seed: 7, numRuns: 10, endOnFailure: true });
    });
  }

  it('lets none of the past go for a look at it, though it is full', () => {
    const { machine } = new Rig(examplePath('timer-tick'), { board });
    const mostBytes = 2 ** 19;
    const history = historyOf(machine, mostBytes);
    for (let slice = 0; slice < 2000; slice++) history.run(machine.time + MILLISECOND, Infinity);
    const [{ oldest }, end] = [history, machine.time];
    history.restore(oldest);
    for (const gap = (end - oldest.time) / 100n; machine.time + 2n * gap < end;) {
      while (history.run(machine.time + gap, Infinity) !== 'time');
      history.checkpoint();
      assert.ok(history.bytes <= mostBytes);
    }
    assert.equal(history.oldest.time, oldest.time);
  });

  it('thins out with age and stays under its cap, keeping the start for as long as it can', () => {
    for (const [mostBytes, keepsStart] of [
      [2 ** 23, true],
      [2 ** 19, false],
    ] as const) {
      const { machine } = new Rig(examplePath('timer-tick'), { board });
      const history = historyOf(machine, mostBytes);
      for (let slice = 0; slice < 2000; slice++) {
        history.run(machine.time + MILLISECOND, Infinity);
        assert.ok(history.bytes <= mostBytes);
      }
      assert.equal(history.oldest.time === 0n, keepsStart);
      assert.ok((history.latest(() => true)?.time ?? 0n) > machine.time - 10n * MILLISECOND);
    }
  });
});

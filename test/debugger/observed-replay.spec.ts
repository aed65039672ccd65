import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import type { Machine } from '../../src/board/machine';
import type { MachineObserver } from '../../src/board/observer';
import { Checks } from '../../src/checks/checks';
import { CodeReader } from '../../src/debugger/code-reader';
import { History } from '../../src/debugger/history';
import { Replay } from '../../src/debugger/replay';
import { DebugInfo } from '../../src/firmware/debug-info';
import { ElfFile } from '../../src/firmware/elf';
import { CoverageMeter } from '../../src/inspect/coverage/coverage';
import { InterruptLog } from '../../src/inspect/interrupts/interrupt-log';
import { Profiler } from '../../src/inspect/profile/profile';
import { TransferLog } from '../../src/inspect/waveforms/transfer-log';
import { MILLISECOND, type Time } from '../../src/sim/time';
import { stage, steps } from '../scenario/play';
import { examplePath, Rig } from '../support/machine';
import { buildProgram } from '../support/picolibc';

const [FROM, TO, PRESENT] = [12n, 38n, 50n].map((ms) => ms * MILLISECOND);

function historyOf(machine: Machine): History {
  let now = 0;
  return new History(machine, { now: () => (now += 3), after: () => assert.fail() }, 2 ** 28);
}

function runTo(history: History, time: Time): void {
  while (history.run(time, 20_000) !== 'time');
}

/** Coverage, the profiler and two recorders, and all that they have found. */
function instrumentsFor(machine: Machine, file: string) {
  const elf = new ElfFile(readFileSync(file), file);
  const info = new DebugInfo([elf]);
  const coverage = new CoverageMeter(info, [{ elf }]);
  const profiler = new Profiler({ machine, info, code: new CodeReader(machine.chip.bus) });
  const [traps, transfers] = [new InterruptLog(machine), new TransferLog(machine)];
  return {
    observers: [coverage.observer, profiler, traps, transfers] as MachineObserver[],
    findings: () => ({
      coverage: coverage.files((path) => path),
      profile: profiler.profile((path) => path),
      traps: traps.recent(100),
      transfers: transfers.page({}).rows,
    }),
  };
}

describe('a replay with observers', () => {
  const echo = examplePath('uart-echo');
  const typing = (history: History, from: number, to: number) => {
    for (let ms = from; ms < to; ms += 5) {
      runTo(history, BigInt(ms) * MILLISECOND);
      history.machine.apply({ kind: 'console', uart: 0, bytes: Uint8Array.of(65 + ms) });
    }
  };
  const boards: Record<string, () => { machine: Machine; type: typeof typing }> = {
    "the user's inputs": () => ({ machine: new Rig(echo).machine, type: typing }),
    "a scenario's": () => {
      const script = ['a', 'b', 'c', 'd', 'e'].flatMap((key) => ['wait: 7ms', `send: ${key}`]);
      const { machine } = stage(echo, steps(...script, 'wait: 1s'));
      return { machine, type: () => undefined };
    },
  };

  for (const [inputs, make] of Object.entries(boards)) {
    it(`finds what they would have found at the time, with ${inputs}`, () => {
      const watched = make();
      const live = historyOf(watched.machine);
      watched.type(live, 5, 12);
      runTo(live, FROM);
      const expected = instrumentsFor(watched.machine, echo);
      watched.machine.observers.add(...expected.observers);
      watched.type(live, 15, 38);
      runTo(live, TO);
      assert.ok(expected.findings().traps.length >= 3);

      const { machine, type } = make();
      const history = historyOf(machine);
      type(history, 5, 50);
      runTo(history, PRESENT);
      const present = machine.snapshot();
      // A second time shows that the first left nothing behind.
      for (let time = 0; time < 2; time++) {
        let found: typeof expected | undefined;
        const attach = (fork: Machine) => (found = instrumentsFor(fork, echo)).observers;
        Array.from(new Replay(history).observe(FROM, TO, attach));
        assert.deepEqual(found?.findings(), expected.findings());
      }
      assert.deepEqual(machine.snapshot(), present);
    });
  }

  it('lets the checks look at one stretch, and the live ones hear nothing again', () => {
    const elf = buildProgram(`#define MTIME (*(volatile unsigned *)0x0200bff8)
      int main(void) {
        for (int n = 1; n <= 3; n++) {
          while (MTIME < n * 32768 / 50 - 200);
          if (n == 2) *(volatile int *)8; else *(volatile int *)(0x10013100 + 4 * n) = 1;
        }
        for (;;);
      }`);
    const rig = new Rig(elf);
    const history = historyOf(rig.machine);
    runTo(history, 80n * MILLISECOND);
    const live = [...rig.codes];
    const codes: string[] = [];
    const journey = new Replay(history).observe(25n * MILLISECOND, 45n * MILLISECOND, (machine) => {
      const checks = new Checks({ machine, info: new DebugInfo([]), programs: [] });
      checks.reporter.onReport = ({ code }) => codes.push(code);
      return checks.observers;
    });
    Array.from(journey);
    assert.deepEqual(live.slice(0, 2), ['reserved-register', 'null-access']);
    assert.deepEqual([codes, rig.codes], [['null-access'], live]);
  });
});

import assert from 'node:assert/strict';
import { MILLISECOND, SECOND } from '../../src/sim/time';
import { AON, bareBoard, Bench, CLINT, DTIM, GPIO, KEY, PRCI } from '../support/registers';
import { Rig } from '../support/machine';

const [ALWAYS, IP] = [1 << 12, 1 << 28];
const [WDOGCFG, WDOGCMP, RTCCFG, RTCCMP] = [0x00, 0x20, 0x40, 0x60];
const [WAKE_PROGRAM, SLEEP_PROGRAM, PMUIE, PMUCAUSE, PMUSLEEP] = [
  0x100, 0x120, 0x140, 0x144, 0x148,
];

const isHeld = (bench: Bench) => bench.machine.hart.activity === 'in-reset';

function ticksUntil(bench: Bench, condition: () => boolean): number {
  let ticks = 0;
  for (; !condition(); ticks++) {
    assert.ok(ticks < 5000, 'It never happened');
    bench.passTicks(1);
  }
  return ticks;
}

/** A bench whose first wake program has ended. */
function awake(...changes: ConstructorParameters<typeof Bench>): Bench {
  const bench = new Bench(...changes);
  bench.passTicks(10);
  return bench;
}

function sleep(bench: Bench, pmuie: number): void {
  bench.writeAon(PMUIE, pmuie);
  bench.writeAon(PMUSLEEP, 0);
  bench.passTicks(20);
}

describe('the boot path', () => {
  const paths = {
    g003: [0x20000, 0x21ff4, 0x21ff8, 0x21ffc, 0x20000000],
    g002: [0x10000, 0x10004, 0x20000, 0x21ff4, 0x21ff8, 0x21ffc, 0x20000000],
  };
  for (const chip of ['g003', 'g002'] as const) {
    it(`leads the ${chip} from the reset ROM through the OTP to the flash`, () => {
      const { machine } = new Rig(undefined, { board: bareBoard({ chip }) });
      const path = [machine.hart.pc];
      while (path.length < 20 && machine.hart.pc !== 0x20000000) {
        machine.run(machine.time + 1n);
        path.push(machine.hart.pc);
      }
      assert.deepEqual(path, [0x1004, 0x1008, 0x100c, 0x1010, 0x1014, 0x1018, ...paths[chip]]);
    });
  }
});

describe('resets', () => {
  const resets = {
    'power-on': (bench: Bench) => bench.machine.apply({ kind: 'power-cycle' }),
    pin: (bench: Bench) => [true, false].forEach((down) => bench.press('reset', down)),
    watchdog: (bench: Bench) => {
      bench.writeAon(0x08, 0x7fff0);
      bench.writeAon(WDOGCFG, 0x103);
    },
    debugger: (bench: Bench) => bench.machine.apply({ kind: 'reset' }),
    wake: (bench: Bench) => {
      sleep(bench, 4);
      bench.press('wake', true);
    },
  };
  const [RING, ONES] = [0xc0100004, 0xffffffff];
  // prettier-ignore
  const table: [name: string, address: number, written: number, ...after: number[]][] = [
    //                                      power-on  pin      watchdog  debugger  wake
    ['backup',    AON + 0xbc,     7,        0,        7,       7,        7,        7],
    ['rtccfg',    AON + RTCCFG,   0x1005,   0,        5,       5,        5,        0x1005],
    ['rtccounthi', AON + 0x4c,    1,        0,        1,       1,        1,        1],
    ['rtccmp0',   AON + RTCCMP,   2 ** 31,  ONES,     2 ** 31, 2 ** 31,  2 ** 31,  2 ** 31],
    ['wdogcmp0',  AON + WDOGCMP,  0x4000,   0xffff,   0x4000,  0x4000,   0x4000,   0x4000],
    ['wdogcfg',   AON + WDOGCFG,  0x3303,   0,        0x203,   IP | 3,   0x203,    0x3303],
    ['lfrosccfg', AON + 0x70,     9,        RING,     RING,    RING,     RING,     9],
    ['pmusleepi7', AON + 0x13c,   0x3c1,    0x3c0,    0x3c0,   0x3c0,    0x3c0,    0x3c1],
    ['pmuie',     AON + PMUIE,    4,        1,        1,       1,        1,        5],
    ['pmucause',  AON + PMUCAUSE, 0,        0,        0x100,   0x200,    0x100,    0x102],
    ['wdogkey',   AON + 0x1c,     KEY,      0,        0,       0,        0,        1],
    ['plloutdiv', PRCI + 0x0c,    3,        0x100,    0x100,   0x100,    0x100,    0x100],
    ['output_en', GPIO + 0x08,    1,        0,        0,       0,        0,        0],
    ['mtimeh',    CLINT + 0xbffc, 1,        0,        0,       0,        0,        0],
    ['mtimecmp',  CLINT + 0x4000, 9,        ONES,     9,       9,        9,        ONES],
    ['DTIM',      DTIM,           9,        0,        9,       9,        9,        0],
  ];

  Object.entries(resets).forEach(([cause, reset], column) => {
    it(`${cause} keeps and clears the right state`, () => {
      const bench = awake();
      resets.pin(bench);
      bench.passTicks(300);
      for (const [name, address, written] of table) {
        if (/^(wdog|pmu)/.test(name)) bench.writeAon(address - AON, written);
        else bench.write(address, written);
      }
      reset(bench);
      assert.ok(isHeld(bench));
      assert.equal(
        ticksUntil(bench, () => !isHeld(bench)),
        cause === 'wake' ? 2 + 258 : 258,
      );
      assert.deepEqual(
        table.map(([name, address]) => [name, bench.read(address)]),
        table.map(([name, , , ...after]) => [name, after[column]]),
      );
      assert.equal(bench.chip.startCause, cause);
      assert.equal(bench.machine.hart.pc, 0x1004);
    });
  });

  for (const other of ['debugger', 'power-on'] as const) {
    it(`a held reset button outlasts a ${other} reset`, () => {
      const bench = awake();
      bench.press('reset', true);
      resets[other](bench);
      bench.passTicks(1000);
      assert.ok(isHeld(bench));
      bench.press('reset', false);
      assert.equal(
        ticksUntil(bench, () => !isHeld(bench)),
        258,
      );
    });
  }

  it('the watchdog brings back a core whose clock has stopped', () => {
    const bench = awake();
    bench.writeAon(WDOGCMP, 100);
    bench.writeAon(WDOGCFG, ALWAYS | 0x100);
    bench.write(PRCI, 0);
    assert.deepEqual(bench.codes, ['clock-source-stopped']);
    assert.equal(
      ticksUntil(bench, () => bench.scheduler.coreClockRuns),
      100,
    );
    assert.equal(
      ticksUntil(bench, () => !isHeld(bench)),
      258,
    );
  });
});

describe('the PMU', () => {
  it('waits out each instruction before it drives the outputs, and never applies the last', () => {
    const bench = awake();
    const program = [0x032, 0x013, 0x030, 0x030, 0x030, 0x030, 0x0b1, 0x030];
    program.forEach((word, n) => bench.writeAon(SLEEP_PROGRAM + 4 * n, word));
    bench.writeAon(PMUSLEEP, 0);
    const { pmu } = bench.chip.aon;
    assert.equal(
      ticksUntil(bench, () => pmu.outputs === 0x010),
      4 + 8,
    );
    assert.equal(
      ticksUntil(bench, () => isHeld(bench)),
      4 + 2,
    );
    bench.passTicks(100);
    assert.equal(pmu.outputs, 0x0b0);
  });

  it('keeps the DTIM through sleep on a board that leaves the core powered', () => {
    const bench = awake({ switchesCorePower: false });
    bench.write(DTIM, 9);
    bench.write(AON + RTCCMP, 0);
    sleep(bench, 2);
    ticksUntil(bench, () => !isHeld(bench));
    assert.equal(bench.read(DTIM), 9);
  });

  it('ignores a wake pin that is not enabled, or is low for less than two edges', () => {
    for (const [pmuie, ticks, wakes] of [
      [2, 9, 0],
      [4, 1, 0],
      [4, 2, 1],
    ]) {
      const bench = awake();
      bench.write(AON + RTCCMP, 1);
      sleep(bench, pmuie);
      bench.press('wake', true);
      bench.passTicks(ticks);
      bench.press('wake', false);
      bench.passTicks(300);
      assert.equal(isHeld(bench), !wakes);
    }
  });

  it('wakes at once on a source that is already active, and prefers the RTC', () => {
    const bench = awake();
    bench.press('wake', true);
    bench.write(AON + RTCCMP, 0);
    sleep(bench, 6);
    assert.equal(20 + ticksUntil(bench, () => !isHeld(bench)), 8 + 258);
    assert.equal(bench.read(AON + PMUCAUSE), 1);
  });

  it('restarts a core that ran on through its sleep program, when it wakes', () => {
    const bench = awake();
    for (let n = 0; n < 8; n++) bench.writeAon(SLEEP_PROGRAM + 4 * n, 0x030);
    bench.writeAon(WAKE_PROGRAM + 4, 0x2f0);
    sleep(bench, 4);
    assert.ok(!isHeld(bench));
    bench.press('wake', true);
    assert.equal(
      ticksUntil(bench, () => isHeld(bench)),
      2 + 1,
    );
    assert.equal(
      ticksUntil(bench, () => !isHeld(bench)),
      2,
    );
    assert.equal(bench.chip.startCause, 'wake');
  });

  it('sleeps for a year, a month at a time, and wakes on the tick', () => {
    const bench = awake();
    const start = bench.scheduler.time;
    const month = 31 * 86400;
    bench.write(AON + RTCCFG, ALWAYS | 15);
    let startedAt = 0n;
    bench.machine.observers.add({ afterCoreStart: () => (startedAt = bench.scheduler.time) });
    for (let n = 1; n <= 12; n++) {
      bench.write(AON + RTCCMP, n * month);
      sleep(bench, 2);
      bench.pass(start + BigInt(n * month) * SECOND + 10n * MILLISECOND - bench.scheduler.time);
      const tick = BigInt(10 + n * month * 32768 + 258);
      assert.equal(startedAt, (tick * SECOND) / 32768n);
    }
    const count = bench.read(AON + 0x4c) * 2 ** 32 + bench.read(AON + 0x48);
    assert.equal(count, 12 * month * 32768 + 327);
    assert.equal(bench.read(CLINT + 0xbff8), 327 - 258);
  });
});

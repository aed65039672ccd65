import assert from 'node:assert/strict';
import type { Machine } from '../../src/board/machine';
import { InterruptLog, LOG_LENGTH } from '../../src/inspect/interrupts/interrupt-log';
import { interruptSources, trapEntries } from '../../src/inspect/interrupts/interrupts';
import { findRegister, registerValues } from '../../src/inspect/peripherals/registers';
import { machineStatus } from '../../src/inspect/common/status';
import { MILLISECOND, SECOND } from '../../src/sim/time';
import { examplePath, Rig } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { Bench, PLIC, UART } from '../support/registers';

function inspect(machine: Machine) {
  const log = new InterruptLog(machine);
  machine.observers.add(log);
  const sources = (all = false) => interruptSources(machine, log, all);
  return {
    sources,
    traps: () => trapEntries(machine.chip, log, (address) => ({ address })),
    source(name: string) {
      const found = sources(true).find((each) => each.name === name);
      assert.ok(found, name);
      return found;
    },
  };
}

/** Two UARTs ask while masked. One trap serves both, and the second service is itself interrupted. */
const NESTED = `
#define REG(address) (*(volatile unsigned *)(address))
#define SPIN(count) asm volatile(".rept " #count "\\nnop\\n.endr")
__attribute__((interrupt, aligned(4))) void handler(void) {
  unsigned cause, epc, status, source;
  asm volatile("csrr %0, mcause" : "=r"(cause));
  if (cause == 0x80000003) { REG(0x02000000) = 0; SPIN(3000); return; }
  asm volatile("csrr %0, mepc; csrr %1, mstatus" : "=r"(epc), "=r"(status));
  while ((source = REG(0x0c200004))) {
    REG(source == 33 ? 0x10013010 : 0x10023010) = 0;
    if (source == 33) SPIN(1000);
    else { SPIN(500); REG(0x02000000) = 1; asm volatile("csrsi mstatus, 8; nop; csrci mstatus, 8"); }
    REG(0x0c200004) = source;
  }
  asm volatile("csrw mepc, %0; csrw mstatus, %1" : : "r"(epc), "r"(status));
}
int main(void) {
  asm volatile("csrw mtvec, %0; csrw mie, %1" : : "r"(handler), "r"(0x808));
  REG(0x0c000084) = REG(0x0c000088) = 1;
  REG(0x0c002004) = 6;
  REG(0x10013008) = REG(0x10023008) = 0x10000;
  REG(0x10013010) = REG(0x10023010) = 1;
  SPIN(2000);
  asm volatile("csrsi mstatus, 8; nop");
  return 0;
}`;

describe('Interrupt models', () => {
  it('name the first closed gate, as each is opened in turn', () => {
    const bench = new Bench();
    const { source, sources } = inspect(bench.machine);
    const setCsr = (number: number, value: number) =>
      bench.machine.apply({ kind: 'csr', number, value });
    assert.deepEqual(sources(), []);
    const steps: [() => void, string][] = [
      [() => undefined, 'Off at the device: ie is 0'],
      [() => bench.write(UART[0] + 0x10, 1), 'Not pending, and not enabled in the PLIC'],
      [() => bench.write(UART[0] + 0x08, 0x10000), 'Pending, but not enabled in the PLIC'],
      [() => bench.write(PLIC + 0x2004, 2), 'Pending, but priority 0 ≤ threshold 0'],
      [() => bench.write(PLIC + 4 * 33, 1), 'Pending, but mie.meie is clear'],
      [() => setCsr(0x304, 0x800), 'Pending, but mstatus.mie is clear'],
      [() => setCsr(0x300, 8), 'Pending, and every gate is open'],
      [() => bench.read(PLIC + 0x200004), 'Claimed, but not completed'],
      [() => bench.write(UART[0] + 0x08, 0), 'Claimed, but not completed'],
      [() => bench.write(PLIC + 0x200004, 33), 'Ready, but not pending'],
    ];
    for (const [step, verdict] of steps) {
      step();
      assert.equal(source('UART0').verdict, verdict);
      assert.equal(source('UART0').state === 'due', bench.chip.hart.interruptIsDue, verdict);
    }
    assert.deepEqual(
      sources().map(({ name, count }) => [name, count]),
      [['UART0', 1]],
    );
  });

  it('point each gate of each source at a register that exists, on both chips', () => {
    for (const chip of ['g002', 'g003'] as const) {
      const bench = new Bench({ chip });
      const sources = inspect(bench.machine).sources(true);
      assert.equal(sources.length, 2 + 52);
      for (const { register } of sources.flatMap(({ gates }) => gates))
        findRegister(bench.chip, register);
    }
  });

  it('share a handler among the sources that it claims, without the trap nested in it', () => {
    const rig = new Rig(buildProgram(NESTED));
    const { source, traps } = inspect(rig.machine);
    assert.equal(rig.runToExit(), 0);
    // A nop takes one cycle, and the code around the nops takes under 200.
    const near = (cycles: number | undefined, nops: number) =>
      assert.ok(
        cycles !== undefined && cycles >= nops && cycles < nops + 200,
        `${cycles} for ${nops}`,
      );
    near(source('UART0').latency?.mean, 2000);
    near(source('UART0').handler?.mean, 1000);
    near(source('UART1').latency?.mean, 3000);
    near(source('UART1').handler?.mean, 500);
    near(source('Software').latency?.mean, 0);
    near(source('Software').handler?.mean, 3000);
    assert.deepEqual(
      traps().map(({ name }) => name),
      ['Software', 'UART0'],
    );
    near(traps()[0].cycles, 3000);
  });

  it('keep a bounded log, go back with a snapshot, and leave the run as it is', () => {
    const [rig, unwatched] = [0, 1].map(() => new Rig(examplePath('timer-tick')));
    const { source, traps } = inspect(rig.machine);
    rig.runFor(1200n * MILLISECOND);
    const [snapshot, early] = [rig.machine.snapshot(), traps()];
    assert.deepEqual(
      early.map(({ seconds }) => seconds.toFixed(2)),
      ['1.00', '0.50'],
    );

    rig.runFor(60n * SECOND);
    const late = traps();
    assert.deepEqual([late.length, late[0].number, source('Timer').count], [LOG_LENGTH, 122, 122]);
    unwatched.runFor(1200n * MILLISECOND);
    unwatched.runFor(60n * SECOND);
    assert.deepEqual(registerValues(rig.machine.chip), registerValues(unwatched.machine.chip));

    rig.machine.restore(snapshot);
    assert.deepEqual([traps(), source('Timer').count], [early, 2]);
    rig.runFor(60n * SECOND);
    const outline = (entries: typeof late) =>
      entries.map(({ steps, moment, cycles }) => [steps, moment, cycles]);
    assert.deepEqual(outline(traps()), outline(late));
  });

  it('tell waiting for an interrupt from sleep', () => {
    const modes = ['timer-tick', 'sleep-wake'].map((name) => {
      const rig = new Rig(examplePath(name));
      rig.runFor(400n * MILLISECOND);
      return machineStatus(rig.machine).power;
    });
    assert.deepEqual(modes, ['waiting', 'asleep']);
  });
});

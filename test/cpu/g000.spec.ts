import assert from 'node:assert/strict';
import { Bench, AON, GPIO, PLIC, SPI } from '../support/registers';
import { Rig } from '../support/machine';
import { AssemblySuite, BOTH_TIMINGS } from './self-checking';

// Expected values are from the FE310-G000 Manual v2p3.
describe('the FE310-G000', () => {
  const suite = new AssemblySuite('', BOTH_TIMINGS, 'hifive1');

  suite.it(
    'has machine mode only',
    `check_csr misa, 0x40001105
    put_csr mstatus, MPRV; check_csr mstatus, MPP
    user_mode
    check_csr mstatus, MPP|MPIE
    traps 11, 0, ecall
    illegal csrr a0, mcounteren
    illegal csrr a0, cycle`,
  );

  suite.it(
    'has no PMP, no event counters and two triggers',
    `illegal csrw pmpaddr0, a0
    illegal csrw pmpcfg0, a0
    put_csr mhpmevent3, 0x4200; check_csr mhpmevent3, 0; check_csr mhpmcounter3, 0
    put_csr medeleg, -1; check_csr medeleg, 0
    put_csr tselect, -1; check_csr tselect, 1`,
  );

  suite.it(
    'sends every trap to one address, and lets code try the vectored mode',
    `put_csr mtvec, handler+1; check_csr mtvec, handler
    raise_timer; put s11, 1f; put_csr mie, 0x80; csrsi mstatus, MIE
    1: check s8, 0x80000007`,
    (rig) => assert.deepEqual(rig.codes, []),
  );

  suite.it(
    'faults where later chips have an ITIM, an I2C master, an error device and more RAM',
    ['ITIM', '0x10016000', 'ERROR_DEVICE', '0x10000', 'DTIM+0x4000']
      .map((address) => `put a0, ${address}; traps 5, ${address}, lw a1, (a0)`)
      .join('\n'),
  );

  it('starts in its mask ROM, which points at the configuration string', () => {
    const { hart, chip } = new Rig(undefined, { board: 'hifive1' }).machine;
    assert.equal(hart.pc, 0x1000);
    hart.executor.step();
    assert.equal(hart.pc, 0x20000);
    const text = Buffer.from(chip.bus.peekBytes(chip.bus.peekWord(0x100c) ?? 0, 100)).toString();
    assert.match(text, /^\/cs-v1\/;.*"SiFive,FE310G-0000-Z0"/);
  });

  it('has 51 interrupt sources, its own reset values, and none of the later registers', () => {
    const bench = new Bench({ chip: 'g000' });
    const kept = (address: number) => (bench.write(address, -1), bench.read(address));
    assert.deepEqual([PLIC + 4 * 51, PLIC + 4 * 52, PLIC + 0x2004].map(kept), [7, 0, 0xfffff]);
    assert.deepEqual([GPIO + 0x44, GPIO + 0x48, AON + 0x7c].map(kept), [0, 0, 0]);
    assert.deepEqual(
      [AON + 0x100, AON + 0x104, AON + 0x120, AON + 0x12c, SPI[0] + 0x50].map((at) =>
        bench.read(at),
      ),
      [0x1f0, 0x0f8, 0x0f0, 0x1c0, 1],
    );
  });

  it('has UART1 on pads that reach no pin', () => {
    const { rx, tx } = new Bench({ chip: 'g000' }).chip.uarts[1];
    assert.deepEqual([rx.pin, tx.pin], [24, 25]);
  });
});

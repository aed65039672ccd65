import assert from 'node:assert/strict';
import { MICROSECOND, MILLISECOND } from '../../src/sim/time';
import { JtagPin } from '../../src/soc/debug/tap';
import { Rig } from '../support/machine';
import { compile } from '../support/toolchain';

// Addresses and bits are those of the RISC-V debug specification, 0.13.
const [DATA0, DMCONTROL, DMSTATUS, HARTINFO] = [0x04, 0x10, 0x11, 0x12];
const [ABSTRACTCS, COMMAND, ABSTRACTAUTO, PROGBUF, SBCS, HALTSUM0] = [
  0x16, 0x17, 0x18, 0x20, 0x38, 0x40,
];
const [ACTIVE, NDMRESET, RESUME, HALT] = [1, 2, 2 ** 30, 2 ** 31];
const [READ_X0, WRITE, POSTEXEC] = [0x221000, 1 << 16, 1 << 18];
const [RUNNING, HALTED] = [0x30c82, 0x30382];
const [MSTATUS, MTVEC, MEPC, MCAUSE, MCYCLE] = [0x300, 0x305, 0x341, 0x342, 0xb00];
const [TDATA1, TDATA2, DCSR, DPC] = [0x7a1, 0x7a2, 0x7b0, 0x7b1];
const [EBREAK, DRET, WFI, LOOP] = [0x00100073, 0x7b200073, 0x10500073, 0x0000006f];
const [S0, S1] = [8, 9];
const [AT_LOOP, AT_WFI, AT_EBREAK, AT_DCSR, AT_DRET, HANDLER] = [0, 8, 12, 16, 20, 24].map(
  (offset) => 0x20000000 + offset,
);

const FIRMWARE = `.option norvc
.globl _start
_start: addi a0, a0, 1
j _start
wfi
ebreak
csrr a1, 0x7b0
.word ${DRET}
j .
`;

/** A debugger that works the JTAG pins. */
class Probe extends Rig {
  constructor(elf: string) {
    super(elf);
    this.runFor(MILLISECOND);
    for (const tms of [1, 1, 1, 1, 1, 0]) this.clock(tms);
  }

  /** From Run-Test/Idle, and back to it. */
  scan(isInstruction: boolean, length: number, value: bigint): bigint {
    let result = 0n;
    for (const tms of isInstruction ? [1, 1, 0, 0] : [1, 0, 0]) this.clock(tms);
    for (let bit = 0n; bit < length; bit++)
      result |=
        BigInt(this.clock(Number(bit === BigInt(length - 1)), Number((value >> bit) & 1n))) << bit;
    for (const tms of [1, 0]) this.clock(tms);
    return result;
  }

  write(address: number, value: number): void {
    this.access(address, value, 2n);
  }

  read(address: number): number {
    this.access(address, 0, 1n);
    return Number((this.scan(false, 41, 0n) >> 2n) & 0xffffffffn);
  }

  /** Returns cmderr, and clears it. */
  command(word: number, ...program: number[]): number {
    program.forEach((instruction, n) => this.write(PROGBUF + n, instruction));
    this.write(COMMAND, word);
    const error = (this.read(ABSTRACTCS) >> 8) & 7;
    this.write(ABSTRACTCS, 0x700);
    return error;
  }

  csr(number: number): number {
    assert.equal(this.command(POSTEXEC, (number << 20) | 0x2473, EBREAK), 0);
    this.command(READ_X0 + S0);
    return this.read(DATA0);
  }

  setCsr(number: number, value: number): void {
    this.write(DATA0, value);
    assert.equal(
      this.command((READ_X0 + S0) | WRITE | POSTEXEC, (number << 20) | 0x41073, EBREAK),
      0,
    );
  }

  resumeAt(pc: number, dcsr: number): void {
    this.setCsr(DPC, pc);
    this.setCsr(DCSR, dcsr);
    this.write(DMCONTROL, ACTIVE + RESUME);
  }

  /** dcsr.cause and dpc. */
  get stop(): number[] {
    return [(this.csr(DCSR) >> 6) & 7, this.csr(DPC)];
  }

  private access(address: number, data: number, op: bigint): void {
    this.scan(true, 5, 0x11n);
    this.scan(false, 41, (BigInt(address) << 34n) | (BigInt(data >>> 0) << 2n) | op);
    this.runFor(20n * MICROSECOND);
  }

  private clock(tms: number, tdi = 0): boolean {
    const pins = tms * JtagPin.Tms + tdi * JtagPin.Tdi;
    this.machine.apply({ kind: 'jtag', pins });
    const { tdo } = this.machine.chip.tap;
    this.machine.apply({ kind: 'jtag', pins: pins | JtagPin.Tck });
    return tdo;
  }
}

describe('the debug module', () => {
  let elf: string;
  before(() => {
    elf = compile({ sources: { 'a.S': FIRMWARE }, flags: ['-nostdlib', '-Wl,-Ttext=0x20000000'] });
  });

  function halted(): Probe {
    const probe = new Probe(elf);
    for (const control of [ACTIVE, ACTIVE + HALT, ACTIVE]) probe.write(DMCONTROL, control);
    probe.setCsr(MTVEC, HANDLER);
    return probe;
  }

  it('identifies itself as the chip does', () => {
    const probe = new Probe(elf);
    assert.equal(probe.scan(false, 32, 0n), 0x20000913n);
    assert.equal(probe.scan(true, 5, 0x10n), 1n);
    assert.equal(probe.scan(false, 32, 0n), 0x5071n);
    probe.scan(true, 5, 0x1fn);
    assert.equal(probe.scan(false, 8, 0x55n), 0xaan);
    probe.write(DMCONTROL, ACTIVE + HALT);
    assert.deepEqual(
      [DMCONTROL, DMSTATUS, HARTINFO, ABSTRACTCS, SBCS].map((address) => probe.read(address)),
      [ACTIVE, RUNNING, 0x00111380, 0x10000001, 0],
    );
    assert.equal(probe.command(READ_X0), 4);
    probe.write(DMCONTROL, ACTIVE + 0x10000);
    assert.equal(probe.read(DMSTATUS) & 0xff00, 0xc000);
  });

  it('reports each error, and an exception changes no CSR', () => {
    const probe = halted();
    assert.deepEqual(
      [probe.read(DMSTATUS), probe.read(HALTSUM0), probe.csr(DCSR)],
      [HALTED, 1, 0x400000c3],
    );
    for (const word of [0x321008, 0x220300, 0x221020, 0x02000000])
      assert.equal(probe.command(word), 2);
    assert.equal(probe.command(POSTEXEC, 0xffffffff), 3);
    assert.deepEqual([probe.csr(MCAUSE), probe.csr(MEPC)], [0, 0]);
    assert.equal(probe.command(POSTEXEC, WFI, EBREAK), 0);
    assert.equal(probe.command(POSTEXEC, LOOP), 0);
    probe.read(DATA0);
    assert.equal(probe.read(ABSTRACTCS) & 0x1700, 0x1100);
  });

  it('repeats a command on each access that abstractauto names', () => {
    const probe = halted();
    const addOneToS1 = 0x00148493;
    probe.command((READ_X0 + S1) | POSTEXEC, addOneToS1, EBREAK);
    probe.write(ABSTRACTAUTO, 1);
    assert.deepEqual([probe.read(DATA0), probe.read(DATA0), probe.read(DATA0)], [0, 1, 2]);
  });

  it('steps past wfi, into a handler, and with no interrupt taken', () => {
    const probe = halted();
    probe.resumeAt(AT_WFI, 7);
    assert.deepEqual(probe.stop, [4, AT_EBREAK]);
    for (const [pc, cause] of [
      [AT_EBREAK, 3],
      [AT_DCSR, 2],
      [AT_DRET, 2],
    ]) {
      probe.resumeAt(pc, 7);
      assert.deepEqual(
        [...probe.stop, probe.csr(MCAUSE), probe.csr(MEPC)],
        [4, HANDLER, cause, pc],
      );
    }
    const mtimecmp = 0x02004000;
    probe.machine.apply({ kind: 'memory', address: mtimecmp, bytes: new Uint8Array(4) });
    probe.setCsr(0x304, 0x80);
    probe.setCsr(MSTATUS, 8);
    probe.resumeAt(AT_LOOP, 7);
    assert.deepEqual(probe.stop, [4, AT_LOOP + 4]);
    probe.resumeAt(AT_LOOP, 3);
    assert.equal(probe.machine.hart.pc, HANDLER);
  });

  it('halts at ebreak, at a trigger that only it can change, and in wfi', () => {
    const probe = halted();
    probe.resumeAt(AT_EBREAK, 0x8003);
    assert.deepEqual(probe.stop, [1, AT_EBREAK]);
    probe.setCsr(TDATA2, AT_LOOP + 4);
    probe.setCsr(TDATA1, 0x08001044);
    probe.resumeAt(AT_LOOP, 3);
    assert.deepEqual([...probe.stop, probe.csr(TDATA1)], [2, AT_LOOP + 4, 0x28801044]);
    probe.resumeAt(AT_WFI, 3);
    probe.machine.apply({ kind: 'csr', number: TDATA1, value: 0 });
    assert.equal(probe.read(DMSTATUS), RUNNING);
    probe.write(DMCONTROL, ACTIVE + HALT);
    assert.deepEqual([...probe.stop, probe.csr(TDATA1)], [3, AT_EBREAK, 0x28801044]);
  });

  it('resumes in the mode of dcsr.prv, also by dret', () => {
    const probe = halted();
    probe.setCsr(0x3b0, 0x3fffffff);
    probe.setCsr(0x3a0, 0x1f);
    probe.setCsr(DPC, AT_EBREAK);
    probe.setCsr(DCSR, 0x1000);
    assert.equal(probe.command(POSTEXEC, DRET), 0);
    assert.equal(probe.csr(DCSR), 0x40001040);
  });

  it('lets mcycle run while halted', () => {
    const probe = halted();
    const before = probe.csr(MCYCLE);
    probe.runFor(100n * MILLISECOND);
    // The ring oscillator gives about 14 MHz at reset.
    assert.equal(Math.round((probe.csr(MCYCLE) - before) / 1e5), 14);
  });

  it('halts at the reset vector after ndmreset, and is itself reset only by power-on', () => {
    const probe = halted();
    probe.write(DMCONTROL, ACTIVE + HALT + NDMRESET);
    assert.equal(probe.machine.liveness.kind, 'needs-pin');
    probe.write(DMCONTROL, ACTIVE + HALT);
    probe.runFor(20n * MILLISECOND);
    assert.deepEqual([...probe.stop, probe.csr(MTVEC)], [3, 0x1004, 0]);
    probe.machine.apply({ kind: 'power-cycle' });
    probe.runFor(20n * MILLISECOND);
    assert.equal(probe.machine.hart.activity, 'running');
  });

  it('is all in a snapshot', () => {
    const probe = halted();
    probe.write(DATA0, 42);
    const snapshot = probe.machine.snapshot();
    const stop = probe.stop;
    probe.resumeAt(AT_WFI, 3);
    probe.write(DMCONTROL, 0);
    probe.machine.restore(snapshot);
    assert.deepEqual([probe.read(DMSTATUS), probe.read(DATA0), probe.stop], [HALTED, 42, stop]);
  });
});

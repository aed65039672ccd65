import assert from 'node:assert/strict';
import { A0, A1 } from '../../src/cpu/isa/register-names';
import { SECOND } from '../../src/sim/time';
import { Rig, type RigOptions } from '../support/machine';
import { compile } from '../support/toolchain';

const TURNS = 40;
const [UART1, PWM1, GPIO, AON] = [0x10023000, 0x10025000, 0x10012000, 0x10000000];
const [MSIP, MTIMECMP, PLIC] = [0x02000000, 0x02004000, 0x0c000000];

type Store = [address: number, value: number];

interface Source {
  /** The G003's PLIC id, if it comes that way. */
  id?: number;
  /** The device's own clocks from the write to its line. */
  clocks?: number;
  setUp?: Store[];
  raise: Store;
  clear: Store[];
}

// prettier-ignore
const SOURCES: Record<string, Source> = {
  msip: { raise: [MSIP, 1], clear: [[MSIP, 0]] },
  mtimecmp: { raise: [MTIMECMP, 0], clear: [[MTIMECMP, -1]] },
  "a UART's enable": {
    id: 34, setUp: [[UART1 + 8, 0x10001]], raise: [UART1 + 0x10, 1], clear: [[UART1 + 0x10, 0]],
  },
  "a pin's edge": {
    id: 3,
    setUp: [[GPIO + 8, 4], [GPIO + 4, 4], [GPIO + 0x18, 4]],
    raise: [GPIO + 0xc, 4],
    clear: [[GPIO + 0xc, 0], [GPIO + 0x1c, 4]],
  },
  "a PWM's comparator": {
    id: 43, clocks: 1, raise: [PWM1 + 0x24, 0], clear: [[PWM1 + 0x24, 0xffff]],
  },
  "the RTC's comparator": { id: 52, raise: [AON + 0x60, 0], clear: [[AON + 0x60, -1]] },
  "the PLIC's threshold": {
    id: 34,
    setUp: [[PLIC + 0x200000, 7], [UART1 + 8, 0x10001], [UART1 + 0x10, 1]],
    raise: [PLIC + 0x200000, 0],
    clear: [[PLIC + 0x200000, 7]],
  },
};

const WAYS: Record<string, RigOptions> = {
  interpreter: { engine: 'interpreter' },
  JIT: { engine: 'jit', hot: 1 },
  pipeline: { timing: 'pipeline' },
};

const stores = (all: Store[]): string =>
  all.map(([address, value]) => `li t0, ${address}; li t1, ${value}; sw t1, (t0)`).join('\n');

/** After the store and `next`, it counts in s0. The handler leaves that count in a0, and its own in a1. */
function build({ id, setUp = [], raise, clear }: Source, next = ''): string {
  const admit: Store[] = id
    ? [
        [PLIC + 4 * id, 1],
        [PLIC + 0x2000 + 4 * (id >> 5), 1 << (id % 32)],
      ]
    : [];
  const source = `.option norvc; .globl _start
    _start: la t0, handler; csrw mtvec, t0
      ${stores([...setUp, ...admit])}
      li t0, 0x888; csrw mie, t0; csrsi mstatus, 8
      li s1, ${TURNS}; li a1, 0; li s2, ${raise[0]}; li s3, ${raise[1]}
    turn: li s0, 0
      sw s3, (s2)
      ${next}
      .rept 12; addi s0, s0, 1; .endr
      addi s1, s1, -1; bnez s1, turn
      csrw mie, zero; wfi
    handler: mv a0, s0; addi a1, a1, 1
      li t2, ${PLIC + 0x200004}; lw t3, (t2)
      ${stores(clear)}
      nop; nop; sw t3, (t2)
      mret`;
  const script = 'ENTRY(_start) SECTIONS { .text 0x20000000 : { *(.text) } }';
  return compile({ sources: { 'a.s': source, 'link.ld': script }, flags: ['-nostdlib'] });
}

/** How many instructions of one cycle ran before the handler, in each way of running. */
function countsIn(elf: string): number[] {
  return Object.entries(WAYS).map(([way, options]) => {
    const { machine } = new Rig(elf, options);
    assert.equal(machine.run(SECOND), 'idle', way);
    assert.equal(machine.hart.x[A1], TURNS, way);
    return machine.hart.x[A0];
  });
}

describe('an interrupt that a store raises', () => {
  for (const [name, source] of Object.entries(SOURCES)) {
    // RIOT's authors found 4 to 7 cycles on a HiFive1, and the manual gives the PLIC 3 more.
    const cycles = 4 + (source.id ? 3 : 0) + (source.clocks ?? 0);
    it(`comes ${cycles} cycles after the store, from ${name}`, () => {
      assert.deepEqual(countsIn(build(source)), [cycles, cycles, cycles]);
    });
  }

  it('comes though the next store lowers its line again', () => {
    assert.deepEqual(countsIn(build(SOURCES.msip, 'sw zero, (s2)')), [3, 3, 3]);
    const closing = 'li t4, 7; sw t4, (s2)';
    assert.deepEqual(countsIn(build(SOURCES["the PLIC's threshold"], closing)), [5, 5, 5]);
  });

  it('comes before a semihosting call blocks', () => {
    const readCharacter = 'li a0, 7; slli x0, x0, 0x1f; ebreak; srai x0, x0, 7';
    // The handler's a0 then makes it an unknown call, which gives -1 and does not wait.
    assert.deepEqual(countsIn(build(SOURCES.msip, readCharacter)), [-1, -1, -1]);
  });

  for (const next of ['wfi', 'fence', 'lw t4, (s2)']) {
    it(`comes straight after a following ${next}`, () => {
      for (const source of [SOURCES.msip, SOURCES["a UART's enable"]])
        assert.deepEqual(countsIn(build(source, next)), [0, 0, 0]);
    });
  }
});

import assert from 'node:assert/strict';
import { MICROSECOND, SECOND } from '../../src/sim/time';
import { AssemblySuite, BOTH_TIMINGS, runChecks } from './self-checking';

/** Bits of mhpmevent in class 1. */
const EVENTS = String.raw`
  .set LOAD_USE, 8; .set LONG_LATENCY, 9; .set CSR_READ, 10; .set FETCH_BUSY, 11
  .set DIRECTION, 13; .set TARGET, 14; .set CSR_FLUSH, 15; .set OTHER_FLUSH, 16; .set MULTIPLY, 17
  .macro watch event
    put a0, DTIM; put_csr mhpmevent3, 1|(1<<\event); csrw mhpmcounter3, x0
  .endm
  .macro saw total
    check_csr mhpmcounter3, \total
  .endm`;

const suite = new AssemblySuite(EVENTS, ['pipeline']);

/** Each row is some code and the cycles that it takes. */
function takes(title: string, rows: [code: string, cycles: number][], setUp = ''): void {
  const lines = rows.map(([code, cycles]) => `timed; ${code}; took ${cycles}`);
  suite.it(title, [`put a0, DTIM; ${setUp}`, ...lines].join('\n'));
}

describe('the pipeline timing model', () => {
  takes('issues one instruction a cycle, fully bypassed', [
    ['', 0],
    ['addi a1, a1, 1; add a1, a1, a1; slli a1, a1, 1; sw a1, (a0)', 4],
    ['lw a1, (a0); lb a2, (a0); mul a3, a4, a4; csrr a5, mscratch', 4],
  ]);

  takes('has a word ready after 2 cycles, and smaller loads after 3', [
    ['lw a1, (a0); mv a2, a1', 3],
    ['lw a1, (a0); nop; mv a2, a1', 3],
    ...['lb', 'lbu', 'lh', 'lhu'].map((name): [string, number] => [
      `${name} a1, (a0); add a2, x0, a1`,
      4,
    ]),
    ['lb a1, (a0); nop; nop; mv a2, a1', 4],
    ['lb a1, (a0); li a1, 0', 4],
    ['lb x0, (a0); li a1, 0', 2],
  ]);

  takes('multiplies in 5 cycles, one at a time', [
    ['mul a1, a2, a3; mv a2, a1', 6],
    ['mulhu a1, a2, a3; nop; nop; mv a2, a1', 6],
    ['mul a1, a2, a3; mul a4, a2, a3', 6],
  ]);

  takes(
    'divides in 2 to 33 cycles, beside other work',
    [
      ['divu a1, a3, a2; mv a1, a1', 3],
      ['divu a1, a2, a3; mv a1, a1', 34],
      ['div a1, a2, a3; mv a1, a1', 3],
      ['remu a1, a4, a3; mv a1, a1', 11],
      ['divu a1, a2, a3; nop; nop', 3],
    ],
    'li a2, -1; li a3, 1; li a4, 0x100',
  );

  takes('reads a CSR in 3 cycles, and flushes for 5 on most writes', [
    ['csrr a1, mstatus; mv a2, a1', 4],
    ['csrw mie, x0', 6],
    ['csrci mstatus, MIE', 6],
    ['csrw mscratch, x0; csrw mepc, x0; csrw mcause, x0; csrw mtval, x0', 4],
    ['lb a1, (a0); csrwi mscratch, 11', 2],
  ]);

  takes('adds 5 cycles to a load of bytes that a store still has in flight', [
    ['sw a1, (a0); lw a2, (a0)', 7],
    ['sb a1, 3(a0); lw a2, (a0)', 7],
    ['sw a1, (a0); sw a1, 4(a0); lw a2, (a0)', 8],
    ['sw a1, (a0); lw a2, 4(a0)', 2],
    ['sb a1, (a0); lb a2, 1(a0)', 2],
    ['sw a1, (a0); nop; nop; lw a2, (a0)', 4],
  ]);

  takes(
    'charges nothing for predicted branches and jumps, and 3 cycles for the others',
    [
      ['beqz x0, 1f; nop; 1: bnez x0, 1f; 1: j 1f; nop; 1:', 3],
      ['addi a1, s3, -1; beqz a1, 1f; nop; 1:', 2 + 3],
      ['addi a1, s3, -1; bnez a1, 1f; nop; 1:', 3 + 3],
      ['put a1, 1f; jr a1; nop; 1:', 3],
      ['put a1, 1f-4; slli a2, s3, 2; add a1, a1, a2; jr a1; 1: nop; nop; nop; nop', 5 + 4 + 3],
      ['jal 2b; jal 2b', 4],
    ],
    'j 3f; 2: ret; 3:',
  );

  suite.it(
    'predicts returns from two calls deep, but not three',
    `j 9f
    1: ret
    2: mv s0, ra; jal 1b; mv ra, s0; ret
    3: mv s1, ra; jal 2b; mv ra, s1; ret
    9: timed; jal 2b; jal 2b; took 2*6
    timed; jal 3b; jal 3b; took 2*(10+3)`,
  );

  suite.it(
    'remembers 48 branch targets',
    `timed; .rept 47; j .+4; .endr; took 47
    timed; .rept 49; j .+4; .endr; took 49*4`,
  );

  suite.it(
    'counts its stalls and flushes as events',
    `watch LOAD_USE; lb a1, (a0); mv a2, a1; saw 2
    .balign 32; watch MULTIPLY; .balign 32; mul a1, a1, a1; mv a2, a1; saw 4
    li a2, -1; li a3, 1; watch LONG_LATENCY; .balign 32; divu a1, a2, a3; mv a2, a1; saw 32
    watch CSR_READ; .balign 32; csrr a1, mscratch; mv a2, a1; saw 2
    watch DIRECTION; beqz x0, 1f; nop; 1: bnez x0, 1f; nop; 1: saw 1
    watch TARGET; j 1f; nop; 1: saw 1
    watch OTHER_FLUSH; .balign 32; sw x0, (a0); lw a1, (a0); fence.i; saw 2
    watch CSR_FLUSH; csrr a1, mhpmcounter3; csrw mie, x0; csrw mscratch, x0
    csrr a2, mhpmcounter3; sub a1, a2, a1; check a1, 1`,
  );

  // The reference figures leave out the bus, for which the model adds 3 cycles.
  const BUS = 3;
  const QUAD_ENABLE = 0x40;
  const FLASH_COSTS = [
    { ffmt: 0x0003_0007, sckdiv: 3, jump: 2360, next: 2080, word: 540 },
    { ffmt: 0x0003_0007, sckdiv: 0, jump: 710, next: 640, word: 150 },
    { ffmt: 0x000b_0087, sckdiv: 3, jump: 2424, next: 2080, word: 604 },
    { ffmt: 0x00bb_1447, sckdiv: 0, jump: 438, next: 384, word: 102 },
    { ffmt: 0x00eb_2867, sckdiv: 3, jump: 728, next: 544, word: 252 },
  ];
  for (const { ffmt, sckdiv, jump, next, word } of FLASH_COSTS) {
    const command = (ffmt >>> 16).toString(16).padStart(2, '0');
    const code = `
      put_word QSPI, ${sckdiv}; put_word QSPI+0x64, ${ffmt}
      put a0, FLASH; timed; lw a1, (a0); mv a1, a1; took 3+${word + BUS}
      watch FETCH_BUSY; j 2f
      .balign 32; 1: csrr a2, mhpmcounter3; .balign 32; csrr a3, mhpmcounter3; j 3f
      .balign 32; 2: csrr a1, mhpmcounter3; j 1b
      3: sub a3, a3, a2; sub a2, a2, a1
      check a2, ${jump + BUS}; check a3, ${next + BUS}`;
    const start = suite.add(code);
    it(`pays for flash with command ${command} and sckdiv ${sckdiv}`, () => {
      const rig = start('pipeline');
      rig.machine.flash.powerOn(QUAD_ENABLE);
      runChecks(rig, code);
    });
  }
});

describe('the fast timing model', () => {
  suite.it(
    'charges by the instruction alone, the first time as later',
    `put a0, DTIM; li s3, 3
    1: csrr a3, mcycle; lw a1, (a0); lb a1, (a0); mul a1, a1, a1; sw a1, (a0); csrw mie, x0; j 2f
    2: csrr a4, mcycle; sub a4, a4, a3; check a4, 1+2+3+5+1+6+1
    addi s3, s3, -1; bnez s3, 1b`,
    undefined,
    ['fast'],
  );
});

describe('both timing models', () => {
  const start = suite.add(`
    put a0, DTIM; put_word DTIM+64, RET; li a2, 300; watch LOAD_USE
    1: lb a1, (a0); mul a1, a1, a2; divu a3, a1, a2; sw a2, (a0); lw a4, (a0); jalr 64(a0)
    andi a1, a2, 31; bnez a1, 2f; fence.i; put s11, 2f; ecall
    2: addi a2, a2, -1; bnez a2, 1b`);

  it('run the same whether or not they are stopped and restored on the way', () => {
    for (const timing of BOTH_TIMINGS) {
      const straight = start(timing).machine;
      assert.equal(straight.run(SECOND), 'exited');
      const { machine } = start(timing);
      while (machine.run(SECOND, 2500) === 'budget') {
        const snapshot = machine.snapshot();
        machine.run(machine.time + 20n * MICROSECOND);
        machine.restore(snapshot);
      }
      assert.deepEqual(machine.hart.totals, straight.hart.totals);
      assert.deepEqual(machine.hart.x.subarray(0, 32), straight.hart.x.subarray(0, 32));
      assert.equal(machine.hart.csrs.mhpmcounter3.value, straight.hart.csrs.mhpmcounter3.value);
    }
  });
});

import { AssemblySuite } from './self-checking';

/** A different number of instructions of each class, by the bit that selects it. */
const MIX: [bit: number, count: number, instruction: string][] = [
  [9, 3, 'lh a1, (a0)'],
  [10, 4, 'sw a1, (a0)'],
  [11, 5, 'amoadd.w a1, a1, (a0)'],
  [12, 6, 'csrr a1, mscratch'],
  [13, 7, 'lui a1, 1'],
  [14, 8, 'bnez a1, .+4'],
  [15, 9, 'j .+4'],
  [16, 10, 'jalr a2, 4(a2)'],
  [17, 11, 'mulh a1, a1, a1'],
  [18, 12, 'remu a1, a1, a1'],
];

describe('the counters', () => {
  const suite = new AssemblySuite(String.raw`
    .macro count selector
      put a0, DTIM; put_csr mhpmevent3, \selector; csrw mhpmcounter3, x0
    .endm
    .macro counted total
      check_csr mhpmcounter3, \total
    .endm`);

  suite.it(
    'count retired instructions in minstret, but not those that trap',
    `csrr a0, minstret; li a2, 100
    1: addi a2, a2, -1; bnez a2, 1b
    csrr a1, instret; sub a0, a1, a0; check a0, 202
    put_csr mtvec, 1f; csrr a0, minstret; ecall
    1: csrr a1, minstret; sub a0, a1, a0; check a0, 1`,
  );

  suite.it(
    'show the next instruction what was written to minstret',
    `put_csr minstret, 1000; check_csr minstret, 1000
    put t0, -2; csrw minstret, t0; csrwi minstreth, 7; csrr a0, minstret; csrr a1, minstreth
    csrr a2, instreth
    check a0, -2; check a1, 7; check a2, 8`,
  );

  suite.it(
    'carry mcycle into its high word, and wrap at 64 bits',
    `csrw mcycle, x0; csrwi mcycleh, 7; put_csr mcycle, -20; rest; check_csr cycleh, 8
    put_csr mcycleh, -1; put_csr mcycle, -20; rest; check_csr mcycleh, 0`,
  );

  const selectors = MIX.map(([bit, count]) => [1 << bit, count]);
  const jumps = MIX.findIndex(([bit]) => bit === 16);
  const mix = MIX.map(
    ([, count, instruction], n) =>
      `${n === jumps ? '1:' : ''} .rept ${count}; ${instruction}; .endr`,
  ).join('; ');
  suite.it(
    'count each class of retired instruction',
    [...selectors, [0x7fe00, 75], [0x600, 7], [0, 0], [0x3, 0], [0x7ff03, 0]]
      .map(([selector, total]) => `put a2, 1f; count ${selector}; ${mix}; counted ${total}`)
      .join('\n'),
  );

  suite.it(
    'count instructions that have run before',
    `li a2, 50; count 1<<14
    1: addi a2, a2, -1; bnez a2, 1b
    counted 50`,
  );

  suite.it(
    'count wfi and mret as system instructions, and fences as nothing',
    `raise_timer; put_csr mie, 0x80; put_csr mepc, 1f; count 1<<12; wfi; mret; 1: counted 2
    count 0x7fe00; fence; fence.i; counted 0`,
  );

  suite.it(
    'count a write to a selector under the old selection',
    `li a1, 1<<12; csrw mhpmevent3, a1; csrr a2, mhpmcounter3; csrw mhpmevent3, x0
    check a2, 0; counted 2`,
  );

  suite.it(
    'count exceptions and interrupts, and then nothing else of that class',
    `count (1<<8)|(1<<13); traps 11, 0, ecall; counted 2
    raise_timer; put_csr mie, 0x80; put s11, 1f; csrsi mstatus, MIE; 1: counted 3`,
  );

  suite.it(
    'count accesses to devices',
    `put a1, GPIO; count 2|(1<<9); lw a2, (a1); sw x0, 12(a1); lw a2, (a0); counted 2`,
  );

  suite.it(
    'are two, of 40 bits each',
    `put_csr mhpmevent4, 1<<10; put_csr mhpmcounter4, -1; put_csr mhpmcounter4h, 0xfe
    count 1<<9; lw a1, (a0); sw a1, (a0); sw a1, (a0); counted 1
    check_csr hpmcounter4, 1; check_csr hpmcounter4h, 0xff
    put_csr mhpmcounter4, -1; sw a1, (a0); check_csr mhpmcounter4, 0; check_csr mhpmcounter4h, 0`,
  );
});

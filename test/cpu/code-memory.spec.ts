import assert from 'node:assert/strict';
import type { Rig } from '../support/machine';
import { AssemblySuite } from './self-checking';

const suite = new AssemblySuite(String.raw`
  # Writes "li a0, value; ret".
  .macro put_function address, value
    put_word \address, (\value<<20)|0x513; put_word \address+4, RET
  .endm
  .macro returns address, value
    .rept 2; call_at \address; check a0, \value; .endr
  .endm
  # Calls functions that share the cache's last set, over and over. a1 gets the last round's misses.
  .macro misses_among count
    put_csr mhpmevent3, 2|(1<<8); li s3, 40
    1: csrw mhpmcounter3, x0
    .set at, DTIM+0x1fe0
    .rept \count; call_at at; .set at, at+0x2000; .endr
    csrr a1, mhpmcounter3; addi s3, s3, -1; bnez s3, 1b
  .endm`);

describe('code in RAM', () => {
  for (const memory of ['DTIM', 'ITIM']) {
    suite.it(
      `in the ${memory} can be rewritten by any store, given a fence.i`,
      `.set CODE, ${memory}+0x40
      put_function CODE, 1; fence.i; returns CODE, 1; put s0, CODE
      put a1, 0x00200513; passes sw a1, (s0); fence.i; returns CODE, 2
      li a1, 0x0030; passes sh a1, 2(s0); fence.i; returns CODE, 3
      li a1, 0x01; passes sb a1, 3(s0); fence.i; returns CODE, 0x13
      put a1, 0x00100000; amoadd.w x0, a1, (s0); fence.i; returns CODE, 0x14`,
    );

    suite.it(
      `in the ${memory} can be rewritten by a store that has run before`,
      `put_function ${memory}, 0; put s0, ${memory}; li s1, 0
      1: addi s1, s1, 0x10; sh s1, 2(s0); fence.i; jalr s0; slli a0, a0, 4; same a0, s1
      li t0, 0x100; bne s1, t0, 1b`,
    );

    suite.it(
      `in the ${memory} can have the half of an instruction in the next word rewritten`,
      `put_word ${memory}+0x1c, 0x05130000; put s0, ${memory}+0x20; put s1, 0x80820000
      1: sw s1, (s0); fence.i; jalr -2(s0); slli t0, s1, 16; srli t0, t0, 20; same a0, t0
      addi s1, s1, 0x10; li t0, 5; bne a0, t0, 1b`,
    );
  }

  suite.it(
    'in the DTIM stays stale in the cache until a fence.i',
    `put_function DTIM, 1; returns DTIM, 1
    put_function DTIM, 2; put_function DTIM+8, 3; put_function DTIM+32, 4
    returns DTIM, 1; call_traps DTIM+8, 2, 0; returns DTIM+32, 4
    check_word DTIM, 0x00200513
    fence.i; returns DTIM, 2; returns DTIM+8, 3`,
    undefined,
    ['pipeline'],
  );

  suite.it(
    'in the ITIM is never stale',
    'put_function ITIM, 1; returns ITIM, 1; put_function ITIM, 2; returns ITIM, 2',
  );
});

describe('the ITIM', () => {
  const allocates = (bytes: number) => (rig: Rig) =>
    assert.equal(rig.machine.chip.itim?.allocated, bytes);

  suite.it('is not allocated by loads', 'put a0, ITIM; lw a1, 64(a0)', allocates(0));
  suite.it(
    'grows to the line of the highest byte stored',
    'put a0, ITIM; sb x0, 64(a0); sb x0, 0(a0)',
    allocates(96),
  );
  suite.it(
    'holds 8 KiB',
    'put_word ITIM, 1; put_word ITIM+0x1ffc, 2; check_word ITIM, 1; check_word ITIM+0x1ffc, 2',
    allocates(0x2000),
  );
  suite.it(
    'is released by a store just past its end',
    'put_word ITIM+0x1000, 1; put_word ITIM+0x2000, 0',
    allocates(0),
  );

  suite.it(
    'empties the cache when it grows',
    `put_word ITIM, 0; put_function DTIM, 1; returns DTIM, 1; put_function DTIM, 2
    put_word ITIM+28, 0; returns DTIM, 1
    put_word ITIM+32, 0; returns DTIM, 2`,
    undefined,
    ['pipeline'],
  );

  suite.it(
    'takes one of the two ways of the cache while it is allocated',
    `.irp step, 0, 0x2000, 0x4000; put_word DTIM+0x1fe0+\\step, RET; .endr
    misses_among 2; check a1, 0
    misses_among 3; snez a1, a1; check a1, 1
    put_word ITIM+0x1fdc, 0; misses_among 2; check a1, 0
    put_word ITIM+0x1fe0, 0; misses_among 2; check a1, 2
    put_word ITIM+0x2000, 0; misses_among 2; check a1, 0`,
    undefined,
    ['pipeline'],
  );
});

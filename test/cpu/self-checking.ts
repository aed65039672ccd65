import assert from 'node:assert/strict';
import type { Timing } from '../../src/cpu/hart';
import { registerNumber } from '../../src/cpu/isa/register-names';
import { hex } from '../../src/sim/hex';
import { Rig } from '../support/machine';
import { compile } from '../support/toolchain';

/**
 * What every piece of test assembly can use. It is uncompressed unless it says otherwise, and may
 * use the `a` registers, `t0` to `t4`, `s0`, `s1` and `ra`. The macros take the others:
 *
 * - `s2` mtvec at reset, `s3` a loop count, `s4` the line being checked
 * - `s7` to `s10` mstatus, mcause, mtval and mepc at the last trap; `s11` where to go on from it
 * - `t5` and `t6` the actual and the expected value
 */
const RUNTIME = String.raw`
  .option norelax; .option norvc
  .set DTIM, 0x80000000; .set ITIM, 0x08000000; .set FLASH, 0x20000000; .set RESERVED, 0x60000000
  .set ROM, 0x1000; .set ERROR_DEVICE, 0x3000; .set OTP, 0x20000
  .set MSIP, 0x02000000; .set MTIMECMP, 0x02004000; .set MTIME, 0x0200bff8
  .set PLIC, 0x0c000000; .set GPIO, 0x10012000; .set QSPI, 0x10014000
  .set MIE, 8; .set MPIE, 0x80; .set MPP, 0x1800; .set MPRV, 0x20000
  .set R, 1; .set W, 2; .set X, 4; .set TOR, 8; .set NA4, 0x10; .set NAPOT, 0x18; .set L, 0x80
  .set RET, 0x00008067

  # Like li, but it also takes labels, and is always two instructions.
  .macro put register, value
    lui \register, %hi(\value); addi \register, \register, %lo(\value)
  .endm
  .macro put_csr csr, value
    put t5, \value; csrw \csr, t5
  .endm
  .macro put_word address, value
    put t5, \value; put t6, \address; sw t5, (t6)
  .endm

  .macro raise_timer
    put_word MTIMECMP, 0; fence
  .endm

  .macro call_at address
    put t5, \address; jalr t5
  .endm

  .macro same actual, expected
    beq \actual, \expected, .Lsame\@
    mv t5, \actual; mv t6, \expected; li s4, LINE; j mismatch
    .Lsame\@:
  .endm
  .macro check actual, value
    put t6, \value; same \actual, t6
  .endm
  .macro check_csr csr, value
    csrr t5, \csr; check t5, \value
  .endm
  .macro check_word address, value
    put t5, \address; lw t5, (t5); check t5, \value
  .endm

  # These three run the instruction twice: engines only take code that has run before.
  .macro passes instruction:vararg
    li s3, 2; li s4, LINE
    .Lagain\@: \instruction
    addi s3, s3, -1; bnez s3, .Lagain\@
  .endm
  .macro traps cause, value, instruction:vararg
    li s3, 2
    .Lagain\@: put s11, .Lback\@; li s8, -1
    .Lat\@: \instruction
    .Lback\@: check s8, \cause; check s9, \value
    check s10, .Lat\@
    addi s3, s3, -1; bnez s3, .Lagain\@
  .endm
  .macro call_traps target, cause, value
    li s3, 2
    .Lagain\@: put s11, .Lback\@; li s8, -1; put t5, \target; jalr t5
    .Lback\@: check s8, \cause; check s9, \value; check s10, \target
    addi s3, s3, -1; bnez s3, .Lagain\@
  .endm
  .macro illegal instruction:vararg
    .pushsection .rodata; .balign 4; .Lbits\@: \instruction; .2byte 0; .popsection
    put s11, .Lback\@; li s8, -1
    .Lat\@: \instruction
    .Lback\@: check s8, 2; check s10, .Lat\@
    lw t5, .Lbits\@; same s9, t5
  .endm

  .macro user_mode
    li t5, MPP; csrc mstatus, t5; put_csr mepc, .Lnext\@; mret
    .Lnext\@:
  .endm
  .macro machine_mode
    put s11, .Lnext\@+1; ecall
    .Lnext\@:
  .endm
  # With the last PMP entry, so that the others come first.
  .macro open_all_memory
    put_csr pmpaddr7, -1; put_csr pmpcfg1, (NAPOT|R|W|X)<<24
  .endm

  .macro rest
    .rept 36; nop; .endr
  .endm
  # The cycles between these, once the cache and the predictor have seen the code.
  .macro timed
    li s3, 4
    98: rest; csrr s5, mcycle
  .endm
  .macro took cycles
    csrr s6, mcycle; addi s3, s3, -1; bnez s3, 98b
    sub s6, s6, s5; addi s6, s6, -1; check s6, \cycles
  .endm

  .globl _start
_start:
  csrr s2, mtvec; put_csr mtvec, handler
  slli a0, a0, 2; put t0, cases; add t0, t0, a0; lw t0, (t0); jr t0

  # Goes on at s11, in the mode that trapped unless s11 is odd, and with interrupts off.
  .balign 4
handler:
  csrr s7, mstatus; csrr s8, mcause; csrr s9, mtval; csrr s10, mepc
  beqz s11, unexpected
  csrw mepc, s11; andi s11, s11, 1; beqz s11, 1f
  li s11, MPP; csrs mstatus, s11
1: li s11, MPIE; csrc mstatus, s11; li s11, 0
  mret

unexpected: li s5, 2; j exit
mismatch: li s5, 1; j exit
finish: li s5, 0
exit:
  li a0, 0x18; li a1, 0x20026
  slli x0, x0, 0x1f; ebreak; srai x0, x0, 7
`;

const enum Verdict {
  Passed,
  Mismatch,
  UnexpectedTrap,
}

/** A G003 whose small flash makes it quick to build. */
const BOARD = 'hifive-inventor';

export const BOTH_TIMINGS: readonly Timing[] = ['fast', 'pipeline'];

/** Pieces of assembly that share one build. Each starts on a chip fresh from power-on. */
export class AssemblySuite {
  private readonly pieces: string[] = [];
  private elf: string | undefined;

  constructor(
    private readonly macros = '',
    private readonly timings = BOTH_TIMINGS,
    private readonly board = BOARD,
  ) {}

  /** Declares a test that runs `code` to its end, and then lets `after` look at the machine. */
  it(title: string, code: string, after?: (rig: Rig) => void, timings = this.timings): void {
    const start = this.add(code);
    it(title, () => {
      for (const timing of timings) {
        const rig = start(timing);
        runChecks(rig, code);
        after?.(rig);
      }
    });
  }

  /** For code that the test runs itself. The result gives a machine that is about to run it. */
  add(code: string): (timing: Timing) => Rig {
    const index = this.pieces.push(code) - 1;
    return (timing) => {
      this.elf ??= this.build();
      const rig = new Rig(this.elf, { timing, board: this.board });
      rig.machine.hart.x[numberOf('a0')] = index;
      return rig;
    };
  }

  private build(): string {
    const bodies = this.pieces.map((code, index) => {
      const lines = code.split('\n').map((line, n) => `.set LINE, ${n}; ${line}`);
      return `.balign 256\ncase${index}:\n${lines.join('\n')}\nj finish`;
    });
    const table = `cases: .word ${this.pieces.map((_, index) => `case${index}`).join(', ')}`;
    return compile({
      sources: {
        'cases.s': [RUNTIME, this.macros, table, ...bodies, ''].join('\n'),
        'link.ld': 'ENTRY(_start) SECTIONS { .text 0x20000000 : { *(.text) *(.rodata) } }',
      },
      flags: ['-nostdlib'],
    });
  }
}

function numberOf(name: string): number {
  const number = registerNumber(name);
  assert.ok(number !== undefined);
  return number;
}

export function registerOf(rig: Rig, name: string): number {
  return rig.machine.hart.x[numberOf(name)] >>> 0;
}

/** Runs to the end, and fails with the line of `code` whose check did. */
export function runChecks(rig: Rig, code: string): void {
  rig.runToExit();
  const shown = (name: string) => hex(registerOf(rig, name));
  const verdict: Verdict = registerOf(rig, 's5');
  if (verdict === Verdict.Passed) return;
  const number = registerOf(rig, 's4');
  const timing = rig.machine.hart.pipeline ? 'pipeline' : 'fast';
  const line = `line ${number} (${timing} timing): ${code.split('\n').at(number)?.trim()}`;
  assert.fail(
    verdict === Verdict.Mismatch
      ? `Got ${shown('t5')} instead of ${shown('t6')} at ${line}`
      : `Trap ${shown('s8')} with mtval ${shown('s9')} at ${shown('s10')}, at or after ${line}`,
  );
}

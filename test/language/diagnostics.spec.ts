import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { CHIPS } from '../../src/soc/chips';
import { parseAssembly } from '../../src/language/assembly/parser';
import { projectRoot } from '../support/machine';
import { findingsIn, marks } from './support';

function expectMarks(text: string, expected: string[], others?: Record<string, string>): void {
  assert.deepEqual(marks(text, findingsIn(text, 'a.S', others)), expected);
}

describe('Assembly diagnostics', () => {
  for (const [line, expected, message] of [
    ['addd a0, a0, a1', 'unknown-mnemonic: addd', /Did you mean "add"/],
    ['add a0, a1', 'operand-count: add a0, a1', /"add rd, rs1, rs2"/],
    ['lw a0, 4(a9x)', 'operand: 4(a9x)', /Expected a register/],
    ['addi a0, a0, 2048', 'range: 2048', /from -2048 to 2047/],
    ['c.lw a0, 2(a1)', 'range: 2(a1)', /multiple of 4 from 0 to 124/],
    ['li a0, 1 << 40', 'range: 1 << 40', /32 bits/],
    ['csrw satp, zero', 'absent-csr: satp', /illegal-instruction/],
    ['csrr a0, 0x7c0', 'absent-csr: 0x7c0', /0x7c0/],
    ['rdtime a0', 'absent-csr: rdtime', /mtime in the CLINT/],
    ['csrw mhartid, a0', 'read-only-csr: mhartid', /read-only/],
    ['fmul.d fa0, fa0, fa1', 'floating-point: fmul.d', /no FPU/],
    ['sd ra, 0(sp)', 'rv64: sd', /32-bit/],
    ['lr.w.aq a0, (a1)', 'lr-sc: lr.w.aq', /always faults/],
    ['sc.w a0, a2, (a1)', 'lr-sc: sc.w', /always faults/],
    ['lw a0, a1', 'register-as-label: a1', /write "0\(a1\)"/],
    ['j ra', 'register-as-label: ra', /use jr/],
    ['sret', 'supervisor: sret', /no supervisor mode/],
  ] as const) {
    it(`explains "${line}"`, () => {
      expectMarks(line, [expected]);
      assert.match(findingsIn(line)[0].message, message);
    });
  }

  it('lets a read-only CSR be read', () =>
    expectMarks('csrr a0, mhartid\ncsrrs a0, cycle, x0', []));

  it('marks an absent CSR under a branch that is no probe', () =>
    expectMarks('beqz t0, 1f\ncsrw satp, zero\n1: ret', ['absent-csr: satp']));

  it("calls another chip's instructions errors only once a board is chosen", () => {
    const severities = (text: string, isBoardChosen: boolean): string[] =>
      findingsIn(text, 'a.S', undefined, isBoardChosen).map(({ severity }) => severity);
    assert.deepEqual(severities('flw fa0, (sp)\naddd t0', true), ['error', 'error']);
    assert.deepEqual(severities('flw fa0, (sp)\naddd t0', false), ['warning', 'error']);
    const rv64 = 'sd ra, (sp)\nld t0, (a0)\nslli t0, t0, 32\nld ra, (sp)';
    assert.equal(severities(rv64, true).length, 4);
    assert.deepEqual(severities(rv64, false), []);
  });

  it('gives up on macros that multiply each other', () => {
    const doubling = Array.from(
      { length: 14 },
      (_, n) => `#define m${n}(x) m${n + 1}(x) + m${n + 1}(x)`,
    );
    expectMarks(
      `${doubling.join('\n')}\n#define m14(x) x\n#define me me\naddi t0, t0, m0(1)\nli t0, me`,
      [],
    );
  });

  it('is not misled by comments, strings and characters', () => {
    const text = `/* bad\n bad */ li a0, ';' # bad\n.ascii "a;bad#\\"" ; nop // bad\nli a0, ','; worse`;
    expectMarks(text, ['unknown-mnemonic: worse']);
  });

  it('sees through #define, and passes over what it cannot follow', () => {
    const defines =
      '#define TMP t0\n#define BIG (1 << 12)\n#define SAVE(r) \\\n  sw r, 0(sp); \\\n  junk\n#define AT 4(sp)\n';
    const uses = 'addi TMP, TMP, BIG\nSAVE(ra)\nlw TMP, AT\naddi a0, a0, FROM_COMMAND_LINE\n';
    expectMarks(defines + uses, ['range: BIG']);
  });

  it('checks only the branches that this chip may take', () => {
    const text = [
      '#if __riscv_xlen == 64\nld a0, (a0)\n#elif defined __riscv\nlwu a0, (a0)\n#else\nsd a0, (a0)\n#endif',
      '#ifdef HAS_FPU\nflw fa0, (a0)\nvendor.op a0\nslli t0, t0, 99\n#endif',
      '.if 0\nprose goes here\n.endif',
    ].join('\n');
    expectMarks(text, ['rv64: lwu', 'range: 99']);
  });

  it('knows macros, with their parameters', () => {
    const text =
      '.macro push reg, n=4\n addi sp, sp, -\\n\n sw \\reg, (sp)\n addd sp, sp, 1\n.endm\nPUSH ra\n.irp r, 1, 2\n li x\\r, 0\n.endr';
    expectMarks(text, ['unknown-mnemonic: addd']);
  });

  it('reads includes from anywhere in the workspace', () => {
    const others = {
      'inc/a.h': '#include "b.inc"\n#define FAR 4096',
      'inc/b.inc': '.macro enter\n.endm\n#include "a.h"',
    };
    expectMarks(
      '#include <a.h>\nenter\nleave\nlw t0, FAR(sp)',
      ['unknown-mnemonic: leave', 'range: FAR(sp)'],
      others,
    );
  });

  it('takes any name for a macro while an include is missing', () => {
    expectMarks('#include "gone.h"\nenter\nmv tmp, a0\nslli t0, t0, 32', ['range: 32'], {});
  });

  it("knows the macros of a file's includer", () => {
    expectMarks('enter', [], { 'main.S': '.macro enter\n.endm\n#include "a.S"' });
  });

  it('keeps every offset, wherever the typing has got to', () => {
    const start = fs.readFileSync(path.join(projectRoot, 'examples/common/start.S'), 'utf8');
    const whole = `#define É(x) '🙂' \\\n "\\""\n${start}`
      .replaceAll('\n', '\r\n')
      .replaceAll('    ', '\t');
    assert.deepEqual(findingsIn(whole), []);
    for (let length = 0; length < whole.length; length++) {
      const text = whole.slice(0, length);
      assert.equal(parseAssembly('a.S', text).code.length, length);
      for (const { start, end } of findingsIn(text).filter(({ code }) => code !== 'missing-label'))
        assert.ok(start > text.lastIndexOf('\n') && start < end && end <= length, text.slice(-40));
    }
  });

  for (const [name, text] of Object.entries({
    Arm: '.syntax unified\nadd r0, r1',
    'Arm without directives': 'push {r4, lr}\nadd r0, r0, #1\nbx lr',
    AArch64: 'stp x29, x30, [sp, -16]!\nadd x0, x0, x1\nbl f\nret',
    x86: 'pushq %rbp\nmovq %rsp, %rbp\ncall f\nret',
    MIPS: 'addiu $sp, $sp, -8\nsw $ra, 4($sp)\njr $ra',
    Xtensa: 'entry a1, 32\nl32i a2, a3, 0\naddi a2, a2, 1\nretw',
    AVR: 'ldi r16, 1\nout 5, r16\nret',
    "IAR's assembler": ' PUBLIC f\nf: csrr t0, mie\n END',
  })) {
    it(`says nothing of a file for ${name}`, () => expectMarks(text, []));
  }
});

describe('CSRs in assembly', () => {
  it("are judged by the project's chips", () => {
    const text = 'csrw pmpaddr0, a0\ncsrw medeleg, a0\n';
    const { g000, g002 } = CHIPS;
    assert.deepEqual(
      [[g000], [g002], [g000, g002]].map((chips) =>
        marks(
          text,
          findingsIn(
            text,
            'a.S',
            undefined,
            true,
            chips.map(({ core }) => core),
          ),
        ),
      ),
      [['absent-csr: pmpaddr0'], ['absent-csr: medeleg'], []],
    );
  });
});

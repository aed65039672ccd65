import fc from 'fast-check';
import { compile } from './toolchain';

const BLOCKS = 60;
const FUNCTIONS = 8;
const words = (text: string) => text.split(' ');
const BRANCHES = words('beq bne blt bge bltu bgeu');
const OPERATIONS = words(
  'add sub sll slt sltu xor srl sra or and mul mulh mulhsu mulhu div divu rem remu',
);
/** s9 counts blocks, s10 is the timer's and GPIO's scratch, and s11 points at the data. */
const REGISTERS = words('zero a0 a1 a2 a3 a4 a5 s0 s1 t1 t2');

export interface TangleOptions {
  seed: number;
  /** Where the code runs. In RAM it also rewrites itself. */
  place: 'flash' | 'dtim' | 'itim';
  /** Runs in user mode, with part of the data closed by PMP. */
  isUser: boolean;
  /** Makes most blocks small loops on a few registers, with ways into their middles. */
  hasKnots?: boolean;
}

/**
 * Builds a program that never ends and means nothing: blocks that branch, call and jump among each
 * other at random, with faults, waiting loops and timer and software interrupts that note where they landed.
 */
export function buildTangledProgram({ seed, place, isUser, hasKnots }: TangleOptions): string {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 40_000 });
  const below = (limit: number) => (numbers.pop() ?? 0) % limit;
  const pick = <Item>(items: Item[]) => items[below(items.length)];
  const r = () => pick(REGISTERS);
  const block = () => `block${below(BLOCKS)}`;

  const access = () => {
    const [name, size] = pick(
      Object.entries({ lb: 1, lbu: 1, lh: 2, lhu: 2, lw: 4, sb: 1, sh: 2, sw: 4 }),
    );
    return pick([
      `${name} ${r()}, ${size * below(64)}(s11)`,
      `${name} ${r()}, ${size * below(64)}(s11)\nsw ${r()}, ${4 * below(64)}(s11)\nlw ${r()}, ${4 * below(64)}(s11)`,
      `andi t3, ${r()}, ${pick([252, 252, 255])}\nadd t3, t3, s11\n${name} ${r()}, (t3)`,
      `andi t3, s9, 12\nla t4, places\nadd t3, t3, t4\nlw t3, (t3)\n${name} ${r()}, ${size * below(2)}(t3)`,
      `amo${pick(words('swap add xor and or min maxu'))}.w ${r()}, ${r()}, (s11)`,
    ]);
  };
  const device = () =>
    below(6) === 0
      ? `li t3, 0x02000000\nsw ${r()}, (t3)\n${pick(['', '', 'fence', 'lw t4, (t3)'])}`
      : `li t3, 0x1001200c\n${pick([`sw ${r()}, (t3)`, `amoxor.w ${r()}, ${r()}, (t3)`, `lw ${r()}, -12(t3)`, `sb ${r()}, 1(t3)`])}`;
  const system = () =>
    pick([
      `csrr ${r()}, ${pick(words('cycle instret'))}`,
      `csrrw ${r()}, ${pick(words('mtval mcause'))}, ${r()}`,
      `csrrci ${r()}, mstatus, 8\n${arithmetic()}\ncsrsi mstatus, 8`,
      ...['ecall', 'fence', 'fence.i'],
    ]);
  // What a wait reads may take several turns to pass through its registers and words.
  const relay = () => {
    const [to, from] = [0, 1].map(() => pick(words('a0 a1 a2 t3')));
    const place = 308 + 4 * below(2);
    return pick([
      `mv ${to}, ${from}`,
      `lw ${to}, ${pick(['0', '0', '4'])}(t5)`,
      `${pick(words('sw lw'))} ${from}, ${place}(s11)`,
      `${pick(words('sb lbu'))} ${from}, ${place + below(2)}(s11)`,
    ]);
  };
  const wait = () =>
    pick([
      `li t5, 0x0200bff8\nlw t4, (t5)\naddi t4, t4, ${below(9)}\n1: ${times(1 + below(7), relay)}\nlw t3, (t5)\nbltu t3, t4, 1b`,
      `li t3, ${below(3000)}\n1: addi t3, t3, -1\naddi ${r()}, a0, 3\naddi a1, a1, ${below(9)}\nbgtz t3, 1b`,
      `rdcycle t4\nli t5, ${below(9000)}\n1: rdcycle t3\nsub t3, t3, t4\nbltu t3, t5, 1b`,
      `li t5, 0x0200bff8\nlw t4, (t5)\naddi t4, t4, ${below(9)}\n1: lw t3, (t5)\nsw t3, 300(s11)\nbltu t3, t4, 1b`,
      `lw t4, 400(s11)\n1: lw t3, 304(s11)\naddi t3, t3, 77\nsw t3, 304(s11)\n${pick(['nop', 'lbu a2, 305(s11)'])}\nlw t3, 400(s11)\nbeq t3, t4, 1b`,
      `li t3, ${2 ** 31 - below(5000)}\n1: addi t3, t3, 3\nslti a3, t3, ${below(9)}\nbgez t3, 1b`,
    ]);
  const arithmetic = () =>
    pick([
      `${pick(OPERATIONS)} ${r()}, ${r()}, ${r()}`,
      `${pick(words('add xor'))} ${r()}, ${r()}, s9`,
      `${pick(words('addi xori andi sltiu'))} ${r()}, ${r()}, ${below(4096) - 2048}`,
      `li ${r()}, ${pick([0, -1, 0x80000000, below(2 ** 31)])}`,
    ]);
  const patch = () =>
    place === 'flash'
      ? 'nop'
      : `andi t3, s9, 255\nbnez t3, 1f\nla t3, patched${below(FUNCTIONS)}\nsb ${r()}, 3(t3)\n1:`;
  const body = (makers: (() => string)[]) =>
    Array.from({ length: 1 + below(6) }, () => pick(makers)()).join('\n');
  const rare = () => pick([device, device, system, patch, wait])();
  const call = () =>
    pick([
      `call function${below(FUNCTIONS)}`,
      `andi t3, ${r()}, ${pick([0, 28])}\nla t4, functions\nadd t3, t3, t4\nlw t3, (t3)\njalr t3`,
    ]);
  const ending = () =>
    pick([
      `${pick(BRANCHES)} ${r()}, ${r()}, ${block()}`,
      `andi t3, s9, ${pick([1, 3, 63, 1023])}\n${pick(['beqz', 'bnez'])} t3, ${block()}`,
      `andi t3, s9, 28\nla t4, table + ${4 * below(8)}\nadd t3, t3, t4\nlw t3, (t3)\njr t3`,
    ]);
  const times = (count: number, make: (n: number) => string) =>
    Array.from({ length: count }, (_, n) => make(n)).join('\n');
  let knots = 0;
  const knot = () => {
    const [name, strands] = [`knot${knots++}_`, 2 + below(4)];
    const few = () => pick(words('a0 a1 a2'));
    const work = () =>
      pick([
        `addi ${few()}, ${few()}, ${below(9)}`,
        `${pick(words('add xor sub'))} ${few()}, ${few()}, ${pick([few(), 't5'])}`,
        `${pick(['lw', 'sw'])} ${few()}, ${4 * below(8)}(s11)`,
        below(4) ? 'nop' : `li t3, 0x1001200c\n${pick(['lw', 'sw'])} ${few()}, (t3)`,
      ]);
    const strand = (n: number) => `${name}${n}: addi t5, t5, -1
      blez t5, ${name}end
      ${work()}
      ${work()}
      andi t3, ${pick([few(), 't5'])}, ${pick([1, 3, 8])}
      ${pick(['beqz', 'bnez'])} t3, ${name}${below(strands)}`;
    return `li t5, ${below(300)}\n${times(strands, strand)}\nj ${name}${below(strands)}\n${name}end:`;
  };
  const makers = hasKnots
    ? [knot, arithmetic, call]
    : [arithmetic, arithmetic, arithmetic, access, call, rare];

  const source = `
    .globl _start
    _start:
    la sp, stack
    la s11, data
    la t0, handler
    csrw mtvec, t0
    li t0, 0x02004000
    sw zero, (t0)
    li t0, 0x10012000
    li t1, 0xff
    sw t1, 8(t0)
    sw t1, 4(t0)
    li t0, 0x88
    csrw mie, t0
    csrwi mcounteren, 7
    la t0, data + 128
    srli t0, t0, 2
    csrw pmpaddr0, t0
    li t0, -1
    csrw pmpaddr1, t0
    li t0, 0x1f11
    csrw pmpcfg0, t0
    li t0, ${isUser ? 0x80 : 0x1880}
    csrw mstatus, t0
    la t0, block0
    csrw mepc, t0
    mret
    ${times(BLOCKS, (n) => `block${n}: addi s9, s9, 1\n${body(makers)}\n${ending()}`)}
    j block0
    ${times(
      FUNCTIONS,
      (n) => `function${n}:
      addi sp, sp, -16
      sw ra, 12(sp)
      .option push
      .option norvc
      patched${n}: addi a0, a0, 1
      .option pop
      ${body([arithmetic, access])}
      ${n + 1 < FUNCTIONS ? `${pick(BRANCHES)} ${r()}, ${r()}, 2f\ncall function${n + 1 + below(FUNCTIONS - n - 1)}` : ''}
      2: lw ra, 12(sp)
      addi sp, sp, 16
      ret`,
    )}
    .align 2
    handler:
    csrr s10, mepc
    add s8, s8, s10
    csrr s7, mcycle
    mul s8, s8, s7
    csrr s7, mcause
    bltz s7, 1f
    lhu s7, (s10)
    andi s7, s7, 3
    sltiu s7, s7, 3
    slli s7, s7, 1
    sub s10, s10, s7
    addi s10, s10, 4
    csrw mepc, s10
    mret
    1: andi s7, s7, 4
    bnez s7, 2f
    li s10, 0x02000000
    sw zero, (s10)
    mret
    2: li s10, 0x02004000
    lw s7, (s10)
    addi s7, s7, ${2 + below(20)}
    sw s7, (s10)
    sw s7, 400(s11)
    mret
    .align 2
    table: ${times(16, () => `.word ${block()}`)}
    functions: ${times(FUNCTIONS, (n) => `.word function${n}`)}
    places: .word data, data + 64, 0x20000100, ${pick(['0x1001200c', '0x60000000', '0x08001f00'])}
    .bss
    .align 2
    data: .space 1024
    stack:`;
  const text = { flash: 0x20000000, dtim: 0x80000000, itim: 0x08000000 }[place];
  return compile({
    sources: { 'tangle.S': source },
    flags: [
      '-nostdlib',
      '-Wl,--no-relax',
      `-Wl,-Ttext=0x${text.toString(16)}`,
      '-Wl,-Tbss=0x80003000',
    ],
  });
}

import assert from 'node:assert/strict';
import { ENGINES } from '../../src/cpu/engine';
import { pinMap } from '../../src/inspect/pins/pins';
import { MILLISECOND } from '../../src/sim/time';
import { Rig, type RigOptions } from '../support/machine';
import { compile } from '../support/toolchain';

const build = (code: string, address = 0x20010000) =>
  compile({
    sources: {
      'main.s': `.option norelax; .option norvc; .globl _start; _start: ${code}\n9: j 9b\n`,
    },
    flags: ['-nostdlib', `-Wl,-Ttext=${address.toString(16)},-n`],
  });

function run(elf: string, options: RigOptions = {}, ms = 1): Rig {
  const rig = new Rig(elf, { board: 'hifive1-revb', ...options });
  rig.runFor(BigInt(ms) * MILLISECOND);
  return rig;
}

const store = (address: number, value: number) =>
  `li t0, ${address}; li t1, ${value}; sw t1, (t0);`;
const keyed = (offset: number, value: number) =>
  store(0x1000014c, 0x51f15e) + store(0x10000000 + offset, value);
/** Long enough for the JIT to have translated what follows. */
const HOT_LOOP = 'li a0, 5000; 1: addi a0, a0, -1; beqz a0, 2f; j 1b; 2:';

describe('relies-on-boot-loader', () => {
  for (const [title, code, offset, says] of [
    [
      'a frame on its stack',
      'addi sp, sp, -16; sw ra, 12(sp); lw ra, 12(sp)',
      4,
      /^sp .* 0x80003fe0/,
    ],
    [
      'a late load through gp',
      `li sp, 0x80004000; ${HOT_LOOP} lw a0, 8(gp)`,
      24,
      /^gp .* 0x80000d80/,
    ],
    ['a gp that was relaxed into a copy of itself', 'mv gp, gp; addi a0, gp, -8', 4, /^gp /],
    ['a return from the entry point', 'ret', 0, /returned from its entry point/],
  ] as const) {
    it(`is drawn once by ${title}, which runs on`, () => {
      const elf = build(code);
      for (const options of [
        ...ENGINES.map((engine) => ({ engine })),
        { timing: 'pipeline' } as const,
      ]) {
        const { codes, diagnostics, machine } = run(elf, options, 5);
        assert.deepEqual(codes, ['relies-on-boot-loader']);
        assert.equal(diagnostics[0].pc, 0x20010000 + offset);
        assert.match(diagnostics[0].message, says);
        assert.deepEqual([machine.hart.activity, machine.hart.totals.traps], ['running', 0]);
      }
    });
  }

  for (const [title, code] of [
    ['setting both first', 'li gp, 0x80000800; addi sp, gp, 64; sw a0, (sp); lw a0, 4(gp)'],
    ['a gp that is only saved and copied', 'li sp, 0x80004000; sw gp, -4(sp); mv a0, gp'],
    [
      'an sp that is moved, and replaced before its use',
      'addi sp, sp, -16; li sp, 0x80001000; sw a0, (sp)',
    ],
  ]) {
    it(`is not drawn by ${title}`, () => assert.deepEqual(run(build(code)).codes, []));
  }

  it('leaves the fast path open once sp is set, and looks again after a reset', () => {
    const rig = run(
      build(
        'li sp, 0x80004000; 1: addi sp, sp, -16; sw a0, (sp); addi a0, a0, 3; addi sp, sp, 16; j 1b',
      ),
    );
    const { hart } = rig.machine;
    hart.run(rig.machine.scheduler.cycle + 10_000);
    assert.ok(hart.slowSteps < 10, `${hart.slowSteps} slow steps`);
    rig.machine.apply({ kind: 'memory', address: 0x20010000, bytes: Uint8Array.of(0x13, 0, 0, 0) });
    rig.machine.apply({ kind: 'reset' });
    rig.runFor(10n * MILLISECOND);
    assert.deepEqual(rig.codes, ['relies-on-boot-loader']);
  });
});

describe('sleep-program-replaced', () => {
  const SLEEP = keyed(0x148, 0);
  it("is drawn by sleeping after such a loader, which still works, but not with a program of the firmware's own", () => {
    const [inherited, own] = [build(SLEEP), build(keyed(0x120, 0x2f0) + SLEEP)];
    for (const board of ['hifive1-revb', 'hifive-inventor']) {
      const rig = run(inherited, { board }, 100);
      assert.deepEqual(
        [rig.codes, rig.machine.hart.activity],
        [['sleep-program-replaced'], 'in-reset'],
      );
      assert.deepEqual(run(own, { board }).codes, []);
    }
    assert.deepEqual(run(inherited, { board: 'generic' }).codes, []);
  });
});

describe("a boot loader's settings", () => {
  it('draw nothing by themselves, in diagnostics or in the Pins view', () => {
    const elf = build('');
    for (const board of ['hifive1', 'hifive1-revb', 'red-v', 'hifive-inventor']) {
      const { codes, machine } = run(elf, { board }, 1500);
      assert.deepEqual(
        [codes, pinMap(machine).pins.flatMap(({ problem }) => problem ?? [])],
        [[], []],
      );
    }
  });

  it('do not make SPI1 need a clock pin, nor a polled UART a handler', () => {
    assert.deepEqual(run(build(store(0x10012038, 0x30218) + store(0x10024048, 0x55))).codes, []);
    const polled = build(store(0x10013010, 1));
    assert.deepEqual(run(polled, { board: 'hifive-inventor' }, 400).codes, []);
  });

  it('let an interrupt wake the core without a trap, as start-up code in use expects', () => {
    const { codes, machine } = run(build(`${store(0x02000000, 1)} csrsi mie, 8; wfi`), {
      board: 'hifive-inventor',
    });
    assert.deepEqual([codes, machine.hart.activity, machine.hart.totals.traps], [[], 'running', 0]);
  });

  it("are not taken for the firmware's trap handler", () => {
    const rig = run(build('ecall'), { board: 'hifive-inventor' });
    rig.checks.explainIdle();
    assert.match(
      rig.diagnostics[0].message,
      /No trap handler is installed \(mtvec is the boot loader's\)/,
    );
  });
});

describe('mtvec-misaligned on the G000', () => {
  it('is drawn by a table of jumps', () => {
    const { codes, diagnostics } = run(build('la t0, 9f + 1; csrw mtvec, t0', 0x20400000), {
      board: 'hifive1',
    });
    assert.deepEqual(codes, ['mtvec-misaligned']);
    assert.match(diagnostics[0].message, /no vectored mode/);
  });
});

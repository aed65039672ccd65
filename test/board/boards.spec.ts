import assert from 'node:assert/strict';
import { BOARDS } from '../../src/board/boards';
import type { Image } from '../../src/board/loader';
import type { StoredState } from '../../src/board/machine';
import { registerNumber } from '../../src/cpu/isa/register-names';
import { MILLISECOND } from '../../src/sim/time';
import { UserError } from '../../src/sim/user-error';
import { Rig } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { bareBoard, DTIM, FLASH } from '../support/registers';

const SURVEY = `
#include <stdio.h>
#define REG(address) (*(volatile unsigned *)(address))
int main(void) {
  printf("pllcfg=%x uart0=%u,%x,%x uart1=%u,%x iof=%x,%x out=%x,%x,%x in=%x,%x ",
    REG(0x10008008) & 0x7fffffff, REG(0x10013018), REG(0x10013008), REG(0x1001300c),
    REG(0x10023018), REG(0x10023010), REG(0x10012038), REG(0x1001203c),
    REG(0x10012008), REG(0x1001200c), REG(0x10012040), REG(0x10012004), REG(0x10012020));

  unsigned start = REG(0x0200bff8), first, last;
  asm volatile("csrr %0, mcycle" : "=r"(first));
  while (REG(0x0200bff8) - start < 512) {}
  asm volatile("csrr %0, mcycle" : "=r"(last));
  printf("MHz=%u ", ((last - first) * 64 + 500000) / 1000000);

  REG(0x10013008) = 0x10001;
  REG(0x10013010) = 1;
  REG(0x0c000000 + 4 * 3) = REG(0x0c000000 + 4 * 33) = 1;
  REG(0x0c002000) = REG(0x0c002004) = ~0;
  printf("uart0-source=%u", REG(0x0c200004));
}`;

const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);
const image = (address: number, bytes: Uint8Array, entry?: number): Image => ({
  name: 'app.hex',
  segments: [{ address, bytes }],
  entry,
});
/** `li a0, value; j .` */
const settingA0 = (value: number) => words((value << 20) | 0x513, 0x6f);

function boot(images: Image[], stored?: StoredState) {
  const rig = new Rig(undefined, { board: bareBoard(), images, stored });
  rig.runFor(MILLISECOND);
  return rig;
}
const a0 = (rig: Rig) => rig.machine.hart.x[10];

describe('the built-in boards', () => {
  const REV_B =
    'pllcfg=70000 uart0=138,10001,1 uart1=3,0 iof=30238,0 out=30000,30000,0 in=400,0 MHz=16 uart0-source=3';
  const AT_RESET =
    'pllcfg=60df1 uart0=3,0,0 uart1=3,0 iof=0,0 out=0,0,0 in=0,0 MHz=14 uart0-source=';
  const FOUND = {
    generic: `${AT_RESET}33`,
    'hifive-inventor':
      'pllcfg=30981 uart0=867,10001,1 uart1=867,2 iof=870000,400000 out=c70000,400000,400000 in=801,801 MHz=100 uart0-source=33',
    'hifive1-revb': REV_B,
    'red-v': REV_B,
  };
  let application: string;
  before(() => (application = buildProgram(SURVEY, { flashStart: 0x20010000 })));

  for (const [board, expected] of Object.entries(FOUND)) {
    it(`starts an application on ${board} as its boot loader would`, () => {
      const rig = new Rig(application, { board });
      rig.runToExit();
      assert.deepEqual([rig.output, rig.codes], [expected, []]);
    });
  }

  // Read from each real loader at its jump.
  for (const [board, start, expected] of [
    ['hifive1', 0x20400000, 'ra=200002fa sp=80003fe0 gp=800007c0 mstatus=1800 mtvec=0'],
    [
      'red-v',
      0x20010000,
      'ra=200003de sp=80003fe0 gp=80000d80 mie=8 10024000=64 10024010=2 1002402c=0 10000084=0 100000bc=bed0bed0',
    ],
    [
      'hifive-inventor',
      0x20010000,
      'ra=200005dc sp=8000ffe0 gp=80001688 mie=800 mtvec=20004400 10025000=80000000 1002502c=0 c002000=0 10000000=0',
    ],
  ] as const) {
    it(`leaves the registers of ${board} as its boot loader does, whatever they held`, () => {
      const rig = new Rig(undefined, {
        board,
        images: [image(start, words(0x6f), start)],
        garbage: 7,
      });
      rig.runFor(MILLISECOND);
      const { hart, chip } = rig.machine;
      const valueOf = (name: string) =>
        hart.csrFile.all.find((csr) => csr.name === name)?.peek() ??
        hart.x[registerNumber(name) ?? -1] ??
        chip.bus.peekWord(parseInt(name, 16));
      const found = expected.replace(
        /(\w+)=\w+/g,
        (_, name: string) => `${name}=${(valueOf(name) >>> 0).toString(16)}`,
      );
      assert.deepEqual([found, rig.codes], [expected, []]);
    });
  }

  it("leaves the Rev B's mark in backup_15 at every other reset", () => {
    const rig = new Rig(undefined, {
      board: 'hifive1-revb',
      images: [image(0x20010000, words(0x6f))],
    });
    const seen = [0, 1, 2].map(() => {
      rig.runFor(10n * MILLISECOND);
      const mark = (rig.machine.chip.bus.peekWord(0x100000bc) ?? 0) >>> 0;
      rig.machine.apply({ kind: 'reset' });
      return mark;
    });
    assert.deepEqual(seen, [0xbed0bed0, 0, 0xbed0bed0]);
  });

  it('leaves the reset state to an image that replaces the boot loader', () => {
    const rig = new Rig(buildProgram(SURVEY), { board: 'red-v' });
    rig.runToExit();
    assert.equal(rig.output, `${AT_RESET}3`);
  });

  it('gives each board its memories, mask ROM and parts', () => {
    const summaries = BOARDS.map((board) => {
      const { memories, chip, parts } = new Rig(undefined, { board }).machine;
      const [flash, dtim] = memories.map(({ bytes }) => bytes.length / 1024);
      const wiring = parts.map(({ id, pins }) => `${id}:${pins}`).join(' ');
      return [board.id, flash, dtim, chip.bus.regionAt(0x10000)?.name, wiring];
    });
    assert.deepEqual(summaries, [
      ['generic', 16384, 64, undefined, 'led:22,19,21 button1:10 button2:11 reset: wake:'],
      [
        'hifive-inventor',
        512,
        64,
        undefined,
        'matrix:22 A:11 B:0 motion:12,13 light:12,13 radio:18,23 reset:',
      ],
      ['hifive1', 16384, 16, undefined, 'led:22,19,21 reset: wake:'],
      ['hifive1-revb', 4096, 16, 'mask ROM', 'led:22,19,21 reset: wake:'],
      ['red-v', 4096, 16, 'mask ROM', 'led:5 reset: wake:'],
    ]);
  });
});

describe('loading', () => {
  it('runs a program in the DTIM or the ITIM, and loads it again after a reset', () => {
    for (const address of [DTIM + 0x100, 0x08000000]) {
      const rig = boot([image(address, settingA0(5), address)]);
      assert.equal(a0(rig), 5);
      rig.machine.apply({ kind: 'memory', address, bytes: settingA0(6) });
      rig.machine.apply({ kind: 'register', number: 10, value: 0 });
      rig.machine.apply({ kind: 'reset' });
      rig.runFor(10n * MILLISECOND);
      assert.equal(a0(rig), 5);
    }
  });

  it('fills RAM for a program in flash at power-on only, wherever that program starts', () => {
    for (const start of [FLASH, FLASH + 0x10000]) {
      const rig = boot([image(DTIM, words(1)), image(start, settingA0(5), start)]);
      const { machine } = rig;
      machine.apply({ kind: 'memory', address: DTIM, bytes: words(2) });
      const firstByteAfter = (kind: 'reset' | 'power-cycle') => {
        machine.apply({ kind });
        rig.runFor(10n * MILLISECOND);
        return machine.chip.dtim.bytes[0];
      };
      assert.deepEqual([firstByteAfter('reset'), firstByteAfter('power-cycle')], [2, 1]);
    }
  });

  it('lets later files overlay earlier ones, and runs a boot loader that is among them', () => {
    const application = image(FLASH + 0x10000, settingA0(1), FLASH + 0x10000);
    assert.equal(a0(boot([application, image(FLASH + 0x10000, settingA0(2))])), 2);
    assert.equal(a0(boot([image(FLASH, settingA0(3)), application])), 3);
  });

  it('starts a file with no entry point at its lowest address', () => {
    assert.equal(a0(boot([image(FLASH + 0x400, settingA0(4))])), 4);
  });

  it('prefers a new program to the stored one, but does not jump into new data', () => {
    const { stored } = boot([image(FLASH, settingA0(1))]).machine;
    const address = FLASH + 0x10000;
    assert.equal(a0(boot([image(address, settingA0(2), address)], stored)), 2);
    assert.equal(a0(boot([image(DTIM, settingA0(3))], stored)), 3);
    assert.equal(a0(boot([image(address, settingA0(2))], stored)), 1);
  });

  it('erases exactly the sectors that a file covers', () => {
    const stored = { ...boot([]).machine.stored, flash: new Uint8Array(512 * 1024) };
    const images = [image(FLASH + 0x1fff, Uint8Array.of(1, 2)), image(FLASH + 0x5001, words())];
    const expected = stored.flash.slice().fill(0xff, 0x1000, 0x3000);
    expected.set([1, 2], 0x1fff);
    assert.ok(Buffer.from(boot(images, stored).machine.stored.flash).equals(expected));
  });

  for (const [id, address, problem] of [
    ['generic', 0x10000, 'lie outside the memory (16 MiB of flash at 0x20000000, 64 KiB of DTIM'],
    ['generic', 0x10012000, 'lie outside the memory'],
    ['generic', 0x08001ffc, 'run past the end of the 8 KiB of ITIM at 0x08000000'],
    ['hifive-inventor', 0x20400000, 'lie outside the memory (512 KiB of flash'],
    ['red-v', 0x80003ffc, 'run past the end of the 16 KiB of DTIM at 0x80000000'],
  ] as const) {
    it(`refuses a segment at 0x${address.toString(16)} on ${id}`, () => {
      const options = { board: id, images: [image(address, words(1, 2))] };
      assert.throws(
        () => new Rig(undefined, options),
        (error) =>
          error instanceof UserError &&
          error.message.startsWith(
            `app.hex: 8 bytes at 0x${address.toString(16).padStart(8, '0')} ${problem}`,
          ) &&
          error.message.endsWith(`"${id}". Check the linker script, or choose another board.`),
      );
    });
  }
});

import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { chooseBoard } from '../src/host/choose-board';
import { TIMINGS } from '../src/host/workbench';
import { MILLISECOND, NANOSECOND, type Time } from '../src/sim/time';
import { fe310 } from './support/command';
import { examplePath, projectRoot, Rig, type RigOptions } from './support/machine';
import { platform } from './support/platform';
import { runTool, scratchDir } from './support/toolchain';

const FOLDER = join(projectRoot, 'examples');
const read = (file: string) => readFileSync(join(FOLDER, file), 'utf8');
const NAMES = readdirSync(FOLDER).flatMap((file) =>
  file.endsWith('.c') ? basename(file, '.c') : [],
);
const LAUNCHES: { program: string; board?: string }[] = JSON.parse(
  read('.vscode/launch.json'),
).configurations;
const [RED, GREEN, BLUE] = [22, 19, 21];

function boardOf(name: string): string {
  const launch = LAUNCHES.find(({ program }) => program === `\${workspaceFolder}/elf/${name}.elf`);
  assert.ok(launch, `launch.json lacks ${name}`);
  return launch.board?.replace('${workspaceFolder}', FOLDER) ?? 'generic';
}

class Example extends Rig {
  constructor(name: string, options: RigOptions) {
    super(examplePath(name), { board: chooseBoard(platform, boardOf(name), FOLDER), ...options });
  }

  /** Runs to this many milliseconds after power-on, and returns the lines so far. */
  until(milliseconds: number): string[] {
    this.runFor(BigInt(milliseconds) * MILLISECOND - this.machine.time);
    assert.deepEqual(this.diagnostics, []);
    return this.output.split('\r\n').slice(0, -1);
  }

  set(part: string, name: string, value: number): void {
    this.machine.apply({ kind: 'control', part, name, value });
  }

  /** Each completed stretch at this level, from now on. */
  pulses(pin: number, level: 'low' | 'high'): Time[] {
    const lengths: Time[] = [];
    let start: Time | undefined;
    this.machine.chip.gpio.nets[pin].watch((now) => {
      if (start !== undefined) lengths.push(this.machine.time - start);
      start = now === level ? this.machine.time : undefined;
    });
    return lengths;
  }

  get litLeds(): number[] {
    return [RED, GREEN, BLUE].filter((pin) => this.machine.chip.gpio.nets[pin].level === 'low');
  }

  pixels(part: string): number[] {
    return [...(this.machine.part(part)?.picture?.().pixels ?? [])];
  }
}

type Start = (options?: RigOptions) => Example;

const BEHAVIOURS: Record<string, (start: Start) => void> = {
  blink: (start) => {
    const example = start();
    const lit = [250, 750, 1250, 2250].map((time) => (example.until(time), example.litLeds));
    assert.deepEqual(lit, [[RED], [], [GREEN], [BLUE]]);
  },
  'timer-tick': (start) => assert.deepEqual(start().until(1400).slice(1), ['tick 1', 'tick 2']),
  'uart-echo': (start) => {
    const example = start();
    example.machine.apply({ kind: 'console', uart: 0, bytes: Buffer.from('hello\r') });
    assert.match(example.until(20).join(''), /^Type something.*hello$/);
  },
  pll: (start) => {
    const example = start();
    const bits = example.pulses(17, 'low');
    assert.deepEqual(example.until(100), ['The core runs at 16 MHz.', 'The core runs at 320 MHz.']);
    // No frame is on the pin while the clock changes, so every pulse is a whole number of bits.
    const inBits = bits.map((length) => (Number(length) / 1e15) * 115200);
    assert.ok(inBits.length > 100);
    assert.deepEqual(
      inBits.filter((n) => n < 0.9 || Math.abs(n - Math.round(n)) > 0.02),
      [],
    );
  },
  'pwm-fade': (start) => {
    const example = start();
    example.until(20);
    const [red, green] = [example.pulses(RED, 'low'), example.pulses(GREEN, 'low')];
    example.until(1950);
    const peak = red.indexOf(red.reduce((a, b) => (a > b ? a : b)));
    assert.ok(red.length > 1800 && red.length < 1930, `${red.length} pulses, at 1 kHz`);
    assert.ok(red.slice(1).every((length, n) => (n < peak ? length >= red[n] : length <= red[n])));
    assert.ok(red[0] < MILLISECOND / 100n && red[peak] > MILLISECOND - MILLISECOND / 100n);
    assert.equal(green.length, 0);
    example.until(2200);
    assert.ok(green.length > 100);
  },
  watchdog: (start) => {
    const example = start();
    const meals = Array(5).fill('Fed the watchdog.');
    const lines = ['Reset by power-on.', ...meals, 'Resetting.', 'Reset by the watchdog.'];
    assert.deepEqual(example.until(2490), lines.slice(0, 5));
    assert.deepEqual(example.until(2550), lines);
  },
  'sleep-wake': (start) => {
    const example = start();
    example.until(5100);
    assert.equal(example.machine.hart.activity, 'in-reset');
    example.set('wake', 'pressed', 1);
    example.until(5250);
    example.set('wake', 'pressed', 0);
    assert.deepEqual(example.until(5600), [
      'Going to sleep.',
      'Wake 1, by the RTC, at 2 s.',
      'Wake 2, by the RTC, at 4 s.',
      'Wake 3, by the pin, at 5 s.',
    ]);
  },
  'flash-write': (start) => {
    const first = start();
    assert.deepEqual(first.until(70), ['Starts counted in flash: 1']);
    assert.deepEqual(start({ stored: first.machine.stored }).until(70), [
      'Starts counted in flash: 2',
    ]);
  },
  'otp-burn': (start) => {
    const first = start();
    const serial = 'The serial number is 0x00c0ffee.';
    assert.deepEqual(first.until(20), ['Burnt.', serial]);
    assert.deepEqual(start({ stored: first.machine.stored }).until(20), [serial]);
  },
  'user-mode': (start) => {
    const symbols = runTool('riscv64-unknown-elf-nm', [examplePath('user-mode')]);
    assert.deepEqual(start().until(40), [
      'multiply: finished with 42',
      `steal_secret: may not read 0x${/(\w+) . secret$/m.exec(symbols)?.[1]}`,
      'drive_pins: may not write 0x10012008',
      'switch_pmp_off: illegal instruction',
    ]);
  },
  'i2c-sensor': (start) => {
    const example = start();
    example.until(700);
    example.set('motion', 'accelerationX', -0.49);
    example.set('light', 'light', 10000);
    const readings = example
      .until(1200)
      .map((line) => /^x (.*) mg, y (.*) mg, z (.*) mg, (.*) lux$/.exec(line)?.slice(1) ?? []);
    const expected = [0, 0, 1000, 300, -490, 0, 1000, 10000];
    assert.deepEqual(
      readings.flat().map((value, n) => Math.abs(Number(value) - expected[n]) <= 1),
      expected.map(() => true),
      example.output,
    );
  },
  'led-matrix': (start) => {
    const example = start();
    const [highs, lows] = [example.pulses(22, 'high'), example.pulses(22, 'low')];
    const rainbow = [0x200000, 0x201000, 0x202000, 0x2000, 0x2020, 0x20, 0x100020, 0x200020];
    [100, 250].forEach((time, shift) => {
      example.until(time);
      const expected = Array.from({ length: 48 }, (_, n) => rainbow[(n + (n >> 3) + shift) % 8]);
      assert.deepEqual(example.pixels('matrix'), expected);
    });
    const ns = (time: Time) => Number(time / NANOSECOND);
    const isWithin = (time: Time, lowest: number, highest: number) =>
      ns(time) >= lowest && ns(time) <= highest;
    assert.equal(highs.length, 2 * 48 * 24);
    assert.deepEqual(
      highs.filter((time) => !isWithin(time, 220, 380) && !isWithin(time, 580, 1000)),
      [],
    );
    const gaps = lows.slice(1 - highs.length);
    assert.deepEqual(
      gaps.filter((time) => !isWithin(time, 220, 1000) && ns(time) < 280_000),
      [],
    );
  },
  display: (start) => {
    const example = start();
    example.until(300);
    example.machine.apply({ kind: 'reset' });
    assert.deepEqual(
      example.until(600),
      [1, 2].map((n) => `Starts counted in the EEPROM: ${n}`),
    );
    const pixels = example.pixels('display');
    const dots = [0, 1, 2, 3, 4].map((y) =>
      Array.from({ length: 11 }, (_, x) => (pixels[6 * (128 * y + x)] ? '#' : ' ')).join(''),
    );
    assert.deepEqual(dots, [
      '### ### ###',
      '# # # #   #',
      '# # # # ###',
      '# # # # #  ',
      '### ### ###',
    ]);
  },
};

describe('the examples', () => {
  for (const name of NAMES) {
    for (const timing of TIMINGS) {
      it(`${name} works, with no diagnostic, in the ${timing} model`, () =>
        BEHAVIOURS[name]((options) => new Example(name, { timing, ...options })));
    }
  }

  it('run under the command with --strict, on a board file too', () => {
    const args = ['run', 'elf/display.elf', '--board', 'display.board.json', '--strict'];
    const { code, stderr } = fe310([...args, '--expect', 'EEPROM: 1', '--timeout', '1s'], {
      cwd: FOLDER,
    });
    assert.deepEqual([code, stderr], [0, '']);
  });

  it('are all in the README', () => {
    assert.deepEqual(
      NAMES.filter((name) => !read('README.md').includes(`(${name}.c)`)),
      [],
    );
  });

  it('have source paths that move with the folder', () => {
    for (const name of NAMES) {
      const dump = runTool('riscv64-unknown-elf-readelf', [
        '--debug-dump=info,rawline',
        examplePath(name),
      ]);
      const texts = [...dump.matchAll(/\(indirect (?:line )?string, offset: \w+\): (.*)/g)].map(
        ([, text]) => text,
      );
      assert.ok(texts.includes(`${name}.c`));
      assert.deepEqual(
        texts.filter((text) => isAbsolute(text)),
        [],
      );
    }
  });

  it('build without a warning, to the ELFs that are committed', () => {
    const copy = scratchDir();
    cpSync(FOLDER, copy, { recursive: true });
    for (const made of ['elf', 'build']) rmSync(join(copy, made), { recursive: true, force: true });
    runTool('make', ['-j2', 'CC=riscv64-unknown-elf-gcc -Werror'], { cwd: copy });
    // Another release of the compiler makes other code from the same source.
    const compilerOf = (elf: Buffer) => /GCC: [^\0]*/.exec(elf.toString('latin1'))?.[0];
    for (const name of NAMES) {
      const [built, committed] = [join(copy, 'elf', `${name}.elf`), examplePath(name)].map((file) =>
        readFileSync(file),
      );
      assert.ok(
        built.equals(committed) || compilerOf(built) !== compilerOf(committed),
        `Run make: ${name}.elf is stale`,
      );
    }
  });
});

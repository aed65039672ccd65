import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  copyFileSync,
  openSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { COMMAND, fe310, startFe310 } from '../support/command';
import { examplePath } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { compile, runTool, scratchDir } from '../support/toolchain';

const TICK = examplePath('timer-tick');
const ECHO = examplePath('uart-echo');
const ECHO_GREETING = 'Type something, and I will echo it.\r\n';

function assemble(code: string, flags = ['-Wl,-Ttext=0x20000000']): string {
  return compile({
    sources: { 'a.S': `.globl _start\n_start:\n${code}\n` },
    flags: ['-g', '-nostdlib', ...flags],
  });
}

function statsOf(args: string[], input = ''): Record<string, number> {
  const file = join(scratchDir(), 'stats.json');
  fe310(['run', ...args, '--stats', file], { input });
  return JSON.parse(readFileSync(file, 'utf8'));
}

describe('fe310 run', () => {
  describe('exit codes', () => {
    it("is the firmware's own", () => {
      const { code, stdout, stderr } = fe310([
        'run',
        buildProgram('#include <stdio.h>\nint main(void) { puts("bye"); return 42; }'),
      ]);
      assert.deepEqual({ code, stdout, stderr }, { code: 42, stdout: 'bye\n', stderr: '' });
    });

    it('is not 0 for a failure whose low byte is', () => {
      assert.equal(fe310(['run', buildProgram('int main(void) { return 256; }')]).code, 1);
    });

    it('is 0 as soon as the expected text has shown', () => {
      const { code, stdout } = fe310(['run', TICK, '--expect', 'tick 3']);
      assert.equal(code, 0);
      assert.ok(stdout.endsWith('tick 2\r\ntick 3'));
    });

    it('is 1 as soon as a text of --fail-on has shown, even one that is expected', () => {
      const texts = ['--fail-on', 'Type, or', '--fail-on', 'thing, and', '--fail-on', 'never'];
      const { code, stdout, stderr } = fe310(['run', ECHO, ...texts, '--expect', 'and']);
      assert.deepEqual([code, stdout], [1, 'Type something, and']);
      assert.equal(stderr, 'fe310: the console showed "thing, and", which --fail-on names.\n');
      assert.equal(fe310(['run', ECHO, '--fail-on', 'never', '--expect', 'echo']).code, 0);
      assert.equal(fe310(['run', ECHO, '--fail-on', '']).code, 2);
    });

    it('is 1 for a text of --fail-on that comes just before a clean exit', () => {
      const elf = buildProgram('#include <stdio.h>\nint main(void) { printf("FAIL"); }');
      assert.equal(fe310(['run', elf, '--fail-on', 'FAIL']).code, 1);
    });

    it('follows --console-baud under --strict', () => {
      const at = (baud: string) =>
        fe310(['run', ECHO, '--strict', '--expect', 'echo', '--console-baud', baud]);
      assert.match(at('9600').stderr, /the console expects 9600.*\[uart-baud-mismatch\]/);
      assert.match(at('fast').stderr, /--console-baud: "fast" is not a baud rate/);
      const fast = assemble('li t0, 0x10013000; li t1, 1; sw t1, 8(t0); sw t1, (t0); j .');
      const warnings = (...args: string[]) =>
        fe310(['run', fast, '--timeout=1ms', '--silence=pin-not-routed', ...args]).stderr;
      assert.match(warnings(), /uart-baud-mismatch/);
      assert.doesNotMatch(warnings('--console-baud', 'any'), /uart-baud-mismatch/);
      assert.deepEqual(
        ['115200', '9600', '0'].map((baud) => at(baud).code),
        [0, 1, 2],
      );
    });

    it('is 1 if the firmware exits first', () => {
      const { code, stderr } = fe310([
        'run',
        buildProgram('int main(void) { return 0; }'),
        '--expect',
        '-done-',
      ]);
      assert.equal(code, 1);
      assert.match(stderr, /never showed "-done-"/);
    });

    it('is 124 when the timeout passes, busy or waiting for input', () => {
      assert.equal(fe310(['run', assemble('j _start'), '--timeout', '10ms']).code, 124);
      assert.equal(fe310(['run', ECHO, '--timeout=1h', '--expect', 'never']).code, 124);
    });

    it('is 125 for a trap with no handler, with the first cause and its line', () => {
      const elf = assemble('li t0, 0x80000001\nlw t1, (t0)');
      const { code, stderr } = fe310(['run', elf], { cwd: dirname(elf) });
      assert.equal(code, 125);
      assert.match(
        stderr,
        /^a\.S:4: warning: Load address misaligned for 0x80000001 .*mtvec is 0.* \[unhandled-trap\]\n$/,
      );
    });

    it('is 125 for a handler that faults on a bad stack', () => {
      const elf = assemble(
        'la t0, 1f\ncsrw mtvec, t0\nli sp, 0x70000000\nunimp\n.align 2\n1: addi sp, sp, -16\nsw ra, (sp)\nmret',
      );
      const { code, stderr } = fe310(['run', elf]);
      assert.equal(code, 125);
      assert.match(
        stderr,
        /a\.S:6: warning: Illegal instruction .* Store access fault for 0x6ffffff0 .*It comes from sp/,
      );
    });

    describe('for a handler that spins', () => {
      const withHandler = (code: string) =>
        assemble(`la t0, 2f\ncsrw mtvec, t0\nunimp\n.align 2\n2: ${code}`);

      it('is 125, on the same cycle whatever the engine and the checks', () => {
        const elf = withHandler('nop\nj 2b');
        const stats = join(dirname(elf), 'stats.json');
        const runs = [[], ['--engine=interpreter'], ['--silence=all']].map((flags) => {
          const { code, stderr } = fe310(['run', elf, '--stats', stats, ...flags]);
          assert.equal(code, 125);
          return { stderr, cycles: JSON.parse(readFileSync(stats, 'utf8')).cycles };
        });
        assert.match(
          runs[0].stderr,
          /^[^\n]*a\.S:5: warning: Illegal .*only spins[^\n]*\n[^\n]*\n$/,
        );
        assert.deepEqual(runs.slice(1), [runs[0], { ...runs[0], stderr: '' }]);
        assert.equal(fe310(['run', elf, '--timeout=5ms']).code, 125);
      });

      it('is 124 and quiet once the core has left it, or while the chip goes to sleep', () => {
        const slowSleep =
          'li t0, 0x10000000\nli t1, 0x51f15e\nsw t1, 0x14c(t0)\nli t2, 0x3f\nsw t2, 0x120(t0)\n' +
          'sw t1, 0x14c(t0)\nsw zero, 0x148(t0)\nj .';
        for (const code of [
          'li sp, 0x80001000\nla t0, 3f\njr t0\n3: j 3b',
          'la t0, 3f\ncsrw mtvec, t0\necall\nj .\n.align 2\n3: csrr t0, mepc\naddi t0, t0, 4\ncsrw mepc, t0\nmret',
          slowSleep,
        ]) {
          const { stderr } = fe310(['run', withHandler(code), '--timeout=700ms']);
          assert.match(stderr, /^fe310: the timeout passed[^\n]*\n$/, code);
        }
      });

      it('is 124 if it has printed, lets interrupts in, or waits for the watchdog', () => {
        for (const code of [
          'li t0, 0x10013000\nsw t0, (t0)\nj .',
          'csrci mstatus, 8\n.fill 20, 2, 1\ncsrsi mstatus, 8\nj 2b',
          'li t0, 0x10000000\nli t1, 0x51f15e\nsw t1, 0x1c(t0)\nli t2, 60000\nsw t2, 0x20(t0)\n' +
            'sw t1, 0x1c(t0)\nli t2, 0x1100\nsw t2, (t0)\nj .',
        ])
          assert.equal(fe310(['run', withHandler(code), '--timeout=1s']).code, 124, code);
      });
    });

    it('is 125 for a sleep that nothing can end, even with a timeout', () => {
      const { code, stderr } = fe310(['run', assemble('wfi'), '--timeout', '1s']);
      assert.equal(code, 125);
      assert.match(stderr, /a\.S:3: warning: .* \[never-wakes\]/);
    });

    it('is 1 for a diagnostic under --strict, which otherwise changes nothing', () => {
      const elf = assemble(
        'li t0, 0x10013000\nli t1, 1\nsw t1, 8(t0)\nli t1, 33\nsw t1, (t0)\n1: j 1b',
      );
      const lenient = fe310(['run', elf, '--expect', '!']);
      assert.equal(lenient.code, 0);
      assert.match(
        lenient.stderr,
        /a\.S:7: warning: .*\[pin-not-routed\]\n.*a\.S:7: warning: .*Set div to 119\. \[uart-baud-mismatch\]/,
      );
      assert.equal(fe310(['run', elf, '--expect', '!', '--strict']).code, 1);
    });
  });

  describe('the console', () => {
    it('passes every byte value both ways, and loses none of a long input', () => {
      const input = Buffer.from(
        Array.from({ length: 70_000 }, (_, index) => index % 256).filter((byte) => byte !== 13),
      );
      const { bytes } = fe310(['run', ECHO], { input });
      assert.ok(bytes.equals(Buffer.concat([Buffer.from(ECHO_GREETING), input])));
    });

    it('takes input that comes late', async () => {
      const child = startFe310(['run', ECHO, '--expect', 'late']);
      await once(child.stdout, 'data');
      child.stdin.write('late');
      assert.deepEqual(await once(child, 'exit'), [0, null]);
    });

    it('fails when stdout cannot be written, even in the last write', () => {
      const readOnly = openSync(TICK, 'r');
      for (const options of [[], ['--expect', 't']]) {
        const { status, stderr } = spawnSync(process.execPath, [COMMAND, 'run', TICK, ...options], {
          stdio: ['ignore', readOnly, 'pipe'],
          encoding: 'utf8',
        });
        assert.match(stderr, /^fe310: stdout: .*elsewhere\.\n$/);
        assert.equal(status, 2);
      }
      closeSync(readOnly);
    });

    it('ends quietly when stdout is closed', async () => {
      const child = startFe310(['run', TICK]);
      let stderr = '';
      child.stderr.on('data', (text) => (stderr += text));
      await once(child.stdout, 'data');
      child.stdout.destroy();
      assert.deepEqual([(await once(child, 'close'))[0], stderr], [0, '']);
    });
  });

  describe('--stats', () => {
    it('counts instructions, cycles and time', () => {
      // The reset clock is 13.8 MHz. The boot code's ten instructions have two loads of two cycles.
      const stats = statsOf([assemble('j _start'), '--timeout', '1ms']);
      assert.deepEqual(Object.keys(stats), [
        'instructions',
        'cycles',
        'virtualSeconds',
        'wallSeconds',
      ]);
      assert.deepEqual(
        [stats.instructions, stats.cycles, stats.virtualSeconds],
        [13_798, 13_800, 0.001],
      );
    });

    it('is the same at any speed', () => {
      const [paced, unpaced] = ['20', 'max'].map((speed) =>
        statsOf([TICK, '--expect', 'tick 4', '--speed', speed]),
      );
      assert.deepEqual({ ...paced, wallSeconds: 0 }, { ...unpaced, wallSeconds: 0 });
    });
  });

  it('overlays later files on earlier ones, in any format', () => {
    const folder = scratchDir();
    runTool('riscv64-unknown-elf-objcopy', ['-O', 'ihex', TICK, join(folder, 'tick.hex')]);
    runTool('riscv64-unknown-elf-objcopy', ['-O', 'binary', TICK, join(folder, 'tick.bin')]);
    const address = 0x20000000 + readFileSync(join(folder, 'tick.bin')).indexOf('twice');
    writeFileSync(join(folder, 'a patch.bin'), 'TWICE');
    const args = [
      'run',
      'tick.hex',
      `a patch.bin@0x${address.toString(16)}`,
      '--expect',
      'ticks TWICE',
      '--timeout',
      '1s',
    ];
    assert.equal(fe310(args, { cwd: folder }).code, 0);
  });

  describe('bad input', () => {
    function refusal(args: string[]): string {
      const { code, stdout, stderr } = fe310(args);
      assert.deepEqual({ code, stdout }, { code: 2, stdout: '' });
      assert.match(stderr, /^fe310: [^\n]+\n$/);
      return stderr;
    }

    it('names a missing, truncated, 64-bit or foreign file', () => {
      const truncated = join(scratchDir(), 'cut.elf');
      writeFileSync(truncated, readFileSync(TICK).subarray(0, 3000));
      const foreign = join(scratchDir(), 'arm.elf');
      writeFileSync(foreign, readFileSync(TICK).fill(40, 18, 19));
      assert.match(refusal(['run', 'absent.elf']), /absent\.elf: there is no such file/);
      assert.match(refusal(['run', scratchDir()]), /it is a folder/);
      assert.match(refusal(['run', truncated]), /cut\.elf: the file is truncated/);
      assert.match(refusal(['run', assemble('nop', ['-march=rv64i', '-mabi=lp64'])]), /64-bit/);
      assert.match(refusal(['run', foreign]), /RISC-V/);
    });

    it('names a segment outside memory', () => {
      assert.match(
        refusal(['run', assemble('nop', ['-Wl,-Ttext=0x40000000'])]),
        /at 0x40000000 lie outside the memory.*linker script/,
      );
      const large = assemble('.space 0x4004', ['-Wl,-Ttext=0x80000000']);
      assert.match(
        refusal(['run', large, '--board', 'hifive1-revb']),
        /run past the end of the 16 KiB of DTIM/,
      );
    });

    it('names a wrong command, option or value', () => {
      assert.match(refusal(['walk']), /no command "walk"/);
      assert.match(refusal(['run']), /no firmware/);
      assert.match(refusal(['run', TICK, '--timout', '1s']), /no option --timout/);
      assert.match(refusal(['run', TICK, '--timeout']), /--timeout needs a value/);
      assert.match(refusal(['run', TICK, '--timeout', '5']), /"5" is not a time/);
      assert.match(refusal(['run', TICK, '--speed', '0']), /not a speed/);
      assert.match(refusal(['run', TICK, '--timing', 'exact']), /fast or pipeline/);
      assert.match(
        refusal(['run', TICK, '--stats', join(scratchDir(), 'no/stats.json')]),
        /another file for --stats/,
      );
    });

    it('keeps an output from overwriting the firmware, under any of its names', () => {
      const dir = scratchDir();
      const [firmware, link] = [join(dir, 'app.elf'), join(dir, 'link.elf')];
      copyFileSync(TICK, firmware);
      symlinkSync(firmware, link);
      for (const output of [
        ['--stats', firmware],
        ['--vcd', link],
      ])
        assert.match(refusal(['run', firmware, '--timeout', '1ms', ...output]), /the run uses/);
      assert.ok(readFileSync(firmware).equals(readFileSync(TICK)));
    });
  });
});

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { mergeCoverage } from '../../src/inspect/coverage/merge';
import type { CpuProfile } from '../../src/inspect/profile/profile';
import { fe310 } from '../support/command';
import { lineOf } from '../support/debug-client';
import { examplePath } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { runTool, scratchDir } from '../support/toolchain';

/** A comment gives the count that C's rules give its line. */
const COUNTED = `volatile int sink, rounds = 30;
static inline __attribute__((always_inline)) void twice(int n)
{
    sink = 2 * n; // 31
}
__attribute__((noinline, used)) void unused(void)
{
    sink = 7; // 0
}
__attribute__((noinline)) void spin(int n)
{
    while (n--)
        sink += n; // 400000
}
__attribute__((noinline)) void light(void) { spin(100000); sink++; }
__attribute__((noinline)) void heavy(void) { spin(300000); sink++; }
int main(void)
{
    for (int n = 0; n < rounds; n++) {
        if (n % 3 == 0) // 30
            sink = 1; // 10
        twice(n); // 30
    }
    twice(sink); // 1
    if (rounds == 0)
        unused(); // 0
    light();
    heavy();
    return 0;
}
`;

/** Each pair is how often a branch falls through and jumps. At -O0, an `if` jumps when it is false. */
const BRANCHING = `volatile int sink;
__attribute__((used)) void unused(void)
{
    if (sink) sink = 7; // [- -]
}
int main(void)
{
    for (int n = 0; n < 30; n++) { // [1 30]
        if (n % 3 == 0) sink = 1; // [10 20]
        if (n > 4 && n < 7) sink = 2; // [25 5] [2 23]
        if (n == 99) sink = 3; // [0 30]
    }
    return 0;
}
`;

const SPI_SENDER = `#define REG(address) (*(volatile unsigned *)(address))
static void pause(void) { for (volatile int n = 0; n < 2000; n++); }
int main(void)
{
    REG(0x10024000) = 31;   // SPI1's sckdiv
    REG(0x10012038) = 0x2c; // iof_en
    REG(0x10024018) = 2;    // csmode: hold
    for (int n = 0; n < 3; n++) REG(0x10024048) = "\\x9f\\x01\\xa5"[n];
    pause();
    REG(0x10024018) = 0;
    pause();
    return 0;
}
`;

function record(args: string[], ...options: string[]) {
  const cwd = scratchDir();
  const outputs = ['stats', ...options].flatMap((option) => [`--${option}`, option]);
  const outcome = fe310(['run', ...args, ...outputs], { cwd });
  const read = (option: string) => readFileSync(join(cwd, option), 'utf8');
  const stats = { ...JSON.parse(read('stats')), wallSeconds: 0 };
  return { ...outcome, cwd, read, stats };
}

describe('fe310 run, with recordings', () => {
  it('runs just as it does without them', () => {
    for (const timing of ['fast', 'pipeline']) {
      const args = [examplePath('pwm-fade'), '--timeout', '100ms', '--timing', timing];
      const [plain, recorded] = [record(args), record(args, 'vcd', 'coverage', 'profile')];
      assert.deepEqual([recorded.stats, recorded.stdout], [plain.stats, plain.stdout]);
      assert.match(recorded.read('coverage'), /^FNDA:1,main$/m);
    }
  });

  describe('--vcd', () => {
    const decode = (cwd: string, ...args: string[]) =>
      runTool('sigrok-cli', ['-I', 'vcd:downsample=500', '-i', 'vcd', '-P', ...args], { cwd });

    it('holds the UART, I2C and interrupt lines that sigrok then decodes', () => {
      const { cwd, stdout, read } = record(
        [
          examplePath('display'),
          '--board',
          join(dirname(examplePath('a')), '../display.board.json'),
          '--timeout',
          '1s',
        ],
        'vcd',
      );
      assert.ok(stdout.length > 0);
      assert.ok(decode(cwd, 'uart:rx=gpio17:baudrate=115200', '-B', 'uart=rx').endsWith(stdout));
      const addresses = decode(cwd, 'i2c:sda=gpio12:scl=gpio13', '-A', 'i2c=address-write');
      assert.deepEqual([...new Set(addresses.match(/(?<=write: )\w+/g))].sort(), ['3C', '50']);
      for (const name of ['gpio0', 'gpio31', 'irq_timer', 'isr_uart0'])
        assert.ok(read('vcd').includes(` ${name} $end`));
    });

    it('holds the bytes of an SPI transfer', () => {
      const { cwd } = record([buildProgram(SPI_SENDER)], 'vcd');
      const decoder = 'spi:cs=gpio2:mosi=gpio3:clk=gpio5';
      assert.deepEqual(decode(cwd, decoder, '-A', 'spi=mosi-data').match(/\w\w$/gm), [
        '9F',
        '01',
        'A5',
      ]);
    });

    it('holds the period of a PWM', () => {
      const { cwd } = record([examplePath('pwm-fade'), '--timeout', '50ms'], 'vcd');
      const periods = decode(cwd, 'pwm:data=gpio22', '-A', 'pwm=period').trim().split('\n');
      assert.ok(
        periods.filter((line) => / (1\.0 ms|1000\.0 μs)/.test(line)).length > 40,
        periods.join(),
      );
    });
  });

  for (const level of ['-O0', '-O2']) {
    describe(`at ${level}`, () => {
      let [source, run] = ['', undefined as unknown as ReturnType<typeof record>];
      before(() => {
        const elf = buildProgram(COUNTED, { flags: [level, '-Wl,--no-gc-sections'] });
        source = join(dirname(elf), 'main.c');
        run = record([elf], 'coverage', 'profile');
      });

      it('--coverage counts each line and function, and genhtml reads that', () => {
        const lcov = run.read('coverage');
        const own =
          lcov.split('end_of_record').find((each) => each.includes(`SF:${source}\n`)) ?? '';
        const lines = COUNTED.split('\n').flatMap((line, index) => {
          const count = /\/\/ (\d+)/.exec(line);
          return count ? `DA:${index + 1},${count[1]}` : [];
        });
        const functions = ['31,twice', '0,unused', '2,spin', '1,main'].map(
          (each) => `FNDA:${each}`,
        );
        for (const wanted of [...lines, ...functions, `FN:${lineOf(source, 'int main')},main`])
          assert.ok(own.includes(`\n${wanted}\n`), `${wanted} is not in${own}`);
        const summary = runTool('genhtml', ['coverage', '-o', 'html'], { cwd: run.cwd });
        assert.match(summary, new RegExp(`of ${lcov.match(/^DA:/gm)?.length} lines`));
      });

      it('--profile shares the cycles among the callers', () => {
        const { nodes, samples, timeDeltas, endTime } = JSON.parse(
          run.read('profile'),
        ) as CpuProfile;
        const callee = (caller: string) => {
          const { children } =
            nodes.find(({ callFrame }) => callFrame.functionName === caller) ?? nodes[0];
          return nodes.find(
            ({ id, callFrame }) => children.includes(id) && callFrame.functionName === 'spin',
          );
        };
        const shareOf = (id?: number) =>
          samples.reduce(
            (sum, each, at) => sum + (each === id ? (timeDeltas[at + 1] ?? 0) : 0),
            0,
          ) / endTime;
        assert.equal(endTime, run.stats.cycles);
        assert.deepEqual(
          nodes.map(({ id }) => id),
          nodes.map((_, index) => index + 1),
        );
        assert.ok(Math.abs(shareOf(callee('heavy')?.id) - 0.75) < 0.01);
        assert.ok(Math.abs(shareOf(callee('light')?.id) - 0.25) < 0.01);
        const { url, lineNumber } = callee('heavy')?.callFrame ?? {};
        assert.deepEqual([url, lineNumber], [`file://${source}`, lineOf(source, 'void spin') - 1]);
      });
    });
  }

  it('--coverage counts both ways of each branch, in either timing model', () => {
    const elf = buildProgram(BRANCHING, { flags: ['-O0', '-Wl,--no-gc-sections'] });
    const source = join(dirname(elf), 'main.c');
    const wanted = BRANCHING.split('\n').flatMap((text, index) =>
      [...text.matchAll(/\[(\S+) (\S+)\]/g)].flatMap(([, on, away], block) => [
        `BRDA:${index + 1},${block},0,${on}`,
        `BRDA:${index + 1},${block},1,${away}`,
      ]),
    );
    for (const timing of ['fast', 'pipeline']) {
      const { read, cwd } = record([elf, '--timing', timing], 'coverage');
      const own = read('coverage')
        .split('end_of_record')
        .find((each) => each.includes(`SF:${source}\n`));
      assert.deepEqual(own?.match(/^BRDA.*/gm), wanted);
      assert.match(
        runTool('genhtml', ['--branch-coverage', 'coverage', '-o', 'html'], { cwd }),
        /\(9 of 12 branches\)/,
      );
    }
  });

  it('adds up the coverage of several runs', () => {
    const run = (line: number) => ({
      path: 'a.c',
      lines: [
        { line: 1, hits: 2 },
        { line, hits: 1 },
      ],
      functions: [{ name: 'f', line: 1, hits: 2 }],
      branches: [false, true].map((isTaken) => ({
        line: 1,
        block: 0,
        isTaken,
        hits: isTaken ? line : 0,
      })),
    });
    const [{ lines, functions, branches }, ...others] = mergeCoverage([run(2), run(3)]);
    assert.deepEqual(
      [lines.map(({ hits }) => hits), functions[0].hits, others],
      [[4, 1, 1], 4, []],
    );
    assert.deepEqual(
      branches.map(({ hits }) => hits),
      [0, 5],
    );
  });
});

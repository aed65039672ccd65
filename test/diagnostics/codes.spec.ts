import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ENGINES } from '../../src/cpu/engine';
import { Workbench, type WorkbenchOptions } from '../../src/host/workbench';
import { DIAGNOSTIC_CODES } from '../../src/sim/diagnostic-codes';
import { MILLISECOND } from '../../src/sim/time';
import { examplePath } from '../support/machine';
import { platform } from '../support/platform';
import { scratchDir } from '../support/toolchain';
import { type Case, CASES } from './cases';
import { buildWithDrivers, CHOICE_ADDRESS } from './firmware';

/** Program 2n is the nth case as written, and 2n + 1 its corrected twin. */
function sourceOfAll(): string {
  const programs = CASES.flatMap(({ before = '', main }, index) =>
    [0, 1].map((twin) => {
      const number = 2 * index + twin;
      return `${before}\nstatic void run$(void) {\n${main}\nSPIN(); }`
        .replace(/\[\[(.*?)\|(.*?)\]\]/g, `$${twin + 1}`)
        .replaceAll('$', `_${number}`)
        .replaceAll('HERE', `HERE ${number}.`);
    }),
  );
  return `${programs.join('\n')}
    static void (*const programs[])(void) = { ${programs.map((_, n) => `run_${n}`).join(', ')} };
    int main(void) { programs[REG(${CHOICE_ADDRESS}) & 255](); }`;
}

/** Returns the machine's account of itself, and what it reported. */
function run(
  options: Omit<WorkbenchOptions, 'cwd'>,
  cwd: string,
  { input, ms = 5 }: Partial<Case> = {},
) {
  const workbench = new Workbench(platform, { cwd, ...options });
  const { machine, checks } = workbench;
  const reports: string[] = [];
  // Trials on the other boards have tests of their own, and would double the time of these.
  checks.reporter.advise = () => undefined;
  checks.reporter.onReport = (diagnostic) => reports.push(workbench.describe(diagnostic));
  if (input) {
    machine.run(MILLISECOND);
    machine.apply(input);
  }
  if (machine.run(BigInt(ms) * MILLISECOND) === 'idle') checks.explainIdle();
  return { reports, end: [machine.hart.pc, machine.hart.steps, machine.time] };
}

describe('each diagnostic', () => {
  let elf: string;
  let lines: string[];
  before(() => {
    elf = buildWithDrivers(sourceOfAll());
    lines = readFileSync(join(dirname(elf), 'main.c'), 'utf8').split('\n');
  });

  const runProgram = (number: number, options: Partial<WorkbenchOptions> = {}) => {
    const { board } = CASES[number >> 1];
    const choice = join(dirname(elf), 'choice.bin');
    writeFileSync(choice, Uint8Array.of(number));
    const loadFiles = [`${choice}@${CHOICE_ADDRESS}`, elf];
    return run({ loadFiles, board, ...options }, dirname(elf), CASES[number >> 1]);
  };

  CASES.forEach(({ code, name, says }, index) => {
    it(`${code}: ${name}`, () => {
      const line = lines.findIndex((text) => text.includes(`HERE ${2 * index}.`)) + 1;
      const drawn = runProgram(2 * index);
      assert.equal(drawn.reports.length, 1, drawn.reports.join('\n'));
      const [warning, ...notes] = drawn.reports[0].split('\n');
      assert.ok(warning.endsWith(`[${code}]`), warning);
      assert.match(warning, says);
      const blamed = warning.startsWith('main.c') ? warning : notes[0];
      assert.ok(blamed?.startsWith(`main.c:${line}: `), `line ${line}: ${drawn.reports[0]}`);

      assert.deepEqual(runProgram(2 * index + 1).reports, []);
      assert.deepEqual(runProgram(2 * index, { silence: [code] }), { ...drawn, reports: [] });
      const unchecked = runProgram(2 * index, { silence: DIAGNOSTIC_CODES });
      assert.deepEqual(unchecked, { ...drawn, reports: [] });
      assert.deepEqual(runProgram(2 * index, { engine: 'interpreter' }), drawn);
    });
  });

  it('missing-fence-i: the pipeline model tells it from what its cache holds', () => {
    const number = 2 * CASES.findIndex(({ code }) => code === 'missing-fence-i');
    const { reports } = runProgram(number, { timing: 'pipeline' });
    assert.deepEqual(reports, runProgram(number).reports);
    assert.deepEqual(runProgram(number + 1, { timing: 'pipeline' }).reports, []);
  });

  it('no-code-at-boot-address: blank flash, but not an example', () => {
    const blank = join(scratchDir(), 'blank.bin');
    writeFileSync(blank, Buffer.alloc(16, 0xff));
    for (const engine of ENGINES) {
      const { reports } = run({ loadFiles: [`${blank}@0x20000000`], engine }, '.');
      assert.match(reports.join('\n'), /^0x20000000: warning: .*\[no-code-at-boot-address\]$/);
      assert.deepEqual(run({ loadFiles: [examplePath('blink')], engine }, '.').reports, []);
    }
  });

  it('has a case here, or in boot-loader.spec.ts', () => {
    assert.deepEqual(
      DIAGNOSTIC_CODES.filter((code) => !CASES.some((each) => each.code === code)),
      ['relies-on-boot-loader', 'sleep-program-replaced', 'no-code-at-boot-address'],
    );
  });
});

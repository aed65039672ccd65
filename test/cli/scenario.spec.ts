import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { steps } from '../scenario/play';
import { fe310, startFe310 } from '../support/command';
import { examplePath } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { scratchDir } from '../support/toolchain';
import { xpath } from '../support/xml';

const TICK = examplePath('timer-tick');
const ARGS = ['--scenario', 's.yaml', '--junit', 'r.xml'];

function folderWith(text: string): string {
  const cwd = scratchDir();
  writeFileSync(join(cwd, 's.yaml'), text);
  return cwd;
}

function play(text: string, ...args: string[]) {
  const cwd = folderWith(text);
  const outcome = fe310(['run', ...args, ...ARGS], { cwd });
  return { ...outcome, report: () => readFileSync(join(cwd, 'r.xml'), 'utf8') };
}

describe('fe310 run --scenario', () => {
  it('exits with 0 when every step is met, with the same report at any speed', () => {
    const text = `firmware: ${TICK}\n${steps('expect: tick 1', 'expect-value: ticks, is: 1')}`;
    const [fast, paced] = [play(text), play(text, '--speed', '5', '--engine', 'interpreter')];
    assert.deepEqual([fast.code, fast.stderr], [0, 's.yaml: all 2 steps passed.\n']);
    assert.equal(paced.report(), fast.report());
  });

  it('exits with 1 at a failure, and writes JUnit that holds any name', () => {
    const text = `name: "<a&\\"b\\t\\x01\\uffff]]>"\n${steps('wait: 1ms', 'expect: "</x>\\e"', 'wait: 1s')}`;
    const { code, stderr, report } = play(text, TICK);
    assert.equal(code, 1);
    assert.match(
      stderr,
      /^s\.yaml:4: error: Step 2 .* expected "<\/x>\\x1b" on UART0 .* but got "The timer/,
    );
    const ask = (expression: string) => xpath(report(), expression);
    assert.equal(ask('string(//testsuite/@name)'), '<a&"b\t\\u0001\\uffff]]>');
    assert.equal(
      ask('concat(//testsuite/@tests, //testsuite/@failures, //testsuite/@skipped)'),
      '311',
    );
    assert.equal(
      ask('concat(//testcase[failure]/@line, " ", //testcase[failure]/@time)'),
      '4 1.000000',
    );
    assert.match(ask('string(//system-out)'), /tick 1\r\n/);
  });

  it('fails the step that a timeout or a crash cuts short', () => {
    const late = play(steps('wait: 2s'), TICK, '--timeout', '1s');
    const crashed = play(
      steps('expect: x'),
      buildProgram('int main(void) { asm("csrw mtvec, 0; unimp"); }'),
    );
    assert.deepEqual([late.code, crashed.code], [124, 125]);
    assert.match(xpath(late.report(), 'string(//failure/@message)'), /The timeout passed first/);
    assert.match(xpath(crashed.report(), 'string(//failure/@message)'), /can never go on/);
  });

  it('fails at once on a text of fail-on, though a step has used up its start', () => {
    const all = steps('expect: tick', 'wait: 1h');
    const { code, stdout, stderr, report } = play(`fail-on: [no, "tick 1"]\n${all}`, TICK);
    assert.equal(code, 1);
    assert.ok(stdout.endsWith('tick 1'));
    assert.match(stderr, /^s\.yaml:4: error: Step 2 .* showed "tick 1", which "fail-on" names/);
    assert.equal(xpath(report(), 'string(//testsuite/@failures)'), '1');
    assert.equal(play(`fail-on: never\n${steps('expect: tick 1')}`, TICK).code, 0);
    assert.match(play(all, TICK, '--fail-on', 'tick 2').stderr, /Step 2 .* which --fail-on names/);
  });

  it('does not let a clean exit outweigh fail-on', () => {
    const elf = buildProgram('#include <stdio.h>\nint main(void) { printf("é, FAIL"); }');
    assert.equal(play(`fail-on: é, FAIL\n${steps('expect-exit: 0')}`, elf).code, 1);
  });

  it('gives up on a pattern that backtracks without end', () => {
    const elf = buildProgram(
      `#include <stdio.h>\nint main(void) { puts("${'word'.repeat(20)}"); }`,
    );
    const { code, stderr } = play(steps(String.raw`expect-match: '(\w+ ?)+done'`), elf);
    assert.equal(code, 1);
    assert.match(stderr, /^s\.yaml:2: error: Step 1 .* The pattern backtracks too much/);
  });

  it('runs on to its verdict when stdout is closed', async () => {
    const child = startFe310(
      ['run', TICK, ...ARGS],
      folderWith(steps('wait: 2000s', 'expect: never')),
    );
    child.stdout.destroy();
    assert.deepEqual(await once(child, 'exit'), [1, null]);
  });

  it('lets no output replace an ELF file, and touches no other output first', () => {
    const cwd = folderWith(steps('wait: 1ms'));
    copyFileSync(TICK, join(cwd, 'boot.elf'));
    writeFileSync(join(cwd, 'r.xml'), 'old');
    for (const option of ['--stats', '--junit', '--vcd', '--coverage', '--profile']) {
      const { code, stderr } = fe310(['run', ...ARGS, option, 'boot.elf', TICK], { cwd });
      assert.equal(code, 2);
      assert.ok(stderr.startsWith(`fe310: ${option}: boot.elf is an ELF file`), stderr);
    }
    assert.deepEqual(readFileSync(join(cwd, 'boot.elf')), readFileSync(TICK));
    assert.equal(readFileSync(join(cwd, 'r.xml'), 'utf8'), 'old');
  });

  it('exits with 2 for a bad file or usage, before anything runs', () => {
    const refusals: [ReturnType<typeof fe310>, RegExp][] = [
      [play(steps('wait: 1s', 'press: B'), TICK), /^fe310: s\.yaml:3: "press" cannot be "B"/],
      [play(steps('wait: 1s')), /s\.yaml:1: There is no firmware/],
      [play(steps('wait: 1s'), TICK, '--vcd', 's.yaml'), /--vcd: the run uses s\.yaml already/],
      [
        play(steps('wait: 1s'), TICK, '--vcd', '.\\s.yaml'),
        /--vcd: the run uses .*s\.yaml already/,
      ],
      [
        play(steps('wait: 1s'), '.\\a.elf', '--stats', 'a.elf'),
        /--stats: the run uses a\.elf already/,
      ],
      [
        play(steps('wait: 1s'), TICK, '--profile', 'no/p'),
        /no\/p: there is no such file or folder/,
      ],
      [fe310(['run', TICK, '--junit', 'r.xml']), /--junit reports on a scenario/],
    ];
    for (const [{ code, stdout, stderr }, message] of refusals) {
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, message);
    }
  });
});

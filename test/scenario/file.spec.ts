import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { ScenarioFile } from '../../src/formats/scenario-file';
import { withScenarioFiles } from '../../src/host/read-scenario';
import { runScenarioJob } from '../../src/host/scenario-job';
import { scenarioSchema } from '../../src/formats/scenario-shape';
import { examplePath, projectRoot } from '../support/machine';
import { platform } from '../support/platform';
import { scratchDir } from '../support/toolchain';
import { stage, steps } from './play';

const EXAMPLES = join(projectRoot, 'examples');
const SCENARIOS = readdirSync(EXAMPLES).filter((file) => file.endsWith('.scenario.yaml'));

describe('A scenario file', () => {
  const validate = new Ajv({ strict: false }).compile(scenarioSchema());

  it('passes and fits the schema, for each example', () => {
    assert.ok(SCENARIOS.length > 0);
    for (const name of SCENARIOS) {
      const file = join(EXAMPLES, name);
      const result = runScenarioJob(platform, { file, measuresCoverage: false });
      assert.equal('report' in result && result.report.state, 'passed', JSON.stringify(result));
      assert.ok(validate(parse(readFileSync(file, 'utf8'))), name);
    }
    for (const step of ['wait: 5', 'wiat: 1s', 'drive: 10', 'send: a, expect: a'])
      assert.ok(!validate(parse(steps(step))), step);
  });

  it('means the same however an editor saved it', () => {
    const clean = `firmware: ${examplePath('uart-echo')}\nsteps:\n  - send: "é"\n  - expect: é\n    within: 9ms\n`;
    const utf16 = Buffer.from(`\ufeff${clean}`, 'utf16le');
    const forms = [
      clean,
      `\ufeff${clean}`,
      utf16,
      Buffer.from(utf16).swap16(),
      `${clean}\x1a`,
      ...['\r\n', '\r', '\r\r\n', ' \t\n', '\n\n'].map((end) => clean.replaceAll('\n', end)),
      clean.replace(/\w+:|9ms/g, (word) => word.toUpperCase()),
    ];
    const results = forms.map((form) => {
      const file = join(scratchDir(), 'é x.scenario.yaml');
      writeFileSync(file, form);
      const result = runScenarioJob(platform, { file, measuresCoverage: false });
      assert.ok('report' in result, JSON.stringify(result));
      return [
        result.report.state,
        result.report.steps.map(({ title, seconds }) => [title, seconds]),
      ];
    });
    assert.equal(results[0][0], 'passed');
    for (const result of results) assert.deepEqual(result, results[0]);
  });

  it('is refused with the line and the cause', () => {
    const bomb = Array.from(
      { length: 9 },
      (_, n) => `k${n + 1}: &k${n + 1} [${`*k${n},`.repeat(9)}]`,
    );
    const faults: [string, RegExp][] = [
      ['# nothing\n', /:1: The file is empty/],
      ['name: a\nsteps: []', /:2: There are no steps/],
      ['steps:\n\t- wait: 1s', /:2: YAML cannot be indented with tabs/],
      ['steps:\n  - wait: 1s\n    wait: 2s', /:3: This key is given twice/],
      ['steps:\n  - send: a\n    expect: a', /:3: "send" and "expect" are two steps/],
      ['steps:\n  - expect-match: "\\d"', /:2: A backslash/],
      ['steps:\n  - expect: caf\ufffd', /:2: This text is in another encoding/],
      ['steps:\n  - wait:\u00a01s', /:2: This line has a no-break space/],
      ['steps:\n  - reset', /:2: .*a key and a value/],
      ['steps:\n  - expect:', /:2: "expect" cannot be/],
      ['steps: &a [*a]', /:1: .*aliases/],
      [`k0: &k0 [a]\n${bomb.join('\n')}`, /:8: .*aliases.* 4 MiB/],
      [`steps: ${'['.repeat(20_000)}`, /:1: /],
      [steps('wait: 1s', 'wait: 5'), /:3: "wait" cannot be "5"\. Use a number and a unit/],
      [steps('wiat: 1s'), /:2: "wiat" is not a step\. Use "wait"/],
      [steps('press: A'), /:2: .*Use "button1", "button2", "reset" or "wake"/],
      [steps('drive: 7, to: low'), /:2: .*a GPIO that reaches the package/],
      [steps('set: light.light, to: 1'), /:2: .*a board that has a sensor/],
      [steps('expect-match: "("'), /:2: .*unterminated group/],
      [steps('expect-wave: 22'), /:2: There is nothing to measure/],
      [steps('expect-wave: 22, frequency: 5mHz'), /:2: "frequency" cannot be/],
      [steps('expect-value: tocks'), /:2: .*tocks/],
      [steps('expect-value: ticks = 1'), /:2: /],
    ];
    for (const [text, message] of faults)
      assert.throws(() => stage(examplePath('timer-tick'), text), { name: 'UserError', message });
    assert.throws(
      () =>
        stage(examplePath('i2c-sensor'), steps('set: light.light, to: -1'), {
          board: 'hifive-inventor',
        }),
      /from 0 to 64000 \(lx\)/,
    );
  });

  it('finds its firmware and board beside itself, unless the run names others', () => {
    const file = new ScenarioFile(
      `firmware: [a.hex, 'elf\\b.elf']\nboard: my.json\n${steps('wait: 1s')}`,
      join(EXAMPLES, 's'),
    );
    assert.deepEqual(withScenarioFiles(platform, file, { cwd: '.', loadFiles: [] }), {
      cwd: '.',
      loadFiles: [join(EXAMPLES, 'a.hex'), join(EXAMPLES, 'elf/b.elf')],
      board: join(EXAMPLES, 'my.json'),
    });
    const given = { cwd: '.', loadFiles: ['c.elf'], board: 'red-v' };
    assert.deepEqual(withScenarioFiles(platform, file, given), given);
  });
});

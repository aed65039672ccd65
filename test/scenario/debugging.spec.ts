import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JobResult } from '../../src/host/scenario-job';
import { useDebugClient } from '../support/debug-client';
import { examplePath, projectRoot } from '../support/machine';
import { platform } from '../support/platform';
import { runTool, scratchDir } from '../support/toolchain';
import { steps } from './play';

const SOURCE = join(projectRoot, 'examples/uart-echo.c');

describe('A scenario under the debugger', () => {
  const client = useDebugClient(['fe310/scenarioEnded']);
  function files(...all: string[]) {
    const cwd = scratchDir();
    writeFileSync(join(cwd, 's.yaml'), `firmware: ${examplePath('uart-echo')}\n${steps(...all)}`);
    return { cwd, scenario: 's.yaml', vcd: 'waves.vcd' };
  }

  it('sends each byte once, and records it once, though the user goes back and on again', async () => {
    const launch = files(
      'wait: 5ms',
      'send: a',
      'wait: 2ms',
      'send: b',
      'expect: "\\nab"',
      'expect-no: b, within: 5ms',
    );
    await client().launch(launch, () => client().breakAt(SOURCE, 'PLIC_CLAIM = source'));
    await client().stopped();
    await client().move('continue');
    await client().move('reverseContinue');
    assert.equal((await client().move('reverseContinue')).reason, 'entry');
    await client().breakAt(SOURCE);
    await client().request('continue', { threadId: 1 });
    assert.equal((await client().event('fe310/scenarioEnded')).state, 'passed');
    assert.match(client().stdout, /\nab$/);
    assert.doesNotMatch(client().messages, /changed the past/);
    await client().move('pause');
    await client().close();

    const vcd = join(launch.cwd, launch.vcd);
    const times = [...readFileSync(vcd, 'utf8').matchAll(/^#(\d+)$/gm)].map(([, time]) =>
      Number(time),
    );
    assert.deepEqual(
      times,
      times.toSorted((a, b) => a - b),
    );
    const decoder = ['-P', 'uart:rx=gpio17:baudrate=115200', '-B', 'uart=rx'];
    const sent = runTool('sigrok-cli', ['-I', 'vcd:downsample=500', '-i', vcd, ...decoder]);
    assert.ok(sent.endsWith(client().stdout), sent);
  });

  it('warns by the launch key "consoleBaud"', async () => {
    await client().launch({ ...files('expect: echo'), consoleBaud: 9600 });
    await client().event('fe310/scenarioEnded');
    assert.match(client().messages, /the console expects 9600/);
  });

  it('stops the board where a step fails', async () => {
    await client().launch(files('expect: never, within: 10ms'));
    const { reason, description, text } = await client().stopped();
    assert.deepEqual([reason, description], ['exception', 'Scenario failed']);
    assert.match(text ?? '', /^Step 1 \(expect never\) failed at 10 ms/);
    assert.match(client().messages, /^s\.yaml:3: error: Step 1/m);
  });

  it("gives up on a pattern that backtracks, as the Testing view's thread does", async () => {
    const launch = files(`send: ${'word'.repeat(20)}`, "expect-match: '(\\w+ ?)+done'");
    const job = new Promise<JobResult>((resolve, onError) =>
      platform.bundles.startWorker(
        join(projectRoot, 'dist/worker.js'),
        { onMessage: (result) => resolve(result as JobResult), onError, onExit: () => undefined },
        { file: join(launch.cwd, launch.scenario), measuresCoverage: false },
      ),
    );
    await client().launch(launch);
    assert.match((await client().stopped()).text ?? '', /^Step 2 .* backtracks too much/);
    assert.match(JSON.stringify(await job), /Step 2 .* backtracks too much/);
  });

  it('refuses a VCD that would replace an ELF file or the scenario', async () => {
    const launch = files('wait: 1ms');
    copyFileSync(examplePath('blink'), join(launch.cwd, launch.vcd));
    await assert.rejects(client().launch(launch), /"vcd": waves\.vcd is an ELF file/);
    await assert.rejects(client().launch({ ...launch, vcd: 's.yaml' }), /uses s\.yaml already/);
  });

  it('refuses to launch with a bad step, and leaves the state folder free', async () => {
    const launch = { ...files('press: nothing'), state: 'state' };
    await assert.rejects(client().launch(launch), /s\.yaml:3: "press" cannot be/);
    await client().launch({ ...launch, scenario: undefined, program: examplePath('blink') });
  });
});

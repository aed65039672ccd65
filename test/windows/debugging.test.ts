import assert from 'node:assert/strict';
import { on } from 'node:events';
import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import { lineOf, useDebugClient } from '../support/debug-client';
import { BUILT_IN, EXAMPLES, OTHER_DRIVE, PROJECT, SHARE } from './layout';

/** VS Code writes a drive letter in lower case. */
const asInEditor = (file: string): string => file[0].toLowerCase() + file.slice(1);
const WORKSPACE = asInEditor(EXAMPLES);
const SOURCE = `${WORKSPACE}\\timer-tick.c`;

describe('The debug adapter on Windows', () => {
  const client = useDebugClient();

  /** The stop must name the file just as the editor did. */
  async function expectStopIn(source: string, launch: object): Promise<void> {
    await client().launch(launch, async () => {
      const [{ verified }] = await client().breakAt(source, 'ticks++');
      assert.ok(verified);
    });
    assert.equal((await client().stopped()).reason, 'breakpoint');
    const [top] = await client().frames();
    assert.deepEqual([top.source?.path, top.line], [source, lineOf(source, 'ticks++')]);
  }

  /** Steps into a file in which no breakpoint has shown the adapter the editor's spelling. */
  async function expectStepInto(file: string): Promise<void> {
    await client().move('next');
    await client().move('stepIn');
    const [{ source }] = await client().frames();
    assert.equal(source?.path?.toLowerCase(), file.toLowerCase());
  }

  for (const name of ['timer-tick', ...Object.keys(BUILT_IN)]) {
    it(`stops at a breakpoint and steps into another file, in ${name}.elf`, async () => {
      // As "${workspaceFolder}/elf/app.elf" comes out.
      await expectStopIn(SOURCE, { program: `${WORKSPACE}/elf/${name}.elf`, cwd: WORKSPACE });
      await expectStepInto(`${WORKSPACE}\\common\\led.c`);
    });
  }

  it('takes a breakpoint whose path is in other letter case', () =>
    expectStopIn(SOURCE.toUpperCase(), { program: 'elf\\here.elf', cwd: WORKSPACE }));

  it('debugs a workspace on a network share', async () => {
    const cwd = `${SHARE}\\my examples`;
    // This Node's cpSync crashes on a path with an accent.
    await fs.promises.cp(EXAMPLES, cwd, { recursive: true });
    await expectStopIn(`${cwd}\\timer-tick.c`, { program: 'elf/timer-tick.elf', cwd });
    await expectStepInto(`${cwd}\\common\\led.c`);
  });

  it('maps one drive to another with sourceFileMap', async () => {
    const sources = `${OTHER_DRIVE}\\sources`;
    await fs.promises.cp(EXAMPLES, sources, { recursive: true });
    await expectStopIn(`${sources}\\timer-tick.c`, {
      program: 'elf\\on-a-missing-drive.elf',
      cwd: WORKSPACE,
      sourceFileMap: { 'q:/build server/job 7': sources },
    });
    await expectStepInto(`${sources}\\common\\led.c`);
  });

  it('goes back to an earlier stop', async () => {
    const ticks = async (): Promise<string> => {
      const [{ id }] = await client().frames();
      return (await client().request('evaluate', { expression: 'ticks', frameId: id })).result;
    };
    await expectStopIn(SOURCE, { program: 'elf\\here.elf', cwd: WORKSPACE });
    await client().move('continue');
    assert.equal(await ticks(), '1');
    await client().move('reverseContinue');
    assert.equal(await ticks(), '0');
  });

  it('leaves the firmware free to be built again, and reads it at a restart', async () => {
    const program = `${OTHER_DRIVE}\\rebuilt.elf`;
    fs.copyFileSync(`${EXAMPLES}\\elf\\timer-tick.elf`, program);
    await client().launch({ program, cwd: WORKSPACE, runToEntryPoint: 'main' });
    await client().stopped();
    fs.rmSync(program);
    fs.copyFileSync(`${EXAMPLES}\\elf\\blink.elf`, program);
    await client().move('restart');
    assert.equal((await client().frames())[0].source?.path, `${WORKSPACE}\\blink.c`);
  });

  it('stops in a scenario that names the firmware', () =>
    expectStopIn(SOURCE, { scenario: '.\\timer-tick.scenario.yaml', cwd: WORKSPACE }));

  it("stops at a breakpoint in the extension's worker thread", async () => {
    const worker = new Worker(`${asInEditor(PROJECT)}\\dist\\worker.js`);
    let seq = 0;
    const send = (command: string, args: object): void =>
      worker.postMessage({ seq: ++seq, type: 'request', command, arguments: args });
    const line = lineOf(SOURCE, 'ticks++');
    send('initialize', { adapterID: 'fe310', pathFormat: 'path' });
    send('launch', { program: 'elf\\here.elf', cwd: WORKSPACE, speed: 'max' });
    send('setBreakpoints', { source: { path: SOURCE }, breakpoints: [{ line }] });
    send('configurationDone', {});
    try {
      for await (const [message] of on(worker, 'message')) {
        assert.notEqual(message.success, false, message.message);
        if (message.event === 'stopped') send('stackTrace', { threadId: 1 });
        if (message.command !== 'stackTrace') continue;
        const [top] = message.body.stackFrames;
        return assert.deepEqual([top.source.path, top.line], [SOURCE, line]);
      }
    } finally {
      await worker.terminate();
    }
  });
});

import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { projectRoot } from '../../scripts/lib/commands';
import { type AdapterMessage, WorkerAdapter } from '../../src/extension/debug/worker-adapter';
import { platform } from '../support/platform';
import { scratchDir } from '../support/toolchain';
import { eventually } from './eventually';

function start(script: string) {
  const messages: AdapterMessage[] = [];
  const crashes: string[] = [];
  const adapter = new WorkerAdapter((listener) => platform.bundles.startWorker(script, listener), {
    onMessage: (message) => messages.push(message),
    onCrash: (explanation) => crashes.push(explanation),
  });
  let seq = 0;
  const send = (command: string, args?: object): void =>
    adapter.send({ type: 'request', seq: ++seq, command, arguments: args });
  return { adapter, messages, crashes, send };
}

describe("The adapter's thread", () => {
  it('saves its state before it ends, though the editor sent no disconnect', async () => {
    const { adapter, crashes, send } = start(path.join(projectRoot, 'dist/worker.js'));
    const state = scratchDir();
    send('launch', { program: path.join(projectRoot, 'examples/elf/blink.elf'), state });
    send('configurationDone');
    await adapter.close();
    assert.deepEqual(fs.readdirSync(state), ['board.state']);
    assert.deepEqual(crashes, []);
  });

  it('explains a crash once, and leaves no request unanswered', async () => {
    const script = path.join(scratchDir(), 'crash.js');
    fs.writeFileSync(script, 'throw new Error("out of order");');
    const { adapter, messages, crashes, send } = start(script);
    send('threads');
    await eventually(() => assert.match(crashes[0], /out of order/));
    send('disconnect');
    await adapter.close();

    assert.equal(crashes.length, 1);
    assert.deepEqual(
      messages.map((each) => (each.type === 'event' ? each.event : [each.command, each.success])),
      ['output', ['threads', false], 'terminated', ['disconnect', true]],
    );
  });
});

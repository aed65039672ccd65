import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { frame, FrameReader } from '../../src/cli/dap-framing';
import { WorkerAdapter } from '../../src/extension/debug/worker-adapter';
import { COMMAND, fe310 } from '../support/command';
import { DebugClient } from '../support/debug-client';
import { examplePath, projectRoot } from '../support/machine';
import { platform } from '../support/platform';
import { scratchDir } from '../support/toolchain';
import { storedCount } from './flash-counter';

interface Peer {
  request(command: string, args?: object): Promise<unknown>;
  stopped(): Promise<{ reason: string; text?: string }>;
  close(): Promise<void>;
}

describe('An exception while the board runs', () => {
  let peer: Peer | undefined;
  afterEach(() => peer?.close());

  async function survives(bundle: string, start: (script: string) => Peer): Promise<void> {
    const cwd = scratchDir();
    const [script, flag] = [join(cwd, 'start.js'), join(cwd, 'broken')];
    fs.writeFileSync(
      script,
      `const now = performance.now.bind(performance);
      performance.now = () => {
        if (require('node:fs').existsSync(${JSON.stringify(flag)})) throw new Error('no clock');
        return now();
      };
      require(${JSON.stringify(bundle)});`,
    );
    peer = start(script);
    const move = async (action: () => unknown) =>
      (await Promise.all([peer?.stopped(), action()]))[0];
    const program = examplePath('flash-write');
    await peer.request('launch', {
      cwd,
      program,
      state: 'kept',
      runToEntryPoint: 'uart_put_number',
    });
    await move(() => peer?.request('configurationDone'));
    await peer.request('continue');
    const stop = await move(() => fs.writeFileSync(flag, ''));
    assert.match(stop?.text ?? '', /failed while running the board \(Error: no clock\)/);
    fs.rmSync(flag);
    await peer.request('continue');
    assert.equal((await move(() => peer?.request('pause')))?.reason, 'pause');
    await peer.close();
    assert.deepEqual(fs.readdirSync(join(cwd, 'kept')), ['board.state']);
    assert.equal(storedCount(fs.readFileSync(join(cwd, 'kept/board.state'))), 1);
  }

  it('leaves "fe310 dap" its session and state', () =>
    survives(COMMAND, (script) => new DebugClient([], spawn(process.execPath, [script, 'dap']))));

  it("leaves the editor's worker its session and state", () =>
    survives(join(projectRoot, 'dist/worker.js'), (script) => {
      const events = new EventEmitter();
      const adapter = new WorkerAdapter(
        (listener) => platform.bundles.startWorker(script, listener),
        {
          onMessage: (message) =>
            message.type === 'event' && events.emit(message.event, message.body),
          onCrash: (explanation) => events.emit('error', new Error(explanation)),
        },
      );
      return {
        request: (command, args) => adapter.ask(command, args),
        stopped: async () => (await once(events, 'stopped'))[0],
        close: () => adapter.close(),
      };
    }));
});

describe('Messages on a stream', () => {
  it('are found wherever the chunks divide them', () => {
    const property = fc.property(
      fc.array(fc.record({ text: fc.string({ unit: 'grapheme' }) })),
      fc.integer({ min: 1, max: 80 }),
      (messages, size) => {
        const bytes = Buffer.from(messages.map(frame).join(''));
        const [reader, found] = [new FrameReader(), [] as string[]];
        for (let at = 0; at < bytes.length; at += size)
          found.push(...reader.read(bytes.subarray(at, at + size)));
        assert.deepEqual(
          found,
          messages.map((message) => JSON.stringify(message)),
        );
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it('are answered after one that is not JSON, has no length or has more headers', () => {
    const request = frame({ seq: 7, type: 'request', command: 'threads' });
    const input = `Content-Length: 4\r\n\r\n{é}Other: 1\r\n\r\nContent-Type: json\r\n${request}`;
    const { code, stdout, stderr } = fe310(['dap'], { input });
    assert.equal(code, 0);
    assert.match(stderr, /^fe310: Error handling data: .*JSON/);
    assert.match(
      stdout,
      /^Content-Length: \d+\r\n\r\n\{"seq":1,"type":"response","request_seq":7,/,
    );
  });
});

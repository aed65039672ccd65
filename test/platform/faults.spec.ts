import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Adapter } from '../../src/dap/adapter';
import { fileFailure } from '../../src/host/files';
import { buildProgram } from '../support/picolibc';
import { platform } from '../support/platform';
import { BREAKPOINT, LAUNCH, projectFiles, STATE_FILE, storedCount } from './flash-counter';
import { InlineClient } from './inline-client';
import { memoryPlatform } from './memory-platform';

const INJECTED = 'out of order';

/** The same object, but `before` hears of each call of its methods and of the files that it opens. */
function intercepted<Target extends object>(
  target: Target,
  before: (method: string) => void,
  prefix = '',
): Target {
  return new Proxy(target, {
    get(_, key: string) {
      const member: unknown = Reflect.get(target, key);
      if (typeof member === 'object' && member) return intercepted(member, before, `${key}.`);
      if (typeof member !== 'function') return member;
      return (...args: unknown[]) => {
        before(prefix + key);
        const result = member.apply(target, args);
        return key === 'open' ? intercepted(result, before, 'output.') : result;
      };
    },
  });
}

/** A session on a platform that can be made to fail. It follows the board's state as an editor does. */
class Bench {
  onCall: (method: string) => void = () => undefined;
  readonly memory;
  readonly client;

  constructor(files: Record<string, Uint8Array> = projectFiles()) {
    this.memory = memoryPlatform(files, { ...platform.codecs, demangle: platform.demangle });
    const faulty = intercepted(this.memory, (method) => this.onCall(method));
    this.client = new InlineClient(Adapter, faulty);
  }

  get isRunning(): boolean {
    const resumes = /^(configurationDone|continue|next|reverseContinue)$/;
    const messages = this.client.received as (DebugProtocol.Event & DebugProtocol.Response)[];
    const last = messages.findLast(
      ({ event, command, success }) => event === 'stopped' || (success && resumes.test(command)),
    );
    return last?.type === 'response';
  }

  get storedCount(): number {
    return storedCount(this.memory.files.contents.get(STATE_FILE));
  }

  /** Sends a request, and lets the board run for a while. */
  play(command: string, args?: object, bursts = 10): DebugProtocol.Response {
    const response = this.client.send(command, { threadId: 1, ...args });
    this.memory.clock.run(bursts);
    return response;
  }

  fail(method: RegExp, error: Error = new TypeError(INJECTED)): void {
    this.onCall = (each) => {
      if (method.test(each)) throw error;
    };
  }

  mend(): void {
    this.onCall = () => undefined;
  }
}

const SESSION: [string, object?][] = [
  ['launch', { ...LAUNCH, runToEntryPoint: 'main' }],
  ['setBreakpoints', BREAKPOINT],
  ['configurationDone'],
  ['next'],
  ['continue'],
  ['stackTrace'],
  ['readMemory', { memoryReference: '0x20040000', count: 4 }],
  ['reverseContinue'],
  ['continue'],
  ['continue'],
  ['fe310/registerValues'],
  ['fe310/setSpeed', { speed: 2 }],
  ['fe310/consoleInput', { text: 'a' }],
  ['pause'],
];

function benchBefore(step: number): Bench {
  const bench = new Bench();
  for (const [command, args] of SESSION.slice(0, step))
    assert.ok(bench.play(command, args).success, command);
  return bench;
}

/** Each method's first and last call in a sound step, and the clock's up to the first inside a slice. */
function callsIn(step: number): { method: string; nth: number }[] {
  const bench = benchBefore(step);
  const counts = new Map<string, number>();
  bench.onCall = (method) => counts.set(method, (counts.get(method) ?? 0) + 1);
  assert.ok(bench.play(...SESSION[step]).success);
  return [...counts].flatMap(([method, last]) => {
    const wanted = method === 'clock.now' ? [1, 2, 3, last] : [1, last];
    const distinct = new Set(method.startsWith('paths.') ? [1] : wanted);
    return [...distinct].filter((nth) => nth <= last).map((nth) => ({ method, nth }));
  });
}

describe('An unexpected exception', () => {
  for (const [step, [command]] of SESSION.entries()) {
    it(`from any call of the platform in step ${step}, ${command}, is told and loses nothing`, () => {
      const calls = callsIn(step);
      assert.notEqual(calls.length, 0);
      for (const { method, nth } of calls) {
        const label = `${method}, from call ${nth}`;
        const bench = benchBefore(step);
        let count = 0;
        bench.onCall = (each) => {
          if (each === method && ++count >= nth) throw new TypeError(INJECTED);
        };
        const { success } = bench.play(...SESSION[step]);
        bench.mend();

        if (step === 0 && !success) bench.client.request(...SESSION[0]);
        bench.client.request('setBreakpoints', { ...BREAKPOINT, breakpoints: [] });
        if (step < 2) bench.play('configurationDone');
        if (!bench.isRunning) assert.ok(bench.play('continue').success, label);
        // A board that had stalled would not let time pass.
        const timeNow = (): number => bench.client.request('fe310/status').seconds;
        const before = timeNow();
        bench.memory.clock.run(10);
        assert.ok(timeNow() > before, label);
        bench.client.request('disconnect');

        assert.ok(JSON.stringify(bench.client.received).includes(INJECTED), label);
        assert.match(bench.client.output('stdout'), /Starts counted in flash: 1\r\n$/, label);
        assert.deepEqual([bench.storedCount, bench.memory.files.locked.size], [1, 0], label);
      }
    });
  }

  function atBreakpoint(): Bench {
    const bench = new Bench();
    bench.client.request('launch', LAUNCH);
    bench.client.request('setBreakpoints', BREAKPOINT);
    bench.play('configurationDone');
    return bench;
  }

  it('while the board runs stops it, with the cause', () => {
    const bench = atBreakpoint();
    bench.play('continue');
    bench.fail(/clock\.now/);
    bench.memory.clock.run(10);
    const { reason, description, text } = bench.client.events('stopped').at(-1);
    assert.deepEqual([reason, description], ['exception', 'Fault in FE310 Board']);
    assert.match(text, /failed while running the board \(TypeError: out of order\)/);
    assert.equal(bench.client.request('exceptionInfo').description, text);
    assert.match(bench.client.output('stderr'), /out of order\n +at /);
  });

  it('that keeps coming is told once, and the board runs on', () => {
    const bench = new Bench();
    bench.client.request('launch', LAUNCH);
    let failures = 0;
    bench.onCall = (method) => {
      if (method === 'codecs.deflate' && ++failures) throw new TypeError(INJECTED);
    };
    bench.play('configurationDone', {}, 200);
    assert.ok(failures > 1 && bench.isRunning);
    assert.equal(bench.client.output('stderr').match(/failed while saving the state/g)?.length, 1);
  });

  it("in a view's poll fails that request alone", () => {
    const bench = atBreakpoint();
    bench.play('continue');
    bench.fail(/codecs\.toBase64/);
    const [{ name }] = bench.client.request('fe310/memories').outlines;
    const { message } = bench.play('fe310/exportMemory', { memory: name, offset: 0, length: 4 });
    assert.match(message ?? '', /"fe310\/exportMemory" request failed \(TypeError: out of order/);
    assert.ok(bench.isRunning);
  });

  it('in placing a diagnostic still gives its text, and the firmware goes on', () => {
    const elf = buildProgram('int main(void) { *(volatile int *)0x10012000 = 1; return 7; }');
    const bench = new Bench({ 'project/app.elf': readFileSync(elf) });
    bench.client.request('launch', { ...LAUNCH, board: undefined, state: undefined });
    bench.fail(/files\./);
    bench.play('configurationDone');
    assert.match(bench.client.output('stderr'), /\[write-to-read-only\] \(TypeError: out of order/);
    assert.deepEqual(bench.client.events('exited'), [{ exitCode: 7 }]);
  });

  it('as the session ends costs neither the save nor the lock', () => {
    const bench = atBreakpoint();
    bench.client.request('writeMemory', { memoryReference: '0x20040000', data: 'BQAAAA==' });
    bench.fail(/output\./);
    bench.client.request('disconnect');
    assert.match(bench.client.output('stderr'), /failed while writing the VCD/);
    assert.deepEqual([bench.storedCount, bench.memory.files.locked.size], [5, 0]);
  });

  it('in sending a message puts another in its place', () => {
    const { client } = atBreakpoint();
    client.onMessage = (message) => {
      if (/"(stackFrames|areas)"/.test(JSON.stringify(message))) throw new TypeError(INJECTED);
    };
    assert.match(client.send('stackTrace', { threadId: 1 }).message ?? '', /sending "stackTrace"/);
    const [{ name }] = client.request('fe310/memories').outlines;
    client.request('fe310/editMemory', { memory: name, offset: 0, hex: '00' });
    assert.match(client.output('stderr'), /sending "invalidated"/);
    const numbers = client.received.map(({ seq }) => seq);
    assert.deepEqual(
      numbers,
      [...numbers.keys()].map((index) => index + 1),
    );
  });
});

describe('A file system that refuses', () => {
  for (const [code, reason] of [
    ['EACCES', 'permission is denied'],
    ['EROFS', 'the file system is read-only'],
    ['ENOSPC', 'the disk is full'],
    ['EIO', 'the disk gave an error'],
    ['ESTALE', INJECTED],
  ]) {
    it(`with ${code} hides the sources and keeps the last save, until it recovers`, () => {
      const bench = new Bench();
      const { client } = bench;
      client.request('launch', { ...LAUNCH, runToEntryPoint: 'uart_put_number' });
      bench.fail(/^(files|output)\./, fileFailure(code, INJECTED));
      bench.play('configurationDone');
      const { stackFrames } = client.request('stackTrace', { threadId: 1 });
      assert.equal(stackFrames.at(1).source.presentationHint, 'deemphasize');
      assert.equal(bench.storedCount, -1);
      bench.mend();
      client.request('disconnect');
      assert.deepEqual(client.output('stderr').split('\n'), [
        `kept: ${reason}. The state there is still that of the last save.`,
        `run.vcd: ${reason}. Choose another file for the VCD.`,
        '',
      ]);
      assert.equal(bench.storedCount, 1);
    });
  }
});

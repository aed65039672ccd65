import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import vm from 'node:vm';
import { buildSync } from 'esbuild';
import { examplePath } from '../support/machine';
import { platform } from '../support/platform';
import type * as Entry from './browser-entry';
import {
  BREAKPOINT,
  LAUNCH,
  PROJECT,
  projectFiles,
  STATE_FILE,
  storedCount,
} from './flash-counter';
import { InlineClient } from './inline-client';

describe('Bundled for a browser, on a platform in memory', () => {
  let bundle: typeof Entry;
  const platformWith = (files: Record<string, Uint8Array>) =>
    bundle.memoryPlatform(files, { sha256: platform.codecs.sha256, demangle: platform.demangle });

  before(() => {
    // The build fails if anything imports a module of Node's, and the run if it uses a global.
    const { outputFiles } = buildSync({
      entryPoints: [join(__dirname, 'browser-entry.ts')],
      bundle: true,
      platform: 'browser',
      globalName: 'bundle',
      write: false,
    });
    const webGlobals = { TextEncoder, TextDecoder, atob, btoa, structuredClone };
    bundle = vm.runInNewContext(`${outputFiles[0].text}; bundle`, webGlobals);
  });

  it('the adapter debugs with sources as URIs, goes back, and keeps state and a VCD', () => {
    const memory = platformWith(projectFiles());
    const client = new InlineClient(bundle.Adapter, memory);
    const move = (command: string, args?: object) => {
      client.request(command, { threadId: 1, ...args });
      memory.clock.run(10_000);
      const [{ source, line }] = client.request('stackTrace', { threadId: 1 }).stackFrames;
      return [client.events('stopped').at(-1).reason, source.path, line];
    };
    const { source, breakpoints } = BREAKPOINT;
    const [{ line }] = breakpoints;
    client.request('initialize', { pathFormat: 'uri' });
    client.request('launch', LAUNCH);
    client.request('setBreakpoints', BREAKPOINT);
    assert.deepEqual(move('configurationDone'), ['breakpoint', source.path, line]);
    assert.deepEqual(move('next'), ['step', source.path, line + 1]);
    assert.deepEqual(move('reverseContinue'), ['breakpoint', source.path, line]);
    assert.deepEqual(move('restart'), ['breakpoint', source.path, line]);
    const { data } = client.request('readMemory', { memoryReference: '0x20040000', count: 4 });
    assert.equal(Buffer.from(data, 'base64').readUInt32LE(), 2);
    client.request('continue');
    memory.clock.run(50);
    client.request('disconnect');

    assert.match(client.output('stdout'), /Starts counted in flash: 2\r\n$/);
    assert.equal(client.output('stderr') + client.output('console'), '');
    assert.equal(storedCount(memory.files.contents.get(STATE_FILE)), 2);
    const vcd = Buffer.from(memory.files.contents.get(`${PROJECT}/run.vcd`) ?? []).toString();
    assert.match(vcd, /\$enddefinitions.*\n#[1-9]/s);
  });

  it("a scenario runs on its own board file, and the language server finds the project's", () => {
    const memory = platformWith({
      'project/app.elf': readFileSync(examplePath('timer-tick')),
      'project/my.json': Buffer.from('{ "name": "Mine" }'),
      'project/s.yaml': Buffer.from('firmware: app.elf\nboard: my.json\nsteps:\n- expect: tick 1'),
      'project/.vscode/launch.json': Buffer.from(
        '{ "configurations": [{ "type": "fe310", "board": "my.json" }] }',
      ),
    });
    const job = { file: `${PROJECT}/s.yaml`, measuresCoverage: false };
    const result = bundle.runScenarioJob(memory, job);
    assert.ok('report' in result, JSON.stringify(result));
    assert.equal(result.report.state, 'passed');
    assert.match(result.output, /tick 1/);
    assert.equal(bundle.projectSettings(memory, PROJECT, undefined).board.name, 'Mine');
  });
});

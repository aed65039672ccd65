import assert from 'node:assert/strict';
import type { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import * as lsp from 'vscode-languageserver/node';
import { DebugClient } from '../support/debug-client';
import { examplePath } from '../support/machine';
import { compile, runTool } from '../support/toolchain';
import { UnprivilegedUser } from '../support/unprivileged';
import { storedCount } from './flash-counter';

const MAIN = `volatile int n;
void work(void) { n++; }
void _start(void) {
  __asm__ volatile("li sp, 0x80004000");
  for (;;) work();
}`;

/** Folders that cannot be entered, and what a user is told of a path through each. */
const BARRIERS = [
  ['private', 'permission is denied'],
  ['app.elf', 'part of that path is a file, not a folder'],
  ['loop', 'its links go round in a circle'],
  ['x'.repeat(300), 'the name is too long'],
];

describe('For a user who is not root', () => {
  let user: UnprivilegedUser;
  let child: ChildProcess | undefined;
  const debug = (): DebugClient => {
    const client = new DebugClient([], user.start(['dap']));
    child = client.process;
    return client;
  };
  const run = (args: string[], before?: string) =>
    user.run(['run', '--timeout', '100ms', ...args], before);
  const stateIn = (folder: string) => fs.readFileSync(user.path(`${folder}/board.state`));
  const buildIn = (folder: string): Buffer =>
    fs.readFileSync(
      compile({
        sources: { 'main.c': `#line 1 "${folder}/main.c"\n${MAIN}` },
        flags: ['-g', '-nostdlib', '-Wl,-n,-Ttext=0x20000000,-Tbss=0x80000000'],
      }),
    );

  beforeEach(() => {
    user = new UnprivilegedUser();
    user.write('app.elf', fs.readFileSync(examplePath('flash-write')));
    fs.mkdirSync(user.path('private'), 0);
    fs.symlinkSync('loop', user.path('loop'));
  });
  afterEach(() => {
    child?.kill('SIGKILL');
    user.remove();
  });

  for (const [folder, reason] of BARRIERS) {
    it(`a stop shows no source where ${reason}`, async () => {
      const built = user.path(`${folder}/sdk`);
      user.write('built.elf', buildIn(built));
      const client = debug();
      await client.launch({ program: user.path('built.elf'), runToEntryPoint: 'work' });
      await client.stopped();
      const [{ name, source }] = await client.frames();
      assert.deepEqual(
        [name, source?.path, source?.presentationHint],
        ['work', `${built}/main.c`, 'deemphasize'],
      );
      assert.equal(client.messages, '');
      await client.close();
    });

    it(`each file that the command takes is refused by name where ${reason}`, () => {
      const file = `${folder}/in/file`;
      const options = ['board', 'scenario', 'state', 'stats', 'vcd', 'coverage', 'profile'];
      for (const args of [[file], ...options.map((name) => ['app.elf', `--${name}`, file])]) {
        const { status, stderr } = run(args);
        assert.equal(status, 2, stderr);
        assert.match(stderr, new RegExp(`^fe310: ${file}: ${reason}\\. [A-Z].*\\.\n$`));
      }
    });
  }

  it('a launch with a NUL in any path is refused by name, and the next one works', async () => {
    const client = debug();
    const sound = { cwd: user.home, program: 'app.elf', state: 'kept' };
    for (const key of ['cwd', 'program', 'board', 'scenario', 'state', 'vcd']) {
      const launch = client.request('launch', { ...sound, [key]: 'a\0.b' });
      await assert.rejects(launch, /: the path has a NUL character in it\. [A-Z]/, key);
    }
    await client.launch({ ...sound, sourceFileMap: { '': 'a\0b' }, runToEntryPoint: 'main' });
    await client.stopped();
    assert.equal((await client.frameNames())[0], 'main');
    assert.equal(client.messages, '');
  });

  it("the workspace's copy of a source is found past folders that cannot be read", async () => {
    user.write('built.elf', buildIn(user.path('private')));
    user.write('src/main.c', MAIN);
    const client = debug();
    await client.launch({ program: user.path('built.elf'), runToEntryPoint: 'work' });
    await client.stopped();
    assert.equal((await client.frames())[0].source?.path, user.path('src/main.c'));
  });

  for (const [kind, name, mode] of [
    ['cannot be written', 'kept', 0o500],
    ['cannot be listed', 'kept', 0o300],
    ['cannot be read', 'kept/board.state', 0],
  ] as const) {
    it(`a state that ${kind} is refused and left as it was`, () => {
      run(['app.elf', '--state', 'kept']);
      user.chmod(name, mode);
      const { status, stderr } = run(['app.elf', '--state', 'kept']);
      user.chmod(name, 0o700);
      assert.equal(status, 2);
      assert.ok(stderr.startsWith(`fe310: ${name}: permission is denied. Choose another`), stderr);
      assert.deepEqual(fs.readdirSync(user.path('kept')), ['board.state']);
      assert.equal(storedCount(stateIn('kept')), 1);
    });
  }

  it('a save that runs out of room leaves the old state, and no half of a new one', () => {
    run(['app.elf', '--state', 'kept']);
    const before = stateIn('kept');
    const { status, stderr } = run(['app.elf', '--state', 'kept'], 'ulimit -f 1');
    assert.equal(status, 2);
    assert.match(stderr, /^fe310: kept: .*The state there is still that of the last save\.\n$/);
    assert.deepEqual(
      [fs.readdirSync(user.path('kept')), stateIn('kept')],
      [['board.state'], before],
    );
  });

  it('a save is not held up by what a killed run left', () => {
    user.write('kept/board.state.new', 'half');
    user.chmod('kept/board.state.new', 0);
    run(['app.elf', '--state', 'kept']);
    assert.equal(storedCount(stateIn('kept')), 1);
  });

  it('a session whose state folder turns read-only says so, and ends in good order', async () => {
    const client = debug();
    const launch = { cwd: user.home, program: 'app.elf', state: 'kept' };
    await client.launch({ ...launch, runToEntryPoint: 'uart_put_number' }, async () =>
      user.chmod('kept', 0o500),
    );
    await client.stopped();
    await client.close();
    assert.match(client.messages, /^(kept: permission is denied\. .* last save\.\n){2}$/);
    assert.deepEqual([client.process.exitCode, storedCount(stateIn('kept'))], [0, -1]);
  });

  it('a folder that cannot be made, a full disk and a deleted current folder are named', () => {
    for (const [args, before, message] of [
      [['app.elf', '--state', '/proc/no/kept'], ':', /^fe310: \/proc\/no\/kept: .*Choose another/],
      [['app.elf', '--vcd', '/dev/full'], ':', /\/dev\/full: the disk is full/],
      [['app.elf', '--stats', '/dev/full'], ':', /\/dev\/full: the disk is full/],
      [['../app.elf'], 'mkdir gone; cd gone; rmdir ../gone', /the current folder: there is no/],
    ] as const) {
      const { status, stderr } = run([...args], before);
      assert.equal(status, 2, stderr);
      assert.match(stderr, message);
    }
  });

  it('one output that cannot be written does not cost the others', () => {
    assert.equal(run(['app.elf', '--stats', '/dev/full', '--profile', 'a.json']).status, 2);
    assert.ok(JSON.parse(fs.readFileSync(user.path('a.json'), 'utf8')).nodes.length > 1);
  });

  it('the command runs without its bytecode, and names a bundle that it cannot read', () => {
    const bytecode = fs.readdirSync(user.path('command/dist')).filter((f) => /bytecode$/.test(f));
    assert.notEqual(bytecode.length, 0);
    for (const file of bytecode) user.chmod(`command/dist/${file}`, 0);
    assert.equal(run(['app.elf', '--expect', 'flash: 1']).status, 0);
    user.chmod('command/dist/run-command.js', 0);
    assert.match(run(['app.elf']).stderr, /^fe310: .*run-command\.js: permission is denied/);
  });

  it('the language server answers from the files that it can read', async () => {
    const text = '.include "secret.inc"\n.include "loop/a.inc"\n.include "pipe.inc"\ncall shared\n';
    user.write('lib.S', '.globl shared\nshared: ret\n');
    for (const name of ['secret.inc', '.vscode/launch.json']) {
      user.write(name, '');
      user.chmod(name, 0);
    }
    runTool('mkfifo', [user.path('pipe.inc')]);
    const server = (child = user.start(['lsp', '--stdio']));
    const connection = lsp.createMessageConnection(server.stdout, server.stdin);
    const checked = new Promise<lsp.PublishDiagnosticsParams>((resolve) =>
      connection.onNotification('textDocument/publishDiagnostics', resolve),
    );
    connection.listen();
    const uriOf = (name: string): string => pathToFileURL(user.path(name)).href;
    const textDocument = { uri: uriOf('main.S'), languageId: 'riscv', version: 1, text };
    await connection.sendRequest('initialize', { rootUri: uriOf('.'), capabilities: {} });
    await connection.sendNotification('textDocument/didOpen', { textDocument });
    const places = await connection.sendRequest<lsp.Location[]>('textDocument/definition', {
      textDocument,
      position: { line: 3, character: 6 },
    });
    assert.deepEqual(
      places.map(({ uri }) => uri),
      [uriOf('lib.S')],
    );
    assert.deepEqual((await checked).diagnostics, []);
    connection.dispose();
  });
});

import assert from 'node:assert/strict';
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { strFromU8, unzipSync } from 'fflate';
import { currentRelease } from '../../scripts/lib/code-server-install';
import { projectRoot } from '../../scripts/lib/commands';
import { runTool, scratchDir } from '../support/toolchain';
import { expectLoginNeeded } from './driver/login';
import { sharedHost } from './driver/shared';
import { Workbench } from './driver/workbench';
import { eventually } from './eventually';

const EXAMPLES = path.join(projectRoot, 'examples');

/** What `npm start` runs after its build. It is never given the window that runs these tests. */
class Start {
  readonly process: ChildProcessWithoutNullStreams;
  readonly exitCode: Promise<number | null>;
  output = '';

  constructor(args: string[], env: NodeJS.ProcessEnv) {
    const ours = Object.entries(process.env).filter(([name]) => !name.startsWith('VSCODE_'));
    this.process = spawn(process.execPath, ['--require', 'tsx/cjs', 'scripts/start.ts', ...args], {
      cwd: projectRoot,
      env: { ...Object.fromEntries(ours), ...env },
    });
    for (const stream of [this.process.stdout, this.process.stderr])
      stream.on('data', (text) => (this.output += text));
    this.exitCode = once(this.process, 'close').then(([code]) => code);
  }
}

function codeScript(line: string): string {
  const file = path.join(scratchDir(), 'code');
  fs.writeFileSync(file, `#!/bin/sh\n${line}\n`, { mode: 0o755 });
  return file;
}

/** It prints its arguments, one on each line. */
const desktopCode = (): string => codeScript('printf "%s\\n" "$@"');

/** VS Code's own, which passes requests on to a window or to the desktop's `code`. */
function remoteCode(): string {
  const { node, remoteCli, vscodeVersion } = currentRelease();
  return codeScript(`exec "${node}" "${remoteCli}" Code ${vscodeVersion} none code "$@"`);
}

const pathWith = (program: string): string =>
  [path.dirname(program), process.env.PATH].join(path.delimiter);

describe('npm start, with desktop VS Code', () => {
  it('opens the examples with the extension loaded from the clone', async () => {
    const start = new Start([], { PATH: pathWith(desktopCode()) });
    assert.equal(await start.exitCode, 0);
    assert.deepEqual(start.output.split('\n').slice(0, 3), [
      '--new-window',
      `--extensionDevelopmentPath=${projectRoot}`,
      EXAMPLES,
    ]);
  });

  it('does so from a WSL terminal outside the editor, naming both as remote folders', async () => {
    const start = new Start([], {
      PATH: pathWith(remoteCode()),
      VSCODE_CLIENT_COMMAND: desktopCode(),
      VSCODE_CLI_AUTHORITY: 'wsl+Debian',
    });
    assert.equal(await start.exitCode, 0);
    const remote = (folder: string): string =>
      `vscode-remote://wsl+Debian${pathToFileURL(folder).pathname}\n`;
    assert.ok(
      start.output.includes(`--extensionDevelopmentPath=${remote(projectRoot)}`),
      start.output,
    );
    assert.ok(start.output.includes(`--folder-uri=${remote(EXAMPLES)}`), start.output);
  });
});

describe("npm start, in a remote window's terminal", () => {
  interface WindowRequest {
    install?: string[];
    list?: object;
    folderURIs?: string[];
    forceNewWindow?: boolean;
  }

  let window: http.Server;
  let socket: string;
  let installed: string[];
  let opened: object[];
  let refusal: string | undefined;

  function answer({ install, list, folderURIs, forceNewWindow }: WindowRequest): string | null {
    if (list) return ['Extensions installed on SSH: mock:', ...installed].join('\n');
    if (!install) {
      opened.push({ folderURIs, forceNewWindow, installed: [...installed] });
      return null;
    }
    if (refusal) return refusal;
    const entries = unzipSync(fs.readFileSync(fileURLToPath(install[0])));
    const { publisher, name, version } = JSON.parse(strFromU8(entries['extension/package.json']));
    installed.push(`${publisher}.${name}@${version}`);
    return 'Installed.';
  }

  const startInTerminal = (): Start =>
    new Start([], { PATH: pathWith(remoteCode()), VSCODE_IPC_HOOK_CLI: socket });

  beforeEach(async () => {
    [installed, opened, refusal] = [[], [], undefined];
    socket = path.join(scratchDir(), 'window.sock');
    window = http.createServer(async (request, response) => {
      const body = JSON.stringify(answer((await json(request)) as WindowRequest));
      response.setHeader('Content-Type', 'application/json').end(body);
    });
    await once(window.listen(socket), 'listening');
  });

  afterEach(() => window.close());

  it('installs the extension, and then opens the examples', async () => {
    const start = startInTerminal();
    assert.equal(await start.exitCode, 0, start.output);
    assert.doesNotMatch(start.output, /Ignoring option/);
    assert.match(installed.join(), /^fe310-board\.fe310-board@[\d.]+$/);
    const folderURIs = [pathToFileURL(EXAMPLES).href];
    assert.deepEqual(opened, [{ folderURIs, forceNewWindow: true, installed }]);
  });

  it("fails with the window's reason if that refuses the extension", async () => {
    refusal = 'It is not in the allowed list.';
    const start = startInTerminal();
    assert.equal(await start.exitCode, 1);
    assert.match(start.output, /not in the allowed list[^]*did not install[^]*--browser/);
    assert.deepEqual(opened, []);
  });

  it('fails if the window has closed, as it may have under tmux', async () => {
    await once(window.close(), 'close');
    const start = startInTerminal();
    assert.equal(await start.exitCode, 1);
    assert.match(start.output, /in a new terminal/);
    assert.doesNotMatch(start.output, /Press F5/);
  });
});

describe('npm start, in a browser', () => {
  const USERS_OWN_PASSWORD = 'of my own code-server';
  const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');
  let start: Start;
  let temporary: string;
  let origin: string;
  let password: string;

  async function logsIn(server: string, attempt: string): Promise<boolean> {
    const body = new URLSearchParams({ password: attempt });
    const { headers } = await fetch(`${server}/login`, {
      method: 'POST',
      body,
      redirect: 'manual',
    });
    return headers.has('set-cookie');
  }

  before(async () => {
    temporary = scratchDir();
    start = new Start(['--browser'], {
      TMPDIR: temporary,
      XDG_RUNTIME_DIR: undefined,
      PASSWORD: USERS_OWN_PASSWORD,
      HASHED_PASSWORD: sha256(USERS_OWN_PASSWORD),
    });
    [, origin, password] = await eventually(
      () => /Open (\S+)\/ .*password: (\w{32})\n/.exec(start.output) ?? assert.fail(start.output),
    );
  });

  after(() => start.process.kill());

  it("refuses requests without the password, as the tests' own server does", async () => {
    await expectLoginNeeded(origin);
    await expectLoginNeeded((await sharedHost()).origin);
  });

  it('takes the password that it printed, which no other server takes, and no other', async () => {
    assert.equal(await logsIn(origin, password), true);
    assert.equal(await logsIn(origin, USERS_OWN_PASSWORD), false);
    assert.equal(await logsIn((await sharedHost()).origin, password), false);
  });

  it('debugs an example after the login, and leaves nothing open to other users', async () => {
    const page = await (await sharedHost()).newPage();
    try {
      await page.goto(origin);
      await page.locator('input[type=password]').fill(password);
      await page.keyboard.press('Enter');
      const { debug, editor } = await Workbench.loadingIn(page, EXAMPLES);
      await debug.start('Timer tick');
      await editor.expectStoppedAt('timer-tick.c', 'clock_use_crystal()');

      const commandLines = runTool('ps', ['-A', '-ww', '-o', 'args=']);
      assert.ok(commandLines.includes(`--user-data-dir=${temporary}`));
      for (const secret of [password, sha256(password)]) assert.ok(!commandLines.includes(secret));

      const sockets = fs
        .readdirSync(temporary, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isSocket())
        .map((entry) => path.relative(temporary, path.join(entry.parentPath, entry.name)));
      assert.match(sockets.sort().join(), /code-server-ipc.*vscode-ipc/);
      for (const socket of sockets) {
        const { mode } = fs.statSync(path.join(temporary, socket.split(path.sep)[0]));
        assert.equal(mode & 0o077, 0, socket);
      }
    } finally {
      await page.context().close();
    }
  });

  it('stops the server and deletes its profile at Ctrl+C', async () => {
    const profiles = (): string[] =>
      fs.readdirSync(temporary).filter((name) => /^fe310-/.test(name));
    assert.equal(profiles().length, 1);
    start.process.kill('SIGINT');
    assert.equal(await start.exitCode, 130);
    assert.deepEqual(profiles(), []);
    await eventually(() => assert.rejects(fetch(origin)));
  });
});

import { type ChildProcess, spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../../src/sim/user-error';
import type { CodeServerRelease } from './code-server-install';
import { run } from './commands';

export interface CodeServerOptions {
  release: CodeServerRelease;
  /** An extension to install first. */
  vsix?: string;
  /** What the bare address opens. */
  folder?: string;
  settings?: Record<string, unknown>;
  /** More of code-server's own. */
  flags?: string[];
}

export interface CodeServer {
  origin: string;
  /** New for each server. Whoever has it gets a terminal as this user. */
  password: string;
  /** Ends the server and deletes its profile. This also happens when the process exits. */
  stop(): void;
}

const OFFLINE_SETTINGS = {
  'workbench.startupEditor': 'none',
  'telemetry.telemetryLevel': 'off',
  'git.enabled': false,
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'json.schemaDownload.enable': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'npm.fetchOnlinePackageInfo': false,
  'chat.disableAIFeatures': true,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
};

const SERVER_FLAGS = [
  '--bind-addr=127.0.0.1:0',
  '--auth=password',
  '--welcome-text=The password is in the terminal that started this server.',
  '--disable-telemetry',
  '--disable-update-check',
  '--disable-workspace-trust',
  '--disable-getting-started-override',
  '--disable-proxy',
  '--ignore-last-opened',
];

/** Starts VS Code for the browser on a free local port, with a profile of its own. */
export async function startCodeServer(options: CodeServerOptions): Promise<CodeServer> {
  const { node, entryScript } = options.release;
  const password = randomBytes(16).toString('hex');
  const profile = createProfile({ ...OFFLINE_SETTINGS, ...options.settings });
  const command = [
    entryScript,
    `--user-data-dir=${profile}/data`,
    `--extensions-dir=${profile}/extensions`,
  ];
  const env = {
    ...process.env,
    EXTENSIONS_GALLERY: '{}',
    XDG_CONFIG_HOME: profile,
    XDG_DATA_HOME: profile,
    // VS Code's sockets ask for no password, and would otherwise be in the shared /tmp.
    XDG_RUNTIME_DIR: profile,
    // Other users can read a command line, but not an environment. A password that cannot be
    // guessed needs no slow hash, which code-server would work out again for every request.
    HASHED_PASSWORD: createHash('sha256').update(password).digest('hex'),
    // A browser keeps one set of cookies for all ports, so two servers would log each other out.
    CODE_SERVER_COOKIE_SUFFIX: randomBytes(4).toString('hex'),
    // These would move or reconfigure the server, or hand the command to the user's own editor.
    PASSWORD: undefined,
    CODE_SERVER_CONFIG: undefined,
    PORT: undefined,
    CODE_SERVER_HOST: undefined,
    VSCODE_IPC_HOOK_CLI: undefined,
  };
  if (options.vsix) {
    run(node, [...command, '--install-extension', options.vsix], {
      env,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  }

  const folder = options.folder ? [options.folder] : [];
  const server = spawn(node, [...command, ...SERVER_FLAGS, ...(options.flags ?? []), ...folder], {
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const stop = (): void => {
    process.off('exit', stop);
    killProcessGroup(server);
    fs.rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  };
  process.on('exit', stop);
  // A process that dies of a signal runs no exit handlers. Ctrl+C can come twice, as npm repeats it.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + os.constants.signals[signal]));
  }
  return { origin: await listeningOrigin(server), password, stop };
}

/** Only its owner can enter a folder from mkdtemp, which guards the sockets and logs in it. */
function createProfile(settings: Record<string, unknown>): string {
  const profile = fs.mkdtempSync(path.join(os.tmpdir(), 'fe310-'));
  const userFolder = path.join(profile, 'data/User');
  fs.mkdirSync(userFolder, { recursive: true });
  fs.writeFileSync(path.join(userFolder, 'settings.json'), JSON.stringify(settings, null, 2));
  return profile;
}

function listeningOrigin(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let log = '';
    const read = (chunk: Buffer): void => {
      log = (log + chunk.toString()).slice(-10_000);
      const origin = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log)?.[1];
      if (origin) resolve(origin);
    };
    server.stdout?.on('data', read);
    server.stderr?.on('data', read);
    server.on('error', reject);
    server.on('close', () => reject(new UserError(`code-server did not start. It said:\n${log}`)));
  });
}

function killProcessGroup({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) process.kill(-pid, 'SIGKILL');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

import type { SpawnSyncOptions } from 'node:child_process';
import path from 'node:path';
import manifest from '../package.json';
import { UserError } from '../src/sim/user-error';
import { startCodeServer } from './lib/code-server';
import { currentRelease } from './lib/code-server-install';
import { findOnPath, projectRoot, run, runScript } from './lib/commands';
import { packageExtension } from './lib/vsix';

const EXTENSION_ID = `${manifest.publisher}.${manifest.name}`;
const examples = path.join(projectRoot, 'examples');

function runCode(code: string, args: string[], options: SpawnSyncOptions = {}): string {
  // On Windows `code` is a batch file, which only a shell can start.
  if (process.platform !== 'win32') return run(code, args, options);
  return run([code, ...args].map((word) => `"${word}"`).join(' '), [], { ...options, shell: true });
}

function openExamples(code: string, ...flags: string[]): void {
  runCode(code, ['--new-window', ...flags, examples]);
  console.log('The examples are opening in VS Code. Press F5 there.');
}

function installs(code: string, vsix: string): boolean {
  try {
    runCode(code, ['--install-extension', vsix, '--force']);
    // It exits with 0 even if the window refuses.
    const listed = runCode(code, ['--list-extensions', '--show-versions'], { stdio: 'pipe' });
    return listed.split(/\s+/).includes(`${EXTENSION_ID}@${manifest.version}`);
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}

/** The `code` of a remote window's terminal cannot load an extension from its folder. */
async function installInRemoteWindow(code: string): Promise<void> {
  const vsix = await packageExtension({ quiet: true });
  if (!installs(code, vsix)) {
    throw new UserError(
      'VS Code did not install the extension. If the window that opened this terminal has ' +
        'closed, try again in a new terminal. Otherwise use "npm start -- --browser".',
    );
  }
  console.log(`To remove the extension again: code --uninstall-extension ${EXTENSION_ID}`);
  console.log('A window that is already running an earlier build needs "Reload Window".');
}

async function serveToBrowser(): Promise<void> {
  const release = currentRelease();
  release.install();
  const vsix = await packageExtension({ quiet: true });
  const { origin, password } = await startCodeServer({ release, vsix, folder: examples });
  console.log(`Open ${origin}/ in a browser, and log in with this password: ${password}`);
  console.log('Give it a few seconds to load, and press F5. Ctrl+C here stops the server.');
}

runScript(async () => {
  const code = process.argv.includes('--browser') ? undefined : findOnPath('code');
  if (!code) {
    await serveToBrowser();
  } else if (process.env.VSCODE_IPC_HOOK_CLI) {
    await installInRemoteWindow(code);
    openExamples(code);
  } else {
    openExamples(code, `--extensionDevelopmentPath=${projectRoot}`);
  }
});

import path from 'node:path';
import { startCodeServer } from './lib/code-server';
import { installCodeServer } from './lib/code-server-install';
import { findOnPath, projectRoot, run, runScript } from './lib/commands';
import { packageExtension } from './lib/vsix';

const examples = path.join(projectRoot, 'examples');

function openOnDesktop(code: string): void {
  const args = ['--new-window', `--extensionDevelopmentPath=${projectRoot}`, examples];
  // On Windows `code` is a batch file, which only a shell can start.
  if (process.platform === 'win32') {
    run([code, ...args].map((word) => `"${word}"`).join(' '), [], { shell: true });
  } else {
    run(code, args);
  }
  console.log('The examples are opening in VS Code. Press F5 there.');
}

async function serveToBrowser(): Promise<void> {
  installCodeServer();
  const { origin } = await startCodeServer({
    vsix: await packageExtension({ quiet: true }),
    folder: examples,
  });
  console.log(`Open ${origin}/ in a browser, give it a few seconds to load, and press F5.`);
  console.log('Ctrl+C here stops the server.');
}

runScript(() => {
  const code = process.argv.includes('--browser') ? undefined : findOnPath('code');
  return code ? openOnDesktop(code) : serveToBrowser();
});

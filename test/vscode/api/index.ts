import fs from 'node:fs';
import path from 'node:path';
import Mocha from 'mocha';
import { TIMEOUT_MS } from '../eventually';

/** VS Code calls this in the extension host, with a copy of the examples as the workspace. */
export async function run(): Promise<void> {
  const mocha = new Mocha({
    color: false,
    timeout: 2 * TIMEOUT_MS,
    failZero: true,
    forbidOnly: true,
    forbidPending: true,
  });
  for (const file of fs.readdirSync(__dirname)) {
    if (file.endsWith('.test.js')) mocha.addFile(path.join(__dirname, file));
  }
  const failures = await new Promise<number>((resolve) => mocha.run(resolve));
  if (failures > 0) throw new Error(`${failures} of the tests failed.`);
}

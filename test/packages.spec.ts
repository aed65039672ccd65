import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { projectRoot } from '../scripts/lib/commands';
import { extensionFiles } from '../scripts/lib/vsix';
import { runTool, scratchDir } from './support/toolchain';

const STRAYS = [
  '.env',
  'notes.md',
  'fe310-board-0.0.1.tgz',
  'dist/left-over.js',
  'dist/cli.js.map',
  'dist/views/board.js.map',
  'docs/.draft.md.swp',
  'docs/private/plan.md',
  'media/icon.xcf',
  'media/templates/blink/main.o',
  'examples/build/blink.c.o',
  'examples/state/board.state',
  'examples/stats.json',
  'examples/.vscode/settings.json',
  'examples/common/uart.c~',
  'examples/elf/blink.map',
  'out/screenshots/failure.png',
  'scripts/cli.js',
  'test/docs/notes.md',
];

function npmFiles(cwd: string): string[] {
  const flags = ['--dry-run', '--json', '--offline', '--ignore-scripts', `--cache=${scratchDir()}`];
  const [{ files }] = JSON.parse(runTool('npm', ['pack', ...flags], { cwd }));
  return files.map((file: { path: string }) => file.path);
}

describe('The ignore files', () => {
  let clone: string;
  let tracked: string[];

  before(() => {
    clone = scratchDir();
    tracked = runTool('git', ['ls-files', '-z'], { cwd: projectRoot }).split('\0');
    for (const file of tracked.filter((each) => each && !/^(src|test)\//.test(each)))
      fs.cpSync(path.join(projectRoot, file), path.join(clone, file));
    for (const file of STRAYS) {
      fs.mkdirSync(path.dirname(path.join(clone, file)), { recursive: true });
      fs.writeFileSync(path.join(clone, file), '');
    }
  });

  for (const [name, list, folders] of [
    ['.npmignore', npmFiles, /^(docs|media|examples)\//],
    ['.vscodeignore', extensionFiles, /^(docs|media|examples|syntaxes)\//],
  ] as const) {
    it(`${name} lets through all that is committed for users, and no stray file`, async () => {
      const forUsers = tracked.filter((file) => folders.test(file) && !file.endsWith('.gitignore'));
      const expected = ['LICENSE', 'README.md', 'package.json', ...forUsers];
      assert.deepEqual((await list(clone)).sort(), expected.sort());
    });
  }
});

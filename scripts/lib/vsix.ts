import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { listFiles, PackageManager } from '@vscode/vsce';
import manifest from '../../package.json';
import { projectRoot, run } from './commands';

const RELATIVE_TARGET = String.raw`\((?!\w+:|#)([^)#\s]+)[^)]*\)`;
const RELATIVE_IMAGE = new RegExp(
  String.raw`!\[[^\]]*\]${RELATIVE_TARGET}|<img\s[^>]*src=["'](?!\w+:)[^>]*>`,
  'g',
);
const RELATIVE_LINK = new RegExp(String.raw`\[([^\][]*)\]${RELATIVE_TARGET}`, 'g');

/** An extension's page can neither show nor open the files in its package, so this names them. */
export function withoutRelativeLinks(markdown: string): string {
  return markdown.replace(RELATIVE_IMAGE, '').replace(RELATIVE_LINK, '$1 (`$2`)');
}

/** Packages what has been built, and returns the file's path. */
export async function packageExtension({
  folder = projectRoot,
  quiet = false,
} = {}): Promise<string> {
  const vsix = path.resolve(folder, `${manifest.name}-${manifest.version}.vsix`);
  // With a repository, vsce points the README's links and images there.
  const hasRepository = 'repository' in manifest;
  const flags = hasRepository ? [] : ['--allow-missing-repository', '--no-rewrite-relative-links'];
  const staged = fs.mkdtempSync(path.join(os.tmpdir(), 'fe310-vsix-'));
  try {
    await stage(staged, hasRepository);
    const vsce = require.resolve('@vscode/vsce/vsce');
    run(process.execPath, [vsce, 'package', '--no-dependencies', ...flags, '--out', vsix], {
      cwd: staged,
      stdio: ['ignore', quiet ? 'ignore' : 'inherit', 'inherit'],
    });
  } finally {
    fs.rmSync(staged, { recursive: true, force: true });
  }
  return vsix;
}

/** What .vscodeignore lets through, relative to the project's folder. */
export function extensionFiles(cwd = projectRoot): Promise<string[]> {
  return listFiles({ cwd, packageManager: PackageManager.None });
}

/** vsce packages a copy, as the extension's manifest and README differ from the project's. */
async function stage(folder: string, keepsLinks: boolean): Promise<void> {
  for (const file of ['.vscodeignore', ...(await extensionFiles())]) {
    fs.cpSync(path.join(projectRoot, file), path.join(folder, file));
  }
  const own = { ...manifest, bin: undefined, scripts: undefined, devDependencies: undefined };
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify(own, null, 2));
  const readme = fs.readFileSync(path.join(projectRoot, 'README.md'), 'utf8');
  fs.writeFileSync(
    path.join(folder, 'README.md'),
    keepsLinks ? readme : withoutRelativeLinks(readme),
  );
}

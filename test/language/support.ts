import fs from 'node:fs';
import path from 'node:path';
import type { CoreSpec } from '../../src/cpu/core-spec';
import { checkAssembly } from '../../src/language/assembly/check';
import { parseAssembly } from '../../src/language/assembly/parser';
import { Scope } from '../../src/language/assembly/scope';
import type { Finding } from '../../src/language/finding';
import { Workspace } from '../../src/language/workspace';
import { platform } from '../support/platform';
import { scratchDir } from '../support/toolchain';

export function folderWith(files: Record<string, string>): string {
  const folder = path.join(scratchDir(), 'my prøject');
  fs.mkdirSync(folder);
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

export function findingsIn(
  text: string,
  name = 'a.S',
  others?: Record<string, string>,
  isBoardChosen = true,
  cores?: CoreSpec[],
): Finding[] {
  const folders = others ? [folderWith(others)] : [];
  const file = parseAssembly(path.join(folders[0] ?? '', name), text);
  return checkAssembly(new Scope(file, new Workspace(platform, folders)), isBoardChosen, cores);
}

/** Each finding as its code and the text that it marks. */
export function marks(text: string, findings: Finding[]): string[] {
  return findings.map(({ code, start, end }) => `${code}: ${text.slice(start, end)}`);
}

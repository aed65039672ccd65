import fs from 'node:fs';
import path from 'node:path';
import { BUILT_IN_PARTS, type Catalogue } from '../../src/board/parts/catalogue';
import { pinShape } from '../../src/board/parts/pin-shape';
import { keysOfPart } from '../../src/formats/board-shape';
import { projectRoot } from './commands';

const START = '<!-- Made by `npm run generate` from src/board/parts. -->';
const END = '<!-- End of the made tables. -->';
const PIN = { ...pinShape({}), expected: 'a pin' };

/** Padded as Prettier would. */
function table(head: string[], rows: string[][]): string {
  const widths = head.map((_, n) => Math.max(...[head, ...rows].map((row) => row[n].length)));
  const line = (row: string[]): string =>
    `| ${row.map((cell, n) => cell.padEnd(widths[n])).join(' | ')} |`;
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

const code = (text: string): string => `\`${text}\``;

/** Messages put values in quotes, and the docs put them in code. Hexadecimal needs its quotes. */
const withCode = (text: string): string =>
  text.replace(/"([^"]*)"/g, (quoted, name: string) => code(name.startsWith('0x') ? quoted : name));

function partTables(catalogue: Catalogue): string[] {
  const types = catalogue.map(({ type, description }) => [code(type), description]);
  const keys = catalogue.flatMap((declaration) =>
    Object.entries(keysOfPart(declaration, PIN)).map(([name, field], n) => [
      n === 0 ? code(declaration.type) : '',
      field.isRequired ? `**${code(name)}**` : code(name),
      withCode(field.shape.expected ?? 'values by [control](#controls)'),
      withCode(field.description),
    ]),
  );
  const controls = catalogue.flatMap(({ type, controls = {} }) =>
    Object.entries(controls).map(([name, { description, lowest, highest, unit, initial }], n) => [
      n === 0 ? code(type) : '',
      code(name),
      description,
      `${lowest} to ${highest} ${unit}`.trim(),
      `${initial}`,
    ]),
  );
  return [
    table(['Type', 'Part'], types),
    '### Keys',
    'Required keys are in bold.',
    table(['Type', 'Key', 'Value', 'Meaning'], keys),
    '### Controls',
    'Controls are what the world does to a part.',
    table(['Type', 'Control', 'Meaning', 'Range', 'Starts at'], controls),
  ];
}

/** docs/boards.md, with the tables of parts made anew and the rest as it is. */
export function boardsPage(catalogue: Catalogue = BUILT_IN_PARTS): string {
  const file = path.join(projectRoot, 'docs/boards.md');
  const page = fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n');
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`${file} needs the lines ${START} and ${END}`);
  return [page.slice(0, start) + START, ...partTables(catalogue), page.slice(end)].join('\n\n');
}

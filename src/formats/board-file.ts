// The package's main file loads its parts in a way that cannot be bundled.
import * as jsonc from 'jsonc-parser/lib/esm/main.js';
import { type BoardSpec, builtInBoard, DEFAULT_BOARD } from '../board/boards';
import { problemWith, wiringOf } from '../board/parts/assembly';
import { RESET_BUTTON, WAKE_BUTTON } from '../board/parts/board-parts';
import { BUILT_IN_PARTS, type Catalogue, type PartSpec } from '../board/parts/catalogue';
import { hex } from '../sim/hex';
import { UserError } from '../sim/user-error';
import { BOARD_ID, type BoardFile, boardShape } from './board-shape';
import { entriesOf, listOfNames, matchName, type Path, ShapeError } from '../sim/shape';

const DEEPEST_NESTING = 16;

const SYNTAX_FIXES: Readonly<Record<string, string | undefined>> = {
  CommaExpected: 'A comma is missing before this. Add it.',
  ColonExpected: 'A colon is missing after the key. Add it.',
  CloseBraceExpected: 'An object is never closed. Add its }.',
  CloseBracketExpected: 'A list is never closed. Add its ].',
  PropertyNameExpected: 'A key should stand here. Put keys in double quotes.',
  ValueExpected: 'A value is missing. Add one, or remove what stands in its place.',
  EndOfFileExpected: 'There is more after the closing }. Remove it.',
  UnexpectedEndOfString: 'A text is never closed. Add its ".',
  UnexpectedEndOfComment: 'A comment is never closed. Add its */.',
  InvalidSymbol: 'This is not JSON. Put texts, keys and hexadecimal numbers in double quotes.',
};

/** Throws a UserError that starts with the file's name and the line at fault. */
export function readBoardFile(
  text: string,
  name: string,
  catalogue: Catalogue = BUILT_IN_PARTS,
): BoardSpec {
  const refusal = (offset: number, message: string): UserError =>
    new UserError(`${name}:${text.slice(0, offset).split(/\r\n?|\n/).length}: ${message}`);
  const tree = parse(text, refusal);
  try {
    return assemble(jsonc.getNodeValue(tree), name, catalogue);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw refusal(nodeAt(tree, error.path).offset, error.message);
  }
}

function parse(text: string, refusal: (offset: number, message: string) => UserError): jsonc.Node {
  const keysByDepth: Set<string>[] = [];
  const open = (offset: number): void => {
    if (keysByDepth.push(new Set()) > DEEPEST_NESTING)
      throw refusal(offset, 'This is nested too deeply. Check the brackets.');
  };
  const close = (): void => void keysByDepth.pop();
  // In a comment, bytes that could not be decoded do no harm.
  const checkEncoding = (offset: number, length: number): void => {
    if (text.slice(offset, offset + length).includes('\ufffd'))
      throw refusal(offset, 'This text is in another encoding. Save the file as UTF-8.');
  };
  const visitor: jsonc.JSONVisitor = {
    onObjectBegin: open,
    onArrayBegin: open,
    onObjectEnd: close,
    onArrayEnd: close,
    onObjectProperty: (key, offset) => {
      const keys = keysByDepth.at(-1);
      const spelling = key.trim().toLowerCase();
      if (keys?.has(spelling))
        throw refusal(offset, `${JSON.stringify(key)} is given twice. Remove one.`);
      keys?.add(spelling);
    },
    onLiteralValue: (_value, offset, length) => checkEncoding(offset, length),
    onError: (code, offset, length) => {
      checkEncoding(offset, length);
      throw refusal(
        offset,
        SYNTAX_FIXES[jsonc.printParseErrorCode(code)] ?? 'This is not valid JSON. Correct it.',
      );
    },
  };
  jsonc.visit(text, visitor, { allowTrailingComma: true, allowEmptyContent: true });
  const tree = jsonc.parseTree(text, [], { allowTrailingComma: true });
  if (!tree)
    throw refusal(0, 'The file is empty. Start with { "extends": "generic", "parts": [] }.');
  return tree;
}

/** The deepest node on the way. For a key, that is the key and not its value. */
function nodeAt(node: jsonc.Node, path: Path): jsonc.Node {
  if (path.length === 0) return node;
  const [step, ...rest] = path;
  const { children = [] } = (node.type === 'property' ? node.children?.at(1) : node) ?? node;
  const child =
    typeof step === 'number'
      ? children.at(step)
      : children.find(
          (each) => matchName(each.children?.at(0)?.value, [step.trim()]) !== undefined,
        );
  return child ? nodeAt(child, rest) : node;
}

function assemble(value: unknown, name: string, catalogue: Catalogue): BoardSpec {
  const extended = entriesOf(value, []).find(([key]) => matchName(key, ['extends']));
  const base = (extended && builtInBoard(BOARD_ID.read(extended[1], ['extends']))) ?? DEFAULT_BOARD;
  const file = boardShape(base.headers, catalogue).read(value, []);
  const { lowFrequencyHertz: hertz } = file;
  return {
    ...base,
    id: name.replace(/^(?:.*[\\/]|[a-z]:)/is, ''),
    name: file.name ?? `${base.name}, extended`,
    description: file.description ?? base.description,
    chip: file.chip ?? base.chip,
    flash: file.flash ?? base.flash,
    crystalHertz: file.crystalHertz ?? base.crystalHertz,
    lowFrequencyInput:
      hertz === undefined ? base.lowFrequencyInput : { hertz, isSelected: hertz > 0 },
    consoleBaud: file.consoleBaud ?? base.consoleBaud,
    switchesCorePower: file.switchesCorePower ?? base.switchesCorePower,
    parts: partsOf(file, base, catalogue),
  };
}

function partsOf(
  { remove = [], parts: added = [] }: BoardFile,
  base: BoardSpec,
  catalogue: Catalogue,
): PartSpec[] {
  const builtInIds = base.parts.map(({ id }) => id);
  const removed = remove.map((id, index) => {
    const found = matchName(id, builtInIds);
    if (found !== undefined) return found;
    throw new ShapeError(
      ['remove', index],
      `"${base.id}" has no part ${JSON.stringify(id)} to remove. Use ${listOfNames(builtInIds)}.`,
    );
  });
  const parts = base.parts.filter(({ id }) => !removed.includes(id));
  const isTaken = (id: string): boolean =>
    matchName(id, [RESET_BUTTON, WAKE_BUTTON, ...parts.map((part) => part.id)]) !== undefined;
  const addressOwners = new Map<number, string>();
  for (const part of parts) wireUp(part, catalogue, addressOwners, []);
  added.forEach((given, index) => {
    const stem = /\d$/.test(given.type) ? `${given.type}-` : given.type;
    let number = 1;
    const isChosen = (id: string): boolean =>
      isTaken(id) || added.some((other) => matchName(other.id, [id]));
    while (isChosen(`${stem}${number}`)) number++;
    const part = { id: `${stem}${number}`, ...given } as PartSpec;
    if (isTaken(part.id)) {
      throw new ShapeError(
        ['parts', index, 'id'],
        `There is a part ${JSON.stringify(part.id)} already. Choose another id.`,
      );
    }
    wireUp(part, catalogue, addressOwners, ['parts', index]);
    parts.push(part);
  });
  return parts;
}

/** Checks the part's keys against each other, and gives it its I2C addresses. */
function wireUp(
  part: PartSpec,
  catalogue: Catalogue,
  addressOwners: Map<number, string>,
  path: Path,
): void {
  const problem = problemWith(part, catalogue);
  if (problem) throw new ShapeError([...path, problem.key], problem.message);
  for (const address of wiringOf(part, catalogue).i2cAddresses ?? []) {
    const owner = addressOwners.get(address);
    if (owner !== undefined) {
      throw new ShapeError(
        [...path, 'address'],
        `The part "${owner}" answers at I2C address ${hex(address, 2)} already. Move one of them, or leave one out.`,
      );
    }
    addressOwners.set(address, part.id);
  }
}

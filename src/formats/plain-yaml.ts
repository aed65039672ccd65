import { Composer, isAlias, isMap, isNode, isScalar, isSeq, Lexer, Parser } from 'yaml';
import type { CST, YAMLError } from 'yaml';

const DEEPEST_NESTING = 16;
/** The library compares each key with all those before it. */
const MOST_KEYS = 100;
const MOST_ITEMS = 100_000;
/** Characters, counting each alias as what it stands for. */
const LARGEST_EXPANDED = 4 * 2 ** 20;
const TOO_DEEP = `This is nested too deeply, past ${DEEPEST_NESTING} levels. Check the brackets.`;

const SYNTAX_FIXES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'YAML cannot be indented with tabs. Use spaces.',
  DUPLICATE_KEY: 'This key is given twice. Remove one, or start a new step with "- ".',
  BAD_DQ_ESCAPE: 'A backslash starts an escape in double quotes. Use single quotes, or double it.',
};

/** Faults of copying and saving, which YAML itself would miss or explain badly. */
const SLIPS: readonly (readonly [RegExp, string])[] = [
  [/^[^#\n]*\ufffd/m, 'This text is in another encoding. Save the file as UTF-8.'],
  [/^[ -]*(?:\w[\w-]*:)?\u00a0/m, 'This line has a no-break space. Type a plain one.'],
  [/^```/m, 'This is the fence of a Markdown code block. Remove it.'],
];

type Refusal = (offset: number, message: string) => Error;

interface Expanded {
  readonly value: unknown;
  readonly size: number;
  readonly depth: number;
}

/** Reads YAML in which every scalar is a text, in bounded time and memory. `root` knows the places. */
export function readPlainYaml(text: string, refusal: Refusal): { root: unknown; value: unknown } {
  for (const [pattern, message] of SLIPS) {
    const slip = pattern.exec(text);
    if (slip) throw refusal(slip.index, message);
  }
  const [document, second] = withoutStackTraces(() => {
    const composer = new Composer({ schema: 'failsafe', logLevel: 'error' });
    const [first, next] = composer.compose(tokensOf(text, refusal), true, text.length);
    return [first, next as typeof first | undefined] as const;
  });
  const error = document.errors.at(0) ?? document.warnings.at(0);
  if (error) {
    const general = `${error.message}. Check the indents, and put texts in quotes.`;
    throw refusal(error.pos[0], SYNTAX_FIXES[error.code] ?? general);
  }
  if (second)
    throw refusal(second.range[0], 'A second scenario starts here. Give it a file of its own.');
  const root = document.contents;
  return { root, value: expand(root, new Map(), refusal).value };
}

/** The library makes an Error for every fault, and a file of another kind has one on each line. */
function withoutStackTraces<Result>(action: () => Result): Result {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return action();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Drives the parser a step at a time, to stop it as soon as a limit is passed. */
function* tokensOf(text: string, refusal: Refusal): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    const { offset, stack } = parser;
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    // The stack also holds the document, and a scalar.
    if (stack.length > DEEPEST_NESTING + 2) throw refusal(offset, TOO_DEEP);
    const open = stack.at(-1);
    const count = open && 'items' in open ? open.items.length : 0;
    if (count > MOST_KEYS && isMapping(open))
      throw refusal(offset, 'There are too many keys here. Start each step with "- ".');
    // The parser keeps one more item, for what may follow the last.
    if (count > MOST_ITEMS + 1)
      throw refusal(offset, `A list may have up to ${MOST_ITEMS} items. Split it up.`);
  }
  yield* parser.end();
}

function isMapping(token: CST.Token | undefined): boolean {
  return token?.type === 'flow-collection'
    ? token.start.source === '{'
    : token?.type === 'block-map';
}

/** An anchor counts once its node has ended, so that no alias can hold itself. */
function expand(node: unknown, anchors: Map<string, Expanded>, refusal: Refusal): Expanded {
  if (!isNode(node)) return { value: null, size: 1, depth: 0 };
  const offset = node.range?.[0] ?? 0;
  if (isAlias(node)) {
    const anchored = anchors.get(node.source);
    if (anchored) return anchored;
    throw refusal(
      offset,
      `No &${node.source} ends before this. Check the aliases, and quote a text that starts with *.`,
    );
  }
  let [size, depth] = [1, 0];
  const inner = (child: unknown): unknown => {
    const expanded = expand(child, anchors, refusal);
    size += expanded.size;
    depth = Math.max(depth, expanded.depth + 1);
    if (depth > DEEPEST_NESTING) throw refusal(offset, TOO_DEEP);
    if (size <= LARGEST_EXPANDED) return expanded.value;
    const limit = `${LARGEST_EXPANDED / 2 ** 20} MiB`;
    throw refusal(offset, `With its aliases written out, this is over ${limit}. Use fewer.`);
  };
  const keyOf = (key: unknown): string =>
    typeof key === 'string' ? key : key === null ? '' : JSON.stringify(key);
  let value: unknown;
  if (isSeq(node)) value = node.items.map(inner);
  else if (isMap(node))
    value = Object.fromEntries(
      node.items.map((pair) => [keyOf(inner(pair.key)), inner(pair.value)]),
    );
  else if (isScalar(node)) [value, size] = [node.value, 1 + String(node.value).length];
  const whole = { value, size, depth };
  if (node.anchor) anchors.set(node.anchor, whole);
  return whole;
}

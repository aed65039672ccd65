import { BOARDS, type BoardSpec } from '../board/boards';
import type { Input } from '../board/inputs';
import { RESET_BUTTON } from '../board/parts/board-parts';
import { isButton, type Part, PRESSED, sensedBy } from '../board/parts/part';
import { pinShape } from '../board/parts/pin-shape';
import { asByteText, bytePattern, bytesOf } from '../scenario/byte-text';
import type { Task } from '../scenario/steps';
import {
  entriesOf,
  type Field,
  list,
  listOfNames,
  matchName,
  mismatch,
  oneOf,
  optional,
  type Path,
  record,
  required,
  scalar,
  type Shape,
  ShapeError,
  type ValuesOf,
  whole,
} from '../sim/shape';
import { MILLISECOND, SECOND, type Time } from '../sim/time';
import { durationIn } from './quantities';

// Every scalar arrives as the text that was typed, so `send: 1.10` and `expect: no` mean just that.

/** What steps may refer to. */
export interface Stage {
  readonly headers: BoardSpec['headers'];
  readonly parts: readonly Part[];
  /** For checks that give no limit of their own. */
  readonly within: Time;
  /** Throws a ShapeError if the firmware could never give the expression a value. */
  checkExpression(expression: string, path: Path): void;
}

interface Verb {
  readonly schema: object;
  read(value: unknown, path: Path): Task;
}

export const DEFAULT_WITHIN = SECOND;
const DEFAULT_PRESS = 100n * MILLISECOND;
const [DEFAULT_TOLERANCE, DEFAULT_PERIODS] = [0.01, 4];
const MOST_STEPS = 100_000;
const MOST_FORBIDDEN = 256;
const MOST_BYTES = 65536;
const NUMBER = String.raw`(\d+\.?\d*|\.\d+)`;

function typed<Value>(
  schema: object,
  expected: string,
  convert: (text: string) => Value | undefined,
): Shape<Value> {
  return scalar(schema, expected, (value) =>
    typeof value === 'string' && value !== '' ? convert(value) : undefined,
  );
}

const ANY_SCALAR = { type: ['string', 'number', 'boolean'] };
const words = typed(ANY_SCALAR, 'a text, in quotes if it holds any of : # [ {', (text) => text);

const duration = typed(
  { type: 'string', pattern: String.raw`^\d*\.?\d+ *(us|ms|s|m|h)$` },
  'a number and a unit (us, ms, s, m or h), such as 500ms',
  durationIn,
);

const frequency = typed(
  { type: 'string', pattern: `^${NUMBER} *[kM]?Hz$` },
  'a number and a unit (Hz, kHz or MHz), such as 1.5kHz',
  (text) => {
    const [, number, prefix] = new RegExp(`^${NUMBER}\\s*([km]?)hz$`, 'i').exec(text.trim()) ?? [];
    // "mHz" would be a thousandth.
    if (!number || text.includes('mHz')) return undefined;
    return Number(number) * 1000 ** ['', 'k', 'm'].indexOf(prefix.toLowerCase()) || undefined;
  },
);

const share = typed(
  { type: 'string', pattern: `^${NUMBER} *%$` },
  'a share from 0% to 100%, such as 25%',
  (text) => {
    const percent = Number(new RegExp(`^${NUMBER}\\s*%$`).exec(text.trim())?.[1]);
    return percent <= 100 ? percent / 100 : undefined;
  },
);

const decimal = typed({ type: 'number' }, 'a number, such as -2.5', (text) =>
  text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined,
);

const exitCode = typed({ type: 'integer' }, 'a whole number', (text) =>
  /^\s*(-?\d+|0x[\da-f]+)\s*$/i.test(text) ? Number(text) | 0 : undefined,
);

function oneOrMany<One, Many>(one: Shape<One>, many: Shape<Many>): Shape<One | Many> {
  return {
    schema: { anyOf: [one.schema, many.schema] },
    read: (value, path) => (Array.isArray(value) ? many : one).read(value, path),
  };
}

const textOrBytes = oneOrMany(words, list(whole(0, 255), MOST_BYTES));

const byteText: Shape<string> = {
  schema: textOrBytes.schema,
  read: (value, path) => {
    const given = textOrBytes.read(value, path);
    if (given.length === 0) throw mismatch(value, path, 'a text, or a list of bytes');
    return asByteText(
      typeof given === 'string' ? new TextEncoder().encode(given) : Uint8Array.from(given),
    );
  },
};

const pattern: Shape<RegExp> = {
  schema: { type: 'string' },
  read: (value, path) => {
    try {
      return bytePattern(words.read(value, path));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const reason = error.message.split(': ').at(-1)?.toLowerCase();
      throw mismatch(value, path, `a JavaScript regular expression (${reason})`);
    }
  },
};

/** One of the board's own names, which a schema cannot know. */
function named<Value>(choices: [string, Value][], kind: string): Shape<Value> {
  const names = choices.map(([name]) => name);
  const expected = names.length > 0 ? listOfNames(names) : `a board that has ${kind}`;
  return typed({ type: 'string' }, expected, (text) => {
    const name = matchName(text, names);
    return choices.find(([each]) => each === name)?.[1];
  });
}

function verb<Fields extends Record<string, Field<unknown>>>(
  fields: Fields,
  toTask: (values: ValuesOf<Fields>, path: Path) => Task,
): Verb {
  const shape = record({ ...fields, name: optional(words, 'What reports call this step.') });
  return {
    schema: shape.schema,
    read: (value, path) => toTask(shape.read(value, path), path),
  };
}

function act(first: Input[], limit = 0n, last: Input[] = []): Task {
  return { kind: 'act', first, limit, last };
}

const uart = optional(oneOf([0, 1]), 'Which UART: 0, the console, unless this is 1.');
const within = optional(duration, 'The longest that it may take, in virtual time.');

function actions({ headers, parts }: Stage): Record<string, Verb> {
  const button = named(
    parts.filter(isButton).map(({ id }) => [id, id]),
    'a button',
  );
  const sensed = named(
    parts.flatMap(({ id: part, controls }) =>
      sensedBy(controls).map(([name, control]): [string, typeof control & Sensed] => [
        `${part}.${name}`,
        { ...control, part, name },
      ]),
    ),
    'a sensor',
  );
  const push = (part: string, value: number): Input[] => [
    { kind: 'control', part, name: PRESSED, value },
  ];
  return {
    wait: verb({ wait: required(duration, 'Lets this much virtual time pass.') }, ({ wait }) =>
      act([], wait),
    ),
    send: verb(
      { send: required(byteText, 'Types a text, or a list of bytes, at the UART.'), uart },
      ({ send, uart = 0 }) => act([{ kind: 'console', uart, bytes: bytesOf(send) }]),
    ),
    press: verb(
      {
        press: required(button, 'Presses the button with this id, and lets it go.'),
        for: optional(duration, 'How long it is held: 100ms if left out.'),
      },
      ({ press, for: time = DEFAULT_PRESS }) => act(push(press, 1), time, push(press, 0)),
    ),
    hold: verb({ hold: required(button, 'Holds the button with this id down.') }, ({ hold }) =>
      act(push(hold, 1)),
    ),
    release: verb({ release: required(button, 'Lets the button go.') }, ({ release }) =>
      act(push(release, 0)),
    ),
    drive: verb(
      {
        drive: required(pinShape(headers), 'Drives this pin from outside.'),
        to: required(oneOf(['high', 'low', 'pull-up', 'none']), 'high, low, pull-up or none.'),
      },
      ({ drive: pin, to: drive }) => act([{ kind: 'pin', pin, drive }]),
    ),
    set: verb(
      {
        set: required(sensed, 'Sets what a sensor senses, named as PART.QUANTITY.'),
        to: required(decimal, "The value, in the quantity's own unit."),
      },
      ({ set: { part, name, lowest, highest, unit }, to: value }, path) => {
        if (value < lowest || value > highest)
          throw mismatch(value, [...path, 'to'], `a number from ${lowest} to ${highest} (${unit})`);
        return act([{ kind: 'control', part, name, value }]);
      },
    ),
    reset: verb(
      { reset: required(oneOf(['pin', 'power']), 'Pulses the reset pin, or cycles the power.') },
      ({ reset }) =>
        act(
          reset === 'pin'
            ? [...push(RESET_BUTTON, 1), ...push(RESET_BUTTON, 0)]
            : [{ kind: 'power-cycle' }],
        ),
    ),
  };
}

interface Sensed {
  readonly part: string;
  readonly name: string;
}

function checks(stage: Stage): Record<string, Verb> {
  const pin = pinShape(stage.headers);
  const limitOf = (values: { within: Time | undefined }): Time => values.within ?? stage.within;
  const text = (wanted: string | RegExp, limit: Time, uart = 0, mustNotCome = false): Task => ({
    kind: 'text',
    wanted,
    limit,
    uart,
    mustNotCome,
  });
  const expression: Shape<string> = {
    schema: ANY_SCALAR,
    read: (value, path) => {
      const given = words.read(value, path).trim();
      stage.checkExpression(given, path);
      return given;
    },
  };
  return {
    expect: verb(
      { expect: required(byteText, 'Waits for a text, or a list of bytes.'), uart, within },
      (values) => text(values.expect, limitOf(values), values.uart),
    ),
    'expect-match': verb(
      { 'expect-match': required(pattern, 'Waits for a regular expression.'), uart, within },
      (values) => text(values['expect-match'], limitOf(values), values.uart),
    ),
    'expect-no': verb(
      { 'expect-no': required(byteText, 'Fails if this text comes in the time.'), uart, within },
      (values) => text(values['expect-no'], limitOf(values), values.uart, true),
    ),
    'expect-pin': verb(
      {
        'expect-pin': required(pin, 'Waits for this pin to have a level.'),
        is: required(oneOf(['high', 'low', 'floating']), 'high, low or floating.'),
        within,
      },
      (values) => ({
        kind: 'pin',
        pin: values['expect-pin'],
        level: values.is,
        limit: limitOf(values),
      }),
    ),
    'expect-wave': verb(
      {
        'expect-wave': required(pin, 'Waits for this pin to have a frequency, a duty or both.'),
        frequency: optional(frequency, 'Such as 1kHz.'),
        duty: optional(share, 'The share of each period that is high, such as 25%.'),
        tolerance: optional(share, 'Of the frequency, and in points of duty: 1% if left out.'),
        periods: optional(whole(1, 1e6), 'How many periods one measurement takes: 4 if left out.'),
        within,
      },
      (values, path) => {
        const { frequency: hertz, duty, tolerance = DEFAULT_TOLERANCE } = values;
        if (hertz === undefined && duty === undefined)
          throw new ShapeError(path, 'There is nothing to measure. Add "frequency" or "duty".');
        if (duty === 0 || duty === 1)
          throw new ShapeError([...path, 'duty'], 'That is a steady level. Use "expect-pin".');
        const { 'expect-wave': pin, periods = DEFAULT_PERIODS } = values;
        return { kind: 'wave', pin, hertz, duty, tolerance, periods, limit: limitOf(values) };
      },
    ),
    'expect-value': verb(
      {
        'expect-value': required(expression, 'Waits for a variable or a C expression.'),
        is: optional(expression, 'Its value, as a C expression. Without this, it must be true.'),
        within,
      },
      (values) => ({
        kind: 'value',
        expression: values['expect-value'],
        equals: values.is,
        limit: limitOf(values),
      }),
    ),
    'expect-exit': verb(
      { 'expect-exit': required(exitCode, 'Waits for an exit with this code.'), within },
      (values) => ({ kind: 'exit', code: values['expect-exit'], limit: limitOf(values) }),
    ),
  };
}

export function stepShape(stage: Stage): Shape<Task> {
  const verbs = { ...actions(stage), ...checks(stage) };
  const names = Object.keys(verbs);
  return {
    schema: { oneOf: Object.values(verbs).map(({ schema }) => schema) },
    read: (value, path) => {
      if (typeof value === 'string')
        throw mismatch(value, path, 'a key and a value, as in "wait: 1s"');
      const keys = entriesOf(value, path).map(([key]) => key);
      const [name, another] = keys.flatMap((key) => matchName(key, names) ?? []);
      if (another) {
        const message = `"${name}" and "${another}" are two steps. Start each with its own "- ".`;
        throw new ShapeError([...path, another], message);
      }
      if (name) return verbs[name].read(value, path);
      const first = JSON.stringify(keys.find((key) => !matchName(key, ['name'])) ?? '');
      throw new ShapeError(path, `${first} is not a step. Use ${listOfNames(names)}.`);
    },
  };
}

export interface ScenarioKeys<Step> {
  readonly name?: string;
  readonly firmware?: string | string[];
  readonly board?: string;
  readonly within?: Time;
  readonly 'fail-on'?: string | string[];
  readonly steps: Step[];
}

export function scenarioShape<Step>(step: Shape<Step>): Shape<ScenarioKeys<Step>> {
  return record({
    name: optional(words, 'What reports call the scenario.'),
    firmware: optional(
      oneOrMany(words, list(words, 64)),
      'The image to run, or a list of them, relative to this file.',
    ),
    board: optional(
      words,
      "A built-in board's id, auto to choose one from the firmware, or a board file relative to this file.",
    ),
    within: optional(duration, 'The limit for checks that give none: 1s if left out.'),
    'fail-on': optional(
      oneOrMany(words, list(words, MOST_FORBIDDEN)),
      'A text, or a list of texts. The scenario fails as soon as the console has shown one.',
    ),
    steps: required(list(step, MOST_STEPS), 'What to do and to expect, in order.'),
  });
}

export function scenarioSchema(): object {
  const step = stepShape({
    headers: Object.fromEntries(BOARDS.flatMap(({ headers }) => Object.entries(headers))),
    parts: [],
    within: DEFAULT_WITHIN,
    checkExpression: () => undefined,
  });
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'FE310 Board scenario',
    ...scenarioShape(step).schema,
  };
}

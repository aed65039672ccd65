/** The keys and indexes that lead from the top of a file to a value. */
export type Path = readonly (string | number)[];

/** A value in a user's file is wrong. The message says how, and gives the fix. */
export class ShapeError extends Error {
  constructor(
    readonly path: Path,
    message: string,
  ) {
    super(message);
  }
}

/** What a value must look like: one declaration both checks files and gives their JSON schema. */
export interface Shape<Value> {
  readonly schema: object;
  /** What it accepts, in words. */
  readonly expected?: string;
  read(value: unknown, path: Path): Value;
}

export interface Field<Value> {
  readonly shape: Shape<Value>;
  readonly description: string;
  readonly isRequired: boolean;
}

export type Fields = Readonly<Record<string, Field<unknown>>>;
export type ValuesOf<Declared extends Fields> = {
  [Key in keyof Declared]: Declared[Key] extends Field<infer Value> ? Value : never;
};

export function required<Value>(shape: Shape<Value>, description: string): Field<Value> {
  return { shape, description, isRequired: true };
}

export function optional<Value>(
  shape: Shape<Value>,
  description: string,
): Field<Value | undefined> {
  return { shape, description, isRequired: false };
}

export function mismatch(value: unknown, path: Path, expected: string): ShapeError {
  const key = path.findLast((step) => typeof step === 'string');
  const subject =
    key === undefined ? 'The file' : path.at(-1) === key ? `"${key}"` : `Each of "${key}"`;
  // JSON would show a number too large to hold as null.
  const shown =
    typeof value === 'number'
      ? `${value}`
      : ((JSON.stringify(value) as string | undefined) ?? 'nothing');
  return new ShapeError(
    path,
    `${subject} cannot be ${shown.length > 40 ? `${shown.slice(0, 40)}…` : shown}. Use ${expected}.`,
  );
}

/** `convert` returns undefined for what it does not accept. */
export function scalar<Value>(
  schema: object,
  expected: string,
  convert: (value: unknown) => Value | undefined,
): Shape<Value> {
  return {
    schema,
    expected,
    read: (value, path) => {
      const converted = convert(value);
      if (converted === undefined) throw mismatch(value, path, expected);
      return converted;
    },
  };
}

export const text = scalar({ type: 'string' }, 'a text in quotes', (value) =>
  typeof value === 'string' ? value : undefined,
);

export const flag = scalar({ type: 'boolean' }, 'true or false', (value) =>
  typeof value === 'boolean' ? value : undefined,
);

export function between(minimum: number, maximum: number): Shape<number> {
  return scalar(
    { type: 'number', minimum, maximum },
    `a number from ${minimum} to ${maximum}`,
    (value) =>
      typeof value === 'number' && value >= minimum && value <= maximum ? value : undefined,
  );
}

/** JSON has no hexadecimal numbers, so a text such as "0x3C" counts as one. */
export function whole(
  minimum: number,
  maximum: number,
  expected = `a whole number from ${minimum} to ${maximum}`,
): Shape<number> {
  const schema = {
    anyOf: [
      { type: 'integer', minimum, maximum },
      { type: 'string', pattern: '^0[xX][0-9a-fA-F]+$' },
    ],
  };
  return scalar(schema, expected, (given) => {
    const value = wholeNumberIn(given);
    return value !== undefined && value >= minimum && value <= maximum ? value : undefined;
  });
}

function wholeNumberIn(given: unknown): number | undefined {
  const isSpelled = typeof given === 'string' && /^(0x[\da-f]+|\d+)$/i.test(given.trim());
  const value = isSpelled ? Number(given) : given;
  return typeof value === 'number' && Number.isInteger(value) ? value : undefined;
}

export function matchName<Name extends string | number>(
  given: unknown,
  names: readonly Name[],
): Name | undefined {
  if (typeof given !== 'string' && typeof given !== 'number') return undefined;
  const spelling = String(given).trim().toLowerCase();
  return names.find((name) =>
    typeof name === 'number' ? name === wholeNumberIn(given) : name.toLowerCase() === spelling,
  );
}

export function listOfNames(names: readonly (string | number)[]): string {
  const quoted = names.map((name) => JSON.stringify(name));
  return quoted.length > 1
    ? `${quoted.slice(0, -1).join(', ')} or ${quoted.at(-1)}`
    : quoted.join('');
}

export function oneOf<const Name extends string | number>(names: readonly Name[]): Shape<Name> {
  return scalar({ enum: names }, listOfNames(names), (value) => matchName(value, names));
}

export function list<Item>(item: Shape<Item>, maxItems: number): Shape<Item[]> {
  const expected = `a list of up to ${maxItems} items`;
  return {
    schema: { type: 'array', items: item.schema, maxItems },
    expected,
    read: (value, path) => {
      if (!Array.isArray(value) || value.length > maxItems) throw mismatch(value, path, expected);
      return value.map((each, index) => item.read(each, [...path, index]));
    },
  };
}

export function entriesOf(value: unknown, path: Path): [string, unknown][] {
  if (typeof value === 'object' && value !== null && !Array.isArray(value))
    return Object.entries(value);
  throw mismatch(value, path, 'an object with keys and values');
}

/** Keys that are left out are left out of the result too. */
export function record<Declared extends Fields>(fields: Declared): Shape<ValuesOf<Declared>> {
  const names = Object.keys(fields);
  const properties = names.map((name) => [
    name,
    { description: fields[name].description, ...fields[name].shape.schema },
  ]);
  const needed = names.filter((name) => fields[name].isRequired);
  return {
    schema: {
      type: 'object',
      properties: Object.fromEntries(properties) as object,
      required: needed,
      additionalProperties: false,
    },
    read: (value, path) => {
      const values: Record<string, unknown> = {};
      for (const [key, given] of entriesOf(value, path)) {
        const name = matchName(key, names);
        if (name === undefined)
          throw new ShapeError(
            [...path, key],
            `${JSON.stringify(key)} is not a key here. Use ${listOfNames(names)}.`,
          );
        values[name] = fields[name].shape.read(given, [...path, key]);
      }
      const missing = needed.find((name) => !(name in values));
      if (missing)
        throw new ShapeError(
          path,
          `"${missing}" is missing. Add it: ${fields[missing].description}`,
        );
      return values as ValuesOf<Declared>;
    },
  };
}

/** Objects whose `type` says which other keys they have. */
export function byType<Value>(
  variants: Readonly<Record<string, { description: string; fields: Fields }>>,
): Shape<Value> {
  const types = Object.keys(variants);
  const shapes = new Map(
    types.map((type) => [
      type,
      record({
        type: required(oneOf([type]), variants[type].description),
        ...variants[type].fields,
      }),
    ]),
  );
  return {
    schema: {
      type: 'object',
      required: ['type'],
      properties: {
        type: { enum: types, enumDescriptions: types.map((type) => variants[type].description) },
      },
      allOf: types.map((type) => ({
        if: { properties: { type: { const: type } }, required: ['type'] },
        then: shapes.get(type)?.schema,
      })),
    },
    read: (value, path) => {
      const tag = entriesOf(value, path).find(([key]) => matchName(key, ['type']));
      if (!tag) throw new ShapeError(path, `"type" is missing. Add it, as ${listOfNames(types)}.`);
      return shapes.get(oneOf(types).read(tag[1], [...path, tag[0]]))?.read(value, path) as Value;
    },
  };
}

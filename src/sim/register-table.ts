export type Access = 'read-write' | 'read-only' | 'write-only' | 'write-one-to-clear';

export interface FieldSpec {
  /** One bit, or the highest and the lowest. */
  readonly bits: number | readonly [number, number];
  readonly description: string;
  /** The register's own access if left out. */
  readonly access?: Access;
  readonly meanings?: Readonly<Record<number, string>>;
}

/** The one declaration of a register. The bus and the views both work from it. */
export interface RegisterSpec {
  readonly offset: number;
  readonly description: string;
  /** Read-write if left out. */
  readonly access?: Access;
  /** Zero if left out. */
  readonly reset?: number;
  /** Bits with no reset value: only a loss of power disturbs them. */
  readonly unreset?: number;
  /** What those bits hold after power-on, if not zeros. A comparator must not match by it. */
  readonly atPowerOn?: number;
  /** Bits outside every field read as zero. Without fields, `mask` or else all 32 bits exist. */
  readonly fields?: Readonly<Record<string, FieldSpec>>;
  readonly mask?: number;
  /** Whether a read changes something, such as a FIFO. */
  readonly readHasEffect?: boolean;
  /** For a register with one bit for each pin or source. */
  readonly bitNames?: { readonly prefix: string; readonly first: number };
}

export type RegisterTable = Readonly<Record<string, RegisterSpec>>;

export const ALL_BITS = -1;

export interface FieldLayout {
  readonly lowestBit: number;
  readonly width: number;
  readonly mask: number;
}

export function layoutOf({ bits }: FieldSpec): FieldLayout {
  const [high, low] = typeof bits === 'number' ? [bits, bits] : bits;
  const width = high - low + 1;
  return { lowestBit: low, width, mask: (ALL_BITS >>> (32 - width)) << low };
}

export function accessOf(register: RegisterSpec, field?: FieldSpec): Access {
  return field?.access ?? register.access ?? 'read-write';
}

export function bitsWithAccess(register: RegisterSpec, access: Access): number {
  if (!register.fields) return accessOf(register) === access ? (register.mask ?? ALL_BITS) | 0 : 0;
  return Object.values(register.fields)
    .filter((field) => accessOf(register, field) === access)
    .reduce((mask, field) => mask | layoutOf(field).mask, 0);
}

/** Declares `prefix + n` for `count` values of n from `first`. */
export function numbered<Prefix extends string, Spec>(
  prefix: Prefix,
  first: number,
  count: number,
  declare: (n: number) => Spec,
): Record<`${Prefix}${number}`, Spec> {
  const numbers = Array.from({ length: count }, (_, index) => first + index);
  return Object.fromEntries(numbers.map((n) => [`${prefix}${n}`, declare(n)])) as Record<
    `${Prefix}${number}`,
    Spec
  >;
}

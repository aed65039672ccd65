/** The WebAssembly instructions that we emit and that take no immediate. */
// prettier-ignore
export const enum Wasm {
  Unreachable = 0x00, Else = 0x05, Return = 0x0f, Drop = 0x1a, Select = 0x1b,
  Eqz = 0x45, Eq, Ne, LtS, LtU, GtS, GtU, LeS, LeU, GeS, GeU,
  LtS64 = 0x53, GeS64 = 0x59,
  Add = 0x6a, Sub, Mul, DivS, DivU, RemS, RemU, And, Or, Xor, Shl, ShrS, ShrU, Rotl, Rotr,
  Add64 = 0x7c, Sub64, Mul64, Xor64 = 0x85, ShrU64 = 0x88,
  Wrap = 0xa7, ExtendS = 0xac, ExtendU,
}

// prettier-ignore
export const enum Access {
  Load = 0x28, Load64, Load8S = 0x2c, Load8U, Load16S, Load16U,
  Store = 0x36, Store64, Store8 = 0x3a, Store16,
}

export const enum Type {
  None = 0x40,
  I64 = 0x7e,
  I32 = 0x7f,
}

/** The function types that every module of ours declares. */
export const enum Signature {
  /** (fuel, depth, entry) → fuel. The dispatcher takes the pc to return at in place of the entry. */
  Region,
  /** (i32) → i32 */
  SlowPath,
  /** () → () */
  Plain,
}

const SIGNATURES = [
  [0x60, 3, Type.I64, Type.I32, Type.I32, 1, Type.I64],
  [0x60, 1, Type.I32, 1, Type.I32],
  [0x60, 0, 0],
];

/** Something to branch to: any object, while a block or a loop is open under it. */
export type Label = object;

/** Writes one function's body, or any other run of bytes. */
export class Code {
  private buffer = new Uint8Array(1024);
  private length = 0;
  private readonly labels: (Label | undefined)[] = [];

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  op(op: Wasm): this {
    return this.byte(op);
  }

  constant(value: number): this {
    return this.byte(0x41).signed(value | 0);
  }

  /** The value must fit in 32 bits, signed. */
  constant64(value: number): this {
    return this.byte(0x42).signed(value);
  }

  get(local: number): this {
    return this.byte(0x20).byte(local);
  }

  set(local: number): this {
    return this.byte(0x21).byte(local);
  }

  tee(local: number): this {
    return this.byte(0x22).byte(local);
  }

  access(access: Access, offset: number): this {
    return this.byte(access).byte(0).unsigned(offset);
  }

  /** Loads the word at a fixed place. */
  loadFrom(place: number): this {
    return this.constant(0).access(Access.Load, place);
  }

  block(label: Label, result = Type.None): this {
    return this.open(0x02, label, result);
  }

  loop(label: Label): this {
    return this.open(0x03, label, Type.None);
  }

  if(result = Type.None): this {
    return this.open(0x04, undefined, result);
  }

  end(): this {
    this.labels.pop();
    return this.byte(0x0b);
  }

  branch(label: Label): this {
    return this.byte(0x0c).depthOf(label);
  }

  branchIf(label: Label): this {
    return this.byte(0x0d).depthOf(label);
  }

  branchTable(labels: readonly Label[], otherwise: Label): this {
    this.byte(0x0e).unsigned(labels.length);
    for (const label of labels) this.depthOf(label);
    return this.depthOf(otherwise);
  }

  call(index: number): this {
    return this.byte(0x10).unsigned(index);
  }

  callIndirect(signature: Signature): this {
    return this.byte(0x11).byte(signature).byte(0);
  }

  byte(byte: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = byte;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  unsigned(value: number): this {
    for (; value > 0x7f; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value);
  }

  private signed(value: number): this {
    for (; value < -0x40 || value >= 0x40; value >>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value & 0x7f);
  }

  private open(op: number, label: Label | undefined, result: Type): this {
    this.labels.push(label);
    return this.byte(op).byte(result);
  }

  private depthOf(label: Label): this {
    const index = this.labels.lastIndexOf(label);
    if (index < 0) throw new Error('A branch goes to a label that is not open');
    return this.unsigned(this.labels.length - 1 - index);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

export interface WasmFunction {
  readonly signature: Signature;
  readonly locals: readonly [count: number, type: Type];
  readonly body: Code;
}

/** The dispatcher imports the table, and regions import the dispatcher. */
export type Imports = {
  readonly memory: WebAssembly.Memory;
  readonly slowPath: (pc: number) => unknown;
} & ({ readonly table: WebAssembly.Table } | { readonly dispatch: () => void });

/** The numbers of functions, in every module. */
export const enum Callee {
  SlowPath,
  Dispatch,
  FirstRegion,
}

const enum Section {
  Types = 1,
  Imports,
  Functions,
  Exports = 7,
  Bodies = 10,
}

const nameOf = (name: string): number[] => [
  name.length,
  ...[...name].map((letter) => letter.charCodeAt(0)),
];

/** Compiles the functions as one module, and returns them in order. */
export function compile(functions: readonly WasmFunction[], imports: Imports): (() => void)[] {
  const module = new Code().append([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
  const addSection = (section: Section, items: ArrayLike<number>[]): void => {
    const contents = new Code().unsigned(items.length);
    for (const item of items) contents.append(item);
    module.byte(section).unsigned(contents.bytes.length).append(contents.bytes);
  };
  const imported = (name: string, ...kind: number[]): number[] => [
    ...nameOf('e'),
    ...nameOf(name),
    ...kind,
  ];
  const first = 'table' in imports ? Callee.Dispatch : Callee.FirstRegion;
  addSection(Section.Types, SIGNATURES);
  addSection(Section.Imports, [
    imported('memory', 2, 0, 1),
    imported('slowPath', 0, Signature.SlowPath),
    'table' in imports
      ? imported('table', 1, 0x70, 0, 1)
      : imported('dispatch', 0, Signature.Region),
  ]);
  addSection(
    Section.Functions,
    functions.map(({ signature }) => [signature]),
  );
  addSection(
    Section.Exports,
    functions.map(
      (_, n) =>
        new Code()
          .append(nameOf(String(n)))
          .byte(0)
          .unsigned(first + n).bytes,
    ),
  );
  addSection(
    Section.Bodies,
    functions.map(
      ({ locals, body: { bytes } }) =>
        new Code()
          .unsigned(bytes.length + 4)
          .append([1, ...locals])
          .append(bytes)
          .byte(0x0b).bytes,
    ),
  );
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(module.bytes), {
    e: imports,
  });
  return functions.map((_, n) => exports[n]);
}

import {
  bitsWithAccess,
  type FieldLayout,
  layoutOf,
  type RegisterSpec,
  type RegisterTable,
} from './register-table';
import type { StateStore } from './state';

/** What a device adds to plain storage. Values are 32-bit signed, as JavaScript's operators give. */
export interface RegisterBehaviour {
  /** The value a read would see. It must change nothing: views call it at any time. */
  peek?: () => number;
  /** The side effect of a read by the firmware. `lanes` masks the bytes it covered. */
  afterRead?: (lanes: number) => void;
  /** Takes the place of storing. Bits outside `lanes` are zero. */
  write?: (value: number, lanes: number) => void;
  afterWrite?: () => void;
  /**
   * The cycles for which reads are sure to do nothing and give the same, unless an event comes. A
   * register with `peek` or `afterRead` counts as never steady without it.
   */
  steadyFor?: () => number;
  /** Holds a mask. If a write changes none of its bits, storing is all that it needs. */
  loudBits?: Int32Array;
}

/** Hears a store by the firmware after it has taken effect, with the bits held before it. */
export type WriteHandler = (written: number, before: number) => void;

export class Register<Field extends string = string> {
  /** For the observers' `RegisterWatches`. */
  onWrite: WriteHandler | undefined = undefined;
  onRead: (() => void) | undefined = undefined;
  private behaviour = complete({});
  private readonly layouts = new Map<string, FieldLayout>();
  private readonly writable: number;
  private readonly clearable: number;

  /** It has two words of `storage` from `index`: its bits, and its last writer. */
  constructor(
    readonly name: string,
    readonly spec: RegisterSpec,
    private readonly storage: Int32Array,
    private readonly index: number,
  ) {
    for (const [field, fieldSpec] of Object.entries(spec.fields ?? {})) {
      this.layouts.set(field, layoutOf(fieldSpec));
    }
    this.writable = bitsWithAccess(spec, 'read-write');
    this.clearable = bitsWithAccess(spec, 'write-one-to-clear');
    this.reset(true);
  }

  /** The stored bits, for the device's own use. */
  get value(): number {
    return this.storage[this.index];
  }

  set value(value: number) {
    this.storage[this.index] = value;
  }

  /** The instruction that last wrote it, or 0 if none has since it was reset. */
  get writerPc(): number {
    return this.storage[this.index + 1] >>> 0;
  }

  set writerPc(pc: number) {
    this.storage[this.index + 1] = pc;
  }

  get readsPlainly(): boolean {
    return !this.behaviour.peek && !this.behaviour.afterRead;
  }

  get writesPlainly(): boolean {
    return (
      !this.behaviour.write &&
      !this.behaviour.afterWrite &&
      this.writable !== 0 &&
      this.clearable === 0
    );
  }

  get steadyFor(): number {
    return this.behaviour.steadyFor?.() ?? (this.readsPlainly ? Infinity : 0);
  }

  /** Where its words lie in their buffer, for code that accesses them in place. */
  get places(): {
    buffer: ArrayBufferLike;
    valueAt: number;
    writerAt: number;
    loudBitsAt: number | undefined;
  } {
    const valueAt = this.storage.byteOffset + 4 * this.index;
    return {
      buffer: this.storage.buffer,
      valueAt,
      writerAt: valueAt + 4,
      loudBitsAt: this.behaviour.loudBits?.byteOffset,
    };
  }

  get(field: Field, from = this.value): number {
    const { mask, lowestBit } = this.layout(field);
    return (from & mask) >>> lowestBit;
  }

  is(field: Field, from = this.value): boolean {
    return (from & this.layout(field).mask) !== 0;
  }

  set(field: Field, value: number | boolean): void {
    this.value = this.with(field, value);
  }

  /** `from` with one field replaced. */
  with(field: Field, value: number | boolean, from = this.value): number {
    const { mask, lowestBit } = this.layout(field);
    return (from & ~mask) | ((Number(value) << lowestBit) & mask);
  }

  behave(behaviour: RegisterBehaviour): void {
    this.behaviour = complete({ ...this.behaviour, ...behaviour });
  }

  peek(): number {
    const { peek } = this.behaviour;
    return peek ? peek() | 0 : this.value;
  }

  read(lanes: number): number {
    const value = this.peek();
    this.behaviour.afterRead?.(lanes);
    return value;
  }

  write(value: number, lanes: number): void {
    const { write, afterWrite } = this.behaviour;
    if (write) write(value & lanes, lanes);
    else this.store(value, lanes);
    afterWrite?.();
  }

  /** Applies a write to the stored bits, as the table's access modes direct. */
  store(value: number, lanes: number): void {
    const replaced = lanes & this.writable;
    this.value = (this.value & ~replaced & ~(value & lanes & this.clearable)) | (value & replaced);
  }

  reset(powerLost: boolean): void {
    this.writerPc = 0;
    const { reset = 0, unreset = 0, atPowerOn = 0 } = this.spec;
    const kept = powerLost ? 0 : unreset;
    this.value = (this.value & kept) | ((reset | atPowerOn) & ~kept);
  }

  private layout(field: Field): FieldLayout {
    return this.layouts.get(field) as FieldLayout;
  }
}

// One object shape for every register keeps the bus's calls fast.
function complete(given: RegisterBehaviour): RegisterBehaviour {
  const { peek, afterRead, write, afterWrite, steadyFor, loudBits } = given;
  return { peek, afterRead, write, afterWrite, steadyFor, loudBits };
}

/** For `steadyFor`, where only events and writes change what a register reads. */
export const UNTIL_AN_EVENT = (): number => Infinity;

type FieldNames<Spec> = Spec extends { fields: infer Fields } ? keyof Fields & string : never;

export type Registers<Table extends RegisterTable> = {
  readonly [Name in keyof Table]: Register<FieldNames<Table[Name]>>;
};

/** The live registers of one table. */
export class RegisterBank<Table extends RegisterTable> {
  readonly named: Registers<Table>;
  readonly all: readonly Register[];

  /** The registers' bits go at the start of `place`, if one is given. */
  constructor(store: StateStore, name: string, table: Table, place?: Int32Array) {
    const specs = Object.entries(table);
    const storage = place?.subarray(0, 2 * specs.length) ?? new Int32Array(2 * specs.length);
    store.keep(`${name} registers`, storage);
    this.all = specs.map(([register, spec], i) => new Register(register, spec, storage, 2 * i));
    this.named = Object.fromEntries(this.all.map((r) => [r.name, r])) as Registers<Table>;
  }

  /** The registers that `numbered` declared with this prefix, in order. */
  series(prefix: string): Register[] {
    return this.all.filter(({ name }) => name.replace(/\d+$/, '') === prefix);
  }

  reset(powerLost: boolean): void {
    for (const register of this.all) register.reset(powerLost);
  }
}

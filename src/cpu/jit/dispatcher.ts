import { Layout, Word } from '../core-memory';
import { SLOT_MASK, SLOT_MIX_SHIFT, slotOf } from '../decode-cache';
import { Access, Callee, Code, compile, Signature, Type, Wasm } from './wasm';

const enum Local {
  Fuel,
  Depth,
  ReturnTo,
  Pc,
  Entry,
}

/** In Word.Exit: there is no region for the pc, or the calls are too deep for the host's stack. */
export const NO_REGION = -1;
export const DEEPEST_CALL = 400;
const NOWHERE = 1;

/** The index of the two words for an entry: the pc with its mode, inverted, then its region's number and its own. */
function entryOf(key: number): number {
  return (Layout.Entries >>> 2) + (slotOf(key & ~1) >>> 1);
}

/** Runs one region after another without leaving WebAssembly. A key is a pc with bit 0 set in user mode. */
export class Dispatcher {
  /** Ends when a region exits, or there is none for the pc. The fuel is then inverted. */
  readonly run: () => void;
  /** For a call in translated code: the same, but it also ends, normally, at the return address. */
  readonly dispatch: () => void;
  /** The slow path as WebAssembly. V8 compiles a stub for each module that imports JavaScript. */
  readonly slowPath: () => void;
  readonly table: WebAssembly.Table;

  constructor(
    private readonly words: Int32Array,
    memory: WebAssembly.Memory,
    slowPath: (pc: number) => number,
    capacity: number,
  ) {
    this.table = new WebAssembly.Table({ element: 'anyfunc', initial: capacity });
    const body = new Code();
    const [done, missed, again] = [{}, {}, {}];
    body
      .block(done)
      .block(missed)
      .get(Local.Depth)
      .constant(DEEPEST_CALL)
      .op(Wasm.GtU)
      .branchIf(missed);
    body
      .loadFrom(4 * Word.Pc)
      .set(Local.Pc)
      .loop(again)
      .get(Local.Pc);
    body
      .get(Local.Pc)
      .constant(SLOT_MIX_SHIFT)
      .op(Wasm.ShrU)
      .op(Wasm.Add)
      .constant(SLOT_MASK)
      .op(Wasm.And);
    body
      .constant(2)
      .op(Wasm.Shl)
      .tee(Local.Entry)
      .access(Access.Load, Layout.Entries)
      .constant(-1)
      .op(Wasm.Xor);
    body
      .get(Local.Pc)
      .loadFrom(4 * Word.UserMode)
      .op(Wasm.Or)
      .op(Wasm.Ne)
      .branchIf(missed);
    body
      .get(Local.Fuel)
      .get(Local.Depth)
      .get(Local.Entry)
      .access(Access.Load16U, Layout.Entries + 6);
    body.get(Local.Entry).access(Access.Load16U, Layout.Entries + 4);
    body.callIndirect(Signature.Region).tee(Local.Fuel).constant64(0).op(Wasm.LtS64).branchIf(done);
    body
      .loadFrom(4 * Word.Pc)
      .tee(Local.Pc)
      .get(Local.ReturnTo)
      .op(Wasm.Ne)
      .branchIf(again)
      .end()
      .branch(done)
      .end();
    body
      .constant(0)
      .constant(NO_REGION)
      .access(Access.Store, 4 * Word.Exit);
    body.get(Local.Fuel).constant64(-1).op(Wasm.Xor64).set(Local.Fuel).end().get(Local.Fuel);

    // An i64 would reach JavaScript as a bigint, so the fuel passes through memory.
    const start = new Code()
      .constant(0)
      .constant(0)
      .access(Access.Load64, 4 * Word.Fuel);
    start
      .constant(0)
      .constant(NOWHERE)
      .call(Callee.Dispatch)
      .access(Access.Store64, 4 * Word.Fuel);
    [this.dispatch, this.run, this.slowPath] = compile(
      [
        { signature: Signature.Region, locals: [2, Type.I32], body },
        { signature: Signature.Plain, locals: [0, Type.I32], body: start },
        {
          signature: Signature.SlowPath,
          locals: [0, Type.I32],
          body: new Code().get(0).call(Callee.SlowPath),
        },
      ],
      { memory, slowPath, table: this.table },
    );
    // An empty entry reads as the last address in user mode, so that one must hold something else.
    words[entryOf(-1)] = -1;
  }

  has(key: number): boolean {
    return this.words[entryOf(key)] === ~key;
  }

  /** The place, in bytes, that holds just the number of a region while that is active and starts at the key. */
  numberAt(key: number): number {
    return 4 * (entryOf(key) + 1);
  }

  enter(key: number, region: number, entry: number): void {
    this.words[entryOf(key)] = ~key;
    this.words[entryOf(key) + 1] = region | (entry << 16);
  }

  /** Leaves a key there that belongs in another entry. */
  remove(key: number, region: number): void {
    if (!this.has(key) || (this.words[entryOf(key) + 1] & 0xffff) !== region) return;
    this.words[entryOf(key)] = ~key ^ 2;
    this.words[entryOf(key) + 1] = NO_REGION;
  }
}

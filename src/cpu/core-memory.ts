import type { StateStore } from '../sim/state';

export const DTIM_BASE = 0x80000000;
export const FLASH_BASE = 0x20000000;

/** Indexes into `CoreMemory.words`, after x0 to x31. */
export const enum Word {
  /** Takes what is written to x0, so that no instruction needs to test for it. */
  Discard = 32,
  Pc,
  /** The rest is worked out from other state. 1 in user mode, else 0. */
  UserMode,
  /** The guard bits that send a load or a store off the fast path. */
  LoadGuard,
  StoreGuard,
  /** Loads can take the fast path to this many bytes of flash, from the offset `FlashStart`. */
  FlashLength,
  /** For translated code: two words of fuel, and the exit that it took. */
  Fuel,
  Exit = Fuel + 2,
  FlashStart,
  /** An instruction that moves sp from this address or above to below it takes the slow path. */
  StackLimit,
}

/** Where things lie in the WebAssembly memory, in bytes. */
export const enum Layout {
  Csrs = 0x100,
  /** For the device whose registers translated code may access in place. */
  Device = 0x800,
  /** One byte of `Guard` bits for each word of the DTIM. */
  Guards = 0x4000,
  /** Half a page from the registers, since a host confuses accesses that are 4 KiB apart. */
  Dtim = 0x8800,
  /** Two words for each slot of the decode cache: where translated code can be entered. */
  Entries = 0x20000,
  Flash = 0x120000,
}

/** Reasons for an access to a word of the DTIM to take the slow path. */
export const enum Guard {
  MachineLoad = 1,
  MachineStore = 2,
  UserLoad = 4,
  UserStore = 8,
  HoldsCode = 16,
}

const WASM_PAGE = 0x10000;

/** The registers and memories that the fast paths use, in one buffer that WebAssembly can share. */
export class CoreMemory {
  /** Undefined where there is no WebAssembly. */
  readonly wasm: WebAssembly.Memory | undefined;
  readonly bytes: Uint8Array;
  readonly halfwords: Uint16Array;
  readonly words: Int32Array;
  readonly guards: Uint8Array;
  readonly dtim: Uint8Array;
  readonly flash: Uint8Array;
  /** Every bit that may be set in `guards`. */
  guardsInUse = 0;

  /** Both sizes are powers of two. */
  constructor(store: StateStore, dtimSize: number, flashSize: number) {
    const pages = Math.ceil((Layout.Flash + flashSize) / WASM_PAGE);
    this.wasm = allocate(pages);
    const buffer = this.wasm?.buffer ?? new ArrayBuffer(pages * WASM_PAGE);
    this.bytes = new Uint8Array(buffer);
    this.halfwords = new Uint16Array(buffer);
    this.words = new Int32Array(buffer);
    this.guards = new Uint8Array(buffer, Layout.Guards, dtimSize / 4);
    this.dtim = store.keep('DTIM', new Uint8Array(buffer, Layout.Dtim, dtimSize));
    this.flash = new Uint8Array(buffer, Layout.Flash, flashSize);
    store.keep('x', this.words.subarray(0, 32));
    store.keep('pc', this.words.subarray(Word.Pc, Word.Pc + 1));
  }

  get csrStorage(): Int32Array {
    return this.words.subarray(Layout.Csrs / 4);
  }

  get deviceStorage(): Int32Array {
    return this.words.subarray(Layout.Device / 4, Layout.Guards / 4);
  }
}

/** This fails without WebAssembly, and under a limit on address space, of which it reserves much. */
function allocate(pages: number): WebAssembly.Memory | undefined {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    return undefined;
  }
}

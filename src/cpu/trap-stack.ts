import type { StateStore } from '../sim/state';
import { type Cause, isFault, isInterrupt, type Privilege } from './causes';
import { SP } from './isa/register-names';

export interface Trap {
  readonly cause: Cause;
  /** The instruction that faulted, or that the interrupt came before. */
  readonly pc: number;
  /** What mtval got. */
  readonly value: number;
  readonly handler: number;
  /** The mode that was left. */
  readonly privilege: Privilege;
  /** For an external interrupt, the PLIC source that it is for. Otherwise 0. */
  readonly source: number;
}

export interface TrapRecord extends Trap {
  /** x0 to x31 at entry, unsigned. */
  readonly x: number[];
  /** The hart's total of cycles at entry. */
  readonly cycle: number;
}

/** The words of a record, after the 32 registers. */
const enum Field {
  Cause = 32,
  Pc,
  Value,
  Handler,
  Privilege,
  Source,
  Count,
}

const CAPACITY = 16;
/**
 * A fault that comes back this often with the same registers always will, if each round either
 * pushes on the stack or leaves RAM as it was.
 */
const HOPELESS_REPEATS = 16;
const FNV_PRIME = 0x01000193;

/**
 * The traps that have been entered and not left by `mret`. Firmware need not leave a trap that way,
 * so only the newest are kept, and readers must expect some that are stale.
 */
export class TrapStack {
  private readonly words: Int32Array;
  private readonly cycles: Float64Array;
  private readonly state: {
    top: number;
    depth: number;
    repeats: number;
    ramSum: number;
    hasLeft: boolean;
  };

  constructor(
    store: StateStore,
    private readonly x: Int32Array,
    private readonly ram: Uint8Array = new Uint8Array(),
  ) {
    this.words = store.keep('trap records', new Int32Array(CAPACITY * Field.Count));
    this.cycles = store.keep('trap cycles', new Float64Array(CAPACITY));
    this.state = store.keep('trap stack', {
      top: 0,
      depth: 0,
      repeats: 0,
      ramSum: 0,
      hasLeft: false,
    });
  }

  get depth(): number {
    return this.state.depth;
  }

  /** The last trap that was entered, unless there has been an `mret` since. */
  get latest(): TrapRecord | undefined {
    const { top, depth, hasLeft } = this.state;
    return depth === 0 || hasLeft ? undefined : this.record(top);
  }

  get innermostCause(): Cause | undefined {
    const { top, depth } = this.state;
    return depth > 0 ? this.words[top * Field.Count + Field.Cause] : undefined;
  }

  /** The innermost first. */
  get records(): TrapRecord[] {
    const { top, depth } = this.state;
    return Array.from({ length: depth }, (_, age) => this.record((top - age) & (CAPACITY - 1)));
  }

  /** The trap that began the present run of faults. */
  get firstCause(): TrapRecord | undefined {
    const { records } = this;
    return records.find((record, age) => {
      const outer = records.at(age + 1);
      return !outer || !(isFault(outer.cause) || record.pc === outer.handler);
    });
  }

  /** Returns false if the handler can never get past this trap. */
  enter({ cause, pc, value, handler, privilege, source }: Trap, cycle: number): boolean {
    const { words, state, x } = this;
    let at = state.top * Field.Count;
    const isAgain =
      state.depth > 0 &&
      words[at + Field.Pc] === (pc | 0) &&
      words[at + Field.Cause] === (cause as number);
    state.repeats = isAgain && this.onlyStackPointerMoved(at) ? state.repeats + 1 : 0;
    const stackMoved = words[at + SP] !== x[SP];
    state.hasLeft = false;
    if (!isAgain) {
      state.top = (state.top + 1) & (CAPACITY - 1);
      state.depth = Math.min(state.depth + 1, CAPACITY);
      at = state.top * Field.Count;
    }
    for (let register = 1; register < 32; register++) words[at + register] = x[register];
    words[at + Field.Cause] = cause;
    words[at + Field.Pc] = pc;
    // A handler that faults on its own push should still tell of the first address.
    if (state.repeats === 0 || !stackMoved) words[at + Field.Value] = value;
    words[at + Field.Handler] = handler;
    words[at + Field.Privilege] = privilege;
    words[at + Field.Source] = source;
    this.cycles[state.top] = cycle;
    if (state.repeats === 0 || isInterrupt(cause)) return true;
    if (pc === handler) return false;
    if (!isFault(cause) || state.repeats < HOPELESS_REPEATS) return true;
    return !stackMoved && this.ramStillChanges();
  }

  /** A handler may serve another source than the one that raised it, or several in turn. */
  noteClaim(source: number): void {
    const at = this.state.top * Field.Count + Field.Source;
    if (this.words[at] !== 0 && source !== 0) this.words[at] = source;
  }

  leave(): void {
    const { state } = this;
    if (state.depth === 0) return;
    state.top = (state.top - 1) & (CAPACITY - 1);
    state.depth--;
    state.hasLeft = true;
  }

  clear(): void {
    this.state.depth = 0;
  }

  /** Takes two rounds to tell. A handler that counts in RAM then gets a fresh run of repeats. */
  private ramStillChanges(): boolean {
    const { state, ram } = this;
    const before = state.ramSum;
    let sum = 0;
    for (let at = 0; at < ram.length; at++) sum = Math.imul(sum ^ ram[at], FNV_PRIME);
    state.ramSum = sum;
    if (state.repeats === HOPELESS_REPEATS) return true;
    state.repeats = 0;
    return sum !== before;
  }

  private onlyStackPointerMoved(at: number): boolean {
    for (let register = 1; register < 32; register++) {
      if (register !== SP && this.words[at + register] !== this.x[register]) return false;
    }
    return true;
  }

  private record(index: number): TrapRecord {
    const words = this.words.subarray(index * Field.Count);
    return {
      cause: words[Field.Cause],
      pc: words[Field.Pc] >>> 0,
      value: words[Field.Value] >>> 0,
      handler: words[Field.Handler] >>> 0,
      privilege: words[Field.Privilege],
      source: words[Field.Source],
      x: Array.from(words.subarray(0, 32), (word) => word >>> 0),
      cycle: this.cycles[index],
    };
  }
}

import { bitsOf } from '../../sim/bits';
import { Word } from '../core-memory';
import type { Step } from './flow-graph';
import { Access, Callee, Code, type Label, Wasm } from './wasm';

/** Register n is local n + Entry. */
export const enum Local {
  Fuel,
  Depth,
  /** The number of the entry that is being looked for. It is 0 from there on. */
  Entry,
  Address = Entry + 32,
  Value,
  Old,
  Count = Old - Entry,
}

export type ExitKind =
  | 'out-of-fuel'
  /** The instruction is one that translated code never runs. */
  | 'untranslated'
  /** The instruction does what the profile did not expect. */
  | 'unexpected'
  /** The slow path has run the instruction, and the hart must now look at what it did. */
  | 'attention';

/** A way out of a region. All but `attention` leave before the instruction at `pc`. */
export interface Exit {
  readonly kind: ExitKind;
  readonly pc: number;
  readonly refund: number;
}

/**
 * What the parts of a translation share. A register is written to core memory as well as to its
 * local, so leaving a region or calling the slow path needs no code to save anything. Only
 * small innermost loops put that off.
 */
export class Emitter {
  readonly code = new Code();
  readonly exits: Exit[] = [];
  /** Branch here with an exit's number. */
  exitLabel: Label = {};
  /** Branch here with the fuel to return. */
  readonly returnLabel: Label = {};
  /** One bit for each register whose local is valid. */
  loaded = 1;
  /** One bit for each register whose local is newer than core memory. */
  deferred = 0;
  /** The fuel that has been paid for this step and the rest of its block. */
  refund = 0;
  /** Whether the register that this step writes is written again before anything can see it. */
  resultIsHidden = false;
  /** Whose offset the address local holds. Whoever else sets that local clears this. */
  addressHolds: object | undefined;

  load(register: number): void {
    // A deferred register is loaded on every way into its loop, and core memory may be behind it.
    if (((this.loaded | this.deferred) >>> register) & 1) return;
    this.code.loadFrom(4 * register).set(register + Local.Entry);
    this.loaded |= 1 << register;
  }

  /** The register must be loaded. */
  read(register: number): Code {
    return register === 0 ? this.code.constant(0) : this.code.get(register + Local.Entry);
  }

  /** Takes the value on the stack. */
  write(register: number): void {
    const { code } = this;
    if (register === 0) return void code.op(Wasm.Drop);
    code.set(register + Local.Entry);
    if (!this.resultIsHidden && !((this.deferred >>> register) & 1)) this.save(register);
    this.loaded |= 1 << register;
  }

  saveDeferred(): void {
    for (const register of bitsOf(this.deferred)) this.save(register);
  }

  exit(kind: ExitKind, pc: number, refund = this.refund): void {
    this.code.constant(this.exits.push({ kind, pc, refund }) - 1).branch(this.exitLabel);
  }

  /** `condition` leaves a value on the stack. */
  exitIf(kind: ExitKind, pc: number, condition: () => void): void {
    this.code.constant(this.exits.push({ kind, pc, refund: this.refund }) - 1);
    condition();
    this.code.branchIf(this.exitLabel).op(Wasm.Drop);
  }

  runOnSlowPath({ pc, instruction: { rd } }: Step): void {
    const { code } = this;
    this.saveDeferred();
    code
      .constant(0)
      .get(Local.Fuel)
      .constant64(this.refund)
      .op(Wasm.Add64)
      .access(Access.Store64, 4 * Word.Fuel);
    code.constant(pc).call(Callee.SlowPath).set(Local.Value);
    if (rd !== 0) code.loadFrom(4 * rd).set(rd + Local.Entry);
    this.exitIf('attention', pc, () => code.get(Local.Value));
    this.loaded |= 1 << rd;
  }

  private save(register: number): void {
    this.code
      .constant(0)
      .get(register + Local.Entry)
      .access(Access.Store, 4 * register);
  }
}

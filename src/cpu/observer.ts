import type { RegisterObserver } from '../sim/observers';
import type { Cause, InterruptLine } from './causes';
import type { Watch } from './fast-access';
import type { Instruction } from './isa/decoder';
import type { Trap } from './trap-stack';

export type InstructionTest = (instruction: Instruction) => boolean;

/** The core's events that every observer with a method for them hears. */
export interface HartEvents {
  /** The pc is at the handler. */
  afterTrap?(trap: Trap): void;
  /** Within an `mret`, which has yet to be counted and to move the pc. */
  afterTrapReturn?(): void;
  /** A line of mip has been set or cleared, perhaps to what it was. */
  afterInterruptLine?(line: InterruptLine, isHigh: boolean): void;
  /** A `wfi`. */
  beforeWait?(): void;
  /** A call, or a return, has gone from `pc` to the present pc. These two leave the fast path. */
  afterCall?(pc: number): void;
  afterReturn?(pc: number): void;
  /**
   * The instructions from `start` have run straight up to `stop`. If `jumped`, the one at `stop` has
   * run too, and gone elsewhere. One that traps counts as run. This rules out the JIT.
   */
  afterBlock?(start: number, stop: number, jumped: boolean): void;
  /** This code was rewritten after it last ran, and the chip's cache could hold the old bits. */
  beforeStaleCode?(pc: number): void;
}

/**
 * Watches the core, and never changes what it does. The three methods that return a boolean may stop
 * it before the instruction has had any effect, and are asked again when it runs on. All others
 * hear each event once.
 */
export interface HartObserver extends HartEvents, RegisterObserver {
  /** The instructions that the next two are for. With no `picks` either, it is all, and none takes the fast path. */
  readonly addresses?: ReadonlySet<number>;
  /** Instructions for `afterInstruction` by what they are, wherever they are. A new test drops all cached code. */
  readonly picks?: readonly InstructionTest[];
  beforeInstruction?(pc: number): boolean;
  /** It has retired. */
  afterInstruction?(pc: number, instruction: Instruction): void;

  /** The loads and stores that the next two are for. Left out, it is all. */
  readonly watches?: readonly Watch[];
  /** `access` holds Attribute.Read, Attribute.Write or both. */
  beforeAccess?(address: number, size: number, access: number): boolean;
  /** `value` is what was stored, or else loaded. The pc and the registers are still as before. */
  afterAccess?(address: number, size: number, access: number, value: number): void;

  beforeException?(cause: Cause, value: number): boolean;

  readonly stackLimit?: number;
  /** The add, subtract or move at the pc has just taken sp from `before` to below the limit. */
  onStackLimit?(before: number): void;

  /** The hart's total of cycles from which `onSample` is due. That must move it on. */
  readonly sampleAt?: number;
  onSample?(): void;
}

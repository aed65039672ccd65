import { isInterrupt } from '../cpu/causes';
import type { Instruction } from '../cpu/isa/decoder';
import { flowOf } from '../cpu/isa/flow';
import { SP } from '../cpu/isa/register-names';
import type { FrameRegisters } from '../firmware/debug-info';
import {
  currentRegisters,
  isInSharedPrologue,
  physicalStack,
  type Target,
  wordReader,
} from './call-stack';
import { LineStep, type StepKind } from './line-step';
import { type Goal, isAtGoal } from './stop-conditions';
import { unwindByCode } from './unwind-by-code';

/** `tick` is the least that the machine can do: one instruction, trap, stall or event. */
export type Leg = 'tick' | 'forever' | Goal;

/** What the machine is to do, a leg at a time. Any stop for the user abandons it. */
export type Plan<Result = void> = Generator<Leg, Result>;

/** A plan's result is how many inlined frames to hide where it ends. */
export type StepPlan = Plan<number>;

/** A step ends early when it has entered or left a handler, or a longjmp has passed over it. */
type Outcome = 'ended' | 'live';

const LONG_JUMPS = ['longjmp', '_longjmp', 'siglongjmp'];

/** Makes the plans for steps. Interrupt handlers run unseen, unless the user wants to enter them. */
export class Stepper {
  entersInterrupts = false;

  constructor(private readonly target: Target) {}

  /** `hidden` is how many inlined frames the user does not see at the start. */
  *step(kind: StepKind, byInstruction: boolean, hidden: number): StepPlan {
    const { info } = this.target;
    if (kind === 'out' && !info.functionsAt(this.pc).at(hidden)?.isInlined) {
      if ((yield* this.out()) === 'ended') return yield* this.afterTrap();
      return LineStep.from(info, kind, this.pc - 1, 0).framesNotEntered(this.pc);
    }
    if (kind !== 'out' && (byInstruction || !info.lineAt(this.pc))) {
      yield* this.instruction(kind);
      return 0;
    }
    if (kind === 'in' && hidden > 0) return hidden - 1;
    return yield* this.line(kind, LineStep.from(info, kind, this.pc, hidden));
  }

  /** Lets a task that is switched out come back to where it was, and then steps it. */
  *stepTask({ pc, x }: FrameRegisters, kind: StepKind, byInstruction: boolean): StepPlan {
    yield { addresses: new Set([pc]), sp: x[SP] };
    return yield* this.step(kind, byInstruction, 0);
  }

  *toNextInterrupt(): StepPlan {
    yield { addresses: new Set(), orInterrupt: true };
    return yield* this.afterTrap();
  }

  /** A vector table is only a way to the handler. */
  *pastVector(): StepPlan {
    if (this.hasJustTrapped && flowOf(this.target.code.at(this.pc)) === 'jump')
      yield* this.execute();
    return 0;
  }

  private get pc(): number {
    return this.target.machine.hart.pc;
  }

  private get sp(): number {
    return this.target.machine.hart.x[SP] >>> 0;
  }

  private get hasJustTrapped(): boolean {
    return this.target.machine.hart.traps.records.at(0)?.handler === this.pc;
  }

  /** The entries of the C library's `longjmp` and its kin. */
  private get longJumps(): number[] {
    return LONG_JUMPS.flatMap((name) => this.target.info.symbol(name)?.address ?? []);
  }

  get isInLongJump(): boolean {
    return this.longJumps.some((entry) => entry === this.target.info.symbolAt(this.pc)?.address);
  }

  /** Or code with no lines. Only there may a call move the stack pointer, as start-up code's do. */
  private get isAssembly(): boolean {
    const path = this.target.info.lineAt(this.pc)?.path;
    return path === undefined || /\.(s|sx|asm)$/i.test(path);
  }

  /** What the routine that has just been called will leave in sp, if its code tells. */
  private spOnReturn(returnAddress: number): number | undefined {
    const { machine, code } = this.target;
    const caller = unwindByCode(currentRegisters(machine), code, wordReader(this.target))?.caller;
    return caller?.pc === returnAddress ? caller.x[SP] : undefined;
  }

  private *line(kind: StepKind, start: LineStep): StepPlan {
    const { info, code } = this.target;
    for (let step = start; ;) {
      const from = info.symbolAt(this.pc);
      const flow = flowOf(code.at(this.pc));
      if ((yield* this.leave(step, kind === 'in' ? 'in' : 'over')) === 'ended')
        return yield* this.afterTrap();

      const symbol = info.symbolAt(this.pc);
      const isCall = flow === 'call' && kind === 'in';
      const isTailCall =
        flow !== 'return' &&
        symbol !== from &&
        symbol?.kind === 'function' &&
        symbol.address === this.pc;
      if (isCall || isTailCall) {
        if (this.mayEnter(kind)) return yield* this.passPrologue();
        if ((yield* this.out()) === 'ended') return yield* this.afterTrap();
      }
      if (flow === 'return' || (isTailCall && !isCall)) {
        // Back in the caller, the step goes on to the end of the calling statement.
        step = LineStep.from(info, kind, this.pc - 1, 0);
        const span = info.lineAt(this.pc);
        if (kind === 'out' || (span?.start === this.pc && span.isStatement))
          return step.framesNotEntered(this.pc);
      }
      const verdict = step.judge(this.pc);
      if (verdict instanceof LineStep) step = verdict;
      else if (verdict !== 'passes') return verdict.hiddenInlineFrames;
    }
  }

  private *instruction(kind: StepKind): Plan<Outcome> {
    const { hart } = this.target.machine;
    const { pc, sp, isAssembly } = this;
    const instruction = this.target.code.at(pc);
    const flow = flowOf(instruction);
    const next = pc + instruction.length;
    if ((yield* this.execute()) === 'ended') {
      const isInterrupted = hart.traps.records.some(
        ({ cause }, age) => age === 0 && isInterrupt(cause),
      );
      return kind === 'in' || flow !== 'trap' || isInterrupted
        ? 'ended'
        : yield* this.runTo([pc, next], sp);
    }
    if (kind === 'over' && flow === 'call')
      return yield* this.runTo([next], (isAssembly ? this.spOnReturn(next) : undefined) ?? sp);
    if (kind === 'over' && flow === 'millicode') return yield* this.runTo([next], undefined);
    if (flow === 'trap-return') return 'ended';
    return hart.activity === 'running' ? 'live' : yield* this.runTo([this.pc], this.sp);
  }

  /** Runs until the innermost real frame has returned, to its caller or to the code it interrupted. */
  private *out(): Plan<Outcome> {
    if (this.isInLongJump) {
      yield* this.toLanding();
      return 'ended';
    }
    const [, outer] = physicalStack(this.target);
    if (outer?.kind === 'code') {
      const makesFrame = isInSharedPrologue(this.target, this.pc);
      return yield* this.runTo([outer.pc], makesFrame ? this.spOnReturn(outer.pc) : outer.x[SP]);
    }
    if (outer) {
      const { pc, x } = outer.trap;
      yield* this.runTo([pc, pc + this.target.code.at(pc).length], x[SP]);
    } else {
      yield 'forever';
    }
    return 'ended';
  }

  private *runTo(addresses: Iterable<number>, sp: number | undefined): Plan<Outcome> {
    const orAt = this.isInLongJump ? [] : this.longJumps;
    const goal = { addresses: new Set(addresses), sp, orInterrupt: this.entersInterrupts, orAt };
    for (;;) {
      yield goal;
      if (isAtGoal(goal, this.pc, this.sp)) return 'live';
      if (!orAt.includes(this.pc)) return 'ended';
      // A jump that lands deeper, or on another task's stack, leaves the awaited frame alone.
      const from = this.sp;
      yield* this.toLanding();
      if (sp !== undefined && from <= sp && sp <= this.sp) return 'ended';
    }
  }

  /** Runs the rest of a longjmp. */
  private *toLanding(): Plan {
    while (this.isInLongJump) if ((yield* this.instruction('over')) === 'ended') return;
  }

  /** Runs the instruction at the pc. It has ended the step if it trapped. */
  private *execute(): Plan<Outcome> {
    const { hart } = this.target.machine;
    for (;;) {
      const mustWait = hart.activity !== 'running' || hart.interruptIsDue;
      if (mustWait && (yield* this.runTo([this.pc], this.sp)) === 'ended') return 'ended';
      const { instructions, traps } = hart.totals;
      yield 'tick';
      if (hart.totals.instructions !== instructions) return 'live';
      if (hart.totals.traps !== traps) return 'ended';
    }
  }

  /** Runs at full speed for as long as the step would pass each instruction with no need to look. */
  private *leave(step: LineStep, kind: StepKind): Plan<Outcome> {
    const { pc, isAssembly } = this;
    const { code } = this.target;
    const isPlain = (instruction: Instruction): boolean => {
      const flow = flowOf(instruction);
      if (flow === 'call') return kind === 'over' && !isAssembly;
      return (flow === 'next' && instruction.rd !== SP) || flow === 'branch' || flow === 'jump';
    };
    const first = code.at(pc);
    if (!isPlain(first))
      return yield* this.instruction(flowOf(first) === 'millicode' ? 'over' : kind);
    const symbol = this.target.info.symbolAt(pc);
    const { exits } = code.regionFrom(
      pc,
      (address, instruction) =>
        address === pc ||
        (isPlain(instruction) &&
          this.target.info.symbolAt(address) === symbol &&
          step.judge(address) === 'passes'),
    );
    return yield* this.runTo(exits, this.sp);
  }

  private mayEnter(kind: StepKind): boolean {
    const { info } = this.target;
    // With no caller to come back to, as after a vector table's jump, there is nothing to step over.
    const [, outer] = physicalStack(this.target);
    const isMillicode = info.symbolAt(this.pc)?.name.startsWith('__riscv_restore') ?? false;
    return (
      outer?.kind !== 'code' ||
      (kind === 'in' && !isMillicode && info.lineAt(this.pc) !== undefined)
    );
  }

  private *afterTrap(): StepPlan {
    if (!this.hasJustTrapped) return 0;
    yield* this.pastVector();
    return yield* this.passPrologue();
  }

  private *passPrologue(): StepPlan {
    const { info } = this.target;
    const entry = this.pc;
    const body = info.afterPrologue(entry);
    while (this.pc >= entry && this.pc < body) {
      if ((yield* this.instruction('over')) === 'ended') return 0;
    }
    return Math.max(0, info.functionsAt(this.pc).length - 1);
  }
}

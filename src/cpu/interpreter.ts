import type { Scheduler } from '../sim/scheduler';
import type { Engine } from './engine';
import type { Hart } from './hart';
import { createLoop, type InterpreterLoop, type Progress } from './interpreter-loop';
import type { Instruction } from './isa/decoder';

/** Short, since optimised code takes over only at the loop's next call. It must fit `Fuel`. */
const LONGEST_RUN = 1 << 14;

export class Interpreter implements Engine {
  private readonly progress: Progress = { retired: 0, jumpedFrom: 1 };
  private readonly loop: InterpreterLoop;

  constructor(
    private readonly hart: Hart,
    private readonly scheduler: Scheduler,
  ) {
    this.loop = createLoop(hart.memory, hart.cache, this.progress);
  }

  run(end: number): void {
    if (this.runLoop(end, false) > 0) this.hart.executor.step();
  }

  /** Returns the pc of the jump, or undefined if the end or the slow path came first. */
  runToJump(end: number): number | undefined {
    this.runLoop(end, true);
    const { jumpedFrom } = this.progress;
    return jumpedFrom === 1 ? undefined : jumpedFrom >>> 0;
  }

  /** Gives an instruction that cannot trap its effect. The caller accounts for it. */
  execute(pc: number, instruction: Instruction, isCached: boolean): void {
    if (isCached) this.loop(1, false);
    else this.hart.cache.runOnce(pc, instruction, this.loop);
  }

  /** Returns what is left of the budget. */
  private runLoop(end: number, toJump: boolean): number {
    const { hart } = this;
    const budget = Math.min(end - this.scheduler.cycle, LONGEST_RUN);
    const spent = this.loop(budget, toJump);
    hart.spend(spent);
    hart.totals.instructions += this.progress.retired;
    return budget - spent;
  }
}

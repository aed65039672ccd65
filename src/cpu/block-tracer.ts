import type { Scheduler } from '../sim/scheduler';
import { peekCode } from './address-space';
import type { Engine } from './engine';
import type { Hart } from './hart';
import { instructionLength } from './isa/decoder';
import type { HartEvents } from './observer';

/** An engine that interprets from jump to jump, and tells of each straight stretch of code. */
export class BlockTracer implements Engine {
  constructor(
    private readonly hart: Hart,
    private readonly scheduler: Scheduler,
    private readonly events: Pick<HartEvents, 'afterBlock'>,
  ) {}

  run(end: number): void {
    const { hart, events } = this;
    if (hart.needsEveryInstruction) return this.stepOnSlowPath();
    for (;;) {
      const start = hart.pc;
      const jump = hart.interpreter.runToJump(end);
      if (jump !== undefined) events.afterBlock?.(start, jump, true);
      else if (hart.pc !== start) events.afterBlock?.(start, hart.pc, false);
      if (this.scheduler.cycle >= end || hart.stopRequested) return;
      if (jump === undefined) return this.stepOnSlowPath();
    }
  }

  private stepOnSlowPath(): void {
    const { hart, events } = this;
    const { pc, totals } = hart;
    const { instructions, traps } = totals;
    hart.executor.step();
    const hasTrapped = totals.traps !== traps;
    if (!hasTrapped && totals.instructions === instructions) return;
    const length = hart.cache.lookUp(pc)?.length ?? instructionLength(peekCode(hart.space, pc));
    if (hasTrapped || hart.pc === pc + length) events.afterBlock?.(pc, pc + length, false);
    else events.afterBlock?.(pc, pc, true);
  }
}

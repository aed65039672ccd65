import type { BoardSpec } from '../board/boards';
import type { Machine } from '../board/machine';
import type { MachineObserver } from '../board/observer';
import type { Target } from '../debugger/call-stack';
import type { ElfFile } from '../firmware/elf';
import { bitsOf } from '../sim/bits';
import type { Timer } from '../sim/scheduler';
import type { Reporter } from './reporter';

/** What a check may read: the machine, its code, symbols, DWARF and call stacks, and the ELFs' sections. */
export interface CheckContext extends Target {
  /** The application is the last. */
  readonly programs: readonly ElfFile[];
  /** The built-in boards that would take the firmware. */
  readonly suitedBoards: () => readonly BoardSpec[];
  readonly reporter: Reporter;
}

/** Why no more time may pass in which a suspicion could be confirmed. */
export type Ending = 'exit' | 'idle';

/** An observer that watches for one family of misuse. */
export interface Check extends MachineObserver {
  /** Reports what it was still giving time to. It must change no state. */
  conclude?(ending: Ending): void;
}

const GRACE_CYCLES = 20_000;
/** A core that waits for flash gets little done in those cycles, so it is given these too. */
const GRACE_INSTRUCTIONS = 4000;

/** Time for the firmware to finish setting something up, one register after another. */
export class GracePeriod {
  private readonly timer: Timer;
  private readonly state: { startedAt: number };

  constructor(
    private readonly machine: Machine,
    name: string,
    onOver: () => void,
  ) {
    const { hart, scheduler, simulation } = machine;
    this.state = simulation.store.keep(`${name} grace`, { startedAt: 0 });
    this.timer = scheduler.timer(`${name} grace`, () => {
      if (hart.activity === 'in-reset') return;
      const isEarly = hart.steps - this.state.startedAt < GRACE_INSTRUCTIONS;
      if (hart.activity === 'running' && isEarly) this.timer.afterCycles(GRACE_CYCLES);
      else onOver();
    });
  }

  /** Does nothing if it has begun. */
  begin(): void {
    if (!this.timer.pending) this.restart();
  }

  restart(): void {
    this.state.startedAt = this.machine.hart.steps;
    this.timer.afterCycles(GRACE_CYCLES);
  }
}

/** Whether a write turns on so many bits that it says nothing of any one. */
export function isBlanket(mask: number): boolean {
  return bitsOf(mask).length > 8;
}

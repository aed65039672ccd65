import { RegisterWatches } from '../sim/observers';
import type { TrapRecord } from '../cpu/trap-stack';
import type { MachineObserver } from '../board/observer';
import type { Target } from '../debugger/call-stack';
import { activeHandler, isDeadLoop } from './code-shapes';

/** Knows a default handler, which says nothing and never returns. It works with the checks off too. */
export class DeadEnds implements MachineObserver {
  readonly registers = new RegisterWatches();
  /** The number of the last trap that printing followed. */
  private readonly state = { printedIn: 0 };

  constructor(private readonly context: Target) {
    const { simulation, chip } = context.machine;
    simulation.store.keep('dead ends', this.state);
    for (const { named } of chip.uarts)
      this.registers.onWrite(named.txdata, () => this.notePrinting());
  }

  afterSemihostingPrint(): void {
    this.notePrinting();
  }

  /** The trap that led there, if the core is in such a handler's last loop. */
  get trap(): TrapRecord | undefined {
    const { hart, chip } = this.context.machine;
    // A handler may put the chip to sleep, and spin until the power goes.
    if (hart.activity === 'locked' || hart.activity === 'in-reset' || chip.aon.pmu.isRunningProgram)
      return undefined;
    if (this.state.printedIn === hart.totals.traps || !isDeadLoop(this.context.code, hart.pc))
      return undefined;
    return activeHandler(this.context) && hart.traps.firstCause;
  }

  get endsByWatchdog(): boolean {
    return this.context.machine.chip.aon.watchdog.ticksToBite < Infinity;
  }

  get spinsForEver(): boolean {
    const { activity } = this.context.machine.hart;
    return activity === 'running' && !this.endsByWatchdog && this.trap !== undefined;
  }

  private notePrinting(): void {
    this.state.printedIn = this.context.machine.hart.totals.traps;
  }
}

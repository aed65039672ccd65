import type { TrapRecord } from '../cpu/trap-stack';
import { handlerInHand, isDeadLoop } from './checks/code-shapes';
import type { Machine } from './machine';

/** Knows a default handler, which says nothing and never returns. It works with the checks off too. */
export class DeadEnds {
  /** The number of the last trap that printing followed. */
  private readonly state = { printedIn: 0 };

  constructor(private readonly machine: Machine) {
    const { simulation, chip, hart, consoles } = machine;
    simulation.store.keep('dead ends', this.state);
    const notePrinting = (): void => {
      this.state.printedIn = hart.totals.traps;
    };
    for (const { named } of chip.uarts) named.txdata.observe(notePrinting);
    consoles[0].onPrint = notePrinting;
  }

  /** The trap that led there, if the core is in such a handler's last loop. */
  get trap(): TrapRecord | undefined {
    const { hart, chip } = this.machine;
    // A handler may put the chip to sleep, and spin until the power goes.
    if (hart.activity === 'locked' || hart.activity === 'in-reset' || chip.aon.pmu.isRunningProgram)
      return undefined;
    if (this.state.printedIn === hart.totals.traps || !isDeadLoop(chip.bus, hart.pc))
      return undefined;
    return handlerInHand(this.machine) && hart.traps.firstCause;
  }

  get endsByWatchdog(): boolean {
    return this.machine.chip.aon.watchdog.ticksToBite < Infinity;
  }

  get spinsForEver(): boolean {
    const { activity } = this.machine.hart;
    return activity === 'running' && !this.endsByWatchdog && this.trap !== undefined;
  }
}

import { MSTATUS_MIE } from '../cpu/csr-table';
import type { TrapRecord } from '../cpu/trap-stack';
import { isDeadLoop, plainReturnFrom } from './checks/code-shapes';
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
    chip.uarts[0].named.txdata.observe(notePrinting);
    consoles[0].onPrint = notePrinting;
  }

  /** The trap that led there, if the core is in such a handler's last loop. */
  get trap(): TrapRecord | undefined {
    const { hart, chip } = this.machine;
    if (hart.activity === 'locked' || hart.csrs.mstatus.value & MSTATUS_MIE) return undefined;
    const trap = hart.traps.firstCause;
    if (!trap || this.state.printedIn === hart.totals.traps) return undefined;
    const isDead = isDeadLoop(chip.bus, hart.pc) && !plainReturnFrom(this.machine, trap);
    return isDead ? trap : undefined;
  }

  /** Whether the core spins there, and no watchdog will end that. */
  get spinsForEver(): boolean {
    const { hart, chip } = this.machine;
    if (hart.activity !== 'running' || chip.aon.watchdog.ticksToBite < Infinity) return false;
    return this.trap !== undefined;
  }
}

import { RegisterWatches } from '../sim/observers';
import { isEcall, isInterrupt } from '../cpu/causes';
import type { Check, CheckContext } from './check';
import type { Trap } from '../cpu/trap-stack';
import { hex } from '../sim/hex';
import { explainTrap } from '../debugger/explain-trap';
import { siteOf } from './sites';
import type { TrapListener } from './trap-filter';

const HOPELESS = 500;

/** An exception whose handler keeps returning to the instruction that raised it. */
export class RetryCheck implements Check, TrapListener {
  readonly registers = new RegisterWatches();
  private readonly state = {
    /** The number of the last trap that it heard of. */
    trap: 0,
    pc: 0,
    returnPc: 0,
    count: 0,
    isInEcall: false,
    /** A kernel that steps over some calls may run another again on purpose, until it can answer. */
    hasPassedEcall: false,
  };

  constructor(private readonly context: CheckContext) {
    const { machine } = context;
    machine.simulation.store.keep('retry check', this.state);
    // A system call that waits for input runs again on purpose.
    for (const { named } of machine.chip.uarts) {
      this.registers.onRead(named.rxdata, () => {
        if (this.state.isInEcall) this.state.count = 0;
      });
    }
  }

  onUnusualTrap(trap: Trap, isBackToBack: boolean): void {
    const { state } = this;
    const { traps } = this.context.machine.hart.totals;
    const isAgain = isBackToBack && traps === state.trap + 1 && trap.pc === state.pc;
    state.trap = traps;
    state.pc = trap.pc;
    state.isInEcall = isEcall(trap.cause);
    if (!isAgain) state.count = 0;
    else if (!isInterrupt(trap.cause) && ++state.count === HOPELESS) this.report(trap);
  }

  onUnusualReturn(): void {
    const { state } = this;
    const { hart } = this.context.machine;
    if (hart.totals.traps !== state.trap) return;
    state.returnPc = hart.pc;
    if (state.isInEcall && hart.csrs.mepc.value >>> 0 !== state.pc) state.hasPassedEcall = true;
  }

  private report(trap: Trap): void {
    const { state } = this;
    const { machine } = this.context;
    if (state.isInEcall && state.hasPassedEcall) return;
    const fix = state.isInEcall ? 'Add 4 to mepc in the handler' : 'Mend the cause, or handle it';
    const describe = (): string =>
      `${explainTrap(machine.chip, trap)} The handler at ${hex(trap.handler)} then returned to ` +
      `the same instruction, ${HOPELESS} times in a row, so a real board would hang. ${fix}.`;
    const notes = [{ pc: state.returnPc, message: 'the handler returns here' }];
    this.context.reporter.report('unhandled-trap', describe, siteOf(machine, trap.pc), notes);
  }
}

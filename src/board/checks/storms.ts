import { Cause, isEcall, isInterrupt } from '../../cpu/causes';
import type { Trap } from '../../cpu/trap-stack';
import { hex } from '../../sim/hex';
import { TX_WATERMARK } from '../../soc/serial-queues';
import { explainTrap } from '../explain-trap';
import type { Machine } from '../machine';
import { siteOf } from './sites';
import type { TrapAuditor } from './trap-sieve';

const STORM = 500;

/** A trap that comes back as its handler returns, so that nothing else ever runs. */
export class StormCheck implements TrapAuditor {
  private readonly state = {
    /** The number of the last trap that it heard of. */
    trap: 0,
    returnPc: 0,
    pc: 0,
    source: 0,
    /** How many interrupts in a row, and how many exceptions, have come at that pc. */
    count: 0,
    exceptions: 0,
    lag: 0,
    isInEcall: false,
    /** A kernel that steps over some calls may run another again on purpose, until it can answer. */
    hasPassedEcall: false,
  };

  constructor(private readonly machine: Machine) {
    const { chip, simulation } = machine;
    const { state } = this;
    simulation.store.keep('storm check', state);
    // A quick port takes bytes as fast as a handler gives them, until the buffer ends.
    for (const { name, named } of [...chip.uarts, ...chip.spis]) {
      const id = chip.plic.gateways.findIndex((gateway) => gateway.name === name);
      const isSpi = name.includes('SPI');
      named.txdata.observe(() => {
        if (state.source === id && (isSpi || named.ie.value & TX_WATERMARK)) state.count = 0;
      });
    }
  }

  afterReturn(): void {
    const { hart } = this.machine;
    if (hart.totals.traps !== this.state.trap) return;
    this.state.returnPc = hart.pc;
    if (this.state.isInEcall && hart.csrs.mepc.value >>> 0 !== this.state.pc)
      this.state.hasPassedEcall = true;
  }

  afterTrap(trap: Trap, isBackToBack: boolean): void {
    const { state } = this;
    const { hart, chip, diagnostics } = this.machine;
    const isAgain = isBackToBack && hart.totals.traps === state.trap + 1 && trap.pc === state.pc;
    state.trap = hart.totals.traps;
    state.count = isAgain && isInterrupt(trap.cause) ? state.count + 1 : 0;
    state.pc = trap.pc;
    state.source = trap.source;
    state.isInEcall = isEcall(trap.cause);
    if (!isAgain) state.exceptions = 0;
    else if (!isInterrupt(trap.cause) && ++state.exceptions === STORM) this.reportException(trap);
    if (state.count === STORM / 2) state.lag = chip.clint.ticksToInterrupt;
    if (state.count < STORM) return;
    state.count = 0;
    const isCatchingUp =
      trap.cause === Cause.TimerInterrupt && chip.clint.ticksToInterrupt > state.lag;
    if (!isCatchingUp)
      diagnostics.report('interrupt-storm', () => this.describe(trap), { pc: state.returnPc });
  }

  private reportException(trap: Trap): void {
    const { state, machine } = this;
    if (state.isInEcall && state.hasPassedEcall) return;
    const fix = state.isInEcall ? 'Add 4 to mepc in the handler' : 'Mend the cause, or handle it';
    const describe = (): string =>
      `${explainTrap(machine.chip, trap)} The handler at ${hex(trap.handler)} then returned to ` +
      `the same instruction, ${STORM} times in a row, so a real board would hang. ${fix}.`;
    const notes = [{ pc: state.returnPc, message: 'the handler returns here' }];
    machine.diagnostics.report('unhandled-trap', describe, siteOf(machine, trap.pc), notes);
  }

  private describe({ cause, source }: Trap): string {
    const [name, fix] =
      cause === Cause.ExternalInterrupt
        ? this.externalAdvice(source)
        : cause === Cause.TimerInterrupt
          ? ['The timer interrupt', 'Move mtimecmp past mtime in the handler']
          : ['The software interrupt', 'Clear msip in the handler'];
    return (
      `${name} was pending again each time its handler returned, ${STORM} times in a row, so ` +
      `the interrupted code never runs. A real board would seem to hang. ${fix}.`
    );
  }

  private externalAdvice(source: number): [string, string] {
    const { name } = this.machine.chip.plic.gateways[source];
    const cure = name.startsWith('GPIO')
      ? "write 1 to the pin's pending bit (a level stays pending while it lasts)"
      : /UART|SPI/.test(name)
        ? 'empty the receive FIFO, or clear ie.txwm when there is nothing to send'
        : "clear the device's pending condition";
    return [
      `${name}'s interrupt (PLIC ${source})`,
      `In the handler, claim it, ${cure}, and then complete it`,
    ];
  }
}

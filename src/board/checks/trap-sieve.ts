import { type Cause, type InterruptLine, isInterrupt } from '../../cpu/causes';
import type { Totals } from '../../cpu/counters';
import { MSTATUS_MIE } from '../../cpu/csr-table';
import type { TrapAudit } from '../../cpu/monitor';
import type { Trap } from '../../cpu/trap-stack';
import type { Register } from '../../sim/register-bank';
import type { Plic } from '../../soc/plic';
import type { Machine } from '../machine';

/** A check that hears of all but routine interrupts. */
export interface TrapAuditor {
  /** Comes when a line of mip is set while mstatus.MIE is clear, or before it has ever been taken. */
  afterRequest?(line: InterruptLine): void;
  /** `isBackToBack` says that no instruction has run since the last mret. */
  afterTrap?(trap: Trap, isBackToBack: boolean): void;
  /** Comes at the first mret after such a trap, and at any with a claim open in the PLIC. */
  afterReturn?(): void;
}

/**
 * Keeps the checks off the path of routine interrupts, which may come a million times a second:
 * those that have come before, are taken at once, and interrupt something.
 */
export class TrapSieve implements TrapAudit {
  auditors: readonly TrapAuditor[] = [];
  private readonly totals: Totals;
  private readonly mstatus: Register;
  private readonly plic: Plic;
  private readonly sourcesTaken: Uint8Array;
  private readonly state = {
    linesTaken: 0,
    linesWaiting: 0,
    returnedAt: -Infinity,
    tellsReturn: false,
  };

  constructor({ simulation, chip, hart }: Machine) {
    const { state } = this;
    this.totals = hart.totals;
    this.mstatus = hart.csrs.mstatus;
    this.plic = chip.plic;
    simulation.store.keep('trap sieve', state);
    this.sourcesTaken = simulation.store.keep(
      'sources taken',
      new Uint8Array(chip.plic.gateways.length),
    );
    hart.audit = this;
    chip.onCoreStart.push(() => {
      state.linesTaken = state.linesWaiting = 0;
      this.sourcesTaken.fill(0);
    });
  }

  /** The lines of mip whose interrupts have been taken since the core started. */
  get linesTaken(): number {
    return this.state.linesTaken;
  }

  /** Those of the lines given to `beginWait` that have stayed high since, with no trap taken. */
  get linesWaiting(): number {
    return this.state.linesWaiting;
  }

  beginWait(lines: number): void {
    this.state.linesWaiting = lines;
  }

  afterLine(line: InterruptLine, isHigh: boolean): void {
    const { state } = this;
    if (!isHigh) state.linesWaiting &= ~line;
    else if (!(state.linesTaken & line) || !(this.mstatus.value & MSTATUS_MIE))
      this.tellRequest(line);
  }

  afterTrap(trap: Trap): void {
    const { state } = this;
    const isBackToBack = this.totals.instructions === state.returnedAt;
    state.linesWaiting = 0;
    const isKnown = trap.source
      ? this.sourcesTaken[trap.source]
      : state.linesTaken & lineOf(trap.cause);
    if (isBackToBack || !isKnown) this.tellTrap(trap, isBackToBack);
  }

  afterReturn(): void {
    // The mret itself has yet to be counted.
    this.state.returnedAt = this.totals.instructions + 1;
    if (this.state.tellsReturn || this.plic.hasOpenClaim) this.tellReturn();
  }

  private tellRequest(line: InterruptLine): void {
    for (const auditor of this.auditors) auditor.afterRequest?.(line);
  }

  private tellTrap(trap: Trap, isBackToBack: boolean): void {
    this.state.linesTaken |= lineOf(trap.cause);
    this.sourcesTaken[trap.source] = 1;
    this.state.tellsReturn = true;
    for (const auditor of this.auditors) auditor.afterTrap?.(trap, isBackToBack);
  }

  private tellReturn(): void {
    this.state.tellsReturn = false;
    for (const auditor of this.auditors) auditor.afterReturn?.();
  }
}

function lineOf(cause: Cause): number {
  return isInterrupt(cause) ? 1 << (cause & 31) : 0;
}

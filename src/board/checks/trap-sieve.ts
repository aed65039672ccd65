import { type Cause, type InterruptLine, isInterrupt } from '../../cpu/causes';
import type { Totals } from '../../cpu/counters';
import { MSTATUS_MIE } from '../../cpu/csr-table';
import type { TrapAudit } from '../../cpu/monitor';
import type { Trap } from '../../cpu/trap-stack';
import type { Register } from '../../sim/register-bank';
import type { Timer } from '../../sim/scheduler';
import { MILLISECOND } from '../../sim/time';
import type { Plic } from '../../soc/plic';
import type { Machine } from '../machine';

const LOOK_AFTER = 100n * MILLISECOND;

/** A check that hears of all but routine interrupts. */
export interface TrapAuditor {
  /** Comes when a line of mip is set while mstatus.MIE is clear, or before it has ever been taken. */
  afterRequest?(line: InterruptLine): void;
  /** `isBackToBack` says that no instruction has run since the last mret. */
  afterTrap?(trap: Trap, isBackToBack: boolean): void;
  /** Comes at the first mret after such a trap, during `awaitTrap`, and with a claim open in the PLIC. */
  afterReturn?(): void;
  /** Comes within 100 ms of any trap, routine or not, if the core is then in a handler. */
  inHandler?(): void;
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
  private readonly lookTimer: Timer;
  private readonly state = {
    linesTaken: 0,
    linesFallen: 0,
    returnedAt: -Infinity,
    tellsTrap: false,
    tellsReturn: false,
  };

  constructor(private readonly machine: Machine) {
    const { simulation, scheduler, chip, hart } = machine;
    const { store } = simulation;
    this.totals = hart.totals;
    this.mstatus = hart.csrs.mstatus;
    this.plic = chip.plic;
    store.keep('trap sieve', this.state);
    this.sourcesTaken = store.keep('sources taken', new Uint8Array(chip.plic.gateways.length));
    this.lookTimer = scheduler.timer('look at handlers', () => this.look());
    hart.audit = this;
    chip.onCoreStart.push(() => {
      this.state.linesTaken = 0;
      this.sourcesTaken.fill(0);
    });
  }

  /** The lines of mip whose interrupts have been taken since the core started. */
  get linesTaken(): number {
    return this.state.linesTaken;
  }

  /** The lines that have been low since the last trap that was told of, or since `watchLines`. */
  get linesFallen(): number {
    return this.state.linesFallen;
  }

  watchLines(lines: number): void {
    this.state.linesFallen &= ~lines;
  }

  /** Lets the next trap through, whatever it is. */
  awaitTrap(): void {
    this.state.tellsTrap = true;
  }

  afterLine(line: InterruptLine, isHigh: boolean): void {
    const { state } = this;
    if (!isHigh) state.linesFallen |= line;
    else if (!(state.linesTaken & line) || !(this.mstatus.value & MSTATUS_MIE))
      this.tellRequest(line);
  }

  afterTrap(trap: Trap): void {
    const { state } = this;
    const isBackToBack = this.totals.instructions === state.returnedAt;
    const isKnown = trap.source
      ? this.sourcesTaken[trap.source]
      : state.linesTaken & lineOf(trap.cause);
    if (isBackToBack || !isKnown || state.tellsTrap) this.tellTrap(trap, isBackToBack);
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
    const { state, lookTimer } = this;
    const line = lineOf(trap.cause);
    state.linesTaken |= line;
    state.linesFallen &= ~line;
    state.tellsTrap = false;
    state.tellsReturn = true;
    this.sourcesTaken[trap.source] = 1;
    if (!lookTimer.pending) lookTimer.after(LOOK_AFTER);
    for (const auditor of this.auditors) auditor.afterTrap?.(trap, isBackToBack);
  }

  private tellReturn(): void {
    this.state.tellsReturn = this.state.tellsTrap;
    for (const auditor of this.auditors) auditor.afterReturn?.();
  }

  /** Only a trap or a handler sets the timer again, so that a long sleep has no events. */
  private look(): void {
    const { hart } = this.machine;
    this.awaitTrap();
    if (hart.traps.depth === 0 || hart.activity !== 'running') return;
    this.lookTimer.after(LOOK_AFTER);
    for (const auditor of this.auditors) auditor.inHandler?.();
  }
}

function lineOf(cause: Cause): number {
  return isInterrupt(cause) ? 1 << (cause & 31) : 0;
}

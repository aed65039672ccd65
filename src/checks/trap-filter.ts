import { type Cause, type InterruptLine, isInterrupt } from '../cpu/causes';
import type { Totals } from '../cpu/counters';
import { MSTATUS_MIE } from '../cpu/csr-table';
import type { MachineObserver } from '../board/observer';
import type { Trap } from '../cpu/trap-stack';
import type { Register } from '../sim/register-bank';
import type { Timer } from '../sim/scheduler';
import { MILLISECOND } from '../sim/time';
import type { Plic } from '../soc/plic';
import type { Machine } from '../board/machine';

const LOOK_AFTER = 100n * MILLISECOND;

/** A check that hears of all but routine interrupts. */
export interface TrapListener {
  /** Comes when a line of mip is set while mstatus.MIE is clear, or before it has ever been taken. */
  onHeldRequest?(line: InterruptLine): void;
  /** `isBackToBack` says that no instruction has run since the last mret. */
  onUnusualTrap?(trap: Trap, isBackToBack: boolean): void;
  /** Comes at the first mret after such a trap, during `awaitTrap`, and with a claim open in the PLIC. */
  onUnusualReturn?(): void;
  /** Comes within 100 ms of any trap, routine or not, if the core is then in a handler. */
  whileInHandler?(): void;
}

/**
 * Keeps the checks off the path of routine interrupts, which may come a million times a second:
 * those that have come before, are taken at once, and interrupt something.
 */
export class TrapFilter implements MachineObserver {
  listeners: readonly TrapListener[] = [];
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
    store.keep('trap filter', this.state);
    this.sourcesTaken = store.keep('sources taken', new Uint8Array(chip.plic.gateways.length));
    this.lookTimer = scheduler.timer('look at handlers', () => this.look());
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

  afterCoreStart(): void {
    this.state.linesTaken = 0;
    this.sourcesTaken.fill(0);
  }

  afterInterruptLine(line: InterruptLine, isHigh: boolean): void {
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

  afterTrapReturn(): void {
    // The mret itself has yet to be counted.
    this.state.returnedAt = this.totals.instructions + 1;
    if (this.state.tellsReturn || this.plic.hasOpenClaim) this.tellReturn();
  }

  private tellRequest(line: InterruptLine): void {
    for (const listener of this.listeners) listener.onHeldRequest?.(line);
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
    for (const listener of this.listeners) listener.onUnusualTrap?.(trap, isBackToBack);
  }

  private tellReturn(): void {
    this.state.tellsReturn = this.state.tellsTrap;
    for (const listener of this.listeners) listener.onUnusualReturn?.();
  }

  /** Only a trap or a handler sets the timer again, so that a long sleep has no events. */
  private look(): void {
    const { hart } = this.machine;
    this.awaitTrap();
    if (hart.traps.depth === 0 || hart.activity !== 'running') return;
    this.lookTimer.after(LOOK_AFTER);
    for (const listener of this.listeners) listener.whileInHandler?.();
  }
}

function lineOf(cause: Cause): number {
  return isInterrupt(cause) ? 1 << (cause & 31) : 0;
}

import { explainTrap, trapTitle } from './explain-trap';
import type { Machine } from '../board/machine';
import type { MachineObserver } from '../board/observer';
import { type Cause, isEcall, isInterrupt } from '../cpu/causes';
import { SP } from '../cpu/isa/register-names';
import type { Trap } from '../cpu/trap-stack';
import { hex } from '../sim/hex';
import type { StartCause } from '../soc/chip';
import { type Breakpoints, type DataBreakpoint, passing } from './breakpoints';
import type { Line } from './line-step';
import type { ExceptionFilter, Stop } from './stop';

/** Where a step or a run to a place is heading. */
export interface Goal {
  readonly addresses: ReadonlySet<number>;
  /** Tells this frame from another call of the same code. */
  readonly sp?: number;
  /** Whether the entry to an interrupt handler ends the run too. */
  readonly orInterrupt?: boolean;
  /** These end the run too, in any frame. */
  readonly orAt?: readonly number[];
}

const START_EXPLANATIONS: Readonly<Record<StartCause, string>> = {
  'power-on': 'The power was switched on.',
  pin: 'The reset button was pressed.',
  watchdog: 'The watchdog was not fed in time, and reset the chip.',
  debugger: 'The debugger reset the chip.',
  wake: 'The chip woke from sleep, which restarts the core.',
};

export function isAtGoal(goal: Goal, pc: number, sp: number): boolean {
  return goal.addresses.has(pc) && (goal.sp ?? sp) === sp;
}

/** Decides, as the machine runs, where it must stop: for breakpoints, exceptions and the goal. */
export class StopConditions implements MachineObserver {
  filters: ReadonlySet<ExceptionFilter> = new Set(['faults']);
  /** Narrows the `interrupts` filter. */
  wantsInterrupt: (trap: Trap) => boolean = () => true;
  /** Narrows the `faults` and `ecall` filters. */
  wantsException: (cause: Cause) => boolean = () => true;
  /** Set when the goal is reached. */
  hasArrived = false;
  addresses: ReadonlySet<number> = new Set();

  private isSuspended = false;
  private goal: Goal | undefined;
  private stop: Stop | undefined;
  private accessed: { breakpoints: DataBreakpoint[]; address: number } | undefined;
  /**
   * Instructions whose breakpoints have had their turn, but that have not run yet. An interrupt may
   * come first, and the return from it is not a new arrival.
   */
  private served: { pc: number; sp: number }[] = [];
  /** The steps at which an exception and an access were last stopped before. */
  private reportedAt = { exception: -1, access: -1 };

  constructor(
    private readonly machine: Machine,
    private readonly breakpoints: Breakpoints,
  ) {
    machine.observers.add(this);
    breakpoints.onChange = () => this.refresh();
  }

  get watches(): readonly DataBreakpoint[] {
    return this.breakpoints.data;
  }

  /** Call before each stretch of running. */
  aimAt(goal: Goal | undefined): void {
    const hadGoal = this.goal !== undefined;
    this.goal = goal;
    this.hasArrived = false;
    if (goal || hadGoal) this.refresh();
    this.served = this.served.filter(({ pc }) => this.addresses.has(pc));
  }

  /** The stop that the last run ended in, if it was the user's concern. */
  takeStop(): Stop | undefined {
    const { accessed } = this;
    this.accessed = undefined;
    const ids = passing(accessed?.breakpoints ?? []).map(({ id }) => id);
    if (accessed && ids.length > 0)
      this.stop = { reason: 'data breakpoint', ids, address: accessed.address };
    const { stop } = this;
    this.stop = undefined;
    return stop;
  }

  /** Gives the breakpoints at the pc their turn, unless they have had it. */
  arrive(): Stop | undefined {
    if (this.servedIndex() >= 0) return undefined;
    this.markServed();
    const hits = passing(this.breakpoints.at(this.machine.hart.pc));
    return hits.length > 0 ? { reason: hits[0].reason, ids: hits.map(({ id }) => id) } : undefined;
  }

  /** For when the machine has been moved, and must not stop where it now is. */
  startAfresh(): void {
    this.served = [];
    this.reportedAt = { exception: -1, access: -1 };
    this.markServed();
  }

  /** Leaves the hart to whoever replays its past, until `resume`. */
  suspend(): void {
    this.isSuspended = true;
    this.machine.observers.delete(this);
  }

  resume(): void {
    this.isSuspended = false;
    this.machine.observers.add(this);
    this.startAfresh();
  }

  /** The stop may come long after the line to blame, so its text names that. */
  onDiagnostic(code: string, message: string, blamed: Line | undefined): void {
    const place = blamed ? `${blamed.path.replace(/.*[\\/]/, '')}:${blamed.line}: ` : '';
    this.stopFor('diagnostics', code, () => place + message);
  }

  /** For a failure that is seen from outside the hart. It counts as a fault. */
  onFailure(title: string, explanation: string): void {
    this.stopFor('faults', title, () => explanation);
  }

  beforeInstruction(pc: number): boolean {
    const { goal } = this;
    this.stop = this.arrive();
    this.hasArrived =
      goal !== undefined && (isAtGoal(goal, pc, this.sp) || (goal.orAt?.includes(pc) ?? false));
    if (this.stop || this.hasArrived) return true;
    this.served.splice(this.servedIndex(), 1);
    return false;
  }

  beforeAccess(address: number, size: number, access: number): boolean {
    const { machine, reportedAt } = this;
    const breakpoints = this.breakpoints.watching(address, size, access);
    const stopsBefore = breakpoints.some((breakpoint) => breakpoint.stopsBefore);
    if (stopsBefore && reportedAt.access === machine.hart.steps) return false;
    this.accessed = { breakpoints, address };
    machine.requestStop();
    if (!stopsBefore) return false;
    reportedAt.access = machine.hart.steps;
    this.markServed();
    return true;
  }

  beforeException(cause: Cause, value: number): boolean {
    const { hart, chip } = this.machine;
    const filter = isEcall(cause) ? 'ecall' : 'faults';
    if (!this.filters.has(filter) || this.reportedAt.exception === hart.steps) return false;
    if (!this.wantsException(cause)) return false;
    // A handler that cannot start is told of as a loop of traps, with its first cause.
    if (hart.traps.depth > 0 && hart.traps.records[0].handler === hart.pc) return false;
    this.reportedAt.exception = hart.steps;
    this.markServed();
    const facts = { cause, value: value >>> 0, pc: hart.pc, privilege: hart.privilege };
    this.stopFor(
      filter,
      trapTitle(chip, { cause, source: 0 }),
      () => explainTrap(chip, facts),
      cause,
    );
    return true;
  }

  afterCoreStart(cause: StartCause): void {
    this.served = [];
    this.stopFor('reset', `Reset: ${cause}`, () => START_EXPLANATIONS[cause]);
  }

  afterTrap(trap: Trap): void {
    if (!isInterrupt(trap.cause)) return;
    if (this.goal?.orInterrupt) {
      this.hasArrived = true;
      this.machine.requestStop();
    }
    if (!this.filters.has('interrupts') || !this.wantsInterrupt(trap)) return;
    const explain = (): string => `It came before the instruction at ${hex(trap.pc)}.`;
    this.stopFor('interrupts', trapTitle(this.machine.chip, trap), explain);
  }

  private get sp(): number {
    return this.machine.hart.x[SP] >>> 0;
  }

  private stopFor(
    filter: ExceptionFilter,
    title: string,
    explain: () => string,
    cause?: Cause,
  ): void {
    if (!this.filters.has(filter) || this.isSuspended) return;
    this.stop = { reason: 'exception', filter, title, explanation: explain(), cause };
    this.machine.requestStop();
  }

  private servedIndex(): number {
    return this.served.findIndex(({ pc, sp }) => pc === this.machine.hart.pc && sp === this.sp);
  }

  private markServed(): void {
    if (this.servedIndex() < 0) this.served.push({ pc: this.machine.hart.pc, sp: this.sp });
  }

  private refresh(): void {
    const { addresses = [], orAt = [] } = this.goal ?? {};
    this.addresses = new Set([...this.breakpoints.addresses, ...addresses, ...orAt]);
    this.machine.observers.refresh();
  }
}

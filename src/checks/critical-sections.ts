import { InterruptLine, isInterrupt } from '../cpu/causes';
import type { CheckContext } from './check';
import type { TrapRecord } from '../cpu/trap-stack';
import type { Timer } from '../sim/scheduler';
import { MILLISECOND } from '../sim/time';
import { activeHandler, isDeadLoop, pastVector, plainReturnFrom } from './code-shapes';
import { nameOfSlot, slotOf, SOFTWARE, TIMER } from '../board/interrupt-slots';
import type { StormCheck } from './storms';
import type { TrapListener, TrapFilter } from './trap-filter';

const ROUND_MS = 500;
/** Handlers that debounce or blink by waiting are common, and they do return. */
const ROUNDS_IN_HANDLER = 6;

/** Interrupts that wait behind a critical section, or a handler, that never ends. */
export class CriticalSectionCheck implements TrapListener {
  /** The lines of mip that have waited for `rounds`, and the count of traps when they began to. */
  private readonly state = { waiting: 0, rounds: 0, traps: 0 };
  private readonly timer: Timer;

  constructor(
    private readonly context: CheckContext,
    private readonly filter: TrapFilter,
    private readonly storms: StormCheck,
  ) {
    const { machine } = context;
    machine.simulation.store.keep('critical section check', this.state);
    this.timer = machine.scheduler.timer('critical section', () => this.look());
  }

  onHeldRequest(): void {
    if (!this.timer.pending && this.heldOff !== 0) this.beginWait();
  }

  whileInHandler(): void {
    this.onHeldRequest();
  }

  /** Outside a handler, a line that has never been taken is for the InterruptCheck. */
  private get heldOff(): number {
    const { hart } = this.context.machine;
    if (hart.interruptIsDue) return 0;
    return hart.enabledPending & (hart.traps.depth > 0 ? -1 : this.filter.linesTaken);
  }

  private beginWait(): void {
    const { state, heldOff } = this;
    state.waiting = heldOff;
    state.rounds = 0;
    state.traps = this.context.machine.hart.totals.traps;
    this.filter.watchLines(heldOff);
    this.awaitRound();
  }

  private awaitRound(): void {
    this.timer.after(BigInt(ROUND_MS) * MILLISECOND);
  }

  private look(): void {
    const { hart, chip } = this.context.machine;
    const { heldOff, state } = this;
    if (heldOff === 0 || hart.activity !== 'running') return;
    // A line that fell was served, if only by polling.
    state.waiting &= heldOff & ~this.filter.linesFallen;
    if (state.waiting === 0 || hart.totals.traps !== state.traps) return this.beginWait();
    state.rounds++;
    // An erase of the flash and a halt keep interrupts off on purpose.
    if (!chip.qspi.window.isEnabled) return;
    const trap = hart.traps.records.at(0);
    if (trap) return this.lookInHandler(trap);
    if (isDeadLoop(this.context.code, hart.pc)) return;
    this.report(
      'mstatus.MIE was cleared here. Set it again at the end of the critical section.',
      hart.csrs.mstatus.writerPc || hart.pc,
    );
  }

  private lookInHandler(trap: TrapRecord): void {
    const { machine, info } = this.context;
    const { hart, chip } = machine;
    const plainReturn = plainReturnFrom(this.context, trap);
    if (plainReturn !== undefined) {
      // After a tail call, the ret is that of an innocent function.
      const start = pastVector(this.context, trap);
      const isOwn = info.symbolAt(plainReturn)?.name === info.symbolAt(start)?.name;
      return this.report(
        'this handler ended with ret, which leaves mstatus.MIE clear. Declare it with ' +
          '__attribute__((interrupt)), or end it with mret.',
        isOwn ? plainReturn : start,
      );
    }
    // A system call may wait for input with interrupts off.
    if (
      !isInterrupt(trap.cause) ||
      !activeHandler(this.context) ||
      isDeadLoop(this.context.code, hart.pc)
    )
      return;
    // The rounds go on, so that one wait is reported once, wherever in its loop the core is.
    this.awaitRound();
    if (this.state.rounds !== ROUNDS_IN_HANDLER || this.storms.holdsHandler) return;
    const entered = nameOfSlot(chip.plic, slotOf(trap)).replace(/^The/, 'the');
    this.context.reporter.report('interrupt-blocked', () =>
      this.describe(
        `the handler for ${entered} is still here, and mstatus.MIE is clear until it returns. ` +
          'Do not wait in a handler for what an interrupt does: set a flag, and wait outside it.',
      ),
    );
  }

  private report(reason: string, pc: number): void {
    const { hart } = this.context.machine;
    const now = { pc: hart.pc, message: 'the core is now here' };
    this.context.reporter.report('interrupt-blocked', () => this.describe(reason), { pc }, [now]);
  }

  private describe(reason: string): string {
    const { hart, chip } = this.context.machine;
    const { waiting, rounds } = this.state;
    const slot =
      waiting & InterruptLine.Timer
        ? TIMER
        : waiting & InterruptLine.External
          ? hart.externalSource
          : SOFTWARE;
    return (
      `${nameOfSlot(chip.plic, slot)} has been pending for ${rounds * ROUND_MS} ms and its ` +
      `handler cannot run, as on a real board, because ${reason}`
    );
  }
}

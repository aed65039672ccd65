import { RegisterWatches } from '../sim/observers';
import { Cause, InterruptLine } from '../cpu/causes';
import { MSTATUS_MIE } from '../cpu/csr-table';
import type { Trap } from '../cpu/trap-stack';
import type { Check, CheckContext } from './check';
import { nameOfSlot, slotOf, SLOTS, SOFTWARE, TIMER } from '../board/interrupt-slots';
import type { TrapListener, TrapFilter } from './trap-filter';

const STORM = 500;
/** Handlers that each do their job get longer, since a burst of work may end. */
const OVERLOAD = 10_000;

/** Interrupts that come back as their handler returns, so that nothing else ever runs. */
export class StormCheck implements Check, TrapListener {
  readonly registers = new RegisterWatches();
  /** A streak is a run of traps at one pc and depth, with no instruction there between them. */
  private readonly state = {
    /** 0 outside a streak. */
    depth: 0,
    pc: 0,
    length: 0,
    /** What the streak's last trap was for. */
    slot: 0,
    hasCulprit: false,
    /** By slot: how often in a row it was still pending as its own handler returned. */
    uncleared: new Uint16Array(SLOTS),
    timerLag: 0,
    /** The source that was last claimed, in which trap, and how often it followed itself there. */
    claimed: 0,
    claimedIn: 0,
    reclaims: 0,
  };

  constructor(
    private readonly context: CheckContext,
    private readonly filter: TrapFilter,
  ) {
    const { machine } = context;
    const { chip, simulation } = machine;
    const { state } = this;
    simulation.store.keep('storm check', state);
    // A quick port takes bytes as fast as a handler gives them, until the buffer ends.
    for (const { id, driver } of chip.plic.gateways) {
      const { feed } = driver.traits;
      if (!feed) continue;
      this.registers.onWrite(feed.register, () => {
        if (state.slot === id && feed.counts()) state.uncleared[id] = state.length = 0;
        if (state.claimed === id && feed.counts()) state.reclaims = 0;
      });
    }
  }

  /** Whether the present handler is caught claiming one source again and again. */
  get holdsHandler(): boolean {
    return (
      this.state.claimedIn === this.context.machine.hart.totals.traps &&
      this.state.reclaims >= STORM
    );
  }

  afterCoreStart(): void {
    this.endStreak();
  }

  onUnusualTrap(trap: Trap, isBackToBack: boolean): void {
    const { state } = this;
    const { depth } = this.context.machine.hart.traps;
    const isNested = state.depth > 0 && depth > state.depth && !isBackToBack;
    if (!isNested) {
      if (!isBackToBack || depth !== state.depth || trap.pc !== state.pc) this.endStreak();
      if (!isBackToBack) return;
      state.depth = depth;
      state.pc = trap.pc;
      state.slot = slotOf(trap);
      // An exception is the interrupted code's own doing.
      if (state.slot === 0) state.length = 0;
    }
    this.filter.awaitTrap();
  }

  onUnusualReturn(): void {
    const { state } = this;
    const { slot, uncleared } = state;
    const { hart, chip } = this.context.machine;
    if (hart.traps.depth + 1 !== state.depth || slot === 0) return;
    if (++state.length === OVERLOAD && !state.hasCulprit) this.reportOverload();
    uncleared[slot] = this.isUncleared(slot) ? uncleared[slot] + 1 : 0;
    if (slot === TIMER && uncleared[slot] === STORM / 2)
      state.timerLag = chip.clint.ticksToInterrupt;
    if (uncleared[slot] < STORM) return;
    uncleared[slot] = 0;
    const isCatchingUp = slot === TIMER && chip.clint.ticksToInterrupt > state.timerLag;
    if (isCatchingUp) state.length = 0;
    else this.report(slot, 'returned');
  }

  /** A handler that claims until nothing is left never returns from a storm. */
  beforeClaim(id: number): void {
    const { state } = this;
    const { hart } = this.context.machine;
    const isRepeat = id === state.claimed;
    state.claimed = id;
    if (id === 0 || !isRepeat) return;
    if (state.claimedIn !== hart.totals.traps) {
      state.claimedIn = hart.totals.traps;
      state.reclaims = 0;
    } else if (++state.reclaims === STORM && !(hart.csrs.mstatus.value & MSTATUS_MIE)) {
      if (hart.traps.innermostCause === Cause.ExternalInterrupt) this.report(id, 'completed it');
    }
  }

  private endStreak(): void {
    const { state } = this;
    if (state.depth === 0) return;
    state.depth = state.length = state.slot = 0;
    state.hasCulprit = false;
    state.uncleared.fill(0);
  }

  private isUncleared(slot: number): boolean {
    const { hart, chip } = this.context.machine;
    if (slot < SOFTWARE) return chip.plic.isPending(chip.plic.gateways[slot]);
    if (slot === TIMER) return (hart.csrs.mip.value & InterruptLine.Timer) !== 0;
    return !(this.filter.linesFallen & InterruptLine.Software);
  }

  private report(slot: number, when: string): void {
    const { chip, hart } = this.context.machine;
    this.state.hasCulprit = true;
    const describe = (): string =>
      `${nameOfSlot(chip.plic, slot)} was pending again each time its handler ${when}, ${STORM} ` +
      'times in a row, so the interrupted code never runs. A real board would seem to hang. ' +
      `${this.adviceOn(slot)}.`;
    this.context.reporter.report('interrupt-storm', describe, { pc: hart.pc });
  }

  private reportOverload(): void {
    const { chip, hart } = this.context.machine;
    const describe = (): string =>
      `${nameOfSlot(chip.plic, this.state.slot)} was the last of ${OVERLOAD} in a row, with no ` +
      'instruction of the interrupted code between. A real board would seem to hang. Make them ' +
      'come less often, shorten the handlers, or raise the clock.';
    this.context.reporter.report('interrupt-storm', describe, { pc: hart.pc });
  }

  private adviceOn(slot: number): string {
    if (slot === TIMER) return 'Move mtimecmp past mtime in the handler';
    if (slot === SOFTWARE) return 'Clear msip in the handler';
    const { howToClear } = this.context.machine.chip.plic.gateways[slot].driver.traits;
    return `In the handler, claim it, ${howToClear}, and then complete it`;
  }
}

import type { StateStore } from '../sim/state';
import { InterruptLine } from './causes';
import type { Hart } from './hart';

/** From the start of a store to its effect at the core. A HiFive1 takes 4 to 7. */
const STORE_CYCLES = 5;
/** What the PLIC adds, by the manual. */
const PLIC_CYCLES = 3;

const LINES = [InterruptLine.Software, InterruptLine.Timer, InterruptLine.External];

/**
 * The wires into mip. A store passes through the pipeline, the bus and the device's registers while
 * the core runs on, so a line that it raises is in flight for some cycles.
 * A line falls at once, but a pulse that two stores make while the core is open to it is not lost.
 */
export class InterruptLines {
  /** Set while a device takes a store from the firmware. */
  isStoring = false;
  private readonly state = {
    inFlight: 0,
    /** Lines that were lowered in flight. Each falls once the core has had its chance to trap. */
    pulses: 0,
    /** Whether the external interrupt that is due has spent its time in the PLIC in flight. */
    hasCrossedPlic: false,
  };
  /** For each of `LINES`, the hart's total of cycles at which it arrives. Zero unless it is in flight. */
  private readonly arrivals = new Float64Array(LINES.length);

  constructor(
    store: StateStore,
    private readonly hart: Hart,
    private readonly onFlightChange: () => void,
  ) {
    store.keep('interrupt lines', this.state);
    store.keep('interrupt arrivals', this.arrivals);
  }

  get isInFlight(): boolean {
    return (this.state.inFlight | this.state.pulses) !== 0;
  }

  /** For how long the core may run before `afterStep` is due. */
  get quietCycles(): number {
    const { state, arrivals } = this;
    if (state.pulses !== 0) return 1;
    let first = Infinity;
    for (let index = 0; index < LINES.length; index++)
      if (arrivals[index] !== 0 && arrivals[index] < first) first = arrivals[index];
    return Math.max(first - this.hart.totals.cycles, 1);
  }

  /** Returns the cycles that the entry to an external interrupt's handler still has to wait. */
  crossPlic(): number {
    const { state } = this;
    const cycles = state.hasCrossedPlic ? 0 : PLIC_CYCLES;
    state.hasCrossedPlic = false;
    return cycles;
  }

  set(line: InterruptLine, isHigh: boolean): void {
    const { state, hart } = this;
    if ((state.inFlight | state.pulses) & line) return this.redirect(line, isHigh);
    if (isHigh && this.isStoring && !(hart.csrs.mip.value & line)) {
      const cycles = STORE_CYCLES + (line === InterruptLine.External ? PLIC_CYCLES : 0);
      return this.setArrival(line, hart.totals.cycles + cycles);
    }
    this.drive(line, isHigh);
  }

  /** Call while a line is in flight, after each slow step and each run of `quietCycles`. */
  afterStep(): void {
    const { state, hart } = this;
    const spent = state.pulses & ~state.inFlight;
    if (spent !== 0 && !hart.interruptIsDue) {
      state.pulses &= ~spent;
      for (const line of LINES) if (spent & line) this.drive(line, false);
      this.onFlightChange();
    }
    this.deliver(hart.totals.cycles);
  }

  /** Stalls an instruction that outlasts the stores before it, until their lines have arrived. */
  drain(): void {
    if (this.state.inFlight === 0) return;
    const { hart } = this;
    const last = Math.max(...this.arrivals);
    // The instruction's own first cycle is yet to be spent.
    hart.spend(Math.max(last - hart.totals.cycles - 1, 0));
    this.deliver(last);
  }

  /** The line's source has changed before the core has seen its last rise. */
  private redirect(line: InterruptLine, isHigh: boolean): void {
    const { state } = this;
    if (isHigh) state.pulses &= ~line;
    else if (this.isStoring && this.hart.wouldTake(line)) state.pulses |= line;
    else if (!(state.pulses & line)) this.setArrival(line, 0);
    this.onFlightChange();
  }

  private deliver(cycles: number): void {
    for (let index = 0; index < LINES.length; index++) {
      const line = LINES[index];
      if (!(this.state.inFlight & line) || this.arrivals[index] > cycles) continue;
      this.setArrival(line, 0);
      this.drive(line, true);
      if (line === InterruptLine.External) this.state.hasCrossedPlic = this.hart.interruptIsDue;
    }
  }

  private setArrival(line: InterruptLine, cycles: number): void {
    const { state } = this;
    this.arrivals[LINES.indexOf(line)] = cycles;
    state.inFlight = cycles === 0 ? state.inFlight & ~line : state.inFlight | line;
    this.onFlightChange();
  }

  private drive(line: InterruptLine, isHigh: boolean): void {
    const { hart } = this;
    const { mip } = hart.csrs;
    mip.value = isHigh ? mip.value | line : mip.value & ~line;
    hart.wakeIfPending();
    hart.instrumentation.events.afterInterruptLine?.(line, isHigh);
  }
}

import { clamp } from '../sim/clamp';
import type { Stopwatch, Timer } from '../sim/scheduler';
import type { Simulation } from '../sim/simulation';
import { MILLISECOND, SECOND, type Time } from '../sim/time';

/** Longer than a driver takes to drain a FIFO, cache misses included. About 1 ms at 16 MHz. */
const SETTLING_CYCLES = 2 ** 14;
const SHORTEST_TICK_CYCLES = 2 ** 9;
/** Start-up code may enable the interrupt, and only then clear the buffer that its handler fills. */
const INTERRUPT_HOLD = 5n * MILLISECOND;
/** Firmware may look just once, as for a key that was pressed during a countdown. */
const LONGEST_HOLD = SECOND;
/** Set-ups that keep coming with fewer bytes than this between them are a part of how it reads. */
const BYTES_PER_SET_UP = 4;
const MOST_DEBT = 4 * BYTES_PER_SET_UP;

export interface GateOwner {
  /** Whether input waits, and the receiver is on and routed. */
  isReady(): boolean;
  wantsInterrupt(): boolean;
  isCoreWaiting(): boolean;
  onOpen(): void;
}

/**
 * Holds input back from a UART that has just been set up, until the firmware shows that it listens.
 * One look at the receiver does not show that, since many drivers start by draining the FIFO.
 */
export class InputGate {
  private readonly state: {
    phase: 'shut' | 'looked' | 'settled' | 'open';
    shutAt: Time;
    lookedAt: Time;
    /** Grows with each set-up that keeps input from firmware that looked for it. */
    debt: number;
  };
  private readonly timer: Timer;
  private readonly sinceSetUp: Stopwatch;
  private readonly sinceLook: Stopwatch;

  constructor(
    private readonly simulation: Simulation,
    name: string,
    private readonly owner: GateOwner,
  ) {
    const { store, scheduler } = simulation;
    this.state = store.keep(`${name} gate`, { phase: 'shut', shutAt: 0n, lookedAt: 0n, debt: 0 });
    this.timer = scheduler.timer(`${name} gate`, () => this.tick());
    this.sinceSetUp = scheduler.stopwatch();
    this.sinceLook = scheduler.stopwatch();
  }

  get isOpen(): boolean {
    return this.state.phase === 'open';
  }

  /** Whether time alone will open it. */
  get isCounting(): boolean {
    return this.timer.pending;
  }

  /** For input with none before it. A UART that has settled gets it at once, as on a real board. */
  onFirstInput(): void {
    if (this.owner.isReady() && this.sinceSetUp.elapsed >= SETTLING_CYCLES) this.open();
    else this.count();
  }

  /** A reset counts as one too. Returns whether the gate has shut. */
  onSetUp(hasInput: boolean): boolean {
    const { state } = this;
    if (hasInput && state.phase !== 'shut' && !this.isRoutine) state.debt += BYTES_PER_SET_UP;
    if (this.isRoutine) this.open();
    else this.shut();
    return !this.isOpen;
  }

  /** The firmware has checked for a byte. */
  onLook(): void {
    const { state } = this;
    if (this.isOpen || !this.owner.isReady()) return;
    if (state.phase === 'settled') return this.open();
    if (state.phase === 'looked') return;
    state.phase = 'looked';
    state.lookedAt = this.simulation.scheduler.time;
    this.sinceLook.restart();
  }

  onByteRead(): void {
    if (this.state.debt > 0 && !this.isRoutine) this.state.debt--;
  }

  /** Call when the owner may have become ready. */
  count(): void {
    if (this.isOpen || this.isCounting || !this.owner.isReady()) return;
    // Most firmware listens soon after its set-up, and some never does.
    const cycles = Math.floor(this.sinceSetUp.elapsed / 8);
    this.timer.afterCycles(clamp(cycles, SHORTEST_TICK_CYCLES, SETTLING_CYCLES));
  }

  /** Firmware that sets the UART up for each poll, or sleeps between polls, would otherwise never get a byte. */
  private get isRoutine(): boolean {
    return this.state.debt > MOST_DEBT;
  }

  private tick(): void {
    const { state, owner } = this;
    if (!owner.isReady()) return;
    const { time } = this.simulation.scheduler;
    if (time - state.shutAt >= LONGEST_HOLD) return this.open();
    if (owner.wantsInterrupt() && owner.isCoreWaiting()) return this.open();
    if (state.phase === 'looked' && this.sinceLook.elapsed >= SETTLING_CYCLES)
      state.phase = 'settled';
    const isDue = state.phase === 'shut' || time - state.lookedAt >= INTERRUPT_HOLD;
    if (isDue && owner.wantsInterrupt()) this.onLook();
    this.count();
  }

  private shut(): void {
    this.state.phase = 'shut';
    this.state.shutAt = this.simulation.scheduler.time;
    this.sinceSetUp.restart();
  }

  private open(): void {
    this.state.phase = 'open';
    this.timer.cancel();
    this.owner.onOpen();
  }
}

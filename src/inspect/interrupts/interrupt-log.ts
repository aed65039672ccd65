import { slotOf, SLOTS, SOFTWARE, TIMER } from '../../board/interrupt-slots';
import type { Machine } from '../../board/machine';
import type { MachineObserver } from '../../board/observer';
import { type Cause, InterruptLine } from '../../cpu/causes';
import type { Trap } from '../../cpu/trap-stack';
import type { Register } from '../../sim/register-bank';
import type { Stopwatch } from '../../sim/scheduler';
import { inHertz } from '../../sim/time';
import type { Spread } from './model';

export const LOG_LENGTH = 100;
/** Firmware need not leave a trap by `mret`, so only the newest open ones are kept. */
const OPEN_TRAPS = 16;
const SEEN_MIP = 2;

/** The numbers kept for each source. A spread is three: how many, their sum and the longest. */
const enum Tally {
  Served,
  /** NaN once the request has been served. */
  RequestedAt,
  Seconds,
  Latency,
  Handler = Latency + 3,
  Size = Handler + 3,
}

const enum Entry {
  Cause,
  Slot,
  Pc,
  Handler,
  Seconds,
  Steps,
  Latency,
  Cycles,
  Size,
}

const enum Open {
  Slot,
  Number,
  EnteredAt,
  /** When it began to serve its present source, moved on by the time in nested traps. */
  ServingSince,
  Size,
}

export interface LoggedTrap {
  readonly number: number;
  readonly cause: Cause;
  readonly slot: number;
  readonly pc: number;
  readonly handler: number;
  readonly seconds: number;
  readonly steps: number;
  readonly latency: number | undefined;
  readonly cycles: number | undefined;
}

/**
 * Counts and times traps without allocating. It keeps everything in the machine's store, so going
 * back in time takes the log back too. Make it before the first snapshot.
 */
export class InterruptLog implements MachineObserver {
  private readonly tallies: Float64Array;
  private readonly entries: Float64Array;
  private readonly open: Float64Array;
  private readonly state: { logged: number; top: number; depth: number };
  /** The PLIC's two words of pending bits, and mip, as last seen. */
  private readonly seen: Int32Array;
  private readonly pending: readonly Register[];
  private readonly cycles: Stopwatch;

  constructor(private readonly machine: Machine) {
    const { simulation, scheduler, chip, hart } = machine;
    const { store } = simulation;
    this.tallies = store.keep('trap tallies', new Float64Array(SLOTS * Tally.Size));
    this.entries = store.keep('trap log', new Float64Array(LOG_LENGTH * Entry.Size));
    this.open = store.keep('open traps', new Float64Array(OPEN_TRAPS * Open.Size));
    this.state = store.keep('trap log position', { logged: 0, top: 0, depth: 0 });
    this.pending = chip.plic.registers.filter(({ name }) => name.startsWith('pending'));
    const words = [...this.pending, hart.csrs.mip].map(({ value }) => value);
    this.seen = store.keep('requests seen', Int32Array.from(words));
    this.cycles = scheduler.stopwatch();
    for (let slot = 0; slot < SLOTS; slot++) this.setRequest(slot, NaN);
  }

  /** The newest first. */
  recent(most: number): LoggedTrap[] {
    const { logged } = this.state;
    return Array.from({ length: Math.min(logged, most, LOG_LENGTH) }, (_, age) => {
      const number = logged - age;
      const entry = this.entries.subarray(entryAt(number));
      const known = (value: number): number | undefined =>
        Number.isNaN(value) ? undefined : value;
      return {
        number,
        cause: entry[Entry.Cause],
        slot: entry[Entry.Slot],
        pc: entry[Entry.Pc],
        handler: entry[Entry.Handler],
        seconds: entry[Entry.Seconds],
        steps: entry[Entry.Steps],
        latency: known(entry[Entry.Latency]),
        cycles: known(entry[Entry.Cycles]),
      };
    });
  }

  /** The virtual seconds that the log covers, or Infinity until it is full. */
  get span(): number {
    const { logged } = this.state;
    if (logged < LOG_LENGTH) return Infinity;
    return this.seconds() - this.entries[entryAt(logged + 1) + Entry.Seconds];
  }

  countOf(slot: number): number {
    return this.tallies[slot * Tally.Size + Tally.Served];
  }

  timingOf(slot: number): { latency?: Spread; handler?: Spread; seconds: number } {
    const tally = this.tallies.subarray(slot * Tally.Size);
    const spread = (at: number): Spread | undefined =>
      tally[at] === 0 ? undefined : { mean: tally[at + 1] / tally[at], longest: tally[at + 2] };
    const seconds = tally[Tally.Seconds];
    return { latency: spread(Tally.Latency), handler: spread(Tally.Handler), seconds };
  }

  isHandling(slot: number): boolean {
    const { top, depth } = this.state;
    for (let age = 0; age < depth; age++) {
      if (this.open[openAt(top - age) + Open.Slot] === slot) return true;
    }
    return false;
  }

  afterTrap(trap: Trap): void {
    const { cause, pc, handler } = trap;
    const { entries, open, state } = this;
    const now = this.cycles.elapsed;
    const slot = slotOf(trap);
    const entry = entryAt(++state.logged);
    entries[entry + Entry.Cause] = cause;
    entries[entry + Entry.Slot] = slot;
    entries[entry + Entry.Pc] = pc;
    entries[entry + Entry.Handler] = handler;
    entries[entry + Entry.Seconds] = this.seconds();
    entries[entry + Entry.Steps] = this.machine.hart.steps;
    entries[entry + Entry.Latency] = this.serve(slot, now);
    entries[entry + Entry.Cycles] = NaN;

    state.top = (state.top + 1) % OPEN_TRAPS;
    state.depth = Math.min(state.depth + 1, OPEN_TRAPS);
    const at = openAt(state.top);
    open[at + Open.Slot] = slot;
    open[at + Open.Number] = state.logged;
    open[at + Open.EnteredAt] = open[at + Open.ServingSince] = now;
  }

  afterTrapReturn(): void {
    const { open, state } = this;
    if (state.depth === 0) return;
    const now = this.cycles.elapsed;
    const at = openAt(state.top);
    const number = open[at + Open.Number];
    const cycles = now - open[at + Open.EnteredAt];
    this.chargeHandler(at, now);
    if (state.logged - number < LOG_LENGTH) this.entries[entryAt(number) + Entry.Cycles] = cycles;
    state.top = (state.top + OPEN_TRAPS - 1) % OPEN_TRAPS;
    if (--state.depth > 0) open[openAt(state.top) + Open.ServingSince] += cycles;
  }

  beforeReset(): void {
    this.state.depth = 0;
  }

  afterCoreStart(): void {
    this.state.depth = 0;
  }

  afterPlicChange(): void {
    const { seen } = this;
    for (let word = 0; word < this.pending.length; word++) {
      const pending = this.pending[word].value;
      for (let changed = pending ^ seen[word]; changed !== 0; changed &= changed - 1) {
        const bit = changed & -changed;
        const id = 32 * word + 31 - Math.clz32(bit);
        if (pending & bit) this.setRequest(id, this.cycles.elapsed);
        else if (this.machine.chip.plic.inFlight[word] & bit) this.onClaim(id);
      }
      seen[word] = pending;
    }
  }

  afterInterruptLine(line: InterruptLine): void {
    if (line === InterruptLine.External) return;
    const lines = this.machine.hart.csrs.mip.value;
    const risen = lines & ~this.seen[SEEN_MIP];
    this.seen[SEEN_MIP] = lines;
    if (risen & InterruptLine.Timer) this.setRequest(TIMER, this.cycles.elapsed);
    if (risen & InterruptLine.Software) this.setRequest(SOFTWARE, this.cycles.elapsed);
  }

  /** One handler may claim several sources in turn, and firmware may poll with no trap at all. */
  private onClaim(id: number): void {
    if (Number.isNaN(this.tallies[id * Tally.Size + Tally.RequestedAt])) return;
    const { open, state } = this;
    const now = this.cycles.elapsed;
    const at = openAt(state.top);
    this.serve(id, now);
    if (state.depth === 0 || !isPlicSlot(open[at + Open.Slot])) return;
    this.chargeHandler(at, now);
    open[at + Open.Slot] = id;
    open[at + Open.ServingSince] = now;
  }

  private setRequest(slot: number, cycle: number): void {
    this.tallies[slot * Tally.Size + Tally.RequestedAt] = cycle;
  }

  /** Returns the latency, or NaN if this is not the first trap for its request. */
  private serve(slot: number, now: number): number {
    const at = slot * Tally.Size;
    const latency = now - this.tallies[at + Tally.RequestedAt];
    this.tallies[at + Tally.Served]++;
    this.setRequest(slot, NaN);
    if (!Number.isNaN(latency)) this.addToSpread(at + Tally.Latency, latency);
    return latency;
  }

  private chargeHandler(openIndex: number, now: number): void {
    const at = this.open[openIndex + Open.Slot] * Tally.Size;
    const cycles = now - this.open[openIndex + Open.ServingSince];
    const hertz = inHertz(this.machine.scheduler.coreRate);
    this.addToSpread(at + Tally.Handler, cycles);
    if (hertz > 0) this.tallies[at + Tally.Seconds] += cycles / hertz;
  }

  private addToSpread(at: number, cycles: number): void {
    const { tallies } = this;
    tallies[at]++;
    tallies[at + 1] += cycles;
    tallies[at + 2] = Math.max(tallies[at + 2], cycles);
  }

  private seconds(): number {
    return this.machine.scheduler.nanoseconds / 1e9;
  }
}

function entryAt(number: number): number {
  return (number % LOG_LENGTH) * Entry.Size;
}

function openAt(place: number): number {
  return (place & (OPEN_TRAPS - 1)) * Open.Size;
}

function isPlicSlot(slot: number): boolean {
  return slot > 0 && slot < SOFTWARE;
}

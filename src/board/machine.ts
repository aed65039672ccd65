import { CoreMemory } from '../cpu/core-memory';
import type { CoreOptions, Hart } from '../cpu/hart';
import type { Drive } from '../sim/net';
import { type Handlers, Observers } from '../sim/observers';
import type { Scheduler } from '../sim/scheduler';
import { Simulation } from '../sim/simulation';
import type { Snapshot } from '../sim/state';
import type { Time } from '../sim/time';
import { Chip } from '../soc/chip';
import { CHIPS } from '../soc/chips';
import type { BoardSpec } from './boards';
import { FLASH_MODELS } from './flash/flash-models';
import { NorFlash } from './flash/nor-flash';
import { fillWithGarbage } from './garbage';
import { applyInput, type Input } from './inputs';
import { type Liveness, livenessOf } from './liveness';
import { type Image, Loader } from './loader';
import { flashSizeOf, memoriesOf, type Memory } from './memories';
import type { MachineEvents, MachineObserver } from './observer';
import { createParts, RESET_BUTTON } from './parts/board-parts';
import type { Catalogue } from './parts/catalogue';
import { isPressed, type Part } from './parts/part';
import { Semihosting } from './semihosting';
import { type ConsoleBaud, SerialConsole } from './serial-console';

/** What lasts without power. */
export interface StoredState {
  readonly flash: Uint8Array;
  readonly flashStatus: number;
  readonly otp: Uint8Array;
}

export interface MachineOptions extends CoreOptions {
  readonly board: BoardSpec;
  /** The types of the board's parts, if not all are built in. */
  readonly catalogue?: Catalogue;
  readonly images: readonly Image[];
  /** What flash and OTP held before the images were programmed. */
  readonly stored?: StoredState;
  /** Fills what power-on leaves undefined from this seed, and not with zeros. */
  readonly garbage?: number;
  /** In place of the board's own. */
  readonly consoleBaud?: ConsoleBaud;
}

/** A part of the board that makes inputs of its own, such as a scenario. */
export interface Script {
  /** While it has, time alone brings something. */
  readonly hasStepsLeft: boolean;
  /** Gives a fork a script just like it. */
  playOn(fork: Machine): void;
}

/** Why `run` returned. `idle` is returned once, when only an input can bring anything more. */
export type RunEnd = 'time' | 'budget' | 'stopped' | 'exited' | 'idle';

/** What an event or a slow-path step costs, in the units of `budget`. */
const CYCLES_PER_SLOW_STEP = 200;

/** A board with its chip, parts and firmware. It starts at time zero, as the core leaves reset. */
export class Machine {
  readonly simulation = new Simulation();
  readonly scheduler: Scheduler = this.simulation.scheduler;
  readonly board: BoardSpec;
  readonly chip: Chip;
  readonly hart: Hart;
  readonly flash: NorFlash;
  readonly memories: readonly Memory[];
  readonly parts: readonly Part[];
  /** One for each UART. The first is also the semihosting console. */
  readonly consoles: readonly SerialConsole[];
  /** What the user holds each pin at. */
  readonly probes: Drive[];
  readonly loader: Loader;
  readonly observers: Observers<MachineObserver>;
  script: Script | undefined = undefined;

  private readonly semihosting: Semihosting;
  private readonly events: Handlers<MachineEvents> = {
    beforeOutsideInput: undefined,
    afterInput: undefined,
    onExit: undefined,
  };
  private idleReported = false;

  constructor(private readonly options: MachineOptions) {
    const { board, catalogue, images, stored, garbage, consoleBaud, ...core } = options;
    const { simulation } = this;
    const { store } = simulation;
    const [spec, model] = [CHIPS[board.chip], FLASH_MODELS[board.flash]];
    const memory = new CoreMemory(store, spec.dtimSize, model.size);
    this.board = board;
    this.flash = new NorFlash(simulation, model, memory.flash);
    const chip = (this.chip = new Chip(
      simulation,
      spec,
      memory,
      { ...board, flash: this.flash },
      core,
    ));
    this.hart = chip.hart;
    this.memories = memoriesOf(chip, this.flash);

    const { nets } = chip.gpio;
    const probes = store.keep(
      'probes',
      nets.map((): Drive => 'none'),
    );
    this.probes = probes;
    nets.forEach((net, pin) => net.attach({ drive: () => probes[pin] }));
    this.consoles = chip.uarts.map(
      (uart, n) =>
        new SerialConsole(
          simulation,
          chip.hart,
          uart,
          nets[uart.rx.pin],
          n === 0 ? (consoleBaud ?? board.consoleBaud) : undefined,
        ),
    );
    this.semihosting = new Semihosting(simulation, chip, this.consoles[0]);
    this.parts = createParts(simulation, chip, board, catalogue);
    if (garbage !== undefined) fillWithGarbage(simulation, chip, garbage);

    this.loader = new Loader(simulation, board, chip, this.flash, this.memories, images);
    this.hart.host = { semihosting: this.semihosting, loader: this.loader };
    const sources = [simulation.diagnostics, this.flash, this.semihosting, this.loader];
    this.observers = new Observers<MachineObserver>(
      [this.events, ...sources.map(({ events }) => events), ...chip.eventSources],
      (observers) => chip.instrument(observers),
    );
    if (stored) {
      this.flash.array.write(0, stored.flash);
      this.flash.powerOn(stored.flashStatus);
      chip.otp.array.write(0, stored.otp);
    }
    this.loader.program();
    chip.powerOn();
    store.afterRestore(() => (this.idleReported = false));
  }

  get time(): Time {
    return this.scheduler.time;
  }

  /** Where the program starts. */
  get entry(): number {
    return this.loader.entry;
  }

  /** Set once the firmware has exited through semihosting. */
  get exitCode(): number | undefined {
    return this.semihosting.exitCode;
  }

  get liveness(): Liveness {
    const isScripted = this.script?.hasStepsLeft && this.hart.activity !== 'locked';
    return isScripted ? { kind: 'live' } : livenessOf(this);
  }

  get isResetHeld(): boolean {
    return isPressed(this.part(RESET_BUTTON));
  }

  get stored(): StoredState {
    const { flash } = this;
    return {
      flash: flash.array.bytes,
      flashStatus: flash.storedStatus,
      otp: this.chip.otp.array.bytes,
    };
  }

  part(id: string): Part | undefined {
    return this.parts.find((part) => part.id === id);
  }

  /** The one way in for anything from outside. It takes effect at the present virtual time. */
  apply(input: Input): void {
    this.events.beforeOutsideInput?.(input);
    this.applyInEvent(input);
    this.scheduler.fireDue();
  }

  /** For a scenario's timer, which a replay fires again, so that no one must record the input. */
  applyInEvent(input: Input): void {
    this.idleReported = false;
    applyInput(this, input);
    this.events.afterInput?.(input);
  }

  /** Ends the current `run` before the next instruction. */
  requestStop(): void {
    this.hart.stopRequested = true;
  }

  /** Runs to the first moment at or after `until`, or for about `budget` cycles' worth of work. */
  run(until: Time, budget = Infinity): RunEnd {
    const { hart, scheduler } = this;
    let [limit, generation] = [0, -1];
    hart.stopRequested = false;
    for (let left = budget; ;) {
      if (this.exitCode !== undefined) {
        this.events.onExit?.();
        return 'exited';
      }
      if (hart.stopRequested) return 'stopped';
      if (generation !== scheduler.generation) {
        [limit, generation] = [scheduler.cycleSeeing(until), scheduler.generation];
      }
      if (scheduler.coreClockRuns ? scheduler.cycle >= limit : scheduler.time >= until)
        return 'time';
      if (left <= 0) return 'budget';

      if (hart.activity === 'running' && scheduler.coreClockRuns) {
        const start = scheduler.cycle;
        hart.run(Math.min(limit, start + left), left / CYCLES_PER_SLOW_STEP);
        left -= scheduler.cycle - start + hart.slowSteps * CYCLES_PER_SLOW_STEP;
      } else if (!this.idleReported && this.liveness.kind !== 'live') {
        this.idleReported = true;
        return 'idle';
      } else {
        scheduler.skipAhead(until, limit);
        left -= CYCLES_PER_SLOW_STEP;
      }
    }
  }

  /** Another machine like this one at its start, with no observers. It can restore this one's snapshots. */
  fork(): Machine {
    const fork = new Machine(this.options);
    this.script?.playOn(fork);
    return fork;
  }

  /** The same firmware at its start on another board, with the quickest timing and engine. */
  onBoard(board: BoardSpec): Machine {
    const { stored } = this.options;
    const kept = stored?.flash.length === flashSizeOf(board) ? stored : undefined;
    return new Machine({ ...this.options, board, stored: kept, timing: 'fast', engine: 'jit' });
  }

  snapshot(): Snapshot {
    return this.simulation.store.snapshot();
  }

  restore(snapshot: Snapshot): void {
    this.simulation.store.restore(snapshot);
  }

  /** The instruction that put the core to sleep, or else the pc. */
  lastPc(): number {
    const { hart, chip } = this;
    if (hart.activity === 'in-reset') return chip.aon.pmu.sleepRequestedAt;
    return hart.activity === 'waiting' ? hart.pc - 4 : hart.pc;
  }
}

import type { Simulation } from '../sim/simulation';
import { widen } from '../sim/wide-fields';
import type { AddressSpace } from './address-space';
import { Cause, InterruptLine, Privilege } from './causes';
import { type CoreMemory, Word } from './core-memory';
import type { CoreSpec } from './core-spec';
import { Counters, PerformanceEvent, type Totals } from './counters';
import { CsrFile, type Csrs } from './csr-file';
import {
  MSTATUS_MIE,
  MSTATUS_MPIE,
  MSTATUS_MPP,
  MSTATUS_MPP_SHIFT,
  MSTATUS_MPRV,
} from './csr-table';
import { DebugMode } from './debug-mode';
import { DecodeCache } from './decode-cache';
import type { Engine, EngineName } from './engine';
import { Executor } from './executor';
import { FastAccess } from './fast-access';
import type { HostCalls } from './host-calls';
import { Instrumentation } from './instrumentation';
import { Interpreter } from './interpreter';
import { InterruptLines } from './interrupt-lines';
import { JitEngine } from './jit/jit-engine';
import { Pipeline } from './pipeline/pipeline';
import { Pmp } from './pmp';
import { TrapStack } from './trap-stack';
import { handlerOf, isCsrProbe, problemWithVector } from './trap-vector';
import { Triggers } from './triggers';

export type Timing = 'fast' | 'pipeline';

export type Activity =
  | 'running'
  /** In WFI. */
  | 'waiting'
  /** In a semihosting call that needs input. */
  | 'blocked'
  /** In a loop of traps that only a reset can end. */
  | 'locked'
  /** In debug mode, with no command to run. */
  | 'halted'
  | 'in-reset';

export interface CoreOptions {
  readonly timing?: Timing;
  readonly engine?: EngineName;
  /** How often code must run before the JIT translates it. Tests set 1. */
  readonly hot?: number;
}

const TRAP_CYCLES = 4;

/** The E31 core: its state, its traps, and the loop that runs it between events. */
export class Hart {
  /** x0 to x31, then the other words of the core memory. */
  readonly x: Int32Array;
  readonly csrFile: CsrFile;
  readonly csrs: Csrs;
  readonly totals: Totals;
  readonly pmp: Pmp;
  readonly triggers: Triggers;
  readonly debug: DebugMode;
  readonly counters: Counters;
  readonly traps: TrapStack;
  readonly lines: InterruptLines;
  readonly cache: DecodeCache;
  readonly fastAccess: FastAccess;
  readonly interpreter: Interpreter;
  readonly executor: Executor;
  readonly engine: Engine;
  /** Whether the JIT was asked for, and WebAssembly cannot be compiled here. */
  readonly lacksJit: boolean;
  readonly pipeline: Pipeline | undefined;
  readonly instrumentation: Instrumentation;

  host: HostCalls | undefined = undefined;
  /** The PLIC source behind the external interrupt, while that is pending. */
  externalSource = 0;
  /** Ends `run` before the next instruction. Whoever calls `run` clears it. */
  stopRequested = false;
  /** Whether something must see each instruction, which rules out the engine. */
  needsEveryInstruction = false;
  hasTriggers = false;
  /** Slow-path steps and events in this `run`, which take the host far longer than other cycles. */
  slowSteps = 0;

  private readonly state: { privilege: Privilege; activity: Activity };
  private slowStepLimit = 0;
  private generation = 0;
  /** `needsEveryInstruction`, for another reason than an interrupt line in flight. */
  private isSingleStepped = false;

  constructor(
    private readonly simulation: Simulation,
    readonly memory: CoreMemory,
    readonly space: AddressSpace,
    readonly spec: CoreSpec,
    { timing = 'fast', engine = 'jit', hot }: CoreOptions,
  ) {
    const { store, scheduler } = simulation;
    const chooseLoop = (): void => this.chooseLoop();
    this.x = memory.words;
    this.instrumentation = new Instrumentation(this, scheduler, chooseLoop);
    this.state = store.keep('hart', { privilege: Privilege.Machine, activity: 'in-reset' });
    this.totals = store.keep(
      'totals',
      widen({ instructions: 0, cycles: 0, traps: 0 }, 'instructions', 'cycles'),
    );
    this.csrFile = new CsrFile(store, spec, memory.csrStorage);
    this.csrs = this.csrFile.bank.named;
    this.pmp = new Pmp(this.csrFile, () => this.refreshPermissions());
    this.debug = new DebugMode(simulation, this, chooseLoop);
    this.triggers = new Triggers(store, spec, this.csrs, () => this.debug.isActive, chooseLoop);
    this.counters = new Counters(store, this.csrs, this.totals, chooseLoop);
    this.traps = new TrapStack(store, this.x, memory.dtim);
    this.lines = new InterruptLines(store, this, () => this.followLines());
    this.cache = new DecodeCache(memory);
    this.fastAccess = new FastAccess(memory, this.pmp);
    this.interpreter = new Interpreter(this, scheduler);
    const wantsJit = engine === 'jit' && timing === 'fast';
    const jit = wantsJit ? JitEngine.create(this, scheduler, hot) : undefined;
    this.engine = jit ?? this.interpreter;
    this.lacksJit = wantsJit && !jit;
    this.pipeline =
      timing === 'pipeline' ? new Pipeline(store, this.counters, this.totals) : undefined;
    this.executor = new Executor(this);
    this.addCsrRules();
    simulation.diagnostics.currentPc = () => this.pc;
    store.afterRestore(() => this.refreshAll());
  }

  get pc(): number {
    return this.x[Word.Pc] >>> 0;
  }

  set pc(pc: number) {
    this.x[Word.Pc] = pc & ~1;
  }

  get activity(): Activity {
    return this.state.activity;
  }

  set activity(activity: Activity) {
    this.state.activity = activity;
  }

  get privilege(): Privilege {
    return this.state.privilege;
  }

  set privilege(privilege: Privilege) {
    this.state.privilege = privilege;
    this.refreshMode();
  }

  /** The mode that loads and stores are checked as. */
  get dataPrivilege(): Privilege {
    const status = this.csrs.mstatus.value;
    const isModified = status & MSTATUS_MPRV && !this.debug.isActive;
    return isModified ? previousPrivilege(status) : this.state.privilege;
  }

  /** Instructions retired and traps taken. Each step of a debugger adds one. */
  get steps(): number {
    return this.totals.instructions + this.totals.traps;
  }

  /** The pending interrupts that mie lets through. */
  get enabledPending(): number {
    return this.csrs.mip.value & this.csrs.mie.value;
  }

  /** Whether the next step is the entry to an interrupt handler. */
  get interruptIsDue(): boolean {
    return this.wouldTake(this.csrs.mip.value);
  }

  /** Whether any of these lines, if it were high, would interrupt now. */
  wouldTake(lines: number): boolean {
    if ((lines & this.csrs.mie.value) === 0 || this.debug.isInControl) return false;
    return (this.csrs.mstatus.value & MSTATUS_MIE) !== 0 || this.privilege === Privilege.User;
  }

  /**
   * Runs until the scheduler's cycle reaches `limit`, `slowSteps` reaches its own, the hart stops
   * running, or the clock changes. Events that are due have always fired when it returns.
   */
  run(limit: number, slowStepLimit = Infinity): void {
    const { instrumentation } = this;
    const { scheduler } = this.simulation;
    this.generation = scheduler.generation;
    // A store that threw would have left this set.
    this.lines.isStoring = false;
    this.slowSteps = 0;
    this.slowStepLimit = slowStepLimit;
    while (scheduler.cycle < limit && this.mayGoOn) {
      if (this.interruptIsDue) this.takeInterrupt();
      else if (this.needsEveryInstruction && this.debug.isInControl) this.debug.step();
      else if (instrumentation.isEngine) instrumentation.run(Math.min(limit, scheduler.deadline));
      else if (this.isSingleStepped) this.executor.step();
      else if (this.needsEveryInstruction) this.runToArrival(Math.min(limit, scheduler.deadline));
      else this.engine.run(Math.min(limit, scheduler.deadline));
      if (this.needsEveryInstruction && this.lines.isInFlight) this.lines.afterStep();
      if (scheduler.cycle >= scheduler.deadline) this.slowSteps += scheduler.fireDue();
    }
  }

  /** For engines: one slow-path step. Returns whether they may still run on to the cycle `end`. */
  stepQuietly(end: number): boolean {
    const { instructions } = this.totals;
    this.executor.step();
    return (
      this.totals.instructions !== instructions &&
      this.simulation.scheduler.deadline >= end &&
      this.mayGoOn &&
      !this.interruptIsDue &&
      !this.needsEveryInstruction &&
      this.dataPrivilege === this.state.privilege
    );
  }

  spend(cycles: number): void {
    this.simulation.scheduler.cycle += cycles;
    this.totals.cycles += cycles;
  }

  wakeIfPending(): void {
    if (this.activity === 'waiting' && this.enabledPending !== 0) this.activity = 'running';
  }

  /** Takes an exception on the instruction at the pc, unless an observer stops first. */
  raise(cause: Cause, value: number): void {
    if (this.debug.isActive) this.debug.park(true);
    else if (isCsrProbe(this, cause)) {
      this.enterTrap(cause, value);
      this.forgetTrap();
    } else if (this.instrumentation.stopsAtException(cause, value)) this.stopRequested = true;
    else this.enterTrap(cause, value);
  }

  /** Does what `mret` does to the state, and returns where it goes. */
  leaveTrap(): number {
    const { mstatus, mepc } = this.csrs;
    const status = mstatus.value;
    mstatus.value =
      (status & MSTATUS_MPRV) |
      (this.spec.hasUserMode ? 0 : MSTATUS_MPP) |
      MSTATUS_MPIE |
      (status & MSTATUS_MPIE ? MSTATUS_MIE : 0);
    this.changeMode(previousPrivilege(status), status);
    this.forgetTrap();
    return mepc.value;
  }

  /** Resets the core, and holds it there until `activity` is set to running. */
  reset(): void {
    const lines = this.csrs.mip.value;
    this.csrFile.bank.reset(true);
    this.csrs.mip.value = lines;
    this.triggers.reset();
    this.debug.reset();
    this.counters.reset();
    this.traps.clear();
    this.pipeline?.reset();
    this.state.privilege = Privilege.Machine;
    this.activity = 'in-reset';
    this.pc = this.spec.resetVector;
    this.refreshAll();
  }

  /** Call when bytes that may hold code have changed. */
  forgetCode(address: number, length: number): void {
    // By whole words, so that their guards can go too.
    const start = address - (address % 4);
    const end = 4 * Math.ceil((address + length) / 4);
    this.cache.forget(start, end - start);
    this.engine.forget?.(start, end - start);
  }

  forgetAllCode(): void {
    this.cache.clear();
    this.engine.forget?.(0, 2 ** 32);
  }

  private get mayGoOn(): boolean {
    return (
      this.state.activity === 'running' &&
      !this.stopRequested &&
      this.slowSteps < this.slowStepLimit &&
      this.simulation.scheduler.generation === this.generation
    );
  }

  /** Unlike translated code, the interpreter leaves all that must wait for the line to the slow path. */
  private runToArrival(end: number): void {
    this.interpreter.run(Math.min(end, this.simulation.scheduler.cycle + this.lines.quietCycles));
  }

  private takeInterrupt(): void {
    const pending = this.enabledPending;
    if (pending & InterruptLine.External) this.enterTrap(Cause.ExternalInterrupt, 0);
    else if (pending & InterruptLine.Software) this.enterTrap(Cause.SoftwareInterrupt, 0);
    else this.enterTrap(Cause.TimerInterrupt, 0);
  }

  private enterTrap(cause: Cause, value: number): void {
    const { mstatus, mepc, mcause, mtval } = this.csrs;
    const { pc, privilege } = this;
    const source = cause === Cause.ExternalInterrupt ? this.externalSource : 0;
    const trap = {
      cause,
      pc,
      value: value >>> 0,
      handler: handlerOf(this.csrs.mtvec.value, cause),
      privilege,
      source,
    };
    const status = mstatus.value;
    mstatus.value =
      (status & MSTATUS_MPRV) |
      (privilege << MSTATUS_MPP_SHIFT) |
      (status & MSTATUS_MIE ? MSTATUS_MPIE : 0);
    mepc.value = pc;
    mcause.value = cause;
    mtval.value = value;
    if (!this.traps.enter(trap, this.totals.cycles)) this.activity = 'locked';
    this.pc = trap.handler;
    this.changeMode(Privilege.Machine, status);
    this.totals.traps++;
    if (this.needsEveryInstruction) this.counters.count(PerformanceEvent.TrapTaken);
    this.spend(
      cause === Cause.ExternalInterrupt ? TRAP_CYCLES + this.lines.crossPlic() : TRAP_CYCLES,
    );
    this.instrumentation.events.afterTrap?.(trap);
  }

  /** Most traps change neither the mode nor, through MPRV, that of loads and stores. */
  private changeMode(privilege: Privilege, status: number): void {
    if (privilege !== this.state.privilege || status & MSTATUS_MPRV) this.privilege = privilege;
  }

  private forgetTrap(): void {
    this.traps.leave();
    this.instrumentation.events.afterTrapReturn?.();
  }

  private addCsrRules(): void {
    const { mstatus, mie, mtvec } = this.csrs;
    mstatus.behave({
      // The modes that this core lacks become the one that shares their low bit.
      write: (value, lanes) => {
        const isMachine = !this.spec.hasUserMode || value & (1 << MSTATUS_MPP_SHIFT);
        mstatus.store(isMachine ? value | MSTATUS_MPP : value & ~MSTATUS_MPP, lanes);
        this.refreshMode();
      },
    });
    mie.behave({ afterWrite: () => this.wakeIfPending() });
    mtvec.behave({
      write: (value, lanes) => {
        mtvec.store(value, lanes);
        const problem = problemWithVector(this, value);
        if (problem) this.simulation.diagnostics.report('mtvec-misaligned', () => problem);
      },
    });
  }

  private refreshAll(): void {
    this.executor.fetcher.staleCode.clear();
    this.pmp.refresh();
    this.refreshMode();
    this.refreshPermissions();
    this.chooseLoop();
  }

  private refreshMode(): void {
    this.x[Word.UserMode] = this.privilege === Privilege.User ? 1 : 0;
    this.fastAccess.setPrivilege(this.dataPrivilege);
  }

  private refreshPermissions(): void {
    this.fastAccess.refresh();
    this.forgetAllCode();
  }

  private chooseLoop(): void {
    this.hasTriggers = this.triggers.anyArmed && !this.debug.isActive;
    this.isSingleStepped =
      this.pipeline !== undefined ||
      this.hasTriggers ||
      this.instrumentation.seesEveryInstruction ||
      this.debug.isInControl ||
      this.counters.anySelected;
    this.followLines();
  }

  private followLines(): void {
    this.needsEveryInstruction = this.isSingleStepped || this.lines.isInFlight;
  }
}

function previousPrivilege(status: number): Privilege {
  return (status & MSTATUS_MPP) >>> MSTATUS_MPP_SHIFT;
}

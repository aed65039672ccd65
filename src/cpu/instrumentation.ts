import type { Handlers } from '../sim/observers';
import type { Scheduler } from '../sim/scheduler';
import { Attribute } from './address-space';
import { BlockTracer } from './block-tracer';
import type { Cause } from './causes';
import { Word } from './core-memory';
import type { Engine } from './engine';
import { coversAccess, type Watch } from './fast-access';
import type { Hart } from './hart';
import { type Instruction, movesStack } from './isa/decoder';
import { isCall, isReturn } from './isa/flow';
import { SP } from './isa/register-names';
import type { HartEvents, HartObserver, InstructionTest } from './observer';

const EVERYWHERE: readonly Watch[] = [
  { start: 0, end: 2 ** 32, on: Attribute.Read | Attribute.Write },
];

/** Closes just those fast paths that the observers need closed, and tells each what it asked for. */
export class Instrumentation implements Engine {
  readonly events: Handlers<HartEvents> = {
    afterTrap: undefined,
    afterTrapReturn: undefined,
    afterInterruptLine: undefined,
    beforeWait: undefined,
    afterCall: undefined,
    afterReturn: undefined,
    afterBlock: undefined,
    beforeStaleCode: undefined,
  };
  /** Whether the hart must run through `run`, for blocks or samples. */
  isEngine = false;
  seesEveryInstruction = false;

  private ofInstructions: readonly HartObserver[] = [];
  private ofAccesses: readonly HartObserver[] = [];
  private ofExceptions: readonly HartObserver[] = [];
  private ofStack: readonly HartObserver[] = [];
  private samplers: readonly HartObserver[] = [];
  private addresses: ReadonlySet<number> = new Set();
  private picks: readonly InstructionTest[] = [];
  private watches: readonly Watch[] = [];
  private readonly tracer: BlockTracer;

  constructor(
    private readonly hart: Hart,
    private readonly scheduler: Scheduler,
    private readonly onChange: () => void,
  ) {
    this.tracer = new BlockTracer(hart, scheduler, this.events);
  }

  /** Call once `events` has been filled from the same observers. */
  serve(observers: readonly HartObserver[]): void {
    const having = (...methods: (keyof HartObserver)[]): HartObserver[] =>
      observers.filter((observer) => methods.some((method) => observer[method] !== undefined));
    this.ofInstructions = having('beforeInstruction', 'afterInstruction');
    this.ofAccesses = having('beforeAccess', 'afterAccess');
    this.ofExceptions = having('beforeException');
    this.ofStack = having('onStackLimit');
    this.samplers = having('onSample');
    this.isEngine = this.samplers.length > 0 || this.events.afterBlock !== undefined;
    this.uncacheInstructions();
    this.guardMemory();
    this.onChange();
  }

  /** Such an instruction is kept out of the decode cache, and so off every fast path. */
  sees(pc: number, instruction: Instruction | undefined): boolean {
    if (this.seesEveryInstruction || this.addresses.has(pc)) return true;
    return instruction !== undefined && this.picks.length > 0 && passesAny(this.picks, instruction);
  }

  run(end: number): void {
    const { hart, samplers } = this;
    const { totals } = hart;
    let stop = end;
    for (const { sampleAt = 0 } of samplers)
      stop = Math.min(stop, this.scheduler.cycle + Math.max(sampleAt - totals.cycles, 1));
    if (this.events.afterBlock) this.tracer.run(stop);
    else if (hart.needsEveryInstruction) hart.executor.step();
    else hart.engine.run(stop);
    for (const sampler of samplers)
      if (totals.cycles >= (sampler.sampleAt ?? 0)) sampler.onSample?.();
  }

  stopsAtInstruction(pc: number): boolean {
    let stops = false;
    for (const observer of this.ofInstructions)
      if (wantsInstruction(observer, pc) && observer.beforeInstruction?.(pc)) stops = true;
    return stops;
  }

  afterInstruction(pc: number, instruction: Instruction): void {
    for (const observer of this.ofInstructions)
      if (wantsInstruction(observer, pc) || passesAny(observer.picks, instruction))
        observer.afterInstruction?.(pc, instruction);
    if (isCall(instruction)) this.events.afterCall?.(pc);
    else if (isReturn(instruction)) this.events.afterReturn?.(pc);
  }

  stopsAtAccess(address: number, size: number, access: number): boolean {
    let stops = false;
    for (const observer of this.ofAccesses) {
      if (!coversAccess(observer.watches ?? EVERYWHERE, address, size, access)) continue;
      if (observer.beforeAccess?.(address, size, access)) stops = true;
    }
    return stops;
  }

  afterAccess(address: number, size: number, access: number, word: number): void {
    const value = (word & (-1 >>> (32 - 8 * size))) >>> 0;
    for (const observer of this.ofAccesses) {
      if (coversAccess(observer.watches ?? EVERYWHERE, address, size, access))
        observer.afterAccess?.(address, size, access, value);
    }
  }

  stopsAtException(cause: Cause, value: number): boolean {
    let stops = false;
    for (const observer of this.ofExceptions)
      if (observer.beforeException?.(cause, value)) stops = true;
    return stops;
  }

  afterStackMove(before: number): void {
    const sp = this.hart.x[SP] >>> 0;
    for (const observer of this.ofStack) {
      const { stackLimit = 0 } = observer;
      if (before >= stackLimit && sp < stackLimit) observer.onStackLimit?.(before);
    }
  }

  private uncacheInstructions(): void {
    const { hart, events, ofInstructions } = this;
    const addresses = new Set(ofInstructions.flatMap((each) => [...(each.addresses ?? [])]));
    for (const address of addresses) if (!this.addresses.has(address)) hart.forgetCode(address, 1);
    this.addresses = addresses;

    const limits = [...new Set(this.ofStack.map(({ stackLimit = 0 }) => stackLimit))];
    hart.x[Word.StackLimit] = limits.at(0) ?? 0;
    const seesAll = ofInstructions.some((each) => !each.addresses && !each.picks);
    const picks = ofInstructions.flatMap((each) => each.picks ?? []);
    if (events.afterCall ?? events.afterReturn) picks.push(isCall, isReturn);
    // The fast paths test one limit, so several take every move of sp off them.
    if (limits.length > 1) picks.push(movesStack);
    if (seesAll !== this.seesEveryInstruction || !areSame(picks, this.picks)) hart.forgetAllCode();
    this.seesEveryInstruction = seesAll;
    this.picks = picks;
  }

  private guardMemory(): void {
    const { hart, watches: before } = this;
    const watches = this.ofAccesses.flatMap((each) => each.watches ?? EVERYWHERE);
    if (areSame(watches, before)) return;
    hart.fastAccess.setWatches((this.watches = watches));
    hart.forgetAllCode();
  }
}

function wantsInstruction({ addresses, picks }: HartObserver, pc: number): boolean {
  return addresses?.has(pc) ?? !picks;
}

function passesAny(
  tests: readonly InstructionTest[] | undefined,
  instruction: Instruction,
): boolean {
  return tests?.some((test) => test(instruction)) ?? false;
}

function areSame<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.length === b.length && a.every((each, n) => each === b[n]);
}

import type { Scheduler } from '../../sim/scheduler';
import { Word } from '../core-memory';
import { SLOT_COUNT, slotOf } from '../decode-cache';
import type { Engine } from '../engine';
import type { Hart } from '../hart';
import { type Instruction, movesStack } from '../isa/decoder';
import { isReturn } from '../isa/flow';
import { Op } from '../isa/instructions';
import { CodeCache, type Translation } from './code-cache';
import { NO_REGION } from './dispatcher';
import { FuelGauge, MOST_CYCLES } from './fuel';
import { LoopSkipper } from './loop-skipper';
import { Profile } from './profile';
import { EXIT_BITS } from './translator';

/** How often the interpreter must arrive at an address before it is translated. */
const HOT = 200;
/** A region is made again after this many side exits. */
const SIDE_EXITS_BEFORE_RETRANSLATION = 50;
/** Every event leaves the flow in the middle of regions, so an address inside one must be hotter. */
const COVERED_FACTOR = 10;
/** Translating takes time too, and a slice that does much of it must end sooner for a pause. */
const SLOW_STEPS_PER_TRANSLATED = 100;

const enum Mark {
  Covered = 1,
  Entry = 2,
  Wanted = 4,
}

/** How long to wait before looking for a loop to skip. It doubles each time that finds none. */
class Backoff {
  left: number;
  private interval: number;

  constructor(
    private readonly shortest: number,
    private readonly longest: number,
    /** A look pays for itself if it skips this many instructions. */
    private readonly worthwhile: number,
  ) {
    this.left = this.interval = shortest;
  }

  learn(skipped: number): void {
    this.interval =
      skipped >= this.worthwhile ? this.shortest : Math.min(2 * this.interval, this.longest);
    this.left = this.interval;
  }
}

/** Interprets cold code, runs hot code as WebAssembly, and skips loops that only wait. */
export class JitEngine implements Engine {
  readonly cache: CodeCache;
  skippedInstructions = 0;
  private readonly profile = new Profile();
  private readonly gauge: FuelGauge;
  private readonly skipper: LoopSkipper;
  /** Both by slot of the decode cache. They only steer, so addresses may share one. */
  private readonly arrivals = new Uint16Array(SLOT_COUNT);
  private readonly marks = new Uint8Array(SLOT_COUNT);
  private warm: number[] = [];
  /** A region to make again, once the interpreter has seen where its side exits lead. */
  private stale: number | undefined;
  private guardsInUse = 0;
  private end = Infinity;
  private readonly spinning = new Backoff(2000, 1 << 24, 4000);
  private readonly polling = new Backoff(8, 4096, 32);

  /** Undefined if WebAssembly cannot be compiled here. */
  static create(hart: Hart, scheduler: Scheduler, hot = HOT): JitEngine | undefined {
    try {
      return hart.memory.wasm && new JitEngine(hart, scheduler, hart.memory.wasm, hot);
    } catch {
      return undefined;
    }
  }

  private constructor(
    private readonly hart: Hart,
    private readonly scheduler: Scheduler,
    memory: WebAssembly.Memory,
    private readonly hot: number,
  ) {
    this.cache = new CodeCache(
      hart,
      this.profile,
      memory,
      (pc) => this.runOnSlowPath(pc),
      hot === 1,
    );
    this.gauge = new FuelGauge(hart.x);
    this.skipper = new LoopSkipper(hart, scheduler);
  }

  forget(address: number, length: number): void {
    this.cache.forget(address, length);
  }

  run(end: number): void {
    const { hart, scheduler, cache } = this;
    const { x } = hart;
    // Regions are made for one mode, of fetches and of data alike.
    if (hart.dataPrivilege !== hart.privilege) return hart.interpreter.run(end);
    while (scheduler.cycle < end) {
      const key = x[Word.Pc] | x[Word.UserMode];
      const { slowSteps } = hart;
      const isTranslated = cache.dispatcher.has(key) || this.prepare(key);
      if (hart.memory.guardsInUse !== this.guardsInUse) {
        this.guardsInUse = hart.memory.guardsInUse;
        cache.suspendAll();
      } else if (
        hart.stopRequested ||
        hart.slowSteps !== slowSteps ||
        !(isTranslated ? this.runTranslated(end) : this.interpret(end))
      ) {
        return;
      }
    }
  }

  /** Counts an arrival, and returns whether there is now a translation to run. */
  private prepare(key: number): boolean {
    const { cache, marks, arrivals, hot } = this;
    const index = slotOf(key & ~1) >>> 2;
    if (this.stale !== undefined && (this.stale & 1) === (key & 1)) this.translate(this.stale);
    this.stale = undefined;
    if (marks[index] & Mark.Entry && cache.resume(key)) return true;
    const isCovered = marks[index] === (Mark.Covered as number);
    const count = ++arrivals[index];
    if (count === hot >>> 2 && !isCovered) this.warm.push(key);
    // Code that keeps changing has to earn each new translation by running longer.
    if (
      count < (isCovered && hot > 1 ? COVERED_FACTOR * hot : hot) ||
      count < hot * 2 ** Math.min(cache.versionOf(key) - 4, 8)
    )
      return false;

    arrivals[index] = 0;
    this.translate(key);
    return cache.dispatcher.has(key);
  }

  private translate(key: number): void {
    const { cache, marks, arrivals, hot } = this;
    const others = this.warm.filter(
      (other) =>
        (other & 1) === (key & 1) && marks[slotOf(other & ~1) >>> 2] !== (Mark.Covered as number),
    );
    const isWarm = (callee: number): boolean =>
      arrivals[slotOf(callee & ~1) >>> 2] >= hot >>> 4 || cache.versionOf(callee) > 0;
    this.warm = [];
    for (const translation of cache.translate(key, others, isWarm)) {
      this.hart.slowSteps += SLOW_STEPS_PER_TRANSLATED * translation.code.size;
      for (const pc of translation.code.keys()) marks[slotOf(pc) >>> 2] |= Mark.Covered;
      for (const pc of translation.handOvers) marks[slotOf(pc) >>> 2] |= Mark.Wanted;
      for (const entry of translation.keys) marks[slotOf(entry & ~1) >>> 2] |= Mark.Entry;
    }
  }

  /** Runs to the next jump. Like the other two, it returns false if the hart must have a look. */
  private interpret(end: number): boolean {
    const { hart, scheduler } = this;
    const from = hart.interpreter.runToJump(end);
    if (from === undefined && scheduler.cycle >= end) return false;
    if (from !== undefined) {
      this.noteJump(from, hart.cache.lookUp(from), hart.pc);
      return true;
    }
    const { pc } = hart;
    const cached = hart.cache.lookUp(pc);
    if (cached) this.noteAccess(cached);
    hart.executor.step();
    return false;
  }

  private runTranslated(end: number): boolean {
    const { hart, scheduler, gauge, cache, spinning } = this;
    const cycles = Math.min(end - scheduler.cycle, spinning.left, MOST_CYCLES);
    const endsEarly = scheduler.cycle + cycles < end;
    this.end = end;
    gauge.fill(cycles);
    cache.dispatcher.run();
    if (hart.x[Word.Exit] === NO_REGION) {
      this.settle(0);
      return spinning.left > 0 || this.skip(spinning, end);
    }

    const translation = cache.withNumber(hart.x[Word.Exit] >>> EXIT_BITS);
    const { kind, pc, refund } = translation.exits[hart.x[Word.Exit] & ((1 << EXIT_BITS) - 1)];
    if (kind === 'attention') return this.polling.left <= 0 && this.skip(this.polling, end);
    this.settle(refund);
    hart.pc = pc;
    if (kind === 'unexpected') this.noteSideExit(translation);
    if (kind !== 'out-of-fuel') return this.interpret(end);
    if (endsEarly) return cycles === MOST_CYCLES || this.skip(spinning, end);
    hart.interpreter.run(end);
    return false;
  }

  private skip(backoff: Backoff, end: number): boolean {
    const skipped = this.skipper.run(end);
    this.skippedInstructions += skipped;
    backoff.learn(skipped);
    return false;
  }

  /** Called by translated code. Returns 1 if that must exit. */
  private runOnSlowPath(pc: number): number {
    const { hart, cache, polling } = this;
    const { epoch } = cache;
    this.settle(0);
    hart.x[Word.Pc] = pc;
    const before = this.scheduler.cycle;
    const isRead = hart.cache.lookUp(pc)?.rd !== 0;
    if (!hart.stepQuietly(this.end) || cache.epoch !== epoch) {
      polling.left = Math.max(polling.left, 1);
      return 1;
    }
    this.gauge.skip(this.scheduler.cycle - before);
    return isRead && --polling.left <= 0 ? 1 : 0;
  }

  private settle(refund: number): void {
    const { hart, gauge } = this;
    gauge.read(refund);
    hart.spend(gauge.cycles);
    hart.totals.instructions += gauge.instructions;
    this.spinning.left -= gauge.cycles;
  }

  private noteSideExit(translation: Translation): void {
    const { hart } = this;
    const instruction = hart.cache.lookUp(hart.pc);
    if (instruction && movesStack(instruction)) return;
    if (instruction) this.noteAccess(instruction);
    // The interpreter does not report a jump to the very next instruction.
    if (instruction)
      this.noteJump(hart.pc, instruction, ((hart.x[instruction.rs1] + instruction.imm) & ~1) >>> 0);
    if (
      ++translation.sideExits <
      Math.min(SIDE_EXITS_BEFORE_RETRANSLATION, this.hot) << Math.min(translation.version, 16)
    )
      return;
    this.cache.drop(translation);
    this.stale = translation.keys[0];
  }

  private noteJump(pc: number, instruction: Instruction | undefined, target: number): void {
    if (instruction?.spec.op === Op.Jalr && !isReturn(instruction))
      this.profile.noteTarget(pc, target);
  }

  private noteAccess({ spec, rs1, imm }: Instruction): void {
    const { x, pc, fastAccess } = this.hart;
    if (spec.size === 0) return;
    const address = (x[rs1] + imm) >>> 0;
    if (spec.kind === 'load' && fastAccess.isOpenFlash(address)) this.profile.noteFlashLoad(pc);
    else this.profile.noteSlowAccess(pc, address);
  }
}

import { Attribute, peekCode, type PlainWord } from '../address-space';
import { DTIM_BASE, Word } from '../core-memory';
import type { Hart } from '../hart';
import { decode, type Instruction } from '../isa/decoder';
import { Dispatcher } from './dispatcher';
import type { Exit } from './emitter';
import { FlowGraph, type Source, type Step } from './flow-graph';
import type { Profile, Site } from './profile';
import { translate, type TranslationRules } from './translator';
import { Callee, compile, type Imports, type WasmFunction } from './wasm';

export interface Translation {
  /** Where it can be entered, its start first. */
  readonly keys: readonly number[];
  /** Its place in the dispatcher's table. */
  readonly number: number;
  /** How many translations of this entry came before it. */
  readonly version: number;
  readonly exits: readonly Exit[];
  /** The bits of each instruction, by address. */
  readonly code: ReadonlyMap<number, number>;
  /** The guard bits that it does not test. */
  readonly ignoredGuards: number;
  readonly plainAccesses: readonly (readonly [address: number, access: Attribute])[];
  /** Where it counts on finding other regions. */
  readonly handOvers: readonly number[];
  /** How often it has left for something unexpected. */
  sideExits: number;
}

/** When either is passed, everything is dropped and the hot code is translated again. */
const MOST_REGIONS = 8192;
const MOST_BYTES = 8 * 2 ** 20;
/** A module takes no more regions past either of these, since a pause must wait while it is made. */
const LARGEST_MODULE = 64;
const MOST_MODULE_STEPS = 500;
const MOST_TRUSTED_VERSION = 4;
const PAGE_BITS = 8;

/**
 * Holds the translations. When code or its conditions may have changed they are only suspended, and
 * checked when next needed, so a restore or an RTOS's switch of PMP does not mean compiling again.
 */
export class CodeCache {
  readonly dispatcher: Dispatcher;
  /** Goes up whenever something is suspended, so that running code can notice. */
  epoch = 0;
  private numbered: Translation[] = [];
  private readonly byKey = new Map<number, Translation>();
  private readonly versions = new Map<number, number>();
  /** The first region to start at each key, and the first to run through each. Newer ones give way. */
  private readonly firstStarting = new Map<number, number>();
  private readonly firstCovering = new Map<number, number>();
  private readonly active = new Set<Translation>();
  private readonly byPage = new Map<number, Set<Translation>>();
  private readonly imports: Imports;
  private bytes = 0;

  constructor(
    private readonly hart: Hart,
    private readonly profile: Profile,
    memory: WebAssembly.Memory,
    slowPath: (pc: number) => number,
    /** Whether code that has never run is translated too. */
    private readonly isEager: boolean,
  ) {
    this.dispatcher = new Dispatcher(hart.x, memory, slowPath, MOST_REGIONS);
    this.imports = {
      memory,
      slowPath: this.dispatcher.slowPath,
      dispatch: this.dispatcher.dispatch,
    };
  }

  get size(): number {
    return this.numbered.length;
  }

  withNumber(number: number): Translation {
    return this.numbered[number];
  }

  versionOf(key: number): number {
    return this.versions.get(key) ?? 0;
  }

  /**
   * Makes one module, with the functions that its regions call if they are warm. One of `others` is
   * left out if a new region runs through it anyway.
   */
  translate(
    key: number,
    others: readonly number[],
    isWarm: (key: number) => boolean,
  ): Translation[] {
    if (this.size + LARGEST_MODULE > MOST_REGIONS || this.bytes > MOST_BYTES) this.clear();
    const graphs = new Map<number, FlowGraph>();
    const covered = new Set<number>();
    let steps = 0;
    const add = (each: number): void => {
      const isFull = graphs.size === LARGEST_MODULE || steps > MOST_MODULE_STEPS;
      if (isFull || this.byKey.has(each) || graphs.has(each)) return;
      const graph = this.graphAt(each, this.size + graphs.size);
      if (!graph) return;
      graphs.set(each, graph);
      steps += graph.steps.length;
      for (const { pc } of graph.steps) covered.add(pc | (key & 1));
      for (const pc of graph.handOvers) if (isWarm(pc | (key & 1))) add(pc | (key & 1));
    };
    add(key);
    for (const other of others) if (!covered.has(other)) add(other);
    if (graphs.size === 0) return [];

    const keys = [...graphs.keys()];
    const firstNumber = this.size;
    const directCall: TranslationRules['directCall'] = (pc) => {
      const index = keys.indexOf(pc | (key & 1));
      const numberAt = this.dispatcher.numberAt(pc);
      return index < 0
        ? undefined
        : { index: Callee.FirstRegion + index, number: firstNumber + index, numberAt };
    };
    const functions = [...graphs].map(([each, graph]) => this.makeOne(each, graph, directCall));
    return compile(functions, this.imports).map((compiled, index) => {
      const translation = this.numbered[firstNumber + index];
      this.dispatcher.table.set(translation.number, compiled);
      this.activate(translation);
      return translation;
    });
  }

  /** Brings back a suspended translation if it still holds, and otherwise drops it. */
  resume(key: number): boolean {
    const translation = this.byKey.get(key);
    if (!translation) return false;
    const holds = this.active.has(translation) || this.stillHolds(translation);
    if (holds) this.activate(translation);
    else this.drop(translation);
    return holds;
  }

  drop(translation: Translation): void {
    this.suspend(translation);
    for (const key of translation.keys)
      if (this.byKey.get(key) === translation) this.byKey.delete(key);
    this.versions.set(translation.keys[0], translation.version + 1);
    this.dispatcher.table.set(translation.number, null);
    for (const pc of translation.code.keys())
      this.byPage.get(pc >>> PAGE_BITS)?.delete(translation);
  }

  /** Suspends the translations of instructions that overlap these bytes. */
  forget(address: number, length: number): void {
    if (length > 1 << PAGE_BITS) return this.suspendAll();
    for (let pc = ((address & ~1) >>> 0) - 2; pc < (address >>> 0) + length; pc += 2) {
      for (const translation of this.byPage.get(pc >>> PAGE_BITS) ?? []) {
        if (translation.code.has(pc >>> 0)) this.suspend(translation);
      }
    }
  }

  suspendAll(): void {
    for (const translation of this.active) this.suspend(translation);
  }

  private suspend(translation: Translation): void {
    this.active.delete(translation);
    for (const key of translation.keys) this.dispatcher.remove(key, translation.number);
    this.epoch++;
  }

  private activate(translation: Translation): void {
    this.active.add(translation);
    translation.keys.forEach((key, entry) => {
      if (this.byKey.get(key) === translation)
        this.dispatcher.enter(key, translation.number, entry);
    });
  }

  private clear(): void {
    for (const translation of this.numbered) this.drop(translation);
    this.numbered = [];
    for (const map of [this.versions, this.firstStarting, this.firstCovering]) map.clear();
    this.byPage.clear();
    this.bytes = 0;
  }

  /** Fetching puts the code back in the decode cache, whose guards then report stores to it. */
  private stillHolds({ code, ignoredGuards, plainAccesses }: Translation): boolean {
    for (const [pc, bits] of code) if (this.decoded(pc, true)?.bits !== bits) return false;
    return (
      !(this.hart.memory.guardsInUse & ignoredGuards) &&
      plainAccesses.every((access) => this.plainWord(...access))
    );
  }

  /** A region stays within one memory, so that whether that answers concerns all of it or none. */
  private graphAt(key: number, number: number): FlowGraph | undefined {
    const { hart, profile } = this;
    const entry = (key & ~1) >>> 0;
    if (!this.decoded(entry, this.isEager)) return undefined;
    const [mode, age] = [key & 1, this.firstStarting.get(key) ?? number];
    this.firstStarting.set(key, age);
    const region = hart.space.regionAt(entry);
    const version = this.versionOf(key);
    const speculates = version === 0;
    const isElsewhere = (pc: number): boolean => hart.space.regionAt(pc) !== region;
    // In the DTIM, reading ahead could take data for code, whose stores would keep dropping the region.
    const mayHoldData = region?.base === DTIM_BASE && version > MOST_TRUSTED_VERSION;
    const readsAhead = this.isEager || (!speculates && !mayHoldData);
    const source: Source = {
      decoded: (pc) => (isElsewhere(pc) ? undefined : this.decoded(pc, readsAhead)),
      isBarrier: (pc) =>
        isElsewhere(pc) || hart.instrumentation.sees(pc, decode(peekCode(hart.space, pc))),
      isEntry: (pc) => this.byKey.has(pc | mode),
      isCovered: (pc) => (this.firstCovering.get(pc | mode) ?? age) < age,
      profile,
    };
    const graph = new FlowGraph(entry, source, speculates);
    for (const pc of graph.own.keys())
      if (!this.firstCovering.has(pc | mode)) this.firstCovering.set(pc | mode, age);
    return graph;
  }

  private makeOne(
    key: number,
    graph: FlowGraph,
    directCall: TranslationRules['directCall'],
  ): WasmFunction {
    const { hart } = this;
    const { x, memory } = hart;
    const [number, version] = [this.size, this.versionOf(key)];
    const plainAccesses: [number, Attribute][] = [];
    const guards = x[Word.LoadGuard] | x[Word.StoreGuard];
    const rules: TranslationRules = {
      dtimSize: memory.dtim.length,
      csrs: key & 1 ? undefined : hart.csrFile,
      guardsFor: (access) =>
        memory.guardsInUse &
        ((access & Attribute.Read ? x[Word.LoadGuard] : 0) |
          (access & Attribute.Write ? x[Word.StoreGuard] : 0)),
      directCall,
      siteOf: (step) => this.siteOf(step),
      plainWord: (address, access) => {
        const word = this.plainWord(address, access);
        if (word) plainAccesses.push([address, access]);
        return word;
      },
    };

    const { function: made, exits, entries } = translate(graph, number, rules);
    const code = new Map(graph.steps.map(({ pc, instruction }) => [pc, instruction.bits]));
    const ignoredGuards = guards & ~memory.guardsInUse;
    const keys = entries.map((pc) => pc | (key & 1));
    const translation = {
      keys,
      number,
      version,
      exits,
      code,
      ignoredGuards,
      plainAccesses,
      handOvers: graph.handOvers,
      sideExits: 0,
    };
    this.bytes += made.body.bytes.length;
    this.numbered.push(translation);
    for (const each of keys) if (!this.byKey.has(each)) this.byKey.set(each, translation);
    this.byKey.set(key, translation);
    for (const pc of code.keys()) {
      const page = this.byPage.get(pc >>> PAGE_BITS) ?? new Set();
      this.byPage.set(pc >>> PAGE_BITS, page.add(translation));
    }
    return made;
  }

  private decoded(pc: number, mayFetch: boolean): Instruction | undefined {
    const { cache, executor } = this.hart;
    if (mayFetch && !cache.lookUp(pc)) executor.fetcher.fetch(pc);
    return cache.lookUp(pc);
  }

  private siteOf({ pc }: Step): Site | undefined {
    if (this.hart.cache.hasReadFlash(pc)) this.profile.noteFlashLoad(pc);
    return this.profile.at(pc);
  }

  private plainWord(address: number, access: Attribute): PlainWord | undefined {
    const { space, pmp, fastAccess, privilege, memory } = this.hart;
    const region = address % 4 === 0 ? space.regionAt(address) : undefined;
    const word = region?.plainWord?.(address - region.base, memory.words.buffer);
    const isAllowed =
      (pmp.permissions(address, privilege) & access) === (access as number) &&
      !fastAccess.isWatched(address, 4, access);
    return isAllowed && (access === Attribute.Read || word?.loudBitsAt !== undefined)
      ? word
      : undefined;
  }
}

import type { Machine } from '../board/machine';
import { MSTATUS_MIE } from '../cpu/csr-table';
import { Op } from '../cpu/isa/instructions';
import { RA, SP } from '../cpu/isa/register-names';
import type { TrapRecord } from '../cpu/trap-stack';
import type {
  DebugInfo,
  FrameRegisters,
  FunctionInstance,
  SourcePlace,
  UnwoundFrame,
} from '../firmware/debug-info';
import { once } from '../firmware/remember';
import { frameOf, PRESERVED, type ReadWord, type RegisterHome } from '../firmware/unwind';
import { hex } from '../sim/hex';
import type { CodeReader } from './code-reader';
import { tailCallsBetween } from './tail-calls';
import { unwindByCode } from './unwind-by-code';

export interface CodeFrame extends FrameRegisters {
  readonly kind: 'code';
  /** The pc, less one if that is a return address: a call may end its line or its function. */
  readonly lookupPc: number;
  /** The stack pointer at the call that made this frame. */
  readonly cfa: number | undefined;
  readonly name: string;
  readonly function?: FunctionInstance;
  /** How many inlined calls deep it is: 0 for a function's own frame. */
  readonly inlineDepth: number;
  readonly place?: SourcePlace;
  /** It has jumped to another function, which took over its place on the stack. */
  readonly isTailCall?: boolean;
  /** The frame that called its function, or jumped to it. None across a trap. */
  caller(): CodeFrame | undefined;
}

export interface TrapFrame {
  readonly kind: 'trap';
  readonly trap: TrapRecord;
}

export type Frame = CodeFrame | TrapFrame;

export interface Target {
  readonly machine: Machine;
  readonly info: DebugInfo;
  readonly code: CodeReader;
  /** How many of the innermost inlined calls the hart has yet to be shown entering. */
  readonly hiddenInlineFrames?: number;
  /** For a stack that was copied earlier. Memory as it is now if left out. */
  readonly readWord?: ReadWord;
}

const DEEPEST = 10_000;

const LIVE_HOMES = Array.from({ length: 32 }, (_, register): RegisterHome => ({ register }));

/** A frame as unwinding finds it, before debug information gives it a name. */
type BareFrame = FrameRegisters & Pick<CodeFrame, 'kind' | 'lookupPc' | 'cfa' | 'isTailCall'>;

export function currentRegisters({ hart }: Machine): FrameRegisters {
  const x = LIVE_HOMES.map((_, register) => hart.x[register] >>> 0);
  return { pc: hart.pc, x, homes: LIVE_HOMES, isLive: true };
}

/** The physical stack, with a frame for each inlined call and for each tail call that is certain. */
export function* callStack(
  target: Target,
  innermost = currentRegisters(target.machine),
  traps = target.machine.hart.traps.records,
): Generator<Frame, void> {
  let hidden = target.hiddenInlineFrames ?? 0;
  for (const frame of physicalStack(target, innermost, traps)) {
    if (frame.kind === 'trap') {
      yield frame;
      continue;
    }
    yield* withInlinedCalls(target, frame, hidden);
    hidden = 0;
    for (let outer = frame.caller(); outer?.isTailCall; outer = outer.caller()) {
      yield* withInlinedCalls(target, outer, 0);
    }
  }
}

/**
 * The frames from the innermost outwards. A handler is followed by its trap, and that by the
 * interrupted code, from the registers that the hart recorded on entry.
 */
export function* physicalStack(
  target: Target,
  innermost = currentRegisters(target.machine),
  traps = target.machine.hart.traps.records,
): Generator<Frame, void> {
  const unwinder = unwindAll(target, innermost, traps);
  const frames: (Frame | undefined)[] = [];
  // A variable may need its frame's caller before the consumer has got that far.
  const frameAt = (level: number): Frame | undefined => {
    if (level < frames.length) return frames[level];
    const { value: bare } = unwinder.next();
    const caller = once(() => {
      const outer = frameAt(level + 1);
      return bare?.kind === 'code' && outer?.kind === 'code'
        ? throughTailCalls(target, bare, outer)
        : undefined;
    });
    return (frames[level] = bare?.kind === 'code' ? describe(target, bare, caller) : bare);
  };
  for (let level = 0, frame = frameAt(0); frame; frame = frameAt(++level)) yield frame;
}

function describe({ info }: Target, bare: BareFrame, caller: CodeFrame['caller']): CodeFrame {
  const instance = info.functionsAt(bare.lookupPc).at(-1);
  const symbol = instance ? undefined : info.symbolAt(bare.lookupPc);
  const name = instance?.name ?? (symbol ? info.displayName(symbol.name) : hex(bare.pc));
  return {
    ...bare,
    name,
    function: instance,
    inlineDepth: 0,
    place: info.lineAt(bare.lookupPc),
    caller,
  };
}

function withInlinedCalls({ info }: Target, frame: CodeFrame, hidden: number): CodeFrame[] {
  const functions = info.functionsAt(frame.lookupPc);
  if (functions.length < 2) return [frame];
  return functions
    .map((instance, index) => ({
      ...frame,
      name: instance.name,
      function: instance,
      inlineDepth: functions.length - 1 - index,
      place: index === 0 ? frame.place : functions[index - 1].callSite,
    }))
    .slice(Math.min(hidden, functions.length - 1));
}

/** The innermost of the frames that tail calls took off the stack between these two, else `outer`. */
function throughTailCalls(target: Target, inner: BareFrame, outer: CodeFrame): CodeFrame {
  const callee = target.info.functionsAt(inner.lookupPc).at(-1);
  const sites = callee ? tailCallsBetween(target.info, outer.pc, callee) : [];
  return sites.reduce((caller, { returnPc: pc }) => {
    // Its own part of the stack is gone, so it has no CFA.
    const bare: BareFrame = {
      kind: 'code',
      pc,
      x: outer.x,
      lookupPc: pc - 1,
      cfa: undefined,
      isTailCall: true,
    };
    return describe(target, bare, () => caller);
  }, outer);
}

function* unwindAll(
  target: Target,
  innermost: FrameRegisters,
  traps: TrapRecord[],
): Generator<BareFrame | TrapFrame, undefined> {
  const remaining = [...traps];
  let registers: FrameRegisters | undefined = innermost;
  let isAfterCall = false;
  let isHandler: ((frame: BareFrame) => boolean) | undefined;
  for (let depth = 0; registers && depth < DEEPEST; depth++) {
    const lookupPc: number = isAfterCall ? registers.pc - 1 : registers.pc;
    const unwound = unwindFrame(target, registers, lookupPc, isAfterCall);
    const frame: BareFrame = { ...registers, kind: 'code', lookupPc, cfa: unwound?.cfa };
    yield frame;
    isHandler ??= handlerTest(target, remaining.at(0));
    isAfterCall = !isHandler(frame);
    const trap = isAfterCall ? undefined : remaining.shift();
    if (trap) {
      yield { kind: 'trap', trap };
      registers = interruptedRegisters(target, frame, trap);
      isHandler = undefined;
    } else {
      registers = plausibleCaller(target, frame, unwound);
    }
  }
}

export function wordReader({ machine, readWord }: Target): ReadWord {
  return readWord ?? ((address) => machine.chip.bus.peekWord(address));
}

/** The trap's record, except where the handler will restore a register from, so that edits last. */
function interruptedRegisters(
  target: Target,
  handler: BareFrame,
  trap: TrapRecord,
): FrameRegisters {
  const unwound = unwindByCode(handler, target.code, wordReader(target), 'trap-return');
  const restored = unwound?.cfa === trap.x[SP] ? unwound.caller : undefined;
  const registers = trap.x.map((value, register) => {
    const home = restored?.homes?.[register];
    const isKept =
      home && ('address' in home || PRESERVED.has(register) || restored.x[register] === value);
    return isKept ? { value: restored.x[register], home } : { value };
  });
  return frameOf(trap.pc, registers);
}

function unwindFrame(
  target: Target,
  registers: FrameRegisters,
  lookupPc: number,
  isAfterCall: boolean,
): UnwoundFrame | undefined {
  const { info, code } = target;
  const readWord = wordReader(target);
  const described =
    unwindSharedPrologue(target, registers) ?? info.callerOf(registers, lookupPc, readWord);
  if (!described) {
    if (isAfterCall) return unwindByCode(registers, code, readWord);
    if (holdsNoCode(target, registers.pc)) return unwindFreshCall(registers);
    const symbol = info.symbolAt(registers.pc);
    const isAtEntry = symbol?.kind === 'function' && symbol.address === registers.pc;
    return (
      unwindByCode(registers, code, readWord) ??
      (isAtEntry ? unwindFreshCall(registers) : undefined)
    );
  }
  // Some compilers' call frame information does not follow the epilogue.
  const inEpilogue = isAfterCall ? undefined : unwindByCode(registers, code, readWord, 'epilogue');
  return inEpilogue && inEpilogue.cfa !== described.cfa ? inEpilogue : described;
}

/** In one of the routines that -msave-restore calls to make a function's frame. */
export function isInSharedPrologue({ info }: Target, pc: number): boolean {
  return info.symbolAt(pc)?.name.startsWith('__riscv_save_') ?? false;
}

/**
 * Gives the caller as it was at its entry. The routine's own call frame information drops ra, and
 * is wrong once it has trimmed the frame.
 */
function unwindSharedPrologue(target: Target, frame: FrameRegisters): UnwoundFrame | undefined {
  if (!isInSharedPrologue(target, frame.pc)) return undefined;
  const readWord = wordReader(target);
  const returned = unwindByCode(frame, target.code, readWord)?.caller;
  const cfa = returned && target.info.callerOf(returned, returned.pc, readWord)?.cfa;
  if (!returned || cfa === undefined) return undefined;
  const kept = frame.x.map((value, n) =>
    n === SP ? { value: cfa } : { value, home: frame.homes?.[n] },
  );
  return { cfa, caller: frameOf(returned.pc, kept) };
}

function holdsNoCode({ info, code }: Target, address: number): boolean {
  return (
    !info.lineAt(address) &&
    [0, 4].every((offset) => code.at(address + offset).spec.op === Op.Illegal)
  );
}

/** At a function's entry, or after a call through a wild pointer, nothing has changed a register. */
function unwindFreshCall({ x, homes }: FrameRegisters): UnwoundFrame | undefined {
  const [pc, cfa] = [x[RA], x[SP]];
  if (pc === undefined || cfa === undefined) return undefined;
  const kept = x.map((value, n) =>
    n === SP || PRESERVED.has(n) ? { value, home: homes?.[n] } : {},
  );
  return { cfa, caller: frameOf(pc, kept) };
}

function plausibleCaller(
  { code }: Target,
  frame: BareFrame,
  unwound?: UnwoundFrame,
): FrameRegisters | undefined {
  const caller = unwound?.caller;
  if (!caller || (caller.pc === frame.pc && caller.x[SP] === frame.x[SP])) return undefined;
  // An RTOS starts each task with a return address that no call left.
  return code.followsCall(caller.pc) ? caller : undefined;
}

/** Tells the frame that a trap entered. It must say no for a record that the firmware has left stale. */
function handlerTest(
  { machine, info, code }: Target,
  trap?: TrapRecord,
): (frame: BareFrame) => boolean {
  if (!trap) return () => false;
  const { inside } = code.regionFrom(trap.handler);
  const functions = new Set([...inside].map((address) => info.symbolAt(address)));
  const mayJumpAnywhere = [...inside].some((address) => {
    const { spec, rd } = code.at(address);
    return spec.kind === 'jalr' && rd === 0;
  });
  const interruptsAreOff = (machine.hart.csrs.mstatus.value & MSTATUS_MIE) === 0;
  return ({ pc, lookupPc, cfa }) => {
    const symbol = info.symbolAt(lookupPc);
    if (inside.has(pc) || (symbol?.kind === 'function' && functions.has(symbol))) return true;
    return cfa === undefined ? interruptsAreOff : mayJumpAnywhere && cfa === trap.x[SP];
  };
}

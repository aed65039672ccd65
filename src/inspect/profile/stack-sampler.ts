import { FP, RA, SP } from '../../cpu/isa/register-names';
import { callStack, type CodeFrame, type Target } from '../../debugger/call-stack';
import type { SourcePlace } from '../../firmware/debug-info';
import { remember } from '../../firmware/remember';

/** One function on the stack. It may be inlined, or have left by a tail call. */
export interface Call {
  readonly name: string;
  readonly declaredAt: SourcePlace | undefined;
  /** Where it is now. */
  readonly place: SourcePlace | undefined;
}

export interface StackSample {
  /** The innermost first. */
  readonly calls: readonly Call[];
  /** What lies beyond the last call. */
  readonly end: 'root' | 'trap' | 'deeper';
}

/** What the unwinder found at one address. Slots are offsets from the CFA; undefined is a register. */
interface Layout {
  readonly size: number;
  readonly returnSlot: number | undefined;
  readonly framePointerSlot: number | undefined;
  /** Such a frame may have another size next time, as with `alloca`. */
  readonly usesFramePointer: boolean;
  /** The calls that the frame stands for, by its return address. */
  readonly callsByReturn: Map<number, Call[]>;
}

interface Lessons {
  /** By `lookupPc`. */
  readonly layouts: Map<number, Layout>;
  /** The outermost frames, by `lookupPc` and stack pointer. */
  readonly ends: Map<string, StackSample>;
}

const DEEPEST = 128;
/** How far below the CFA a prologue saves registers. */
const SAVED_BYTES = 128;
const MOST_ENDS = 1 << 16;

/**
 * Reads the call stack up to the innermost trap. The debugger's unwinder takes far too long for each
 * sample, so this remembers the frames that it has found, and asks it only about new ones.
 */
export class StackSampler {
  /** By the handler that is running, which decides where a stack ends. */
  private readonly lessons = new Map<number | undefined, Lessons>();

  constructor(private readonly target: Target) {}

  sample(): StackSample {
    const trap = this.target.machine.hart.traps.records.at(0);
    const lessons = remember(this.lessons, trap?.handler, () => ({
      layouts: new Map(),
      ends: new Map(),
    }));
    const recall = (): StackSample | undefined => this.recall(lessons, trap?.x[SP]);
    return recall() ?? this.unwind(lessons, recall);
  }

  private recall({ layouts, ends }: Lessons, trapSp: number | undefined): StackSample | undefined {
    const { hart, chip } = this.target.machine;
    const calls: Call[] = [];
    let [lookupPc, sp] = [hart.pc, hart.x[SP] >>> 0];
    let link: number | undefined = hart.x[RA] >>> 0;
    let framePointer: number | undefined = hart.x[FP] >>> 0;
    while (calls.length < DEEPEST) {
      const layout = layouts.get(lookupPc);
      const cfa = sp + (layout?.size ?? 0);
      if (layout?.returnSlot !== undefined) link = chip.bus.peekWord(cfa + layout.returnSlot);
      const own = layout?.callsByReturn.get(link ?? NaN);
      const fits = !layout?.usesFramePointer || framePointer === cfa;
      // A frame that starts where the trap found the stack may be the handler's own.
      if (!own || !fits || link === undefined || cfa === trapSp) {
        const rest = ends.get(`${lookupPc} ${sp}`);
        if (rest) return limited([...calls, ...rest.calls], rest.end);
        if (!own || !fits || link === undefined) return undefined;
      }
      if (layout?.framePointerSlot !== undefined)
        framePointer = chip.bus.peekWord(cfa + layout.framePointerSlot);
      calls.push(...own);
      [lookupPc, sp, link] = [link - 1, cfa, undefined];
    }
    return limited(calls, 'deeper');
  }

  /** Goes only as far as it must for `recall` to know the rest. */
  private unwind({ layouts, ends }: Lessons, recall: () => StackSample | undefined): StackSample {
    const calls: Call[] = [];
    let end: StackSample['end'] = 'root';
    let open: { frame: CodeFrame; first: number } | undefined;
    let isInlined = false;
    for (const frame of callStack(this.target)) {
      if (frame.kind === 'trap') {
        end = 'trap';
        break;
      }
      if (!isInlined && !frame.isTailCall) {
        if (open) learn(this.target, layouts, open.frame, frame, calls.slice(open.first));
        const known = calls.length >= DEEPEST ? limited(calls, 'deeper') : open && recall();
        if (known) return known;
        open = { frame, first: calls.length };
      }
      isInlined = frame.inlineDepth > 0;
      const { name, place } = frame;
      calls.push({ name, place, declaredAt: frame.function?.declaredAt ?? place });
    }
    if (ends.size === MOST_ENDS) ends.clear();
    if (open) {
      const { lookupPc, x } = open.frame;
      ends.set(`${lookupPc} ${x[SP]}`, { calls: calls.slice(open.first), end });
    }
    return limited(calls, end);
  }
}

function limited(calls: Call[], end: StackSample['end']): StackSample {
  return calls.length >= DEEPEST
    ? { calls: calls.slice(0, DEEPEST), end: 'deeper' }
    : { calls, end };
}

function learn(
  target: Target,
  layouts: Lessons['layouts'],
  frame: CodeFrame,
  caller: CodeFrame,
  calls: Call[],
): void {
  const { cfa, x, lookupPc } = frame;
  const sp = x[SP];
  if (cfa === undefined || sp === undefined || caller.x[SP] !== cfa) return;
  // A home that lies outside this frame was handed on from an inner one.
  const slotOf = (register: number): number | undefined => {
    const home = caller.homes?.[register];
    return home && 'address' in home && home.address >= sp ? home.address - cfa : undefined;
  };
  const layout = {
    size: cfa - sp,
    returnSlot: slotOf(RA) ?? findReturnSlot(target, sp, cfa, frame, caller.pc),
    framePointerSlot: slotOf(FP),
    usesFramePointer: x[FP] === cfa,
    callsByReturn: layouts.get(lookupPc)?.callsByReturn ?? new Map<number, Call[]>(),
  };
  layout.callsByReturn.set(caller.pc, calls);
  layouts.set(lookupPc, layout);
}

/** Unwinding by code does not say where it found the return address. */
function findReturnSlot(
  { machine }: Target,
  sp: number,
  cfa: number,
  frame: CodeFrame,
  pc: number,
): number | undefined {
  if (frame.x[RA] === pc) return undefined;
  for (let address = cfa - 4; address >= Math.max(sp, cfa - SAVED_BYTES); address -= 4)
    if (machine.chip.bus.peekWord(address) === pc) return address - cfa;
  return undefined;
}

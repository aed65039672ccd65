import type { Instruction } from '../isa/decoder';
import { isCall, isReturn } from '../isa/flow';
import { Op } from '../isa/instructions';
import { ZERO } from '../isa/register-names';
import { MOST_TARGETS, type Profile } from './profile';

/** One instruction of a region. An inlined function has its own for each call. */
export interface Step {
  readonly pc: number;
  readonly instruction: Instruction;
  /** A branch has the taken way first. An indirect jump has one for each expected target, or none. */
  edges: Edge[];
  /** For a call that is not inlined, whose one edge is to where it returns: its target, if fixed. */
  call: { readonly target: number | undefined } | undefined;
  predecessors: number;
}

export interface Edge {
  readonly pc: number;
  /** Undefined if the flow leaves the region. */
  to: Step | undefined;
  /** The flow has never gone this way, so the code need only notice if it does. */
  readonly isCold: boolean;
}

/** What a region is made from. */
export interface Source {
  /** An instruction that has run, and that may be translated. */
  decoded(pc: number): Instruction | undefined;
  /** Whether a gap in `decoded` is there to stay, as at a breakpoint. */
  isBarrier(pc: number): boolean;
  /** Whether another region can be entered here, and whether an older one runs through here. */
  isEntry(pc: number): boolean;
  isCovered(pc: number): boolean;
  readonly profile: Profile;
}

/** One call that has been inlined, or the region's own level. */
interface Frame {
  readonly steps: Map<number, Step>;
  readonly caller?: { readonly frame: Frame; readonly returnTo: number };
}

const MOST_STEPS = 3000;
/** How much of other regions' code a region may repeat. */
const MOST_REPEATED = 320;
const LARGEST_INLINED = 40;
const WIDEST_JUMP_TABLE = 0x2000;

/** Instructions that may go anywhere or stop the hart end a region, and run on the slow path. */
export function endsRegion({ spec }: Instruction): boolean {
  return (spec.kind === 'system' && spec.op !== Op.Fence) || spec.op === Op.Lr || spec.op === Op.Sc;
}

/**
 * The instructions that have run and can be reached from an entry, through small functions too.
 * A region that `speculates` counts on the flow keeping to where it has been.
 */
export class FlowGraph {
  readonly steps: Step[] = [];
  /** The steps that are not inlined. */
  readonly own = new Map<number, Step>();
  /** Where the flow is known to go on outside the region, by a call or for lack of room. */
  readonly handOvers: number[] = [];
  private readonly waiting: [Step, Frame][] = [];
  private repeated = 0;
  private readonly mostRepeated: number;
  private readonly calleeSizes = new Map<number, number>();

  constructor(
    entry: number,
    private readonly source: Source,
    private readonly speculates: boolean,
  ) {
    const { waiting } = this;
    this.mostRepeated = source.isCovered(entry) ? MOST_REPEATED / 8 : MOST_REPEATED;
    this.edgeTo(entry, { steps: this.own }, false);
    for (let next = 0; next < waiting.length; next++) {
      const [step, frame] = waiting[next];
      step.edges = this.edgesOf(step, frame);
    }
  }

  private edgesOf(step: Step, frame: Frame): Edge[] {
    const { pc, instruction } = step;
    const { spec, rd, length } = instruction;
    const next = pc + length;
    if (endsRegion(instruction)) return [];
    if (spec.kind !== 'jal' && spec.kind !== 'jalr') {
      const mayEnd = spec.kind === 'branch' || this.steps.length > 2 * MOST_STEPS;
      return this.targetsOf(pc, instruction).map((target) =>
        this.edgeTo(target, frame, mayEnd || this.source.isEntry(target)),
      );
    }
    if (isReturn(instruction) && frame.caller)
      return [this.edgeTo(frame.caller.returnTo, frame.caller.frame, false)];
    const targets = this.targetsOf(pc, instruction);
    if (rd === ZERO) return targets.map((target) => this.edgeTo(target, frame, true));
    const size = targets.length === 1 ? this.sizeOfCallee(targets[0]) : Infinity;
    if (this.steps.length + size <= MOST_STEPS && this.repeated < this.mostRepeated) {
      return [
        this.edgeTo(targets[0], { steps: new Map(), caller: { frame, returnTo: next } }, false),
      ];
    }
    step.call = { target: spec.kind === 'jal' ? targets[0] : undefined };
    this.handOvers.push(...targets);
    return [this.edgeTo(next, frame, true)];
  }

  /** Empty for a return, and for any other jump that cannot be foreseen. */
  private targetsOf(pc: number, instruction: Instruction): number[] {
    const { spec, imm, length } = instruction;
    const [next, target] = [pc + length, (pc + imm) >>> 0];
    if (spec.kind === 'branch') return [target, next];
    if (spec.kind !== 'jalr') return [spec.kind === 'jal' ? target : next];
    const seen = (!isReturn(instruction) && this.source.profile.at(pc)?.targets) || [];
    const fitsTable =
      seen.length < MOST_TARGETS && Math.max(...seen) - Math.min(...seen) <= WIDEST_JUMP_TABLE;
    return fitsTable ? seen : [];
  }

  private edgeTo(pc: number, frame: Frame, mayEnd: boolean): Edge {
    const { steps, source } = this;
    let to = frame.steps.get(pc);
    const instruction = to ? undefined : source.decoded(pc);
    if (instruction && (frame.caller || !mayEnd || this.hasRoomFor(pc))) {
      if (!frame.caller && source.isCovered(pc)) this.repeated++;
      to = { pc, instruction, edges: [], call: undefined, predecessors: 0 };
      frame.steps.set(pc, to);
      steps.push(to);
      this.waiting.push([to, frame]);
    }
    if (to) to.predecessors++;
    else if (instruction) this.handOvers.push(pc);
    return { pc, to, isCold: this.speculates && !to && !instruction && !source.isBarrier(pc) };
  }

  private hasRoomFor(pc: number): boolean {
    const { steps, source } = this;
    return (
      steps.length < MOST_STEPS && (this.repeated < this.mostRepeated || !source.isCovered(pc))
    );
  }

  /** Infinity unless all of the function that has run, with what it calls, is small. */
  private sizeOfCallee(entry: number): number {
    const known = this.calleeSizes.get(entry);
    if (known !== undefined) return known;
    // A function that is met again while it is being measured is recursive.
    this.calleeSizes.set(entry, Infinity);
    let size = this.source.decoded(entry) ? 0 : Infinity;
    const reached = new Set([entry]);
    for (const pc of reached) {
      const instruction = this.source.decoded(pc);
      if (!instruction) continue;
      if (++size > LARGEST_INLINED) return Infinity;
      if (isReturn(instruction)) continue;
      const targets = endsRegion(instruction) ? [] : this.targetsOf(pc, instruction);
      const calls = isCall(instruction);
      if (targets.length === 0 || (calls && targets.length > 1)) return Infinity;
      if (calls) size += this.sizeOfCallee(targets[0]);
      for (const target of calls ? [pc + instruction.length] : targets) reached.add(target);
    }
    if (size <= LARGEST_INLINED) this.calleeSizes.set(entry, size);
    return this.sizeOfCallee(entry);
  }
}

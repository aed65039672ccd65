import { type AddressSpace, peekCode } from '../cpu/address-space';
import { decode, type Instruction } from '../cpu/isa/decoder';
import { isCall, successorsOf } from '../cpu/isa/flow';
import { Op } from '../cpu/isa/instructions';

export interface PlacedInstruction {
  readonly pc: number;
  readonly instruction: Instruction;
}

export interface WalkRules {
  /** Whether the walk goes on in the callee, after the call, or both. After it if left out. */
  readonly calls?: 'into' | 'over' | 'both';
  /** Whether it follows an `auipc` and `jalr`. Other indirect jumps always end a path. */
  readonly takesFarJumps?: boolean;
  /** An instruction that this refuses is reached, and ends its path. */
  readonly passes?: (pc: number, instruction: Instruction) => boolean;
}

const LARGEST_REGION = 4096;

/** Reads instructions from memory as it is now. */
export class CodeReader {
  constructor(private readonly space: AddressSpace) {}

  /** Where there is no code, an illegal instruction. */
  at(address: number): Instruction {
    return decode(peekCode(this.space, address));
  }

  /** The call that leaves this as its return address: in `link`, or else in any register. */
  callBefore(returnAddress: number, link?: number): PlacedInstruction | undefined {
    if (returnAddress % 2 !== 0) return undefined;
    for (const length of [4, 2]) {
      const pc = (returnAddress - length) >>> 0;
      const instruction = this.at(pc);
      const { rd } = instruction;
      if (instruction.length === length && isCall(instruction) && rd === (link ?? rd))
        return { pc, instruction };
    }
    return undefined;
  }

  followsCall(address: number): boolean {
    return this.callBefore(address) !== undefined;
  }

  /** Each instruction that can follow the starts, nearest first, and how many are `found` so far. */
  *walk(
    starts: readonly number[],
    { calls = 'over', takesFarJumps = false, passes }: WalkRules = {},
  ): Generator<PlacedInstruction & { readonly found: number }> {
    const reached = new Set(starts);
    for (const pc of reached) {
      const instruction = this.at(pc);
      yield { pc, instruction, found: reached.size };
      if (passes?.(pc, instruction) === false) continue;
      const isOverCall = isCall(instruction) && calls === 'over';
      const target = isOverCall ? undefined : this.targetOf(pc, instruction, takesFarJumps);
      if (target !== undefined) reached.add(target);
      if (isCall(instruction) && calls === 'into') continue;
      for (const next of successorsOf(instruction, pc)) reached.add(next);
    }
  }

  /** The code of one function that the flow reaches from `start` while `enters` accepts it. */
  regionFrom(
    start: number,
    enters: (pc: number, instruction: Instruction) => boolean = () => true,
  ): { inside: Set<number>; exits: Set<number> } {
    const [inside, exits] = [new Set<number>(), new Set<number>()];
    for (const { pc, instruction } of this.walk([start], { passes: (pc) => inside.has(pc) }))
      (inside.size < LARGEST_REGION && enters(pc, instruction) ? inside : exits).add(pc);
    return { inside, exits };
  }

  /** Where a branch or a jump goes, if the code alone tells. */
  private targetOf(
    pc: number,
    { spec, rs1, imm }: Instruction,
    mayBeFar: boolean,
  ): number | undefined {
    if (spec.kind === 'branch' || spec.kind === 'jal') return (pc + imm) >>> 0;
    if (spec.kind !== 'jalr' || !mayBeFar) return undefined;
    const upper = this.at(pc - 4);
    const isFar = upper.spec.op === Op.Auipc && upper.rd === rs1;
    return isFar ? (pc - 4 + upper.imm + imm) >>> 0 : undefined;
  }
}

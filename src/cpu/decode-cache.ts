import { type CoreMemory, DTIM_BASE, Guard, Word } from './core-memory';
import { type Instruction, movesStack } from './isa/decoder';
import { Op } from './isa/instructions';

/** The four words of a slot. */
export const enum Slot {
  /** The pc, with bit 0 set in user mode, since PMP may allow a fetch in only one mode. */
  Tag,
  /** The op in the low byte, then each `Field`. An empty slot has Op.Illegal. */
  Fields,
  /** Relative immediates have the pc added already. */
  Immediate,
  /** What it takes from the fuel. */
  Cost,
}

/** Where each starts in Slot.Fields. */
export const enum Field {
  Rd = 8,
  Rs1 = 16,
  /** Set once a load has read flash. */
  ReadsFlash = 21,
  Rs2 = 24,
  Length = 29,
}

/** The interpreter keeps one number: the cycles left, above a count of the instructions retired. */
export const enum Fuel {
  CountBits = 15,
}

// An enum, because its members are compiled to literals.
const enum Cache {
  Slots = 1 << 17,
  Mask = (Slots - 1) << 1,
  MixShift = 14,
}

export const [SLOT_COUNT, SLOT_MASK, SLOT_MIX_SHIFT]: number[] = [
  Cache.Slots,
  Cache.Mask,
  Cache.MixShift,
];

/** The high bits keep the first bytes of flash, DTIM and ITIM out of each other's slots. */
export function slotOf(pc: number): number {
  return ((pc + (pc >>> Cache.MixShift)) & Cache.Mask) << 1;
}

/** Decoded instructions by address. It never changes what runs, only how soon. */
export class DecodeCache {
  readonly slots = new Int32Array(4 * Cache.Slots);
  private readonly instructions = new Array<Instruction | undefined>(Cache.Slots).fill(undefined);
  private filledSlots: number[] = [];

  constructor(private readonly memory: CoreMemory) {}

  lookUp(pc: number): Instruction | undefined {
    const slot = slotOf(pc);
    return this.slots[slot] === this.tagOf(pc) ? this.instructions[slot >>> 2] : undefined;
  }

  hasReadFlash(pc: number): boolean {
    return (this.slots[slotOf(pc) + Slot.Fields] & (1 << Field.ReadsFlash)) !== 0;
  }

  add(pc: number, instruction: Instruction): void {
    if (this.filledSlots.length === SLOT_COUNT) this.clear();
    const slot = this.fill(pc, instruction);
    if (!this.instructions[slot >>> 2]) this.filledSlots.push(slot);
    this.instructions[slot >>> 2] = instruction;
    this.guardCode(pc, instruction.length);
  }

  /** Makes stores to these bytes take the slow path, which calls `forget`. */
  private guardCode(address: number, length: number): void {
    const { guards } = this.memory;
    const offset = address - DTIM_BASE;
    if (offset < 0 || offset + length > 4 * guards.length) return;
    this.memory.guardsInUse |= Guard.HoldsCode;
    guards[offset >>> 2] |= Guard.HoldsCode;
    guards[(offset + length - 1) >>> 2] |= Guard.HoldsCode;
  }

  /** Lends a slot to an instruction that must not stay in the cache, for one run of the loop. */
  runOnce(
    pc: number,
    instruction: Instruction,
    loop: (budget: number, toJump: boolean) => number,
  ): void {
    const slot = this.fill(pc, instruction);
    loop(1, false);
    this.empty(slot);
  }

  /** Drops every instruction that overlaps these words. */
  forget(address: number, length: number): void {
    const { guards } = this.memory;
    const first = (address - DTIM_BASE) / 4;
    if (first >= 0) {
      const end = Math.min(first + length / 4, guards.length);
      for (let word = first; word < end; word++) guards[word] &= ~Guard.HoldsCode;
    }
    if (length > 2 * this.filledSlots.length + 8) return this.clear();
    for (let pc = (address & ~1) - 2; pc < (address | 0) + length; pc += 2) {
      const slot = slotOf(pc);
      if ((this.slots[slot] & ~1) === (pc | 0)) this.empty(slot);
    }
  }

  clear(): void {
    for (const slot of this.filledSlots) this.empty(slot);
    this.filledSlots = [];
  }

  private empty(slot: number): void {
    this.slots[slot + Slot.Fields] = Op.Illegal;
    this.instructions[slot >>> 2] = undefined;
  }

  private fill(pc: number, instruction: Instruction): number {
    const { spec, rd, rs1, rs2, imm, length, cycles } = instruction;
    const op = movesStack(instruction) ? Op.MoveStack : spec.op;
    const { slots } = this;
    const slot = slotOf(pc);
    const isRelative = spec.op === Op.Auipc || spec.kind === 'jal' || spec.kind === 'branch';
    slots[slot + Slot.Tag] = this.tagOf(pc);
    slots[slot + Slot.Fields] =
      op |
      ((rd || Word.Discard) << Field.Rd) |
      (rs1 << Field.Rs1) |
      (rs2 << Field.Rs2) |
      (length << Field.Length);
    slots[slot + Slot.Immediate] = isRelative ? pc + imm : imm;
    slots[slot + Slot.Cost] = (cycles << Fuel.CountBits) - 1;
    return slot;
  }

  private tagOf(pc: number): number {
    return pc | this.memory.words[Word.UserMode];
  }
}

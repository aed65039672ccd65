import { type CoreMemory, DTIM_BASE, FLASH_BASE, Layout, Word } from './core-memory';
import { CostFlag, type DecodeCache, Slot, slotOf } from './decode-cache';
import { Op } from './isa/instructions';

/** What the last run of the loop did. */
export interface Progress {
  retired: number;
  /** The pc of the jump that ended it, or 1. */
  jumpedFrom: number;
}

/**
 * Runs the common instructions while fewer than `budget` cycles have been spent, and returns the
 * cycles spent. It stops before any instruction that needs the careful path, and with `toJump`
 * after any that does not go on to the next.
 */
export type InterpreterLoop = (budget: number, toJump: boolean) => number;

/** Rounding puts right the low bits that a double loses from the product. */
function highWord(a: number, b: number): number {
  return Math.round((a * b - (Math.imul(a, b) >>> 0)) / 2 ** 32);
}

/**
 * V8 compiles what a closure captures into its code, if it is the only closure of its kind. That
 * removes most checks on the arrays, and doubles the speed of a class with the same loop.
 */
export function createLoop(
  memory: CoreMemory,
  { slots }: DecodeCache,
  progress: Progress,
): InterpreterLoop {
  const { words: x, halfwords, bytes, guards } = memory;
  const outsideDtim = -memory.dtim.length;
  const [dtimBase, flashBase] = [DTIM_BASE | 0, FLASH_BASE];
  const findSlot = slotOf;
  return run;

  // One long function without calls, so that its variables stay in registers.
  function run(budget: number, toJump: boolean): number {
    const userMode = x[Word.UserMode];
    const loadGuard = x[Word.LoadGuard];
    const storeGuard = x[Word.StoreGuard];
    const flashStart = x[Word.FlashStart];
    const flashLength = x[Word.FlashLength];
    let pc = x[Word.Pc];
    let left = budget | 0;
    let retired = 0;
    progress.jumpedFrom = 1;

    instructions: while (left > 0) {
      const slot = findSlot(pc);
      if (slots[slot + Slot.Tag] !== (pc | userMode)) break;
      const fields = slots[slot + Slot.Fields];
      const imm = slots[slot + Slot.Immediate];
      const cost = slots[slot + Slot.Cost];
      const op: Op = fields & 0xff;
      const rd = (fields >>> 8) & 0xff;
      const a = x[(fields >>> 16) & 0xff];
      const b = x[fields >>> 24];
      const following = (pc + (cost & 7)) | 0;
      let next = following;

      // prettier-ignore
      switch (op) {
        case Op.Lui: case Op.Auipc: x[rd] = imm; break;
        case Op.Jal: x[rd] = next; next = imm; break;
        case Op.Jalr: x[rd] = next; next = (a + imm) & ~1; break;
        case Op.Beq: if (a === b) next = imm; break;
        case Op.Bne: if (a !== b) next = imm; break;
        case Op.Blt: if (a < b) next = imm; break;
        case Op.Bge: if (a >= b) next = imm; break;
        case Op.Bltu: if (a >>> 0 < b >>> 0) next = imm; break;
        case Op.Bgeu: if (a >>> 0 >= b >>> 0) next = imm; break;
        case Op.Lw: {
          const at = (a + imm) ^ dtimBase;
          const inFlash = (a + imm) ^ flashBase;
          if (!(at & (outsideDtim | 3)) && !(guards[at >> 2] & loadGuard)) {
            x[rd] = x[(Layout.Dtim + at) >> 2];
          } else if ((inFlash - flashStart) >>> 0 < flashLength && !(inFlash & 3)) {
            x[rd] = x[(Layout.Flash + inFlash) >> 2];
            slots[slot + Slot.Cost] = cost | CostFlag.ReadsFlash;
          } else break instructions;
          break;
        }
        case Op.Lh: case Op.Lhu: {
          const at = (a + imm) ^ dtimBase;
          const inFlash = (a + imm) ^ flashBase;
          let value;
          if (!(at & (outsideDtim | 1)) && !(guards[at >> 2] & loadGuard)) {
            value = halfwords[(Layout.Dtim + at) >> 1];
          } else if ((inFlash - flashStart) >>> 0 < flashLength && !(inFlash & 1)) {
            value = halfwords[(Layout.Flash + inFlash) >> 1];
            slots[slot + Slot.Cost] = cost | CostFlag.ReadsFlash;
          } else break instructions;
          x[rd] = op === Op.Lh ? (value << 16) >> 16 : value;
          break;
        }
        case Op.Lb: case Op.Lbu: {
          const at = (a + imm) ^ dtimBase;
          const inFlash = (a + imm) ^ flashBase;
          let value;
          if (!(at & outsideDtim) && !(guards[at >> 2] & loadGuard)) {
            value = bytes[Layout.Dtim + at];
          } else if ((inFlash - flashStart) >>> 0 < flashLength) {
            value = bytes[Layout.Flash + inFlash];
            slots[slot + Slot.Cost] = cost | CostFlag.ReadsFlash;
          } else break instructions;
          x[rd] = op === Op.Lb ? (value << 24) >> 24 : value;
          break;
        }
        case Op.Sw: {
          const at = (a + imm) ^ dtimBase;
          if (at & (outsideDtim | 3) || guards[at >> 2] & storeGuard) break instructions;
          x[(Layout.Dtim + at) >> 2] = b;
          break;
        }
        case Op.Sh: {
          const at = (a + imm) ^ dtimBase;
          if (at & (outsideDtim | 1) || guards[at >> 2] & storeGuard) break instructions;
          halfwords[(Layout.Dtim + at) >> 1] = b;
          break;
        }
        case Op.Sb: {
          const at = (a + imm) ^ dtimBase;
          if (at & outsideDtim || guards[at >> 2] & storeGuard) break instructions;
          bytes[Layout.Dtim + at] = b;
          break;
        }
        case Op.Addi: x[rd] = (a + imm) | 0; break;
        case Op.Slti: x[rd] = a < imm ? 1 : 0; break;
        case Op.Sltiu: x[rd] = a >>> 0 < imm >>> 0 ? 1 : 0; break;
        case Op.Xori: x[rd] = a ^ imm; break;
        case Op.Ori: x[rd] = a | imm; break;
        case Op.Andi: x[rd] = a & imm; break;
        case Op.Slli: x[rd] = a << imm; break;
        case Op.Srli: x[rd] = (a >>> imm) | 0; break;
        case Op.Srai: x[rd] = a >> imm; break;
        case Op.Add: x[rd] = (a + b) | 0; break;
        case Op.Sub: x[rd] = (a - b) | 0; break;
        case Op.Sll: x[rd] = a << b; break;
        case Op.Slt: x[rd] = a < b ? 1 : 0; break;
        case Op.Sltu: x[rd] = a >>> 0 < b >>> 0 ? 1 : 0; break;
        case Op.Xor: x[rd] = a ^ b; break;
        case Op.Srl: x[rd] = (a >>> b) | 0; break;
        case Op.Sra: x[rd] = a >> b; break;
        case Op.Or: x[rd] = a | b; break;
        case Op.And: x[rd] = a & b; break;
        case Op.Mul: x[rd] = Math.imul(a, b); break;
        case Op.Mulh: x[rd] = highWord(a, b); break;
        case Op.Mulhsu: x[rd] = highWord(a, b >>> 0); break;
        case Op.Mulhu: x[rd] = highWord(a >>> 0, b >>> 0); break;
        case Op.Div: x[rd] = b === 0 ? -1 : (a / b) | 0; break;
        case Op.Divu: x[rd] = b === 0 ? -1 : ((a >>> 0) / (b >>> 0)) | 0; break;
        case Op.Rem: x[rd] = b === 0 ? a : a % b | 0; break;
        case Op.Remu: x[rd] = b === 0 ? a : (a >>> 0) % (b >>> 0) | 0; break;
        case Op.MoveStack:
          // Only an addi has an immediate. The others are rare, and are left to the careful path.
          if (imm === 0 || (a - x[Word.StackLimit]) >>> 0 < -imm) break instructions;
          x[rd] = (a + imm) | 0;
          break;
        case Op.Fence: break;
        default: break instructions;
      }
      left = (left - (cost >>> 8)) | 0;
      retired = (retired + 1) | 0;
      if (toJump === true && next !== following) {
        progress.jumpedFrom = pc;
        pc = next;
        break;
      }
      pc = next;
    }
    x[Word.Pc] = pc;
    progress.retired = retired;
    return budget - left;
  }
}

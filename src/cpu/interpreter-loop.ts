import { type CoreMemory, DTIM_BASE, FLASH_BASE, Layout, Word } from './core-memory';
import { type DecodeCache, Field, Fuel, Slot, slotOf } from './decode-cache';
import { Op } from './isa/instructions';

/** What the last run of the loop did. */
export interface Progress {
  retired: number;
  /** The pc of the jump that ended it, or 1. */
  jumpedFrom: number;
}

/**
 * Runs the common instructions while fewer than `budget` cycles have been spent, and returns the
 * cycles spent. It stops before any instruction that needs the slow path, and with `toJump`
 * after any that does not go on to the next. The budget must fit the count in the fuel.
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
  const lastWord = slots.length - 1;
  return run;

  // One long function without calls, so that its variables stay in registers.
  function run(budget: number, toJump: boolean): number {
    const userMode = x[Word.UserMode];
    const loadGuard = x[Word.LoadGuard];
    const storeGuard = x[Word.StoreGuard];
    const flashStart = x[Word.FlashStart];
    const flashLength = x[Word.FlashLength];
    let tag = x[Word.Pc] | userMode;
    let slot = findSlot(x[Word.Pc]);
    let fuel = budget << Fuel.CountBits;
    progress.jumpedFrom = 1;

    instructions: while (fuel >= 1 << Fuel.CountBits) {
      if (slots[slot + Slot.Tag] !== tag) {
        if (slot === findSlot(tag ^ userMode)) break;
        slot = findSlot(tag ^ userMode);
        continue;
      }
      const fields = slots[slot + Slot.Fields];
      const imm = slots[slot + Slot.Immediate];
      const op: Op = fields & 0xff;
      const rd = (fields >>> Field.Rd) & 0xff;
      const a = x[(fields >>> Field.Rs1) & 31];
      const rs2 = (fields >>> Field.Rs2) & 31;
      const length = fields >>> Field.Length;
      let target = imm;

      jump: {
        // prettier-ignore
        switch (op) {
          case Op.Lui: case Op.Auipc: x[rd] = imm; break;
          case Op.Jal: x[rd] = ((tag ^ userMode) + length) | 0; break jump;
          case Op.Jalr: x[rd] = ((tag ^ userMode) + length) | 0; target = (a + imm) & ~1; break jump;
          case Op.Beq: if (a === x[rs2]) break jump; break;
          case Op.Bne: if (a !== x[rs2]) break jump; break;
          case Op.Blt: if (a < x[rs2]) break jump; break;
          case Op.Bge: if (a >= x[rs2]) break jump; break;
          case Op.Bltu: if (a >>> 0 < x[rs2] >>> 0) break jump; break;
          case Op.Bgeu: if (a >>> 0 >= x[rs2] >>> 0) break jump; break;
          case Op.Lw: {
            const at = (a + imm) ^ dtimBase;
            const inFlash = (a + imm) ^ flashBase;
            if (!(at & (outsideDtim | 3)) && !(guards[at >> 2] & loadGuard)) {
              x[rd] = x[(Layout.Dtim + at) >> 2];
            } else if ((inFlash - flashStart) >>> 0 < flashLength && !(inFlash & 3)) {
              x[rd] = x[(Layout.Flash + inFlash) >> 2];
              slots[slot + Slot.Fields] = fields | (1 << Field.ReadsFlash);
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
              slots[slot + Slot.Fields] = fields | (1 << Field.ReadsFlash);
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
              slots[slot + Slot.Fields] = fields | (1 << Field.ReadsFlash);
            } else break instructions;
            x[rd] = op === Op.Lb ? (value << 24) >> 24 : value;
            break;
          }
          case Op.Sw: {
            const at = (a + imm) ^ dtimBase;
            if (at & (outsideDtim | 3) || guards[at >> 2] & storeGuard) break instructions;
            x[(Layout.Dtim + at) >> 2] = x[rs2];
            break;
          }
          case Op.Sh: {
            const at = (a + imm) ^ dtimBase;
            if (at & (outsideDtim | 1) || guards[at >> 2] & storeGuard) break instructions;
            halfwords[(Layout.Dtim + at) >> 1] = x[rs2];
            break;
          }
          case Op.Sb: {
            const at = (a + imm) ^ dtimBase;
            if (at & outsideDtim || guards[at >> 2] & storeGuard) break instructions;
            bytes[Layout.Dtim + at] = x[rs2];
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
          case Op.Add: x[rd] = (a + x[rs2]) | 0; break;
          case Op.Sub: x[rd] = (a - x[rs2]) | 0; break;
          case Op.Sll: x[rd] = a << x[rs2]; break;
          case Op.Slt: x[rd] = a < x[rs2] ? 1 : 0; break;
          case Op.Sltu: x[rd] = a >>> 0 < x[rs2] >>> 0 ? 1 : 0; break;
          case Op.Xor: x[rd] = a ^ x[rs2]; break;
          case Op.Srl: x[rd] = (a >>> x[rs2]) | 0; break;
          case Op.Sra: x[rd] = a >> x[rs2]; break;
          case Op.Or: x[rd] = a | x[rs2]; break;
          case Op.And: x[rd] = a & x[rs2]; break;
          case Op.Mul: x[rd] = Math.imul(a, x[rs2]); break;
          case Op.Mulh: x[rd] = highWord(a, x[rs2]); break;
          case Op.Mulhsu: x[rd] = highWord(a, x[rs2] >>> 0); break;
          case Op.Mulhu: x[rd] = highWord(a >>> 0, x[rs2] >>> 0); break;
          case Op.Div: { const b = x[rs2]; x[rd] = b === 0 ? -1 : (a / b) | 0; break; }
          case Op.Divu: { const b = x[rs2]; x[rd] = b === 0 ? -1 : ((a >>> 0) / (b >>> 0)) | 0; break; }
          case Op.Rem: { const b = x[rs2]; x[rd] = b === 0 ? a : a % b | 0; break; }
          case Op.Remu: { const b = x[rs2]; x[rd] = b === 0 ? a : (a >>> 0) % (b >>> 0) | 0; break; }
          case Op.MoveStack:
            // Only an addi has an immediate. The others are rare, and are left to the slow path.
            if (imm === 0 || (a - x[Word.StackLimit]) >>> 0 < -imm) break instructions;
            x[rd] = (a + imm) | 0;
            break;
          default: break instructions;
        }
        fuel = (fuel - slots[slot + Slot.Cost]) | 0;
        tag = (tag + length) | 0;
        // Nearly always right, and cheaper than the hash.
        slot = (slot + 2 * length) & lastWord;
        continue;
      }
      fuel = (fuel - slots[slot + Slot.Cost]) | 0;
      const from = tag ^ userMode;
      tag = target | userMode;
      slot = findSlot(target);
      if (toJump === true && target !== ((from + length) | 0)) {
        progress.jumpedFrom = from;
        break;
      }
    }
    x[Word.Pc] = tag ^ userMode;
    progress.retired = fuel & ((1 << Fuel.CountBits) - 1);
    return budget - (fuel >> Fuel.CountBits);
  }
}

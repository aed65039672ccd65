import type { Instruction } from '../cpu/isa/decoder';
import { flowOf, successorsOf } from '../cpu/isa/flow';
import { Op } from '../cpu/isa/instructions';
import { FP, SP, ZERO } from '../cpu/isa/register-names';
import type { FrameRegisters, UnwoundFrame } from '../firmware/debug-info';
import { frameOf, PRESERVED, type ReadWord, type Recovered } from '../firmware/unwind';
import type { CodeReader } from './code-reader';

/** A return, one with nothing but restores before it, or the `mret` of a handler. */
type Goal = 'return' | 'epilogue' | 'trap-return';

const MOST_INSTRUCTIONS = 2000;

/**
 * Unwinds a frame that has no call frame information, by finding a way from its pc to a return and
 * following what that does to the registers. It needs no symbols, and fails in a function that
 * never returns.
 */
export function unwindByCode(
  frame: FrameRegisters,
  code: CodeReader,
  readWord: ReadWord,
  goal: Goal = 'return',
): UnwoundFrame | undefined {
  const seen = new Set<number>();
  const paths = [
    {
      address: frame.pc,
      x: frame.x.map((value, register): Recovered => ({ value, home: frame.homes?.[register] })),
      stored: new Map<number, Recovered>(),
      isPastCall: false,
    },
  ];
  for (let path = paths.pop(); path && seen.size < MOST_INSTRUCTIONS; path = paths.pop()) {
    const { address, x, stored } = path;
    if (seen.has(address)) continue;
    seen.add(address);
    const instruction = code.at(address);
    const flow = flowOf(instruction);
    const [pc, cfa] = [x[instruction.rs1].value, x[SP].value];
    // Hand-written code may keep its return address in any register.
    const isReturn =
      flow === 'return' ||
      (flow === 'indirect-jump' &&
        goal === 'return' &&
        instruction.imm === 0 &&
        pc !== undefined &&
        code.followsCall(pc));
    if (goal === 'trap-return') {
      if (flow === goal && cfa !== undefined) return { cfa, caller: frameOf(frame.pc, x) };
    } else if (isReturn && pc !== undefined && cfa !== undefined) {
      // The registers that are left were restored, or never changed.
      const kept = x.map((each, n) => (n === SP ? { value: cfa } : PRESERVED.has(n) ? each : {}));
      return { cfa, caller: frameOf(pc, kept) };
    }
    if (goal === 'epilogue' && !isRestore(instruction)) return undefined;
    // Code after a call that never returns is the next function, which starts by making a frame.
    if (path.isPastCall && makesFrame(instruction)) continue;
    follow(instruction, address, x, stored, readWord);
    for (const next of successorsOf(instruction, address).reverse()) {
      paths.push({
        address: next,
        x: [...x],
        stored: new Map(stored),
        isPastCall: path.isPastCall || flow === 'call',
      });
    }
  }
  return undefined;
}

function isRestore({ spec, rd, rs1 }: Instruction): boolean {
  return (spec.op === Op.Lw && rs1 === SP) || (spec.op === Op.Addi && rd === SP);
}

function makesFrame({ spec, rd, rs1, imm }: Instruction): boolean {
  return spec.op === Op.Addi && rd === SP && rs1 === SP && imm < 0;
}

function follow(
  instruction: Instruction,
  address: number,
  x: Recovered[],
  stored: Map<number, Recovered>,
  readWord: ReadWord,
): void {
  const { spec, rd, rs1, rs2, imm } = instruction;
  const [a, b] = [x[rs1].value, x[rs2].value];
  const sum = a === undefined ? undefined : (a + imm) >>> 0;
  const slot = rs1 === SP || rs1 === FP ? sum : undefined;
  let result: Recovered = {};
  if (spec.op === Op.Sw && slot !== undefined) stored.set(slot, x[rs2]);
  if (spec.op === Op.Lw && slot !== undefined) {
    result = stored.get(slot) ?? { value: readWord(slot), home: { address: slot } };
  }
  if (spec.op === Op.Addi) result = { value: sum };
  if (spec.op === Op.Lui) result = { value: imm >>> 0 };
  if (spec.op === Op.Auipc) result = { value: (address + imm) >>> 0 };
  if (spec.op === Op.Add && a !== undefined && b !== undefined) result = { value: (a + b) >>> 0 };
  if (spec.op === Op.Sub && a !== undefined && b !== undefined) result = { value: (a - b) >>> 0 };
  if (spec.op === Op.Slli && a !== undefined) result = { value: (a << imm) >>> 0 };
  if (rd !== ZERO) x[rd] = result;
}

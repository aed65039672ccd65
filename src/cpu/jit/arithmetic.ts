import { Word } from '../core-memory';
import { movesStack } from '../isa/decoder';
import { Op } from '../isa/instructions';
import { SP } from '../isa/register-names';
import { type Emitter, Local } from './emitter';
import type { Step } from './flow-graph';
import { Type, Wasm } from './wasm';

/** Instructions that are one WebAssembly instruction on two operands. For a branch, its condition. */
// prettier-ignore
export const OPERATORS: Readonly<Partial<Record<Op, Wasm>>> = {
  [Op.Add]: Wasm.Add, [Op.Addi]: Wasm.Add, [Op.Sub]: Wasm.Sub, [Op.Mul]: Wasm.Mul,
  [Op.And]: Wasm.And, [Op.Andi]: Wasm.And, [Op.Or]: Wasm.Or, [Op.Ori]: Wasm.Or,
  [Op.Xor]: Wasm.Xor, [Op.Xori]: Wasm.Xor, [Op.Sll]: Wasm.Shl, [Op.Slli]: Wasm.Shl,
  [Op.Srl]: Wasm.ShrU, [Op.Srli]: Wasm.ShrU, [Op.Sra]: Wasm.ShrS, [Op.Srai]: Wasm.ShrS,
  [Op.Slt]: Wasm.LtS, [Op.Slti]: Wasm.LtS, [Op.Sltu]: Wasm.LtU, [Op.Sltiu]: Wasm.LtU,
  [Op.Beq]: Wasm.Eq, [Op.Bne]: Wasm.Ne, [Op.Blt]: Wasm.LtS, [Op.Bge]: Wasm.GeS,
  [Op.Bltu]: Wasm.LtU, [Op.Bgeu]: Wasm.GeU,
  [Op.Div]: Wasm.DivS, [Op.Divu]: Wasm.DivU, [Op.Rem]: Wasm.RemS, [Op.Remu]: Wasm.RemU,
  [Op.Amoadd]: Wasm.Add, [Op.Amoand]: Wasm.And, [Op.Amoor]: Wasm.Or, [Op.Amoxor]: Wasm.Xor,
};

export function operatorOf(op: Op): Wasm {
  return OPERATORS[op] ?? Wasm.Unreachable;
}

export function emitArithmetic(out: Emitter, step: Step): void {
  const { code } = out;
  const { spec, rd, rs1, rs2, imm } = step.instruction;
  if (movesStack(step.instruction)) {
    out.read(rs1);
    (spec.format === 'register' ? out.read(rs2) : code.constant(imm))
      .op(operatorOf(spec.op))
      .set(Local.Value);
    out.exitIf('unexpected', step.pc, () => {
      code.loadFrom(4 * Word.StackLimit).set(Local.Old);
      if (imm < 0) return void out.read(SP).get(Local.Old).op(Wasm.Sub).constant(-imm).op(Wasm.LtU);
      out
        .read(SP)
        .get(Local.Old)
        .op(Wasm.GeU)
        .get(Local.Value)
        .get(Local.Old)
        .op(Wasm.LtU)
        .op(Wasm.And);
    });
    code.get(Local.Value);
  } else if (spec.format === 'upper') {
    code.constant(spec.op === Op.Auipc ? step.pc + imm : imm);
  } else if (spec.kind === 'divide') {
    emitDivision(out, spec.op, rs1, rs2);
  } else if (spec.kind === 'multiply' && spec.op !== Op.Mul) {
    out.read(rs1).op(spec.op === Op.Mulhu ? Wasm.ExtendU : Wasm.ExtendS);
    out.read(rs2).op(spec.op === Op.Mulh ? Wasm.ExtendS : Wasm.ExtendU);
    code.op(Wasm.Mul64).constant64(32).op(Wasm.ShrU64).op(Wasm.Wrap);
  } else {
    out.read(rs1);
    (spec.format === 'register' ? out.read(rs2) : code.constant(imm)).op(operatorOf(spec.op));
  }
  out.write(rd);
}

/** WebAssembly traps on a zero divisor and on overflow, where RISC-V gives a result. */
function emitDivision(out: Emitter, op: Op, rs1: number, rs2: number): void {
  const { code } = out;
  out.read(rs2).op(Wasm.Eqz).if(Type.I32);
  (op === Op.Div || op === Op.Divu ? code.constant(-1) : out.read(rs1)).op(Wasm.Else);
  if (op === Op.Div) {
    out.read(rs2).constant(-1).op(Wasm.Eq).if(Type.I32).constant(0);
    out.read(rs1).op(Wasm.Sub).op(Wasm.Else);
  }
  out.read(rs1);
  out.read(rs2).op(operatorOf(op)).end();
  if (op === Op.Div) code.end();
}

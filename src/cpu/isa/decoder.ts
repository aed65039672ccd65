import {
  COMPRESSED,
  type CompressedImmediate,
  type CompressedSpec,
  type RegisterField,
} from './compressed';
import { FORMATS, ILLEGAL, INSTRUCTIONS, type InstructionSpec, Op, specOf } from './instructions';
import { SP } from './register-names';

/** A register that the instruction does not use is zero. */
export interface Operands {
  readonly rd: number;
  /** For the immediate forms of CSR instructions, the immediate itself. */
  readonly rs1: number;
  readonly rs2: number;
  /** Sign-extended and in place. For CSR instructions, the CSR's number. */
  readonly imm: number;
}

/** An instruction in its base form, whether or not it was compressed. */
export interface Instruction extends Operands {
  readonly spec: InstructionSpec;
  readonly compressed: CompressedSpec | undefined;
  readonly bits: number;
  readonly length: number;
  /** What it costs in the fast timing model. */
  readonly cycles: number;
}

/** A CSR write flushes the pipeline, unless it is to mscratch, mepc, mcause or mtval. */
export const CSR_FLUSH_CYCLES = 5;
const NO_OPERANDS: Operands = { rd: 0, rs1: 0, rs2: 0, imm: 0 };
const OPCODE_MASK = 0x7f;

const BY_OPCODE = Array.from({ length: OPCODE_MASK + 1 }, (): InstructionSpec[] => []);
for (const spec of INSTRUCTIONS) BY_OPCODE[spec.match & OPCODE_MASK].push(spec);

export function instructionLength(firstHalfword: number): 2 | 4 {
  return (firstHalfword & 3) === 3 ? 4 : 2;
}

/** Bits past the instruction's length are ignored. */
export function decode(bits: number): Instruction {
  return instructionLength(bits) === 4 ? decodeFull(bits | 0) : decodeCompressed(bits & 0xffff);
}

export function writesCsr({ spec, rs1 }: Pick<Instruction, 'spec' | 'rs1'>): boolean {
  return spec.op === Op.Csrrw || spec.op === Op.Csrrwi || rs1 !== 0;
}

/** Whether it may make room on the stack. */
export function movesStack(instruction: Instruction): boolean {
  const { spec, rd, rs1, imm } = instruction;
  if (rd !== SP) return false;
  if (rs1 !== SP) return sourceOfMove(instruction) !== undefined;
  return spec.op === Op.Add || spec.op === Op.Sub || (spec.op === Op.Addi && imm < 0);
}

/** The register that `mv` or `c.mv` copies. */
export function sourceOfMove({ spec: { op }, rs1, rs2, imm }: Instruction): number | undefined {
  if (op === Op.Addi && imm === 0) return rs1;
  return op === Op.Add && rs1 === 0 ? rs2 : undefined;
}

export function flushesPipeline(instruction: Pick<Instruction, 'spec' | 'rs1' | 'imm'>): boolean {
  const { spec, imm } = instruction;
  return spec.kind === 'csr' && writesCsr(instruction) && (imm < 0x340 || imm > 0x343);
}

function decodeFull(bits: number): Instruction {
  const spec = BY_OPCODE[bits & OPCODE_MASK].find(
    ({ match, format }) => (bits & FORMATS[format].mask) === (match | 0),
  );
  return spec ? assemble(spec, bits, operandsOf(spec, bits)) : assemble(ILLEGAL, bits, NO_OPERANDS);
}

function operandsOf({ format }: InstructionSpec, bits: number): Operands {
  const rd = (bits >>> 7) & 31;
  const rs1 = (bits >>> 15) & 31;
  const rs2 = (bits >>> 20) & 31;
  const sign = bits >> 31;
  switch (format) {
    case 'upper':
      return { rd, rs1: 0, rs2: 0, imm: bits & ~0xfff };
    case 'jump': {
      const imm =
        (sign << 20) | (bits & 0xff000) | ((bits >>> 9) & 0x800) | ((bits >>> 20) & 0x7fe);
      return { rd, rs1: 0, rs2: 0, imm };
    }
    case 'branch': {
      const imm = (sign << 12) | ((bits << 4) & 0x800) | ((bits >>> 20) & 0x7e0) | (rd & 0x1e);
      return { rd: 0, rs1, rs2, imm };
    }
    case 'load':
    case 'immediate':
      return { rd, rs1, rs2: 0, imm: bits >> 20 };
    case 'store':
      return { rd: 0, rs1, rs2, imm: ((bits >> 25) << 5) | rd };
    case 'shift':
      return { rd, rs1, rs2: 0, imm: rs2 };
    case 'register':
    case 'atomic':
    case 'load-reserved':
      return { rd, rs1, rs2, imm: 0 };
    case 'csr':
    case 'csr-immediate':
      return { rd, rs1, rs2: 0, imm: bits >>> 20 };
    case 'fence':
      return { rd: 0, rs1: 0, rs2: 0, imm: bits >>> 20 };
    case 'fence-i':
    case 'plain':
      return NO_OPERANDS;
  }
}

function decodeCompressed(bits: number): Instruction {
  const form = COMPRESSED.find(({ match, mask }) => (bits & mask) === match);
  if (!form) return assemble(ILLEGAL, bits, NO_OPERANDS);
  const operands = {
    rd: registerIn(bits, form.rd),
    rs1: registerIn(bits, form.rs1),
    rs2: registerIn(bits, form.rs2),
    imm: form.imm ? immediateIn(bits, form.imm) : 0,
  };
  if (form.nonZero && operands[form.nonZero] === 0) return assemble(ILLEGAL, bits, NO_OPERANDS);
  return assemble(specOf(form.op), bits, operands, form);
}

function registerIn(bits: number, field: RegisterField | number = 0): number {
  switch (field) {
    case '11:7':
      return (bits >>> 7) & 31;
    case '6:2':
      return (bits >>> 2) & 31;
    case '9:7':
      return 8 + ((bits >>> 7) & 7);
    case '4:2':
      return 8 + ((bits >>> 2) & 7);
    default:
      return field;
  }
}

function immediateIn(bits: number, { layout, signed }: CompressedImmediate): number {
  let value = 0;
  layout.forEach((place, index) => {
    if (place >= 0 && bits & (0x1000 >>> index)) value |= (signed && index === 0 ? -1 : 1) << place;
  });
  return value;
}

function assemble(
  spec: InstructionSpec,
  bits: number,
  { rd, rs1, rs2, imm }: Operands,
  compressed?: CompressedSpec,
): Instruction {
  // Compilers seldom use a CSR's value at once, so its latency is taken as hidden.
  const csrCycles = flushesPipeline({ spec, rs1, imm }) ? 1 + CSR_FLUSH_CYCLES : 1;
  const cycles = spec.kind === 'csr' ? csrCycles : spec.latency;
  return { spec, compressed, bits, length: instructionLength(bits), cycles, rd, rs1, rs2, imm };
}

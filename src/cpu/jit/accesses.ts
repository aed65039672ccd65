import { Attribute, type PlainWord } from '../address-space';
import { DTIM_BASE, FLASH_BASE, Layout, Word } from '../core-memory';
import type { Instruction } from '../isa/decoder';
import { Op } from '../isa/instructions';
import { OPERATORS, operatorOf } from './arithmetic';
import { type Emitter, Local } from './emitter';
import type { Step } from './flow-graph';
import type { Site } from './profile';
import { Access, type Code, type Label, Wasm } from './wasm';

/** What translated loads and stores may take for granted. */
export interface AccessRules {
  readonly dtimSize: number;
  /** The guard bits that this access must test. Zero if no word of the DTIM has any of them. */
  guardsFor(access: Attribute): number;
  siteOf(step: Step): Site | undefined;
  /** A device register that this access can reach as plain memory. */
  plainWord(address: number, access: Attribute): PlainWord | undefined;
}

/** A test that several accesses through one register are all in the DTIM, from this offset up. */
interface Check {
  lowest: number;
}

// prettier-ignore
const ACCESSES: Readonly<Partial<Record<Op, Access>>> = {
  [Op.Lb]: Access.Load8S, [Op.Lbu]: Access.Load8U, [Op.Lh]: Access.Load16S, [Op.Lhu]: Access.Load16U,
  [Op.Lw]: Access.Load, [Op.Sb]: Access.Store8, [Op.Sh]: Access.Store16, [Op.Sw]: Access.Store,
};

function accessOf({ spec: { kind } }: Instruction): Attribute {
  return (kind === 'store' ? 0 : Attribute.Read) | (kind === 'load' ? 0 : Attribute.Write);
}

/** Loads, stores and atomics. Each has code only for the memories that it has been seen to use. */
export class AccessEmitter {
  private readonly checked = new Map<Step, Check>();

  constructor(
    private readonly out: Emitter,
    private readonly rules: AccessRules,
  ) {}

  /** Whether the step needs no check of its own. */
  isCovered(step: Step): boolean {
    return this.checked.has(step);
  }

  emit(block: readonly Step[], index: number): void {
    const { out, checked } = this;
    const step = block[index];
    const { spec, rs1, imm } = step.instruction;
    if (spec.kind === 'atomic' && !OPERATORS[spec.op] && spec.op !== Op.Amoswap)
      return out.runOnSlowPath(step);
    const site = this.rules.siteOf(step);
    if (site?.flash && !site.isSlow && spec.kind === 'load') {
      out.exitIf('unexpected', step.pc, () => this.pushOutsideFlash(step));
      return this.transfer(step, Layout.Flash);
    }
    if (!checked.has(step) && !this.isSimple(step)) return this.emitGeneral(step);
    const check = checked.get(step) ?? this.checkTogether(block, index);
    if (out.addressHolds !== check) this.pushOffset(rs1, check).op(Wasm.Drop);
    this.transfer(step, Layout.Dtim + imm - check.lowest);
  }

  private isSimple(step: Step): boolean {
    const { instruction } = step;
    const { spec, imm } = instruction;
    return (
      spec.kind !== 'atomic' &&
      imm % spec.size === 0 &&
      !this.rules.siteOf(step) &&
      !this.rules.guardsFor(accessOf(instruction))
    );
  }

  /** One check serves all the accesses through a register, such as a prologue's through sp. */
  private checkTogether(block: readonly Step[], index: number): Check {
    const { out, rules } = this;
    const base = block[index].instruction.rs1;
    const check = { lowest: Infinity };
    let [alignment, end] = [1, -Infinity];
    for (let at = index; at < block.length; at++) {
      const { spec, rd, rs1, imm } = block[at].instruction;
      if (spec.size > 0 && rs1 === base && this.isSimple(block[at])) {
        this.checked.set(block[at], check);
        alignment = Math.max(alignment, spec.size);
        check.lowest = Math.min(check.lowest, imm);
        end = Math.max(end, imm + spec.size);
      }
      if (rd === base && base !== 0) break;
    }
    check.lowest &= -alignment;
    const span = end - check.lowest;
    out.exitIf('unexpected', block[index].pc, () => {
      const code = this.pushOffset(base, check);
      if (span === alignment)
        return void code.constant(-rules.dtimSize | (alignment - 1)).op(Wasm.And);
      // Rotating moves any misaligned bits to the top, so one comparison tests for both faults.
      const shift = alignment >>> 1;
      code
        .constant(shift)
        .op(Wasm.Rotr)
        .constant((rules.dtimSize - span) >>> shift)
        .op(Wasm.GtU);
    });
    return check;
  }

  private pushOffset(base: number, check: Check): Code {
    this.out.addressHolds = check;
    return this.out
      .read(base)
      .constant(check.lowest - DTIM_BASE)
      .op(Wasm.Add)
      .tee(Local.Address);
  }

  private emitGeneral(step: Step): void {
    const { out, rules } = this;
    const { code } = out;
    const { instruction } = step;
    const { spec, rs1, imm } = instruction;
    const site = rules.siteOf(step);
    const [done, slow, notDtim] = [{}, {}, {}];
    const offsetIn = (base: number): void =>
      void out
        .read(rs1)
        .constant(imm - base)
        .op(Wasm.Add)
        .tee(Local.Address);
    out.addressHolds = undefined;
    code.block(done).block(slow).block(notDtim);

    offsetIn(DTIM_BASE);
    code
      .constant(-rules.dtimSize | (spec.size - 1))
      .op(Wasm.And)
      .branchIf(notDtim);
    const guards = rules.guardsFor(accessOf(instruction));
    if (guards) {
      code.get(Local.Address).constant(2).op(Wasm.ShrU).access(Access.Load8U, Layout.Guards);
      code.constant(guards).op(Wasm.And).branchIf(slow);
    }
    this.transfer(step, Layout.Dtim);
    code.branch(done).end();

    const word =
      site?.address !== undefined && spec.size === 4
        ? rules.plainWord(site.address, accessOf(instruction))
        : undefined;
    if (word) {
      offsetIn(site?.address ?? 0);
      code.branchIf(slow);
      this.transferPlain(step, word, slow);
      code.branch(done);
    } else if (site?.flash && spec.kind === 'load') {
      this.pushOutsideFlash(step).branchIf(slow);
      this.transfer(step, Layout.Flash);
      code.branch(done);
    }
    code.end();
    if (site?.isSlow) out.runOnSlowPath(step);
    else out.exit('unexpected', step.pc);
    code.end();
  }

  /** Whether the load cannot come straight from the flash array. It sets the address local. */
  private pushOutsideFlash({ instruction: { spec, rs1, imm } }: Step): Code {
    const { out } = this;
    const shift = spec.size >>> 1;
    out.addressHolds = undefined;
    const code = out
      .read(rs1)
      .constant(imm - FLASH_BASE)
      .op(Wasm.Add)
      .tee(Local.Address);
    code.loadFrom(4 * Word.FlashStart).op(Wasm.Sub);
    if (shift > 0) code.constant(shift).op(Wasm.Rotr);
    code.loadFrom(4 * Word.FlashLength);
    if (shift > 0) code.constant(shift).op(Wasm.ShrU);
    return code.op(Wasm.GeU);
  }

  /** To or from `place` plus the address local. */
  private transfer({ instruction }: Step, place: number): void {
    const { out } = this;
    const { spec, rd, rs2 } = instruction;
    const access = ACCESSES[spec.op];
    out.code.get(Local.Address);
    if (access === undefined) {
      out.code.get(Local.Address).access(Access.Load, place).set(Local.Old);
      this.newValue(instruction);
      out.code.access(Access.Store, place).get(Local.Old);
    } else if (spec.kind === 'store') {
      return void out.read(rs2).access(access, place);
    } else {
      out.code.access(access, place);
    }
    out.write(rd);
  }

  private transferPlain(
    { pc, instruction }: Step,
    { valueAt, writerAt, loudBitsAt }: PlainWord,
    slow: Label,
  ): void {
    const { out } = this;
    const { code } = out;
    code.loadFrom(valueAt).set(Local.Old);
    if (instruction.spec.kind !== 'load') {
      this.newValue(instruction);
      code
        .tee(Local.Value)
        .get(Local.Old)
        .op(Wasm.Xor)
        .loadFrom(loudBitsAt ?? 0)
        .op(Wasm.And)
        .branchIf(slow);
      code.constant(0).get(Local.Value).access(Access.Store, valueAt);
      code.constant(0).constant(pc).access(Access.Store, writerAt);
    }
    code.get(Local.Old);
    out.write(instruction.rd);
  }

  private newValue({ spec, rs2 }: Instruction): void {
    const code = this.out.read(rs2);
    if (OPERATORS[spec.op]) code.get(Local.Old).op(operatorOf(spec.op));
  }
}

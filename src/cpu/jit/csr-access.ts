import type { Register } from '../../sim/register-bank';
import { bitsWithAccess } from '../../sim/register-table';
import type { CsrFile } from '../csr-file';
import { MSTATUS_MIE } from '../csr-table';
import { writesCsr } from '../isa/decoder';
import { Op } from '../isa/instructions';
import { type Emitter, Local } from './emitter';
import type { Step } from './flow-graph';
import { Access, Wasm } from './wasm';

/**
 * CSR instructions in machine mode. Plain storage is accessed in place, and so is the interrupt
 * switch, which every critical section turns off and on.
 */
export function emitCsrAccess(out: Emitter, step: Step, csrs: CsrFile): void {
  const { code } = out;
  const { instruction, pc } = step;
  const { spec, rd, rs1, imm: number } = instruction;
  const { mstatus, mip, mie } = csrs.bank.named;
  const writes = writesCsr(instruction);
  const csr = csrs.all.find((each) => each.spec.offset === number);
  const isStatus = csr === (mstatus as Register);
  if (!csr?.readsPlainly || (writes && !isStatus && !csr.writesPlainly))
    return out.runOnSlowPath(step);

  const [done, slow] = [{}, {}];
  code.block(done).block(slow).loadFrom(csr.places.valueAt).set(Local.Old);
  if (writes) {
    if (spec.format === 'csr') out.read(rs1);
    else code.constant(rs1);
    if (spec.op === Op.Csrrc || spec.op === Op.Csrrci)
      code.constant(-1).op(Wasm.Xor).get(Local.Old).op(Wasm.And);
    if (spec.op === Op.Csrrs || spec.op === Op.Csrrsi) code.get(Local.Old).op(Wasm.Or);
    code.constant(bitsWithAccess(csr.spec, 'read-write')).op(Wasm.And).set(Local.Value);
    if (isStatus) {
      code
        .get(Local.Value)
        .get(Local.Old)
        .op(Wasm.Xor)
        .constant(~MSTATUS_MIE)
        .op(Wasm.And)
        .branchIf(slow);
      code.loadFrom(mip.places.valueAt).loadFrom(mie.places.valueAt).op(Wasm.And).constant(0);
      code.get(Local.Value).constant(MSTATUS_MIE).op(Wasm.And).op(Wasm.Select).branchIf(slow);
    }
    code.constant(0).get(Local.Value).access(Access.Store, csr.places.valueAt);
    code.constant(0).constant(pc).access(Access.Store, csr.places.writerAt);
  }
  code.get(Local.Old);
  out.write(rd);
  code.branch(done).end();
  if (writes && isStatus) out.runOnSlowPath(step);
  code.end();
}

import { ALL_BITS } from '../sim/register-table';
import { Attribute, peekCode, type Region } from './address-space';
import { Cause, Privilege } from './causes';
import { Word } from './core-memory';
import { PerformanceEvent } from './counters';
import { DebugCause } from './debug-mode';
import { Fetcher } from './fetcher';
import type { Hart } from './hart';
import { type Instruction, movesStack, writesCsr } from './isa/decoder';
import { Op } from './isa/instructions';
import { SP } from './isa/register-names';
import { TriggerOn } from './triggers';

/** The hints that mark the `ebreak` between them as a semihosting call. */
const SEMIHOSTING_BEFORE = 0x01f01013;
const SEMIHOSTING_AFTER = 0x40705013;

/** The slow path: one instruction at a time, with every check, trap and side effect. */
export class Executor {
  readonly fetcher: Fetcher;
  /** What the instruction being executed loaded from or stored to. */
  private accessed: Region | undefined = undefined;

  constructor(private readonly hart: Hart) {
    this.fetcher = new Fetcher(hart);
  }

  /** Retires an instruction, takes its exception, waits out a stall, or stops for an observer. */
  step(): void {
    const { hart } = this;
    const { pc, x, pipeline, instrumentation, host } = hart;
    hart.slowSteps++;
    const cached = hart.cache.lookUp(pc);
    const instruction = cached ?? this.fetcher.fetch(pc);
    // Stalls come first, so that stopping and asking again leaves the timing as it was.
    const stall = pipeline?.stallBefore(instruction) ?? 0;
    if (stall > 0) return hart.spend(stall);
    const isObserved = !cached && instrumentation.sees(pc, instruction);
    if (isObserved && instrumentation.stopsAtInstruction(pc)) {
      hart.stopRequested = true;
      return;
    }
    if (this.triggerFires(TriggerOn.Execute, pc)) return;
    if (!instruction) return hart.raise(Cause.FetchFault, this.fetcher.faultAddress);
    if (pc === host?.loader.standInAddress) {
      hart.pc = host.loader.standIn();
      hart.totals.instructions++;
      return hart.spend(1);
    }

    if (!cached && this.fetcher.isStale) {
      instrumentation.events.beforeStaleCode?.(pc);
      this.fetcher.staleCode.forgetRewritten();
    }
    const a = x[instruction.rs1];
    const b = x[instruction.rs2];
    this.accessed = undefined;
    if (!this.execute(instruction, pc)) return;
    hart.totals.instructions++;
    if (instruction.spec.kind !== 'csr') this.countRetired(instruction);
    hart.spend(
      pipeline?.retire(instruction, pc, hart.pc, a, b, this.accessed) ?? instruction.cycles,
    );
    if (isObserved) instrumentation.afterInstruction(pc, instruction);
  }

  /** Returns whether the instruction retired. */
  private execute(instruction: Instruction, pc: number): boolean {
    const { hart } = this;
    let retired;
    switch (instruction.spec.kind) {
      case 'load':
      case 'store':
      case 'atomic':
        retired = this.accessMemory(instruction);
        break;
      case 'csr':
        retired = this.accessCsr(instruction);
        break;
      case 'system':
        return this.executeSystem(instruction, pc);
      default:
        if (movesStack(instruction)) {
          retired = this.moveStack(instruction);
          break;
        }
        hart.interpreter.execute(pc, instruction, hart.cache.lookUp(pc) !== undefined);
        return true;
    }
    if (retired) hart.pc = pc + instruction.length;
    return retired;
  }

  private moveStack({ spec, rs1, rs2, imm }: Instruction): true {
    const { x, instrumentation } = this.hart;
    const before = x[SP] >>> 0;
    x[SP] = x[rs1] + (spec.op === Op.Sub ? -x[rs2] : x[rs2] + imm);
    instrumentation.afterStackMove(before);
    return true;
  }

  private executeSystem(instruction: Instruction, pc: number): boolean {
    const { hart } = this;
    const isUser = hart.privilege === Privilege.User;
    let next = pc + instruction.length;
    switch (instruction.spec.op) {
      case Op.Fence:
        hart.lines.drain();
        break;
      case Op.FenceI:
        hart.lines.drain();
        hart.pipeline?.instructionCache.invalidate();
        this.fetcher.staleCode.synchronise();
        break;
      case Op.Ecall:
        return this.fail(isUser ? Cause.UserEcall : Cause.MachineEcall, 0);
      case Op.Ebreak:
        if (!hart.host || !this.isSemihostingCall(instruction, pc)) {
          return hart.debug.takeEbreak() ? false : this.fail(Cause.Breakpoint, 0);
        }
        // The call may block for long, so an interrupt on its way comes first.
        hart.lines.drain();
        if (hart.interruptIsDue) return false;
        if (hart.host.semihosting.call()) break;
        hart.activity = 'blocked';
        return false;
      case Op.Mret:
        if (isUser) return this.failAsIllegal(instruction);
        hart.lines.drain();
        next = hart.leaveTrap();
        break;
      case Op.Dret:
        if (!hart.debug.isActive) return this.failAsIllegal(instruction);
        hart.debug.resume();
        return true;
      case Op.Wfi:
        if (isUser) return this.failAsIllegal(instruction);
        hart.lines.drain();
        hart.instrumentation.events.beforeWait?.();
        hart.activity = 'waiting';
        hart.wakeIfPending();
        break;
      default:
        return this.failAsIllegal(instruction);
    }
    hart.pc = next;
    return true;
  }

  private accessCsr(instruction: Instruction): boolean {
    const { hart } = this;
    const { spec, rd, rs1, imm: number } = instruction;
    const writes = writesCsr(instruction);
    const csr = hart.csrFile.reach(number, hart.privilege, writes) ?? hart.debug.csrAt(number);
    if (!csr) return this.failAsIllegal(instruction);
    const old = csr.peek();
    // Before the write, which may replace the count or change what is counted.
    this.countRetired(instruction);
    if (writes) {
      const operand = spec.format === 'csr' ? hart.x[rs1] : rs1;
      csr.writerPc = hart.pc;
      const written = combine(spec.op, old, operand);
      csr.write(written, ALL_BITS);
      csr.onWrite?.(written, old);
      hart.counters.skipIncrement(number);
    }
    hart.x[rd || Word.Discard] = old;
    return true;
  }

  private accessMemory({ spec, rd, rs1, rs2, imm }: Instruction): boolean {
    const { hart } = this;
    const { op, size } = spec;
    const { x } = hart;
    const address = (x[rs1] + imm) >>> 0;
    const stores = spec.kind !== 'load' && op !== Op.Lr;
    const loads = spec.kind !== 'store';
    const access = (loads ? Attribute.Read : 0) | (stores ? Attribute.Write : 0);
    if (this.triggerFires(access, address)) return false;

    const region = hart.space.regionAt(address);
    const accessFault = stores ? Cause.StoreFault : Cause.LoadFault;
    if (address & (size - 1)) {
      if (region && region.attributes & Attribute.Device) return this.fail(accessFault, address);
      return this.fail(stores ? Cause.StoreMisaligned : Cause.LoadMisaligned, address);
    }
    // Reservations live in a data cache, and this chip has none.
    if (!region || op === Op.Lr || op === Op.Sc) return this.fail(accessFault, address);
    const needed = spec.kind === 'atomic' ? access | Attribute.Atomic : access;
    const permitted = hart.pmp.permissions(address, hart.dataPrivilege) | Attribute.Atomic;
    if (needed & ~(region.attributes & permitted)) return this.fail(accessFault, address);
    const isWatched = hart.fastAccess.isWatched(address, size, access);
    if (isWatched && hart.instrumentation.stopsAtAccess(address, size, access)) {
      hart.stopRequested = true;
      return false;
    }

    const offset = address - region.base;
    const old = loads ? region.read(offset, size) : 0;
    // An AMO has its answer before its own store has had any effect.
    if (loads && region.attributes & Attribute.Device) hart.lines.drain();
    let value = old;
    if (stores) {
      value = loads ? combine(op, old | 0, x[rs2]) : x[rs2];
      hart.lines.isStoring = !hart.debug.isActive;
      region.write(offset, size, value, hart.pc);
      hart.lines.isStoring = false;
      if (region.attributes & Attribute.Execute) hart.forgetCode(address, size);
    }
    if (!stores) hart.fastAccess.openFlashAround(address);
    if (isWatched) hart.instrumentation.afterAccess(address, size, access, value);
    x[rd || Word.Discard] =
      op === Op.Lb ? (old << 24) >> 24 : op === Op.Lh ? (old << 16) >> 16 : old;
    this.accessed = region;
    if (hart.needsEveryInstruction && region.attributes & Attribute.Device) {
      hart.counters.count(PerformanceEvent.DeviceAccess);
    }
    return true;
  }

  private countRetired({ spec }: Instruction): void {
    const { hart } = this;
    // Fences belong to none of the classes.
    if (!hart.needsEveryInstruction || spec.op === Op.Fence || spec.op === Op.FenceI) return;
    hart.counters.countRetired(spec.kind);
  }

  private triggerFires(access: TriggerOn, address: number): boolean {
    const { hart } = this;
    if (!hart.hasTriggers) return false;
    const action = hart.triggers.actionFor(access, address, hart.privilege);
    if (action === 'debug-mode') hart.debug.enter(DebugCause.Trigger);
    else if (action) hart.raise(Cause.Breakpoint, address);
    return action !== undefined;
  }

  private isSemihostingCall({ length }: Instruction, pc: number): boolean {
    return (
      length === 4 &&
      peekCode(this.hart.space, pc - 4) === SEMIHOSTING_BEFORE &&
      peekCode(this.hart.space, pc + 4) === SEMIHOSTING_AFTER
    );
  }

  private failAsIllegal({ bits }: Instruction): false {
    return this.fail(Cause.IllegalInstruction, bits);
  }

  private fail(cause: Cause, value: number): false {
    this.hart.raise(cause, value);
    return false;
  }
}

/** What a CSR or atomic instruction writes back. */
function combine(op: Op, old: number, operand: number): number {
  switch (op) {
    case Op.Csrrs:
    case Op.Csrrsi:
    case Op.Amoor:
      return old | operand;
    case Op.Csrrc:
    case Op.Csrrci:
      return old & ~operand;
    case Op.Amoadd:
      return (old + operand) | 0;
    case Op.Amoxor:
      return old ^ operand;
    case Op.Amoand:
      return old & operand;
    case Op.Amomin:
      return Math.min(old, operand);
    case Op.Amomax:
      return Math.max(old, operand);
    case Op.Amominu:
      return old >>> 0 < operand >>> 0 ? old : operand;
    case Op.Amomaxu:
      return old >>> 0 > operand >>> 0 ? old : operand;
    default:
      return operand;
  }
}

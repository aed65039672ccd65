import { bitsOf } from '../../sim/bits';
import { Word } from '../core-memory';
import type { CsrFile } from '../csr-file';
import { movesStack } from '../isa/decoder';
import { type AccessRules, AccessEmitter } from './accesses';
import { emitArithmetic, operatorOf } from './arithmetic';
import { emitCsrAccess } from './csr-access';
import { DEEPEST_CALL } from './dispatcher';
import { Emitter, type Exit, Local } from './emitter';
import { type Edge, endsRegion, type FlowGraph, type Step } from './flow-graph';
import { fuelFor } from './fuel';
import { type Block, Structure, warmEdges } from './structure';
import {
  Access,
  Callee,
  type Code,
  type Label,
  Signature,
  Type,
  Wasm,
  type WasmFunction,
} from './wasm';

export interface TranslationRules extends AccessRules {
  /** Undefined in user mode, where the slow path decides who may access what. */
  readonly csrs: CsrFile | undefined;
  /** A region in the same module. It may be called while the word at `numberAt` holds its number. */
  directCall(pc: number): { index: number; number: number; numberAt: number } | undefined;
}

/** Word.Exit holds the region's number above the exit's. */
export const EXIT_BITS = 16;

/**
 * Turns a region into a function from fuel to fuel. It either leaves the next pc in core memory,
 * for the dispatcher, or the number of an exit, and then returns the fuel inverted.
 */
export function translate(
  graph: FlowGraph,
  number: number,
  rules: TranslationRules,
): { function: WasmFunction; exits: Exit[]; entries: number[] } {
  const out = new Emitter();
  const { code } = out;
  code.block(out.returnLabel, Type.I64).block(out.exitLabel, Type.I32);
  const structure = new Structure(graph.steps[0], (step) => graph.own.get(step.pc) === step);
  new Translator(out, structure, rules).emitTree(structure.blocks[0]);
  code
    .op(Wasm.Unreachable)
    .end()
    .constant(number << EXIT_BITS)
    .op(Wasm.Or)
    .set(Local.Value);
  code
    .constant(0)
    .get(Local.Value)
    .access(Access.Store, 4 * Word.Exit);
  code.get(Local.Fuel).constant64(-1).op(Wasm.Xor64).end();
  return {
    function: { signature: Signature.Region, locals: [Local.Count, Type.I32], body: code },
    exits: out.exits,
    entries: structure.entries.map(({ steps }) => steps[0].pc),
  };
}

const MOST_DEFERRED = 8;
const NEVER_EXIT = ['arithmetic', 'multiply', 'divide', 'jal'];

function registersRead({ instruction: { spec, rs1, rs2 } }: Step): number {
  return (spec.format === 'csr-immediate' ? 0 : 1 << rs1) | (1 << rs2);
}

class Translator {
  private readonly accesses: AccessEmitter;
  /** The registers that are loaded on every branch to a block so far. */
  private readonly loadedAt = new Map<Block, number>();

  constructor(
    private readonly out: Emitter,
    private readonly structure: Structure,
    private readonly rules: TranslationRules,
  ) {
    this.accesses = new AccessEmitter(out, rules);
  }

  /** A block, and all that it dominates. A loop's own label is its list of steps. */
  emitTree(block: Block): void {
    const { out } = this;
    const { code } = out;
    const isPassedThrough = block.followers.some(({ leadsToEntry }) => leadsToEntry);
    const arrive = (): void => void (block.isEntry && code.constant(0).set(Local.Entry));
    if (block.leadsToEntry) out.loaded = 1;
    this.emitBefore(block.loopFollowers, () => {
      if (!isPassedThrough) arrive();
      const { exitLabel } = out;
      if (block.loopCalls) out.loaded = 1;
      else if (block.isLoopHeader && !block.hasInnerLoop) this.prepareInnermostLoop(block);
      if (block.isLoopHeader) code.loop(block.steps);
      this.emitBefore(block.followers, () => {
        if (isPassedThrough) arrive();
        this.emitBlock(block);
      });
      if (block.isLoopHeader) code.end();
      if (out.exitLabel === exitLabel) return;
      code.op(Wasm.Unreachable).end();
      out.saveDeferred();
      code.branch((out.exitLabel = exitLabel));
      out.deferred = 0;
    });
  }

  /** WebAssembly cannot jump into a block, so the way to an entry is a branch at each level. */
  private emitBefore(followers: readonly Block[], emitFirst: () => void): void {
    const { out } = this;
    const lastFirst = followers.toReversed();
    for (const follower of lastFirst) out.code.block(follower);
    for (const follower of lastFirst) {
      if (follower.leadsToEntry)
        out.code.get(Local.Entry).constant(follower.firstEntry).op(Wasm.GeU).branchIf(follower);
    }
    emitFirst();
    for (const follower of followers) {
      out.code.end();
      out.loaded = this.loadedAt.get(follower) ?? 1;
      this.emitTree(follower);
    }
  }

  /** Keeps the loop's registers in the host's. If they all fit, they are saved only as it is left. */
  private prepareInnermostLoop(header: Block): void {
    const { out } = this;
    const blocks = this.structure.blocks.filter(({ loop }) => loop === header);
    let [needed, changed] = [0, 0];
    for (const block of blocks) {
      let written = 0;
      for (const step of block.steps) {
        needed |= registersRead(step) & ~written;
        written |= 1 << step.instruction.rd;
      }
      changed |= written & ~1;
    }
    this.loadAll(needed);
    const hasTable = blocks.some(
      ({ last }) => last.instruction.spec.kind === 'jalr' && warmEdges(last).length > 1,
    );
    if (hasTable || bitsOf(changed).length > MOST_DEFERRED) return;
    this.loadAll(changed);
    out.deferred = changed;
    out.code.block((out.exitLabel = {}), Type.I32);
  }

  private loadAll(registers: number): void {
    for (const register of bitsOf(registers & ~this.out.loaded)) this.out.load(register);
  }

  private emitBlock(block: Block): void {
    const { out } = this;
    const { code } = out;
    const { steps } = block;
    out.refund = 0;
    if (block.checksFuel) {
      out.exitIf('out-of-fuel', steps[0].pc, () =>
        code.get(Local.Fuel).constant64(fuelFor(block.cyclesAhead, 0)).op(Wasm.LtS64),
      );
    }
    out.refund = fuelFor(block.cycles, steps.length);
    code.get(Local.Fuel).constant64(out.refund).op(Wasm.Sub64).set(Local.Fuel);
    steps.forEach((step, index) => {
      this.loadAll(registersRead(step));
      out.resultIsHidden = this.isOverwrittenUnseen(steps, index);
      this.emitStep(block, index);
      out.refund -= fuelFor(step.instruction.cycles, 1);
    });
  }

  private isOverwrittenUnseen(steps: readonly Step[], index: number): boolean {
    for (let later = index + 1; later < steps.length; later++) {
      const step = steps[later];
      const { spec, rd } = step.instruction;
      const cannotExit =
        (NEVER_EXIT.includes(spec.kind) && !step.call && !movesStack(step.instruction)) ||
        this.accesses.isCovered(step);
      if (!cannotExit) return false;
      if (rd === steps[index].instruction.rd) return true;
    }
    return false;
  }

  private emitStep(block: Block, index: number): void {
    const { out, rules } = this;
    const step = block.steps[index];
    const isLast = index === block.steps.length - 1;
    const { instruction, pc, edges } = step;
    if (endsRegion(instruction)) return out.exit('untranslated', pc);
    if (step.call) return this.emitCall(block, step);
    switch (instruction.spec.kind) {
      case 'branch':
        return this.emitBranch(block, step, isLast);
      case 'jalr':
        return this.emitIndirectJump(block, step, isLast);
      case 'jal':
        this.link(step);
        break;
      case 'load':
      case 'store':
      case 'atomic':
        this.accesses.emit(block.steps, index);
        break;
      case 'csr':
        if (rules.csrs) emitCsrAccess(out, step, rules.csrs);
        else out.runOnSlowPath(step);
        break;
      case 'system':
        break;
      default:
        emitArithmetic(out, step);
    }
    if (isLast) this.follow(block, edges[0]);
  }

  private emitBranch(block: Block, step: Step, isLast: boolean): void {
    const { out } = this;
    const { spec, rs1, rs2 } = step.instruction;
    const [taken, notTaken] = step.edges;
    const condition = (): void => {
      out.read(rs1);
      out.read(rs2).op(operatorOf(spec.op));
    };
    if (taken.isCold !== notTaken.isCold) {
      out.exitIf('unexpected', step.pc, () => {
        condition();
        if (notTaken.isCold) out.code.op(Wasm.Eqz);
      });
      if (isLast) this.follow(block, warmEdges(step)[0]);
      return;
    }
    condition();
    const label = this.mustSave(block, taken) ? undefined : this.labelFor(block, taken);
    if (label) {
      out.code.branchIf(label);
    } else {
      const { loaded } = out;
      out.code.if();
      this.follow(block, taken);
      out.code.end();
      out.loaded = loaded;
    }
    this.follow(block, notTaken);
  }

  private emitIndirectJump(block: Block, step: Step, isLast: boolean): void {
    const { out } = this;
    const { code } = out;
    const { rs1, imm } = step.instruction;
    const edges = warmEdges(step);
    out.addressHolds = undefined;
    out.read(rs1).constant(imm).op(Wasm.Add).constant(~1).op(Wasm.And).set(Local.Address);
    if (edges.length === 1) {
      out.exitIf('unexpected', step.pc, () =>
        code.get(Local.Address).constant(edges[0].pc).op(Wasm.Ne),
      );
      this.link(step);
      if (isLast) this.follow(block, edges[0]);
      return;
    }
    if (edges.length > 1) {
      const [elsewhere, unseen] = [{}, {}];
      const lowest = Math.min(...edges.map(({ pc }) => pc));
      const table = new Array<Label>(
        (Math.max(...edges.map(({ pc }) => pc)) - lowest) / 2 + 1,
      ).fill(unseen);
      for (const edge of edges)
        table[(edge.pc - lowest) / 2] = this.labelFor(block, edge) ?? elsewhere;
      code.block(elsewhere).block(unseen).get(Local.Address).constant(lowest).op(Wasm.Sub);
      code.constant(1).op(Wasm.ShrU).branchTable(table, unseen).end();
      out.exit('unexpected', step.pc);
      code.end();
    }
    this.link(step);
    this.leave(code.constant(0).get(Local.Address));
  }

  /** A call on the host's stack, so that the region goes on after it. Any exit unwinds them all. */
  private emitCall(block: Block, step: Step): void {
    const { out } = this;
    const { code } = out;
    const { rs1, imm } = step.instruction;
    const [back] = step.edges;
    const target = step.call?.target;
    code.constant(0);
    if (target === undefined) out.read(rs1).constant(imm).op(Wasm.Add).constant(~1).op(Wasm.And);
    else code.constant(target);
    code.access(Access.Store, 4 * Word.Pc);
    this.link(step);

    const callAndCheck = (call: () => void): void => {
      code.get(Local.Fuel).get(Local.Depth).constant(1).op(Wasm.Add);
      call();
      code
        .tee(Local.Fuel)
        .get(Local.Fuel)
        .constant64(0)
        .op(Wasm.LtS64)
        .branchIf(out.returnLabel)
        .op(Wasm.Drop);
    };
    const [returned, viaDispatcher] = [{}, {}];
    const direct = target === undefined ? undefined : this.rules.directCall(target);
    code.block(returned);
    if (direct) {
      code.block(viaDispatcher).loadFrom(direct.numberAt).constant(direct.number).op(Wasm.Ne);
      code.get(Local.Depth).constant(DEEPEST_CALL).op(Wasm.GtU).op(Wasm.Or).branchIf(viaDispatcher);
      callAndCheck(() => code.constant(0).call(direct.index));
      code
        .loadFrom(4 * Word.Pc)
        .constant(back.pc)
        .op(Wasm.Eq)
        .branchIf(returned)
        .end();
    }
    callAndCheck(() => code.constant(back.pc).call(Callee.Dispatch));
    code.end();
    out.loaded = 1;
    this.follow(block, back);
  }

  private link({ pc, instruction: { rd, length } }: Step): void {
    if (rd === 0) return;
    this.out.code.constant(pc + length);
    this.out.write(rd);
  }

  /** Undefined if the edge leaves the region, or its code goes right here. */
  private labelFor(from: Block, edge: Edge): Label | undefined {
    const to = this.structure.blockAt(edge);
    if (to && to.order <= from.order) return to.steps;
    if (!to?.isLabelled) return undefined;
    this.loadedAt.set(to, (this.loadedAt.get(to) ?? -1) & this.out.loaded);
    return to;
  }

  private mustSave(from: Block, edge: Edge): boolean {
    return this.out.deferred !== 0 && this.structure.blockAt(edge)?.loop !== from.loop;
  }

  private follow(from: Block, edge: Edge): void {
    const { out } = this;
    if (this.mustSave(from, edge)) out.saveDeferred();
    const label = this.labelFor(from, edge);
    const to = this.structure.blockAt(edge);
    if (label) out.code.branch(label);
    else if (to) this.emitTree(to);
    else if (edge.isCold) out.exit('unexpected', edge.pc, 0);
    else this.leave(out.code.constant(0).constant(edge.pc));
  }

  /** Takes a zero and the next pc from the stack. */
  private leave(code: Code): void {
    code
      .access(Access.Store, 4 * Word.Pc)
      .get(Local.Fuel)
      .op(Wasm.Return);
  }
}

import type { Input } from '../board/inputs';
import type { Instruction } from '../cpu/isa/decoder';
import { Op } from '../cpu/isa/instructions';
import { GP, RA, REGISTER_NAMES, SP } from '../cpu/isa/register-names';
import type { InstructionTest } from '../cpu/observer';
import { hex } from '../sim/hex';
import type { Check, CheckContext } from './check';

const POINTERS = (1 << SP) | (1 << GP);

const ADVICE: Readonly<Record<number, string>> = {
  [SP]: 'Point sp at the top of RAM in the start-up code.',
  [GP]: 'Load gp with __global_pointer$ in the start-up code, under ".option norelax".',
};

/**
 * Firmware that uses the sp, gp or ra that the boot loader left. Only the instructions that would set
 * or use such a register leave the fast path, and only until the first of them has run.
 */
export class LoaderRegisterCheck implements Check {
  picks: readonly InstructionTest[] = [];
  /** The loader's ra goes by way of the stack, so what is watched is where it leads. */
  addresses: ReadonlySet<number> = new Set();
  /** A mask of the registers that still hold the loader's values. */
  private readonly state = { inherited: 0 };
  private pickedFor = 0;

  constructor(private readonly context: CheckContext) {
    const { store } = context.machine.simulation;
    store.keep('loader register check', this.state);
    store.afterRestore(() => this.watch(this.state.inherited));
  }

  afterCoreStart(): void {
    this.watch(0);
  }

  afterHandOver(): void {
    const { board, loader } = this.context.machine;
    const { sp, gp } = board.handOver.x;
    this.watch((sp ? 1 << SP : 0) | (gp ? 1 << GP : 0) | (loader.returnAddress ? 1 << RA : 0));
  }

  afterInput(input: Input): void {
    if (input.kind === 'register') this.watch(this.state.inherited & ~(1 << input.number));
  }

  afterInstruction(pc: number, instruction: Instruction): void {
    const { inherited } = this.state;
    if (this.addresses.has(pc)) {
      this.reportReturn();
      return this.watch(0);
    }
    const used = usedAsPointer(instruction) & inherited & POINTERS;
    if (used) this.report(pc, instruction.rs1);
    this.watch(inherited & ~used & ~(replacedBy(instruction) & POINTERS));
  }

  private watch(inherited: number): void {
    this.state.inherited = inherited;
    if (inherited === this.pickedFor) return;
    this.pickedFor = inherited;
    const { loader, observers } = this.context.machine;
    const pointers = inherited & POINTERS;
    this.picks = pointers
      ? [(each) => ((usedAsPointer(each) | replacedBy(each)) & pointers) !== 0]
      : [];
    this.addresses = new Set(inherited & (1 << RA) ? [loader.returnAddress ?? 0] : []);
    observers.refresh();
  }

  private reportReturn(): void {
    const describe = (): string =>
      'The program has returned from its entry point into the boot loader, which then spins for ' +
      'ever. End the program with a loop of its own.';
    this.context.reporter.report('relies-on-boot-loader', describe, this.context.machine.entry);
  }

  private report(pc: number, register: number): void {
    const { board } = this.context.machine;
    const name = REGISTER_NAMES[register];
    const describe = (): string =>
      `${name} is used before the firmware has set it. It works, since the boot loader left ` +
      `${hex(board.handOver.x[name] ?? 0)} there, but it may not with another loader or when a ` +
      `debugger starts the program. ${ADVICE[register]}`;
    this.context.reporter.report('relies-on-boot-loader', describe, pc);
  }
}

/** As a mask. Saving or copying a register is no use of it, and nor is making room on the stack. */
function usedAsPointer({ spec: { kind, op }, rs1, imm }: Instruction): number {
  const isAccess = kind === 'load' || kind === 'store' || kind === 'atomic';
  return isAccess || (op === Op.Addi && rs1 === GP && imm !== 0) ? 1 << rs1 : 0;
}

/** As a mask. A value that is worked out from the old one is still the loader's. */
function replacedBy({ spec, rd, rs1, rs2 }: Instruction): number {
  return spec.kind === 'arithmetic' && (rs1 === rd || rs2 === rd) ? 0 : 1 << rd;
}

import { isFault } from '../cpu/causes';
import { RA } from '../cpu/isa/register-names';
import type { Trap, TrapRecord } from '../cpu/trap-stack';
import type { DiagnosticCode } from '../sim/diagnostics';
import { hex } from '../sim/hex';
import { explainFirstCause, isStrayJump } from '../debugger/explain-trap';
import { type Check, type CheckContext, GracePeriod } from './check';
import { isDeadLoop } from './code-shapes';
import type { DeadEnds } from './dead-ends';
import type { Note, Site } from './diagnostic';
import { Sites } from './sites';
import type { TrapListener } from './trap-filter';

const CAUSES = 16;

/** Traps that end in a default handler, which says nothing and never returns. */
export class TrapCheck implements Check, TrapListener {
  /** Interrupts and ecalls by the code in mcause, then the PLIC's sources. */
  private readonly seen: Uint8Array;
  private readonly sites: Sites<'first fault'>;
  private readonly grace: GracePeriod;

  constructor(
    private readonly context: CheckContext,
    private readonly deadEnds: DeadEnds,
  ) {
    const { machine } = context;
    const kinds = CAUSES + machine.chip.plic.gateways.length;
    this.seen = machine.simulation.store.keep('trap check', new Uint8Array(kinds));
    this.sites = new Sites(machine, 'trap');
    this.grace = new GracePeriod(machine, 'trap', () => this.reportDeadEnd());
  }

  afterCoreStart(): void {
    this.seen.fill(0);
    this.sites.clear();
  }

  onUnusualTrap({ cause, source, pc }: Trap): void {
    const { hart } = this.context.machine;
    // An interrupt or an ecall that was handled once has a handler.
    if (!isFault(cause)) {
      const kind = source ? CAUSES + source : cause & (CAUSES - 1);
      if (this.seen[kind]) return;
      this.seen[kind] = 1;
    }
    if (hart.traps.depth === 1) this.sites.note('first fault', pc);
    this.grace.restart();
  }

  whileInHandler(): void {
    this.reportDeadEnd();
  }

  /** Returns whether the core is at such a dead end. */
  reportDeadEnd(): boolean {
    const { chip } = this.context.machine;
    const { trap } = this.deadEnds;
    if (!trap) return false;
    const { endsByWatchdog } = this.deadEnds;
    // A handler that does some work and then waits for the watchdog restarts the chip on purpose.
    if (endsByWatchdog && !isFault(trap.cause) && !isDeadLoop(this.context.code, trap.handler))
      return false;
    const describe = (): string =>
      `${explainFirstCause(chip, trap)} The handler at ${hex(trap.handler)} then only spins or sleeps, ` +
      `so a real board would hang${endsByWatchdog ? ' until the watchdog bites' : ''}. ${isFault(trap.cause) ? 'Mend the cause, or handle it' : 'Give it a handler'}.`;
    const notes = [{ pc: this.context.machine.lastPc(), message: 'the handler stops here' }];
    this.report('unhandled-trap', describe, trap, notes);
    return true;
  }

  /** Blames the trapped instruction or, where there is no code, the call that led there. */
  report(code: DiagnosticCode, describe: () => string, trap: TrapRecord, notes: Note[] = []): void {
    const { chip } = this.context.machine;
    const noted = this.sites.get('first fault');
    const site: Site = noted?.pc === trap.pc ? noted : { pc: trap.pc };
    const isStray = code === 'unhandled-trap' && isStrayJump(chip, trap);
    const call = isStray ? this.context.code.callBefore(trap.x[RA], RA) : undefined;
    if (!call) return this.context.reporter.report(code, describe, site, notes);
    const { spec, rs1, imm } = call.instruction;
    const target = (spec.kind === 'jal' ? call.pc : trap.x[rs1]) + imm;
    if ((target & ~1) >>> 0 === trap.pc)
      return this.context.reporter.report(code, describe, { ...site, pc: call.pc }, notes);
    const lastCall = { pc: call.pc, message: 'ra holds the return address of this call' };
    this.context.reporter.report(code, describe, site, [lastCall, ...notes]);
  }
}

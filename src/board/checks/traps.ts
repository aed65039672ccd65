import { isFault, isInterrupt } from '../../cpu/causes';
import { MSTATUS_MIE } from '../../cpu/csr-table';
import { RA } from '../../cpu/isa/register-names';
import type { Trap, TrapRecord } from '../../cpu/trap-stack';
import type { DiagnosticCode, Note, Site } from '../../sim/diagnostics';
import { hex } from '../../sim/hex';
import { explainFirstCause, isStrayJump } from '../explain-trap';
import type { Machine } from '../machine';
import { type Check, Grace } from './check';
import { callBefore, isDeadLoop, plainReturnFrom } from './code-shapes';
import { Sites } from './sites';
import type { TrapAuditor } from './trap-sieve';

/** Traps that end in a default handler, which says nothing and never returns. */
export class TrapCheck implements Check, TrapAuditor {
  /** `causesSeen` is a mask. `printedIn` is the number of the last trap that printing followed. */
  private readonly state = { causesSeen: 0, printedIn: 0 };
  private readonly sites: Sites<'first fault'>;
  private readonly grace: Grace;

  constructor(private readonly machine: Machine) {
    machine.simulation.store.keep('trap check', this.state);
    this.sites = new Sites(machine, 'trap');
    this.grace = new Grace(machine, 'trap', () => this.reportDeadEnd());
    const notePrinting = (): void => {
      this.state.printedIn = machine.hart.totals.traps;
    };
    machine.chip.uarts[0].named.txdata.observe(notePrinting);
    machine.consoles[0].onDirectWrite = notePrinting;
  }

  reset(): void {
    this.state.causesSeen = 0;
    this.sites.clear();
  }

  afterTrap({ cause, pc }: Trap): void {
    const { state } = this;
    const { hart } = this.machine;
    // An interrupt or an ecall that was handled once has a handler.
    const bit = 1 << ((cause & 15) + (isInterrupt(cause) ? 16 : 0));
    if (state.causesSeen & bit && !isFault(cause)) return;
    state.causesSeen |= bit;
    if (hart.traps.depth === 1) this.sites.note('first fault', pc);
    this.grace.restart();
  }

  /** Returns whether the core is at such a dead end. */
  reportDeadEnd(): boolean {
    const { hart, chip } = this.machine;
    const trap = hart.traps.firstCause;
    if (!trap || hart.activity === 'locked' || hart.csrs.mstatus.value & MSTATUS_MIE) return false;
    if (this.state.printedIn === hart.totals.traps || !isDeadLoop(chip.bus, hart.pc)) return false;
    if (plainReturnFrom(this.machine, trap) !== undefined) return false;
    const describe = (): string =>
      `${explainFirstCause(chip, trap)} The handler at ${hex(trap.handler)} then only spins or sleeps, ` +
      `so a real board would hang. ${isFault(trap.cause) ? 'Mend the cause, or handle it' : 'Give it a handler'}.`;
    const pc = hart.activity === 'waiting' ? hart.pc - 4 : hart.pc;
    const notes = [{ pc, message: 'the handler stops here' }];
    this.report('unhandled-trap', describe, trap, notes);
    return true;
  }

  /** Blames the trapped instruction or, where there is no code, the call that led there. */
  report(code: DiagnosticCode, describe: () => string, trap: TrapRecord, notes: Note[] = []): void {
    const { chip, diagnostics } = this.machine;
    const noted = this.sites.get('first fault');
    const site: Site = noted?.pc === trap.pc ? noted : { pc: trap.pc };
    const isStray = code === 'unhandled-trap' && isStrayJump(chip, trap);
    const call = isStray ? callBefore(chip.bus, trap.x[RA]) : undefined;
    if (!call) return diagnostics.report(code, describe, site, notes);
    const { spec, rs1, imm } = call.instruction;
    const target = (spec.kind === 'jal' ? call.pc : trap.x[rs1]) + imm;
    if ((target & ~1) >>> 0 === trap.pc)
      return diagnostics.report(code, describe, { ...site, pc: call.pc }, notes);
    const lastCall = { pc: call.pc, message: 'ra holds the return address of this call' };
    diagnostics.report(code, describe, site, [lastCall, ...notes]);
  }
}

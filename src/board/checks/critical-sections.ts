import type { Timer } from '../../sim/scheduler';
import { MILLISECOND } from '../../sim/time';
import type { Machine } from '../machine';
import { isDeadLoop, plainReturnFrom } from './code-shapes';
import type { TrapAuditor, TrapSieve } from './trap-sieve';

const PATIENCE_MS = 500;

/** Interrupts that have worked, and then wait behind a critical section that never ends. */
export class CriticalSectionCheck implements TrapAuditor {
  private readonly timer: Timer;

  constructor(
    private readonly machine: Machine,
    private readonly sieve: TrapSieve,
  ) {
    this.timer = machine.scheduler.timer('critical section', () => this.look());
  }

  afterRequest(): void {
    if (!this.timer.pending && this.heldOff !== 0) this.beginWait();
  }

  private get heldOff(): number {
    const { hart } = this.machine;
    return hart.interruptIsDue ? 0 : hart.enabledPending & this.sieve.linesTaken;
  }

  private beginWait(): void {
    this.sieve.beginWait(this.heldOff);
    this.timer.after(BigInt(PATIENCE_MS) * MILLISECOND);
  }

  private look(): void {
    const { hart, chip } = this.machine;
    const { heldOff } = this;
    if (heldOff === 0 || hart.activity !== 'running') return;
    // A line that fell was served, if only by polling.
    if (!(heldOff & this.sieve.linesWaiting)) return this.beginWait();
    // An erase of the flash, a long handler and a halt all keep interrupts off on purpose.
    if (!chip.qspi.window.isEnabled) return;
    const trap = hart.traps.records.at(0);
    if (!trap) {
      if (isDeadLoop(chip.bus, hart.pc)) return;
      return this.report(
        'mstatus.MIE was cleared here. Set it again at the end of the critical section.',
        hart.csrs.mstatus.writerPc || hart.pc,
      );
    }
    const plainReturn = plainReturnFrom(this.machine, trap);
    if (plainReturn === undefined) return;
    this.report(
      'a handler ended here with ret, which leaves mstatus.MIE clear. Declare it with ' +
        '__attribute__((interrupt)), or end it with mret.',
      plainReturn,
    );
  }

  private report(reason: string, pc: number): void {
    const { hart, chip, diagnostics } = this.machine;
    const { mip, mie } = hart.csrs;
    const name =
      mip.is('meip') && mie.is('meie')
        ? `${chip.plic.gateways[hart.externalSource].name}'s interrupt (PLIC ${hart.externalSource})`
        : `The ${mip.is('mtip') && mie.is('mtie') ? 'timer' : 'software'} interrupt`;
    const describe = (): string =>
      `${name} has been pending for ${PATIENCE_MS} ms and its handler no longer runs, as on a ` +
      `real board, because ${reason}`;
    const notes = [{ pc: hart.pc, message: 'the core is now here' }];
    diagnostics.report('interrupt-blocked', describe, { pc }, notes);
  }
}

import { type Register, RegisterBank } from '../sim/register-bank';
import type { Stopwatch } from '../sim/scheduler';
import type { Simulation } from '../sim/simulation';
import { Privilege } from './causes';
import { DEBUG_CSRS } from './csr-table';
import type { Hart } from './hart';

/** Values of dcsr.cause. */
export const enum DebugCause {
  Ebreak = 1,
  Trigger,
  HaltRequest,
  Step,
}

/** The debug ROM's entry. The hart waits here, in place of running the ROM's polling loop. */
const PARKED_AT = 0x800;

/** The mode in which the hart serves a JTAG debugger. The built-in debugger never uses it. */
export class DebugMode {
  /** Told when the hart starts to wait for a command, and whether an exception brought it there. */
  onParked: (byException: boolean) => void = () => undefined;
  /** Told when the hart has gone back to the firmware. */
  onResumed: () => void = () => undefined;

  private readonly bank: RegisterBank<typeof DEBUG_CSRS>;
  private readonly state: { isActive: boolean; isStepping: boolean };
  private readonly parked: Stopwatch;

  constructor(
    { store, scheduler }: Simulation,
    private readonly hart: Hart,
    private readonly onChange: () => void,
  ) {
    this.bank = new RegisterBank(store, 'debug CSR', DEBUG_CSRS);
    this.state = store.keep('debug mode', { isActive: false, isStepping: false });
    this.parked = scheduler.stopwatch();
    const { dcsr } = this.bank.named;
    // The modes that this core lacks become the one that shares their low bit.
    dcsr.behave({
      afterWrite: () =>
        dcsr.set('prv', dcsr.value & 1 || !hart.spec.hasUserMode ? Privilege.Machine : 0),
    });
  }

  get isActive(): boolean {
    return this.state.isActive;
  }

  /** Whether it is active or single-stepping. Either masks interrupts, and runs through `step`. */
  get isInControl(): boolean {
    return this.state.isActive || this.state.isStepping;
  }

  csrAt(number: number): Register | undefined {
    return this.isActive ? this.bank.all.find(({ spec }) => spec.offset === number) : undefined;
  }

  step(): void {
    const { hart, state } = this;
    const [wasStepping, before] = [state.isStepping, hart.steps];
    hart.executor.step();
    if (wasStepping && state.isStepping && hart.steps !== before) this.enter(DebugCause.Step);
    else if (state.isActive && hart.activity === 'waiting') hart.activity = 'running';
  }

  /** Returns false if the `ebreak` is for the firmware's own handler. */
  takeEbreak(): boolean {
    const isUser = this.hart.privilege === Privilege.User;
    if (this.isActive) this.park(false);
    else if (this.bank.named.dcsr.is(isUser ? 'ebreaku' : 'ebreakm')) this.enter(DebugCause.Ebreak);
    else return false;
    return true;
  }

  enter(cause: DebugCause): void {
    const { hart } = this;
    const { dcsr, dpc } = this.bank.named;
    dpc.value = hart.pc;
    dcsr.set('cause', cause);
    dcsr.set('prv', hart.privilege);
    this.change(true, false, Privilege.Machine);
    // Or the run would skip far ahead, as it does for a hart that sleeps.
    hart.stopRequested = true;
    this.park(false);
  }

  /** Ends what the hart was running for the debugger. An exception here changes no CSR. */
  park(byException: boolean): void {
    this.hart.pc = PARKED_AT;
    this.hart.activity = 'halted';
    this.parked.restart();
    this.onParked(byException);
  }

  /** Sends the hart to code that ends with `ebreak`. */
  runFrom(address: number): void {
    const { hart } = this;
    // dcsr.stopcount is 0, so mcycle has gone on.
    if (hart.activity === 'halted') hart.totals.cycles += this.parked.elapsed;
    hart.pc = address;
    hart.activity = 'running';
  }

  /** What `dret` does. */
  resume(): void {
    const { dcsr, dpc } = this.bank.named;
    this.runFrom(dpc.value);
    this.change(false, dcsr.is('step'), dcsr.get('prv'));
    this.onResumed();
  }

  reset(): void {
    this.bank.reset(true);
    this.state.isActive = this.state.isStepping = false;
  }

  private change(isActive: boolean, isStepping: boolean, privilege: Privilege): void {
    Object.assign(this.state, { isActive, isStepping });
    this.hart.privilege = privilege;
    this.onChange();
  }
}

import type { StateStore } from '../sim/state';
import { Privilege } from './causes';
import type { CoreSpec } from './core-spec';
import type { Csrs } from './csr-file';

/** Bits of tdata1. An atomic instruction is both a load and a store. */
export const enum TriggerOn {
  Load = 1,
  Store = 2,
  Execute = 4,
}

export type TriggerAction = 'exception' | 'debug-mode';

const ANY_ACCESS = TriggerOn.Load | TriggerOn.Store | TriggerOn.Execute;
const IN_USER_MODE = 1 << 3;
const IN_MACHINE_MODE = 1 << 6;
const CHAIN = 1 << 11;
const ENTER_DEBUG_MODE = 1 << 12;
const DEBUGGER_OWNED = 1 << 27;
const WRITABLE = 0x080019cf;
const LARGEST_RANGE_MASK = 15;

/** The hardware breakpoints and watchpoints. */
export class Triggers {
  private readonly state: { controls: Int32Array; addresses: Uint32Array };

  constructor(
    store: StateStore,
    { triggerCount }: CoreSpec,
    { tselect, tdata1, tdata2 }: Csrs,
    inDebugMode: () => boolean,
    onChange: () => void,
  ) {
    this.state = store.keep('triggers', {
      controls: new Int32Array(triggerCount),
      addresses: new Uint32Array(triggerCount),
    });
    const { controls, addresses } = this.state;
    const isWritable = (): boolean => inDebugMode() || !(controls[tselect.value] & DEBUGGER_OWNED);
    tdata1.behave({
      peek: () => tdata1.value | controls[tselect.value],
      write: (value) => {
        if (isWritable()) controls[tselect.value] = this.legal(tselect.value, value, inDebugMode());
      },
      afterWrite: onChange,
    });
    tdata2.behave({
      peek: () => addresses[tselect.value],
      write: (value) => {
        if (isWritable()) addresses[tselect.value] = value;
      },
    });
  }

  get anyArmed(): boolean {
    return this.state.controls.some((control) => control & ANY_ACCESS);
  }

  /** Only the address of the access's first byte is compared. */
  actionFor(access: TriggerOn, address: number, privilege: Privilege): TriggerAction | undefined {
    const mode = privilege === Privilege.User ? IN_USER_MODE : IN_MACHINE_MODE;
    let action: TriggerAction | undefined;
    let chainHolds = true;
    for (const [n, control] of this.state.controls.entries()) {
      const matches: boolean =
        chainHolds && (control & access) !== 0 && (control & mode) !== 0 && this.covers(n, address);
      chainHolds = matches || !(control & CHAIN);
      if (!matches || control & CHAIN) continue;
      if (control & ENTER_DEBUG_MODE) return 'debug-mode';
      action = 'exception';
    }
    return action;
  }

  reset(): void {
    this.state.controls.fill(0);
  }

  private covers(n: number, address: number): boolean {
    const reference = this.state.addresses[n];
    switch ((this.state.controls[n] >>> 7) & 3) {
      case 0:
        return address === reference;
      case 1:
        return (
          ((address ^ reference) & ~((reference ^ (reference + 1)) & LARGEST_RANGE_MASK)) === 0
        );
      case 2:
        return address >= reference;
      default:
        return address < reference;
    }
  }

  private legal(n: number, written: number, inDebugMode: boolean): number {
    const { controls } = this.state;
    let control = written & WRITABLE;
    if (!inDebugMode) control &= ~DEBUGGER_OWNED;
    if (!(control & DEBUGGER_OWNED)) control &= ~ENTER_DEBUG_MODE;
    // A chain is two triggers long at most.
    const neighbours =
      (n > 0 ? controls[n - 1] : 0) | (n + 1 < controls.length ? controls[n + 1] : CHAIN);
    return neighbours & CHAIN ? control & ~CHAIN : control;
  }
}

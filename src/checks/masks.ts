import type { RegisterWatches } from '../sim/observers';
import type { Register } from '../sim/register-bank';
import type { StateStore } from '../sim/state';

/** The bits of an enable register that the firmware set, and later cleared on purpose. */
export class Masks {
  private readonly state = { opened: 0, masked: 0 };

  constructor(store: StateStore, watches: RegisterWatches, register: Register) {
    const { state } = this;
    store.keep(`${register.name} masks`, state);
    watches.onWrite(register, (_, before) => {
      const added = register.value & ~before;
      // Setting a bit that the boot loader left set adds nothing, and still opens it.
      state.opened |= register.value;
      // A write that sets one bit and drops another is the slip of = for |=.
      if (added === 0) state.masked |= before & state.opened;
      state.masked &= ~register.value;
    });
  }

  has(bit: number): boolean {
    return (this.state.masked & bit) !== 0;
  }

  hasOpened(bit: number): boolean {
    return (this.state.opened & bit) !== 0;
  }

  reset(): void {
    this.state.opened = this.state.masked = 0;
  }
}

import type { Register } from '../sim/register-bank';
import type { Gateway } from './plic';

/** What a device says of one of its interrupts, for the views, the checks and liveness. */
export interface InterruptTraits {
  readonly enable: InterruptEnable;
  /** Sources that share a register may share its entry. */
  readonly armedBy: readonly ArmingRegister[];
  /** Of sources that share one enable, the register that only this one has. */
  readonly comparator?: Register;
  /** A write to `register` while `counts` holds gives the device more work, so it rightly asks again. */
  readonly feed?: { readonly register: Register; counts(): boolean };
  /** What a handler does to make the line fall. Completes "In the handler, claim it, ". */
  readonly howToClear: string;
  /** Whether, once it is enabled, time alone will raise the line. */
  risesWithTime?(): boolean;
  /** What from outside the chip could raise the line now. */
  awaits?(): 'serial input' | 'pin' | undefined;
}

/** What `InterruptDriver.isEnabled` stands for. */
export interface InterruptEnable {
  /** As `BLOCK.register` or `BLOCK.register.field`. */
  readonly path: string;
  /** Its two states, in a few words each. */
  readonly on: string;
  readonly off: string;
  /** Counters have none. They ask whenever they match, so counting says nothing of intent. */
  readonly hasEnableBit: boolean;
}

/** A register by which firmware shows that it wants an interrupt, or no longer does. */
export interface ArmingRegister {
  readonly register: Register;
  /** Call after a write, with the bits held before it. Tells of each source that the write bears on. */
  interpret(before: number, tell: (gateway: Gateway, isArmed: boolean) => void): void;
}

export const CLEAR_THE_CONDITION = "clear the device's pending condition";

/** Each write arms those of the sources that are then enabled, and disarms the others. */
export function armsWhileEnabled(register: Register, gateways: readonly Gateway[]): ArmingRegister {
  return {
    register,
    interpret: (_, tell) => {
      for (const gateway of gateways) tell(gateway, gateway.driver.isEnabled());
    },
  };
}

/** Any write arms the source. */
export function armsWhenWritten(register: Register, gateway: Gateway): ArmingRegister {
  return { register, interpret: (_, tell) => tell(gateway, true) };
}

/** The enable of a counter's interrupt, given the register that starts the counter. */
export function whileCounting(path: string): InterruptEnable {
  return { path, on: 'it is counting', off: 'it is not counting', hasEnableBit: false };
}

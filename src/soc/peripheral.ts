import type { Register } from '../sim/register-bank';

/** A block of registers, as the bus sees it. */
export interface MappedRegisters {
  readonly name: string;
  readonly base: number;
  /** One page if left out. */
  readonly size?: number;
  readonly registers: readonly Register[];
}

/** What a device says of itself. Of its interrupts it speaks through each gateway's `driver`. */
export interface Peripheral extends MappedRegisters {
  readonly description: string;
  /** Whether it works on while the core waits, so that time alone may bring something. */
  readonly isBusy?: boolean;
  /** Whether it runs even while the core's clock is stopped. */
  readonly isAlwaysOn?: boolean;
  /** Its `Handlers`, if it has events of its own among those of `ChipObserver`. */
  readonly events?: object;
  /** Must change nothing. */
  summarize?(hertz: ClockHertz): Summary;
  clockConsumers?(): ClockConsumer[];
}

/** The present rate of each clock. Zero while it is stopped. */
export interface ClockHertz {
  readonly hfclk: number;
  readonly lfclk: number;
}

/** What a block's registers add up to, such as its baud rate. */
export interface Summary {
  /** The one thing to know of a block that is in use. */
  readonly headline?: string;
  /** By name, in the order to show them. */
  readonly facts: Readonly<Record<string, string>>;
}

/** Something that divides one of the chip's clocks. */
export interface ClockConsumer {
  readonly name: string;
  readonly clock: keyof ClockHertz;
  readonly divisor: number;
  readonly isOn: boolean;
  /** How it is set, in a few words. */
  readonly setting: string;
  /** Where it is set, within its peripheral. */
  readonly control: { readonly register: string; readonly field?: string };
  /** For a rate that is not given in hertz. */
  readonly format?: (hertz: number) => string;
}

import { formatList } from '../sim/format';

/** What a peripheral puts on one of its signals, and how it hears of the pad. */
export interface SignalBehaviour {
  /** The level to drive, or undefined to let go. An input leaves it out. */
  output?(): boolean | undefined;
  /** Whether the pad's input buffer is on. Off if left out. */
  listens?(): boolean;
  /** `isRouted` or `isWatched` may have changed. */
  onRouting?(): void;
  /** `input` may have changed. */
  onInput?(): void;
  /** Whether its output goes on changing with no help from the core. */
  isRunning?(): boolean;
}

/** The side of the GPIO block that its I/O functions see. */
export interface PadMux {
  functionOn(pin: number): PinFunction | undefined;
  isWatched(pin: number): boolean;
  inputOf(pin: number): boolean;
  outputChanged(pin: number): void;
  refresh(): void;
}

/** One peripheral signal. It reaches its pad only while the IOF mux selects it. */
export class PinFunction {
  behaviour: SignalBehaviour = {};

  constructor(
    private readonly mux: PadMux,
    readonly name: string,
    readonly pin: number,
    readonly slot: number,
  ) {}

  get isRouted(): boolean {
    return this.mux.functionOn(this.pin) === this;
  }

  /** While this holds, the peripheral must call `changed` at each edge. */
  get isWatched(): boolean {
    return this.mux.isWatched(this.pin) && this.isRouted;
  }

  /** Low unless it is routed. */
  get input(): boolean {
    return this.isRouted && this.mux.inputOf(this.pin);
  }

  changed(): void {
    if (this.isWatched) this.mux.outputChanged(this.pin);
  }

  /** Call when the answer of `listens` has changed. */
  directionChanged(): void {
    if (this.isRouted) this.mux.refresh();
  }
}

/** Which of the signals, given by their short names, reach their pins. */
export function describeRouting(signals: Record<string, PinFunction>): string {
  const routed = Object.entries(signals).filter(([, { isRouted }]) => isRouted);
  return formatList(routed.map(([name, { pin }]) => `${name} on ${pin}`));
}

/** The two I/O functions of each GPIO that has any. */
export type IofTable = Readonly<Record<number, readonly [string | undefined, string?]>>;

export const IOF_TABLE: IofTable = {
  0: [undefined, 'PWM0.0'],
  1: [undefined, 'PWM0.1'],
  2: ['SPI1.CS0', 'PWM0.2'],
  3: ['SPI1.DQ0', 'PWM0.3'],
  4: ['SPI1.DQ1'],
  5: ['SPI1.SCK'],
  6: ['SPI1.DQ2'],
  7: ['SPI1.DQ3'],
  8: ['SPI1.CS1'],
  9: ['SPI1.CS2'],
  10: ['SPI1.CS3', 'PWM2.0'],
  11: [undefined, 'PWM2.1'],
  12: ['I2C0.SDA', 'PWM2.2'],
  13: ['I2C0.SCL', 'PWM2.3'],
  16: ['UART0.RX'],
  17: ['UART0.TX'],
  18: ['UART1.TX'],
  19: [undefined, 'PWM1.1'],
  20: [undefined, 'PWM1.0'],
  21: [undefined, 'PWM1.2'],
  22: [undefined, 'PWM1.3'],
  23: ['UART1.RX'],
  26: ['SPI2.CS0'],
  27: ['SPI2.DQ0'],
  28: ['SPI2.DQ1'],
  29: ['SPI2.SCK'],
  30: ['SPI2.DQ2'],
  31: ['SPI2.DQ3'],
};

/** The GPIOs that reach a pin of the 48-pin package. */
export const BONDED_PINS = 0x00ff3e3f;

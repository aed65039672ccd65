/** Virtual time. A double holds an hour to a picosecond, and a year to 4 ns. */
export type Nanoseconds = number;

/** As in a VCD file: low, high, floating, contended. */
export type WaveLevel = '0' | '1' | 'z' | 'x';
/** `?` was not recorded, and `#` has more edges than can be drawn. */
export type WaveState = WaveLevel | '?' | '#';

export interface SignalChoice {
  readonly name: string;
  readonly description: string;
  /** Whether the firmware has set the pin up, or enabled the interrupt. */
  readonly isInUse: boolean;
}

/** State `n` lasts from time `n` to the next, or to the present. Before the first, it is `?`. */
export interface WaveRuns {
  readonly times: readonly Nanoseconds[];
  /** One WaveState for each time. */
  readonly states: string;
}

export interface WaveLane extends WaveRuns {
  readonly name: string;
  /** The peripheral signal that a pad carries now. */
  readonly detail?: string;
}

export interface WaveQuery {
  /** The right edge. Left out, it is the present. */
  readonly end?: Nanoseconds;
  /** Left out, it fits all that is recorded. */
  readonly span?: Nanoseconds;
  readonly columns: number;
  readonly probe?: { readonly signal: string; readonly time: Nanoseconds };
}

/** The stretch of one level around a moment. What was not seen to its end is left out. */
export interface Pulse {
  readonly state: WaveState;
  readonly width?: Nanoseconds;
  readonly period?: Nanoseconds;
  /** The share of the period that is high. */
  readonly duty?: number;
}

export interface WaveWindow {
  readonly start: Nanoseconds;
  readonly span: Nanoseconds;
  readonly now: Nanoseconds;
  /** The oldest moment that any lane still holds. */
  readonly oldest: Nanoseconds;
  readonly isPaused: boolean;
  readonly lanes: readonly WaveLane[];
  readonly pulse?: Pulse;
}

export interface TransferQuery {
  /** Such as UART0. Left out, all of them. */
  readonly port?: string;
  /** Only rows that start before this. */
  readonly before?: Nanoseconds;
}

/** A line of UART text, an SPI selection or an I2C message. */
export interface Transfer {
  readonly port: string;
  readonly start: Nanoseconds;
  readonly end: Nanoseconds;
  /** How many times in a row it came. `start` and `end` span them all. */
  readonly count: number;
  /** Text for a UART, else hex bytes. Either may be empty. */
  readonly sent: string;
  readonly received: string;
  /** The I2C address and answer, the flash command, or that it goes on from the row before. */
  readonly note: string;
  readonly isRefused: boolean;
}

export interface TransferPage {
  /** The oldest first. */
  readonly rows: readonly Transfer[];
  readonly hasEarlier: boolean;
  /** Those that have carried anything. */
  readonly ports: readonly string[];
}

export interface WaveRequests {
  /** `usual` is recorded from now on, unless signals have been chosen for this board already. */
  'fe310/waves': { args: WaveQuery & { usual?: readonly string[] }; body: WaveWindow };
  'fe310/signals': { args: undefined; body: { choices: SignalChoice[] } };
  'fe310/recordSignals': { args: { names: readonly string[] }; body: undefined };
  'fe310/pauseRecording': { args: { isPaused: boolean }; body: undefined };
  'fe310/findEdge': {
    args: { signal: string; time: Nanoseconds; direction: number };
    body: { time?: Nanoseconds };
  };
  'fe310/exportVcd': { args: undefined; body: { text: string } };
  'fe310/transfers': { args: TransferQuery; body: TransferPage };
}

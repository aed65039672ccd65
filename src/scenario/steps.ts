import type { Input } from '../board/inputs';
import type { Level } from '../sim/net';
import type { Time } from '../sim/time';

/** Applies some inputs, lets the step's time pass, and applies some more. */
export interface Act {
  readonly kind: 'act';
  readonly first: readonly Input[];
  readonly last: readonly Input[];
}

export interface TextCheck {
  readonly kind: 'text';
  readonly uart: number;
  /** Over bytes, with one character for each. */
  readonly wanted: string | RegExp;
  readonly mustNotCome: boolean;
}

export interface PinCheck {
  readonly kind: 'pin';
  readonly pin: number;
  readonly level: Level;
}

export interface WaveCheck {
  readonly kind: 'wave';
  readonly pin: number;
  readonly hertz: number | undefined;
  /** The share of a period spent high, from 0 to 1. */
  readonly duty: number | undefined;
  /** A share of the frequency, and of the period for the duty. */
  readonly tolerance: number;
  readonly periods: number;
}

export interface ValueCheck {
  readonly kind: 'value';
  readonly expression: string;
  /** Without it, the expression must be true. */
  readonly equals: string | undefined;
}

export interface ExitCheck {
  readonly kind: 'exit';
  readonly code: number;
}

export type Check = TextCheck | PinCheck | WaveCheck | ValueCheck | ExitCheck;
/** `limit` is how long an act lasts, or the longest that a check may take. */
export type Task = (Act | Check) & { readonly limit: Time };

export interface StepHeading {
  readonly title: string;
  readonly line: number;
}

export interface Scenario {
  readonly name: string;
  /** As the user wrote it. */
  readonly file: string;
  readonly steps: readonly (StepHeading & Task)[];
  /** Texts that fail any step once UART0 has sent them, with one character for each byte. */
  readonly forbidden: readonly string[];
}

export interface Mismatch {
  readonly expected: string;
  readonly came: string;
}

export interface StepReport extends StepHeading {
  /** Of virtual time. Undefined if the step has not ended. */
  readonly seconds?: number;
  readonly failure?: Mismatch & { readonly message: string };
}

/** Plain data, so that it can pass between threads. */
export interface ScenarioReport {
  readonly name: string;
  readonly file: string;
  readonly state: 'running' | 'passed' | 'failed';
  readonly steps: readonly StepReport[];
}

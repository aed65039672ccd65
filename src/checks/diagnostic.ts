import type { DiagnosticCode } from '../sim/diagnostics';

/** An instruction, with enough of the moment at which it ran to find its callers later. */
export interface Site {
  readonly pc: number;
  readonly frame?: {
    readonly x: Int32Array;
    /** The top of the stack, from sp up. */
    readonly stack: Uint8Array;
    /** The entry of the trap handler that it ran under, if any. */
    readonly handler: number | undefined;
  };
}

/** Another place that helps to explain a diagnostic. */
export interface Note {
  readonly pc: number;
  readonly message: string;
}

export interface Diagnostic extends Site {
  readonly code: DiagnosticCode;
  /** What happened, with its numbers, what a real board would do, and the fix. */
  readonly message: string;
  readonly notes: readonly Note[];
}

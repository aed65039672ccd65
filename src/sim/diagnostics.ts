import type { DiagnosticCode } from './diagnostic-codes';

export type { DiagnosticCode };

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

/** Where the machine reports misuse: once for each code and place. It never changes the run. */
export class Diagnostics {
  onReport: (diagnostic: Diagnostic) => void = () => undefined;
  currentPc: () => number = () => 0;
  currentSite: () => Site = () => ({ pc: this.currentPc() });
  /** Names an instruction's source line, which a compiler may have made several copies of. */
  lineOf: (pc: number) => string | undefined = () => undefined;
  functionOf: (pc: number) => string | undefined = () => undefined;
  silenced: ReadonlySet<DiagnosticCode> = new Set();
  private readonly placesReported = new Map<DiagnosticCode, Set<number | string>>();

  /** For misuse that would be found again at each following instruction. */
  reportOnce(code: DiagnosticCode, describe: () => string): void {
    if (!this.placesReported.has(code)) this.report(code, describe);
  }

  /** `describe` is called only for a first report, as misuse often sits in a hot loop. */
  report(
    code: DiagnosticCode,
    describe: () => string,
    place: number | Site = this.currentPc(),
    notes: readonly Note[] = [],
  ): void {
    const pc = typeof place === 'number' ? place : place.pc;
    let places = this.placesReported.get(code);
    if (!places) this.placesReported.set(code, (places = new Set()));
    if (places.has(pc) || this.silenced.has(code)) return;
    const line = this.lineOf(pc) ?? pc;
    const isKnown = places.has(line);
    places.add(pc).add(line);
    if (isKnown) return;
    const site =
      typeof place !== 'number' ? place : pc === this.currentPc() ? this.currentSite() : { pc };
    this.onReport({ ...site, code, message: describe(), notes });
  }
}

import type { Machine } from '../board/machine';
import type { DebugInfo } from '../firmware/debug-info';
import type { Describe, DiagnosticCode, MisuseEvents } from '../sim/diagnostics';
import type { Diagnostic, Note, Site } from './diagnostic';
import { siteOf } from './sites';

/** Gathers what devices and checks find, and passes it on once for each code and source line. */
export class Reporter implements MisuseEvents {
  onReport: (diagnostic: Diagnostic) => void = () => undefined;
  /** What else there is to say of a diagnostic that is about to be reported. */
  advise: (code: DiagnosticCode, pc: number) => string | undefined = () => undefined;
  /** Addresses, and lines, of which a compiler may have made several copies. */
  private readonly placesReported = new Map<DiagnosticCode, Set<number | string>>();

  constructor(
    private readonly machine: Machine,
    private readonly info: DebugInfo,
    public silenced: ReadonlySet<DiagnosticCode>,
  ) {}

  onMisuse(code: DiagnosticCode, describe: Describe, pc: number): void {
    this.report(code, describe, pc);
  }

  onLastingMisuse(code: DiagnosticCode, describe: Describe, pc: number): void {
    if (!this.placesReported.has(code)) this.report(code, describe, pc);
  }

  report(
    code: DiagnosticCode,
    describe: Describe,
    place: number | Site = this.machine.hart.pc,
    notes: readonly Note[] = [],
  ): void {
    const { machine } = this;
    const pc = typeof place === 'number' ? place : place.pc;
    let places = this.placesReported.get(code);
    if (!places) this.placesReported.set(code, (places = new Set()));
    if (places.has(pc) || this.silenced.has(code)) return;
    const span = this.info.lineAt(pc);
    const line = span ? `${span.path}:${span.line}` : pc;
    const isKnown = places.has(line);
    places.add(pc).add(line);
    if (isKnown) return;
    const site =
      typeof place !== 'number' ? place : pc === machine.hart.pc ? siteOf(machine) : { pc };
    const message = [describe(), this.advise(code, pc)].filter(Boolean).join(' ');
    this.onReport({ ...site, code, message, notes });
  }
}

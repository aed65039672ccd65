import type { DebugInfo, FunctionInstance } from '../firmware/debug-info';

export type StepKind = 'in' | 'over' | 'out';

export interface Line {
  readonly path: string;
  readonly line: number;
}

/** A step passes an address, ends there, or goes on from there as if it had started on that line. */
export type Verdict = 'passes' | { hiddenInlineFrames: number } | LineStep;

export function isSameLine(a: Line | undefined, b: Line | undefined): boolean {
  return a?.line === b?.line && a?.path === b?.path;
}

/** The line that shows when this many inlined frames at the address are hidden. */
export function lineShown(info: DebugInfo, address: number, hidden: number): Line | undefined {
  return hidden > 0 ? info.functionsAt(address).at(hidden - 1)?.callSite : info.lineAt(address);
}

/** Where a step by source line ends, by GDB's rules: at the start of a statement on another line. */
export class LineStep {
  private constructor(
    private readonly info: DebugInfo,
    private readonly kind: StepKind,
    /** The function being stepped in, then those that it is inlined into. */
    private readonly scopes: readonly FunctionInstance[],
    private readonly line: Line | undefined,
  ) {}

  static from(info: DebugInfo, kind: StepKind, address: number, hidden: number): LineStep {
    return new LineStep(
      info,
      kind,
      info.functionsAt(address).slice(hidden),
      lineShown(info, address, hidden),
    );
  }

  /** How many inlined frames at the address the step has not been in. */
  framesNotEntered(address: number): number {
    return Math.max(
      0,
      this.info.functionsAt(address).findIndex((scope) => this.scopes.includes(scope)),
    );
  }

  judge(address: number): Verdict {
    const { info, kind, scopes } = this;
    const span = info.lineAt(address);
    if (!span) return { hiddenInlineFrames: 0 };
    // Optimised code mixes the instructions of several lines and calls. Only statements count.
    if (!span.isStatement) return 'passes';
    const functions = info.functionsAt(address);
    const depth = scopes.length > 0 ? functions.indexOf(scopes[0]) : 0;
    const isStart = span.start === address;
    if (depth < 0)
      return isStart ? { hiddenInlineFrames: this.framesNotEntered(address) } : 'passes';
    if (kind === 'out') return 'passes';

    const isOnLine = isSameLine(lineShown(info, address, depth), this.line);
    if (!isOnLine)
      return isStart ? { hiddenInlineFrames: depth } : LineStep.from(info, kind, address, depth);
    return kind === 'in' && depth > 0 && isStart ? { hiddenInlineFrames: depth - 1 } : 'passes';
  }
}

import type { DiagnosticCode } from './diagnostic-codes';
import type { Handlers } from './observers';

export type { DiagnosticCode };

/** Misuse often sits in a hot loop, so its text is made only if someone asks, and then at once. */
export type Describe = () => string;

export interface MisuseEvents {
  /** A device has been misused by the instruction at `pc`. */
  onMisuse?(code: DiagnosticCode, describe: Describe, pc: number): void;
  /** The same, for misuse that will be found again at each following instruction. */
  onLastingMisuse?(code: DiagnosticCode, describe: Describe, pc: number): void;
}

/** Where devices report misuse, each time that it happens. It never changes the run. */
export class Diagnostics {
  readonly events: Handlers<MisuseEvents> = { onMisuse: undefined, onLastingMisuse: undefined };
  currentPc: () => number = () => 0;
  private isMuted = false;

  report(code: DiagnosticCode, describe: Describe, pc = this.currentPc()): void {
    if (!this.isMuted) this.events.onMisuse?.(code, describe, pc);
  }

  reportLasting(code: DiagnosticCode, describe: Describe): void {
    if (!this.isMuted) this.events.onLastingMisuse?.(code, describe, this.currentPc());
  }

  /** For writes that are not the firmware's. */
  muted(write: () => void): void {
    this.isMuted = true;
    write();
    this.isMuted = false;
  }
}

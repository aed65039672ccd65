import type { SourcePlace } from '../inspect/common/source-place';
import type { ViewRequests } from '../inspect/common/view-requests';
import type { ScenarioReport } from '../scenario/steps';
import type { StatusRequests } from './views/status-requests';

/** Our additions to the Debug Adapter Protocol. All work whether the board runs or is stopped. */
export interface BoardRequests extends ViewRequests, StatusRequests {
  /** Runs until an interrupt comes, and stops in its handler. */
  'fe310/runToInterrupt': { args: undefined; body: undefined };
  'fe310/setStepIntoInterrupts': { args: { enabled: boolean }; body: undefined };
  /** Leaves out these diagnostics from now on, besides the launch configuration's own. */
  'fe310/silence': { args: { codes: string[] }; body: undefined };
  /** Sends text, as UTF-8, to UART0 unless `uart` is 1. */
  'fe310/consoleInput': { args: { text: string; uart?: number }; body: undefined };
}

export interface CustomRequests extends BoardRequests {
  'fe310/setHexDisplay': { args: { enabled: boolean }; body: undefined };
}

export interface DiagnosticEvent {
  code: string;
  message: string;
  /** Absent when there is no line for it, or the file is not on this machine. */
  source?: SourcePlace;
  notes: { source: SourcePlace; message: string }[];
  /** The firmware's file. */
  program: string;
}

export interface CustomEvents {
  'fe310/diagnostic': DiagnosticEvent;
  /** What UART1 sends. The text is empty when the firmware only starts to listen to it. */
  'fe310/uartOutput': { uart: number; text: string };
  'fe310/scenarioEnded': ScenarioReport;
}

/** What answers a set of requests. A handler refuses by throwing a UserError. */
export type HandlersOf<Requests> = {
  [Name in keyof Requests]: Requests[Name] extends { args: infer Args; body: infer Body }
    ? (args: Args) => Body
    : never;
};

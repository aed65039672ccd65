import type { CodePlace } from '../common/source-place';

export type GateKind = 'device' | 'pending' | 'enable' | 'priority' | 'mie' | 'mstatus';

/** One of the conditions that must all hold for a source to interrupt the core. */
export interface GateModel {
  kind: GateKind;
  isOpen: boolean;
  /** Its state in a few words, such as "mie.meie is clear". */
  text: string;
  /** The path of the register or field that controls it. */
  register: string;
}

export type SourceState =
  /** Its handler is running. */
  | 'handling'
  /** Claimed and not completed, outside its handler. It cannot interrupt again. */
  | 'claimed'
  /** Pending behind a closed gate. */
  | 'blocked'
  /** Every gate is open. */
  | 'due'
  /** It lacks only an event. */
  | 'armed'
  | 'off';

/** In core cycles. */
export interface Spread {
  mean: number;
  longest: number;
}

export interface SourceStatistics {
  count: number;
  /** From the request to the handler's first instruction. */
  latency?: Spread;
  /** From there to `mret`, without the traps nested in it. */
  handler?: Spread;
  /** All its time in handlers, and the share of the run that this is. */
  total?: string;
}

export interface SourceModel extends SourceStatistics {
  name: string;
  /** Absent for the core's own timer and software interrupts. */
  plicId?: number;
  state: SourceState;
  /** Names the first closed gate, or says what the source is doing. */
  verdict: string;
  /** Whether the firmware has enabled it anywhere, or taken it. */
  isInUse: boolean;
  gates: GateModel[];
}

export interface TrapEntry {
  /** The first trap of a session is number 1. */
  number: number;
  name: string;
  kind: 'interrupt' | 'ecall' | 'fault';
  /** Virtual time, and the hart's steps, at the handler's first instruction. */
  seconds: number;
  steps: number;
  /** `seconds`, for showing. */
  moment: string;
  /** The instruction that it interrupted, or that raised it. */
  from: CodePlace;
  handler: CodePlace;
  /** In core cycles. `cycles` is absent until the handler returns. */
  latency?: number;
  cycles?: number;
}

export interface InterruptsModel {
  sources: SourceModel[];
  /** The newest first. */
  traps: TrapEntry[];
}

export interface InterruptRequests {
  /** Without `all`, only the sources that are in use. */
  'fe310/interrupts': { args: { all?: boolean }; body: InterruptsModel };
  /** Goes back to a trap's `steps`, and stops at its handler's first instruction. */
  'fe310/travelToTrap': { args: { steps: number }; body: undefined };
}

import type { Input } from '../board/inputs';
import type { Speed } from '../debugger/pacer';
import type { Conversation, Link } from '../host/platform';
import type { Time } from '../sim/time';

export type Protocol = 'gdb' | 'jtag';

/** What a server needs from the run that it is part of. */
export interface ServerHost {
  readonly speed: Speed;
  /** The virtual time that the machine must not pass just now, if there is one. */
  limit(): Time | undefined;
  /** Called often while the machine runs, and before a client is told of a stop. */
  onProgress(): void;
  /** The firmware can never go on, unless a client mends it. */
  onStuck(): void;
  /** The client has asked to end the run. */
  onKill(): void;
}

/** Runs a machine as its clients direct. The machine starts halted. */
export interface DebugServer {
  /** Whether the firmware has been left to run with no client. */
  readonly isUnattended: boolean;
  accept(link: Link): Conversation;
  /** For inputs that do not come from the client. */
  apply(input: Input): void;
  /** Stops for good, as the run ends with this exit code. */
  finish(code: number): void;
}

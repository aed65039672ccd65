import type { MisuseEvents } from '../sim/diagnostics';
import type { ChipObserver } from '../soc/chip';
import type { FlashEvents } from './flash/nor-flash';
import type { Input } from './inputs';
import type { LoaderEvents } from './loader';
import type { SemihostingEvents } from './semihosting';

export interface MachineEvents {
  /** An input from outside, as opposed to a scenario's, which a replay makes anew. */
  beforeOutsideInput?(input: Input): void;
  afterInput?(input: Input): void;
  /** A run has found that the firmware has exited. */
  onExit?(): void;
}

/**
 * The one way to watch a machine: an object with a method for each event that it wants, given to
 * `machine.observers.add`. It must change nothing that the firmware can see.
 */
export interface MachineObserver
  extends ChipObserver, FlashEvents, LoaderEvents, SemihostingEvents, MisuseEvents, MachineEvents {}

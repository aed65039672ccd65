import type { BoardViewRequests } from '../board/model';
import type { ClockRequests } from '../clocks/model';
import type { InterruptRequests } from '../interrupts/model';
import type { MemoryRequests } from '../memory/model';
import type { RegisterRequests } from '../peripherals/model';
import type { PinRequests } from '../pins/model';
import type { WaveRequests } from '../waveforms/model';

/** Every request that a view may send to the board, as `name: { args; body }`. Both are JSON. */
// prettier-ignore
export type ViewRequests =
  & BoardViewRequests
  & ClockRequests
  & InterruptRequests
  & MemoryRequests
  & PinRequests
  & WaveRequests
  & RegisterRequests;

import { Cause } from '../cpu/causes';
import type { Trap } from '../cpu/trap-stack';
import type { Plic } from '../soc/plic';

/** The core's own interrupts take slots beside the PLIC's sources. Slot 0 is for exceptions. */
export const [SOFTWARE, TIMER, SLOTS] = [62, 63, 64];

export function slotOf({ cause, source }: Pick<Trap, 'cause' | 'source'>): number {
  if (cause === Cause.TimerInterrupt) return TIMER;
  return cause === Cause.SoftwareInterrupt ? SOFTWARE : source;
}

/** To start a sentence with. */
export function nameOfSlot({ gateways }: Plic, slot: number): string {
  if (slot < SOFTWARE) return `${gateways[slot].name}'s interrupt (PLIC ${slot})`;
  return `The ${slot === TIMER ? 'timer' : 'software'} interrupt`;
}

import { InterruptLine } from '../cpu/causes';
import type { Gateway } from '../soc/plic';
import type { Machine } from './machine';

export type Liveness =
  /** Time alone will bring something. */
  | { readonly kind: 'live' }
  /** `reason` completes "The firmware cannot go on: ". */
  | {
      readonly kind: 'needs-console' | 'needs-pin' | 'stuck';
      readonly reason: string;
      /** The UARTs whose input would let it go on. */
      readonly uarts?: readonly number[];
    };

const LIVE: Liveness = { kind: 'live' };

/** What it would take for the core to run another instruction. */
export function livenessOf(machine: Machine): Liveness {
  const { chip, hart, scheduler } = machine;
  const { coreClockRuns } = scheduler;
  if (coreClockRuns && hart.activity === 'running') return LIVE;
  if (chip.peripherals.some((each) => (coreClockRuns || each.isAlwaysOn) && each.isBusy))
    return LIVE;
  if (!coreClockRuns) return stuck('the core clock has stopped.');
  if (machine.consoles.some(({ typist }) => typist.isTyping)) return LIVE;

  switch (hart.activity) {
    case 'blocked':
      return { kind: 'needs-console', reason: 'it waits for console input.', uarts: [0] };
    case 'waiting':
      return machine.parts.some((part) => part.isBusy?.()) ? LIVE : livenessInWfi(machine);
    case 'halted':
      return { kind: 'needs-pin', reason: 'a debugger has halted it through JTAG.' };
    case 'locked':
      return stuck('it is caught in a loop of traps.');
    default:
      if (machine.isResetHeld) return { kind: 'needs-pin', reason: 'the reset button is held.' };
      if (chip.debugModule.holdsChipInReset)
        return { kind: 'needs-pin', reason: 'a debugger holds it in reset through JTAG.' };
      if (chip.aon.awaitsWakePin) {
        return { kind: 'needs-pin', reason: 'the chip sleeps until the wake button is pressed.' };
      }
      return stuck(
        'the chip is asleep with nothing to wake it. Before you write pmusleep, enable a wake ' +
          'source in pmuie, and for the RTC set rtccfg.rtcenalways too.',
      );
  }
}

function livenessInWfi({ chip, hart, consoles, loader }: Machine): Liveness {
  const { plic, uarts } = chip;
  const enabled = hart.csrs.mie.value;
  const canInterrupt = (gateway: Gateway): boolean =>
    plic.passes(gateway) && gateway.isListening && gateway.driver.isEnabled();
  const sources = enabled & InterruptLine.External ? plic.gateways.filter(canInterrupt) : [];
  if (sources.some(({ driver }) => driver.traits.risesWithTime?.())) return LIVE;

  const waitsFor = (names: string[]): string => `it waits in wfi for ${names.join(' or ')}.`;
  const receivers = sources.filter(({ driver }) => driver.traits.awaits?.() === 'serial input');
  const pins = sources.filter(({ driver }) => driver.traits.awaits?.() === 'pin');
  const awaited = [
    ...receivers.map(({ name }) => `input on ${name}`),
    ...pins.map(({ name }) => name),
  ];
  if (awaited.length > 0) {
    if (consoles.some(({ typist }) => typist.isAboutToType)) return LIVE;
    return {
      kind: receivers.includes(uarts[0].gateway) ? 'needs-console' : 'needs-pin',
      reason: waitsFor(awaited),
      uarts: uarts.flatMap(({ gateway }, n) => (receivers.includes(gateway) ? n : [])),
    };
  }
  if (
    enabled === 0 ||
    (!(enabled & ~InterruptLine.Software) && loader.leftIn('CSR.mie') === enabled)
  ) {
    return stuck(
      `it waits in wfi, but mie enables no interrupt${enabled ? " besides the boot loader's" : ''}. Enable one first, or exit instead.`,
    );
  }
  return stuck(
    'it waits in wfi, but none of the interrupts that mie enables can come. Check mtimecmp, or ' +
      "the device's own enable and pins, and the PLIC's enable, priority and last completion.",
  );
}

function stuck(reason: string): Liveness {
  return { kind: 'stuck', reason };
}

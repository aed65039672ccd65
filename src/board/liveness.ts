import { InterruptLine } from '../cpu/causes';
import { NEVER } from '../sim/clock';
import { WakeCause } from '../soc/aon/pmu';
import type { Chip } from '../soc/chip';
import type { Gateway } from '../soc/plic';
import type { Machine } from './machine';

export type Liveness =
  /** Time alone will bring something. */
  | { readonly kind: 'live' }
  /** `reason` completes "The firmware cannot go on: ". */
  | { readonly kind: 'needs-console' | 'needs-pin' | 'stuck'; readonly reason: string };

const LIVE: Liveness = { kind: 'live' };

/** What it would take for the core to run another instruction. */
export function livenessOf(machine: Machine): Liveness {
  const { chip, hart, scheduler } = machine;
  const { pmu, rtc, watchdog } = chip.aon;
  const lfclkRuns = chip.lfclk.rate.hertz > 0;
  if (scheduler.coreClockRuns) {
    if (hart.activity === 'running') return LIVE;
    const timerWakes = hart.activity === 'waiting' && hart.csrs.mie.value & InterruptLine.Timer;
    if (timerWakes && lfclkRuns && chip.clint.ticksToInterrupt < NEVER) return LIVE;
    if ([...chip.uarts, ...chip.spis, chip.i2c].some((port) => port.isBusy)) return LIVE;
    if (machine.consoles.some((console) => console.isTyping)) return LIVE;
    if (hart.activity === 'waiting' && machine.parts.some((part) => part.isBusy?.())) return LIVE;
  }
  const rtcWakes = pmu.isAsleep && pmu.wakesOn(WakeCause.Rtc) && rtc.isCounting;
  const wakePinIsDown = pmu.isAsleep && pmu.isWakePinSettling;
  if (
    lfclkRuns &&
    (watchdog.ticksToBite < Infinity || pmu.isRunningProgram || rtcWakes || wakePinIsDown)
  ) {
    return LIVE;
  }
  if (!scheduler.coreClockRuns) return stuck('the core clock has stopped.');

  switch (hart.activity) {
    case 'blocked':
      return { kind: 'needs-console', reason: 'it waits for console input.' };
    case 'waiting':
      return livenessInWfi(machine);
    case 'halted':
      return { kind: 'needs-pin', reason: 'a debugger has halted it through JTAG.' };
    case 'locked':
      return stuck('it is caught in a loop of traps.');
    default:
      if (machine.isResetHeld) return { kind: 'needs-pin', reason: 'the reset button is held.' };
      if (chip.debugModule.holdsChipInReset)
        return { kind: 'needs-pin', reason: 'a debugger holds it in reset through JTAG.' };
      if (lfclkRuns && pmu.isAsleep && pmu.wakesOn(WakeCause.Pin)) {
        return { kind: 'needs-pin', reason: 'the chip sleeps until the wake button is pressed.' };
      }
      return stuck(
        'the chip is asleep with nothing to wake it. Before you write pmusleep, enable a wake ' +
          'source in pmuie, and for the RTC set rtccfg.rtcenalways too.',
      );
  }
}

function livenessInWfi({ chip, hart }: Machine): Liveness {
  const { plic, uarts } = chip;
  const enabled = hart.csrs.mie.value;
  const canInterrupt = (gateway: Gateway): boolean =>
    plic.passes(gateway) && gateway.isListening && gateway.driver.isEnabled();
  const sources = enabled & InterruptLine.External ? plic.gateways.filter(canInterrupt) : [];
  if (sources.some((source) => comesWithTime(chip, source))) return LIVE;

  const waitsFor = (names: string[]): string => `it waits in wfi for ${names.join(' or ')}.`;
  const receivers = uarts.filter((uart) => sources.includes(uart.gateway) && uart.canReceive);
  const pins = sources.filter(({ name }) => name.startsWith('GPIO'));
  const awaited = [
    ...receivers.map(({ name }) => `input on ${name}`),
    ...pins.map(({ name }) => name),
  ];
  if (awaited.length > 0) {
    return {
      kind: receivers.includes(uarts[0]) ? 'needs-console' : 'needs-pin',
      reason: waitsFor(awaited),
    };
  }
  if (enabled === 0) {
    return stuck(
      'it waits in wfi, but mie enables no interrupt. Enable one first, or exit instead.',
    );
  }
  return stuck(
    'it waits in wfi, but none of the interrupts that mie enables can come. Check mtimecmp, or ' +
      "the device's own enable and pins, and the PLIC's enable, priority and last completion.",
  );
}

/** Pending events cannot tell, since watching a pin adds some that change nothing. */
function comesWithTime({ spec, gpio, pwms, lfclk }: Chip, { id, name }: Gateway): boolean {
  if (name.startsWith('PWM')) return true;
  if (name === 'WDOG' || name === 'RTC') return lfclk.rate.hertz > 0;
  const net = name.startsWith('GPIO') ? gpio.nets[id - spec.interruptIds.gpio] : undefined;
  const outputs = pwms.flatMap((pwm) => (pwm.isCounting ? pwm.outputs : []));
  return outputs.some(({ isRouted, pin }) => isRouted && net?.wiredNets.includes(gpio.nets[pin]));
}

function stuck(reason: string): Liveness {
  return { kind: 'stuck', reason };
}

import type { Machine } from '../../board/machine';
import { inHertz } from '../../sim/time';
import {
  advance,
  COMPARATORS,
  outputsOf,
  type PwmSettings,
  type PwmState,
} from '../../soc/pwm/pwm-counter';

export interface Wave {
  readonly hertz: number;
  /** The part of the time that it is high. */
  readonly duty: number;
}

/**
 * The wave that a PWM puts on a pad, or undefined if the pad is not a PWM's or settles at one level.
 * It comes from the settings: watching the pad would make the PWM produce every edge.
 */
export function waveOn({ chip, scheduler }: Machine, pin: number): Wave | undefined {
  const signal = chip.gpio.functionOn(pin);
  const pwm = signal && chip.pwms.find(({ outputs }) => outputs.includes(signal));
  if (!pwm || !scheduler.coreClockRuns) return undefined;
  const cycle = steadyCycle(pwm.settings, { ...pwm.state }, pwm.outputs.indexOf(signal));
  if (!cycle?.rises) return undefined;
  const duty = cycle.high / cycle.clocks;
  return {
    hertz: (inHertz(scheduler.coreRate) * cycle.rises) / cycle.clocks,
    duty: (chip.gpio.named.out_xor.value >>> pin) & 1 ? 1 - duty : duty,
  };
}

interface Tally {
  clocks: number;
  high: number;
  rises: number;
}

/** Runs a copy of the counter from edge to edge until it comes to a state it has been in. */
function steadyCycle(settings: PwmSettings, state: PwmState, output: number): Tally | undefined {
  const isHigh = (): boolean => ((outputsOf(settings, state.pending) >>> output) & 1) !== 0;
  const comparators = (1 << output) | (1 << ((output + 1) % COMPARATORS));
  const seen = new Map<string, Tally>();
  for (let total: Tally = { clocks: 0, high: 0, rises: 0 }; ;) {
    const key = [state.count, state.pending, state.hold, state.oneShot].join();
    const before = seen.get(key);
    if (before) {
      return {
        clocks: total.clocks - before.clocks,
        high: total.high - before.high,
        rises: total.rises - before.rises,
      };
    }
    seen.set(key, total);
    const wasHigh = isHigh();
    const clocks = advance(settings, state, Infinity, comparators);
    if (clocks === Infinity) return undefined;
    total = {
      clocks: total.clocks + clocks,
      high: total.high + (wasHigh ? clocks : 0),
      rises: total.rises + Number(!wasHigh && isHigh()),
    };
  }
}

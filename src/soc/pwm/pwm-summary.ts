import { formatDuration, formatPercent } from '../../sim/format';
import { formatHertz } from '../../sim/time';
import type { Summary } from '../peripheral';
import type { PinFunction } from '../pin-function';
import {
  advance,
  COMPARATORS,
  isCounting,
  outputsOf,
  type PwmSettings,
  type PwmState,
} from './pwm-counter';

const EVERY_COMPARATOR = (1 << COMPARATORS) - 1;

export function summarizePwm(
  settings: PwmSettings,
  state: Readonly<PwmState>,
  outputs: readonly PinFunction[],
  coreHertz: number,
): Summary {
  if (!isCounting(settings, state) || coreHertz === 0) return { facts: { Counter: 'stopped' } };
  const period = periodOf(settings);
  const frequency = settings.always ? formatHertz(coreHertz / period) : 'one shot';
  const facts: Record<string, string> = {
    Frequency: frequency,
    Period: formatDuration(period / coreHertz),
  };
  dutiesOf({ ...settings, always: true }, { ...state, count: 0 }, period).forEach((duty, n) => {
    const { pin, isRouted } = outputs[n];
    facts[`Output ${n}`] = `${formatPercent(duty)} high, ${isRouted ? '' : 'not '}on GPIO ${pin}`;
  });
  return { headline: frequency, facts };
}

/** In core cycles. */
export function periodOf(settings: PwmSettings): number {
  const { width, scale, zeroOnCompare, deglitch, compare, centred } = settings;
  // Deglitching ends only with a restart, which a free counter has on every second round.
  const rounds = deglitch ? 2 : 1;
  // The 8-bit PWM restarts early at these scales.
  const full = width === 8 && scale >= 8 ? 2 ** (scale - 7) : rounds * 2 ** (width + scale);
  const canMatch = !(centred & 1) || compare[0] < 2 ** (width - 1);
  // The restart comes one clock after the match, not one scaled count after it.
  return zeroOnCompare && canMatch ? Math.min(full, compare[0] * 2 ** scale + 1) : full;
}

/** Advances `state` until it has settled, and then through one period. */
function dutiesOf(settings: PwmSettings, state: PwmState, period: number): number[] {
  let highClocks = new Array<number>(COMPARATORS).fill(0);
  advance(settings, state, 2 * period);
  for (let left = period; left > 0;) {
    const levels = outputsOf(settings, state.pending);
    const clocks = advance(settings, state, left, EVERY_COMPARATOR);
    highClocks = highClocks.map((sum, n) => sum + ((levels >>> n) & 1) * clocks);
    left -= clocks;
  }
  return highClocks.map((clocks) => clocks / period);
}

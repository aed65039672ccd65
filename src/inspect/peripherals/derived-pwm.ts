import { formatHertz } from '../../sim/time';
import type { Pwm } from '../../soc/pwm/pwm';
import { advance, COMPARATORS, outputsOf, type PwmSettings } from '../../soc/pwm/pwm-counter';
import { formatDuration, formatPercent } from './derived-text';
import type { BlockFacts } from './model';

const EVERY_COMPARATOR = (1 << COMPARATORS) - 1;

export function pwmFacts(pwm: Pwm, coreHertz: number): BlockFacts {
  const { settings, isCounting, outputs } = pwm;
  if (!isCounting || coreHertz === 0) return { facts: [{ name: 'Counter', text: 'stopped' }] };
  const period = periodOf(settings);
  const frequency = settings.always ? formatHertz(coreHertz / period) : 'one shot';
  const duties = dutiesOf(pwm, period).map((duty, n) => {
    const { pin, isRouted } = outputs[n];
    return {
      name: `Output ${n}`,
      text: `${formatPercent(duty)} high, ${isRouted ? '' : 'not '}on GPIO ${pin}`,
    };
  });
  const timing = [
    { name: 'Frequency', text: frequency },
    { name: 'Period', text: formatDuration(period / coreHertz) },
  ];
  return { headline: frequency, facts: [...timing, ...duties] };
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

/** Runs a copy of the counter until it has settled, and then through one period. */
function dutiesOf(pwm: Pwm, period: number): number[] {
  const settings = { ...pwm.settings, always: true };
  const state = { ...pwm.state, count: 0 };
  let highClocks = pwm.outputs.map(() => 0);
  advance(settings, state, 2 * period);
  for (let left = period; left > 0;) {
    const levels = outputsOf(settings, state.pending);
    const clocks = advance(settings, state, left, EVERY_COMPARATOR);
    highClocks = highClocks.map((sum, n) => sum + ((levels >>> n) & 1) * clocks);
    left -= clocks;
  }
  return highClocks.map((clocks) => clocks / period);
}

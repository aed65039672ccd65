import type { SessionStatus } from '../../dap/views/status-requests';
import type { PowerMode } from '../../inspect/common/status';
import { formatMoment } from '../../sim/format';
import { formatHertz } from '../../sim/time';

/** The board counts as keeping up until it falls this far behind. */
const LEAST_KEPT_UP = 0.85;

const POWER_MEANINGS: Readonly<Record<PowerMode, string>> = {
  active: 'the core runs instructions',
  waiting: 'the core waits for an interrupt or for input',
  asleep: 'only the always-on domain runs',
  'in reset': 'the core is held in reset',
  'locked up': 'the core is in a loop of traps',
};

export function formatSpeed(speed: number | 'max'): string {
  if (speed === 'max') return 'max';
  return `${Number(speed.toPrecision(2)).toLocaleString('en', { maximumFractionDigits: 9 })}×`;
}

/** `reached` is the speed of the last moments, if the board is running. */
export function statusText(
  { seconds, coreHertz, power, speed }: SessionStatus,
  reached: number | undefined,
): { text: string; tooltip: string } {
  const differs = reached !== undefined && (speed === 'max' || reached < LEAST_KEPT_UP * speed);
  const pace = differs ? `${formatSpeed(reached)} of ${formatSpeed(speed)}` : formatSpeed(speed);
  const clock = coreHertz === 0 ? 'no clock' : formatHertz(coreHertz);
  return {
    text: [formatMoment(seconds, seconds < 1 ? 6 : 3), clock, power, pace].join(' · '),
    // It has no figures, as a tooltip that changes cannot be read.
    tooltip: `Virtual time, core clock, power mode (${POWER_MEANINGS[power]}) and speed. Click to change the speed.`,
  };
}

import { NEVER } from './clock';

const UNITS: readonly [seconds: number, name: string][] = [
  [365.25 * 86400, 'years'],
  [86400, 'days'],
  [3600, 'h'],
  [60, 'min'],
  [1, 's'],
  [1e-3, 'ms'],
  [1e-6, 'µs'],
  [1e-9, 'ns'],
];

/** To three figures, in the unit that suits it. */
export function formatDuration(seconds: number): string {
  if (seconds === 0) return '0 s';
  const [scale, unit] = UNITS.find(([size]) => seconds >= size * 0.9995) ?? UNITS[UNITS.length - 1];
  return `${Number((seconds / scale).toPrecision(3))} ${unit}`;
}

/** A moment of virtual time, as "1.250 s" or "1:02:03.250". */
export function formatMoment(seconds: number, decimals: number): string {
  const [whole, fraction] = seconds.toFixed(decimals).split('.');
  const total = Number(whole);
  if (total < 60) return `${whole}.${fraction} s`;
  const twoDigits = (value: number): string => String(Math.floor(value) % 60).padStart(2, '0');
  return `${Math.floor(total / 3600)}:${twoDigits(total / 60)}:${twoDigits(total)}.${fraction}`;
}

export function formatPercent(share: number): string {
  return `${Number((100 * share).toFixed(share < 0.01 ? 3 : 1))}%`;
}

export function formatList(items: readonly (string | number)[]): string {
  return items.join(', ') || 'none';
}

/** When something happens that is `ticks` of a clock away. */
export function formatDue(ticks: number, hertz: number): string {
  if (ticks <= 0) return 'now';
  return ticks >= NEVER || hertz === 0 ? 'never' : `in ${formatDuration(ticks / hertz)}`;
}

/** The time that a clock takes to count so far. */
export function formatTicks(ticks: number, hertz: number): string {
  return hertz === 0 ? 'stopped' : formatDuration(ticks / hertz);
}

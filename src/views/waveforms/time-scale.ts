import type { Nanoseconds } from '../../inspect/waveforms/model';

const UNITS = ['ns', 'µs', 'ms', 's'];
const RATES = ['Hz', 'kHz', 'MHz', 'GHz'];
const TICK_PIXELS = 56;
/** Past this many ticks from zero, labels would be too long, and count from a round origin instead. */
const MOST_ABSOLUTE_TICKS = 2000;

export interface Viewport {
  readonly start: Nanoseconds;
  readonly span: Nanoseconds;
  readonly width: number;
}

export const xOf = ({ start, span, width }: Viewport, time: Nanoseconds): number =>
  ((time - start) / span) * width;

export const timeOf = ({ start, span, width }: Viewport, x: number): Nanoseconds =>
  start + (x / width) * span;

function scaled(value: number, units: string[], digits: number): string {
  const rounded = Number(value.toPrecision(digits));
  const power = Math.min(
    Math.max(Math.floor(Math.log10(Math.abs(rounded)) / 3), 0),
    units.length - 1,
  );
  return `${Number((rounded / 1000 ** power).toPrecision(digits))} ${units[power]}`;
}

export function timeText(time: Nanoseconds, digits = 5): string {
  return scaled(Number(time.toFixed(2)), UNITS, digits);
}

/** To a tenth of the viewport's pixel or so. */
export function momentText(time: Nanoseconds, { span }: Viewport): string {
  return timeText(time, Math.min(Math.max(Math.ceil(Math.log10(time / span)), 0) + 4, 15));
}

export function rateText(period: Nanoseconds): string {
  return scaled(1e9 / period, RATES, 5);
}

export interface Ticks {
  /** What the labels count from, unless that is zero. */
  readonly origin?: string;
  readonly ticks: readonly { readonly x: number; readonly label: string }[];
}

export function ticksOf(viewport: Viewport): Ticks {
  const { start, span, width } = viewport;
  const least = (span / Math.max(width, 1)) * TICK_PIXELS;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const round = 10 ** Math.ceil(Math.log10(span));
  const origin = start / step > MOST_ABSOLUTE_TICKS ? Math.floor(start / round) * round : 0;
  const first = Math.ceil((start - origin) / step);
  const count = Math.floor((start + span - origin) / step) - first + 1;
  return {
    origin: origin > 0 ? timeText(origin, 15) : undefined,
    ticks: Array.from({ length: count }, (_, index) => {
      const time = (first + index) * step;
      return { x: xOf(viewport, origin + time), label: (origin > 0 ? '+' : '') + timeText(time) };
    }),
  };
}

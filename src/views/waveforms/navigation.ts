import type { Nanoseconds, WaveWindow } from '../../inspect/waveforms/model';
import { clamp } from '../common/clamp';
import type { Viewport } from './time-scale';

const SHORTEST_SPAN: Nanoseconds = 20;

/** Where the user looks. With no `end` it follows the present, and with no `span` it fits everything. */
export interface Look {
  readonly end?: Nanoseconds;
  readonly span?: Nanoseconds;
  readonly a?: Nanoseconds;
  readonly b?: Nanoseconds;
  readonly signal?: string;
}

type Recorded = Pick<WaveWindow, 'now' | 'oldest'>;

export function viewportOf(look: Look, { now, oldest }: Recorded, width: number): Viewport {
  const { end = now, span = Math.max(now - oldest, 1000) } = look;
  return { start: Math.max(end - span, 0), span, width };
}

/** A right edge that reaches the present goes on following it. */
export function placed(look: Look, start: Nanoseconds, span: Nanoseconds, now: Nanoseconds): Look {
  const end = Math.max(start, 0) + span;
  return { ...look, span, end: end < now ? end : undefined };
}

/** Keeps the moment at `pivot`, a share of the width, where it is. */
export function zoomed(look: Look, recorded: Recorded, factor: number, pivot: number): Look {
  const { start, span } = viewportOf(look, recorded, 1);
  const { now } = recorded;
  const next = clamp(span * factor, SHORTEST_SPAN, Math.max(now, span));
  if (pivot === 1 && look.end === undefined) return { ...look, span: next };
  return placed(look, start + pivot * (span - next), next, now);
}

export function panned(look: Look, recorded: Recorded, share: number): Look {
  const { start, span } = viewportOf(look, recorded, 1);
  return placed(look, start + share * span, span, recorded.now);
}

/** Going back in time can leave all that is in sight in the future, where nothing is drawn. */
export function rewound(look: Look, recorded: Recorded): Look {
  return viewportOf(look, recorded, 1).start > recorded.now ? { ...look, end: undefined } : look;
}

/** Zooming by key or button holds cursor A if it is in sight, else the present or the middle. */
export function pivotOf({ a, end }: Look, { start, span }: Viewport): number {
  if (a !== undefined && a >= start && a <= start + span) return (a - start) / span;
  return end === undefined ? 1 : 0.5;
}

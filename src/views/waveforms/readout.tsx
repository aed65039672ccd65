import type { VNode } from 'preact';
import type { Pulse } from '../../inspect/waveforms/model';
import { STATE_NAMES } from './lane';
import type { Look } from './navigation';
import { momentText, rateText, timeText, type Viewport } from './time-scale';

interface ReadoutProps {
  look: Look;
  viewport: Viewport;
  /** That of the chosen signal, at cursor A. */
  pulse: Pulse | undefined;
}

export function Readout({ look: { a, b }, viewport, pulse }: ReadoutProps): VNode {
  const facts: [label: string, value: string][] = [];
  if (a !== undefined) facts.push(['A', momentText(a, viewport)]);
  if (b !== undefined) facts.push(['B', momentText(b, viewport)]);
  if (a !== undefined && b !== undefined && a !== b) {
    facts.push(['B − A', `${timeText(b - a)} (${rateText(Math.abs(b - a))})`]);
  }
  if (a !== undefined && pulse?.width !== undefined) {
    facts.push([`${STATE_NAMES[pulse.state]} for`, timeText(pulse.width)]);
  }
  if (a !== undefined && pulse?.period !== undefined && pulse.duty !== undefined) {
    facts.push(['frequency', rateText(pulse.period)]);
    facts.push(['duty', `${Number((100 * pulse.duty).toFixed(2))}%`]);
  }
  return (
    <div class="readout" role="status" aria-label="Measurements">
      {facts.length === 0 && <span class="label">Click and Shift+click to measure.</span>}
      {facts.map(([label, value]) => (
        <span>
          <span class="label">{label}</span> {value}
        </span>
      ))}
    </div>
  );
}

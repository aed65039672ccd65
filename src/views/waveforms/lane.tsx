import type { VNode } from 'preact';
import type { Nanoseconds, WaveLane, WaveState } from '../../inspect/waveforms/model';
import { clamp } from '../common/clamp';
import { IconButton } from '../common/controls';
import { type Viewport, xOf } from './time-scale';

const [HIGH, MIDDLE, LOW] = [1.5, 9.5, 17.5];

export const STATE_NAMES: Readonly<Record<WaveState, string>> = {
  0: 'low',
  1: 'high',
  z: 'floating',
  x: 'contended',
  '#': 'toggling',
  '?': 'not recorded',
};

interface LaneProps {
  lane: WaveLane;
  viewport: Viewport;
  now: Nanoseconds;
  /** The moment whose level is named. */
  moment: Nanoseconds;
  isSelected: boolean;
  onRemove: () => void;
}

export function Lane({ lane, viewport, now, moment, isSelected, onRemove }: LaneProps): VNode {
  const { name, detail, times, states } = lane;
  const state = (states[times.findLastIndex((time) => time <= moment)] ?? '?') as WaveState;
  const kind = name.startsWith('gpio') ? 'pad' : name.startsWith('irq') ? 'pending' : 'served';
  return (
    <div
      id={`lane-${name}`}
      class={`lane ${kind}`}
      role="option"
      data-signal={name}
      aria-selected={isSelected}
      aria-label={[name, detail, STATE_NAMES[state]].filter(Boolean).join(', ')}
    >
      <div class="lane-title">
        <span>{name}</span>
        <span class="detail">{detail}</span>
        <span class="level">{STATE_NAMES[state]}</span>
        <IconButton
          icon="close"
          label={`Remove ${name} (Delete)`}
          tabIndex={-1}
          onClick={onRemove}
        />
      </div>
      <svg width={viewport.width} height={LOW + 1.5} aria-hidden="true">
        {Object.entries(pathsOf(lane, viewport, now)).map(([part, path]) => (
          <path class={part} d={path} />
        ))}
      </svg>
    </div>
  );
}

function pathsOf(
  { times, states }: WaveLane,
  viewport: Viewport,
  now: Nanoseconds,
): Record<string, string> {
  const paths = { under: '', dense: '', contended: '', floating: '', line: '' };
  const pixelOf = (time: Nanoseconds): number =>
    Math.round(clamp(xOf(viewport, time), -2, viewport.width + 2)) + 0.5;
  times.forEach((time, index) => {
    const [left, right] = [pixelOf(time), pixelOf(times[index + 1] ?? now)];
    const box = `M${left} ${HIGH}H${right}V${LOW}H${left}z`;
    const state = states[index];
    if (state === '#') paths.dense += box;
    if (state === 'x') paths.contended += box;
    if (state === 'z') paths.floating += `M${left} ${MIDDLE}H${right}`;
    if (state === '1') paths.under += box;
    if (state !== '0' && state !== '1') return;
    const y = state === '1' ? HIGH : LOW;
    const before = states[index - 1];
    if (before === '0' || before === '1') paths.line += `V${y}H${right}`;
    else paths.line += `M${left} ${before === 'z' ? MIDDLE : y}V${y}H${right}`;
  });
  return paths;
}

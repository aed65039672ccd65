import type { VNode } from 'preact';
import type { PinLevel, PinModel } from '../../inspect/pins/model';
import { Icon } from '../common/controls';
import { directionOf, interruptOf } from './words';

const LETTERS = { high: '1', low: '0', floating: 'Z', contended: 'X' };

/** Each level has a sign as well as a colour. */
export function LevelMark({ look }: { look: PinLevel | 'wave' }): VNode {
  return (
    <svg class={`level ${look}`} width={16} height={16} aria-hidden="true">
      <rect x={0.5} y={0.5} width={15} height={15} rx={3} />
      {look === 'wave' ? (
        <path d="M2.5 11.5h3v-7h5v7h3" />
      ) : (
        <text x={8} y={8.5}>
          {LETTERS[look]}
        </text>
      )}
    </svg>
  );
}

/** A three-way switch: GPIO, IOF0 and IOF1 from the top down. */
export function MuxMark({ pin: { signals, selected } }: { pin: PinModel }): VNode {
  const height = (slot: number): number => 3 + 5 * slot;
  return (
    <svg class="mux" width={18} height={16} aria-hidden="true">
      {signals.map((signal, slot) => signal && <path d={`M0 ${height(slot)}h5`} />)}
      <path class="lit" d={`M0 ${height(selected)}h5L12 8h5`} />
    </svg>
  );
}

/** Direction, pull-up, inversion and interrupt, each in a column of its own. */
export function SettingMarks({ pin }: { pin: PinModel }): VNode {
  const { isInput, isOutput, hasPullUp, isInverted, isInterrupting } = pin;
  const arrow = isOutput ? (isInput ? 'arrow-both' : 'arrow-right') : isInput && 'arrow-left';
  const interrupt = interruptOf(pin);
  const drawn = (path: string): VNode => (
    <svg width={14} height={16}>
      <path d={path} />
    </svg>
  );
  return (
    <span class="marks" aria-hidden="true">
      <span title={directionOf(pin)}>{arrow && <Icon name={arrow} />}</span>
      <span title={hasPullUp ? 'pull-up' : undefined}>
        {hasPullUp && drawn('M3 1.5h9M7.5 1.5v3M5.5 4.5h4v7h-4zM7.5 11.5v4')}
      </span>
      <span title={isInverted ? 'inverted' : undefined}>
        {isInverted && drawn('M1.5 3.5v9l7 -4.5zM9 8a2 2 0 1 0 4 0a2 2 0 1 0 -4 0')}
      </span>
      <span title={interrupt} class={isInterrupting ? 'pending' : ''}>
        {interrupt && <Icon name={isInterrupting ? 'bell-dot' : 'bell'} />}
      </span>
    </span>
  );
}

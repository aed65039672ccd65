import type { VNode } from 'preact';
import type { PinModel } from '../../inspect/pins/model';
import { LevelMark } from './marks';
import { lookOf } from './words';

const SLOTS = ['GPIO', 'IOF0', 'IOF1'];
/** The heights of the mux's three inputs. The output leaves level with the middle one. */
const ROWS = [14, 38, 62];

/** The way from the three signals, through the mux and the pad's buffers, to the pin. */
export function PadCircuit({ pin }: { pin: PinModel }): VNode {
  const { signals, selected, isOutput, isInput, isInverted, hasPullUp } = pin;
  const lit = (isLit: boolean): string => (isLit ? 'lit' : 'unlit');
  const inUse = isOutput || isInput;
  return (
    <svg
      class="circuit"
      viewBox="0 0 264 104"
      role="img"
      aria-label={`The mux of GPIO ${pin.gpio} is at ${SLOTS[selected]}`}
    >
      {signals.map((signal, slot) => (
        <g class={`${lit(slot === selected)} ${signal ? '' : 'empty'}`} data-slot={SLOTS[slot]}>
          <rect x={0.5} y={ROWS[slot] - 9.5} width={94} height={19} rx={3} />
          <text x={6} y={ROWS[slot]}>
            {SLOTS[slot]}
          </text>
          <text x={89} y={ROWS[slot]} text-anchor="end" class="signal">
            {slot === 0 ? '' : signal || 'none'}
          </text>
          <path d={`M95 ${ROWS[slot]}h11`} />
        </g>
      ))}
      <g class="unlit">
        <path class="solid" d="M106.5 2L126.5 14V62L106.5 74z" />
      </g>
      <g class={lit(isInput)}>
        <path d="M216 38V86H186M170 86H117V68" />
        <path class="solid" d="M186 77v18l-16 -9z" />
        <text x={143} y={96} class="caption">
          input
        </text>
      </g>
      <g class={lit(hasPullUp)}>
        <path d="M216 38V28M216 11V4M210 4h12" />
        <rect x={212.5} y={11.5} width={7} height={16} />
        <text x={243} y={12} class="caption">
          pull-up
        </text>
      </g>
      <g class={lit(isOutput)}>
        <path d="M126 38H174M190 38H216" />
        <path class="solid" d="M174 29v18l16 -9z" />
        <text x={184} y={57} class="caption">
          output
        </text>
      </g>
      <g class={lit(isInverted)}>
        <circle cx={148} cy={38} r={7} />
        <path d="M141 38h14M148 31v14" />
        <text x={148} y={57} class="caption">
          invert
        </text>
      </g>
      <g class="lit">
        <path d={`M106 ${ROWS[selected]}h3L123 38h4`} />
      </g>
      <g class={lit(inUse || hasPullUp)}>
        <path d="M216 38H236" />
        <circle class="joint" cx={216} cy={38} r={2} />
        <text x={245} y={57} class="caption">
          {pin.packagePin === undefined ? 'no pin' : `pin ${pin.packagePin}`}
        </text>
      </g>
      <g transform="translate(236 30)">
        <LevelMark look={lookOf(pin)} />
      </g>
    </svg>
  );
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ClockNode } from '../../inspect/clocks/model';
import { revealRegister } from '../common/host';
import { type Diagram, type PlacedNode, type Wire } from './layout';

const MUX_SLOPE = 8;
const STATE_WORDS = { active: 'in use', idle: 'running but unused', stopped: 'stopped' };

export function ClockDiagram({ diagram }: { diagram: Diagram }): VNode {
  const { width, height, nodes, wires, pll } = diagram;
  const [current, setCurrent] = useState(0);

  const onKeyDown = (event: KeyboardEvent & { currentTarget: SVGSVGElement }): void => {
    const moves: Record<string, number | undefined> = {
      ArrowDown: current + 1,
      ArrowRight: current + 1,
      ArrowUp: current - 1,
      ArrowLeft: current - 1,
      Home: 0,
      End: nodes.length - 1,
    };
    const next = moves[event.key];
    if (event.key === 'Enter' || event.key === ' ') revealRegister(pathOf(nodes[current].node));
    else if (next === undefined) return;
    else event.currentTarget.querySelectorAll<SVGElement>('.stage')[next]?.focus();
    event.preventDefault();
  };

  return (
    <svg width={width} height={height} role="toolbar" aria-label="Clock tree" onKeyDown={onKeyDown}>
      <g class="pll" aria-hidden="true">
        <rect x={pll.x + 0.5} y={pll.y + 0.5} width={pll.width - 1} height={pll.height} rx={4} />
        <text transform={`translate(${pll.x + 14} ${pll.y + pll.height / 2}) rotate(-90)`}>
          PLL
        </text>
      </g>
      <g aria-hidden="true">{wires.map(wireDrawing)}</g>
      {nodes.map((placed, index) => (
        <Stage placed={placed} isCurrent={index === current} onFocus={() => setCurrent(index)} />
      ))}
    </svg>
  );
}

function wireDrawing({ path, tip, state }: Wire): VNode {
  return (
    <g class={`wire ${state}`}>
      <path d={path} />
      <path class="tip" d={`M${tip.x} ${tip.y}${tip.isSideways ? 'l-6 -4v8z' : 'l-4 -6h8z'}`} />
    </g>
  );
}

function pathOf({ control: { peripheral, register, field } }: ClockNode): string {
  return [peripheral, register, ...(field ? [field] : [])].join('.');
}

interface StageProps {
  placed: PlacedNode;
  isCurrent: boolean;
  onFocus: () => void;
}

function Stage({ placed, isCurrent, onFocus }: StageProps): VNode {
  const { x, y, width, height, node, shape } = placed;
  const { name, rate, setting, problem, state } = node;
  const inset = shape === 'mux' ? 8 + MUX_SLOPE : 8;
  const [right, bottom] = [width - 0.5, height - 0.5];
  const label = [`${name}: ${rate}`, setting, STATE_WORDS[state], problem].filter(Boolean);
  const ratePlace = shape === 'oscillator' ? { x: inset, y: 28 } : { x: width - inset, y: 14 };
  return (
    <g
      class={`stage ${shape} ${state} ${problem ? 'wrong' : ''}`}
      transform={`translate(${x} ${y})`}
      role="button"
      tabindex={isCurrent ? 0 : -1}
      aria-label={label.join(', ')}
      onFocus={onFocus}
      onClick={() => revealRegister(pathOf(node))}
    >
      <title>{`Reveal ${pathOf(node)}`}</title>
      {shape === 'mux' ? (
        <path class="body" d={`M.5 .5H${right}L${right - MUX_SLOPE} ${bottom}H${MUX_SLOPE}z`} />
      ) : (
        <rect class="body" x={0.5} y={0.5} width={width - 1} height={height - 1} rx={3} />
      )}
      <text class="name" x={inset} y={14}>
        {name}
      </text>
      <text class="rate" {...ratePlace}>
        {rate}
      </text>
      <text class="setting" x={inset} y={height - 6}>
        {problem ?? setting}
      </text>
    </g>
  );
}

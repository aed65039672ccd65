import type { TrapEntry } from '../../inspect/interrupts/model';
import type { CodePlace } from '../../inspect/common/source-place';
import { Icon, IconButton } from '../common/controls';
import { attempt, host, request } from '../common/host';
import { fullPlace, shortPlace } from '../common/places';
import type { TreeNode } from '../common/tree';
import { grouped } from './source-nodes';

const KIND_ICONS: Readonly<Record<TrapEntry['kind'], string>> = {
  interrupt: 'zap',
  ecall: 'call-outgoing',
  fault: 'error',
};

function opener({ source }: CodePlace): (() => void) | undefined {
  return source && (() => attempt(host.revealSource(source)));
}

export function trapNode(trap: TrapEntry): TreeNode {
  const { number, name, kind, steps, moment, from, handler, latency, cycles } = trap;
  const origin = `${kind === 'interrupt' ? 'Interrupted' : 'Raised by'} ${fullPlace(from)}`;
  const duration = cycles === undefined ? 'has not returned' : `${grouped(cycles)} cycles`;
  const lines = [
    `Trap ${grouped(number)}: ${name}, at ${moment}`,
    origin,
    `Handler ${fullPlace(handler)}: ${duration}`,
    ...(latency === undefined ? [] : [`Latency ${grouped(latency)} cycles`]),
  ];
  const [openOrigin, openHandler] = [opener(from), opener(handler)];
  return {
    id: `trap ${number}`,
    class: `trap ${kind}`,
    label: lines.join('. '),
    tooltip: [...lines, 'Click to go back to this moment'].join('\n'),
    children: [],
    onActivate: () => attempt(request('fe310/travelToTrap', { steps })),
    activatesOnClick: true,
    content: (
      <>
        <Icon name={KIND_ICONS[kind]} class="state" />
        <span class="name">{name}</span>
        <span class="detail">
          <span class="wide-only">{from.source && from.symbol && `${from.symbol} `}</span>
          <span class="place">{shortPlace(from)}</span>
        </span>
        <span class="actions">
          {openOrigin && (
            <IconButton
              icon="debug-stackframe"
              label={kind === 'interrupt' ? 'Go to Interrupted Line' : 'Go to Raising Line'}
              tabIndex={-1}
              onClick={openOrigin}
            />
          )}
          {openHandler && (
            <IconButton
              icon="go-to-file"
              label="Go to Handler"
              tabIndex={-1}
              onClick={openHandler}
            />
          )}
        </span>
        <span class="duration dim wide-only">{duration}</span>
        <span class="moment dim">{moment}</span>
      </>
    ),
  };
}

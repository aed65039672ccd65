import type { VNode } from 'preact';
import type {
  GateKind,
  GateModel,
  SourceModel,
  SourceState,
  Spread,
} from '../../inspect/interrupts/model';
import { Icon } from '../common/controls';
import { revealRegister } from '../common/host';
import type { TreeNode } from '../common/tree';

const GATE_NAMES: Readonly<Record<GateKind, string>> = {
  device: 'Device',
  pending: 'Pending',
  enable: 'Enable',
  priority: 'Priority',
  mie: 'mie',
  mstatus: 'mstatus',
};

const STATE_ICONS: Readonly<Record<SourceState, string>> = {
  handling: 'debug-stackframe',
  claimed: 'warning',
  blocked: 'debug-pause',
  due: 'zap',
  armed: 'pass',
  off: 'circle-slash',
};

export const grouped = (value: number): string => Math.round(value).toLocaleString('en');

function spreadText({ mean, longest }: Spread): string {
  return mean === longest
    ? `${grouped(mean)} cycles`
    : `${grouped(mean)} cycles, at most ${grouped(longest)}`;
}

export function sourceNode(source: SourceModel, expanded: boolean): TreeNode {
  const { name, plicId, state, verdict, count, gates, latency, handler } = source;
  const title = plicId === undefined ? name : `${name} (PLIC ${plicId})`;
  const taken = `Taken ${grouped(count)} ${count === 1 ? 'time' : 'times'}`;
  const timing = [
    latency && `latency ${grouped(latency.mean)}`,
    handler && `handler ${grouped(handler.mean)}`,
  ]
    .filter(Boolean)
    .join(', ');
  return {
    id: name,
    class: `source ${state}${source.isInUse ? '' : ' unused'}`,
    label: `${title}: ${verdict}. ${taken}`,
    tooltip: `${title}\n${verdict}\n${taken}`,
    expanded,
    children: expanded
      ? [...gates.map((gate) => gateNode(name, gate)), ...statisticNodes(source)]
      : [],
    content: (
      <>
        <Icon name={STATE_ICONS[state]} class="state" />
        <div class="source-grid">
          <span class="source-name">
            {name} {plicId !== undefined && <span class="dim">#{plicId}</span>}
          </span>
          <Chain gates={gates} />
          <span class="verdict">{verdict}</span>
          <span class="timing dim">{timing && `${timing} cycles`}</span>
          <span class="count">{count > 0 && `${grouped(count)}×`}</span>
        </div>
      </>
    ),
  };
}

/** The gates as beads on a wire, which is lit as far as the first that is closed. */
function Chain({ gates }: { gates: GateModel[] }): VNode {
  const firstClosed = gates.findIndex(({ isOpen }) => !isOpen);
  return (
    <span class="chain" aria-hidden="true">
      {gates.map(({ kind, isOpen, text }, index) => (
        <span
          class={[
            'gate',
            kind,
            isOpen ? 'open' : 'closed',
            (firstClosed < 0 || index <= firstClosed) && 'reached',
          ]
            .filter(Boolean)
            .join(' ')}
          title={`${GATE_NAMES[kind]}: ${text}`}
        >
          <span class="gate-name">{GATE_NAMES[kind]}</span>
        </span>
      ))}
    </span>
  );
}

function gateNode(source: string, { kind, isOpen, text, register }: GateModel): TreeNode {
  const closedIcon = kind === 'pending' ? 'circle-large-outline' : 'error';
  return {
    id: `${source}/${kind}`,
    class: `gate-row ${kind} ${isOpen ? 'open' : 'closed'}`,
    label: `${GATE_NAMES[kind]} gate, ${isOpen ? 'open' : 'closed'}: ${text}`,
    tooltip: `${GATE_NAMES[kind]}: ${text}\nClick to show ${register}`,
    children: [],
    onActivate: () => revealRegister(register),
    activatesOnClick: true,
    content: (
      <>
        <Icon name={isOpen ? 'check' : closedIcon} class="state" />
        <span class="key">{GATE_NAMES[kind]}</span>
        <span class="detail">{text}</span>
      </>
    ),
  };
}

function statisticNodes({ name, latency, handler, total }: SourceModel): TreeNode[] {
  const row = (
    key: string,
    icon: string,
    text: string | undefined,
    meaning: string,
  ): TreeNode[] => {
    if (text === undefined) return [];
    const content = (
      <>
        <Icon name={icon} class="dim" />
        <span class="key">{key}</span>
        <span class="detail">{text}</span>
      </>
    );
    const label = `${key}: ${text}`;
    return [
      { id: `${name}/${key}`, label, tooltip: `${label}\n${meaning}`, children: [], content },
    ];
  };
  return [
    ...row(
      'Latency',
      'watch',
      latency && spreadText(latency),
      "The mean, from the request to the handler's first instruction",
    ),
    ...row(
      'Handler',
      'watch',
      handler && spreadText(handler),
      'The mean, from there to mret, without nested traps',
    ),
    ...row('Total', 'pie-chart', total, 'All the time in its handler, and its share of the run'),
  ];
}

import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type {
  PeripheralModel,
  RegisterSample,
  WatchedAccess,
} from '../../inspect/peripherals/model';
import { FilterBox } from '../common/filter-box';
import { attempt, edit, host } from '../common/host';
import { useCommands, useKept } from '../common/page';
import { Tree, type TreeNode } from '../common/tree';
import { blockNode, pinnedNode } from './block-nodes';
import { applyFilter } from './filter';
import { fieldValue, formatNumber, type Radix } from './format';
import { pathOf, registerPathOf, type RowAction, type RowContext } from './rows';

interface RegisterTreeProps {
  peripherals: PeripheralModel[];
  sample: RegisterSample;
}

interface Layout {
  filter: string;
  /** Rows that the user opened or closed, by id. A filter's results have a set of their own. */
  expanded: RowContext['choices'];
  expandedInResults: RowContext['choices'];
  scrollTop: number;
}

const FIRST_LAYOUT: Layout = { filter: '', expanded: {}, expandedInResults: {}, scrollTop: 0 };

export function RegisterTree({ peripherals, sample }: RegisterTreeProps): VNode {
  const tree = useRef<HTMLDivElement>(null);
  const [layout, setLayout] = useKept('layout', FIRST_LAYOUT);
  const [radix, setRadix] = useKept<Radix>('radix', 'hex');
  const [pinned, setPinned] = useKept<string[]>('pinned', [], { isShared: true });
  const [editing, setEditing] = useState<string>();
  const [revealed, setRevealed] = useState<{ id: string }>();
  const { filter } = layout;
  const choicesKey = filter ? 'expandedInResults' : 'expanded';
  const choices = layout[choicesKey];
  const change = (part: Partial<Layout>): void => setLayout({ ...layout, ...part });

  const act = (action: RowAction, id: string): void => {
    const path = pathOf(id);
    const watch = (access?: WatchedAccess): void =>
      attempt(edit('fe310/watchRegister', { path, access }));
    const source = sample.writers[registerPathOf(id)]?.source;
    const actions: Record<RowAction, () => void> = {
      edit: () => setEditing(id),
      copy: () => attempt(host.copy(valueText(peripherals, sample, path, radix))),
      pin: () => setPinned([...new Set([...pinned, path])]),
      unpin: () => setPinned(pinned.filter((each) => each !== path)),
      goToWriter: () => source && attempt(host.revealSource(source)),
      breakOnWrite: () => watch('write'),
      breakOnRead: () => watch('read'),
      breakOnAccess: () => watch('readWrite'),
      removeBreakpoint: () => watch(),
    };
    actions[action]();
  };
  const endEdit = (): void => {
    // After a click elsewhere, the focus belongs there.
    if (document.hasFocus() && tree.current?.contains(document.activeElement)) tree.current.focus();
    setEditing(undefined);
  };

  useCommands(({ name, argument = '' }) => {
    if (name === 'collapseAll') {
      change({ [choicesKey]: Object.fromEntries(peripherals.map((block) => [block.name, false])) });
    } else if (name === 'reveal') {
      const opened = { [argument.split('.')[0]]: true, [registerPathOf(argument)]: true };
      change({ filter: '', expanded: { ...layout.expanded, ...opened } });
      setRevealed({ id: argument });
    } else {
      act(name as RowAction, argument);
    }
  });

  const context: RowContext = { sample, radix, pinned, choices, editing, act, endEdit };
  const matches = useMemo(() => applyFilter(peripherals, filter), [peripherals, filter]);
  const favourites = filter ? undefined : pinnedNode(peripherals, context);
  const blocks = matches.map((match) => blockNode(match, context, filter !== ''));

  const onKey = ({ key, ctrlKey, metaKey }: KeyboardEvent, { id, menu }: TreeNode): void => {
    if (key === 'F2' && menu?.canEdit) act('edit', id);
    if (key === 'c' && (ctrlKey || metaKey) && menu) act('copy', id);
  };
  const setFilter = (text: string): void => {
    tree.current?.scrollTo(0, 0);
    setRevealed(undefined);
    change({ filter: text, expandedInResults: {}, scrollTop: 0 });
  };

  return (
    <>
      <div class="toolbar">
        <FilterBox
          label="Filter registers"
          placeholder="Filter (e.g. uart0 div)"
          text={filter}
          onChange={setFilter}
          onLeave={() => tree.current?.focus()}
        />
        <select
          aria-label="Number format"
          title="Number Format"
          value={radix}
          onChange={(event) => setRadix(event.currentTarget.value as Radix)}
        >
          <option value="hex">Hex</option>
          <option value="decimal">Dec</option>
          <option value="binary">Bin</option>
        </select>
      </div>
      {blocks.length === 0 ? (
        <div class="message" role="status">
          <p>No peripheral, register or field has that name.</p>
        </div>
      ) : (
        <Tree
          label="Peripheral registers"
          roots={favourites ? [favourites, ...blocks] : blocks}
          elementRef={tree}
          initialScrollTop={layout.scrollTop}
          reveal={revealed}
          onKey={onKey}
          onToggle={({ id, expanded }) => change({ [choicesKey]: { ...choices, [id]: !expanded } })}
          onScrollEnd={(scrollTop) => change({ scrollTop })}
        />
      )}
    </>
  );
}

/** In a form that C takes. */
function valueText(
  peripherals: PeripheralModel[],
  { values }: RegisterSample,
  path: string,
  radix: Radix,
): string {
  const [block, name, fieldName] = path.split('.');
  const registers = peripherals.find((each) => each.name === block)?.registers ?? [];
  const index = registers.findIndex((each) => each.name === name);
  const field = registers[index].fields.find((each) => each.name === fieldName);
  const whole = values[block][index];
  return formatNumber(
    field ? fieldValue(field, whole) : whole,
    field?.width ?? 32,
    radix,
  ).replaceAll('_', '');
}

import type { ComponentChildren, VNode } from 'preact';
import type { FieldModel, RegisterModel, WatchedAccess } from '../../inspect/peripherals/model';
import { IconButton, InlineInput } from '../common/controls';
import { edit } from '../common/host';
import { isPanel } from '../common/page';
import { fullPlace, hexWord, shortPlace } from '../common/places';
import type { TreeNode } from '../common/tree';
import { bitsNode } from './bits-node';
import type { RegisterMatch } from './filter';
import { bitRange, fieldValue, formatNumber, join, listSetBits } from './format';
import {
  hasChanged,
  pathOf,
  type Reading,
  readingOf,
  registerPathOf,
  type RowAction,
  type RowContext,
} from './rows';

const WATCH_NOTES: Readonly<Record<WatchedAccess, string>> = {
  write: 'Breaks on write',
  read: 'Breaks on read',
  readWrite: 'Breaks on read and write',
};

/** What the rows of registers and of fields differ in. */
interface ValueRow {
  id: string;
  name: string;
  suffix?: string;
  description: string;
  /** The tooltip's first lines. */
  heading: string;
  reading: Reading;
  width: number;
  access: FieldModel['access'];
  meanings?: FieldModel['meanings'];
  canWatch: boolean;
  /** Goes between the name and the value. */
  detail: ComponentChildren;
}

export function registerNode(
  id: string,
  { register, index, fields, foundByField }: RegisterMatch,
  context: RowContext,
  name = register.name,
): TreeNode {
  const { description, address, access = 'read-write', bitNames } = register;
  const path = pathOf(id);
  const [block] = path.split('.');
  const isCsr = block === 'CSR';
  const reading = readingOf(context.sample, block, index);
  const isLeaf = fields.length === 0 && !bitNames;
  const expanded = isLeaf ? undefined : (context.choices[id] ?? foundByField);
  const children: TreeNode[] = [];
  if (expanded) {
    children.push(
      ...fields.map((field) => fieldNode(`${id}.${field.name}`, field, reading, context)),
    );
    if (bitNames) children.push(bitsNode(id, register, bitNames, reading));
  }
  const where = isCsr ? `, number 0x${address.toString(16)}` : ` at ${hexWord(address)}`;
  const summary = expanded ? '' : summarise(register, reading.now, context);
  const row: ValueRow = {
    id,
    name,
    description,
    heading: `${path}${where}, ${access}\n${description}`,
    reading,
    width: 32,
    access,
    canWatch: !isCsr,
    detail: <span class="detail">{summary}</span>,
  };
  return { ...valueNode(row, context), expanded, children };
}

export function fieldNode(
  id: string,
  field: FieldModel,
  register: Reading,
  context: RowContext,
  name = field.name,
): TreeNode {
  const { description, access, meanings, width } = field;
  const reading = {
    now: fieldValue(field, register.now),
    before: fieldValue(field, register.before),
  };
  const choices = Object.entries(meanings ?? {}).map(([value, text]) => `  ${value}: ${text}`);
  const heading = join(
    '\n',
    `${field.name} ${bitRange(field)}, ${access}`,
    description,
    ...choices,
  );
  const detail = <span class="detail meaning">{meanings?.[reading.now]}</span>;
  const suffix = name === field.name ? bitRange(field) : undefined;
  return valueNode(
    {
      id,
      name,
      suffix,
      description,
      heading,
      reading,
      width,
      access,
      meanings,
      canWatch: false,
      detail,
    },
    context,
  );
}

/** What can be said of a register without opening it. */
function summarise(
  { fields, bitNames }: RegisterModel,
  value: number,
  { radix }: RowContext,
): string {
  if (value === 0) return '';
  // The brackets tell bit 16 from the number 16.
  if (bitNames) return `[${listSetBits(value, bitNames.first)}]`;
  if (fields.length === 0) return radix === 'decimal' ? '' : String(value);
  return fields
    .filter((field) => fieldValue(field, value) !== 0)
    .map((field) => (field.width === 1 ? field.name : `${field.name}=${fieldValue(field, value)}`))
    .join(' ');
}

function valueNode(row: ValueRow, context: RowContext): TreeNode {
  const { id, name, reading, width, meanings, canWatch } = row;
  const { sample, radix } = context;
  const path = pathOf(id);
  const writer = sample.writers[registerPathOf(id)];
  const watch = sample.watches[path];
  const isPinned = context.pinned.includes(path);
  const canEdit = row.access !== 'read-only';
  const changed = hasChanged(reading);
  const shown = formatNumber(reading.now, width, radix);
  const inWords = (value: number): string =>
    join(': ', formatNumber(value, width, radix), meanings?.[value]);
  const startEdit = canEdit ? () => context.act('edit', id) : undefined;
  const button = (action: RowAction, icon: string, label: string): VNode => (
    <IconButton icon={icon} label={label} tabIndex={-1} onClick={() => context.act(action, id)} />
  );

  const editor = (
    <InlineInput
      label={`New value of ${path}`}
      initial={shown}
      onSubmit={(text) => edit('fe310/writeRegister', { path, text })}
      onClose={() => context.endEdit()}
    />
  );
  const display = (
    <>
      {canWatch && (
        <span class={watch ? 'gutter watch' : 'gutter'}>
          {watch
            ? button('removeBreakpoint', 'debug-breakpoint-data', 'Remove Breakpoint')
            : button('breakOnWrite', 'debug-breakpoint-data', 'Break on Write')}
        </span>
      )}
      {isPanel && <span class="description">{row.description}</span>}
      {row.detail}
      <span class="actions">
        {writer?.source &&
          button('goToWriter', 'go-to-file', `Go to Last Write (${shortPlace(writer)})`)}
        {isPinned ? button('unpin', 'pinned', 'Unpin') : button('pin', 'pin', 'Pin')}
      </span>
      <span
        class={changed ? 'value changed' : 'value'}
        // The row must not fold between the two clicks of a double click.
        onClick={(event) => event.preventDefault()}
        onDblClick={startEdit}
      >
        {shown}
      </span>
    </>
  );
  return {
    id,
    class: radix === 'binary' && context.editing !== id ? 'may-wrap' : undefined,
    label: join(
      ', ',
      `${name} = ${inWords(reading.now)}`,
      changed && 'changed',
      watch && WATCH_NOTES[watch],
    ),
    tooltip: join(
      '\n',
      row.heading,
      changed && `At the previous stop: ${inWords(reading.before)}`,
      writer && `Last written by ${fullPlace(writer)}`,
      watch && WATCH_NOTES[watch],
    ),
    children: [],
    onActivate: startEdit,
    menu: {
      row: id,
      canEdit,
      canWatch,
      isPinned,
      watch: watch ?? '',
      hasWriter: writer?.source !== undefined,
    },
    content: (
      <>
        <span class="name token">
          {name} {row.suffix && <span class="bit-range">{row.suffix}</span>}
        </span>
        {context.editing === id ? editor : display}
      </>
    ),
  };
}

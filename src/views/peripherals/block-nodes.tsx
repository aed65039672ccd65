import type { Fact, PeripheralModel } from '../../inspect/peripherals/model';
import { Icon } from '../common/controls';
import { hexWord } from '../common/places';
import type { TreeNode } from '../common/tree';
import type { PeripheralMatch } from './filter';
import { join } from './format';
import { fieldNode, registerNode } from './register-nodes';
import { hasChanged, pinnedId, readingOf, type RowContext } from './rows';

export function blockNode(
  { peripheral, registers }: PeripheralMatch,
  context: RowContext,
  isFiltered: boolean,
): TreeNode {
  const { name, description, base } = peripheral;
  const { sample, choices } = context;
  const { headline, facts = [] } = sample.facts[name] ?? {};
  const expanded = choices[name] ?? isFiltered;
  const changes = registers.filter(({ index }) =>
    hasChanged(readingOf(sample, name, index)),
  ).length;
  const changeNote = changes > 0 && `${changes} changed since the previous stop`;
  const isWatched = Object.keys(sample.watches).some((path) => path.startsWith(`${name}.`));
  const children = (): TreeNode[] => [
    ...(registers.length === peripheral.registers.length ? facts : []).map((fact) =>
      factNode(name, fact),
    ),
    ...registers.map((match) => registerNode(`${name}.${match.register.name}`, match, context)),
  ];
  return {
    id: name,
    label: join(', ', name, description, headline, changeNote, isWatched && 'has a breakpoint'),
    tooltip: join(
      '\n',
      base === undefined ? name : `${name} at ${hexWord(base)}`,
      description,
      changeNote,
    ),
    expanded,
    children: expanded ? children() : [],
    content: (
      <>
        <span class="name">{name}</span>
        <span class="detail">{(!expanded && headline) || description}</span>
        {isWatched && <Icon name="debug-breakpoint-data" class="watch" />}
        {changes > 0 && <span class="badge">{changes}</span>}
      </>
    ),
  };
}

function factNode(block: string, { name, text }: Fact): TreeNode {
  return {
    id: `${block}/${name}`,
    class: 'fact',
    label: `${name}: ${text}`,
    tooltip: `${name}: ${text}`,
    children: [],
    content: (
      <>
        <span class="fact-name">{name}</span>
        <span class="fact-text">{text}</span>
      </>
    ),
  };
}

/** Undefined while nothing that this chip has is pinned. */
export function pinnedNode(
  peripherals: PeripheralModel[],
  context: RowContext,
): TreeNode | undefined {
  const children = context.pinned.flatMap((path) => {
    const [block, name, fieldName] = path.split('.') as [string, string, string?];
    const registers = peripherals.find((each) => each.name === block)?.registers ?? [];
    const index = registers.findIndex((each) => each.name === name);
    if (index < 0) return [];
    const register = registers[index];
    const match = { register, index, fields: register.fields, foundByField: false };
    if (fieldName === undefined) return registerNode(pinnedId(path), match, context, path);
    const field = register.fields.find((each) => each.name === fieldName);
    const reading = readingOf(context.sample, block, index);
    return field ? fieldNode(pinnedId(path), field, reading, context, path) : [];
  });
  if (children.length === 0) return undefined;
  const expanded = context.choices.Pinned ?? true;
  return {
    id: 'Pinned',
    label: 'Pinned',
    tooltip: 'Pinned registers and fields',
    expanded,
    children: expanded ? children : [],
    content: <span class="name">Pinned</span>,
  };
}

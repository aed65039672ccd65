import { remember } from '../remember';
import { Attribute, SCOPE_TAGS, STRUCT_TAGS, Tag } from './constants';
import type { Die } from './entries';
import type { Unit } from './units';

const ANONYMOUS_NAMESPACE = '(anonymous namespace)';
const DEEPEST_NESTING = 64;

/** The namespaces and classes around an entry, outermost first. C has none. */
export function qualifiersOf(die: Die, withInlineNamespaces = true): string[] {
  const qualifiers: string[] = [];
  const { parent: nearest, unit } = die.declaration;
  if (unit.language === 'c') return qualifiers;
  let parent = nearest;
  for (let depth = 0; parent && depth < DEEPEST_NESTING; depth++) {
    const { tag } = parent;
    if (SCOPE_TAGS.includes(tag)) break;
    if (tag === Tag.namespace) {
      if (withInlineNamespaces || !parent.flag(Attribute.exportSymbols))
        qualifiers.unshift(parent.name ?? ANONYMOUS_NAMESPACE);
    } else if (STRUCT_TAGS.includes(tag) || parent.flag(Attribute.enumClass)) {
      const name = parent.name ?? parent.reference(Attribute.signature)?.name;
      if (name !== undefined) qualifiers.unshift(name);
    }
    parent = parent.declaration.parent;
  }
  return qualifiers;
}

export function qualifiedName(die: Die): string | undefined {
  const { name } = die;
  return name === undefined ? undefined : [...qualifiersOf(die), name].join('::');
}

/** Whether `wanted` names the entry. It may leave out inline namespaces. */
export function answersTo(die: Die, wanted: string): boolean {
  return [true, false].some((withInline) =>
    endsInName([...qualifiersOf(die, withInline), die.name ?? ''].join('::'), wanted),
  );
}

/** As the source can write it: an anonymous namespace needs no mention. */
export function writtenName(name: string): string {
  return name.replaceAll(`${ANONYMOUS_NAMESPACE}::`, '');
}

/** Splits at each `::` that is outside template arguments. */
export function splitName(name: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const token of name.split(/(::|[<>])/)) {
    if (token === '::' && depth <= 0) parts.push('');
    else parts[parts.length - 1] += token;
    if (token === '<') depth++;
    if (token === '>') depth--;
  }
  return parts;
}

function withoutTemplateArguments(part: string): string {
  return part.startsWith('operator') ? part : part.replace(/(?<=.)<.*>$/, '');
}

/** In template arguments, GCC writes `long unsigned int` where people and Clang write `unsigned long`. */
function normalised(name: string): string {
  return name.replace(/\b(short|long long|long) (unsigned )?int\b/g, '$2$1').replaceAll(' ', '');
}

/** Whether `wanted` is `name` or its last parts. Template arguments may be left out. */
export function endsInName(name: string, wanted: string): boolean {
  const isAnchored = wanted.startsWith('::');
  const [parts, wantedParts] = [name, isAnchored ? wanted.slice(2) : wanted].map((each) =>
    splitName(normalised(writtenName(each))).reverse(),
  );
  if (isAnchored ? parts.length !== wantedParts.length : parts.length < wantedParts.length)
    return false;
  return wantedParts.every(
    (part, index) => part === parts[index] || part === withoutTemplateArguments(parts[index]),
  );
}

const TAGS = {
  value: [Tag.variable, Tag.enumerator],
  type: [...STRUCT_TAGS, Tag.enumerationType, Tag.typedef, Tag.baseType],
  function: [Tag.subprogram, Tag.inlinedSubroutine],
} as const;

export type NameKind = keyof typeof TAGS;

const indexes = new WeakMap<Unit, Map<NameKind, Map<string, Die[]>>>();

function keyOf(name: string): string {
  return withoutTemplateArguments(name).replaceAll(' ', '');
}

/**
 * A unit's entries of one kind, by their unqualified names without template arguments. Functions
 * count wherever they have code; the rest only outside functions.
 */
export function indexOf(unit: Unit, kind: NameKind): ReadonlyMap<string, Die[]> {
  return remember(
    remember(indexes, unit, () => new Map<NameKind, Map<string, Die[]>>()),
    kind,
    () => {
      const index = new Map<string, Die[]>();
      const isFunction = kind === 'function';
      const keys = new Map<Die, string | undefined>();
      for (const die of unit.entries().find(TAGS[kind], unit.root, isFunction ? [] : SCOPE_TAGS)) {
        if (isFunction && !die.has(Attribute.lowPc) && !die.has(Attribute.ranges)) continue;
        // The many inlined copies of a function share an origin.
        const named = die.has(Attribute.name) ? die : (die.origin ?? die);
        const key = remember(keys, named, () => {
          const { name } = named;
          return name && keyOf(name);
        });
        if (key) remember(index, key, (): Die[] => []).push(die);
      }
      return index;
    },
  );
}

/** The entries whose own name is the last part of `name`, unit by unit. */
export function* namesakes(units: Iterable<Unit>, kind: NameKind, name: string): Generator<Die> {
  const key = keyOf(splitName(name).at(-1) ?? name);
  for (const unit of units) yield* indexOf(unit, kind).get(key) ?? [];
}

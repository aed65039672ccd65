import type { DebugInfo } from '../../firmware/debug-info';
import { Attribute, Tag } from '../../firmware/dwarf/constants';
import type { Die } from '../../firmware/dwarf/entries';
import {
  answersTo,
  endsInName,
  indexOf,
  type NameKind,
  namesakes,
  qualifiedName,
  qualifiersOf,
  splitName,
} from '../../firmware/dwarf/names';
import type { Scope } from '../../firmware/dwarf/scopes';
import { keywordOf, readType } from '../../firmware/dwarf/type-reader';
import type { Type } from '../../firmware/dwarf/types';
import type { Unit } from '../../firmware/dwarf/units';
import { remember } from '../../firmware/remember';
import type { CodeFrame, Target } from '../call-stack';
import { hasStorage } from './variables';

/** The frame's blocks and then its function, innermost first. */
function scopesOf({ info }: Target, frame: CodeFrame | undefined): Scope[] {
  return frame
    ? info.scopesAt(frame.lookupPc).filter((scope) => scope.function === frame.function)
    : [];
}

function isLocal(die: Die): boolean {
  const isVariable =
    die.tag === Tag.formalParameter ||
    (die.tag === Tag.variable && !die.has(Attribute.declaration));
  return isVariable && Boolean(die.name);
}

/** The frame's arguments and variables, by scope, innermost first. */
export function localsOf(target: Target, frame: CodeFrame | undefined): Die[][] {
  return scopesOf(target, frame).map(({ declarations }) => declarations.filter(isLocal));
}

/** The source file's unit. With LTO, that is not the one that describes the code. */
function homeOf(die: Die): Unit {
  return die.declaration.unit;
}

function fileOf({ info }: Target, frame: CodeFrame | undefined): Unit | undefined {
  const instance = frame?.function ?? (frame && info.functionsAt(frame.lookupPc).at(0));
  return instance && homeOf(instance.die);
}

/** One entry for each variable that the units define outside functions: that with its location. */
function definedIn(units: Unit[]): Die[] {
  const byDeclaration = new Map<Die, Die>();
  for (const die of units.flatMap((unit) => [...indexOf(unit, 'value').values()].flat())) {
    if (die.tag !== Tag.variable || (die.has(Attribute.declaration) && !hasStorage(die))) continue;
    if (hasStorage(die) || !byDeclaration.has(die.declaration))
      byDeclaration.set(die.declaration, die);
  }
  return [...byDeclaration.values()];
}

/** The variables that only the frame's source file can name. */
export function staticsOf(target: Target, frame: CodeFrame): Die[] {
  const file = fileOf(target, frame);
  if (!file) return [];
  const linkTimeUnits = file.units.compiled.filter(({ producer }) =>
    producer.startsWith('GNU GIMPLE'),
  );
  return definedIn([file, ...linkTimeUnits]).filter(
    (die) => homeOf(die) === file && !die.flag(Attribute.external),
  );
}

export function globalsOf({ info }: Target): Die[] {
  return definedIn(info.units()).filter((die) => die.flag(Attribute.external));
}

/** How well an entry outside functions answers to a name; below zero if not at all. */
function rank(die: Die, name: string, file: Unit | undefined, context: string[]): number {
  const full = qualifiedName(die) ?? '';
  // An unscoped enum's name may qualify its enumerators too.
  const spelled =
    die.tag === Tag.enumerator && die.parent ? `${qualifiedName(die.parent)}::${die.name}` : full;
  if (!answersTo(die, name) && !endsInName(spelled, name)) return -1;
  // The innermost namespace or class around the frame that has the name hides the others.
  const depth = name.startsWith('::')
    ? 0
    : [...context, ''].findLastIndex((_, count) =>
        endsInName(full, ['', ...context.slice(0, count), name].join('::')),
      );
  const isInFile = homeOf(die) === file;
  const isVisible = isInFile || die.flag(Attribute.external);
  const isDefined = !die.has(Attribute.declaration) || hasStorage(die);
  return [
    isVisible && depth >= 0 ? depth + 1 : 0,
    isDefined,
    isInFile,
    depth >= 0,
    hasStorage(die),
  ].reduce<number>((score, term) => 2 * score + Number(term), 0);
}

/** A condition looks up the same names at every hit. */
const found = new WeakMap<Scope | DebugInfo, Map<string, Die | undefined>>();

function findOutside(
  target: Target,
  frame: CodeFrame | undefined,
  kind: NameKind,
  name: string,
  keyword?: string,
): Die | undefined {
  const cache = remember(
    found,
    frame?.function ?? target.info,
    () => new Map<string, Die | undefined>(),
  );
  return remember(cache, `${kind} ${keyword} ${name}`, () => {
    const file = fileOf(target, frame);
    const context = frame?.function ? qualifiersOf(frame.function.die) : [];
    let best: { die?: Die; score: number } = { score: -1 };
    for (const die of namesakes(target.info.units(), kind, name)) {
      const score = fitsKeyword(die, keyword) ? rank(die, name, file, context) : -1;
      if (score > best.score) best = { die, score };
    }
    return best.die;
  });
}

/** `struct` and `class` mean the same. */
function fitsKeyword(die: Die, keyword: string | undefined): boolean {
  return (
    keyword === undefined ||
    keywordOf(die)?.replace('class', 'struct') === keyword.replace('class', 'struct')
  );
}

export function findLocal(
  target: Target,
  frame: CodeFrame | undefined,
  name: string,
): Die | undefined {
  for (const { declarations } of scopesOf(target, frame)) {
    const candidates = declarations.flatMap((die) =>
      die.tag === Tag.enumerationType ? die.children : isLocal(die) ? die : [],
    );
    // Rust may declare a name again in the same scope.
    const die = candidates.findLast((each) => each.name === name);
    if (die) return die;
  }
  return undefined;
}

/** A variable or an enumerator outside functions, or a static one inside as `function::name`. */
export function findGlobal(
  target: Target,
  frame: CodeFrame | undefined,
  name: string,
): Die | undefined {
  const die = findOutside(target, frame, 'value', name);
  const parts = splitName(name);
  if (die || parts.length < 2 || parts[0] === '') return die;
  return target.info
    .functionsNamed(parts.slice(0, -1).join('::'))
    .flatMap((instance) => [
      instance,
      ...instance.inner.filter((block) => block.function === instance),
    ])
    .flatMap(({ declarations }) => declarations)
    .find((each) => each.tag === Tag.variable && each.name === parts.at(-1));
}

/** A variable of the source file whose path ends in `path`. */
export function findInFile({ info }: Target, path: string, name: string): Die | undefined {
  const isInFile = (die: Die): boolean =>
    `/${homeOf(die).root.name}`.replaceAll('\\', '/').endsWith(`/${path}`);
  const candidates = [...namesakes(info.units(), 'value', name)].filter(
    (die) => isInFile(die) && answersTo(die, name),
  );
  return candidates.find(hasStorage) ?? candidates.at(0);
}

/** `keyword` is the `struct`, `union`, `class` or `enum` before the name, if there is one. */
export function findType(
  target: Target,
  frame: CodeFrame | undefined,
  name: string,
  keyword?: string,
): Type | undefined {
  const local = scopesOf(target, frame)
    .flatMap(({ declarations }) => declarations)
    .find(
      (die) =>
        (die.tag === Tag.typedef || keywordOf(die)) &&
        die.name === name &&
        fitsKeyword(die, keyword),
    );
  const die = local ?? findOutside(target, frame, 'type', name, keyword);
  return die && readType(die);
}

/** The unqualified names of one kind, for completion. */
export function namesOf({ info }: Target, kind: NameKind): string[] {
  return info.units().flatMap((unit) => [...indexOf(unit, kind).keys()]);
}

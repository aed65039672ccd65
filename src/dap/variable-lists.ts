import { Attribute, Tag } from '../firmware/dwarf/constants';
import type { Die } from '../firmware/dwarf/entries';
import { qualifiedName, writtenName } from '../firmware/dwarf/names';
import type { CodeFrame, Target } from '../debugger/call-stack';
import type { Children, Named } from '../debugger/values/children';
import type { FormatOptions } from '../debugger/values/format';
import { globalsOf, localsOf, staticsOf } from '../debugger/values/lookup';
import { variableValue } from '../debugger/values/variables';

/** A row that only opens into more rows. */
export interface Group {
  readonly name: string;
  readonly list: VariableList;
}

/** What a `variablesReference` stands for. Its rows are made afresh each time, since values change. */
export class VariableList {
  constructor(
    readonly frame: CodeFrame | undefined,
    readonly rows: () => Children | undefined,
    /** What an expression's suffix asked for, which its parts inherit. */
    readonly format: FormatOptions = {},
    readonly groups: readonly Group[] = [],
  ) {}

  find(name: string): Named | undefined {
    const rows = this.rows();
    if (!rows) return undefined;
    if (rows.isIndexed) {
      const index = Number(/^\[?(\d+)\]?$/.exec(name)?.[1]);
      return index < rows.length ? rows.at(index) : undefined;
    }
    for (let index = 0; index < rows.length; index++) {
      const row = rows.at(index);
      if (row.name === name) return row;
    }
    return undefined;
  }
}

/** A variable as a scope lists it, before it is read. */
interface Entry {
  readonly die: Die;
  readonly name: string;
  readonly expression: string | undefined;
}

function listOf(
  target: Target,
  frame: CodeFrame,
  isLocal: boolean,
  entries: () => Entry[],
): VariableList {
  return new VariableList(frame, () => {
    const all = entries();
    return {
      isIndexed: false,
      length: all.length,
      at: (index) => {
        const { die, name, expression } = all[index];
        return { name, expression, value: variableValue(target, isLocal ? frame : undefined, die) };
      },
    };
  });
}

/** The arguments, then the variables from the outermost block inwards. */
export function localVariables(target: Target, frame: CodeFrame): VariableList {
  return listOf(target, frame, true, () => {
    const all = localsOf(target, frame)
      .reverse()
      .flat()
      .filter((die) => !isCompilersOwn(die));
    const names = all.map((die) => die.name ?? '');
    return all.map((die, index) => {
      const name = names[index];
      const hiders = names.slice(index + 1).filter((other) => other === name).length;
      if (hiders === 0) return { die, name, expression: name };
      return {
        die,
        name: `${name} (shadowed${hiders > 1 ? ` ${hiders}` : ''})`,
        expression: undefined,
      };
    });
  });
}

/** In order of name, and one for each name: every file that uses an inline variable describes it. */
function byName(dies: Die[], expressionFor: (name: string) => string): Entry[] {
  const named = new Map(
    dies.toReversed().map((die) => [writtenName(qualifiedName(die) ?? ''), die]),
  );
  return [...named]
    .map(([name, die]) => ({ die, name, expression: expressionFor(name) }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

function outsideLocals(target: Target, frame: CodeFrame): (name: string) => string {
  const locals = new Set(localsOf(target, frame).flatMap((scope) => scope.map(({ name }) => name)));
  return (name) => {
    if (!/^[\w:]+$/.test(name)) return `'${name}'`;
    return locals.has(name) ? `::${name}` : name;
  };
}

export function staticVariables(target: Target, frame: CodeFrame): VariableList {
  return listOf(target, frame, false, () =>
    byName(staticsOf(target, frame), outsideLocals(target, frame)),
  );
}

export function globalVariables(target: Target, frame: CodeFrame): VariableList {
  return listOf(target, frame, false, () =>
    byName(globalsOf(target), outsideLocals(target, frame)),
  );
}

/** Such as the length of a variable-length array. A lambda's captures are artificial too, but have the user's names. */
function isCompilersOwn(die: Die): boolean {
  return die.tag === Tag.variable && die.flag(Attribute.artificial) && /^_|\W/.test(die.name ?? '');
}

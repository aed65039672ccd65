import { registerNumber } from '../cpu/isa/register-names';
import { UserError } from '../sim/user-error';
import { matchAt, type Span, touches } from './finding';
import { type Definition, type SourceFile, WORDS } from './source-file';
import type { Workspace } from './workspace';

export interface Place extends Span {
  readonly file: SourceFile;
}

export interface Target {
  readonly file: SourceFile;
  readonly definition: Definition;
}

/** A name under the cursor. For `1f`, the span leaves out the letter. */
export interface Found extends Span {
  readonly name: string;
  readonly targets: readonly Target[];
}

const isMacro = ({ kind }: Definition): boolean => kind === 'macro' || kind === 'define';

function targetsIn(files: readonly SourceFile[], name: string): Target[] {
  return files.flatMap((file) =>
    (file.definitions.get(name) ?? []).map((definition) => ({ file, definition })),
  );
}

/** Finds what names mean across a workspace. One serves one request. */
export class Navigator {
  private allSources: SourceFile[] | undefined;

  constructor(private readonly workspace: Workspace) {}

  private get sources(): SourceFile[] {
    return (this.allSources ??= this.workspace.sources());
  }

  symbolAt(file: SourceFile, offset: number): Found | undefined {
    const word = matchAt(file.code, offset, WORDS);
    if (!word || isNotASymbol(file, word.start)) return undefined;
    const { start, end, text } = word;
    if (/^\d/.test(text)) {
      const definition = numericLabel(file, text, start);
      if (!definition) return undefined;
      const targets = [{ file, definition }];
      return { name: definition.name, start, end: start + definition.name.length, targets };
    }
    const isMnemonic = file.statements.some((statement) => statement.start === start);
    const name = isMnemonic ? this.macroSpelling(file, text) : text;
    const targets = this.resolve(file, name).filter(
      ({ definition }) => !isMnemonic || isMacro(definition),
    );
    return targets.length > 0 ? { name, start, end, targets } : undefined;
  }

  definitionsAt(file: SourceFile, offset: number): Place[] {
    const include = file.includes.find((each) => touches(each, offset));
    if (include)
      return this.workspace
        .resolve(file, include)
        .map((each) => ({ file: each, start: 0, end: 0 }));
    return (this.symbolAt(file, offset)?.targets ?? []).map(({ file, definition }) => ({
      file,
      start: definition.start,
      end: definition.end,
    }));
  }

  /** With the definitions themselves. */
  references({ name, targets }: Found): Place[] {
    const [{ file: home, definition }] = targets;
    if (definition.kind === 'numeric-label') {
      return [...home.code.matchAll(WORDS)]
        .filter((word) => word[0].startsWith(name))
        .filter((word) => numericLabel(home, word[0], word.index) === definition)
        .map(({ index }) => ({ file: home, start: index, end: index + name.length }));
    }
    const wanted = new Set(targets.map((target) => target.definition));
    const ignoresCase = definition.kind === 'macro';
    const lower = name.toLowerCase();
    return this.sources
      .filter((file) =>
        ignoresCase ? file.code.toLowerCase().includes(lower) : file.code.includes(name),
      )
      .filter((file) => this.resolve(file, name).some((target) => wanted.has(target.definition)))
      .flatMap((file) => {
        const mnemonics = new Set(file.statements.map((s) => s.start));
        return [...file.code.matchAll(WORDS)]
          .filter(({ 0: word, index }) =>
            mnemonics.has(index)
              ? isMacro(definition) && (ignoresCase ? word.toLowerCase() === lower : word === name)
              : word === name,
          )
          .filter(({ index }) => !isNotASymbol(file, index))
          .map(({ index }) => ({ file, start: index, end: index + name.length }));
      });
  }

  /** The places to change. Throws a UserError if the new name would change what the code means. */
  rename(found: Found, newName: string): Place[] {
    const places = this.references(found);
    if (newName === found.name) return places;
    const [{ file: home, definition }] = found.targets;
    if (definition.kind === 'numeric-label') {
      if (!/^\d+$/.test(newName))
        throw new UserError('A numeric label needs a number as its name, such as 2.');
      checkNumberIsFree(home, newName, places);
      return places;
    }
    if (!/^[A-Za-z_.$\u00a1-\ufefe][\w.$\u00a1-\ufefe]*$/.test(newName) || newName === '.')
      throw new UserError(
        `"${newName}" is not a name. Use letters, digits, "_", "." and "$", and no digit first.`,
      );
    if (registerNumber(newName) !== undefined)
      throw new UserError(`"${newName}" is a register. Choose another name.`);
    for (const file of new Set(places.map((place) => place.file))) {
      if (this.resolve(file, newName).length > 0)
        throw new UserError(`"${newName}" is defined already. Choose another name.`);
    }
    return places;
  }

  /** GNU as takes a macro's name in either case. This gives it as its definition has it. */
  private macroSpelling(file: SourceFile, text: string): string {
    const lower = text.toLowerCase();
    for (const { definitions } of this.workspace.withIncludes(file).files) {
      for (const [name, each] of definitions) {
        if (name.toLowerCase() === lower && each.some(({ kind }) => kind === 'macro')) return name;
      }
    }
    return text;
  }

  /** A file's own names come first, then its includers', then what any file exports. */
  private resolve(file: SourceFile, name: string): Target[] {
    const near = targetsIn(this.workspace.withIncludes(file).files, name);
    if (near.length > 0 && !near.some((target) => target.file.globals.has(name))) return near;
    const anywhere = targetsIn(this.sources, name);
    const exported = anywhere.filter((target) => target.file.globals.has(name));
    if (near.length > 0)
      return [...near, ...exported.filter((a) => !near.some((b) => a.file === b.file))];
    const inherited = anywhere.filter((target) =>
      this.workspace.withIncludes(target.file).files.includes(file),
    );
    return inherited.length > 0 ? inherited : exported;
  }
}

/** A macro's parameter, a relocation, a symbol's type, the inside of a string, or an included file. */
function isNotASymbol({ code, includes }: SourceFile, start: number): boolean {
  return /[\\%@"#]/.test(code[start - 1] ?? '') || includes.some((each) => touches(each, start));
}

/** What `1:`, `1b` or `1f` at this offset means. */
function numericLabel(file: SourceFile, word: string, start: number): Definition | undefined {
  const labels = file.definitions.get(word.replace(/[bf]$/, '')) ?? [];
  if (word.endsWith('f')) return labels.find((label) => label.start > start);
  if (word.endsWith('b')) return labels.findLast((label) => label.start < start);
  return labels.find((label) => label.start === start);
}

function checkNumberIsFree(file: SourceFile, number: string, places: readonly Place[]): void {
  const [first, last] = [places[0].start, places[places.length - 1].start];
  const isInTheWay = [...file.code.matchAll(WORDS)].some(({ 0: word, index }) => {
    const label = word.startsWith(number) ? numericLabel(file, word, index) : undefined;
    if (label?.name !== number) return false;
    return Math.min(index, label.start) <= last && Math.max(index, label.start) >= first;
  });
  if (isInTheWay)
    throw new UserError(`Another label ${number} is in use here. Choose another number.`);
}

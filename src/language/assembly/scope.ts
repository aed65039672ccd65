import { registerNumber } from '../../cpu/isa/register-names';
import { evaluate, GAS_PRECEDENCE, MALFORMED, parseInteger } from '../expression';
import {
  append,
  type Definition,
  type Invention,
  type SourceFile,
  type Statement,
  WORDS,
} from '../source-file';
import type { Workspace } from '../workspace';
import { PREDEFINED } from './conditions';
import { Expander } from './defines';
import { isForAnotherArchitecture } from './other-chips';

/** `address` is known only to the linker. `unknown` may be a constant, for all that we can tell. */
export type Quantity = bigint | 'address' | 'unknown' | typeof MALFORMED;

const DEEPEST_NESTING = 16;
const NONE: readonly Definition[] = [];

/** The names that one file sees: its own, and those of the files that it includes. */
export class Scope {
  /** False if an include was not found, so that any name may be a macro. */
  readonly isComplete: boolean;
  private readonly files: readonly SourceFile[];
  private readonly macroNames = new Set<string>();
  private readonly defines = new Map<string, Definition[]>();
  private readonly expander = new Expander((name) => this.defines.get(name) ?? NONE);
  private readonly expansions = new Map<string, string | undefined>();
  private readonly constants = new Map<string, Quantity>();
  private elsewhere: Set<string> | undefined;

  constructor(
    readonly file: SourceFile,
    readonly workspace: Workspace,
  ) {
    ({ files: this.files, isComplete: this.isComplete } = workspace.withIncludes(file));
    for (const definition of this.all()) {
      const { name, kind, reach } = definition;
      if (kind === 'macro') this.macroNames.add(name.toLowerCase());
      else if (kind === 'define' && reach !== 'never') append(this.defines, name, definition);
    }
    for (const name of this.files.flatMap(({ undefinedNames }) => [...undefinedNames])) {
      const uncertain = this.defines.get(name)?.map((each) => ({ ...each, value: undefined }));
      if (uncertain) this.defines.set(name, uncertain);
    }
  }

  *all(): Generator<Definition> {
    for (const file of this.files) for (const list of file.definitions.values()) yield* list;
  }

  definitionsOf(name: string): Definition[] {
    return this.files
      .flatMap((file) => file.definitions.get(name) ?? [])
      .filter(({ reach }) => reach !== 'never');
  }

  /** The assembler's macros ignore case; the preprocessor's do not. */
  isMacro(name: string): boolean {
    if (this.macroNames.has(name.toLowerCase()) || this.defines.has(name)) return true;
    return name.includes('.') && name.split('.').some((part) => this.defines.has(part));
  }

  /** Whether the file is for another architecture or assembler. */
  isForeign(): boolean {
    return isForAnotherArchitecture(this.file, (name) => this.isMacro(name));
  }

  /** Whether there may be definitions of this kind that the text does not show. */
  mayInvent(kind: Invention): boolean {
    return !this.isComplete || this.files.some(({ inventions }) => inventions.has(kind));
  }

  isDefinedElsewhere(name: string): boolean {
    const isIncluded = this.files.some((each) => each !== this.file && each.definitions.has(name));
    return isIncluded || this.mayComeFromOutside(name);
  }

  /** Whether this name may come from somewhere that we cannot follow, such as an including file. */
  mayComeFromOutside(name: string): boolean {
    if (!this.isComplete) return true;
    this.elsewhere ??= this.workspace.namesGivenTo(this.file);
    return this.elsewhere.has(name);
  }

  /** Replaces `#define` names. Undefined if the result is not certain. */
  expand(text: string, statement?: Statement): string | undefined {
    if (this.defines.size === 0) return text;
    if (!this.expansions.has(text)) this.expansions.set(text, this.expander.expand(text));
    const expanded = this.expansions.get(text);
    if (expanded === text || !statement) return expanded;
    const isDefinedBelow = (name: string): boolean =>
      this.defines.has(name) && (this.file.definitions.get(name)?.[0].start ?? 0) > statement.start;
    return text.match(WORDS)?.some(isDefinedBelow) ? undefined : expanded;
  }

  /** Without a statement, the order of definitions does not matter. */
  measure(text: string, statement?: Statement, depth = 0): Quantity {
    if (/^-?[1-9]\d{0,8}$|^0$/.test(text)) return BigInt(text);
    const open: Quantity[] = [];
    const value = evaluate(text, {
      precedence: GAS_PRECEDENCE,
      word: (word) => {
        const quantity = parseInteger(word) ?? this.measureName(word, statement, depth);
        if (typeof quantity === 'bigint') return quantity;
        open.push(quantity);
        return undefined;
      },
    });
    if (open.includes(MALFORMED)) return MALFORMED;
    // The difference of two labels may be a constant.
    return value ?? (open.length === 1 ? open[0] : 'unknown');
  }

  /** Whether the preprocessor or a macro may turn this text into something else. */
  isOpaque(text: string): boolean {
    if (!this.file.isPreprocessed) return false;
    return (text.match(WORDS) ?? []).some(
      (word) =>
        /^[A-Za-z_]/.test(word) &&
        !/^([astx]\d+|zero|ra|[sgtf]p)$/.test(word) &&
        this.definitionsOf(word).length === 0 &&
        this.mayComeFromOutside(word),
    );
  }

  private measureName(name: string, statement: Statement | undefined, depth: number): Quantity {
    if (/^\d/.test(name)) return /^\d+[bf]$/.test(name) ? 'address' : MALFORMED;
    if (name[0] === "'") return 'unknown';
    const definitions = this.definitionsOf(name);
    if (definitions.length === 0) {
      // The command line can define constants, with -D or --defsym.
      const mayBeGiven = this.file.isPreprocessed
        ? /[A-Z]|^__/.test(name)
        : /^[A-Z_\d]+$/.test(name);
      if (registerNumber(name.toLowerCase()) !== undefined) return 'address';
      const isOpen =
        mayBeGiven ||
        statement?.reach !== 'always' ||
        this.mayInvent('constant') ||
        this.mayComeFromOutside(name);
      return PREDEFINED.get(name) ?? (isOpen ? 'unknown' : 'address');
    }
    if (definitions.every(({ kind }) => kind === 'label')) return 'address';
    const [{ value, reach, start }] = definitions;
    if (definitions.length > 1 || reach !== 'always' || depth > DEEPEST_NESTING) return 'unknown';
    const isOwn = this.file.definitions.has(name);
    if (isOwn && statement?.reach === 'always' && start > statement.start) return 'address';
    if (!this.constants.has(name)) {
      this.constants.set(name, 'unknown');
      const expanded = this.expand(value ?? '');
      const quantity = expanded ? this.measure(expanded, undefined, depth + 1) : undefined;
      if (typeof quantity === 'bigint') this.constants.set(name, quantity);
    }
    return this.constants.get(name) ?? 'unknown';
  }
}

import type { LineAddresses } from './dwarf/line-table';
import { answersTo, endsInName, namesakes, splitName } from './dwarf/names';
import type { FunctionInstance, Scope } from './dwarf/scopes';
import type { ElfDebugInfo } from './elf-debug-info';

/** Where a breakpoint goes. `line` is where it ends up, which may be past the one asked for. */
export type BreakpointSites = LineAddresses;

/**
 * Follows GDB's `break FILE:LINE`: the line's first statement in each scope that has it, so that
 * every inlined copy gets one.
 */
export function findBreakpointSites(
  file: ElfDebugInfo,
  path: string,
  line: number,
): BreakpointSites | undefined {
  const lines = file.lines();
  const statements = lines.statementsFrom(path, line);
  if (!statements) return undefined;

  if (statements.line > line) {
    const calls = findInlinedCalls(file, path, line, statements);
    if (calls) return calls;
  }

  const sitesByScope = new Map<Scope | number, number>();
  for (const address of statements.addresses) {
    const functionAddress = file.symbols().at(address)?.address ?? address;
    const scope = file.scopes.blockAt(address) ?? functionAddress;
    if (sitesByScope.has(scope)) continue;
    sitesByScope.set(scope, Math.max(address, findFunctionBody(file, functionAddress)));
  }
  const addresses = [...sitesByScope.values()];

  const wasMoved = addresses[0] !== statements.addresses[0];
  const landing = wasMoved ? lines.spanAt(addresses[0]) : undefined;
  return { line: landing?.path === path ? landing.line : statements.line, addresses };
}

/** A line that only calls an inlined function may have no row. GDB slides past it, but it does run. */
function findInlinedCalls(
  file: ElfDebugInfo,
  path: string,
  line: number,
  next: LineAddresses,
): BreakpointSites | undefined {
  const scopes = [
    ...new Set(next.addresses.flatMap((address) => file.scopes.at(address).at(-1) ?? [])),
  ];
  const calls: { line: number; entry: number }[] = [];
  for (const scope of scopes) {
    scopes.push(...scope.inner);
    const call = scope.function === scope ? scope.function : undefined;
    const site = call?.callSite;
    if (
      call &&
      site?.path === path &&
      site.line >= line &&
      site.line < next.line &&
      file.isCode(call.entry)
    ) {
      calls.push({ line: site.line, entry: call.entry });
    }
  }
  const nearest = Math.min(...calls.map((call) => call.line));
  const addresses = calls.flatMap((call) => (call.line === nearest ? call.entry : []));
  return calls.length > 0 ? { line: nearest, addresses } : undefined;
}

/** A name, and the parameter list that may follow it. `operator()` is a name. */
const SIGNATURE = /^((?:\(anonymous namespace\)|operator ?\(\)|[^(])*)(\(.*)?$/s;

function partsOf(signature: string): { name: string; parameters: string | undefined } {
  const [, name = signature, parameters] = SIGNATURE.exec(signature.trim()) ?? [];
  return {
    name: name.trim(),
    parameters: parameters?.replace(/\s|void(?=\)$)/g, '').replace(/const$/, ''),
  };
}

/** Every function and inlined call that has this name, which may be partly qualified. */
export function findFunctions(file: ElfDebugInfo, name: string): FunctionInstance[] {
  return [...namesakes(file.units().compiled, 'function', name)]
    .flatMap((die) => file.scopes.instanceOf(die) ?? [])
    .filter((instance) => endsInName(instance.name, name) || answersTo(instance.die, name));
}

/** Follows GDB's `break NAME`. A C++ parameter list picks one overload. */
export function findFunctionSites(file: ElfDebugInfo, signature: string): number[] {
  const { name, parameters } = partsOf(signature);
  const takesParameters = (symbolName = ''): boolean =>
    parameters === undefined ||
    parameters === (partsOf(file.displayName(symbolName)).parameters ?? parameters);

  const described = findFunctions(file, name)
    .filter(({ die, entry, isInlined }) =>
      takesParameters(die.linkageName ?? (isInlined ? '' : file.symbols().at(entry)?.name)),
    )
    .map(({ entry, outermost }) => {
      const body = findFunctionBody(file, outermost.entry);
      return entry >= outermost.entry ? Math.max(entry, body) : entry;
    });

  // Both manglings spell out the last part of a name, which saves demangling nearly every symbol.
  const spelled = /\w+/.exec(splitName(name).at(-1) ?? '')?.[0] ?? name;
  const isMatch = (symbolName: string, address: number): boolean => {
    if (symbolName === name) return true;
    if (!symbolName.includes(spelled) || file.scopes.at(address).length > 0) return false;
    return (
      endsInName(partsOf(file.displayName(symbolName)).name, name) && takesParameters(symbolName)
    );
  };
  const plain = file
    .symbols()
    .all.filter(
      ({ kind, address }) => kind === 'function' || (kind === 'label' && file.isCode(address)),
    )
    .filter((symbol) => isMatch(symbol.name, symbol.address))
    .map(({ address }) => findFunctionBody(file, address));
  return [...described, ...plain];
}

/** The first address at which the arguments can be read. */
export function findFunctionBody(file: ElfDebugInfo, start: number): number {
  const lines = file.lines();
  const symbol = file.symbols().at(start);
  const unit = lines.unitAt(start);
  if (symbol?.kind !== 'function' || symbol.address !== start || unit?.language === 'assembly')
    return start;
  // GCC's location lists hold from the first instruction on, and its optimiser mixes the prologue
  // with the body, even with an early return.
  if (unit?.producer.startsWith('GNU ') && unit.hasLocationLists()) return start;

  const end = start + symbol.size;
  const marked = lines.markedPrologueEnd({ start, end });
  if (marked !== undefined) return marked;

  // With no mark, the first row is the prologue. Two rows at the entry mean that it is empty.
  let prologue = lines.spanAt(start);
  if (!prologue || lines.rowCountAt(start) > 1) return start;
  while (prologue.end < end) {
    const next = lines.spanAt(prologue.end);
    // A row that goes back to an earlier line, that of a parameter, is still prologue.
    if (next?.path !== prologue.path || next.line >= prologue.line) return prologue.end;
    prologue = next;
  }
  return Math.max(start, prologue.start);
}

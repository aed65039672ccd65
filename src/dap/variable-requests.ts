import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Input } from '../board/inputs';
import { FP, RA, SP } from '../cpu/isa/register-names';
import type { CodeFrame, Frame } from '../debugger/call-stack';
import { assignment } from '../debugger/expressions/assign';
import { complete } from '../debugger/expressions/complete';
import { evaluate } from '../debugger/expressions/evaluate';
import { splitSuffix } from '../debugger/expressions/suffix';
import type { Named } from '../debugger/values/children';
import type { FormatOptions } from '../debugger/values/format';
import { UnreadableMemory } from '../debugger/values/storage';
import { addressOf, extentOf, scalarValue, type Value } from '../debugger/values/value';
import { plain } from '../firmware/dwarf/types';
import { hex } from '../sim/hex';
import { UserError } from '../sim/user-error';
import { type Handlers, offsetsOf } from './client';
import { registerVariables } from './register-variables';
import type { Session } from './session';
import { globalVariables, localVariables, staticVariables, VariableList } from './variable-lists';
import { type ValueView, viewOf } from './variable-view';

export class FrameHandle {
  constructor(readonly frame: Frame) {}
}

export const VARIABLE_CAPABILITIES: DebugProtocol.Capabilities = {
  completionTriggerCharacters: ['.', '>', '$'],
  supportsClipboardContext: true,
  supportsCompletionsRequest: true,
  supportsEvaluateForHovers: true,
  supportsSetExpression: true,
  supportsSetVariable: true,
  supportsValueFormattingOptions: true,
};

/** By the context of an `evaluate` request: these want more than fits on a row. */
const WIDTHS: Readonly<Record<string, number | undefined>> = { repl: 2000, clipboard: 100_000 };
/** For a client that does not page. */
const MOST_ROWS = 10_000;
/** The editor offers the shown text for editing, as in `65 'A'` or `0x80000000 <buffer>`. */
const ANNOTATED = /^(-?\d\w*) (?:'.+'|".*"|<\S.*>(?: ".*")?|\(.+\))$/;

export function variableRequests(session: () => Session): Handlers {
  let isHex = false;
  const chosen = (format?: DebugProtocol.ValueFormat): FormatOptions => ({
    hex: format?.hex ?? isHex,
  });
  const view = (
    frame: CodeFrame | undefined,
    named: Named,
    own: FormatOptions,
    format: FormatOptions,
  ): ValueView => viewOf(session().handles, frame, named, own, format);

  return {
    scopes: ({ frameId }: DebugProtocol.ScopesArguments) => ({
      scopes: scopesOf(session(), frameId),
    }),

    variables: ({
      variablesReference,
      filter,
      start = 0,
      count,
      format,
    }: DebugProtocol.VariablesArguments) => {
      const { handles } = session();
      const list = handles.get(variablesReference, VariableList);
      const rows = list.rows();
      if (!rows || filter === (rows.isIndexed ? 'named' : 'indexed')) return { variables: [] };
      const first = Math.max(Math.trunc(start), 0);
      const wanted = Math.min(rows.length - first, count || Infinity);
      const variables = Array.from(
        { length: Math.min(wanted, MOST_ROWS) },
        (_, index): DebugProtocol.Variable => {
          const named = rows.at(first + index);
          return { name: named.name, ...view(list.frame, named, list.format, chosen(format)) };
        },
      );
      if (wanted > MOST_ROWS)
        variables.push({ name: '...', value: `${wanted - MOST_ROWS} more`, variablesReference: 0 });
      const groups = first + wanted < rows.length ? [] : list.groups;
      for (const group of groups)
        variables.push({
          name: group.name,
          value: '',
          variablesReference: handles.add(group.list),
        });
      return { variables };
    },

    evaluate: ({
      expression: text,
      frameId,
      context = '',
      format,
    }: DebugProtocol.EvaluateArguments) => {
      // The editor then shows the language's hover, which names the register at an address.
      if (context === 'hover' && /^0x\w+$/i.test(text))
        throw new UserError('A number stands for itself. Evaluate it in the Debug Console.');
      const { expression, own } = splitSuffix(text);
      const frame = frameOf(session(), frameId);
      const apply = context === 'repl' ? (input: Input) => edit(session(), input) : undefined;
      const value = evaluate(session().debugger, frame, expression, apply);
      requireMemory(value);
      const { value: result, ...rest } = view(frame, { name: expression, value, expression }, own, {
        ...chosen(format),
        width: WIDTHS[context],
      });
      return { result, ...rest };
    },

    setVariable: ({
      variablesReference,
      name,
      value,
      format,
    }: DebugProtocol.SetVariableArguments) => {
      const list = session().handles.get(variablesReference, VariableList);
      assign(session(), list.frame, rowOf(list, name).value, value);
      return view(list.frame, rowOf(list, name), list.format, chosen(format));
    },

    setExpression: ({
      expression: text,
      value,
      frameId,
      format,
    }: DebugProtocol.SetExpressionArguments) => {
      const { expression, own } = splitSuffix(text);
      const frame = frameOf(session(), frameId);
      const place = (): Value => evaluate(session().debugger, frame, expression);
      assign(session(), frame, place(), value);
      return view(frame, { name: expression, value: place(), expression }, own, chosen(format));
    },

    completions: ({ text, line, column, frameId }: DebugProtocol.CompletionsArguments) => {
      const offsets = offsetsOf(session().client);
      const row = text.split('\n').at(line === undefined ? 0 : line - offsets.line - 1) ?? '';
      const typed = row.slice(0, column - offsets.column - 1);
      const { start, completions } = complete(
        session().debugger,
        frameOf(session(), frameId),
        typed,
      );
      // Clients disagree on where `start` counts from, and all replace `length` before the cursor without it.
      return { targets: completions.map((each) => ({ ...each, length: typed.length - start })) };
    },

    'fe310/setHexDisplay': ({ enabled }: { enabled: boolean }) => {
      isHex = Boolean(enabled);
      session().client.send('invalidated', { areas: ['variables'] });
    },
  };
}

/** Where a listed variable, or else the expression `name`, lies in memory. */
export function extentOfVariable(
  session: Session,
  variablesReference: number | undefined,
  name: string,
  frameId: number | undefined,
): { address: number; size: number } | undefined {
  if (variablesReference)
    return extentOf(rowOf(session.handles.get(variablesReference, VariableList), name).value);
  return extentOf(
    evaluate(session.debugger, frameOf(session, frameId), splitSuffix(name).expression),
  );
}

function scopesOf({ handles, debugger: target }: Session, frameId: number): DebugProtocol.Scope[] {
  const { frame } = handles.get(frameId, FrameHandle);
  if (frame.kind === 'trap') return [];
  const scope = (
    name: string,
    list: VariableList,
    more: Partial<DebugProtocol.Scope> = {},
  ): DebugProtocol.Scope => ({
    name,
    variablesReference: handles.add(list),
    expensive: false,
    ...more,
  });
  return [
    scope('Locals', localVariables(target, frame), { presentationHint: 'locals' }),
    scope('Statics', staticVariables(target, frame)),
    scope('Globals', globalVariables(target, frame), { expensive: true }),
    scope('Registers', registerVariables(target, frame), { presentationHint: 'registers' }),
  ];
}

/** While the board runs there are no frames, so an expression sees only globals and the hardware. */
function frameOf(session: Session, frameId: number | undefined): CodeFrame | undefined {
  if (!frameId || session.debugger.isRunning) return undefined;
  const { frame } = session.handles.get(frameId, FrameHandle);
  return frame.kind === 'code' ? frame : undefined;
}

function rowOf(list: VariableList, name: string): Named {
  const row = list.find(name);
  if (!row) throw new UserError(`There is no variable "${name}" here.`);
  return row;
}

/** A bad pointer is a fault in the expression, where an optimised-out value is an answer. */
function requireMemory(value: Value): void {
  const address = addressOf(value);
  const { kind } = plain(value.type);
  if (
    address !== undefined &&
    kind !== 'array' &&
    !value.target.machine.chip.bus.regionAt(address)
  ) {
    throw new UnreadableMemory(address);
  }
}

function assign(session: Session, frame: CodeFrame | undefined, place: Value, given: string): void {
  const text = given.trim().replace(ANNOTATED, '$1');
  const type = plain(place.type);
  // The enum's own names come first, since the frame may not see them unqualified.
  const enumerator =
    type.kind === 'integer' ? type.enumerators?.find(({ name }) => name === text) : undefined;
  const value = enumerator
    ? scalarValue(place.target, type, enumerator.value)
    : evaluate(session.debugger, frame, text);
  for (const input of assignment(place, value)) edit(session, input);
}

/** Changes the machine, and tells the client what it must read again. */
function edit({ debugger: target, client }: Session, input: Input): void {
  target.apply(input);
  if (input.kind === 'pc') target.hiddenInlineFrames = 0;
  const movesFrames =
    input.kind === 'pc' || (input.kind === 'register' && [RA, SP, FP].includes(input.number));
  if (client.traits.supportsInvalidatedEvent)
    client.send('invalidated', { areas: [movesFrames ? 'stacks' : 'variables'] });
  if (input.kind === 'memory' && client.traits.supportsMemoryEvent) {
    client.send('memory', {
      memoryReference: hex(input.address),
      offset: 0,
      count: input.bytes.length,
    });
  }
}

import type { Machine } from '../board/machine';
import { SP } from '../cpu/isa/register-names';
import { callStack, type CodeFrame } from '../debugger/call-stack';
import { CodeReader } from '../debugger/code-reader';
import type { DebugInfo, SourcePlace } from '../firmware/debug-info';
import type { Site } from './diagnostic';

const DEEPEST = 32;
const MOST_CALLS = 3;
/** Folders of code that the user calls and did not write. */
const LIBRARY_FOLDER =
  /\/(freedom-metal|metal|drivers?|hal|bsp|vendor|third[-_]party|freertos[^/]*|\.cargo|rustc|\.platformio)\//i;

export interface Call {
  /** In a file on this machine. */
  readonly source: Pick<SourcePlace, 'path' | 'line'>;
  readonly callee: string;
}

/** The calls that led to a site, from the user's own line outwards. Those within a driver are left out. */
export function callingLines(
  { pc, frame }: Site,
  machine: Machine,
  info: DebugInfo,
  sources: { toLocal(builtPath: string): string | undefined },
): Call[] {
  if (!frame) return [];
  const { bus } = machine.chip;
  const x = Array.from(frame.x, (value) => value >>> 0);
  const stack = new DataView(frame.stack.buffer, frame.stack.byteOffset, frame.stack.length);
  const readWord = (address: number): number | undefined => {
    const offset = address - x[SP];
    const isKept = offset >= 0 && offset + 4 <= stack.byteLength;
    return isKept ? stack.getUint32(offset, true) : bus.peekWord(address);
  };
  const code = new CodeReader(bus);
  const inHandler = frame.handler === undefined ? undefined : code.regionFrom(frame.handler);
  const ownFile = info.lineAt(pc)?.path;
  let callee: CodeFrame | undefined;
  const calls: (Call & { isOwnFile: boolean; isLibrary: boolean })[] = [];
  let depth = 0;
  for (const outer of callStack({ machine, info, code, readWord }, { pc, x }, [])) {
    if (outer.kind !== 'code' || ++depth > DEEPEST) break;
    const { place } = outer;
    const path = place && sources.toLocal(place.path);
    // A recursion shows once.
    const isNew = !calls.some(({ source }) => source.path === path && source.line === place?.line);
    if (callee && place && path !== undefined && isNew) {
      calls.push({
        source: { path, line: place.line },
        callee: callee.name,
        isOwnFile: place.path === ownFile,
        isLibrary: LIBRARY_FOLDER.test(`/${place.path}`),
      });
    }
    // What lies beyond is start-up code, or whatever a trap happened to interrupt.
    if (outer.inlineDepth === 0 && (outer.name === 'main' || inHandler?.inside.has(outer.pc)))
      break;
    callee = outer;
  }
  const first = calls.findIndex(({ isOwnFile, isLibrary }) => !isOwnFile && !isLibrary);
  if (first >= 0) return calls.slice(first, first + MOST_CALLS);
  return calls.some(({ isOwnFile }) => !isOwnFile) ? calls.slice(-1) : calls.slice(0, MOST_CALLS);
}

import type { DebugProtocol } from '@vscode/debugprotocol';
import { Attribute } from '../cpu/address-space';
import { SP } from '../cpu/isa/register-names';
import type { DataBreakpoint, Tests } from '../debugger/breakpoints';
import { physicalStack, type Target } from '../debugger/call-stack';
import { hex } from '../sim/hex';
import { UserError } from '../sim/user-error';
import { addressOf } from './memory-requests';
import type { Session } from './session';
import { extentOfVariable } from './variable-requests';

const ACCESSES = {
  read: Attribute.Read,
  write: Attribute.Write,
  readWrite: Attribute.Read | Attribute.Write,
};

/** A data id is `ADDRESS/SIZE`, with `/FRAME` after it for a variable on the stack. */
export function dataBreakpointInfo(
  session: Session,
  {
    name,
    variablesReference,
    frameId,
    asAddress,
    bytes,
  }: DebugProtocol.DataBreakpointInfoArguments,
): DebugProtocol.DataBreakpointInfoResponse['body'] {
  let extent;
  try {
    extent = asAddress
      ? { address: addressOf(name), size: 1 }
      : extentOfVariable(session, variablesReference, name, frameId);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { dataId: null, description: error.message };
  }
  if (!extent)
    return { dataId: null, description: `${name} is not in memory here, so it cannot be watched.` };
  const { address } = extent;
  const size = bytes ?? extent.size;
  const frame = asAddress ? undefined : frameHolding(session.debugger, address);
  return {
    dataId: [hex(address), size, ...(frame ? [frame] : [])].join('/'),
    description: `${name} (${size} ${size === 1 ? 'byte' : 'bytes'} at ${hex(address)})`,
    accessTypes: ['write', 'read', 'readWrite'],
    canPersist: false,
  };
}

export function watchFor(
  { debugger: target, threads }: Session,
  { dataId, accessType = 'write' }: DebugProtocol.DataBreakpoint,
  { test, holds, ...rest }: Tests & { id: number },
): DataBreakpoint {
  const [, address, size, frame] = /^(0x[\da-f]+)\/(\d+)(?:\/(.+))?$/i.exec(dataId) ?? [];
  if (!address) throw new UserError(`"${dataId}" names no data. Ask for dataBreakpointInfo first.`);
  const start = Number(address);
  // Once its function has returned, other variables use that place. Under an RTOS we cannot tell.
  const isLive = (): boolean => !frame || frameHolding(target, start) === frame || threads.hasTasks;
  return {
    ...rest,
    start,
    end: start + Number(size),
    on: ACCESSES[accessType],
    test: () => isLive() && (test?.() ?? true),
    holds: () => isLive() && (holds?.() ?? true),
  };
}

/** Names one call of one function. */
function frameHolding(target: Target, address: number): string | undefined {
  for (const frame of physicalStack(target)) {
    if (frame.kind === 'trap' || address < (frame.x[SP] ?? Infinity) || address >= (frame.cfa ?? 0))
      continue;
    return `${hex(frame.cfa ?? 0)}@${hex(target.info.symbolAt(frame.lookupPc)?.address ?? 0)}`;
  }
  return undefined;
}

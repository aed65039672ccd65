import type { DebugProtocol } from '@vscode/debugprotocol';
import { trapTitle } from '../debugger/explain-trap';
import type { Frame } from '../debugger/call-stack';
import { hex } from '../sim/hex';
import { UserError } from '../sim/user-error';
import type { Handlers } from './client';
import type { Session } from './session';
import { FrameHandle } from './variable-requests';

export function stackRequests(session: () => Session): Handlers {
  return {
    // An editor asks for this when a frame's file is not where its path says.
    source: ({ source }: DebugProtocol.SourceArguments) => {
      throw new UserError(
        `${source?.path ?? 'That source'} is not on this machine. Map its folder with "sourceFileMap" in launch.json, or open the disassembly.`,
      );
    },
    stackTrace: ({ threadId, startFrame = 0, levels }: DebugProtocol.StackTraceArguments) => {
      session().requireStopped();
      const frames = [...session().threads.framesOf(threadId)];
      const wanted = frames.slice(startFrame, levels ? startFrame + levels : undefined);
      return {
        stackFrames: wanted.map((frame) => describeFrame(session(), frame)),
        totalFrames: frames.length,
      };
    },
  };
}

function describeFrame(session: Session, frame: Frame): DebugProtocol.StackFrame {
  const id = session.handles.add(new FrameHandle(frame));
  if (frame.kind === 'trap') {
    const name = trapTitle(session.workbench.machine.chip, frame.trap);
    return { id, name, line: 0, column: 0, presentationHint: 'label' };
  }
  return {
    id,
    name: frame.name,
    instructionPointerReference: hex(frame.pc),
    ...session.show(frame.place),
  };
}

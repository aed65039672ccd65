import { BoardFace } from '../../inspect/board/board-face';
import type { BoardViewRequests } from '../../inspect/board/model';
import type { HandlersOf } from '../custom-protocol';
import type { Session } from '../session';

const faces = new WeakMap<Session, BoardFace>();

export function boardViewRequests(session: () => Session): HandlersOf<BoardViewRequests> {
  return {
    'fe310/board': () => faceOf(session()).look(session().debugger.isRunning),
    'fe310/setButton': ({ part, isPressed, atOnce }) => {
      faceOf(session()).buttons.set(part, isPressed === true, atOnce);
      if (part === 'reset' && isPressed) showReset(session());
    },
    'fe310/setSensor': ({ part, name, value }) => {
      faceOf(session()).sense(part, name, value);
    },
    'fe310/powerCycle': () => {
      session().debugger.apply({ kind: 'power-cycle' });
      showReset(session());
    },
  };
}

/** Call as the session's time moves on, whether or not the view is still open. */
export function playQueuedClicks(session: Session): void {
  faces.get(session)?.buttons.catchUp();
}

function faceOf(session: Session): BoardFace {
  const { debugger: target } = session;
  const face = faces.get(session) ?? new BoardFace(target.machine, (input) => target.apply(input));
  faces.set(session, face);
  return face;
}

/** A reset ends the stack that a stopped client is showing. */
function showReset({ debugger: target }: Session): void {
  if (target.isRunning) return;
  target.conditions.startAfresh();
  target.stopAs({ reason: 'pause' });
}

import * as vscode from 'vscode';
import { pickSpeed } from '../status/speed-picker';
import type { BoardSession } from './board-session';
import type { BoardSessions } from './board-sessions';

const HEX_KEY = 'hexDisplay';

function setContext(key: string, value: boolean): void {
  void vscode.commands.executeCommand('setContext', `fe310.${key}`, value);
}

/** The commands that act on the active board, and the context keys that show their state. */
export function registerSessionCommands(
  sessions: BoardSessions,
  kept: vscode.Memento,
): vscode.Disposable {
  const command = (
    name: string,
    run: (session: BoardSession) => Promise<void>,
  ): vscode.Disposable =>
    vscode.commands.registerCommand(`fe310.${name}`, () => {
      const session = sessions.active;
      if (!session)
        throw new Error('No firmware is running on the FE310 board. Start debugging first.');
      return run(session);
    });

  const stepIntoInterrupts = (enabled: boolean) => async (session: BoardSession) => {
    await session.request('fe310/setStepIntoInterrupts', { enabled });
    session.changedOptions.stepIntoInterrupts = enabled;
    setContext('stepsIntoInterrupts', enabled);
  };
  const showHex = (enabled: boolean) => async (session: BoardSession) => {
    await session.request('fe310/setHexDisplay', { enabled });
    setContext('showsHex', enabled);
    await kept.update(HEX_KEY, enabled);
  };

  let shownBoard: string | undefined;
  const followBoard = async (): Promise<void> => {
    const session = sessions.active;
    if (session?.boardId === shownBoard) return;
    shownBoard = session?.boardId;
    setContext('hasBoard', session !== undefined);
    if (!session) return;
    await showHex(kept.get(HEX_KEY, false))(session);
    const { stepsIntoInterrupts } = await session.request('fe310/status', undefined);
    setContext('stepsIntoInterrupts', stepsIntoInterrupts);
  };

  return vscode.Disposable.from(
    // A request fails here only if the session has ended meanwhile.
    sessions.onDidChange(() => void followBoard().catch(() => undefined)),
    command('runToInterrupt', (session) => session.request('fe310/runToInterrupt', undefined)),
    command('setSpeed', pickSpeed),
    command('stepIntoInterrupts.enable', stepIntoInterrupts(true)),
    command('stepIntoInterrupts.disable', stepIntoInterrupts(false)),
    command('hexDisplay.enable', showHex(true)),
    command('hexDisplay.disable', showHex(false)),
  );
}

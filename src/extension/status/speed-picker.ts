import * as vscode from 'vscode';
import { parseSpeed } from '../../formats/quantities';
import { UserError } from '../../sim/user-error';
import type { BoardSession } from '../debug/board-session';
import { formatSpeed } from './status-text';

const SPEEDS = ['max', 100, 10, 1, 0.1, 0.01, 0.001] as const;
const NAMES: Partial<Record<string, string>> = { max: 'As Fast as Possible', 1: 'Real Time' };

export async function pickSpeed(session: BoardSession): Promise<void> {
  const { speed: present } = await session.request('fe310/status', undefined);
  const items = SPEEDS.map((speed) => ({
    speed,
    label: NAMES[speed] ?? formatSpeed(speed),
    description: speed === present ? 'current' : undefined,
  }));
  const picked = await vscode.window.showQuickPick(
    [...items, { speed: undefined, label: 'Other…' }],
    {
      placeHolder: "Select how fast the board's time passes. The firmware cannot tell.",
    },
  );
  const speed = picked && (picked.speed ?? (await askForFactor(present)));
  if (speed === undefined || !session.isLive) return;
  await session.request('fe310/setSpeed', { speed });
  session.changedOptions.speed = speed;
  session.noteEdit();
}

function askForFactor(present: number | string): Thenable<string | undefined> {
  return vscode.window.showInputBox({
    prompt: 'A multiple of real time',
    value: String(present),
    validateInput(text) {
      try {
        return void parseSpeed(text, 'Speed');
      } catch (error) {
        if (error instanceof UserError) return error.message;
        throw error;
      }
    },
  });
}

import * as vscode from 'vscode';
import type { FileSystem } from '../../host/platform';
import { isAmbiguous, type Mention } from '../../language/address-literal';
import { projectFolder, projectSettings } from '../../language/project-settings';
import { describeRegister, mentionedRegister, registersOf } from '../../language/registers';
import type { BoardSession } from '../debug/board-session';
import { liveValue } from './live-values';

/** For C, C++ and Rust, which get this hover without a server process. */
export async function hoverOverAddress(
  fileSystem: FileSystem,
  { uri }: vscode.TextDocument,
  range: vscode.Range,
  mention: Mention,
  session: BoardSession | undefined,
): Promise<vscode.Hover | undefined> {
  const folder = projectFolder(
    fileSystem,
    uri.fsPath,
    vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath,
  );
  const setting = vscode.workspace.getConfiguration('fe310', uri).get('board');
  const { board, isBoardChosen } = projectSettings(fileSystem, folder, setting);
  if (!isBoardChosen && !session && isAmbiguous(mention)) return undefined;
  // The chips number their interrupts differently, so a running board knows best.
  const running = await session?.request('fe310/registerMap', undefined).catch(() => undefined);
  const found = mentionedRegister(running?.peripherals ?? registersOf(board.chip), mention);
  if (!found) return undefined;
  const value = await liveValue(session, {
    block: found.block.name,
    register: found.register.name,
  });
  return new vscode.Hover(new vscode.MarkdownString(describeRegister(found, value)), range);
}

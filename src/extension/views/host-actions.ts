import * as vscode from 'vscode';
import type { Platform, System } from '../../host/platform';
import type { SourcePlace } from '../../inspect/common/source-place';
import type { HostActions } from '../../views/common/messages';
import type { BoardSessions } from '../debug/board-sessions';

const { window, workspace } = vscode;

export function hostActions(
  { paths, system }: Pick<Platform, 'paths' | 'system'>,
  sessions: BoardSessions,
  showView: HostActions['showView'],
): HostActions {
  return {
    showView,
    revealSource,
    async request({ name, args, isEdit }) {
      const session = sessions.active;
      if (!session) throw new Error('No firmware is running. Start debugging first.');
      if (!name.startsWith('fe310/')) throw new Error(`A view may not send "${name}".`);
      const body = await session.request(name, args as never);
      if (isEdit) session.noteEdit();
      return body;
    },
    async confirm({ message, detail, action }) {
      return (await window.showWarningMessage(message, { modal: true, detail }, action)) === action;
    },
    async saveFile({ name, content, filters }) {
      const defaultUri = vscode.Uri.joinPath(defaultFolder(system), paths.basename(name));
      const file = await window.showSaveDialog({ defaultUri, filters });
      const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
      if (file) await workspace.fs.writeFile(file, bytes);
      return file !== undefined;
    },
    async openFile({ title, filters, maxBytes }) {
      const [file] =
        (await window.showOpenDialog({ title, filters, defaultUri: defaultFolder(system) })) ?? [];
      if (!file) return undefined;
      const name = paths.basename(file.fsPath);
      const { size } = await workspace.fs.stat(file);
      if (size > maxBytes) {
        throw new Error(`${name} has ${size} bytes, but ${maxBytes} fit. Choose a smaller file.`);
      }
      // A Buffer would reach the page as JSON.
      return { name, content: new Uint8Array(await workspace.fs.readFile(file)) };
    },
    copy: async (text) => vscode.env.clipboard.writeText(text),
    showError(message) {
      // A notification makes a link of [text](command:…), and the firmware's names may be in it.
      void window.showErrorMessage(message.replaceAll('](', '] ('));
      return Promise.resolve();
    },
    async startDebugging(what) {
      await vscode.commands.executeCommand(
        what === 'file' ? 'fe310.debugFile' : 'fe310.debugExample',
      );
    },
  };
}

function defaultFolder(system: System): vscode.Uri {
  return workspace.workspaceFolders?.[0].uri ?? vscode.Uri.file(system.homeFolder());
}

async function revealSource({ path: file, line }: SourcePlace): Promise<void> {
  const start = new vscode.Position(Math.max(line - 1, 0), 0);
  // In the active group, the source would cover the panel that was clicked.
  const isInPanel =
    window.tabGroups.activeTabGroup.activeTab?.input instanceof vscode.TabInputWebview;
  const besidePanel = window.visibleTextEditors.at(0)?.viewColumn ?? vscode.ViewColumn.Beside;
  await window.showTextDocument(vscode.Uri.file(file), {
    selection: new vscode.Range(start, start),
    viewColumn: isInPanel ? besidePanel : undefined,
  });
}

import * as vscode from 'vscode';
import { BOARDS } from '../../board/boards';
import { exists } from '../../host/files';
import type { Platform } from '../../host/platform';
import { isUserError } from '../../sim/user-error';
import { projectFiles, TEMPLATES, writeNewFiles } from './project-files';
import { findToolchain, hasProgram, howToInstall } from './toolchain';

const { window, workspace } = vscode;

export async function newProject(platform: Platform, extensionPath: string): Promise<void> {
  const { paths, system } = platform;
  const boards = BOARDS.map((board) => ({ board, label: board.name, detail: board.description }));
  const picked = await window.showQuickPick(boards, step(1, 'Select a board'));
  const template = picked && (await window.showQuickPick(TEMPLATES, step(2, 'Select a template')));
  const folder = template && (await chooseFolder());
  if (!picked || !template || !folder) return;

  const toolchain = findToolchain(platform);
  const files = projectFiles(platform, extensionPath, picked.board, template, toolchain);
  const taken = [...files.keys()].filter((name) =>
    exists(platform.files, paths.join(folder.fsPath, name)),
  );
  if (taken.length > 0 && !(await agreesToKeep(taken))) return;
  try {
    writeNewFiles(platform, folder.fsPath, files);
  } catch (error) {
    if (!isUserError(error)) throw error;
    return void window.showErrorMessage(error.message);
  }

  const hasMake = system.programFolders().some((each) => hasProgram(platform, each, 'make'));
  if (!toolchain || !hasMake) {
    const message = `The project is ready, but building it needs ${toolchain ? 'make' : 'a RISC-V GCC'}, which was not found.`;
    // Modal, because opening the folder may replace this window.
    await window.showWarningMessage(message, {
      modal: true,
      detail: howToInstall(system.name),
    });
  }
  if (workspace.workspaceFolders?.some(({ uri }) => uri.fsPath === folder.fsPath)) {
    await window.showTextDocument(vscode.Uri.joinPath(folder, paths.basename(template.main)));
  } else {
    const forceNewWindow = workspace.workspaceFolders !== undefined;
    await vscode.commands.executeCommand('vscode.openFolder', folder, { forceNewWindow });
  }
}

function step(number: number, placeHolder: string): vscode.QuickPickOptions {
  return { title: `New FE310 Project (${number}/3)`, placeHolder, ignoreFocusOut: true };
}

async function chooseFolder(): Promise<vscode.Uri | undefined> {
  const open = (workspace.workspaceFolders ?? []).map(({ name, uri }) => ({
    label: name,
    description: uri.fsPath,
    uri,
  }));
  if (open.length > 0) {
    const items = [...open, { label: 'Another Folder…', uri: undefined }];
    const picked = await window.showQuickPick(items, step(3, 'Select the folder for its files'));
    if (!picked || picked.uri) return picked?.uri;
  }
  const chosen = await window.showOpenDialog({
    title: 'Select the Folder for the New Project',
    openLabel: 'Create Project Here',
    canSelectFiles: false,
    canSelectFolders: true,
  });
  return chosen?.[0];
}

async function agreesToKeep(taken: readonly string[]): Promise<boolean> {
  const detail = `These stay as they are, so the project may need changes before it builds:\n\n${taken.join('\n')}`;
  const message = 'The folder has some of these files already.';
  return (
    (await window.showWarningMessage(message, { modal: true, detail }, 'Add the Others')) !==
    undefined
  );
}

import * as vscode from 'vscode';
import { looksLikeElf } from '../../firmware/elf-header';
import { headOf } from '../../host/files';
import type { FileReader, FileSystem, Paths } from '../../host/platform';

/** Cargo gives its executables no extension. */
const LIKELY_FIRMWARE = '**/{*.elf,*.ELF,*.axf,*.out,riscv32*/debug/*,riscv32*/release/*}';
const HEAD_BYTES = 20;

/** The ELF file in the active tab, else one from the workspace. Explains if there is none. */
export async function chooseFirmware(
  { paths, files }: FileSystem,
  folder?: vscode.WorkspaceFolder,
): Promise<vscode.Uri | undefined> {
  const inActiveTab = fileInActiveTab();
  if (inActiveTab && isRiscvExecutable(files, inActiveTab)) return inActiveTab;

  const found = await findFirmware(files, folder);
  if (found.length > 1) return pickFile(paths, found);
  if (found.length === 0) void explainNoFirmware();
  return found.at(0);
}

async function pickFile(paths: Paths, files: vscode.Uri[]): Promise<vscode.Uri | undefined> {
  const items = files.map((uri) => ({
    uri,
    label: paths.basename(uri.fsPath),
    description: vscode.workspace.asRelativePath(uri),
  }));
  const options = { placeHolder: 'Select the firmware to debug', matchOnDescription: true };
  return (await vscode.window.showQuickPick(items, options))?.uri;
}

function fileInActiveTab(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  const showsFile = input instanceof vscode.TabInputText || input instanceof vscode.TabInputCustom;
  return showsFile ? input.uri : undefined;
}

async function findFirmware(
  files: FileReader,
  folder?: vscode.WorkspaceFolder,
): Promise<vscode.Uri[]> {
  const pattern = folder ? new vscode.RelativePattern(folder, LIKELY_FIRMWARE) : LIKELY_FIRMWARE;
  const found: vscode.Uri[] = [];
  for (const file of await vscode.workspace.findFiles(pattern, '**/node_modules/**')) {
    if (isRiscvExecutable(files, file)) found.push(file);
  }
  return found.sort((a, b) => a.path.localeCompare(b.path));
}

function isRiscvExecutable(files: FileReader, file: vscode.Uri): boolean {
  const head = headOf(files, file.fsPath, HEAD_BYTES);
  if (head?.length !== HEAD_BYTES || !looksLikeElf(head)) return false;
  const header = new DataView(head.buffer, head.byteOffset);
  const [ET_EXEC, EM_RISCV] = [2, 243];
  return header.getUint16(16, true) === ET_EXEC && header.getUint16(18, true) === EM_RISCV;
}

async function explainNoFirmware(): Promise<void> {
  const choice = await vscode.window.showErrorMessage(
    'No RISC-V ELF file was found in this workspace. Build your firmware first, or set "program" in launch.json.',
    'Debug an Example',
  );
  if (choice) await vscode.commands.executeCommand('fe310.debugExample');
}

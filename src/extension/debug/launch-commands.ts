import * as vscode from 'vscode';
import type { FileSystem, Paths } from '../../host/platform';
import { chooseFirmware } from './choose-firmware';
import { configurationFor } from './configuration';

/** Context menus pass the file; the Command Palette passes nothing. */
export async function debugFile(fileSystem: FileSystem, file?: vscode.Uri): Promise<void> {
  const firmware = file ?? (await chooseFirmware(fileSystem));
  if (!firmware) return;
  const folder = vscode.workspace.getWorkspaceFolder(firmware);
  await vscode.debug.startDebugging(folder, configurationFor(fileSystem.paths, firmware));
}

/** The examples' own launch.json lists them, and knows which board each needs. Without a name, it asks. */
export async function debugExample(
  paths: Paths,
  extension: vscode.Uri,
  name?: unknown,
): Promise<void> {
  const items = (await readExamples(vscode.Uri.joinPath(extension, 'examples'))).map((example) => ({
    example,
    label: example.name,
    description: paths.basename(String(example.program)),
  }));
  const options = { placeHolder: 'Select an example to debug', matchOnDescription: true };
  const picked =
    items.find(({ label }) => label === name) ??
    (await vscode.window.showQuickPick(items, options));
  if (picked) await vscode.debug.startDebugging(undefined, picked.example);
}

async function readExamples(folder: vscode.Uri): Promise<vscode.DebugConfiguration[]> {
  const file = await vscode.workspace.fs.readFile(
    vscode.Uri.joinPath(folder, '.vscode/launch.json'),
  );
  const launch = JSON.parse(new TextDecoder().decode(file), (_key, value: unknown) =>
    typeof value === 'string' ? value.replaceAll('${workspaceFolder}', () => folder.fsPath) : value,
  ) as { configurations: vscode.DebugConfiguration[] };
  return launch.configurations.map((example) => ({ cwd: folder.fsPath, ...example }));
}

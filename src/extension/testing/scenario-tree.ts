import * as vscode from 'vscode';
import type { FileSystem } from '../../host/platform';
import { readScenario } from '../../host/read-scenario';
import { UserError } from '../../sim/user-error';

const SCENARIOS = '**/*.scenario.{yaml,yml}';

/** Keeps an item for each scenario file of the workspace, with its steps under it. */
export class ScenarioTree implements vscode.Disposable {
  private readonly watcher = vscode.workspace.createFileSystemWatcher(SCENARIOS);
  private readonly folderListener = vscode.workspace.onDidChangeWorkspaceFolders(() =>
    this.findAll(),
  );

  constructor(
    private readonly fileSystem: FileSystem,
    private readonly controller: vscode.TestController,
  ) {
    this.watcher.onDidCreate((uri) => this.update(uri));
    this.watcher.onDidChange((uri) => this.update(uri));
    this.watcher.onDidDelete((uri) => controller.items.delete(uri.toString()));
  }

  async findAll(): Promise<void> {
    const files = await vscode.workspace.findFiles(SCENARIOS, '**/node_modules/**');
    this.controller.items.replace(files.map((uri) => this.update(uri)));
  }

  /** Reads the file again. */
  update(uri: vscode.Uri): vscode.TestItem {
    const { controller, fileSystem } = this;
    const id = uri.toString();
    const item =
      controller.items.get(id) ??
      controller.createTestItem(id, fileSystem.paths.basename(uri.fsPath), uri);
    item.description = vscode.workspace.asRelativePath(uri);
    item.range = lineRange(1);
    try {
      const { name, outline } = readScenario(fileSystem, uri.fsPath, '');
      const steps = outline.map(({ title, line }, index) =>
        Object.assign(controller.createTestItem(`${index + 1}`, title, uri), {
          range: lineRange(line),
        }),
      );
      item.label = name;
      item.error = undefined;
      item.children.replace(steps);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      item.error = error.message;
      item.children.replace([]);
    }
    controller.items.add(item);
    return item;
  }

  dispose(): void {
    this.watcher.dispose();
    this.folderListener.dispose();
  }
}

export function lineRange(line: number): vscode.Range {
  return new vscode.Range(line - 1, 0, line - 1, 0);
}

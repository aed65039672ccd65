import * as vscode from 'vscode';
import { nodePlatform } from '../platform/node/platform';
import { ConsoleTerminals } from './console/console-terminals';
import { BoardSessions } from './debug/board-sessions';
import { chooseFirmware } from './debug/choose-firmware';
import { configurationProvider, DEBUG_TYPE } from './debug/configuration';
import { debugExample, debugFile } from './debug/launch-commands';
import { registerSessionCommands } from './debug/session-commands';
import type { StartWorker } from './debug/worker-adapter';
import { Problems } from './diagnostics/problems';
import { Editing } from './language/editing';
import { StatusBar } from './status/status-bar';
import { ScenarioTests } from './testing/scenario-tests';
import { registerPeripheralCommands } from './views/register-menu';
import { Views } from './views/views';

let activeSessions: BoardSessions | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const platform = nodePlatform();
  const startWorker: StartWorker = (listener, job) =>
    platform.bundles.startWorker(context.asAbsolutePath('dist/worker.js'), listener, job);
  const sessions = new BoardSessions(startWorker);
  const terminals = [0, 1].map((uart) => new ConsoleTerminals(sessions, uart));
  const views = new Views(platform, context, sessions);
  const { registerCommand } = vscode.commands;
  activeSessions = sessions;

  context.subscriptions.push(
    sessions,
    ...terminals,
    views,
    new StatusBar(sessions),
    new Problems(sessions),
    new Editing(platform, context, sessions),
    new ScenarioTests(platform, startWorker),
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, sessions),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, configurationProvider(platform)),
    registerCommand('fe310.debugFile', (file?: vscode.Uri) => debugFile(platform, file)),
    registerCommand('fe310.debugExample', (name?: unknown) =>
      debugExample(platform.paths, context.extensionUri, name),
    ),
    registerCommand('fe310.pickFirmware', async () => (await chooseFirmware(platform))?.fsPath),
    registerCommand('fe310.showConsole', () => terminals[0].focus(sessions.active)),
    registerCommand('fe310.showUart1', () => terminals[1].focus(sessions.active)),
    registerCommand('fe310.openWalkthrough', () =>
      vscode.commands.executeCommand(
        'workbench.action.openWalkthrough',
        `${context.extension.id}#start`,
      ),
    ),
    registerPeripheralCommands(views),
    registerSessionCommands(sessions, context.workspaceState),
  );
}

/** The editor waits for this, so a window that closes mid-run keeps what the firmware stored. */
export async function deactivate(): Promise<void> {
  await activeSessions?.closeAll();
}

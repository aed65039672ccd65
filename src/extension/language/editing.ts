import * as vscode from 'vscode';
import type { Platform } from '../../host/platform';
import { mentionAt } from '../../language/address-literal';
import type { BoardSessions } from '../debug/board-sessions';
import type * as ChipSupport from './chip-support';
import type * as Client from './language-client';

const SERVED_LANGUAGES = ['riscv', 'linkerscript'];
const HOVER_LANGUAGES = ['c', 'cpp', 'rust'];

/** Most windows need none of this, so the heavy parts are bundles that load on first use. */
export class Editing implements vscode.Disposable {
  private readonly subscriptions: vscode.Disposable[];
  private client: ReturnType<typeof Client.startClient> | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly context: vscode.ExtensionContext,
    private readonly sessions: BoardSessions,
  ) {
    const chipSupport = (): typeof ChipSupport =>
      this.load('dist/chip-support.js') as typeof ChipSupport;
    this.subscriptions = [
      vscode.workspace.onDidOpenTextDocument((document) => this.serve(document)),
      vscode.commands.registerCommand('fe310.newProject', () =>
        chipSupport().newProject(platform, context.extensionPath),
      ),
      vscode.languages.registerHoverProvider(HOVER_LANGUAGES, {
        provideHover(document, position) {
          const mention = mentionAt(document.lineAt(position).text, position.character);
          if (!mention) return undefined;
          const range = new vscode.Range(position.line, mention.start, position.line, mention.end);
          return chipSupport().hoverOverAddress(
            platform,
            document,
            range,
            mention,
            sessions.active,
          );
        },
      }),
    ];
    for (const document of vscode.workspace.textDocuments) this.serve(document);
  }

  dispose(): void {
    for (const each of this.subscriptions) each.dispose();
    this.client?.dispose().catch(() => undefined);
  }

  private load(bundle: string): unknown {
    return this.platform.bundles.load(this.context.asAbsolutePath(bundle));
  }

  private serve({ languageId }: vscode.TextDocument): void {
    if (this.client || !SERVED_LANGUAGES.includes(languageId)) return;
    const { startClient } = this.load('dist/language-client.js') as typeof Client;
    this.client = startClient(
      this.context.asAbsolutePath('dist/cli.js'),
      SERVED_LANGUAGES,
      this.sessions,
    );
  }
}

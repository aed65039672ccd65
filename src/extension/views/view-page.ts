import * as vscode from 'vscode';
import type { Platform } from '../../host/platform';
import type {
  BoardStatus,
  HostActions,
  HostMessage,
  ViewCommand,
  ViewMessage,
  ViewName,
} from '../../views/common/messages';
import type { BoardSessions } from '../debug/board-sessions';
import { loadWebviewPage } from './webview-page';

export interface PageServices {
  readonly platform: Platform;
  readonly context: vscode.ExtensionContext;
  readonly sessions: BoardSessions;
  readonly actions: HostActions;
  readonly pagesOf: (name: ViewName) => ViewPage[];
}

/** The extension's end of one view, in a side bar or in an editor panel. */
export class ViewPage {
  /** Hiding a view discards its page, and the next one says when it can take messages. */
  private isReady = false;
  private heldCommand: ViewCommand | undefined;
  private isDisposed = false;

  constructor(
    readonly name: ViewName,
    readonly frame: vscode.WebviewView | vscode.WebviewPanel,
    private readonly services: PageServices,
  ) {
    const isPanel = 'reveal' in frame;
    const onVisibilityChange = (): void => {
      if (!frame.visible) this.isReady = false;
      this.sendStatus();
    };
    const listeners = vscode.Disposable.from(
      frame.webview.onDidReceiveMessage((message: ViewMessage) => this.receive(message)),
      services.sessions.onDidChange(() => this.sendStatus()),
      isPanel
        ? frame.onDidChangeViewState(onVisibilityChange)
        : frame.onDidChangeVisibility(onVisibilityChange),
    );
    frame.onDidDispose(() => {
      this.isDisposed = true;
      listeners.dispose();
    });
    const { platform, context } = services;
    loadWebviewPage(
      platform,
      frame.webview,
      context.extensionUri,
      name,
      isPanel ? 'panel' : 'side',
    );
  }

  tell(command: ViewCommand): void {
    if (this.isReady) this.post({ type: 'command', command });
    else this.heldCommand = command;
  }

  private get board(): BoardStatus | undefined {
    const session = this.services.sessions.active;
    if (!session) return undefined;
    const { boardId: id, state, stopCount, revision } = session;
    return { id, isRunning: state === 'running', stopCount, revision };
  }

  private get kept(): Record<string, unknown> {
    return this.services.context.workspaceState.get(`views.${this.name}`, {});
  }

  private sendStatus(): void {
    this.post({ type: 'status', board: this.board, isVisible: this.frame.visible });
  }

  private receive(message: ViewMessage): void {
    switch (message.type) {
      case 'ready':
        this.isReady = true;
        this.post({ type: 'start', kept: this.kept, board: this.board });
        if (this.heldCommand) this.tell(this.heldCommand);
        this.heldCommand = undefined;
        return;
      case 'keep': {
        const { key, value, isShared } = message;
        const copies = isShared ? this.services.pagesOf(this.name) : [];
        for (const page of copies) if (page !== this) page.post({ type: 'shared', key, value });
        const kept = { ...this.kept, [key]: value };
        return void this.services.context.workspaceState.update(`views.${this.name}`, kept);
      }
      case 'call':
        return void this.answer(message);
    }
  }

  private async answer({
    id,
    action,
    argument,
  }: Extract<ViewMessage, { type: 'call' }>): Promise<void> {
    try {
      const result = await this.services.actions[action](argument as never);
      this.post({ type: 'reply', id, result });
    } catch (error) {
      this.post({
        type: 'reply',
        id,
        error: error instanceof Error ? error.message : String(error),
      });
    }
  }

  private post(message: HostMessage): void {
    if (!this.isDisposed) void this.frame.webview.postMessage(message);
  }
}

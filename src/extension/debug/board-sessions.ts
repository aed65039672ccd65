import * as vscode from 'vscode';
import { BoardSession } from './board-session';
import type { StartWorker } from './worker-adapter';

/** Starts a board for each debug session, and knows which one the views should show. */
export class BoardSessions implements vscode.DebugAdapterDescriptorFactory, vscode.Disposable {
  private readonly byId = new Map<string, BoardSession>();
  private readonly creations = new vscode.EventEmitter<BoardSession>();
  private readonly changes = new vscode.EventEmitter<void>();
  private readonly focusListener = vscode.debug.onDidChangeActiveDebugSession(() =>
    this.changes.fire(),
  );

  readonly onDidCreate = this.creations.event;
  /** Fires when `active`, or its state, may have changed. */
  readonly onDidChange = this.changes.event;

  constructor(private readonly startWorker: StartWorker) {}

  /** The board in focus, or the newest one while another kind of debugger has the focus. */
  get active(): BoardSession | undefined {
    const focused = this.byId.get(vscode.debug.activeDebugSession?.id ?? '');
    return [...this.byId.values(), focused].findLast((session) => session?.isLive);
  }

  createDebugAdapterDescriptor(debugSession: vscode.DebugSession): vscode.DebugAdapterDescriptor {
    const session = new BoardSession(debugSession, this.startWorker);
    this.byId.set(debugSession.id, session);
    session.onDidChangeState(() => this.changes.fire());
    session.onDidClose(() => {
      // A session that the editor restarts keeps its id, and may already have a new board.
      if (this.byId.get(debugSession.id) === session) this.byId.delete(debugSession.id);
    });
    this.creations.fire(session);
    return new vscode.DebugAdapterInlineImplementation(session);
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.byId.values()].map((session) => session.close()));
  }

  dispose(): void {
    this.focusListener.dispose();
  }
}

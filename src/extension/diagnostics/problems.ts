import * as vscode from 'vscode';
import type { DiagnosticEvent } from '../../dap/custom-protocol';
import type { SourcePlace } from '../../inspect/common/source-place';
import type { BoardSession } from '../debug/board-session';
import type { BoardSessions } from '../debug/board-sessions';
import {
  PROBLEM_SOURCE,
  silence,
  SILENCE_COMMAND,
  SILENCE_SETTING,
  silencedCodes,
  silenceFixes,
} from './silence';

/** Shows the boards' diagnostics in the Problems panel. They stay until the next run starts. */
export class Problems implements vscode.Disposable {
  private readonly collection = vscode.languages.createDiagnosticCollection('fe310-board');
  private readonly bySession = new Map<BoardSession, DiagnosticEvent[]>();
  private readonly listeners: vscode.Disposable;
  /** Registered with the first problem, so that other projects never ask us for fixes. */
  private fixes: vscode.Disposable | undefined;

  constructor(sessions: BoardSessions) {
    this.listeners = vscode.Disposable.from(
      sessions.onDidCreate((session) => this.follow(session)),
      vscode.commands.registerCommand(SILENCE_COMMAND, silence),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration(SILENCE_SETTING)) this.followSetting();
      }),
    );
  }

  dispose(): void {
    this.listeners.dispose();
    this.fixes?.dispose();
    this.collection.dispose();
  }

  private follow(session: BoardSession): void {
    for (const old of this.bySession.keys()) if (old.state === 'ended') this.bySession.delete(old);
    this.bySession.set(session, []);
    this.show();
    session.onDiagnostic((event) => {
      const earlier = this.bySession.get(session) ?? [];
      this.bySession.set(session, event ? [...earlier, event] : []);
      this.show();
    });
  }

  private followSetting(): void {
    for (const session of this.bySession.keys()) {
      if (!session.isLive) continue;
      session
        .request('fe310/silence', { codes: silencedCodes() })
        .catch((error: unknown) => vscode.window.showErrorMessage((error as Error).message));
    }
    this.show();
  }

  private show(): void {
    const silenced = silencedCodes();
    const events = [...this.bySession.values()]
      .flat()
      .filter(({ code }) => !silenced.includes(code) && !silenced.includes('all'));
    if (events.length > 0) {
      this.fixes ??= vscode.languages.registerCodeActionsProvider('*', silenceFixes, {
        providedCodeActionKinds: [vscode.CodeActionKind.QuickFix],
      });
    }
    this.collection.clear();
    this.collection.set(events.map(problemOf));
  }
}

function problemOf(event: DiagnosticEvent): [vscode.Uri, vscode.Diagnostic[]] {
  const { code, message, source, notes, program } = event;
  // Without a line of its own, it goes on its caller's, or else on the firmware's file.
  const { uri, range } = locationOf(source ?? notes.at(0)?.source ?? { path: program, line: 1 });
  const problem = new vscode.Diagnostic(range, message, vscode.DiagnosticSeverity.Warning);
  problem.source = PROBLEM_SOURCE;
  problem.code = code;
  problem.relatedInformation = notes.map(
    (note) => new vscode.DiagnosticRelatedInformation(locationOf(note.source), note.message),
  );
  return [uri, [problem]];
}

function locationOf({ path, line }: SourcePlace): vscode.Location {
  const row = Math.max(line - 1, 0);
  // The editor trims a range to the text of its line.
  return new vscode.Location(vscode.Uri.file(path), new vscode.Range(row, 0, row, 1000));
}

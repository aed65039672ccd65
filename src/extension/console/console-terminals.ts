import * as vscode from 'vscode';
import type { BoardSession } from '../debug/board-session';
import type { BoardSessions } from '../debug/board-sessions';
import { SerialTerminal } from './serial-terminal';

/**
 * Connects one UART of each board to a terminal: UART0 from the start, and UART1 once it is used.
 * A new session reuses the terminal of an ended one.
 */
export class ConsoleTerminals implements vscode.Disposable {
  private readonly inUse = new Map<BoardSession, SerialTerminal>();
  private readonly idle: SerialTerminal[] = [];
  private readonly sessionListener: vscode.Disposable;

  constructor(
    sessions: BoardSessions,
    private readonly uart: number,
  ) {
    this.sessionListener = sessions.onDidCreate((session) => {
      session.onConsoleOutput((output) => {
        if (output.uart === uart) this.terminalOf(session).write(output.text);
      });
      session.onDidChangeState(() => {
        if (!session.isLive) this.release(session);
        else if (uart === 0) this.terminalOf(session);
      });
    });
  }

  focus(session: BoardSession | undefined): void {
    if (session) this.terminalOf(session).show({ takeFocus: true });
  }

  dispose(): void {
    vscode.Disposable.from(this.sessionListener, ...this.inUse.values(), ...this.idle).dispose();
  }

  private terminalOf(session: BoardSession): SerialTerminal {
    return this.inUse.get(session) ?? this.connect(session);
  }

  private connect(session: BoardSession): SerialTerminal {
    const terminal = this.idle.pop() ?? new SerialTerminal(this.nameFor(session));
    this.inUse.set(session, terminal);
    for (const [owner, each] of this.inUse) each.rename(this.nameFor(owner));
    terminal.reset();
    // UART1 often talks to a part of the board, and must not cover the console.
    if (this.uart === 0) terminal.show({ takeFocus: false });
    terminal.onInput = (text) => {
      session.request('fe310/consoleInput', { text, uart: this.uart }).catch((error: unknown) => {
        if (session.isLive) terminal.note(`That input did not reach the board. ${String(error)}`);
      });
    };
    return terminal;
  }

  /** With several boards, the session's name comes first, as a terminal's tab shows little. */
  private nameFor(session: BoardSession): string {
    const isAlone = [...this.inUse.keys()].every((other) => other === session);
    return `${isAlone ? 'FE310' : session.name} UART${this.uart}`;
  }

  private release(session: BoardSession): void {
    const terminal = this.inUse.get(session);
    if (!terminal) return;
    this.inUse.delete(session);
    this.idle.push(terminal);
    terminal.onInput = undefined;
    terminal.note(
      session.exitCode === undefined
        ? 'The debug session has ended.'
        : `The firmware exited with code ${session.exitCode}.`,
    );
  }
}

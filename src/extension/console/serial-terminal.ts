import * as vscode from 'vscode';

/** A terminal tab that shows text and reports keys. Closed by the user, it returns when needed. */
export class SerialTerminal implements vscode.Disposable {
  onInput: ((text: string) => void) | undefined;

  private readonly output = new vscode.EventEmitter<string>();
  private readonly renamings = new vscode.EventEmitter<string>();
  private terminal: vscode.Terminal | undefined;
  private isOpen = false;
  /** VS Code drops what is written before it has opened the terminal. */
  private backlog = '';

  constructor(private name: string) {}

  rename(name: string): void {
    this.name = name;
    if (this.isOpen) this.renamings.fire(name);
  }

  write(text: string): void {
    // A terminal takes a bare LF to mean "down" only. A doubled CR does no harm.
    const lines = text.replaceAll('\n', '\r\n');
    if (this.isOpen) {
      this.output.fire(lines);
    } else {
      this.backlog += lines;
      this.terminal ??= this.create();
    }
  }

  /** Writes a line of our own, if there is a terminal to read it in. */
  note(text: string): void {
    if (this.terminal) this.write(`\n\x1b[0;2m${text}\x1b[0m\n`);
  }

  /** Clears the screen, and any modes that earlier firmware left set. */
  reset(): void {
    if (this.terminal) this.write('\x1bc');
  }

  show({ takeFocus }: { takeFocus: boolean }): void {
    this.terminal ??= this.create();
    this.terminal.show(!takeFocus);
  }

  dispose(): void {
    this.terminal?.dispose();
    this.output.dispose();
    this.renamings.dispose();
  }

  private create(): vscode.Terminal {
    const pty: vscode.Pseudoterminal = {
      onDidWrite: this.output.event,
      onDidChangeName: this.renamings.event,
      open: () => {
        this.isOpen = true;
        this.renamings.fire(this.name);
        this.output.fire(this.backlog);
        this.backlog = '';
      },
      close: () => {
        this.isOpen = false;
        this.terminal = undefined;
      },
      handleInput: (text) => this.onInput?.(text),
    };
    const iconPath = new vscode.ThemeIcon('chip');
    return vscode.window.createTerminal({ name: this.name, pty, iconPath, isTransient: true });
  }
}

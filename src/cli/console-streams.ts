import type { Input } from '../board/inputs';
import type { SerialConsole } from '../board/serial-console';
import { explainingFailure } from '../host/files';
import { MOST_UNSENT } from '../host/serial-ports';

/** How long a pipe may stay silent before the run starts without it. */
const PIPE_TIMEOUT_MS = 20;
/** Ctrl+], as in telnet. Ctrl+C belongs to the firmware. */
const QUIT_KEY = 0x1d;
const LINE_FEED = 0x0a;
/** How a pipe, a socket or a terminal says that its reader has gone. */
const READER_LEFT = ['EPIPE', 'EOF', 'ECONNRESET', 'ENOTCONN', 'EIO'];

export interface StreamListener {
  onInput(input: Input): void;
  onQuit(): void;
  /** Called just before bytes go to a terminal. */
  onTerminalOutput?(endsLine: boolean): void;
}

/** Joins the board's console to stdin and stdout, byte for byte. */
export class ConsoleStreams {
  private unwritten: number[] = [];
  private isReading = false;
  private isStdoutClosed = false;
  private failure: Error | undefined;

  constructor(
    private readonly console: SerialConsole,
    private readonly listener: StreamListener,
  ) {
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      if (!this.isStdoutClosed && !READER_LEFT.includes(error.code ?? '')) this.failure = error;
      this.isStdoutClosed = true;
      listener.onQuit();
    });
  }

  /** Whether stdout's reader has fallen behind. */
  get isBackedUp(): boolean {
    return !this.isStdoutClosed && process.stdout.writableNeedDrain;
  }

  /** Input that is already in the pipe is queued before time starts, so such runs repeat exactly. */
  async open(): Promise<void> {
    const { stdin } = process;
    this.isReading = true;
    if (stdin.isTTY) {
      stdin.setRawMode(true);
      process.stderr.write('fe310: keys go to UART0. Ctrl+] quits.\n');
    }
    stdin.on('data', (bytes: Buffer) => this.receive(bytes));
    for (const event of ['end', 'error'])
      stdin.on(event, () => this.listener.onInput({ kind: 'console-end' }));
    if (stdin.isTTY) return;
    await new Promise<void>((resolve) => {
      const timeout = setTimeout(() => setImmediate(resolve), PIPE_TIMEOUT_MS);
      stdin.once('end', () => {
        clearTimeout(timeout);
        resolve();
      });
    });
  }

  write(byte: number): void {
    this.unwritten.push(byte);
  }

  flush(): void {
    const { unwritten } = this;
    this.unwritten = [];
    if (unwritten.length > 0 && !this.isStdoutClosed) {
      if (process.stdout.isTTY) this.listener.onTerminalOutput?.(unwritten.at(-1) === LINE_FEED);
      process.stdout.write(Uint8Array.from(unwritten));
    }
    if (this.isReading && this.console.typist.unsentLength < MOST_UNSENT) process.stdin.resume();
  }

  close(): void {
    this.flush();
    if (!this.isReading) return;
    if (process.stdin.isTTY) process.stdin.setRawMode(false);
    process.stdin.destroy();
  }

  /** Throws if output was lost that somebody wanted, as on a full disk. */
  async checkOutput(): Promise<void> {
    // The last write's error is yet to be told.
    await new Promise((resolve) => setImmediate(resolve));
    explainingFailure('stdout', "Send the console's output elsewhere.", () => {
      if (this.failure) throw this.failure;
    });
  }

  private receive(bytes: Uint8Array): void {
    if (process.stdin.isTTY && bytes.includes(QUIT_KEY)) return this.listener.onQuit();
    this.listener.onInput({ kind: 'console', uart: 0, bytes });
    // A terminal is always read, or the quit key would wait behind a long paste.
    if (!process.stdin.isTTY && this.console.typist.unsentLength >= MOST_UNSENT)
      process.stdin.pause();
  }
}

import type { Socket } from 'node:net';
import type { Conversation, PacedLink } from '../../host/platform';
import { HttpScreen } from './http-screen';

/** A client that leaves this much unread is dropped. */
const MOST_UNREAD = 16 * 2 ** 20;
/** About what a waiting write takes besides its bytes. */
const WRITE_BYTES = 512;
/** A browser speaks at once, so a client that is silent for this long only wants to listen. */
const FIRST_WORD_MS = 100;

/** One client of a port. Nothing passes either way while it may be a browser. */
export class Connection implements PacedLink {
  /** Set once it has sent something that is no HTTP request. */
  hasSpoken = false;
  private readonly screen = new HttpScreen();
  private conversation: Conversation | undefined;
  /** What it sent before its turn. */
  private early: Uint8Array[] = [];
  private unread = 0;
  private silence: NodeJS.Timeout | undefined;

  constructor(
    readonly socket: Socket,
    private readonly onFirstWord: () => void,
  ) {
    socket.cork();
    // A `close` follows each error.
    socket.on('error', () => undefined);
    socket.on('data', (bytes: Buffer) => this.receive(bytes));
    socket.on('end', () => this.pass(this.screen.release()));
    socket.on('close', () => {
      clearTimeout(this.silence);
      this.conversation?.close();
    });
    this.afterSilence(FIRST_WORD_MS, () => this.trust());
  }

  get isServed(): boolean {
    return this.conversation !== undefined;
  }

  serve(accept: (link: PacedLink) => Conversation): void {
    const conversation = (this.conversation = accept(this));
    if (!this.socket.writableCorked) conversation.onTrusted?.();
    this.socket.resume();
    for (const bytes of this.early.splice(0)) this.pass(bytes);
  }

  send(bytes: Uint8Array): void {
    const { socket } = this;
    if (this.unread > MOST_UNREAD) socket.destroy();
    if (!socket.writable) return;
    const size = bytes.length + WRITE_BYTES;
    this.unread += size;
    socket.write(bytes, () => (this.unread -= size));
  }

  end(): void {
    this.socket.destroySoon();
  }

  pause(): void {
    this.socket.pause();
  }

  resume(): void {
    this.socket.resume();
  }

  private receive(bytes: Uint8Array): void {
    const { screen } = this;
    clearTimeout(this.silence);
    this.silence = undefined;
    this.pass(screen.take(bytes));
    if (screen.verdict === 'refused') this.socket.destroy();
    else if (screen.isHolding) this.afterSilence(screen.holdMs, () => this.pass(screen.release()));
  }

  private pass(bytes: Uint8Array): void {
    if (bytes.length === 0 || !this.socket.writable) return;
    if (!this.hasSpoken) {
      this.hasSpoken = true;
      this.trust();
      this.onFirstWord();
    }
    if (this.conversation) return this.conversation.receive(bytes);
    this.early.push(bytes);
    this.pause();
  }

  private trust(): void {
    const { socket } = this;
    if (!socket.writableCorked) return;
    socket.uncork();
    // One that has left without a word was only seeing whether the port is open.
    if (this.hasSpoken || !socket.readableEnded) this.conversation?.onTrusted?.();
  }

  /** A busy thread runs its timers before it reads, so bytes that are waiting get one more turn. */
  private afterSilence(milliseconds: number, action: () => void): void {
    const timer = setTimeout(
      () => setImmediate(() => this.silence === timer && action()),
      milliseconds,
    );
    this.silence = timer.unref();
  }
}

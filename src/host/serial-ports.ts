import type { Input } from '../board/inputs';
import type { Machine } from '../board/machine';
import type { SerialOption } from './console-options';
import { openPort } from './open-port';
import type { Conversation, PacedLink, Port, Ports, Service } from './platform';

/** Input past this stays with its sender, so that an endless one does not fill the memory. */
export const MOST_UNSENT = 64 * 1024;
const MOST_KEPT_FOR_FIRST_CLIENT = 64 * 1024;

/** What the ports are plugged into. */
interface Board {
  readonly machine: Machine;
  /** It may hold an input back, as a debugger does while it goes back in time. */
  apply(input: Input): void;
}

/** UARTs on TCP ports. They can be moved to another machine, and their clients stay connected. */
export class SerialPorts {
  private constructor(private readonly opened: readonly { line: SerialLine; port: Port }[]) {}

  /** Opens all or none. `option` is what the user called them. */
  static async open(
    ports: Ports,
    wanted: readonly SerialOption[],
    option: string,
  ): Promise<SerialPorts> {
    const opened = [];
    try {
      for (const { uart, port } of wanted) {
        const line = new SerialLine(uart);
        opened.push({ line, port: await openPort(ports, port, option, line) });
      }
    } catch (error) {
      new SerialPorts(opened).close();
      throw error;
    }
    return new SerialPorts(opened);
  }

  /** A line for the user about each. */
  get notices(): string[] {
    return this.opened.map(({ line, port }) => `UART${line.uart} is on ${port.address}`);
  }

  /** Whatever shows the consoles' output must be in place first, and goes on showing it. */
  plugInto(board: Board): void {
    for (const { line, port } of this.opened) {
      line.plugInto(board);
      port.admit();
    }
  }

  /** Call often while the machine runs, and when it stops. */
  flush(): void {
    for (const { line } of this.opened) line.flush();
  }

  close(): void {
    this.flush();
    for (const { port } of this.opened) port.close();
  }
}

/** Every client hears all that one UART sends, and any may type. */
class SerialLine implements Service {
  readonly isShared = true;
  private readonly clients = new Set<PacedLink>();
  private board: Board | undefined;
  private unwritten: number[] = [];
  /** No client can connect before the port is open, and by then the firmware may have spoken. */
  private forFirstClient: number[] | undefined = [];
  private unapplied: Input | undefined;

  constructor(readonly uart: number) {}

  plugInto(board: Board): void {
    const { consoles, observers } = board.machine;
    const console = consoles[this.uart];
    const show = console.onOutput;
    console.onOutput = (byte) => {
      this.unwritten.push(byte);
      show(byte);
    };
    observers.add({
      afterInput: (input) => {
        if (input === this.unapplied) this.unapplied = undefined;
      },
    });
    this.board = board;
    this.unapplied = undefined;
    this.forFirstClient &&= [];
    this.flush();
  }

  accept(link: PacedLink): Conversation {
    this.flush();
    this.clients.add(link);
    if (this.forFirstClient?.length)
      link.send(Uint8Array.from(this.forFirstClient.slice(-MOST_KEPT_FOR_FIRST_CLIENT)));
    return {
      receive: (bytes) => {
        // History keeps it, so it must not hold on to a larger buffer.
        this.unapplied = { kind: 'console', uart: this.uart, bytes: new Uint8Array(bytes) };
        this.board?.apply(this.unapplied);
        if (!this.hasRoom) link.pause();
      },
      onTrusted: () => (this.forFirstClient = undefined),
      close: () => this.clients.delete(link),
    };
  }

  flush(): void {
    if (this.hasRoom) for (const link of this.clients) link.resume();
    if (this.unwritten.length === 0) return;
    const bytes = Uint8Array.from(this.unwritten);
    this.unwritten = [];
    for (const link of this.clients) link.send(bytes);
    const kept = this.forFirstClient;
    if (!kept) return;
    for (const byte of bytes) kept.push(byte);
    if (kept.length > 2 * MOST_KEPT_FOR_FIRST_CLIENT)
      this.forFirstClient = kept.slice(-MOST_KEPT_FOR_FIRST_CLIENT);
  }

  private get hasRoom(): boolean {
    const unsent = this.board?.machine.consoles[this.uart].typist.unsentLength ?? 0;
    return this.unapplied === undefined && unsent < MOST_UNSENT;
  }
}

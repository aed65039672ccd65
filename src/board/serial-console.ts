import type { Hart } from '../cpu/hart';
import type { Net } from '../sim/net';
import type { Simulation } from '../sim/simulation';
import { formatHertz, inHertz } from '../sim/time';
import type { TransmitTap, Uart } from '../soc/uart/uart';
import { Typist } from './typist';

/** A receiver that samples mid-bit loses the stop bit at a little more than this. */
const BAUD_TOLERANCE = 0.04;

/** What a terminal is set to. With `any` it follows the UART. */
export type ConsoleBaud = number | 'any';

/** The terminal on a UART. It shows every byte that the UART sends, and loses none that is typed. */
export class SerialConsole implements TransmitTap {
  readonly typist: Typist;
  onOutput: (byte: number) => void = () => undefined;
  /** Hears each byte at its own virtual time: never early for a pause, and again in a replay. */
  onProduce: (byte: number) => void = () => undefined;
  /** Called when there is new input, or its end. */
  onInput: () => void = () => undefined;

  private readonly state: {
    /** How many bytes the firmware has put out. */
    produced: number;
    /** How many of those are still in the UART's FIFO. */
    ahead: number;
    hasEnded: boolean;
  };
  /** How many bytes the user has seen. It outlives a restore, so a replay shows nothing twice. */
  private shown = 0;

  /** `baud` is what the terminal is set to, if the board has one wired in. */
  constructor(
    private readonly simulation: Simulation,
    hart: Pick<Hart, 'activity'>,
    private readonly uart: Uart,
    line: Net,
    private readonly baud?: ConsoleBaud,
  ) {
    this.state = simulation.store.keep(`${uart.name} console`, {
      produced: 0,
      ahead: 0,
      hasEnded: false,
    });
    this.typist = new Typist(simulation, hart, uart, line, baud !== undefined);
    uart.transmitTap = this;
  }

  get hasEnded(): boolean {
    return this.state.hasEnded;
  }

  type(bytes: Uint8Array): void {
    this.typist.type(bytes);
    this.onInput();
  }

  endInput(): void {
    this.state.hasEnded = true;
    this.onInput();
  }

  /** Puts out bytes that do not come from the UART, after what it still has to send. */
  print(bytes: Uint8Array): void {
    const waiting = this.waiting();
    this.state.ahead += waiting.length;
    for (const byte of [...waiting, ...bytes]) this.produce(byte);
  }

  /** Shows what the UART is about to send, for when time stops. It changes nothing in the machine. */
  showWaiting(): void {
    this.waiting().forEach((byte, index) => this.show(byte, this.state.produced + index));
  }

  /** Call when the future changes, so that its output is shown even where the old one's was. */
  forgetFuture(): void {
    this.shown = Math.min(this.shown, this.state.produced + this.waiting().length);
  }

  onTransmit(byte: number): void {
    this.checkBaud();
    if (this.state.ahead > 0) this.state.ahead--;
    else this.produce(byte);
  }

  beforeReset(): void {
    this.state.produced += this.waiting().length;
    this.state.ahead = 0;
  }

  /** What the UART is about to send, and has not been put out yet. */
  waiting(): number[] {
    return this.uart.named.txctrl.is('txen') ? this.uart.queues.toSend.slice(this.state.ahead) : [];
  }

  private produce(byte: number): void {
    this.onProduce(byte);
    this.show(byte, this.state.produced++);
  }

  private show(byte: number, position: number): void {
    if (position < this.shown) return;
    this.shown = position + 1;
    this.onOutput(byte);
  }

  private checkBaud(): void {
    const { baud: expected, uart } = this;
    if (typeof expected !== 'number' || Math.abs(uart.baud / expected - 1) <= BAUD_TOLERANCE)
      return;
    const describe = (): string => {
      const hertz = inHertz(this.simulation.scheduler.coreRate);
      return (
        `${uart.name} sends at ${Math.round(uart.baud)} baud but the console expects ${expected}: ` +
        `div is ${uart.named.div.value} and the clock is now ${formatHertz(hertz)}. A real ` +
        `terminal would show garbage. Set div to ${Math.round(hertz / expected) - 1}.`
      );
    };
    this.simulation.diagnostics.report('uart-baud-mismatch', describe, uart.writerPc);
  }
}

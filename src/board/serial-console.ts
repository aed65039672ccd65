import type { Net } from '../sim/net';
import type { Timer } from '../sim/scheduler';
import type { Simulation } from '../sim/simulation';
import { formatHertz, inHertz } from '../sim/time';
import type { Uart, UartTap } from '../soc/uart/uart';

/** A receiver that samples mid-bit loses the stop bit at a little more than this. */
const BAUD_TOLERANCE = 0.04;
/** Marks the end of a frame in the shifter: start bit, eight data bits and a stop bit. */
const FRAME_END = 1 << 10;

/**
 * The terminal on a UART. It shows every byte that the UART sends. It types at the UART's own baud
 * rate, and only while there is room, so that no input is lost.
 */
export class SerialConsole implements UartTap {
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
    shifter: number;
    hasEnded: boolean;
  };
  /** How many bytes the user has seen. It outlives a restore, so a replay shows nothing twice. */
  private shown = 0;
  private typed: readonly Uint8Array[] = [];
  private readonly bitTimer: Timer;

  /** `baud` is what the terminal is set to, if the board has one wired in. */
  constructor(
    private readonly simulation: Simulation,
    private readonly uart: Uart,
    private readonly line: Net,
    private readonly baud?: number,
  ) {
    const { store, scheduler } = simulation;
    const name = `${uart.name} console`;
    this.state = store.keep(name, { produced: 0, ahead: 0, shifter: 1, hasEnded: false });
    store.keepCustom(`${name} input`, {
      save: () => this.typed,
      load: (typed) => (this.typed = typed),
    });
    this.bitTimer = scheduler.timer(name, () => this.sendBit());
    uart.tap = this;
    // A weak high lets a wire from another pin work too.
    line.attach({
      drive: () => {
        if ((this.state.shifter & 1) === 0) return 'low';
        return baud !== undefined || this.bitTimer.pending ? 'pull-up' : 'none';
      },
    });
  }

  get hasEnded(): boolean {
    return this.state.hasEnded;
  }

  get isTyping(): boolean {
    return this.bitTimer.pending;
  }

  get unsentLength(): number {
    return this.typed.reduce((total, chunk) => total + chunk.length, 0);
  }

  type(bytes: Uint8Array): void {
    if (bytes.length > 0) this.typed = [...this.typed, bytes];
    this.onInput();
    this.onReceiverChange();
  }

  endInput(): void {
    this.state.hasEnded = true;
    this.onInput();
  }

  /** Takes input that the UART has not been sent yet. */
  takeByte(): number | undefined {
    const [first, ...rest] = this.typed;
    if (this.typed.length === 0) return undefined;
    this.typed = first.length > 1 ? [first.subarray(1), ...rest] : rest;
    return first[0];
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

  onRead(): void {
    const { rx, name } = this.uart;
    if (this.typed.length > 0 && !rx.isRouted) {
      this.simulation.diagnostics.report(
        'pin-not-routed',
        () =>
          `Input waits for ${name}, but GPIO ${rx.pin} is not connected to its receiver, so ` +
          `nothing arrives. Set bit ${rx.pin} of iof_en, and clear it in iof_sel.`,
      );
    }
    this.onReceiverChange();
  }

  onReceiverChange(): void {
    // From an event, so that a frame never starts in the middle of a register write.
    if (this.typed.length > 0 && !this.isTyping && this.uart.canReceive)
      this.bitTimer.afterCycles(1);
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

  private sendBit(): void {
    const { state } = this;
    if (state.shifter > 1) state.shifter >>>= 1;
    if (state.shifter === 1 && this.uart.canReceive) {
      const byte = this.takeByte();
      if (byte !== undefined) state.shifter = FRAME_END | (FRAME_END >>> 1) | (byte << 1);
    }
    if (state.shifter > 1) this.bitTimer.afterCycles(this.uart.bitTime);
    this.line.changed();
  }

  private checkBaud(): void {
    const { baud: expected, uart } = this;
    if (expected === undefined || Math.abs(uart.baud / expected - 1) <= BAUD_TOLERANCE) return;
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

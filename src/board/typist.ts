import type { Hart } from '../cpu/hart';
import type { Net } from '../sim/net';
import type { Timer } from '../sim/scheduler';
import type { Simulation } from '../sim/simulation';
import type { ReceiveTap, Uart } from '../soc/uart/uart';
import { InputGate } from './input-gate';

/** Marks the end of a frame in the shifter: start bit, eight data bits and a stop bit. */
const FRAME_END = 1 << 10;
const IDLE = 1;

/**
 * Types input on a UART's receive pin, at the UART's own baud rate and only while there is room. A
 * byte stays its own until the firmware reads it, and is typed again if a set-up or reset comes first.
 */
export class Typist implements ReceiveTap {
  private readonly state: {
    shifter: number;
    /** Like the receiver, it keeps to one rate for a whole frame. */
    bitTime: number;
    /** The byte on the line, until the receiver has it. */
    sending: number | undefined;
    /** How many of the newest bytes in the FIFO came from here. */
    unread: number;
    /** Whether ip has shown those to the firmware since its last read. */
    wereSeen: boolean;
  };
  /** Never changed in place, so snapshots share it. */
  private unsent: Uint8Array = new Uint8Array();
  private readonly bitTimer: Timer;
  private readonly gate: InputGate;

  /** A terminal that is wired in holds the line high between frames too. */
  constructor(
    private readonly simulation: Simulation,
    hart: Pick<Hart, 'activity'>,
    private readonly uart: Uart,
    private readonly line: Net,
    isWiredIn: boolean,
  ) {
    const { store, scheduler } = simulation;
    const name = `${uart.name} typist`;
    this.state = store.keep(name, {
      shifter: IDLE,
      bitTime: 1,
      sending: undefined,
      unread: 0,
      wereSeen: false,
    });
    store.keepCustom(`${name} input`, {
      save: () => this.unsent,
      load: (unsent) => (this.unsent = unsent),
    });
    this.bitTimer = scheduler.timer(name, () => this.sendBit());
    this.gate = new InputGate(simulation, name, {
      isReady: () => this.unsent.length > 0 && uart.isListening,
      wantsInterrupt: () => uart.interruptsOnReceive,
      isCoreWaiting: () => hart.activity === 'waiting',
      onOpen: () => this.start(),
    });
    uart.receiveTap = this;
    // A weak high lets a wire from another pin work too.
    line.attach({
      drive: () => {
        if ((this.state.shifter & 1) === 0) return 'low';
        return isWiredIn || this.isTyping ? 'pull-up' : 'none';
      },
    });
  }

  get isTyping(): boolean {
    return this.bitTimer.pending;
  }

  /** Whether it holds input back that time alone will let through. */
  get isAboutToType(): boolean {
    return this.gate.isCounting && this.uart.canReceive;
  }

  get unsentLength(): number {
    return this.unsent.length;
  }

  type(bytes: Uint8Array): void {
    const isFirst = this.unsent.length === 0;
    this.unsent = joined(this.unsent, bytes);
    if (isFirst) this.gate.onFirstInput();
    this.start();
  }

  /** For semihosting, which must not miss what a boot loader's receiver has been sent. */
  takeByte(): number | undefined {
    if (!this.isAwaited) {
      this.cutFrame();
      this.takeBackUnread();
    }
    return this.shift();
  }

  onSetUp(): void {
    const { state, uart, gate } = this;
    const hasShut = gate.onSetUp(this.unsent.length > 0 || this.isTyping || state.unread > 0);
    if (hasShut || !uart.rx.isRouted) this.cutFrame();
    if (hasShut && !this.isAwaited) this.takeBackUnread();
    gate.count();
  }

  onReceive(): void {
    const { state } = this;
    state.unread = state.sending === undefined ? 0 : state.unread + 1;
    state.sending = undefined;
  }

  onRead(): void {
    const { state, uart, gate } = this;
    if (state.unread > uart.queues.received.length) {
      state.unread = uart.queues.received.length;
      state.wereSeen = false;
      gate.onByteRead();
    }
    if (this.unsent.length === 0) return;
    if (!uart.rx.isRouted) this.reportUnrouted();
    gate.onLook();
    this.start();
  }

  onWatermarkRead(isSet: boolean): void {
    this.state.wereSeen ||= isSet && this.state.unread > 0;
    this.gate.onLook();
    this.start();
  }

  beforeReset(): void {
    this.cutFrame();
    this.takeBackUnread();
    this.gate.onSetUp(this.unsent.length > 0);
  }

  /** Firmware that has been told of a byte may read it without testing the empty flag. */
  private get isAwaited(): boolean {
    return this.state.wereSeen || this.uart.interruptsOnReceive;
  }

  private get maySend(): boolean {
    return this.unsent.length > 0 && this.gate.isOpen && this.uart.canReceive;
  }

  /** From an event, so that a frame never starts in the middle of a register access. */
  private start(): void {
    if (!this.isTyping && this.maySend) this.bitTimer.afterCycles(1);
  }

  private sendBit(): void {
    const { state, uart } = this;
    if (state.shifter > IDLE) state.shifter >>>= 1;
    const wantsLine = state.shifter === IDLE && this.maySend;
    if (wantsLine) state.bitTime = uart.bitTime;
    // A part on the same pin may be in the middle of a frame.
    if (wantsLine && !uart.isReceiving) {
      const byte = (state.sending = this.shift() ?? 0);
      state.shifter = FRAME_END | (FRAME_END >>> 1) | (byte << 1);
    }
    if (wantsLine || state.shifter > IDLE) this.bitTimer.afterCycles(state.bitTime);
    this.line.changed();
  }

  private shift(): number | undefined {
    const byte = this.unsent.at(0);
    if (byte !== undefined) this.unsent = this.unsent.subarray(1);
    return byte;
  }

  private cutFrame(): void {
    const { state } = this;
    if (state.sending === undefined) return;
    this.unsent = joined([state.sending], this.unsent);
    state.sending = undefined;
    state.shifter = IDLE;
    this.bitTimer.cancel();
    this.line.changed();
    this.uart.dropFrame();
  }

  private takeBackUnread(): void {
    const { state } = this;
    if (state.unread === 0) return;
    this.unsent = joined(this.uart.queues.takeBack(state.unread), this.unsent);
    state.unread = 0;
    state.wereSeen = false;
  }

  private reportUnrouted(): void {
    const { rx, name } = this.uart;
    this.simulation.diagnostics.report(
      'pin-not-routed',
      () =>
        `Input waits for ${name}, but GPIO ${rx.pin} is not connected to its receiver, so ` +
        `nothing arrives. Set bit ${rx.pin} of iof_en, and clear it in iof_sel.`,
    );
  }
}

function joined(first: ArrayLike<number>, second: ArrayLike<number>): Uint8Array {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

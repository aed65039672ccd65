import { hexBytes } from '../../sim/hex';
import type { Handlers } from '../../sim/observers';
import { type Register, RegisterBank, type Registers } from '../../sim/register-bank';
import type { RegisterTable } from '../../sim/register-table';
import type { Simulation } from '../../sim/simulation';
import { inHertz } from '../../sim/time';
import type { FrameEvents } from '../bus-frame';
import type { Gpio } from '../gpio';
import { BASE } from '../memory-map';
import type { ClockConsumer, Peripheral, Summary } from '../peripheral';
import { describeRouting, type PinFunction } from '../pin-function';
import type { Gateway } from '../plic';
import {
  FIFO_DEPTH,
  type QueueOwner,
  RX_WATERMARK,
  rxdataAt,
  SerialQueues,
  TX_WATERMARK,
  txdataAt,
  watermarkEnablesAt,
  watermarksAt,
} from '../serial-queues';
import { Receiver } from './receiver';
import { Transmitter } from './transmitter';

const REGISTERS = {
  txdata: txdataAt(0x00),
  rxdata: rxdataAt(0x04),
  txctrl: {
    offset: 0x08,
    description: 'Transmit control',
    fields: {
      txen: { bits: 0, description: 'The transmitter is on' },
      nstop: { bits: 1, description: 'Stop bits', meanings: { 0: '1 stop bit', 1: '2 stop bits' } },
      txcnt: { bits: [19, 16], description: 'ip.txwm is set with fewer bytes than this queued' },
    },
  },
  rxctrl: {
    offset: 0x0c,
    description: 'Receive control',
    fields: {
      rxen: { bits: 0, description: 'The receiver is on' },
      rxcnt: { bits: [19, 16], description: 'ip.rxwm is set with more bytes than this waiting' },
    },
  },
  ie: watermarkEnablesAt(0x10),
  ip: watermarksAt(0x14),
  div: {
    offset: 0x18,
    description: 'The baud rate is the core clock divided by this plus 1',
    reset: 3,
    mask: 0xffff,
  },
} satisfies RegisterTable;

interface Tap {
  /** Called while the FIFOs still hold what the reset will drop. */
  beforeReset(): void;
}

/** For a console, which shows bytes whether or not they reach a pad. */
export interface TransmitTap extends Tap {
  onTransmit(byte: number): void;
}

/** For a console, which paces what it sends. */
export interface ReceiveTap extends Tap {
  /** div or rxctrl has been written, or the receiver has gained or lost its pin. */
  onSetUp(): void;
  /** A byte has entered the FIFO. */
  onReceive(): void;
  /** The firmware has read rxdata. */
  onRead(): void;
  /** The firmware has read ip, and so seen rxwm. */
  onWatermarkRead(isSet: boolean): void;
}

export class Uart implements Peripheral {
  readonly name: string;
  readonly description = 'Serial port';
  readonly base: number;
  readonly registers: readonly Register[];
  readonly named: Registers<typeof REGISTERS>;
  readonly queues: SerialQueues;
  readonly tx: PinFunction;
  readonly rx: PinFunction;
  transmitTap: TransmitTap | undefined = undefined;
  receiveTap: ReceiveTap | undefined = undefined;
  readonly events: Handlers<FrameEvents> = { onFrame: undefined };

  private readonly bank: RegisterBank<typeof REGISTERS>;
  private readonly transmitter: Transmitter;
  private readonly receiver: Receiver;
  /** The instructions that queued each waiting byte, since misuse shows only when it is sent. */
  private readonly state: { writers: number[]; receiverEnabledAt: number; hasRxPin: boolean };

  constructor(
    private readonly simulation: Simulation,
    index: number,
    gpio: Gpio,
    readonly gateway: Gateway,
  ) {
    const { store, diagnostics } = simulation;
    const name = (this.name = `UART${index}`);
    this.base = BASE.uart[index];
    this.bank = new RegisterBank(store, name, REGISTERS);
    this.registers = this.bank.all;
    this.named = this.bank.named;
    this.state = store.keep(name, { writers: [], receiverEnabledAt: 0, hasRxPin: false });
    this.tx = gpio.signal(`${name}.TX`);
    this.rx = gpio.signal(`${name}.RX`);
    const { txctrl, rxctrl, ie, div } = this.named;

    const owner: QueueOwner = {
      name,
      registers: this.named,
      txMark: () => txctrl.get('txcnt'),
      rxMark: () => rxctrl.get('rxcnt'),
      onQueued: () => {
        this.state.writers.push(diagnostics.currentPc());
        this.sendNext();
      },
      onRead: () => this.receiveTap?.onRead(),
      onWatermarkRead: (isSet) => this.receiveTap?.onWatermarkRead(isSet),
      isFedByWrite: () => (ie.value & TX_WATERMARK) !== 0,
      awaits: () => (this.canReceive ? 'serial input' : undefined),
    };
    this.queues = new SerialQueues(simulation, owner, gateway);
    this.transmitter = new Transmitter(simulation, name, this.tx, () => this.sendNext());
    this.receiver = new Receiver(simulation, name, {
      isEnabled: () => rxctrl.is('rxen'),
      bitTime: () => this.bitTime,
      onByte: (byte) => this.receive(byte),
    });

    // A line that nothing drives counts as idle. On a real chip it would pick up noise.
    const net = gpio.nets[this.rx.pin];
    const listen = (): void => this.receiver.setLevel(!this.rx.isRouted || net.level !== 'low');
    this.rx.behaviour = {
      listens: () => true,
      onInput: listen,
      onRouting: () => {
        listen();
        if (this.state.hasRxPin === this.rx.isRouted) return;
        this.state.hasRxPin = this.rx.isRouted;
        this.receiveTap?.onSetUp();
      },
    };
    txctrl.behave({
      afterWrite: () => {
        this.sendNext();
        gateway.update();
      },
    });
    rxctrl.behave({
      afterWrite: () => {
        this.state.receiverEnabledAt = diagnostics.currentPc();
        this.receiver.lookForStart();
        gateway.update();
        this.receiveTap?.onSetUp();
      },
    });
    div.behave({
      afterWrite: () => {
        this.transmitter.changeBitTime(this.bitTime);
        this.receiveTap?.onSetUp();
      },
    });
  }

  /** In cycles. */
  get bitTime(): number {
    return this.named.div.value + 1;
  }

  get baud(): number {
    return inHertz(this.simulation.scheduler.coreRate) / this.bitTime;
  }

  get isBusy(): boolean {
    return this.transmitter.isBusy || this.receiver.isBusy;
  }

  /** The instruction that queued the byte now being taken for sending. */
  get writerPc(): number {
    return this.state.writers[0];
  }

  get isReceiving(): boolean {
    return this.receiver.isBusy;
  }

  get isListening(): boolean {
    return this.named.rxctrl.is('rxen') && this.rx.isRouted;
  }

  get interruptsOnReceive(): boolean {
    return (this.named.ie.value & RX_WATERMARK) !== 0 && this.gateway.reachesCore;
  }

  /** Whether a byte that started to arrive now would be kept. */
  get canReceive(): boolean {
    const held = this.queues.received.length + (this.receiver.isBusy ? 1 : 0);
    return this.isListening && held < FIFO_DEPTH;
  }

  /** Forgets the frame that is arriving, for a console that will send it again. */
  dropFrame(): void {
    this.receiver.reset();
  }

  summarize(): Summary {
    const rate = formatBaud(this.baud);
    return {
      headline: this.isOn ? rate : undefined,
      facts: {
        Rate: `${rate}, 8N${1 + this.named.txctrl.get('nstop')}`,
        Pins: describeRouting({ TX: this.tx, RX: this.rx }),
        ...this.queues.describe(asTextIfAny),
      },
    };
  }

  clockConsumers(): ClockConsumer[] {
    const { name, bitTime: divisor, isOn } = this;
    const [setting, control] = [`÷ ${divisor}`, { register: 'div' }];
    return [{ name, clock: 'hfclk', divisor, isOn, setting, control, format: formatBaud }];
  }

  reset(): void {
    this.transmitTap?.beforeReset();
    this.receiveTap?.beforeReset();
    this.bank.reset(true);
    this.queues.reset();
    this.transmitter.reset();
    this.receiver.reset();
    this.state.writers = [];
  }

  private get isOn(): boolean {
    return this.named.txctrl.is('txen') || this.named.rxctrl.is('rxen');
  }

  private sendNext(): void {
    const { txctrl } = this.named;
    if (this.transmitter.isBusy || !txctrl.is('txen')) return;
    const byte = this.queues.takeToSend();
    if (byte === undefined) return;
    this.transmitter.send(byte, 1 + txctrl.get('nstop'), this.bitTime);
    if (!this.tx.isRouted) this.reportUnrouted();
    this.transmitTap?.onTransmit(byte);
    this.events.onFrame?.(this.name, {
      sent: byte,
      startsIn: this.transmitter.startsIn,
      cycles: 10 * this.bitTime,
    });
    this.state.writers.shift();
  }

  private receive(byte: number): void {
    this.events.onFrame?.(this.name, {
      received: byte,
      startsIn: -9.5 * this.bitTime,
      cycles: 10 * this.bitTime,
    });
    if (this.queues.receive(byte)) return this.receiveTap?.onReceive();
    this.simulation.diagnostics.report(
      'fifo-overrun',
      () =>
        `${this.name} received a byte while ${FIFO_DEPTH} were still unread, and dropped it, as a ` +
        'real chip does. Read rxdata more often, or from its interrupt.',
      this.state.receiverEnabledAt,
    );
  }

  private reportUnrouted(): void {
    const { pin } = this.tx;
    this.simulation.diagnostics.report(
      'pin-not-routed',
      () =>
        `${this.name} sends, but GPIO ${pin} does not carry its output, so a real board would ` +
        `stay silent. Set bit ${pin} of iof_en, and clear it in iof_sel.`,
      this.writerPc,
    );
  }
}

function formatBaud(baud: number): string {
  return `${Number(baud.toFixed(baud < 100 ? 1 : 0))} baud`;
}

function asTextIfAny(bytes: readonly number[]): string {
  const text = String.fromCharCode(...bytes);
  return /^[ -~\r\n\t]*$/.test(text) ? JSON.stringify(text) : hexBytes(bytes);
}

import { type Register, UNTIL_AN_EVENT } from '../sim/register-bank';
import type { RegisterSpec } from '../sim/register-table';
import type { Simulation } from '../sim/simulation';
import { armsWhileEnabled, type InterruptTraits } from './interrupt-traits';
import type { Gateway } from './plic';

export const FIFO_DEPTH = 8;
/** "Full" in txdata, and "empty" in rxdata. */
const FLAG = 1 << 31;
export const TX_WATERMARK = 1;
export const RX_WATERMARK = 2;

export const txdataAt = (offset: number): RegisterSpec => ({
  offset,
  description: 'Write a byte here to send it',
  fields: {
    data: { bits: [7, 0], description: 'The byte to send', access: 'write-only' },
    full: {
      bits: 31,
      description: 'The FIFO is full, and would lose a write',
      access: 'read-only',
    },
  },
});

export const rxdataAt = (offset: number): RegisterSpec => ({
  offset,
  description: 'A read takes the oldest received byte',
  access: 'read-only',
  readHasEffect: true,
  fields: {
    data: { bits: [7, 0], description: 'The oldest received byte' },
    empty: { bits: 31, description: 'There is no byte' },
  },
});

export const watermarkEnablesAt = (offset: number): RegisterSpec => ({
  offset,
  description: 'Interrupt enables',
  fields: {
    txwm: { bits: 0, description: 'Interrupt while the transmit FIFO is below its mark' },
    rxwm: { bits: 1, description: 'Interrupt while the receive FIFO is above its mark' },
  },
});

export const watermarksAt = (offset: number): RegisterSpec => ({
  offset,
  description: 'Interrupt conditions, whether enabled or not',
  access: 'read-only',
  fields: {
    txwm: { bits: 0, description: 'The transmit FIFO is below its mark' },
    rxwm: { bits: 1, description: 'The receive FIFO is above its mark' },
  },
});

export interface QueueOwner {
  readonly name: string;
  readonly registers: Record<'txdata' | 'rxdata' | 'ie' | 'ip', Register>;
  txMark(): number;
  rxMark(): number;
  onQueued(): void;
  /** The firmware has read rxdata, whether or not there was a byte. */
  onRead?(): void;
  onWatermarkRead?(isRxSet: boolean): void;
  /** Whether a write to txdata answers the interrupt that is enabled. */
  isFedByWrite(): boolean;
  readonly awaits?: InterruptTraits['awaits'];
}

/** The two FIFOs, their four registers and the watermark interrupt: alike in UART and SPI. */
export class SerialQueues {
  private readonly state: { tx: number[]; rx: number[] };

  constructor(
    private readonly simulation: Simulation,
    private readonly owner: QueueOwner,
    private readonly gateway: Gateway,
  ) {
    const state = (this.state = simulation.store.keep(`${owner.name} FIFOs`, { tx: [], rx: [] }));
    const { txdata, rxdata, ie, ip } = owner.registers;
    txdata.behave({
      steadyFor: UNTIL_AN_EVENT,
      peek: () => (state.tx.length === FIFO_DEPTH ? FLAG : 0),
      // Dropping a word with the flag set is what makes `amoor.w` a safe "send if there is room".
      write: (value, lanes) => {
        if (lanes & 0xff && !(value & FLAG)) this.queue(value & 0xff);
      },
    });
    rxdata.behave({
      steadyFor: () => (this.received.length > 0 ? 0 : Infinity),
      peek: () => (this.received.length > 0 ? this.received[0] : FLAG),
      afterRead: (lanes) => {
        if (lanes & 0xff) this.state.rx.shift();
        owner.onRead?.();
      },
    });
    ip.behave({
      steadyFor: UNTIL_AN_EVENT,
      peek: () => this.watermarks(),
      afterRead: () => owner.onWatermarkRead?.((this.watermarks() & RX_WATERMARK) !== 0),
    });
    ie.behave({ afterWrite: () => gateway.update() });
    gateway.driver = {
      isHigh: () => (ie.value & this.watermarks()) !== 0,
      isEnabled: () => ie.value !== 0,
      traits: {
        enable: {
          path: `${owner.name}.ie`,
          on: 'a bit of ie is set',
          off: 'ie is 0',
          hasEnableBit: true,
        },
        armedBy: [armsWhileEnabled(ie, [gateway])],
        feed: { register: txdata, counts: () => owner.isFedByWrite() },
        howToClear: 'empty the receive FIFO, or clear ie.txwm when there is nothing to send',
        awaits: owner.awaits,
      },
    };
  }

  get toSend(): readonly number[] {
    return this.state.tx;
  }

  get received(): readonly number[] {
    return this.state.rx;
  }

  /** For the owner's summary. */
  describe(show: (bytes: readonly number[]) => string): Record<string, string> {
    const contents = (bytes: readonly number[]): string =>
      bytes.length === 0 ? 'empty' : `${show(bytes)} (${bytes.length}/${FIFO_DEPTH})`;
    return { 'Transmit FIFO': contents(this.toSend), 'Receive FIFO': contents(this.received) };
  }

  takeToSend(): number | undefined {
    const byte = this.state.tx.shift();
    this.gateway.update();
    return byte;
  }

  /** Returns false if the FIFO was full, and the byte is lost. */
  receive(byte: number): boolean {
    if (this.state.rx.length === FIFO_DEPTH) return false;
    this.state.rx.push(byte);
    this.gateway.update();
    return true;
  }

  /** Removes the newest received bytes, as if they had never come. */
  takeBack(count: number): number[] {
    return this.state.rx.splice(this.state.rx.length - count);
  }

  reset(): void {
    this.state.tx = [];
    this.state.rx = [];
  }

  private queue(byte: number): void {
    if (this.state.tx.length < FIFO_DEPTH) {
      this.state.tx.push(byte);
      return this.owner.onQueued();
    }
    this.simulation.diagnostics.report(
      'fifo-overrun',
      () =>
        `${this.owner.name}'s transmit FIFO already held ${FIFO_DEPTH} bytes, so this one was ` +
        'lost, as on a real chip. Wait until txdata.full is clear before each write.',
    );
  }

  private watermarks(): number {
    const { tx, rx } = this.state;
    return (
      (tx.length < this.owner.txMark() ? TX_WATERMARK : 0) |
      (rx.length > this.owner.rxMark() ? RX_WATERMARK : 0)
    );
  }
}

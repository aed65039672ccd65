import type { Level, Net } from '../../sim/net';
import type { StateStore } from '../../sim/state';

export const SDA_PIN = 12;
export const SCL_PIN = 13;
export const I2C_PINS = [SDA_PIN, SCL_PIN];

/** A device's side of a transfer, in whole bytes. */
export interface I2cTarget {
  /** A START has named this address. Returns whether the device answers. */
  begin(address: number, isRead: boolean): boolean;
  /** `index` counts from the address byte. Returns whether it is acknowledged. */
  write(byte: number, index: number): boolean;
  read(): number;
  stop?(): void;
}

const NOBODY = -1;

/** Follows the two lines on behalf of all the bus's devices, so firmware may also bit-bang them. */
export class I2cBus {
  private readonly targets = new Map<number, I2cTarget>();
  private readonly state: {
    isActive: boolean;
    address: number;
    isRead: boolean;
    /** Bytes since the address; -1 for the address itself. */
    index: number;
    /** Rising clock edges in this byte. The ninth is the acknowledge. */
    clocks: number;
    shifter: number;
    pullsLow: boolean;
    sclWasHigh: boolean;
  };

  constructor(
    store: StateStore,
    private readonly sda: Net,
    private readonly scl: Net,
  ) {
    this.state = store.keep('I2C bus', {
      isActive: false,
      address: NOBODY,
      isRead: false,
      index: 0,
      clocks: 0,
      shifter: 0,
      pullsLow: false,
      sclWasHigh: true,
    });
    scl.attach({ drive: () => 'pull-up' });
    sda.attach({ drive: () => (this.state.pullsLow ? 'low' : 'pull-up') });
    scl.watch(this.followClock);
    store.afterRestore(() => this.hearClockLast());
    sda.watch((level) => {
      if (!this.scl.isHigh) return;
      if (level === 'high') this.stop();
      else this.start();
    });
  }

  attach(address: number, target: I2cTarget): void {
    this.targets.set(address, target);
  }

  /** The devices forget the transfer and let go of SDA, which a reset of the chip alone does not do. */
  powerCycle(): void {
    Object.assign(this.state, { isActive: false, address: NOBODY, pullsLow: false });
    this.sda.changed();
  }

  private get target(): I2cTarget | undefined {
    return this.targets.get(this.state.address);
  }

  private get isSending(): boolean {
    return this.state.isRead && this.state.index >= 0;
  }

  private readonly followClock = (level: Level): void => {
    // A low line that becomes contended has no edge.
    if ((level === 'high') === this.state.sclWasHigh) return;
    this.state.sclWasHigh = level === 'high';
    if (!this.state.isActive) return;
    if (level === 'high') this.clockRose();
    else this.clockFell();
  };

  /**
   * Stands in for a device's hold time. A master that heard SDA move before it heard SCL fall would
   * take that for a START or a STOP.
   */
  private hearClockLast(): void {
    this.scl.unwatch(this.followClock);
    this.scl.watch(this.followClock);
  }

  private start(): void {
    this.hearClockLast();
    Object.assign(this.state, {
      sclWasHigh: true,
      isActive: true,
      address: NOBODY,
      index: -1,
      clocks: 0,
      shifter: 0,
    });
  }

  private stop(): void {
    this.target?.stop?.();
    Object.assign(this.state, { isActive: false, address: NOBODY });
  }

  private clockRose(): void {
    const { state } = this;
    const bit = Number(this.sda.isHigh);
    if (++state.clocks <= 8) state.shifter = ((state.shifter << 1) | bit) & 0xff;
    else if (bit) state.isActive = false;
  }

  private clockFell(): void {
    const { state } = this;
    if (state.clocks === 9) {
      state.clocks = 0;
      state.index++;
      if (this.isSending) state.shifter = this.target?.read() ?? 0xff;
    }
    if (state.clocks < 8) state.pullsLow = this.isSending && (state.shifter & 0x80) === 0;
    else state.pullsLow = !this.isSending && this.accept(state.shifter);
    this.sda.changed();
  }

  private accept(byte: number): boolean {
    const { state } = this;
    if (state.index >= 0) return this.target?.write(byte, state.index) ?? false;
    state.isRead = (byte & 1) === 1;
    const answers = this.targets.get(byte >>> 1)?.begin(byte >>> 1, state.isRead) ?? false;
    if (answers) state.address = byte >>> 1;
    return answers;
  }
}

import { hexBytes } from '../../sim/hex';
import type { Handlers } from '../../sim/observers';
import { type Register, RegisterBank, type Registers } from '../../sim/register-bank';
import type { Timer } from '../../sim/scheduler';
import type { Simulation } from '../../sim/simulation';
import { formatHertz } from '../../sim/time';
import type { FrameEvents } from '../bus-frame';
import { BASE } from '../memory-map';
import type { ClockConsumer, ClockHertz, Peripheral, Summary } from '../peripheral';
import type { Gateway } from '../plic';
import { SerialQueues } from '../serial-queues';
import { drivenLanes, reverseBits, type SpiLink } from './frame';
import { lanesOf, SelectMode, spiRegisters, type SpiTable } from './spi-registers';

type Phase = 'idle' | 'select' | 'frame' | 'between-frames' | 'release' | 'released';

interface SpiState {
  phase: Phase;
  /** The chip select that is asserted, as a mask. */
  asserted: number;
  mustRelease: boolean;
  /** Settings that hold for a whole selection or frame, whatever is written meanwhile. */
  halfPeriod: number;
  mode: number;
  format: number;
  /** The frame in flight, for `onFrame`. */
  sent: number;
  clocks: number;
  isFirst: boolean;
}

export interface SpiOptions {
  readonly index: number;
  readonly selectCount: number;
  readonly txMarkAtReset: number;
  readonly link: SpiLink;
  readonly gateway: Gateway;
}

/** The part that all three SPI controllers have: FIFOs, frames and chip selects. */
export class Spi implements Peripheral {
  readonly name: string;
  readonly description: string = 'SPI master';
  readonly base: number;
  readonly registers: readonly Register[];
  readonly named: Registers<SpiTable>;
  readonly queues: SerialQueues;
  readonly events: Handlers<FrameEvents> = { onFrame: undefined };

  private readonly bank: RegisterBank<SpiTable>;
  private readonly link: SpiLink;
  private readonly state: SpiState;
  private readonly timer: Timer;

  constructor(simulation: Simulation, options: SpiOptions) {
    const { store, scheduler } = simulation;
    const { index, gateway } = options;
    const name = (this.name = index === 0 ? 'QSPI0' : `SPI${index}`);
    this.base = BASE.spi[index];
    this.link = options.link;
    this.bank = new RegisterBank(
      store,
      name,
      spiRegisters(options.selectCount, options.txMarkAtReset),
    );
    this.registers = this.bank.all;
    this.named = this.bank.named;
    this.state = store.keep(name, idleState());
    this.timer = scheduler.timer(name, () => this.finishPhase());

    const { csid, csdef, csmode, sckmode, fmt, txmark, rxmark } = this.named;
    const owner = {
      name,
      registers: this.named,
      txMark: () => txmark.value,
      rxMark: () => rxmark.value,
      onQueued: () => this.resume(),
      isFedByWrite: () => true,
    };
    this.queues = new SerialQueues(simulation, owner, gateway);
    for (const register of [txmark, rxmark])
      register.behave({ afterWrite: () => gateway.update() });
    for (const register of [sckmode, fmt]) register.behave({ afterWrite: () => this.resume() });
    for (const register of [csid, csdef, csmode]) {
      register.behave({
        write: (value, lanes) => {
          const before = register.value;
          register.store(value, lanes);
          const changed = before ^ register.value;
          if (register === csdef ? changed & this.state.asserted : changed) this.release();
          this.showSelects();
        },
      });
    }
  }

  /** In cycles. */
  get clockPeriod(): number {
    return 2 * (this.named.sckdiv.value + 1);
  }

  get isBusy(): boolean {
    return this.timer.pending;
  }

  summarize({ hfclk }: ClockHertz): Summary {
    const { sckmode } = this.named;
    const mode = 2 * sckmode.get('pol') + sckmode.get('pha');
    return {
      facts: {
        SCK: `${formatHertz(hfclk / this.clockPeriod)}, mode ${mode}`,
        ...this.queues.describe(hexBytes),
      },
    };
  }

  clockConsumers(): ClockConsumer[] {
    const { name, clockPeriod: divisor } = this;
    // An SPI master has no enable bit.
    const isOn = this.isBusy || this.link.isClockRouted;
    const control = { register: 'sckdiv' };
    return [{ name, clock: 'hfclk', divisor, isOn, setting: `SCK, ÷ ${divisor}`, control }];
  }

  reset(): void {
    this.bank.reset(true);
    this.queues.reset();
    this.timer.cancel();
    this.link.reset();
    Object.assign(this.state, idleState());
    this.showSelects();
    this.resume();
  }

  /** Whether queued bytes must wait. */
  protected isPaused(): boolean {
    return false;
  }

  /** Lets go of a held chip select once the frame in flight has ended. */
  protected release(): void {
    if (this.state.asserted) this.state.mustRelease = true;
    this.resume();
  }

  protected resume(): void {
    if (this.state.phase === 'idle') this.startNext();
  }

  private startNext(): void {
    const { state } = this;
    const { sckdiv, sckmode, csid, csmode, delay0 } = this.named;
    if (state.mustRelease) return this.wait('release', delay0.get('sckcs'));
    if (!state.asserted) {
      state.halfPeriod = sckdiv.value + 1;
      state.mode = sckmode.value;
    }
    state.phase = 'idle';
    state.format = this.named.fmt.value;
    this.link.setIdle(sckmode.is('pol', state.mode), drivenLanes(this.shape));
    if (this.queues.toSend.length === 0 || this.isPaused()) return;
    if (state.asserted || csmode.value === (SelectMode.Off as number)) return this.beginFrame();
    state.asserted = 1 << csid.value;
    state.mustRelease = csmode.value !== (SelectMode.Hold as number);
    this.showSelects();
    this.wait('select', delay0.get('cssck'));
  }

  private finishPhase(): void {
    const { state } = this;
    const { delay1 } = this.named;
    switch (state.phase) {
      case 'select':
        return this.beginFrame();
      case 'frame':
        this.endFrame();
        return this.wait('between-frames', state.mustRelease ? 0 : delay1.get('interxfr'));
      case 'release':
        state.asserted = 0;
        state.mustRelease = false;
        this.showSelects();
        return this.wait('released', delay1.get('intercs'));
      default:
        return this.startNext();
    }
  }

  private get shape(): { lanes: number; transmits: boolean } {
    const { fmt } = this.named;
    const { format } = this.state;
    return { lanes: lanesOf(fmt.get('proto', format)), transmits: fmt.is('dir', format) };
  }

  private beginFrame(): void {
    const { state } = this;
    const { fmt, sckmode } = this.named;
    state.format = fmt.value;
    const { lanes, transmits } = this.shape;
    state.isFirst = state.phase === 'select';
    state.sent = this.queues.takeToSend() ?? 0;
    const bits = this.inWireOrder(state.sent);
    const clocks = (state.clocks = Math.ceil(Math.min(fmt.get('len'), 8) / lanes));
    this.link.beginFrame(
      { bits, clocks, lanes, transmits },
      state.halfPeriod,
      sckmode.is('pha', state.mode),
    );
    this.wait('frame', clocks);
  }

  private endFrame(): void {
    const received = this.inWireOrder(this.link.endFrame());
    // Write-only devices are often driven without emptying this FIFO, so a loss is no misuse.
    if (!this.shape.transmits) this.queues.receive(received);
    if (!this.events.onFrame) return;
    const { sent, clocks, halfPeriod, isFirst } = this.state;
    const { lanes, transmits } = this.shape;
    const cycles = 2 * clocks * halfPeriod;
    this.events.onFrame(this.name, {
      sent: lanes === 1 || transmits ? sent : undefined,
      received: transmits ? undefined : received,
      startsIn: -cycles,
      cycles,
      isFirst,
    });
  }

  private inWireOrder(byte: number): number {
    return this.named.fmt.is('endian', this.state.format) ? reverseBits(byte) : byte;
  }

  private wait(phase: Phase, periods: number): void {
    this.state.phase = phase;
    if (periods === 0) this.finishPhase();
    else this.timer.afterCycles(2 * periods * this.state.halfPeriod);
  }

  private showSelects(): void {
    this.link.setSelects(this.named.csdef.value ^ this.state.asserted);
  }
}

function idleState(): SpiState {
  return {
    phase: 'idle',
    asserted: 0,
    mustRelease: false,
    halfPeriod: 1,
    mode: 0,
    format: 0,
    sent: 0,
    clocks: 0,
    isFirst: false,
  };
}

import { Attribute } from '../cpu/address-space';
import type { CoreMemory } from '../cpu/core-memory';
import { type CoreOptions, Hart } from '../cpu/hart';
import type { HartObserver } from '../cpu/observer';
import { Clock } from '../sim/clock';
import { Net } from '../sim/net';
import type { Handlers } from '../sim/observers';
import type { Simulation } from '../sim/simulation';
import { Aon, type LowFrequencyInput, type ResetSource } from './aon/aon';
import { PmuOutput } from './aon/pmu';
import type { WatchdogEvents } from './aon/watchdog';
import { bootRoms } from './boot-rom';
import { Bus } from './bus';
import type { FrameEvents } from './bus-frame';
import type { ChipSpec } from './chips';
import { Clint } from './clint';
import { DebugModule } from './debug/debug-module';
import { Tap } from './debug/tap';
import { type DeviceEvents, DeviceRegion } from './device-region';
import { Gpio, type GpioObserver, PIN_COUNT } from './gpio';
import { I2c } from './i2c';
import { Itim } from './itim';
import { BASE } from './memory-map';
import { MemoryRegion, RAM } from './memory-region';
import { Otp } from './otp';
import type { Peripheral } from './peripheral';
import { type Gateway, Plic, type PlicEvents } from './plic';
import { Prci } from './prci';
import { Pwm } from './pwm/pwm';
import type { FlashChip } from './spi/flash-link';
import { PadLink } from './spi/pad-link';
import { Qspi } from './spi/qspi';
import { Spi } from './spi/spi';
import { Uart } from './uart/uart';

/** What a board connects to the chip's dedicated pins. */
export interface ChipWiring {
  /** Zero if there is no crystal. */
  readonly crystalHertz: number;
  readonly lowFrequencyInput: LowFrequencyInput;
  /** Whether pmu_out_0 switches the core's supply, so that sleep loses the DTIM. */
  readonly switchesCorePower: boolean;
  readonly flash: FlashChip;
}

/** Why the core started again. */
export type StartCause = ResetSource | 'wake';

interface ResetEvents {
  /** The state is still as it was. */
  beforeReset?(source: ResetSource): void;
  /** The core has left reset, and has yet to run its first instruction. */
  afterCoreStart?(cause: StartCause): void;
}

export interface ChipObserver
  extends
    HartObserver,
    ResetEvents,
    DeviceEvents,
    PlicEvents,
    WatchdogEvents,
    FrameEvents,
    GpioObserver {}

/** The FE310: its core and peripherals, and the resets that tie them together. */
export class Chip {
  readonly bus = new Bus();
  readonly hart: Hart;
  readonly lfclk: Clock;
  readonly clint: Clint;
  readonly plic: Plic;
  readonly aon: Aon;
  readonly pmuOut1: Net;
  readonly prci: Prci;
  readonly otp: Otp;
  readonly gpio: Gpio;
  readonly uarts: readonly Uart[];
  readonly qspi: Qspi;
  /** QSPI0, SPI1 and SPI2. */
  readonly spis: readonly Spi[];
  readonly pwms: readonly Pwm[];
  readonly i2c: I2c | undefined;
  readonly dtim: MemoryRegion;
  readonly itim: Itim | undefined;
  readonly debugModule: DebugModule;
  readonly tap: Tap;
  /** In the order of their addresses. */
  readonly peripherals: readonly Peripheral[];
  /** The same, with those of a kind together. */
  readonly peripheralsByKind: readonly Peripheral[];
  /** The `Handlers` of the core and of every device. */
  readonly eventSources: readonly object[];
  /** For the board to fill what is undefined, as the core starts after its supply was off. */
  readonly onCorePower: ((cause: StartCause) => void)[] = [];

  /** The peripherals that are reset with the core, and need nothing more for it. */
  private readonly plainPeripherals: readonly (Peripheral & { reset(): void })[];
  private readonly events: Handlers<ResetEvents> = {
    beforeReset: undefined,
    afterCoreStart: undefined,
  };
  private readonly state: { startCause: StartCause; powerWasLost: boolean };

  constructor(
    simulation: Simulation,
    readonly spec: ChipSpec,
    memory: CoreMemory,
    private readonly wiring: ChipWiring,
    options: CoreOptions,
  ) {
    const { store, scheduler } = simulation;
    const ids = spec.interruptIds;
    const gateways = (first: number, count: number): Gateway[] =>
      this.plic.gateways.slice(first, first + count);
    this.state = store.keep('chip', { startCause: 'power-on', powerWasLost: true });
    const hart = (this.hart = new Hart(simulation, memory, this.bus, spec.core, options));
    this.lfclk = new Clock(scheduler, store, 'lfclk');
    this.clint = new Clint(simulation, this.lfclk, hart);
    this.plic = new Plic(simulation, spec, hart);
    this.aon = new Aon(simulation, spec, this.lfclk, {
      external: wiring.lowFrequencyInput,
      watchdogGateway: this.plic.gateways[ids.watchdog],
      rtcGateway: this.plic.gateways[ids.rtc],
      onPmuOutputs: (outputs, before) => this.followPmu(outputs, before),
      beforeReset: (source) => this.prepareReset(source),
    });
    this.pmuOut1 = new Net(simulation.store, 'pmu_out_1');
    this.pmuOut1.attach({
      drive: () => (this.aon.pmu.outputs & PmuOutput.Power1 ? 'high' : 'low'),
    });
    this.prci = new Prci(simulation, spec.ringHertz, wiring.crystalHertz);
    this.otp = new Otp(simulation);
    const gpio = (this.gpio = new Gpio(
      simulation,
      spec,
      gateways(ids.gpio, PIN_COUNT),
      memory.deviceStorage,
    ));
    this.uarts = gateways(ids.uart, 2).map((gateway, n) => new Uart(simulation, n, gpio, gateway));
    this.qspi = new Qspi(simulation, spec, wiring.flash, hart, this.plic.gateways[ids.spi]);
    const padSpis = gateways(ids.spi + 1, 2).map((gateway, n) => {
      const [index, selectCount] = [n + 1, n === 0 ? 4 : 1];
      const link = new PadLink(simulation, `SPI${index}`, selectCount, gpio);
      return new Spi(simulation, { index, selectCount, txMarkAtReset: 0, link, gateway });
    });
    this.spis = [this.qspi, ...padSpis];
    this.pwms = [0, 1, 2].map((n) => new Pwm(simulation, n, gpio, gateways(ids.pwm + 4 * n, 4)));
    this.i2c =
      ids.i2c === undefined ? undefined : new I2c(simulation, gpio, this.plic.gateways[ids.i2c]);
    this.dtim = new MemoryRegion('DTIM', BASE.dtim, memory.dtim, RAM | Attribute.Cached);
    this.itim = spec.hasItim ? new Itim(store, hart) : undefined;
    this.debugModule = new DebugModule(store, hart, this.aon);
    this.tap = new Tap(store, spec.jtagId, this.debugModule);

    const { clint, plic, aon, prci, otp, uarts, spis, pwms, i2c } = this;
    // The pads come last, so that they see the others' outputs at rest.
    this.plainPeripherals = [otp, ...uarts, ...spis, ...pwms, i2c, gpio].filter(
      (each) => each !== undefined,
    );
    this.peripheralsByKind = [clint, plic, aon, prci, ...this.plainPeripherals];
    this.peripherals = this.peripheralsByKind.toSorted((a, b) => a.base - b.base);
    const blocks = this.peripherals.map((peripheral) => new DeviceRegion(peripheral));
    this.mapMemory(blocks);
    const sources = [hart.instrumentation, aon.watchdog, ...this.peripherals, ...blocks];
    this.eventSources = [this.events, ...sources.flatMap(({ events }) => events ?? [])];
    otp.array.onChange = (offset, length) => {
      hart.forgetCode(BASE.otpArray + offset, length);
      hart.executor.fetcher.staleCode.noteRomChange();
    };
    // The window shows the array many times over, so no one range covers a change.
    wiring.flash.array.onChange = () => {
      hart.forgetAllCode();
      hart.executor.fetcher.staleCode.noteRomChange();
    };
  }

  get startCause(): StartCause {
    return this.state.startCause;
  }

  /** Closes the fast paths that would hide what these observers ask for. */
  instrument(observers: readonly ChipObserver[]): void {
    this.hart.instrumentation.serve(observers);
    this.gpio.serve(observers);
  }

  /** Time starts when the core first leaves reset, so this skips the PMU's wait. */
  powerOn(): void {
    this.aon.reset('power-on');
    this.aon.pmu.skipToCoreStart();
  }

  private mapMemory(blocks: readonly DeviceRegion[]): void {
    const regions = [
      this.debugModule.region,
      this.spec.hasErrorDevice
        ? new DeviceRegion({ name: 'error device', base: BASE.errorDevice, registers: [] })
        : undefined,
      ...bootRoms(this.spec),
      ...blocks,
      this.otp.window,
      this.itim,
      this.qspi.window,
      this.dtim,
    ];
    for (const region of regions) if (region) this.bus.map(region);
  }

  private prepareReset(source: ResetSource): void {
    this.events.beforeReset?.(source);
    this.state.startCause = source;
    if (source !== 'power-on') return;
    this.loseCorePower();
    this.tap.reset();
    this.debugModule.reset();
  }

  private followPmu(outputs: number, before: number): void {
    this.pmuOut1.changed();
    const wasRunning = this.hart.activity !== 'in-reset';
    const isPowered = (outputs & PmuOutput.Power0) !== 0 || !this.wiring.switchesCorePower;
    const isHeld = !isPowered || (outputs & (PmuOutput.CoreReset | PmuOutput.ClockReset)) !== 0;
    if (!isPowered && before & PmuOutput.Power0) this.loseCorePower();
    if (!isPowered || outputs & PmuOutput.ClockReset) this.prci.reset();
    if (isHeld && wasRunning && this.aon.pmu.isRunningProgram) this.state.startCause = 'wake';
    // Resetting again on release undoes what ran on meanwhile, such as mtime.
    if (isHeld === wasRunning) this.resetCore();
    if (isHeld || wasRunning) return;
    if (this.state.powerWasLost)
      for (const listener of this.onCorePower) listener(this.state.startCause);
    this.state.powerWasLost = false;
    this.hart.activity = 'running';
    this.events.afterCoreStart?.(this.state.startCause);
    this.debugModule.serveRequests();
  }

  /** Zeros stand in for what a real chip leaves undefined. */
  private loseCorePower(): void {
    this.state.powerWasLost = true;
    this.dtim.bytes.fill(0);
    this.hart.x.fill(0, 0, 32);
  }

  private resetCore(): void {
    this.hart.reset();
    this.itim?.release();
    for (const peripheral of this.plainPeripherals) peripheral.reset();
    this.clint.reset(this.state.powerWasLost);
    this.plic.reset();
  }
}

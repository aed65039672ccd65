import { bitsOf } from '../sim/bits';
import { formatList } from '../sim/format';
import { type Drive, Net, type NetListener } from '../sim/net';
import type { Handlers } from '../sim/observers';
import { type Register, RegisterBank, type Registers } from '../sim/register-bank';
import type { Simulation } from '../sim/simulation';
import type { ChipSpec } from './chips';
import { GPIO_REGISTERS } from './gpio-registers';
import type { ArmingRegister, InterruptEnable } from './interrupt-traits';
import { BASE } from './memory-map';
import type { Peripheral, Summary } from './peripheral';
import { type PadMux, PinFunction } from './pin-function';
import type { Gateway } from './plic';

export const PIN_COUNT = 32;

const INTERRUPT_ENABLE: InterruptEnable = {
  path: 'GPIO.rise_ie',
  on: 'an edge or level is enabled',
  off: 'no edge or level is enabled',
  hasEnableBit: true,
};

function lowestPin(pins: number): number {
  return 31 - Math.clz32(pins & -pins);
}

export interface GpioObserver {
  /** A mask. Unlike watching their nets, this makes no events for a peripheral's edges. */
  readonly guardedPins?: number;
  /** Software has changed how it drives these pins, which are inputs or are guarded by anyone. */
  afterDriveChange?(pins: number): void;
}

/** The 32 pads, each with its mux between the registers and two peripheral signals. */
export class Gpio implements Peripheral, PadMux {
  readonly name = 'GPIO';
  readonly description = 'Pins';
  readonly base = BASE.gpio;
  readonly registers: readonly Register[];
  readonly named: Registers<typeof GPIO_REGISTERS>;
  readonly nets: readonly Net[];
  /** By slot, then by pin. */
  readonly functions: readonly (readonly (PinFunction | undefined)[])[];
  readonly events: Handlers<Pick<GpioObserver, 'afterDriveChange'>> = {
    afterDriveChange: undefined,
  };

  private readonly bank: RegisterBank<typeof GPIO_REGISTERS>;
  /** One for each kind of edge or level. */
  private readonly enables: readonly ArmingRegister[];
  private readonly listeners: NetListener[];
  /** Pads whose input buffer is on, and which therefore watch their net. */
  private listening = 0;
  /** Pads whose net anything watches. */
  private watched = 0;
  private guarded = 0;
  /** Both of those, where translated code can test them. */
  private readonly loudPins: Int32Array;

  constructor(
    { store }: Simulation,
    { iofs, absentRegisters }: ChipSpec,
    private readonly gateways: readonly Gateway[],
    storage: Int32Array,
  ) {
    this.loudPins = storage.subarray(0, 1);
    this.bank = new RegisterBank(store, this.name, GPIO_REGISTERS, storage.subarray(1));
    this.registers = this.bank.all.filter(({ name }) => !absentRegisters.includes(name));
    this.named = this.bank.named;
    this.nets = Array.from({ length: PIN_COUNT }, (_, pin) => new Net(store, `gpio${pin}`));
    this.functions = [0, 1].map((slot) =>
      this.nets.map((_, pin) => {
        const name = iofs[pin]?.[slot];
        return name === undefined ? undefined : new PinFunction(this, name, pin, slot);
      }),
    );
    this.listeners = this.nets.map((_, pin) => () => this.sample(1 << pin));
    this.enables = this.registers
      .filter(({ name }) => name.endsWith('_ie'))
      .map((register) => ({
        register,
        interpret: (before, tell) => {
          for (const pin of bitsOf(register.value & ~before)) tell(gateways[pin], true);
        },
      }));
    for (let pin = 0; pin < PIN_COUNT; pin++) this.connect(pin);
    this.addBehaviours();
    store.afterRestore(() => {
      this.watchInputs();
      this.announceRouting();
    });
  }

  /** The signal with this name in the IOF table. */
  signal(name: string): PinFunction {
    const found = this.functions.flat().find((each) => each?.name === name);
    if (!found) throw new Error(`No pad carries ${name}`);
    return found;
  }

  functionOn(pin: number): PinFunction | undefined {
    const { iof_en, iof_sel } = this.named;
    return (iof_en.value >>> pin) & 1
      ? this.functions[(iof_sel.value >>> pin) & 1][pin]
      : undefined;
  }

  /** What the pad does to its net. */
  driveOf(pin: number): Drive {
    const { output_en, output_val, out_xor, pue } = this.named;
    const bit = 1 << pin;
    const signal = this.functionOn(pin);
    const bySoftware = output_en.value & bit ? (output_val.value & bit) !== 0 : undefined;
    const value = signal ? signal.behaviour.output?.() : bySoftware;
    if (value === undefined) return pue.value & bit ? 'pull-up' : 'none';
    return value !== ((out_xor.value & bit) !== 0) ? 'high' : 'low';
  }

  isListening(pin: number): boolean {
    return ((this.listening >>> pin) & 1) !== 0;
  }

  isWatched(pin: number): boolean {
    return ((this.watched >>> pin) & 1) !== 0;
  }

  inputOf(pin: number): boolean {
    return ((this.named.input_val.value >>> pin) & 1) !== 0;
  }

  outputChanged(pin: number): void {
    this.nets[pin].changed();
  }

  serve(observers: readonly GpioObserver[]): void {
    this.guarded = observers.reduce((all, { guardedPins = 0 }) => all | guardedPins, 0);
    this.loudPins[0] = this.watched | this.guarded;
  }

  /** Brings every pad into line with the registers and the peripherals. */
  refresh(): void {
    const toggled = this.watchInputs();
    this.announceOutputs(this.watched);
    this.sample(toggled);
    this.announceRouting();
  }

  summarize(): Summary {
    const { output_en, input_en, iof_en } = this.named;
    return {
      facts: {
        Outputs: formatList(bitsOf(output_en.value & ~iof_en.value)),
        Inputs: formatList(bitsOf(input_en.value & ~iof_en.value)),
        "Peripherals' pins": formatList(bitsOf(iof_en.value)),
      },
    };
  }

  reset(): void {
    this.bank.reset(true);
    this.refresh();
    this.latch(0);
  }

  private connect(pin: number): void {
    const net = this.nets[pin];
    const bit = 1 << pin;
    net.attach({
      drive: () => this.driveOf(pin),
      onWatchedChange: () => {
        this.watched = net.watched ? this.watched | bit : this.watched & ~bit;
        this.loudPins[0] = this.watched | this.guarded;
        this.functionOn(pin)?.behaviour.onRouting?.();
      },
    });
    this.gateways[pin].driver = {
      isHigh: () => (this.interruptLines() & bit) !== 0,
      isEnabled: () => this.enables.some(({ register }) => register.value & bit),
      traits: {
        enable: INTERRUPT_ENABLE,
        armedBy: this.enables,
        howToClear: "write 1 to the pin's pending bit (a level stays pending while it lasts)",
        risesWithTime: () => this.carriesWave(net),
        awaits: () => 'pin',
      },
    };
  }

  /** Pending events cannot tell, since watching a pin adds some that change nothing. */
  private carriesWave({ wiredNets }: Net): boolean {
    return this.nets.some(
      (net, pin) => wiredNets.includes(net) && this.functionOn(pin)?.behaviour.isRunning?.(),
    );
  }

  private addBehaviours(): void {
    const { output_val, output_en, out_xor, pue, input_en, iof_en, iof_sel } = this.named;
    const relatch = (): void => this.latch(this.named.input_val.value);
    for (const register of this.registers) {
      if (/_i[ep]$/.test(register.name)) register.behave({ afterWrite: relatch });
    }
    for (const register of [input_en, iof_en, iof_sel]) {
      register.behave({ afterWrite: () => this.refresh() });
    }
    for (const register of [output_val, output_en, out_xor, pue]) {
      register.behave({
        loudBits: this.loudPins,
        write: (value, lanes) => {
          const before = register.value;
          register.store(value, lanes);
          const changed = before ^ register.value;
          this.announceOutputs(changed & this.watched);
          const noticed = changed & (this.guarded | this.listening);
          if (noticed) this.events.afterDriveChange?.(noticed);
        },
      });
    }
  }

  private announceOutputs(pins: number): void {
    for (let left = pins; left; left &= left - 1) this.nets[lowestPin(left)].changed();
  }

  private announceRouting(): void {
    for (const slot of this.functions) for (const signal of slot) signal?.behaviour.onRouting?.();
  }

  /** Returns the pads whose input buffer went on or off. */
  private watchInputs(): number {
    let wanted = 0;
    for (let pin = 0; pin < PIN_COUNT; pin++) {
      const signal = this.functionOn(pin);
      const listens = signal
        ? signal.behaviour.listens?.()
        : (this.named.input_en.value >>> pin) & 1;
      if (listens) wanted |= 1 << pin;
    }
    const toggled = wanted ^ this.listening;
    this.listening = wanted;
    for (let left = toggled; left; left &= left - 1) {
      const pin = lowestPin(left);
      if (this.isListening(pin)) this.nets[pin].watch(this.listeners[pin]);
      else this.nets[pin].unwatch(this.listeners[pin]);
    }
    return toggled;
  }

  private sample(pins: number): void {
    for (let left = pins; left; left &= left - 1) {
      const pin = lowestPin(left);
      const isHigh = this.isListening(pin) && this.nets[pin].isHigh;
      if (isHigh !== this.inputOf(pin)) this.latch(this.named.input_val.value ^ (1 << pin));
      this.functionOn(pin)?.behaviour.onInput?.();
    }
  }

  private latch(inputs: number): void {
    const { input_val, rise_ip, fall_ip, high_ip, low_ip } = this.named;
    rise_ip.value |= inputs & ~input_val.value;
    fall_ip.value |= ~inputs & input_val.value;
    high_ip.value |= inputs;
    low_ip.value |= ~inputs;
    input_val.value = inputs;
    for (let left = this.interruptLines(); left; left &= left - 1) {
      this.gateways[lowestPin(left)].update();
    }
  }

  private interruptLines(): number {
    const r = this.named;
    return (
      (r.rise_ip.value & r.rise_ie.value) |
      (r.fall_ip.value & r.fall_ie.value) |
      (r.high_ip.value & r.high_ie.value) |
      (r.low_ip.value & r.low_ie.value) |
      (r.input_val.value & r.passthru_high_ie.value) |
      (~r.input_val.value & r.passthru_low_ie.value)
    );
  }
}

import { RegisterWatches } from '../sim/observers';
import type { Input } from '../board/inputs';
import { isButton, isPressed } from '../board/parts/part';
import { bitsOf } from '../sim/bits';
import type { Drive } from '../sim/net';
import type { Register } from '../sim/register-bank';
import { BONDED_PINS, type PinFunction } from '../soc/pin-function';
import { type Check, type CheckContext, GracePeriod, isBlanket } from './check';
import { Sites } from './sites';

/**
 * Inputs that float and outputs that fight. Translated code reads and writes the GPIO registers in
 * place, so both are found when a pad's settings or its surroundings change.
 */
export class PadCheck implements Check {
  readonly registers = new RegisterWatches();
  /** Pins that something besides their own pad can drive. */
  guardedPins = 0;
  /** Masks of pins. Each `new` mask is of this grace period, and each `old` one of the last. */
  private readonly state = noSuspects();
  private readonly inputs: Sites<number>;
  private readonly outputs: Sites<number>;
  private readonly grace: GracePeriod;
  /** Pins that are wired to another. */
  private readonly wired: number;

  constructor(private readonly context: CheckContext) {
    const { machine } = context;
    const { gpio } = machine.chip;
    const { store } = machine.simulation;
    store.keep('pad check', this.state);
    this.wired = maskOf(gpio.nets.map(({ wiredNets }) => wiredNets.length > 1));
    this.inputs = new Sites(machine, 'input');
    this.outputs = new Sites(machine, 'output');
    this.grace = new GracePeriod(machine, 'pad', () => this.review());
    const { input_en, iof_en, iof_sel, output_en } = gpio.named;
    this.registers.onWrite(input_en, (_, before) => this.noteInputs(input_en.value & ~before));
    this.registers.onWrite(output_en, (_, before) => {
      const enabled = output_en.value & ~before & this.guardedPins;
      if (enabled) for (const pin of bitsOf(enabled)) this.outputs.note(pin);
    });
    for (const register of [iof_en, iof_sel])
      this.registers.onWrite(register, (_, before) => this.suspect(register.value ^ before));
    for (const register of gpio.registers) {
      if (register.name.endsWith('_ie'))
        this.registers.onWrite(register, (_, before) => this.suspect(register.value & ~before));
    }
    this.observePorts();
    store.afterRestore(() => this.findShared());
    this.findShared();
  }

  afterDriveChange(pins: number): void {
    this.suspect(pins);
  }

  afterInput(input: Input): void {
    if (input.kind !== 'pin' && input.kind !== 'control') return;
    const pins = input.kind === 'pin' ? [input.pin] : this.context.machine.part(input.part)?.pins;
    this.findShared();
    for (const pin of pins ?? []) this.suspect(1 << pin);
  }

  afterCoreStart(): void {
    Object.assign(this.state, noSuspects());
    this.inputs.clear();
    this.outputs.clear();
  }

  conclude(): void {
    const { newInputs, oldInputs, newFights, oldFights } = this.state;
    for (const pin of bitsOf(newInputs | oldInputs)) this.checkInput(pin);
    for (const pin of bitsOf(newFights | oldFights)) if (this.fights(pin)) this.reportFight(pin);
  }

  /** Nothing follows a port's edges either, so its lines are looked at as it sends. */
  private observePorts(): void {
    const { gpio, uarts, spis, i2c } = this.context.machine.chip;
    const watch = (
      register: Register,
      signal: PinFunction,
      fights: (pin: number) => boolean,
    ): void =>
      this.registers.onWrite(register, () => {
        const { pin } = signal;
        if (this.guardedPins & (1 << pin) && signal.isRouted && fights(pin)) this.reportFight(pin);
      });
    const isHeld = (pin: number): boolean => this.isHeld(pin);
    for (const { named, tx } of uarts) watch(named.txdata, tx, isHeld);
    watch(spis[1].named.txdata, gpio.signal('SPI1.SCK'), isHeld);
    if (!i2c) return;
    // The I2C master only ever pulls low.
    for (const line of [i2c.sda, i2c.scl])
      watch(i2c.bank.named.cr_sr, line, (pin) => this.context.machine.probes[pin] === 'high');
  }

  private findShared(): void {
    const { observers, parts, probes } = this.context.machine;
    const buttons = parts.flatMap((part) => (isButton(part) ? part.pins : []));
    this.guardedPins =
      this.wired | maskOf(probes.map((drive, pin) => isDriven(drive) || buttons.includes(pin)));
    observers.refresh();
  }

  private noteInputs(enabled: number): void {
    const { state } = this;
    state.blanket = isBlanket(enabled) ? state.blanket | enabled : state.blanket & ~enabled;
    for (const pin of bitsOf(enabled & BONDED_PINS)) this.inputs.note(pin);
    this.suspect(enabled);
  }

  private suspect(changed: number): void {
    const { state } = this;
    const pins = changed & this.wired ? this.withWired(changed) : changed;
    state.newInputs |= pins & this.context.machine.chip.gpio.named.input_en.value;
    const unseen = pins & this.guardedPins & ~state.newFights;
    if (unseen) for (const pin of bitsOf(unseen)) if (this.fights(pin)) state.newFights |= 1 << pin;
    if (state.newInputs | state.newFights) this.grace.begin();
  }

  private withWired(pins: number): number {
    const { nets } = this.context.machine.chip.gpio;
    let all = pins;
    for (const pin of bitsOf(pins & this.wired))
      for (const net of nets[pin].wiredNets) all |= 1 << nets.indexOf(net);
    return all;
  }

  private review(): void {
    const { state } = this;
    const { newInputs, oldInputs, newFights, oldFights } = state;
    for (const pin of bitsOf(oldInputs & ~newInputs)) this.checkInput(pin);
    for (const pin of bitsOf(oldFights)) {
      if (newFights & (1 << pin) || this.fights(pin)) this.reportFight(pin);
    }
    Object.assign(state, {
      oldInputs: newInputs,
      oldFights: newFights,
      newInputs: 0,
      newFights: 0,
    });
    if (newInputs | newFights) this.grace.begin();
  }

  private checkInput(pin: number): void {
    const { chip } = this.context.machine;
    const { gpio, plic, spec } = chip;
    const site = this.inputs.get(pin);
    if (!site || !gpio.isListening(pin) || gpio.functionOn(pin)) return;
    if (gpio.nets[pin].level !== 'floating') return;
    const interrupts = plic.gateways[spec.interruptIds.gpio + pin].driver.isEnabled();
    if (this.state.blanket & (1 << pin) && !interrupts) return;
    const describe = (): string =>
      `GPIO ${pin} is an input, but nothing drives it and its pull-up is off. It reads 0 here; ` +
      `on a real board it would ${interrupts ? 'read and interrupt' : 'read'} at random. Set bit ` +
      `${pin} of pue, or add what drives the pin to the board file.`;
    this.context.reporter.report('floating-input', describe, site);
  }

  private fights(pin: number): boolean {
    const { gpio, pwms } = this.context.machine.chip;
    const signal = gpio.functionOn(pin);
    // Nothing follows a PWM's edges, and it is sure to meet a steady level sooner or later.
    const pulses = signal && pwms.some((pwm) => pwm.outputs.includes(signal) && pwm.isCounting);
    if (pulses && this.isHeld(pin)) return true;
    return gpio.nets[pin].level === 'contended' && isDriven(gpio.driveOf(pin));
  }

  private isHeld(pin: number): boolean {
    const { parts, probes } = this.context.machine;
    return isDriven(probes[pin]) || parts.some((part) => part.pins[0] === pin && isPressed(part));
  }

  private reportFight(pin: number): void {
    const { chip } = this.context.machine;
    const { gpio } = chip;
    const signal = gpio.functionOn(pin);
    const { iof_en, output_en } = gpio.named;
    const place = signal ? iof_en.writerPc : (this.outputs.get(pin) ?? output_en.writerPc);
    const describe = (): string =>
      `GPIO ${pin} is driven ${signal ? `by ${signal.name}` : 'as an output'} while ` +
      `${this.rivalOf(pin)} drives it the other way. On a real board that is a short circuit, ` +
      `which can damage the pin. Clear bit ${pin} of ${signal ? 'iof_en' : 'output_en'}, or take ` +
      'the other driver away.';
    this.context.reporter.report('pin-contention', describe, place || this.context.machine.hart.pc);
  }

  private rivalOf(pin: number): string {
    const { chip, parts, probes } = this.context.machine;
    const { nets } = chip.gpio;
    const wired = nets[pin].wiredNets.map((net) => nets.indexOf(net));
    if (wired.some((each) => isDriven(probes[each]))) return 'an outside signal';
    const other = wired.find((each) => each !== pin && isDriven(chip.gpio.driveOf(each)));
    if (other !== undefined) return `GPIO ${other}, which is wired to it,`;
    const button = parts.find(
      (part) => isButton(part) && part.pins.some((each) => wired.includes(each)),
    );
    return button ? `the button "${button.id}"` : 'another part';
  }
}

function isDriven(drive: Drive): boolean {
  return drive === 'low' || drive === 'high';
}

function maskOf(byPin: boolean[]): number {
  return byPin.reduce((mask, isSet, pin) => mask | (Number(isSet) << pin), 0);
}

function noSuspects(): Record<`${'new' | 'old'}${'Inputs' | 'Fights'}` | 'blanket', number> {
  return { newInputs: 0, oldInputs: 0, newFights: 0, oldFights: 0, blanket: 0 };
}

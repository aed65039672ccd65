import { RegisterWatches } from '../sim/observers';
import type { Register } from '../sim/register-bank';
import type { Timer } from '../sim/scheduler';
import { MILLISECOND } from '../sim/time';
import type { I2c } from '../soc/i2c';
import type { PinFunction } from '../soc/pin-function';
import type { Pwm } from '../soc/pwm/pwm';
import type { Uart } from '../soc/uart/uart';
import { type Check, type CheckContext, GracePeriod } from './check';
import { Sites } from './sites';

/** Firmware often starts a PWM early, and gives it its pins when they are needed. */
const PWM_GRACE_PERIOD = 250n * MILLISECOND;
/** The bits of an I2C command that do something on the bus. */
const I2C_BUS_COMMANDS = 0xf0;
const I2C_START = 0x80;
/** What a driver sends over SPI when it wants only the clock. */
const FILLERS = [0x00, 0xff];

/** Serial ports and PWMs whose work goes nowhere. */
export class PortCheck implements Check {
  readonly registers = new RegisterWatches();
  private readonly sites: Sites<string>;
  private readonly grace: GracePeriod;
  private readonly pwmTimer: Timer;
  private readonly spiLines: Record<'clock' | 'data' | 'reply', PinFunction>;
  private readonly selects: PinFunction[];
  /** Masks of PWMs: those that have had a pin for a comparator that is set, or been polled, and those whose pwmcfg was last read. */
  private readonly state = { used: 0, justRead: 0 };

  constructor(private readonly context: CheckContext) {
    const { machine } = context;
    const { uarts, spis, pwms, i2c, gpio } = machine.chip;
    machine.simulation.store.keep('port check', this.state);
    this.sites = new Sites(machine, 'port');
    this.grace = new GracePeriod(machine, 'UART', () =>
      uarts.forEach((uart) => this.checkUart(uart)),
    );
    this.pwmTimer = machine.scheduler.timer('PWM routing', () => this.checkPwms());
    for (const uart of uarts) {
      this.registers.onWrite(uart.named.txdata, () => {
        if (uart.queues.toSend.length !== 1 || uart.named.txctrl.is('txen')) return;
        this.sites.note(uart.name);
        this.grace.restart();
      });
    }
    const clock = gpio.signal('SPI1.SCK');
    const data = gpio.signal('SPI1.DQ0');
    this.spiLines = { clock, data, reply: gpio.signal('SPI1.DQ1') };
    this.selects = [0, 2, 3].map((n) => gpio.signal(`SPI1.CS${n}`));
    this.registers.onWrite(spis[1].named.txdata, (value) => {
      if (clock.isRouted) {
        if (data.isRouted || this.spiLines.reply.isRouted || FILLERS.includes(value & 0xff)) return;
        this.reportUnrouted('SPI1 sends', [data]);
      } else if (!data.isRouted) this.reportUnrouted('SPI1 sends', [data, clock]);
      else if (this.needsClock()) this.reportUnrouted('SPI1 sends', [clock]);
    });
    if (i2c) this.observeI2c(i2c);
    pwms.forEach((pwm, index) => this.observePwm(pwm, 1 << index));
    for (const register of [gpio.named.iof_en, gpio.named.iof_sel])
      this.registers.onWrite(register, () =>
        pwms.forEach((pwm, index) => this.noteIfRouted(pwm, 1 << index)),
      );
  }

  afterCoreStart(): void {
    this.sites.clear();
    this.state.used = this.state.justRead = 0;
  }

  conclude(): void {
    for (const uart of this.context.machine.chip.uarts) this.checkUart(uart);
  }

  private checkUart({ name, queues, named }: Uart): void {
    const site = this.sites.get(name);
    const { length } = queues.toSend;
    if (!site || length === 0 || named.txctrl.is('txen')) return;
    const describe = (): string =>
      `${name} was given ${length === 1 ? 'a byte' : `${length} bytes`} to send while ` +
      'txctrl.txen is clear, so nothing leaves its FIFO, as on a real board. Set txctrl.txen.';
    this.context.reporter.report('uart-tx-disabled', describe, site);
  }

  /** A strip of LEDs, and a wire from SPI1's output to its input, take the data without a clock. */
  private needsClock(): boolean {
    const { chip, parts, loader } = this.context.machine;
    const { nets } = chip.gpio;
    const { clock, data, reply } = this.spiLines;
    const part = parts.find(({ pins }) => pins.includes(data.pin));
    if (part) return part.pins.includes(clock.pin);
    if (nets[data.pin].wiredNets.length > 1) return false;
    const left = loader.leftIn('GPIO.iof_en');
    return [reply, ...this.selects].some(({ isRouted, pin }) => isRouted && !(left & (1 << pin)));
  }

  private observeI2c(i2c: I2c): void {
    this.registers.onWrite(i2c.bank.named.cr_sr, (value) => {
      if (!(value & I2C_BUS_COMMANDS) || !i2c.bank.named.ctr.is('en')) return;
      const unrouted = [i2c.sda, i2c.scl].filter(({ isRouted }) => !isRouted);
      if (unrouted.length > 0) this.reportUnrouted('I2C0 was given a command', unrouted);
      else if (value & I2C_START) this.checkPullUps([i2c.sda, i2c.scl]);
    });
  }

  private checkPullUps(lines: PinFunction[]): void {
    const { chip } = this.context.machine;
    const floating = lines.filter(({ pin }) => chip.gpio.nets[pin].level === 'floating');
    if (floating.length === 0) return;
    const describe = (): string =>
      `I2C0 starts a transfer, but nothing pulls up GPIO ${floating.map(({ pin }) => pin).join(' and ')}, ` +
      'so it fails, as on a real board. Add the I2C device, which brings pull-ups, to the board ' +
      'file, or turn on the pull-ups in pue.';
    this.context.reporter.report('floating-input', describe);
  }

  private observePwm(pwm: Pwm, bit: number): void {
    const { state } = this;
    for (const register of pwm.registers) {
      if (['pwmcount', 'pwms'].includes(register.name))
        this.registers.onRead(register, () => (state.used |= bit));
      if (register.name.startsWith('pwmcmp'))
        this.registers.onWrite(register, (value) => {
          this.checkCompare(pwm, register, value >>> 0);
          if (!(state.used & bit)) this.noteIfRouted(pwm, bit);
          // The first duty cycle may come long after the start.
          if (!(state.used & bit) && !this.pwmTimer.pending && this.sites.get(pwm.name))
            this.pwmTimer.after(PWM_GRACE_PERIOD);
        });
    }
    const [pwmcfg] = pwm.registers;
    // A driver reads pwmcfg once to change a field. Only polling reads it twice in a row.
    this.registers.onRead(pwmcfg, () => {
      state.used |= state.justRead & bit;
      state.justRead |= bit;
    });
    this.registers.onWrite(pwmcfg, () => {
      state.justRead &= ~bit;
      if (this.sites.get(pwm.name) || !pwm.isCounting) return;
      state.used &= ~bit;
      this.noteIfRouted(pwm, bit);
      this.sites.note(pwm.name);
      this.pwmTimer.after(PWM_GRACE_PERIOD);
    });
  }

  private noteIfRouted({ outputs, compare }: Pwm, bit: number): void {
    if (outputs.some(({ isRouted }, n) => isRouted && compare[n].writerPc !== 0))
      this.state.used |= bit;
  }

  private checkCompare(pwm: Pwm, { name, spec, value: kept }: Register, written: number): void {
    const highest = spec.mask ?? Infinity;
    const isAllOnes = (written & (written + 1)) === 0;
    if (written <= highest || isAllOnes) return;
    const describe = (): string =>
      `${pwm.name}.${name} was set to ${written}, but it has only ${pwm.settings.width} bits, so ` +
      `it holds ${kept}, as on a real chip. Raise pwmcfg.pwmscale and keep the value within ` +
      `${highest}${highest < 0xffff ? ', or use PWM1 or PWM2' : ''}.`;
    this.context.reporter.report('pwm-value-truncated', describe);
  }

  private checkPwms(): void {
    const { chip } = this.context.machine;
    const { plic, pwms } = chip;
    for (const [index, pwm] of pwms.entries()) {
      const site = this.sites.get(pwm.name);
      const { compare, width } = pwm.settings;
      const isTimer = plic.gateways.some(
        (gateway) => gateway.name.startsWith(pwm.name) && plic.isEnabled(gateway),
      );
      if (!site || isTimer || !pwm.isCounting || this.state.used & (1 << index)) continue;
      // Comparator 0 sets the period. A duty cycle on another is meant for a pin.
      const meant = pwm.outputs.filter(
        (_, n) =>
          n > 0 && compare[n] > 0 && compare[n] < 2 ** width - 1 && pwm.compare[n].writerPc !== 0,
      );
      if (meant.length > 0)
        this.context.reporter.report(
          'pin-not-routed',
          () => unrouted(`${pwm.name} runs`, meant),
          site,
        );
    }
  }

  private reportUnrouted(what: string, signals: PinFunction[]): void {
    this.context.reporter.report('pin-not-routed', () => unrouted(what, signals));
  }
}

function unrouted(what: string, signals: PinFunction[]): string {
  const pins = signals.map(({ pin }) => pin).join(' and ');
  const [bits, them] = signals.length > 1 ? ['bits', 'them'] : ['bit', 'it'];
  return (
    `${what}, but it is not connected to GPIO ${pins}, so nothing would reach a real board's ` +
    `pins. Set ${bits} ${pins} of iof_en, and ${signals[0].slot ? 'set' : 'clear'} ${them} in iof_sel.`
  );
}

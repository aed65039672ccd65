import type { BoardSpec } from '../../board/boards';
import type { Machine } from '../../board/machine';
import { formatHertz } from '../../sim/time';
import type { Gpio } from '../../soc/gpio';
import type { PinInterrupt, PinMapModel, PinModel } from './model';
import { QFN48 } from './package';
import { waveOn } from './pin-wave';

export function pinMap(machine: Machine): PinMapModel {
  const { spec, gpio } = machine.chip;
  return {
    chip: spec.name,
    package: [...QFN48],
    pins: gpio.nets.map((_, pin) => pinModel(machine, pin)),
  };
}

/** The name that the board prints beside a GPIO. */
function headerName({ headers }: BoardSpec, pin: number): string | undefined {
  return Object.keys(headers).find((name) => headers[name] === pin);
}

function pinModel(machine: Machine, pin: number): PinModel {
  const { gpio } = machine.chip;
  const isSet = (register: keyof Gpio['named']): boolean => bitOf(gpio, register, pin);
  const [iof0, iof1] = gpio.functions.map((slot) => slot[pin]?.name ?? '');
  const drive = gpio.driveOf(pin);
  const probe = machine.probes[pin];
  const wave = waveOn(machine, pin);
  const interrupts = interruptsOf(gpio, pin);
  const model: PinModel = {
    gpio: pin,
    packagePin: QFN48.findIndex((lead) => lead.gpio === pin) + 1 || undefined,
    header: headerName(machine.board, pin),
    parts: machine.parts.filter(({ pins }) => pins.includes(pin)).map(({ id }) => id),
    signals: ['GPIO', iof0, iof1],
    selected: (gpio.functionOn(pin)?.slot ?? -1) + 1,
    level: gpio.nets[pin].level,
    wave: wave && { frequency: formatHertz(wave.hertz), duty: wave.duty },
    isOutput: drive === 'high' || drive === 'low',
    isInput: gpio.isListening(pin),
    hasPullUp: isSet('pue'),
    isInverted: isSet('out_xor'),
    isStrong: isSet('ds'),
    interrupts,
    isInterrupting: interrupts.some(({ isEnabled, isPending }) => isEnabled && isPending),
    probe: probe === 'pull-up' ? 'none' : probe,
  };
  // A wave fights a probe once in every period, whichever level it has just now.
  if (wave && model.probe !== 'none') model.level = 'contended';
  return { ...model, problem: problemOf(machine, model) };
}

function bitOf(gpio: Gpio, register: keyof Gpio['named'], pin: number): boolean {
  return ((gpio.named[register].value >>> pin) & 1) !== 0;
}

function interruptsOf(gpio: Gpio, pin: number): PinInterrupt[] {
  const latched = (['rise', 'fall', 'high', 'low'] as const).map((condition) => ({
    condition,
    isEnabled: bitOf(gpio, `${condition}_ie`, pin),
    isPending: bitOf(gpio, `${condition}_ip`, pin),
  }));
  const passedThrough = (['passthru_high', 'passthru_low'] as const)
    .filter((condition) => bitOf(gpio, `${condition}_ie`, pin))
    .map((condition) => ({
      condition,
      isEnabled: true,
      isPending: gpio.inputOf(pin) === (condition === 'passthru_high'),
    }));
  return [...latched, ...passedThrough];
}

function problemOf({ chip: { gpio }, loader }: Machine, pin: PinModel): PinModel['problem'] {
  const warning = (text: string): PinModel['problem'] => ({ severity: 'warning', text });
  if (pin.level === 'contended') return { severity: 'error', text: contention(gpio, pin) };
  if (pin.packagePin === undefined) {
    // Firmware often sets a register for all 32 pads at once, so only an IOF shows intent.
    return pin.selected > 0
      ? warning(`${pin.signals[pin.selected]} goes nowhere: this pad has no pin on the package.`)
      : undefined;
  }
  // A UART's line has a terminal on it, which lets go between bytes.
  const hasTerminal = pin.signals[pin.selected].endsWith('.RX');
  const isLoaders =
    loader.leftIn(pin.selected > 0 ? 'GPIO.iof_en' : 'GPIO.input_en') & (1 << pin.gpio);
  if (pin.level === 'floating' && pin.isInput && !hasTerminal && !isLoaders) {
    return warning(
      'The input floats, so a real chip would read noise. Set its bit in pue, or drive it.',
    );
  }
  if (pin.selected === 0 && bitOf(gpio, 'iof_en', pin.gpio)) {
    const slot = Number(bitOf(gpio, 'iof_sel', pin.gpio));
    return warning(
      `iof_en and iof_sel choose IOF${slot}, which this pad lacks, so it stays a plain GPIO.`,
    );
  }
  return undefined;
}

function contention(gpio: Gpio, { gpio: pin, isOutput, probe, wave }: PinModel): string {
  const drive = gpio.driveOf(pin);
  if (probe !== 'none') {
    const other = isOutput && (wave || drive !== probe) ? 'the chip' : 'something on the board';
    const opposite = probe === 'high' ? 'low' : 'high';
    return `You drive it ${probe} while ${other} drives it ${opposite}. Let it go.`;
  }
  return isOutput
    ? `The chip drives it ${drive} against something on the board. Turn one of the outputs off.`
    : 'Two things on the board drive it to opposite levels.';
}

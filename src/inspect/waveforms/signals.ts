import type { Machine } from '../../board/machine';
import type { MachineObserver } from '../../board/observer';
import { Cause, InterruptLine } from '../../cpu/causes';
import type { Level } from '../../sim/net';
import type { Chip } from '../../soc/chip';
import type { WaveLevel } from './model';

/** Something that can be recorded. Watching it never changes what the firmware does. */
export interface Signal {
  readonly name: string;
  readonly scope: 'pads' | 'interrupts';
  readonly description: string;
  /** The peripheral signal that a pad carries now. */
  detail?(): string | undefined;
  isInUse(): boolean;
  level(): WaveLevel;
  /** `listener` hears of every change, and may hear a level twice. Returns a way to stop. */
  watch(listener: (level: WaveLevel) => void): () => void;
}

const LEVELS: Readonly<Record<Level, WaveLevel>> = {
  low: '0',
  high: '1',
  floating: 'z',
  contended: 'x',
};

export function padSignals({ gpio }: Chip): Signal[] {
  const { input_en, output_en } = gpio.named;
  return gpio.nets.map((net, pin) => ({
    name: net.name,
    scope: 'pads',
    description: gpio.functions.flatMap((slot) => slot[pin]?.name ?? []).join(', '),
    detail: () => gpio.functionOn(pin)?.name,
    isInUse: () =>
      gpio.functionOn(pin) !== undefined || ((input_en.value | output_en.value) & (1 << pin)) !== 0,
    level: () => LEVELS[net.level],
    watch: (listener) => {
      const onLevel = (level: Level): void => listener(LEVELS[level]);
      net.watch(onLevel);
      return () => net.unwatch(onLevel);
    },
  }));
}

/** Calls back whenever something may have changed. Returns a way to stop. */
type Subscribe = (onChange: () => void) => () => void;

/** `irq_NAME` is high while a source is pending, and `isr_NAME` while it is served. */
export function interruptSignals({ chip: { hart, plic }, observers }: Machine): Signal[] {
  const through =
    (observerOf: (onChange: () => void) => MachineObserver): Subscribe =>
    (onChange) => {
      const observer = observerOf(onChange);
      observers.add(observer);
      return () => observers.delete(observer);
    };
  const onPlic = through((onChange) => ({ afterPlicChange: onChange }));
  const onClint = through(ofClint);
  // A reset ends every handler, and only the CLINT's lines tell of it at once.
  const onTraps = through((onChange) => ({
    ...ofClint(onChange),
    afterTrap: onChange,
    afterTrapReturn: onChange,
  }));
  const isEnabled = (line: InterruptLine): boolean => (hart.csrs.mie.value & line) !== 0;
  const local = (name: string, line: InterruptLine, cause: Cause): Signal[] => [
    bit(`irq_${name}`, `The ${name} interrupt is pending`, onClint, {
      isHigh: () => (hart.csrs.mip.value & line) !== 0,
      isInUse: () => isEnabled(line),
    }),
    bit(`isr_${name}`, `The ${name} interrupt's handler runs`, onTraps, {
      isHigh: () => hart.traps.innermostCause === cause,
      isInUse: () => isEnabled(line),
    }),
  ];
  return [
    bit('trap', 'The core is in a trap handler', onTraps, {
      isHigh: () => hart.traps.depth > 0,
      isInUse: () => false,
    }),
    ...local('timer', InterruptLine.Timer, Cause.TimerInterrupt),
    ...local('software', InterruptLine.Software, Cause.SoftwareInterrupt),
    ...plic.gateways.slice(1).flatMap((gateway) => {
      const name = gateway.name.toLowerCase();
      const isInUse = (): boolean => isEnabled(InterruptLine.External) && plic.passes(gateway);
      return [
        bit(`irq_${name}`, `${gateway.name} is pending in the PLIC`, onPlic, {
          isHigh: () => plic.isPending(gateway),
          isInUse,
        }),
        bit(`isr_${name}`, `${gateway.name} is claimed, not yet completed`, onPlic, {
          isHigh: () => !gateway.isListening && !plic.isPending(gateway),
          isInUse,
        }),
      ];
    }),
  ];
}

function ofClint(onChange: () => void): MachineObserver {
  return {
    afterInterruptLine: (line) => {
      if (line !== InterruptLine.External) onChange();
    },
  };
}

function bit(
  name: string,
  description: string,
  subscribe: Subscribe,
  { isHigh, isInUse }: Record<'isHigh' | 'isInUse', () => boolean>,
): Signal {
  const level = (): WaveLevel => (isHigh() ? '1' : '0');
  const watch: Signal['watch'] = (listener) => subscribe(() => listener(level()));
  return { name, scope: 'interrupts', description, isInUse, level, watch };
}

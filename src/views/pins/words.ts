import type { PinInterrupt, PinModel } from '../../inspect/pins/model';

export const CONDITION_NAMES: Record<PinInterrupt['condition'], string> = {
  rise: 'rise',
  fall: 'fall',
  high: 'high',
  low: 'low',
  passthru_high: 'high, direct',
  passthru_low: 'low, direct',
};

/** What to draw for a pin's level. A sample of a wave would only flicker. */
export function lookOf({ level, wave }: PinModel): PinModel['level'] | 'wave' {
  return wave && level !== 'contended' ? 'wave' : level;
}

export function levelOf(pin: PinModel): string {
  const { wave, level } = pin;
  if (!wave || lookOf(pin) !== 'wave') return level;
  return `${wave.frequency}, high ${Number((100 * wave.duty).toPrecision(3))}% of the time`;
}

export function directionOf({ isInput, isOutput }: PinModel): string {
  if (isOutput) return isInput ? 'output and input' : 'output';
  return isInput ? 'input' : 'off';
}

export function interruptOf({ interrupts, isInterrupting }: PinModel): string | undefined {
  const enabled = interrupts.filter(({ isEnabled }) => isEnabled);
  if (enabled.length === 0) return undefined;
  const shown = isInterrupting ? enabled.filter(({ isPending }) => isPending) : enabled;
  const names = shown.map(({ condition }) => CONDITION_NAMES[condition]).join(' and ');
  return `interrupt ${isInterrupting ? 'pending' : 'enabled'} on ${names}`;
}

/** All that a row shows, for a screen reader or a tooltip. */
export function summaryOf(pin: PinModel): string {
  const { gpio, header, packagePin, selected, signals, hasPullUp, isInverted, problem } = pin;
  return [
    `GPIO ${gpio}`,
    header,
    packagePin === undefined && 'not bonded out',
    levelOf(pin),
    selected > 0 && `IOF${selected - 1} ${signals[selected]}`,
    directionOf(pin),
    hasPullUp && 'pull-up',
    isInverted && 'inverted',
    interruptOf(pin),
    problem?.text,
  ]
    .filter(Boolean)
    .join(', ');
}

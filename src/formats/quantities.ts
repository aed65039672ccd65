import type { Speed } from '../debugger/pacer';
import { MICROSECOND, MILLISECOND, SECOND, type Time } from '../sim/time';
import { UserError } from '../sim/user-error';

const UNITS: Readonly<Record<string, Time>> = {
  us: MICROSECOND,
  ms: MILLISECOND,
  s: SECOND,
  m: 60n * SECOND,
  h: 3600n * SECOND,
};

export function durationIn(text: string): Time | undefined {
  const [, whole, fraction = '', unit] =
    /^\s*(\d*)(?:\.(\d+))?\s*(us|ms|s|m|h)\s*$/i.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  return (BigInt(whole + fraction) * UNITS[unit.toLowerCase()]) / 10n ** BigInt(fraction.length);
}

/** `name` is the option or key that the text came from. */
export function parseDuration(text: string, name: string): Time {
  const duration = durationIn(text);
  if (duration !== undefined) return duration;
  throw new UserError(
    `${name}: "${text}" is not a time. Give a number and a unit (us, ms, s, m or h), such as 500ms.`,
  );
}

export function parseSpeed(value: unknown, name: string): Speed {
  if (value === 'max') return Infinity;
  if (value === 'realtime') return 1;
  const factor = typeof value === 'string' || typeof value === 'number' ? Number(value) : NaN;
  if (factor > 0) return factor > 1e9 ? Infinity : factor;
  throw new UserError(
    `${name}: ${JSON.stringify(value)} is not a speed. Use max, realtime, or a factor such as 0.1.`,
  );
}

export function parseChoice<Choice extends string>(
  value: unknown,
  choices: readonly Choice[],
  name: string,
): Choice {
  const choice = choices.find((each) => each === value);
  if (choice !== undefined) return choice;
  throw new UserError(
    `${name}: ${JSON.stringify(value)} is not known. Use ${choices.join(' or ')}.`,
  );
}

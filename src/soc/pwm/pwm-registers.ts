import { type FieldSpec, numbered, type RegisterTable } from '../../sim/register-table';
import { COMPARATORS } from './pwm-counter';

function perComparator(suffix: string, lowestBit: number, meaning: string): [string, FieldSpec][] {
  return Array.from({ length: COMPARATORS }, (_, n) => [
    `pwmcmp${n}${suffix}`,
    { bits: lowestBit + n, description: meaning.replace('#', String(n)) },
  ]);
}

const CONFIGURATION_FIELDS: Record<string, FieldSpec> = {
  pwmscale: { bits: [3, 0], description: 'pwms is the count divided by 2 to this power' },
  pwmsticky: { bits: 8, description: 'Pending bits stay set until software clears them' },
  pwmzerocmp: { bits: 9, description: 'A match of comparator 0 restarts the count' },
  pwmdeglitch: { bits: 10, description: 'Outputs stay high until the count restarts' },
  pwmenalways: { bits: 12, description: 'Count always' },
  pwmenoneshot: { bits: 13, description: 'Count until the next restart' },
  ...Object.fromEntries([
    ...perComparator('center', 16, 'Output # is centred in the period'),
    ...perComparator('invert', 20, 'Output # is inverted'),
    ...perComparator('gang', 24, 'Output # ends when the next comparator matches'),
    ...perComparator('ip', 28, 'Comparator # matches, which drives its output and interrupt'),
  ]),
};

export function pwmRegisters(width: number): RegisterTable {
  const mask = 2 ** width - 1;
  const countMask = 2 ** (width + 15) - 1;
  return {
    pwmcfg: {
      offset: 0x00,
      description: 'Mode, and the state of each comparator',
      unreset: 0x0f0f070f,
      fields: CONFIGURATION_FIELDS,
    },
    pwmcount: { offset: 0x08, description: 'Core cycles', mask: countMask, unreset: countMask },
    pwms: { offset: 0x10, description: 'The scaled count', mask, access: 'read-only' },
    ...numbered('pwmcmp', 0, COMPARATORS, (n) => ({
      offset: 0x20 + 4 * n,
      description: `Comparator ${n} matches while pwms is at least this`,
      mask,
      unreset: mask,
      atPowerOn: mask,
    })),
  };
}

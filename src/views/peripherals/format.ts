import type { FieldModel } from '../../inspect/peripherals/model';

export type Radix = 'hex' | 'decimal' | 'binary';

/** A whole register has all its hex digits, so that a column of them lines up. */
export function formatNumber(value: number, width: number, radix: Radix): string {
  if (radix === 'decimal' || width === 1) return String(value);
  if (radix === 'hex') {
    if (width < 32 && value < 10) return String(value);
    return `0x${value.toString(16).padStart(width < 32 ? 1 : 8, '0')}`;
  }
  const digits = value.toString(2);
  const length = width <= 8 ? width : Math.min(width, 4 * Math.ceil(digits.length / 4));
  return `0b${digits.padStart(length, '0').replace(/\B(?=(\d{4})+$)/g, '_')}`;
}

export function join(separator: string, ...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(separator);
}

export function fieldValue(field: FieldModel, register: number): number {
  return (register >>> field.lowestBit) % 2 ** field.width;
}

export function bitRange({ lowestBit, width }: FieldModel): string {
  return width === 1 ? `[${lowestBit}]` : `[${lowestBit + width - 1}:${lowestBit}]`;
}

export function isBitSet(value: number, bit: number): boolean {
  return ((value >>> bit) & 1) === 1;
}

/** The set bits as "0–3, 16, 17", where bit 0 is numbered `first`. */
export function listSetBits(value: number, first: number): string {
  const parts: string[] = [];
  for (let bit = 0; bit < 32; bit++) {
    if (!isBitSet(value, bit)) continue;
    let last = bit;
    while (last < 31 && isBitSet(value, last + 1)) last++;
    if (last - bit < 2) {
      parts.push(`${first + bit}`);
    } else {
      parts.push(`${first + bit}–${first + last}`);
      bit = last;
    }
  }
  return parts.join(', ');
}

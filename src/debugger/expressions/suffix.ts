import type { FormatOptions } from '../values/format';

/** By the letter after an expression's last comma. */
const SUFFIXES: Readonly<Record<string, FormatOptions>> = {
  x: { radix: 16 },
  h: { radix: 16 },
  d: { radix: 10 },
  b: { radix: 2 },
  s: { asText: true },
};

/** Parts an expression from the format that it asks for. */
export function splitSuffix(text: string): { expression: string; own: FormatOptions } {
  const letter = /,\s*([xhdbs])\s*$/.exec(text);
  return {
    expression: text.slice(0, letter?.index).trim(),
    own: letter ? SUFFIXES[letter[1]] : {},
  };
}

/** The calling convention's names for x0 to x31. */
export const REGISTER_NAMES: readonly string[] = (
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 ' +
  'a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'
).split(' ');

export const ZERO = 0;
export const RA = 1;
export const SP = 2;
export const GP = 3;
export const T0 = 5;
export const FP = 8;
export const A0 = 10;
export const A1 = 11;

const NUMBERS = new Map([
  ...REGISTER_NAMES.map((name, number) => [name, number] as const),
  ...REGISTER_NAMES.map((_, number) => [`x${number}`, number] as const),
  ['fp', FP],
]);

export function registerNumber(name: string): number | undefined {
  return NUMBERS.get(name);
}

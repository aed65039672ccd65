import { matchName, scalar, type Shape } from '../../sim/shape';
import { BONDED_PINS } from '../../soc/pin-function';

export const GPIOS = Array.from({ length: 32 }, (_, pin) => pin).filter(
  (pin) => (BONDED_PINS >>> pin) & 1,
);

/** A GPIO by its number, or by a name that is printed on the board. */
export function pinShape(headers: Readonly<Record<string, number>>): Shape<number> {
  const byName = { ...headers, ...Object.fromEntries(GPIOS.map((pin) => [`GPIO${pin}`, pin])) };
  const names = Object.keys(byName);
  const expected = `a GPIO that reaches the package (0 to 5, 9 to 13, 16 to 23), or a header name such as "${names[0]}"`;
  return scalar({ enum: [...GPIOS, ...names] }, expected, (value) => {
    const name = matchName(value, names);
    return name === undefined ? matchName(value, GPIOS) : byName[name];
  });
}

import { flag, oneOf, required } from '../../sim/shape';
import { declarePart } from './declaration';
import { defaulted } from './keys';

const COLORS = ['red', 'orange', 'yellow', 'green', 'blue', 'white'] as const;
const ACTIVE_LOW = defaulted(flag, false, 'Whether it lights when the pin is low.');

export const LED = declarePart({
  type: 'led',
  description: 'One LED.',
  keys: (pin) => ({
    pin: required(pin, 'The GPIO that drives it.'),
    color: defaulted(oneOf(COLORS), 'red', 'Its colour.'),
    activeLow: ACTIVE_LOW,
  }),
  wiring: ({ pin, color, activeLow }) => ({ pins: [pin], lamps: [{ pin, color, activeLow }] }),
  drawing: { kind: 'lamps' },
});

export const RGB_LED = declarePart({
  type: 'rgb-led',
  description: 'An LED with a pin for each colour.',
  keys: (pin) => ({
    red: required(pin, 'The GPIO for red.'),
    green: required(pin, 'The GPIO for green.'),
    blue: required(pin, 'The GPIO for blue.'),
    activeLow: ACTIVE_LOW,
  }),
  wiring: ({ red, green, blue, activeLow }) => ({
    pins: [red, green, blue],
    lamps: Object.entries({ red, green, blue }).map(([color, pin]) => ({ pin, color, activeLow })),
  }),
  drawing: { kind: 'lamps' },
});

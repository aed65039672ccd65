import { list, required } from '../../sim/shape';
import { declarePart } from './declaration';
import { GPIOS } from './pin-shape';

export const WIRE = declarePart({
  type: 'wire',
  description: 'Joins two or more pins together.',
  keys: (pin) => ({ pins: required(list(pin, GPIOS.length), 'The GPIOs that it joins.') }),
  validate: ({ pins }) => {
    if (new Set(pins).size >= 2) return undefined;
    const message = 'A wire joins at least two different pins. List them, as in [17, 23].';
    return { key: 'pins', message };
  },
  wiring: ({ pins }) => ({ pins }),
  drawing: {
    kind: 'symbol',
    path: 'M-12 22C-12 2 12 2 12 22M-14 24a2 2 0 1 0 4 0a2 2 0 1 0 -4 0M10 24a2 2 0 1 0 4 0a2 2 0 1 0 -4 0',
  },
  build: ({ pins }, { nets }) => {
    for (const pin of pins) nets[pins[0]].join(nets[pin]);
  },
});

export const PULL_UP = declarePart({
  type: 'pull-up',
  description: 'A resistor to the supply.',
  keys: (pin) => ({ pin: required(pin, 'The GPIO that it pulls up.') }),
  wiring: ({ pin }) => ({ pins: [pin] }),
  drawing: { kind: 'symbol', path: 'M-7 1.5h14M0 1.5v5M-3.5 6.5h7v16h-7zM0 22.5v7' },
  build: ({ pin }, { nets }) => nets[pin].attach({ drive: () => 'pull-up' }),
});

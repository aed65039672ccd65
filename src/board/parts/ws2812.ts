import { oneOf, optional, required, whole } from '../../sim/shape';
import { MICROSECOND, NANOSECOND } from '../../sim/time';
import { declarePart } from './declaration';
import { defaulted } from './keys';
import type { PartSite, Picture } from './part';

const LAYOUTS = ['left-to-right', 'right-to-left', 'serpentine'] as const;
const LED_COUNT = whole(1, 4096);

export const WS2812 = declarePart({
  type: 'ws2812',
  description: 'A chain of addressable LEDs.',
  keys: (pin) => ({
    pin: required(pin, 'The GPIO that carries the data.'),
    count: required(LED_COUNT, 'The number of LEDs.'),
    width: optional(LED_COUNT, 'LEDs in each row of a matrix. One row by default.'),
    layout: defaulted(oneOf(LAYOUTS), 'left-to-right', 'Which way the rows run.'),
  }),
  wiring: ({ pin }) => ({ pins: [pin] }),
  drawing: { kind: 'led-matrix' },
  build: ({ id, pin, count, width = count, layout }, site) => {
    const chain = listenToChain(id, pin, count, site);
    return { picture: () => pictureOf(chain.colors(), width, layout), powerCycle: chain.clear };
  },
});

/** Between the longest 0 (380 ns) and the shortest 1 (580 ns). */
const SHORTEST_ONE = 500n * NANOSECOND;
/** Far below any 0. Starting a PWM leaves a spike of one clock, which the LEDs do not see. */
const SHORTEST_PULSE = 50n * NANOSECOND;
const LATCH_TIME = 280n * MICROSECOND;
const BITS_PER_LED = 24;

/** Only the time that each pulse is high counts. */
function listenToChain(
  id: string,
  pin: number,
  count: number,
  { simulation, nets }: PartSite,
): { colors: () => Uint32Array; clear: () => void } {
  const { store, scheduler } = simulation;
  const state = store.keep(`part ${id}`, {
    isHigh: false,
    lastEdge: 0n,
    bits: 0,
    /** Green, red and blue from the high byte down. */
    received: new Uint32Array(count),
    shown: new Uint32Array(count),
  });

  /** Pure, so that looking at the LEDs after a quiet spell needs no event. */
  const latched = (): Uint32Array => {
    const colors = state.shown.slice();
    if (!state.isHigh && scheduler.time - state.lastEdge > LATCH_TIME) {
      colors.set(state.received.subarray(0, Math.floor(state.bits / BITS_PER_LED)));
    }
    return colors;
  };

  nets[pin].watch((level) => {
    if ((level === 'high') === state.isHigh) return;
    const now = scheduler.time;
    const length = now - state.lastEdge;
    if (state.isHigh && length >= SHORTEST_PULSE && state.bits < count * BITS_PER_LED) {
      const led = Math.floor(state.bits++ / BITS_PER_LED);
      state.received[led] =
        ((state.received[led] << 1) | Number(length >= SHORTEST_ONE)) & 0xffffff;
    } else if (!state.isHigh && length > LATCH_TIME) {
      state.shown.set(latched());
      state.bits = 0;
    }
    state.isHigh = !state.isHigh;
    state.lastEdge = now;
  });

  const clear = (): void => {
    state.shown.fill(0);
    state.bits = 0;
  };
  return { colors: latched, clear };
}

function pictureOf(colors: Uint32Array, width: number, layout: (typeof LAYOUTS)[number]): Picture {
  const height = Math.ceil(colors.length / width);
  const pixels = new Uint32Array(width * height);
  colors.forEach((grb, led) => {
    const [row, place] = [Math.floor(led / width), led % width];
    const isReversed = layout === 'right-to-left' || (layout === 'serpentine' && row % 2 === 1);
    const rgb = ((grb & 0xff00) << 8) | ((grb >>> 8) & 0xff00) | (grb & 0xff);
    pixels[row * width + (isReversed ? width - 1 - place : place)] = rgb;
  });
  return { width, height, pixels };
}

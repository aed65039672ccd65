import { flag, required } from '../../sim/shape';
import { declarePart, type PartDeclaration } from './declaration';
import { defaulted } from './keys';
import { type Behaviour, PRESSED } from './part';

export const BUTTON = declarePart({
  type: 'button',
  description: 'A push button from a pin to ground, with no bounce.',
  keys: (pin) => ({
    pin: required(pin, 'The GPIO that it pulls low.'),
    pullUp: defaulted(flag, false, 'Whether it has a pull-up resistor of its own.'),
  }),
  wiring: ({ pin }) => ({ pins: [pin] }),
  controls: {
    [PRESSED]: {
      description: 'Whether it is held down',
      unit: '',
      lowest: 0,
      highest: 1,
      initial: 0,
    },
  },
  drawing: { kind: 'button' },
  build: ({ pin, pullUp }, { nets }, controls) => {
    nets[pin].attach({ drive: () => (controls.pressed ? 'low' : pullUp ? 'pull-up' : 'none') });
    return onPressOrRelease(controls, () => nets[pin].changed());
  },
});

/** The same button on an input of the chip that is no GPIO. */
export function chipButton(onChange: (isPressed: boolean) => void): PartDeclaration {
  return {
    ...BUTTON,
    keys: () => ({}),
    wiring: () => ({ pins: [] }),
    build: (_settings, _site, controls) => onPressOrRelease(controls, onChange),
  };
}

function onPressOrRelease(
  controls: Readonly<Record<string, number>>,
  onChange: (isPressed: boolean) => void,
): Behaviour {
  let wasPressed = false;
  return {
    beforeControl: () => (wasPressed = controls[PRESSED] !== 0),
    afterControl: () => {
      if (wasPressed !== (controls[PRESSED] !== 0)) onChange(!wasPressed);
    },
  };
}

import type { Net } from '../../sim/net';
import type { Simulation } from '../../sim/simulation';
import type { Drawing } from './drawing';
import type { I2cBus } from './i2c-bus';

/** Something about a part that the user can set: whether a button is down, or what a sensor senses. */
export interface ControlSpec {
  readonly description: string;
  readonly unit: string;
  readonly lowest: number;
  readonly highest: number;
  readonly initial: number;
}

export interface Control extends ControlSpec {
  get(): number;
  /** A value out of range counts as the nearest one in range. */
  set(value: number): void;
}

/** A picture, row by row, in 0xRRGGBB. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint32Array;
}

/** A light that follows a pin. It is worked out on demand, so it puts no load on the net. */
export interface Lamp {
  readonly pin: number;
  readonly color: string;
  readonly activeLow: boolean;
}

/** Where a part is connected. It follows from the part's keys alone. */
export interface Wiring {
  /** The GPIOs that it is wired to. */
  readonly pins: readonly number[];
  readonly i2cAddresses?: readonly number[];
  readonly lamps?: readonly Lamp[];
}

/** What a part does, beside what it has attached to its site. */
export interface Behaviour {
  readonly picture?: () => Picture;
  /** Whether it will change a pin by itself, in time. */
  readonly isBusy?: () => boolean;
  /** The board's supply was cut and has come back. */
  readonly powerCycle?: () => void;
  /** Called as any of its controls is set. */
  readonly beforeControl?: () => void;
  readonly afterControl?: () => void;
}

/** A part on a running board. */
export interface Part extends Wiring, Omit<Behaviour, 'beforeControl' | 'afterControl'> {
  readonly id: string;
  readonly type: string;
  readonly drawing: Drawing;
  readonly controls: Readonly<Record<string, Control>>;
}

/** What a part is built onto. */
export interface PartSite {
  readonly simulation: Simulation;
  readonly nets: readonly Net[];
  /** The power manager's second output, with which a board switches its other chips. */
  readonly pmuOut1: Net;
  /** The bus on GPIO 12 and 13. The first part to ask for it brings its pull-ups. */
  i2cBus(): I2cBus;
}

/** The control that makes a part a button. Any other is something that it senses. */
export const PRESSED = 'pressed';

export function isButton({ controls }: Pick<Part, 'controls'>): boolean {
  return PRESSED in controls;
}

export function isPressed(part: Part | undefined): boolean {
  return part !== undefined && isButton(part) && part.controls[PRESSED].get() !== 0;
}

export function sensedBy<Spec extends ControlSpec>(
  controls: Readonly<Record<string, Spec>> = {},
): [name: string, control: Spec][] {
  return Object.entries(controls).filter(([name]) => name !== PRESSED);
}

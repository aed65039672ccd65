import type { Drawing } from '../../board/parts/drawing';
import type { PinLevel } from '../pins/model';

export interface BoardModel {
  name: string;
  chip: string;
  flash: string;
  power: 'on' | 'asleep' | 'in reset';
  /** In the order of their numbers. */
  headers: HeaderModel[];
  parts: PartModel[];
}

export interface HeaderModel {
  name: string;
  gpio: number;
  level: PinLevel | 'wave';
}

export interface PartModel {
  id: string;
  type: string;
  drawing: Drawing;
  /** Whether the user's board file added it. */
  isAdded: boolean;
  /** Where it is connected, in words. */
  wiring: string;
  /** `isQueued` while a click is still to be played out. */
  button?: { isPressed: boolean; isQueued: boolean };
  lamps?: LampModel[];
  picture?: PictureModel;
  sliders: SliderModel[];
}

export interface LampModel {
  color: string;
  /** The part of the time that it is lit. */
  brightness: number;
}

export interface PictureModel {
  width: number;
  height: number;
  /** Row by row, as pairs of a count of pixels and their 0xRRGGBB. No run leaves its row. */
  runs: number[];
}

export interface SliderModel {
  name: string;
  description: string;
  unit: string;
  lowest: number;
  highest: number;
  value: number;
}

export interface BoardViewRequests {
  'fe310/board': { args: undefined; body: BoardModel };
  /** Unless `atOnce` is set, a change waits until firmware has had time to see the last one. */
  'fe310/setButton': {
    args: { part: string; isPressed: boolean; atOnce?: boolean };
    body: undefined;
  };
  'fe310/setSensor': { args: { part: string; name: string; value: number }; body: undefined };
  'fe310/powerCycle': { args: undefined; body: undefined };
}

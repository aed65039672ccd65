import { BUTTON } from './button';
import type { PartDeclaration, SpecOf } from './declaration';
import { EEPROM } from './eeprom';
import { ESP32 } from './esp32';
import { LED, RGB_LED } from './leds';
import { LSM303AGR } from './lsm303agr';
import { LTR329 } from './ltr329';
import { PULL_UP, WIRE } from './passive';
import { SSD1306 } from './ssd1306';
import { WS2812 } from './ws2812';

/** The types of part that a board may have, in the order that messages and docs list them. */
export type Catalogue = readonly PartDeclaration[];

export const BUILT_IN_PARTS = [
  LED,
  RGB_LED,
  BUTTON,
  WIRE,
  PULL_UP,
  WS2812,
  LSM303AGR,
  LTR329,
  EEPROM,
  SSD1306,
  ESP32,
] satisfies Catalogue;

/** A built-in part, as a board lists it. */
export type PartSpec = SpecOf<(typeof BUILT_IN_PARTS)[number]>;

export type PinLevel = 'floating' | 'low' | 'high' | 'contended';
/** What the user holds a pin at. */
export type PinProbe = 'none' | 'low' | 'high';

export interface PinMapModel {
  chip: string;
  /** Pin 1 first. */
  package: PackagePin[];
  /** GPIO 0 first. */
  pins: PinModel[];
}

export interface PackagePin {
  name: string;
  description: string;
  gpio?: number;
}

export interface PinModel {
  gpio: number;
  /** Absent if the pad is not bonded out. */
  packagePin?: number;
  header?: string;
  /** The parts that are wired to it. */
  parts: string[];
  /** The signals at the mux: "GPIO", then IOF0's and IOF1's. An empty slot is "". */
  signals: [string, string, string];
  /** Which of `signals` has the pad. */
  selected: number;
  level: PinLevel;
  /** Set while a PWM toggles the pad. `duty` is the part of the time that it is high. */
  wave?: { frequency: string; duty: number };
  isOutput: boolean;
  isInput: boolean;
  hasPullUp: boolean;
  isInverted: boolean;
  isStrong: boolean;
  interrupts: PinInterrupt[];
  /** Whether an enabled condition is pending, which raises the line to the PLIC. */
  isInterrupting: boolean;
  probe: PinProbe;
  problem?: { severity: 'warning' | 'error'; text: string };
}

export interface PinInterrupt {
  /** Its registers are this name with `_ie` and, unless it passes through, `_ip`. */
  condition: 'rise' | 'fall' | 'high' | 'low' | 'passthru_high' | 'passthru_low';
  isEnabled: boolean;
  isPending: boolean;
}

export interface PinRequests {
  'fe310/pins': { args: undefined; body: PinMapModel };
  'fe310/drivePin': { args: { pin: number; drive: PinProbe }; body: undefined };
}

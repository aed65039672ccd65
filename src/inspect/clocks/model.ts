export type ClockId =
  | 'hfrosc'
  | 'crystal'
  | 'reference'
  | 'afterR'
  | 'vco'
  | 'afterQ'
  | 'bypass'
  | 'divided'
  | 'hfclk'
  | 'lfrosc'
  | 'lfexternal'
  | 'lfclk';

export interface ClockTreeModel {
  /** The oscillators, the PLL and the muxes. */
  stages: Record<ClockId, ClockNode>;
  /** What runs from hfclk, and from lfclk. */
  fast: ClockNode[];
  slow: ClockNode[];
  /** Where the core's clock comes from, in words. */
  source: string;
}

export interface ClockNode {
  name: string;
  /** How it is set. */
  setting: string;
  /** Of its output. Zero while it is stopped. */
  hertz: number;
  /** `hertz` for reading, or why there is none. */
  rate: string;
  /** `idle` runs, but nothing uses it. */
  state: 'active' | 'idle' | 'stopped';
  /** The stage that it takes its clock from. For a mux, the one that is chosen. */
  from?: ClockId;
  /** Set while it is outside its legal range, which the text gives. */
  problem?: string;
  control: { peripheral: string; register: string; field?: string };
}

export interface ClockRequests {
  'fe310/clocks': { args: undefined; body: ClockTreeModel };
}

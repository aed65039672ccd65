import { inHertz, type Rate, rateOf, scaleRate, STOPPED } from '../sim/time';

/** The PRCI's fields, by what they mean. */
export interface ClockSettings {
  readonly ring: {
    readonly enabled: boolean;
    /** At the middle trim. */
    readonly nominalHertz: number;
    readonly trim: number;
    readonly divisor: number;
  };
  /** Zero if the crystal is absent or switched off. */
  readonly crystalHertz: number;
  readonly referenceIsCrystal: boolean;
  readonly r: number;
  readonly f: number;
  readonly q: number;
  readonly bypass: boolean;
  readonly finalDivisor: number;
  readonly selectPll: boolean;
}

/** The frequency after each stage. A bypassed PLL's stages are stopped. */
export interface ClockRates {
  readonly hfrosc: Rate;
  readonly crystal: Rate;
  readonly reference: Rate;
  readonly afterR: Rate;
  readonly vco: Rate;
  readonly afterQ: Rate;
  readonly divided: Rate;
  readonly hfclk: Rate;
}

export interface PllLimit {
  readonly stage: keyof ClockRates;
  readonly name: string;
  readonly field: string;
  readonly lowest: number;
  readonly highest: number;
}

const PLL_LIMITS: readonly PllLimit[] = [
  { stage: 'reference', name: 'reference', field: 'pllrefsel', lowest: 6e6, highest: 48e6 },
  { stage: 'afterR', name: 'reference after R', field: 'pllr', lowest: 6e6, highest: 12e6 },
  { stage: 'vco', name: 'VCO', field: 'pllf', lowest: 384e6, highest: 768e6 },
  { stage: 'afterQ', name: 'output after Q', field: 'pllq', lowest: 48e6, highest: 384e6 },
];

/** No curve is published. This one rises. */
function ringHertz({ nominalHertz, trim }: ClockSettings['ring']): number {
  return nominalHertz + 1.5e6 * (trim - 16);
}

export function clockRates(settings: ClockSettings): ClockRates {
  const { ring, bypass } = settings;
  const hfrosc = ring.enabled ? scaleRate(rateOf(ringHertz(ring)), 1, ring.divisor) : STOPPED;
  const crystal = rateOf(settings.crystalHertz);
  const reference = settings.referenceIsCrystal ? crystal : hfrosc;
  const afterR = bypass ? STOPPED : scaleRate(reference, 1, settings.r);
  const vco = scaleRate(afterR, settings.f, 1);
  const afterQ = scaleRate(vco, 1, settings.q);
  const divided = scaleRate(bypass ? reference : afterQ, 1, settings.finalDivisor);
  const hfclk = settings.selectPll ? divided : hfrosc;
  return { hfrosc, crystal, reference, afterR, vco, afterQ, divided, hfclk };
}

/** The limits that a running PLL breaks. */
export function brokenLimits(rates: ClockRates): PllLimit[] {
  if (rates.vco.hertz === 0) return [];
  return PLL_LIMITS.filter(({ stage, lowest, highest }) => {
    const hertz = inHertz(rates[stage]);
    return hertz < lowest || hertz > highest;
  });
}

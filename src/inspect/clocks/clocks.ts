import type { Machine } from '../../board/machine';
import { formatHertz, inHertz } from '../../sim/time';
import type { Chip } from '../../soc/chip';
import { brokenLimits } from '../../soc/clock-tree';
import { consumersOf } from './consumers';
import type { ClockId, ClockNode, ClockTreeModel } from './model';

type Stage = Omit<ClockNode, 'rate' | 'state'>;

export function clockTree({ chip }: Machine): ClockTreeModel {
  const stages = { ...fastStages(chip), ...slowStages(chip) };
  const inUse = new Set<ClockId>();
  for (const end of ['hfclk', 'lfclk'] as const) {
    for (let id: ClockId | undefined = end; id; id = stages[id].from) inUse.add(id);
  }
  const nodes = (Object.entries(stages) as [ClockId, Stage][]).map(([id, stage]) => {
    const state = stage.hertz === 0 ? 'stopped' : inUse.has(id) ? 'active' : 'idle';
    return [id, { ...stage, state, rate: stage.hertz ? formatHertz(stage.hertz) : 'off' }];
  });
  const oscillator = inUse.has('crystal') ? 'the crystal' : 'the ring oscillator';
  return {
    stages: Object.fromEntries(nodes) as ClockTreeModel['stages'],
    fast: consumersOf(chip, 'hfclk'),
    slow: consumersOf(chip, 'lfclk'),
    source: inUse.has('vco') ? `${oscillator}, through the PLL` : oscillator,
  };
}

function fastStages({ prci }: Chip): Record<Exclude<ClockId, `lf${string}`>, Stage> {
  const { settings, rates } = prci;
  const { ring, bypass, selectPll, referenceIsCrystal } = settings;
  const control = (register: string, field: string): Stage['control'] => {
    return { peripheral: prci.name, register, field };
  };
  const { pllcfg, plloutdiv } = prci.bank.named;
  const stages = {
    hfrosc: {
      name: 'HFROSC',
      setting: `trim ${ring.trim}, ÷ ${ring.divisor}`,
      hertz: inHertz(rates.hfrosc),
      control: control('hfrosccfg', ring.enabled ? 'hfroscdiv' : 'hfroscen'),
    },
    crystal: {
      name: 'HFXOSC',
      setting: 'crystal',
      hertz: inHertz(rates.crystal),
      control: control('hfxosccfg', 'hfxoscen'),
    },
    reference: {
      name: 'Reference',
      setting: `pllrefsel = ${Number(referenceIsCrystal)}`,
      hertz: inHertz(rates.reference),
      from: referenceIsCrystal ? 'crystal' : 'hfrosc',
      control: control('pllcfg', 'pllrefsel'),
    },
    afterR: {
      name: `R ÷ ${settings.r}`,
      setting: `pllr = ${pllcfg.get('pllr')}`,
      hertz: inHertz(rates.afterR),
      from: 'reference',
      control: control('pllcfg', 'pllr'),
    },
    vco: {
      name: `F × ${settings.f}`,
      setting:
        `pllf = ${pllcfg.get('pllf')}` +
        (rates.vco.hertz === 0 ? '' : pllcfg.is('plllock') ? ', locked' : ', locking'),
      hertz: inHertz(rates.vco),
      from: 'afterR',
      control: control('pllcfg', 'pllf'),
    },
    afterQ: {
      name: `Q ÷ ${settings.q}`,
      setting: `pllq = ${pllcfg.get('pllq')}`,
      hertz: inHertz(rates.afterQ),
      from: 'vco',
      control: control('pllcfg', 'pllq'),
    },
    bypass: {
      name: 'Bypass',
      setting: `pllbypass = ${Number(bypass)}`,
      hertz: inHertz(bypass ? rates.reference : rates.afterQ),
      from: bypass ? 'reference' : 'afterQ',
      control: control('pllcfg', 'pllbypass'),
    },
    divided: {
      name: `Divider ÷ ${settings.finalDivisor}`,
      setting:
        settings.finalDivisor === 1
          ? 'plloutdivby1 = 1'
          : `plloutdiv = ${plloutdiv.get('plloutdiv')}`,
      hertz: inHertz(rates.divided),
      from: 'bypass',
      control: control('plloutdiv', settings.finalDivisor === 1 ? 'plloutdivby1' : 'plloutdiv'),
    },
    hfclk: {
      name: 'hfclk',
      setting: `pllsel = ${Number(selectPll)}`,
      hertz: inHertz(rates.hfclk),
      from: selectPll ? 'divided' : 'hfrosc',
      control: control('pllcfg', 'pllsel'),
    },
  } satisfies Record<string, Stage>;

  const marked: Record<keyof typeof stages, Stage> = stages;
  for (const { stage, lowest, highest } of brokenLimits(rates)) {
    marked[stage].problem = `must be ${lowest / 1e6} to ${formatHertz(highest)}`;
  }
  if (rates.vco.hertz > 0 && settings.q === 1) marked.afterQ.problem = 'pllq must be 1, 2 or 3';
  if (rates.hfclk.hertz === 0) marked.hfclk.problem = 'its source is off';
  return marked;
}

function slowStages({ aon, lfclk }: Chip): Record<Extract<ClockId, `lf${string}`>, Stage> {
  const { lfrosccfg, lfclkmux } = aon.bank.named;
  const hasMux = aon.registers.includes(lfclkmux);
  const select = hasMux
    ? { peripheral: aon.name, register: 'lfclkmux', field: 'lfextclk_sel' }
    : { peripheral: aon.name, register: 'lfrosccfg' };
  const isChosenByPad = !hasMux || (aon.usesExternalClock && !lfclkmux.is('lfextclk_sel'));
  return {
    lfrosc: {
      name: 'LFROSC',
      setting: `÷ ${lfrosccfg.get('lfroscdiv') + 1}`,
      hertz: inHertz(aon.ringRate),
      control: { peripheral: aon.name, register: 'lfrosccfg' },
    },
    lfexternal: {
      name: 'External',
      setting: aon.externalRate.hertz ? 'LFALTCLK' : 'not fitted',
      hertz: inHertz(aon.externalRate),
      control: select,
    },
    lfclk: {
      name: 'lfclk',
      setting: isChosenByPad
        ? `LFCLKSEL is ${aon.usesExternalClock ? 'low' : 'high'}`
        : `lfextclk_sel = ${lfclkmux.get('lfextclk_sel')}`,
      hertz: inHertz(lfclk.rate),
      from: aon.usesExternalClock ? 'lfexternal' : 'lfrosc',
      problem: lfclk.rate.hertz === 0 ? 'its source is off' : undefined,
      control: select,
    },
  };
}

import { formatHertz, inHertz } from '../../sim/time';
import type { Chip } from '../../soc/chip';
import type { ClockConsumer } from '../../soc/peripheral';
import type { ClockNode } from './model';

/** What runs from one of the two clocks. */
export function consumersOf(chip: Chip, clock: ClockConsumer['clock']): ClockNode[] {
  const { prci, lfclk, hart, peripheralsByKind } = chip;
  const input = inHertz(clock === 'hfclk' ? prci.rates.hfclk : lfclk.rate);
  const core: ClockConsumer = {
    name: 'Core',
    clock: 'hfclk',
    divisor: 1,
    isOn: hart.activity !== 'in-reset',
    setting: 'with the peripheral bus',
    control: { register: 'pllcfg' },
  };
  return [
    nodeOf(core, prci.name, input),
    ...peripheralsByKind.flatMap((peripheral) =>
      (peripheral.clockConsumers?.() ?? []).map((each) => nodeOf(each, peripheral.name, input)),
    ),
  ].filter(({ from }) => from === clock);
}

/** One that is switched off still shows the rate that its divider would give. */
function nodeOf(consumer: ClockConsumer, peripheral: string, input: number): ClockNode {
  const { name, clock, setting, divisor, isOn, control, format = formatHertz } = consumer;
  const hertz = input / divisor;
  const runs = isOn && hertz > 0;
  return {
    name,
    setting: isOn ? setting : `${setting}, off`,
    hertz: runs ? hertz : 0,
    rate: hertz ? format(hertz) : 'off',
    state: runs ? 'active' : 'stopped',
    from: clock,
    control: { peripheral, ...control },
  };
}

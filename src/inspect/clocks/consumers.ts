import { formatHertz, inHertz } from '../../sim/time';
import type { Chip } from '../../soc/chip';
import { I2C_TICKS_PER_BIT } from '../../soc/i2c';
import type { Pwm } from '../../soc/pwm/pwm';
import type { ClockId, ClockNode } from './model';
import { periodOf } from '../peripherals/derived-pwm';

interface Consumer {
  name: string;
  setting: string;
  /** Of the clock that it runs from. */
  divisor: number;
  isOn: boolean;
  control: ClockNode['control'];
  format?: (hertz: number) => string;
}

/** One that is switched off still shows the rate that its divider would give. */
function nodeOf(from: ClockId, input: number, consumer: Consumer): ClockNode {
  const { name, setting, divisor, isOn, control, format = formatHertz } = consumer;
  const hertz = input / divisor;
  const runs = isOn && hertz > 0;
  return {
    name,
    setting: isOn ? setting : `${setting}, off`,
    hertz: runs ? hertz : 0,
    rate: hertz ? format(hertz) : 'off',
    state: runs ? 'active' : 'stopped',
    from,
    control,
  };
}

export function fastConsumers(chip: Chip): ClockNode[] {
  const { prci, uarts, spis, qspi, pwms, i2c, gpio, hart } = chip;
  const hfclk = inHertz(prci.rates.hfclk);
  const i2cDivisor = I2C_TICKS_PER_BIT * i2c.cyclesPerTick;
  const consumers: Consumer[] = [
    {
      name: 'Core',
      setting: 'with the peripheral bus',
      divisor: 1,
      isOn: hart.activity !== 'in-reset',
      control: { peripheral: prci.name, register: 'pllcfg' },
    },
    ...uarts.map(({ name, named, bitTime }) => ({
      name,
      setting: `÷ ${bitTime}`,
      divisor: bitTime,
      isOn: named.txctrl.is('txen') || named.rxctrl.is('rxen'),
      control: { peripheral: name, register: 'div' },
      format: (baud: number) => `${Number(baud.toFixed(baud < 100 ? 1 : 0))} baud`,
    })),
    ...spis.map((spi) => ({
      name: spi === qspi ? `${spi.name} (flash)` : spi.name,
      setting: `SCK, ÷ ${spi.clockPeriod}`,
      divisor: spi.clockPeriod,
      // An SPI master has no enable bit.
      isOn: spi === qspi || spi.isBusy || gpio.signal(`${spi.name}.SCK`).isRouted,
      control: { peripheral: spi.name, register: 'sckdiv' },
    })),
    ...pwms.map(pwmConsumer),
    {
      name: i2c.name,
      setting: `SCL, ÷ ${i2cDivisor}`,
      divisor: i2cDivisor,
      isOn: i2c.bank.named.ctr.is('en'),
      control: { peripheral: i2c.name, register: 'prer_lo' },
    },
  ];
  return consumers.map((consumer) => nodeOf('hfclk', hfclk, consumer));
}

function pwmConsumer({ name, settings, isCounting }: Pwm): Consumer {
  const period = periodOf(settings);
  return {
    name,
    setting: `period, ÷ ${period}`,
    divisor: period,
    isOn: isCounting,
    control: { peripheral: name, register: 'pwmcfg', field: 'pwmscale' },
  };
}

export function slowConsumers({ clint, aon, lfclk }: Chip): ClockNode[] {
  const rtcStep = 2 ** aon.rtc.bank.named.rtccfg.get('rtcscale');
  const watchdogStep = 2 ** aon.watchdog.bank.named.wdogcfg.get('wdogscale');
  const consumers: Consumer[] = [
    {
      name: 'mtime',
      setting: "the core's timer",
      divisor: 1,
      isOn: true,
      control: { peripheral: clint.name, register: 'mtime' },
    },
    {
      name: 'RTC',
      setting: `rtcs, ÷ ${rtcStep}`,
      divisor: rtcStep,
      isOn: aon.rtc.isCounting,
      control: { peripheral: aon.name, register: 'rtccfg', field: 'rtcscale' },
    },
    {
      name: 'Watchdog',
      setting: `wdogs, ÷ ${watchdogStep}`,
      divisor: watchdogStep,
      isOn: aon.watchdog.isCounting,
      control: { peripheral: aon.name, register: 'wdogcfg', field: 'wdogscale' },
    },
  ];
  return consumers.map((consumer) => nodeOf('lfclk', inHertz(lfclk.rate), consumer));
}

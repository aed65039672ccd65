import type { PackagePin } from './model';

const CORE_SUPPLY = { name: 'VDD', description: 'Core supply, 1.8 V' };
const PAD_SUPPLY = { name: 'IVDD', description: 'Supply of the pads, 3.3 V' };

const gpios = (...numbers: number[]): PackagePin[] =>
  numbers.map((gpio) => ({ name: `GPIO ${gpio}`, description: 'General-purpose pin', gpio }));

/** The 48-lead QFN, from pin 1 on. All three chips have the same pin-out. */
export const QFN48: readonly PackagePin[] = [
  ...[3, 2, 1, 0].map((n) => ({ name: `QSPI_DQ${n}`, description: `Flash data line ${n}` })),
  { name: 'QSPI_CS', description: 'Flash chip select, active low' },
  CORE_SUPPLY,
  { name: 'PLL_AVDD', description: 'PLL supply, 1.8 V' },
  { name: 'PLL_AVSS', description: "Return of the PLL's supply" },
  { name: 'XTAL_XI', description: 'Crystal input' },
  { name: 'XTAL_XO', description: 'Crystal output' },
  PAD_SUPPLY,
  { name: 'OTP_AIVDD', description: 'OTP supply, 3.3 V' },
  { name: 'JTAG_TCK', description: 'JTAG clock' },
  { name: 'JTAG_TDO', description: 'JTAG data out' },
  { name: 'JTAG_TMS', description: 'JTAG mode select' },
  { name: 'JTAG_TDI', description: 'JTAG data in' },
  { name: 'PMU_OUT1', description: "The PMU's second power switch" },
  { name: 'DWAKEUP_N', description: 'Wakes the chip, active low' },
  { name: 'AON_IVDD', description: 'Supply of the always-on pads' },
  { name: 'LFALTCLK', description: 'External low-frequency clock' },
  { name: 'LFCLKSEL', description: 'Low chooses the external low-frequency clock' },
  { name: 'PMU_OUT0', description: "The PMU's first power switch" },
  { name: 'AON_VDD', description: 'Supply of the always-on block' },
  { name: 'ERST_N', description: 'Reset, active low' },
  ...gpios(0, 1, 2, 3, 4),
  CORE_SUPPLY,
  ...gpios(5),
  PAD_SUPPLY,
  ...gpios(9, 10, 11, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23),
  CORE_SUPPLY,
  PAD_SUPPLY,
  { name: 'QSPI_SCK', description: 'Flash clock' },
];

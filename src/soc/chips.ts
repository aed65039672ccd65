import type { CoreSpec } from '../cpu/core-spec';
import { BASE } from './memory-map';
import { IOF_TABLE, type IofTable } from './pin-function';

export type ChipId = 'g003' | 'g002' | 'g000';

/** The first PLIC id of each block that can interrupt. */
export interface InterruptIds {
  readonly gpio: number;
  readonly uart: number;
  readonly spi: number;
  readonly pwm: number;
  /** Left out if the chip has no I2C master. */
  readonly i2c?: number;
  readonly watchdog: number;
  readonly rtc: number;
}

/** What sets one member of the family apart from the others. */
export interface ChipSpec {
  readonly id: ChipId;
  readonly name: string;
  readonly core: CoreSpec;
  readonly dtimSize: number;
  readonly hasItim: boolean;
  /** A mask ROM at the reset ROM's address takes its place. */
  readonly maskRomBase?: number;
  readonly hasErrorDevice: boolean;
  /** The high-frequency ring oscillator at its middle trim, before the divider. */
  readonly ringHertz: number;
  readonly jtagId: number;
  /** What QSPI0's txmark holds at reset. */
  readonly flashPortTxMark: number;
  readonly hasPmuIsolate: boolean;
  /** Those of the GPIO and the always-on block that came with later chips. */
  readonly absentRegisters: readonly string[];
  readonly iofs: IofTable;
  readonly interruptIds: InterruptIds;
}

const LATER_CHIPS = {
  core: {
    resetVector: 0x1004,
    hasUserMode: true,
    hasPmp: true,
    hasVectoredMode: true,
    hasEventCounters: true,
    hasDelegationCsrs: false,
    triggerCount: 8,
  },
  hasItim: true,
  hasErrorDevice: true,
  ringHertz: 69e6,
  jtagId: 0x20000913,
  hasPmuIsolate: true,
  absentRegisters: [],
  iofs: IOF_TABLE,
};

const G000_IDS = { watchdog: 1, rtc: 2, uart: 3, spi: 5, gpio: 8, pwm: 40 };

export const CHIPS: Readonly<Record<ChipId, ChipSpec>> = {
  g003: {
    ...LATER_CHIPS,
    id: 'g003',
    name: 'FE310-G003',
    dtimSize: 64 * 1024,
    flashPortTxMark: 1,
    interruptIds: { gpio: 1, uart: 33, spi: 35, pwm: 38, i2c: 50, watchdog: 51, rtc: 52 },
  },
  g002: {
    ...LATER_CHIPS,
    id: 'g002',
    name: 'FE310-G002',
    dtimSize: 16 * 1024,
    maskRomBase: BASE.maskRom,
    flashPortTxMark: 0,
    interruptIds: { ...G000_IDS, i2c: 52 },
  },
  g000: {
    id: 'g000',
    name: 'FE310-G000',
    core: {
      resetVector: 0x1000,
      hasUserMode: false,
      hasPmp: false,
      hasVectoredMode: false,
      hasEventCounters: false,
      hasDelegationCsrs: true,
      triggerCount: 2,
    },
    dtimSize: 16 * 1024,
    hasItim: false,
    maskRomBase: BASE.resetRom,
    hasErrorDevice: false,
    // The manual's figure is the later chips', but owners' logs show 16 to 18 MHz after reset.
    ringHertz: 85e6,
    jtagId: 0x10e31913,
    flashPortTxMark: 1,
    hasPmuIsolate: false,
    absentRegisters: ['passthru_high_ie', 'passthru_low_ie', 'lfclkmux'],
    iofs: {
      ...IOF_TABLE,
      12: [undefined, 'PWM2.2'],
      13: [undefined, 'PWM2.3'],
      18: [undefined],
      23: [undefined],
      24: ['UART1.RX'],
      25: ['UART1.TX'],
    },
    interruptIds: G000_IDS,
  },
};

export const CHIP_IDS = Object.keys(CHIPS) as readonly ChipId[];

/** Index n holds the name of PLIC source n. */
export function interruptNames({ interruptIds: ids }: ChipSpec): string[] {
  const names = ['none'];
  const add = (first: number, count: number, name: (n: number) => string): void => {
    for (let n = 0; n < count; n++) names[first + n] = name(n);
  };
  add(ids.gpio, 32, (n) => `GPIO${n}`);
  add(ids.uart, 2, (n) => `UART${n}`);
  add(ids.spi, 3, (n) => (n === 0 ? 'QSPI0' : `SPI${n}`));
  add(ids.pwm, 12, (n) => `PWM${n >> 2}_CMP${n & 3}`);
  if (ids.i2c !== undefined) add(ids.i2c, 1, () => 'I2C0');
  add(ids.watchdog, 1, () => 'WDOG');
  add(ids.rtc, 1, () => 'RTC');
  return names;
}

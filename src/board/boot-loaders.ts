import { REGISTER_NAMES } from '../cpu/isa/register-names';

/** Register writes, as `PERIPHERAL.register` or `CSR.register`, in order. They need no keys. */
export type Writes = Readonly<Record<string, number>>;

/** What a board's boot loader leaves behind when it starts the application. */
export interface HandOver {
  /** The core's registers, by name. */
  readonly x: Readonly<Partial<Record<string, number>>>;
  readonly pllcfg?: number;
  readonly writes: Writes;
  /** Made at every other start: the loader leaves `mark` in backup_15, and clears it if it finds it. */
  readonly unlessMarked?: { readonly mark: number; readonly writes: Writes };
  /** The real one does, to reset the ESP32. Firmware that sleeps is only told so, and keeps working. */
  readonly replacesSleepProgram?: boolean;
  /** How many bytes it has taken from the instruction cache. */
  readonly itimInUse?: number;
  /** The block-protect bits of the flash's status register. */
  readonly flashProtection?: number;
}

// These figures were read from each real loader, run on this emulator up to its jump.

const ALL_CLEARED = Object.fromEntries(REGISTER_NAMES.map((name) => [name, 0]));

const uartAt115200 = (uart: string, div: number): Writes => ({
  [`${uart}.div`]: div,
  [`${uart}.txctrl`]: 0x1_0001,
  [`${uart}.rxctrl`]: 1,
});

export const NO_LOADER: HandOver = { x: {}, writes: {} };

export const HIFIVE1_LOADER: HandOver = {
  // prettier-ignore
  x: {
    ...ALL_CLEARED, ra: 0x2000_02fa, sp: 0x8000_3fe0, gp: 0x8000_07c0, t2: 0x2000_04d4,
    a2: 0x4000, a4: 0x4000, a5: 0x2040_0000, a6: 0x0200_c000,
  },
  writes: {},
};

export const REV_B_LOADER: HandOver = {
  // prettier-ignore
  x: {
    ...ALL_CLEARED, ra: 0x2000_03de, sp: 0x8000_3fe0, gp: 0x8000_0d80, t2: 0x8000_05d0,
    s1: 0x0200_0080, a1: 0x8000_064c, a3: 0x20, a4: 0x1001_3000, a5: 0x2001_0000, a6: 3,
    s2: 0x0200_0080, t3: 0x8000_0170,
  },
  pllcfg: 0x0007_0000,
  writes: {
    'CSR.mie': 0x8,
    ...uartAt115200('UART0', 138),
    'SPI1.sckdiv': 100,
    'SPI1.csid': 2,
    'SPI1.delay1': 0,
    'GPIO.output_val': 0x0003_0000,
    'GPIO.iof_en': 0x0003_0238,
    'GPIO.output_en': 0x0003_0000,
    'GPIO.input_en': 0x0000_0400,
  },
  unlessMarked: { mark: 0xbed0_bed0, writes: { 'AON.backup_1': 0 } },
  replacesSleepProgram: true,
};

export const INVENTOR_LOADER: HandOver = {
  // prettier-ignore
  x: {
    ra: 0x2000_05dc, sp: 0x8000_ffe0, gp: 0x8000_1688, t0: 0x2000_83b0, t1: 0xf, t2: 0x8000_1fd0,
    s0: 0x8001_0000, s1: 0x1000_0000, a0: 0, a1: 0x1001_4000, a2: 5, a3: 0, a4: 1, a5: 0x2001_0000,
    a6: 0x800, a7: 0x40_0000, s2: 0x1000_0000, s3: 0x2000_7000, s4: 0x1000_014c, s5: 0x51_f15e, t3: 0,
  },
  pllcfg: 0x0003_0981,
  writes: {
    'PLIC.enable0': 0,
    'PLIC.enable1': 0,
    'PLIC.threshold': 0,
    'AON.wdogcfg': 0,
    'AON.backup_1': 0,
    'AON.backup_15': 0,
    ...uartAt115200('UART0', 867),
    ...uartAt115200('UART1', 867),
    'UART1.ie': 2,
    'PWM1.pwmcfg': 0,
    'PWM1.pwmcount': 0x80,
    'PWM1.pwmcmp3': 0,
    'GPIO.output_val': 0x0040_0000,
    'GPIO.out_xor': 0x0040_0000,
    'GPIO.iof_sel': 0x0040_0000,
    'GPIO.iof_en': 0x0087_0000,
    'GPIO.output_en': 0x00c7_0000,
    'GPIO.input_en': 0x0000_0801,
    'GPIO.fall_ie': 0x0000_0801,
    'CSR.mtvec': 0x2000_4400,
    'CSR.mie': 0x800,
    // The real one sets mstatus.MIE too. Projects in use sleep in wfi on the strength of its being clear.
  },
  replacesSleepProgram: true,
  itimInUse: 0x400,
  flashProtection: 0x38,
};

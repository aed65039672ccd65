import { clamp } from '../../sim/clamp';
import type { Simulation } from '../../sim/simulation';
import { declarePart } from './declaration';
import { I2C_PINS } from './i2c-bus';
import { I2C_BUS_KEY } from './keys';
import type { ControlSpec } from './part';
import { type Hold, range, RegisterSensor } from './register-sensor';

const ADDRESSES = [0x19, 0x1e];

function acceleration(axis: string, initial: number): ControlSpec {
  const description = `Acceleration along ${axis}`;
  return { description, unit: 'g', lowest: -16, highest: 16, initial };
}

function field(axis: string, initial: number): ControlSpec {
  const description = `Magnetic field along ${axis}`;
  return { description, unit: 'µT', lowest: -4900, highest: 4900, initial };
}

/** It starts lying flat, in a field like the Earth's. */
const CONTROLS = {
  accelerationX: acceleration('X', 0),
  accelerationY: acceleration('Y', 0),
  accelerationZ: acceleration('Z', 1),
  fieldX: field('X', 20),
  fieldY: field('Y', 0),
  fieldZ: field('Z', -45),
  temperature: { description: 'Temperature', unit: '°C', lowest: -40, highest: 85, initial: 25 },
};

type Surroundings = Readonly<Record<keyof typeof CONTROLS, number>>;

export const LSM303AGR = declarePart({
  type: 'lsm303agr',
  description: 'An accelerometer and magnetometer, at I2C addresses 0x19 and 0x1E.',
  keys: () => ({ bus: I2C_BUS_KEY }),
  wiring: () => ({ pins: I2C_PINS, i2cAddresses: ADDRESSES }),
  controls: CONTROLS,
  drawing: { kind: 'package' },
  build: ({ id }, site, surroundings) => {
    const halves = [Accelerometer, Magnetometer].map(
      (Half) => new Half(site.simulation, id, surroundings),
    );
    halves.forEach((half, n) => site.i2cBus().attach(ADDRESSES[n], half));
    return {
      beforeControl: () => halves.forEach((half) => half.catchUp()),
      powerCycle: () => {
        site.i2cBus().powerCycle();
        for (const half of halves) half.reset();
      },
    };
  },
});

const AXES = ['X', 'Y', 'Z'] as const;
const AUTO_INCREMENT = 0x80;
const OUTPUT_BYTES = 6;
/** A status register has a new-data bit for each axis and one for the set, and overrun bits above. */
const [ALL_AXES, WHOLE_SET] = [0x07, 0x08];

const outputs = (first: number): number[] => range(first, first + OUTPUT_BYTES - 1);

function withNewData(status: number, axes: number): number {
  const flags = axes === 0 ? 0 : axes | WHOLE_SET;
  return status | ((status & flags) << 4) | flags;
}

/** `offset` counts from the first output register. The second byte of an axis ends its reading. */
function afterOutputRead(status: number, offset: number): number {
  if (offset < 0 || offset >= OUTPUT_BYTES || offset % 2 === 0) return status;
  const left = status & ~(0x11 << (offset >>> 1));
  return left & ALL_AXES ? left : 0;
}

/** Block data update: the two bytes of a result stay as they are until both have been read. */
function holdPair(number: number): Hold {
  return { first: number & ~1, last: number | 1, until: number ^ 1 };
}

const enum A {
  TemperatureStatus = 0x07,
  Temperature = 0x0c,
  WhoAmI = 0x0f,
  TemperatureConfig = 0x1f,
  Control1 = 0x20,
  Control4 = 0x23,
  Control5 = 0x24,
  Status = 0x27,
  Output = 0x28,
  FifoControl = 0x2e,
  FifoStatus = 0x2f,
}

const [HIGH_RESOLUTION, BIG_ENDIAN, BLOCK_UPDATE] = [0x08, 0x40, 0x80];
const [FIFO_ENABLE, BOOT] = [0x40, 0x80];
const [FIFO_EMPTY, FIFO_FULL, FIFO_WATERMARK] = [0x20, 0x40, 0x80];
const [BYPASS, STOP_WHEN_FULL] = [0, 1];
const FIFO_DEPTH = 32;
const NEW_TEMPERATURE = 0x04;
const MILLIG_PER_DIGIT = [0.98, 1.95, 3.9, 11.72];
/** What each self-test mode adds. The datasheet allows 66 to 1400 mg. */
const SELF_TEST_G = [0, 0.3, -0.3, 0];

class Accelerometer extends RegisterSensor {
  /** Unread results, oldest first. */
  private readonly fifo: { samples: number[][] };

  constructor(
    simulation: Simulation,
    id: string,
    private readonly surroundings: Surroundings,
  ) {
    const name = `part ${id} accelerometer`;
    const resetValues = { [A.WhoAmI]: 0x33, [A.Control1]: 0x07, [A.FifoStatus]: FIFO_EMPTY };
    const writable = [
      ...range(0x1f, 0x26),
      0x2e,
      0x30,
      ...range(0x32, 0x34),
      ...range(0x36, 0x38),
      ...range(0x3a, 0x3f),
    ];
    super(simulation, name, resetValues, writable);
    this.fifo = simulation.store.keep(`${name} FIFO`, { samples: [] });
  }

  protected secondsPerMeasurement(): number | undefined {
    const rates = [0, 1, 10, 25, 50, 100, 200, 400, 1620, this.bits === 8 ? 5376 : 1344];
    const rate = rates.at(this.registers[A.Control1] >>> 4);
    return rate ? 1 / rate : undefined;
  }

  protected measure(): void {
    const { registers, surroundings, bits, fifo, fifoMode } = this;
    const control = registers[A.Control4];
    const milligPerDigit = MILLIG_PER_DIGIT[(control >>> 4) & 3] * 2 ** (12 - bits);
    const limit = 2 ** (bits - 1);
    const sample = AXES.map((axis) => {
      const g = surroundings[`acceleration${axis}`] + SELF_TEST_G[(control >>> 1) & 3];
      return clamp(Math.round((1000 * g) / milligPerDigit), -limit, limit - 1) << (16 - bits);
    });
    if (fifoMode === BYPASS) this.show(sample);
    else if (fifoMode === STOP_WHEN_FULL)
      this.setFifo([...fifo.samples, sample].slice(0, FIFO_DEPTH));
    else this.setFifo([...fifo.samples, sample].slice(-FIFO_DEPTH));
    registers[A.Status] = withNewData(registers[A.Status], registers[A.Control1] & ALL_AXES);

    if (registers[A.TemperatureConfig] >>> 6 === 3 && control & BLOCK_UPDATE) {
      const steps = bits === 8 ? 1 : 4;
      this.setWord(
        A.Temperature,
        (Math.round(steps * (surroundings.temperature - 25)) * 256) / steps,
      );
      registers[A.TemperatureStatus] |= (registers[A.TemperatureStatus] << 4) | NEW_TEMPERATURE;
    }
  }

  /** With the FIFO on, one long read goes round the outputs and so empties it. */
  protected follow(pointer: number): [number, number] {
    const number = pointer & 0x7f;
    if (!(pointer & AUTO_INCREMENT)) return [number, pointer];
    const goesRound = this.fifoMode !== BYPASS && number === A.Output + OUTPUT_BYTES - 1;
    return [number, (goesRound ? A.Output : number + 1) | AUTO_INCREMENT];
  }

  protected holdFor(number: number): Hold | undefined {
    const isResult = [A.Temperature, A.Temperature + 1, ...outputs(A.Output)].includes(number);
    return isResult && this.registers[A.Control4] & BLOCK_UPDATE ? holdPair(number) : undefined;
  }

  protected afterRead(number: number): void {
    const { registers } = this;
    registers[A.Status] = afterOutputRead(registers[A.Status], number - A.Output);
    if (number === A.Temperature + 1) registers[A.TemperatureStatus] = 0;
    if (number === A.Output + OUTPUT_BYTES - 1) this.setFifo(this.fifo.samples.slice(1));
  }

  protected override afterWrite(): void {
    this.registers[A.Control5] &= ~BOOT;
    this.setFifo(this.fifo.samples);
  }

  private get bits(): number {
    if (this.registers[A.Control1] & 0x08) return 8;
    return this.registers[A.Control4] & HIGH_RESOLUTION ? 12 : 10;
  }

  private get fifoMode(): number {
    return this.registers[A.Control5] & FIFO_ENABLE ? this.registers[A.FifoControl] >>> 6 : BYPASS;
  }

  private setFifo(samples: number[][]): void {
    const { registers, fifo } = this;
    fifo.samples = this.fifoMode === BYPASS ? [] : samples;
    const { length } = fifo.samples;
    if (length > 0) this.show(fifo.samples[0]);
    registers[A.FifoStatus] =
      (length > (registers[A.FifoControl] & 0x1f) ? FIFO_WATERMARK : 0) |
      (length === FIFO_DEPTH ? FIFO_FULL : 0) |
      (length === 0 ? FIFO_EMPTY : Math.min(length, FIFO_DEPTH - 1));
  }

  private show(sample: number[]): void {
    const { registers } = this;
    const highByteFirst = this.bits === 12 && (registers[A.Control4] & BIG_ENDIAN) !== 0;
    sample.forEach((value, n) => {
      if ((registers[A.Control1] >>> n) & 1) this.setWord(A.Output + 2 * n, value, highByteFirst);
    });
  }
}

const enum M {
  Offset = 0x45,
  WhoAmI = 0x4f,
  ConfigA = 0x60,
  ConfigC = 0x62,
  InterruptControl = 0x63,
  Status = 0x67,
  Output = 0x68,
}

const MICROTESLA_PER_DIGIT = 0.15;
/** The datasheet allows 1.5 to 50 µT. */
const SELF_TEST_MICROTESLA = 24;
const [SINGLE, IDLE, LOW_POWER, SOFT_RESET, REBOOT] = [0x01, 0x03, 0x10, 0x20, 0x40];
const [SELF_TEST, SWAP_BYTES, HOLD_PAIRS] = [0x02, 0x08, 0x10];

class Magnetometer extends RegisterSensor {
  constructor(
    simulation: Simulation,
    id: string,
    private readonly surroundings: Surroundings,
  ) {
    const resetValues = { [M.WhoAmI]: 0x40, [M.ConfigA]: IDLE, [M.InterruptControl]: 0xe0 };
    const writable = [...range(0x45, 0x4a), ...range(0x60, 0x63), 0x65, 0x66];
    super(simulation, `part ${id} magnetometer`, resetValues, writable);
  }

  protected secondsPerMeasurement(): number | undefined {
    const config = this.registers[M.ConfigA];
    if (config & 2) return undefined;
    if (config & SINGLE) return this.secondsToFirstMeasurement();
    return 1 / [10, 20, 50, 100][(config >>> 2) & 3];
  }

  protected override secondsToFirstMeasurement(): number {
    return this.registers[M.ConfigA] & LOW_POWER ? 0.0064 : 0.0094;
  }

  protected measure(): void {
    const { registers } = this;
    const config = registers[M.ConfigC];
    const offsets = new DataView(registers.buffer, M.Offset);
    AXES.forEach((axis, n) => {
      const field =
        this.surroundings[`field${axis}`] + (config & SELF_TEST ? SELF_TEST_MICROTESLA : 0);
      const digits = Math.round(field / MICROTESLA_PER_DIGIT) - offsets.getInt16(2 * n, true);
      this.setWord(M.Output + 2 * n, clamp(digits, -32768, 32767), (config & SWAP_BYTES) !== 0);
    });
    registers[M.Status] = withNewData(registers[M.Status], ALL_AXES);
    if (registers[M.ConfigA] & SINGLE) registers[M.ConfigA] |= IDLE;
  }

  /** Drivers count on this half to move on whether or not they ask it to. */
  protected follow(pointer: number): [number, number] {
    return [pointer & 0x7f, pointer + 1];
  }

  protected holdFor(number: number): Hold | undefined {
    const isResult = outputs(M.Output).includes(number);
    return isResult && this.registers[M.ConfigC] & HOLD_PAIRS ? holdPair(number) : undefined;
  }

  protected afterRead(number: number): void {
    this.registers[M.Status] = afterOutputRead(this.registers[M.Status], number - M.Output);
  }

  protected override afterWrite(): void {
    this.registers[M.ConfigA] &= ~REBOOT;
    if (this.registers[M.ConfigA] & SOFT_RESET) this.reset();
  }
}

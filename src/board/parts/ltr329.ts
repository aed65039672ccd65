import type { Simulation } from '../../sim/simulation';
import { declarePart } from './declaration';
import { I2C_PINS } from './i2c-bus';
import { I2C_BUS_KEY } from './keys';
import { type Hold, RegisterSensor } from './register-sensor';

const ADDRESS = 0x29;

export const LTR329 = declarePart({
  type: 'ltr329',
  description: 'A light sensor, at I2C address 0x29.',
  keys: () => ({ bus: I2C_BUS_KEY }),
  wiring: () => ({ pins: I2C_PINS, i2cAddresses: [ADDRESS] }),
  // It starts in the light of an office.
  controls: {
    light: { description: 'Illuminance', unit: 'lx', lowest: 0, highest: 64000, initial: 300 },
  },
  drawing: { kind: 'package' },
  build: ({ id }, site, surroundings) => {
    const sensor = new LightSensor(site.simulation, id, surroundings);
    site.i2cBus().attach(ADDRESS, sensor);
    return {
      beforeControl: () => sensor.catchUp(),
      powerCycle: () => {
        site.i2cBus().powerCycle();
        sensor.reset();
      },
    };
  },
});

const enum R {
  Control = 0x80,
  Rate = 0x85,
  PartId = 0x86,
  MakerId = 0x87,
  Infrared = 0x88,
  Broadband = 0x8a,
  Status = 0x8c,
}

const [ACTIVE, SOFT_RESET, NEW_DATA, INVALID] = [0x01, 0x02, 0x04, 0x80];
const GAINS = [1, 2, 4, 8, 1, 1, 48, 96];
const INTEGRATION_MS = [100, 50, 200, 400, 150, 250, 300, 350];
const REPEAT_MS = [50, 100, 200, 500, 1000, 2000, 2000, 2000];
const WAKE_UP_MS = 10;
/** The light is taken to be white, with this much infrared for each count of the broadband channel. */
const INFRARED_SHARE = 0.25;
/** The maker's formula for such light, at a gain of 1 and 100 ms. */
const LUX_PER_COUNT = 1.7743 + 1.1059 * INFRARED_SHARE;

class LightSensor extends RegisterSensor {
  constructor(
    simulation: Simulation,
    id: string,
    private readonly surroundings: { light: number },
  ) {
    const resetValues = { [R.Rate]: 0x03, [R.PartId]: 0xa0, [R.MakerId]: 0x05 };
    super(simulation, `part ${id}`, resetValues, [R.Control, R.Rate]);
  }

  protected secondsPerMeasurement(): number | undefined {
    if (!(this.registers[R.Control] & ACTIVE)) return undefined;
    return this.repeatMs / 1000;
  }

  protected override secondsToFirstMeasurement(): number {
    return (WAKE_UP_MS + this.integrationMs) / 1000;
  }

  protected measure(): void {
    const gain = (this.registers[R.Control] >>> 2) & 7;
    const counts =
      (this.surroundings.light / LUX_PER_COUNT) * GAINS[gain] * (this.integrationMs / 100);
    this.setWord(R.Infrared, Math.min(Math.round(counts * INFRARED_SHARE), 0xffff));
    this.setWord(R.Broadband, Math.min(Math.round(counts), 0xffff));
    this.registers[R.Status] = (counts > 0xffff ? INVALID : 0) | (gain << 4) | NEW_DATA;
  }

  protected follow(pointer: number): [number, number] {
    return [pointer, pointer + 1];
  }

  protected holdFor(number: number): Hold | undefined {
    const [first, last]: number[] = [R.Infrared, R.Broadband + 1];
    return number >= first && number <= last ? { first, last, until: last } : undefined;
  }

  /** A result that comes during a hold is still new when the hold ends. */
  protected afterRead(number: number, wasHeld: boolean): void {
    if (!wasHeld && this.holdFor(number)) this.registers[R.Status] &= ~NEW_DATA;
  }

  protected override afterWrite(): void {
    if (this.registers[R.Control] & SOFT_RESET) this.reset();
  }

  private get repeatMs(): number {
    return REPEAT_MS[this.registers[R.Rate] & 7];
  }

  private get integrationMs(): number {
    return Math.min(INTEGRATION_MS[(this.registers[R.Rate] >>> 3) & 7], this.repeatMs);
  }
}

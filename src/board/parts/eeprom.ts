import { hex } from '../../sim/hex';
import { PagedMemory } from '../../sim/paged-memory';
import { oneOf } from '../../sim/shape';
import { MILLISECOND } from '../../sim/time';
import { declarePart } from './declaration';
import { I2C_PINS } from './i2c-bus';
import { defaulted, I2C_BUS_KEY, i2cAddressKey } from './keys';
import type { Behaviour, PartSite } from './part';

/** The page size of the usual 24C-series part of each size. */
const PAGE_SIZES: Readonly<Record<number, number>> = {
  128: 8,
  256: 8,
  512: 16,
  1024: 16,
  2048: 16,
  4096: 32,
  8192: 32,
  16384: 64,
  32768: 64,
  65536: 128,
};

const WRITE_TIME = 5n * MILLISECOND;
const LARGEST_WITH_SHORT_ADDRESS = 2048;

export const EEPROM = declarePart({
  type: 'eeprom',
  description: 'A 24C-series I2C EEPROM.',
  keys: () => ({
    bus: I2C_BUS_KEY,
    address: i2cAddressKey('0x50'),
    size: defaulted(oneOf(Object.keys(PAGE_SIZES).map(Number)), 32768, 'In bytes.'),
  }),
  validate: ({ address, size }) => {
    const { length } = addressesOf(address, size);
    if (address % length === 0) return undefined;
    return {
      key: 'address',
      message: `An EEPROM of this size takes ${length} addresses, from a multiple of ${length}. Use "${hex(address - (address % length), 2)}".`,
    };
  },
  wiring: ({ address, size }) => ({ pins: I2C_PINS, i2cAddresses: addressesOf(address, size) }),
  drawing: { kind: 'package' },
  build,
});

/** Small parts take one address byte, and answer at a bus address for each 256 bytes. */
function addressesOf(address: number, size: number): number[] {
  const count = size > LARGEST_WITH_SHORT_ADDRESS ? 1 : Math.ceil(size / 256);
  return Array.from({ length: count }, (_, block) => address + block);
}

/** While it writes a page, it does not answer to its address. */
function build(
  { id, address: firstAddress, size }: { id: string; address: number; size: number },
  site: PartSite,
): Behaviour {
  const { store, scheduler } = site.simulation;
  const pageSize = PAGE_SIZES[size];
  const addressBytes = size > LARGEST_WITH_SHORT_ADDRESS ? 2 : 1;
  const memory = new PagedMemory(store, `part ${id} memory`, new Uint8Array(size), 0xff);
  const state = store.keep(`part ${id}`, {
    pointer: 0,
    high: 0,
    busyUntil: 0n,
    /** The byte for each offset in the page, or -1. */
    page: new Int32Array(pageSize),
  });
  const pageStart = (): number => state.pointer - (state.pointer % pageSize);

  for (const address of addressesOf(firstAddress, size)) {
    site.i2cBus().attach(address, {
      begin: () => {
        state.high = address - firstAddress;
        state.page.fill(-1);
        return scheduler.time >= state.busyUntil;
      },
      write: (byte, index) => {
        if (index < addressBytes - 1) state.high = byte;
        else if (index < addressBytes) state.pointer = (256 * state.high + byte) % size;
        else {
          state.page[state.pointer % pageSize] = byte;
          state.pointer = pageStart() + ((state.pointer + 1) % pageSize);
        }
        return true;
      },
      read: () => {
        const byte = memory.bytes[state.pointer];
        state.pointer = (state.pointer + 1) % size;
        return byte;
      },
      stop: () => {
        if (state.page.every((byte) => byte < 0)) return;
        memory.modify(pageStart(), pageSize, (page) => {
          state.page.forEach((byte, offset) => (page[offset] = byte < 0 ? page[offset] : byte));
        });
        state.busyUntil = scheduler.time + WRITE_TIME;
      },
    });
  }
  const powerCycle = (): void => {
    site.i2cBus().powerCycle();
    Object.assign(state, { pointer: 0, busyUntil: 0n });
  };
  return { powerCycle };
}

import type { Register } from '../sim/register-bank';
import { ALL_BITS } from '../sim/register-table';
import type { Simulation } from '../sim/simulation';
import type { Chip } from '../soc/chip';

/** Fills what the chip leaves undefined with values that follow from `seed`, whenever it gets power. */
export function fillWithGarbage(
  { store, diagnostics }: Simulation,
  chip: Chip,
  seed: number,
): void {
  const state = store.keep('garbage', { counter: seed | 0 });
  // A counter through MurmurHash3's finalizer, so that neighbouring seeds share nothing.
  const next = (): number => {
    let bits = (state.counter = (state.counter + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return bits ^ (bits >>> 16);
  };
  const { hart, dtim, itim, aon } = chip;
  const scramble = (register: Register): void => {
    const { unreset = 0, access } = register.spec;
    if (unreset === 0 || access === 'read-only') return;
    aon.unlock(register);
    const value = (register.peek() & ~unreset) | (next() & unreset);
    diagnostics.muted(() => register.write(value, ALL_BITS));
  };
  chip.onCorePower.push((cause) => {
    for (let offset = 0; offset < dtim.size; offset += 4) dtim.write(offset, 4, next());
    // Not by stores, which would take the ITIM from the cache.
    itim?.bytes.forEach((_, offset) => (itim.bytes[offset] = next()));
    for (let register = 1; register < 32; register++) hart.x[register] = next();
    hart.csrFile.all.forEach(scramble);
    for (const block of chip.peripherals) {
      if (block !== aon || cause === 'power-on') block.registers.forEach(scramble);
    }
  });
}

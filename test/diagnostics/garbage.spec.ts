import assert from 'node:assert/strict';
import fc from 'fast-check';
import { MILLISECOND } from '../../src/sim/time';
import { examplePath, Rig } from '../support/machine';

function stateOf(garbage: number | undefined) {
  const { hart, chip } = new Rig(undefined, { garbage }).machine;
  const registers = [
    ...chip.peripherals.flatMap((block) => block.registers),
    ...hart.csrFile.bank.all,
  ];
  return {
    ram: Buffer.concat([chip.dtim.bytes, chip.itim?.bytes ?? new Uint8Array()]),
    x: [...hart.x.subarray(0, 32)],
    registers: registers.map((register) => ({
      ...register.spec,
      name: register.name,
      value: register.peek(),
    })),
  };
}

describe('garbage at power-on', () => {
  it('follows from the seed, and spares every bit that has a reset value', () => {
    const clean = stateOf(undefined);
    // These show what the garbage does: counts, matches and requests.
    const derived = /^(pwms|wdogs|rtcs|pending\d|claim|mip)$/;
    const statusBits: Record<string, number> = { pwmcfg: 0xf0000000, rtccfg: 1 << 28 };
    const property = fc.property(fc.integer({ min: 0, max: 2 ** 32 - 2 }), (seed) => {
      const [state, again, other] = [seed, seed, seed + 1].map(stateOf);
      assert.ok(state.ram.equals(again.ram) && !state.ram.equals(other.ram));
      assert.ok(state.ram.filter((byte) => byte === 0).length < state.ram.length / 100);
      assert.deepEqual(state.x.map(Boolean), [false, ...Array(31).fill(true)]);
      state.registers.forEach(({ name, value, unreset = 0 }, n) => {
        const changed = value ^ clean.registers[n].value;
        if (!derived.test(name)) assert.equal(changed & ~unreset & ~statusBits[name], 0, name);
        if (/^(mtimecmp|backup_0|mscratch|wdogcount|enable0)$/.test(name)) assert.ok(changed, name);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 3 });
  });

  for (const name of ['timer-tick', 'uart-echo', 'sleep-wake', 'watchdog', 'user-mode']) {
    it(`changes nothing for ${name}, which sets what it uses`, () => {
      const [clean, dirty] = [undefined, 7].map(
        (garbage) => new Rig(examplePath(name), { garbage }),
      );
      for (const rig of [clean, dirty]) rig.runFor(2600n * MILLISECOND);
      assert.deepEqual([dirty.output, dirty.codes], [clean.output, []]);
    });
  }
});

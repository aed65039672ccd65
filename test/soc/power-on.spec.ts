import assert from 'node:assert/strict';
import type { Machine } from '../../src/board/machine';
import { MICROSECOND, MILLISECOND } from '../../src/sim/time';
import { Rig } from '../support/machine';
import { compile } from '../support/toolchain';

const SEEDS = Array.from({ length: 24 }, (_, n) => n + 1);

function pendingSources({ chip: { plic } }: Machine): string[] {
  return plic.gateways.filter((each) => plic.isPending(each)).map(({ name }) => name);
}

/** What the manual's comparisons give for the registers as they read. */
function matches({ chip }: Machine): string[] {
  const read = (address: number) => chip.bus.peekWord(address)! >>> 0;
  const names = [];
  for (const [n, base] of [0x10015000, 0x10025000, 0x10035000].entries()) {
    const [top, count] = [n === 0 ? 0xff : 0xffff, read(base + 0x10)];
    for (let cmp = 0; cmp < 4; cmp++) {
      const isFolded = read(base) & (1 << (16 + cmp)) && count > top / 2;
      if ((isFolded ? top - count : count) >= read(base + 0x20 + 4 * cmp))
        names.push(`PWM${n}_CMP${cmp}`);
    }
  }
  // The watchdog's flag is a register of its own, and undefined too.
  if (read(0x10000010) >= read(0x10000020) || read(0x10000000) & (1 << 28)) names.push('WDOG');
  if (read(0x10000050) >= read(0x10000060)) names.push('RTC');
  return names;
}

describe('what power-on leaves undefined', () => {
  const build = (code: string) =>
    compile({
      sources: { 'a.s': `.globl _start; _start: ${code}` },
      flags: ['-nostdlib', '-Wl,-n,-Ttext=0x20000000'],
    });

  it('asks for no interrupt, at the start or after a power cycle', () => {
    const { machine } = new Rig(build('j .'));
    for (let start = 0; start < 2; start++) {
      machine.run(machine.time + 50n * MILLISECOND);
      assert.equal(machine.hart.activity, 'running');
      assert.deepEqual([machine.hart.csrs.mip.value, pendingSources(machine)], [0, []]);
      machine.apply({ kind: 'power-cycle' });
    }
  });

  it('is no alarm to wait for', () => {
    const rig = new Rig(build('li t0, 0x80; csrw mie, t0; wfi'));
    assert.equal(rig.machine.run(MILLISECOND), 'idle');
    assert.equal(rig.machine.liveness.kind, 'stuck');
  });

  it('is an alarm once mtime is near it', () => {
    const { machine } = new Rig(
      build('li t0, 0x0200bff8; li t1, -10; sw t1, (t0); li t0, 0x80; csrw mie, t0; wfi; j .'),
    );
    assert.equal(machine.run(MILLISECOND), 'time');
    assert.equal(machine.hart.activity, 'running');
  });

  it('lets firmware set only the low word of mtimecmp', () => {
    const set = 'li t0, 0x02004000; li t1, 10; sw t1, (t0); li t0, 0x80; csrw mie, t0; wfi; j .';
    const { machine } = new Rig(build(set));
    machine.run(MILLISECOND);
    assert.equal(machine.hart.activity, 'running');
  });

  it('has just the requests that its garbage makes', () => {
    const elf = build('j .');
    const seen = new Map<string, number>();
    for (const garbage of SEEDS) {
      const { machine } = new Rig(elf, { garbage });
      const expected = matches(machine);
      machine.run(MICROSECOND);
      // Under zerocmp, a match restarts the count, which may make further matches.
      const later = matches(machine);
      const all = [...new Set([...expected, ...later])].sort();
      assert.deepEqual(pendingSources(machine).sort(), all, `seed ${garbage}`);
      for (const name of all) seen.set(name, (seen.get(name) ?? 0) + 1);
    }
    assert.equal(seen.size, 14);
    for (const [name, count] of seen) assert.ok(count < SEEDS.length, name);
  });
});

import assert from 'node:assert/strict';
import fc from 'fast-check';
import { PagedMemory } from '../../src/sim/paged-memory';
import { RegisterBank } from '../../src/sim/register-bank';
import { type Snapshot, StateStore } from '../../src/sim/state';

describe('snapshots', () => {
  it('restore in place, and are not changed by what runs afterwards', () => {
    const store = new StateStore();
    const create = () => ({ list: [1], bytes: Uint8Array.of(2), inner: { time: 3n } });
    const state = store.keep('part', create());
    const { bytes } = state;
    const snapshot = store.snapshot();
    for (let round = 0; round < 2; round++) {
      state.list.push(9);
      state.bytes[0] = 9;
      state.inner.time = 9n;
      store.restore(snapshot);
      assert.deepEqual(state, create());
      assert.equal(state.bytes, bytes);
    }
  });

  it('refuse two parts of one name', () => {
    const store = new StateStore();
    store.keep('twin', {});
    assert.throws(() => store.keep('twin', {}), /twin/);
  });

  it('of a paged memory equal whole copies', () => {
    const size = 3 * 4096;
    const step = fc.oneof(
      fc.record({ offset: fc.nat(size - 1), length: fc.nat(5000), value: fc.nat(255) }),
      fc.constant('save' as const),
      fc.nat(),
    );
    const property = fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const store = new StateStore();
      const memory = new PagedMemory(store, 'memory', new Uint8Array(size), 0xff);
      const model = new Uint8Array(size).fill(0xff);
      const saved: [Snapshot, Uint8Array][] = [[store.snapshot(), model.slice()]];
      for (const step of steps) {
        if (step === 'save') {
          saved.push([store.snapshot(), model.slice()]);
        } else if (typeof step === 'number') {
          const [snapshot, bytes] = saved[step % saved.length];
          store.restore(snapshot);
          model.set(bytes);
        } else {
          const bytes = new Uint8Array(Math.min(step.length, size - step.offset)).fill(step.value);
          memory.write(step.offset, bytes);
          model.set(bytes, step.offset);
        }
        assert.deepEqual(memory.bytes, model);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('a register', () => {
  const create = () =>
    new RegisterBank(new StateStore(), 'block', {
      mixed: {
        offset: 0,
        description: '',
        reset: 0x00ff5a00,
        unreset: 0xf,
        fields: {
          plain: { bits: [7, 0], description: '' },
          fixed: { bits: [15, 8], description: '', access: 'read-only' },
          flags: { bits: [23, 16], description: '', access: 'write-one-to-clear' },
        },
      },
    }).named.mixed;

  it('takes a write as its fields and byte lanes direct', () => {
    const register = create();
    register.write(0xff0fff12, -1);
    assert.equal(register.peek(), 0x00f05a12);
    register.write(-1, 0xff);
    assert.equal(register.peek(), 0x00f05aff);
  });

  it('keeps bits with no reset value until power is lost', () => {
    const register = create();
    register.write(-1, -1);
    register.reset(false);
    assert.equal(register.peek(), 0x00ff5a0f);
    register.reset(true);
    assert.equal(register.peek(), 0x00ff5a00);
  });

  it('has side effects on a read but not on a peek', () => {
    const register = create();
    register.behave({ afterRead: () => register.set('plain', register.get('plain') + 1) });
    const values = [register.peek(), register.read(-1), register.peek(), register.peek()];
    assert.deepEqual(
      values.map((value) => value & 0xff),
      [0, 0, 1, 1],
    );
  });
});

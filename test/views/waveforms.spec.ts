import assert from 'node:assert/strict';
import fc from 'fast-check';
import { panned, rewound, viewportOf, zoomed } from '../../src/views/waveforms/navigation';
import { rateText, ticksOf, timeOf, timeText } from '../../src/views/waveforms/time-scale';

describe('The time scale of waveforms', () => {
  it('writes times and rates in their own units', () => {
    assert.deepEqual(
      [0, 62.5, 999_999.9, -8687.5, 3.6e12].map((time) => timeText(time)),
      ['0 ns', '62.5 ns', '1 ms', '-8.6875 µs', '3600 s'],
    );
    assert.deepEqual([1000, 2e9].map(rateText), ['1 MHz', '0.5 Hz']);
  });

  it('counts from a round origin once labels would be long', () => {
    const labels = (start: number) => {
      const { origin, ticks } = ticksOf({ start, span: 1000, width: 200 });
      return [origin, ...ticks.map(({ label }) => label)];
    };
    assert.deepEqual(labels(100), [undefined, '500 ns', '1 µs']);
    assert.deepEqual(labels(3.6e12 + 2100), ['3600.000002 s', '+500 ns', '+1 µs']);
  });

  it('zooms about the pointer', () => {
    const recorded = { now: 1e9, oldest: 0 };
    const share = (min: number) => fc.double({ min, max: 1, noNaN: true });
    const property = fc.property(share(0.01), share(0), (factor, pivot) => {
      const look = { end: 5e8, span: 1e6 };
      const [before, after] = [look, zoomed(look, recorded, factor, pivot)].map((each) =>
        timeOf(viewportOf(each, recorded, 1), pivot),
      );
      assert.ok(Math.abs(before - after) < 1e-3);
    });
    fc.assert(property, { seed: 1 });
  });

  it('pans no further than time zero, and follows the present on reaching it', () => {
    const pan = (share: number) =>
      panned({ end: 500, span: 100 }, { now: 1000, oldest: 0 }, share).end;
    assert.deepEqual([-9, 1, 9].map(pan), [100, 600, undefined]);
  });

  it('follows the present once the board has gone back to before all that is in sight', () => {
    const endAt = (now: number) => rewound({ end: 500, span: 100 }, { now, oldest: 0 }).end;
    assert.deepEqual([900, 450, 399].map(endAt), [500, 500, undefined]);
  });
});

import type { WallClock } from '../../debugger/pacer';

export const wallClock: WallClock = {
  now: () => performance.now(),
  after(milliseconds, callback) {
    // A timeout of zero would wait a millisecond.
    if (milliseconds === 0) {
      const immediate = setImmediate(callback);
      return () => clearImmediate(immediate);
    }
    const timeout = setTimeout(callback, milliseconds);
    return () => clearTimeout(timeout);
  },
};

/** Blocks the thread. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

import type { Hart } from '../cpu/hart';
import { LINE_SIZE } from '../cpu/pipeline/instruction-cache';
import type { StateStore } from '../sim/state';
import { BASE, ITIM_SIZE } from './memory-map';
import { MemoryRegion, RAM } from './memory-region';

/** RAM that is borrowed from the instruction cache, a line at a time, as it is first stored to. */
export class Itim extends MemoryRegion {
  private readonly state: { allocated: number };

  constructor(
    store: StateStore,
    private readonly hart: Hart,
  ) {
    super('ITIM', BASE.itim, store.keep('ITIM', new Uint8Array(ITIM_SIZE)), RAM, 2 * ITIM_SIZE);
    this.state = store.keep('ITIM allocation', { allocated: 0 });
  }

  get allocated(): number {
    return this.state.allocated;
  }

  /** A store to the upper half of the window gives everything back. */
  override write(offset: number, size: number, value: number): void {
    if (offset >= ITIM_SIZE) return this.release();
    this.reserve((offset | (LINE_SIZE - 1)) + 1);
    super.write(offset, size, value);
    this.hart.forgetCode(this.base + ITIM_SIZE + offset, size);
  }

  /** Takes at least this much from the cache. */
  reserve(bytes: number): void {
    if (bytes > this.allocated) this.allocate(bytes);
  }

  /** The cache then overwrites the contents, for which zeros stand in. */
  release(): void {
    this.allocate(0);
    this.bytes.fill(0);
    this.hart.forgetAllCode();
  }

  private allocate(bytes: number): void {
    this.state.allocated = bytes;
    this.hart.pipeline?.instructionCache.lendToItim(bytes);
  }
}

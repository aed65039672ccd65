import type { Machine } from '../board/machine';
import { RA, SP } from '../cpu/isa/register-names';
import type { Site } from './diagnostic';

/** Enough for the frames of a driver. */
const STACK_BYTES = 512;

/** The instruction at `pc`, with the registers and the stack as they are now. */
export function siteOf({ hart, chip: { dtim } }: Machine, pc = hart.pc): Required<Site> {
  const offset = (hart.x[SP] >>> 0) - dtim.base;
  const stack = offset < 0 ? new Uint8Array() : dtim.bytes.slice(offset, offset + STACK_BYTES);
  const handler = hart.traps.records.find((trap) => trap.pc !== pc)?.handler;
  return { pc, frame: { x: hart.x.slice(0, 32), stack, handler } };
}

/** Who did what, for misuse that shows only after the instruction to blame has gone by. */
export class Sites<Key extends string | number> {
  private sites = new Map<Key, Site>();

  constructor(
    private readonly machine: Machine,
    name: string,
  ) {
    machine.simulation.store.keepCustom(`${name} sites`, {
      save: () => new Map(this.sites),
      load: (saved) => (this.sites = new Map(saved)),
    });
  }

  get(key: Key): Site | undefined {
    return this.sites.get(key);
  }

  /** A loop that makes the same call again costs no copy. */
  note(key: Key, pc = this.machine.hart.pc): void {
    const known = this.sites.get(key);
    if (known?.pc === pc && known.frame?.x[RA] === this.machine.hart.x[RA]) return;
    this.sites.set(key, siteOf(this.machine, pc));
  }

  clear(): void {
    this.sites.clear();
  }

  forget(key: Key): void {
    this.sites.delete(key);
  }
}

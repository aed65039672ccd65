import { type AddressSpace, Attribute, peekCode, type Region } from './address-space';
import { instructionLength } from './isa/decoder';

/**
 * Finds code that ran, was rewritten, and runs again while the chip's instruction cache could still
 * hold the old bits. It only explains: what runs is the same with or without it.
 */
export class StaleCode {
  /** The bits last fetched from each address. Flash is apart, since it is large and seldom changes. */
  private readonly inRam = new Map<number, number>();
  private readonly inRom = new Map<number, number>();
  private romHasChanged = false;

  constructor(private readonly space: AddressSpace) {}

  /** For the fast timing model, which fetches what memory holds now. */
  wasRewritten(region: Region, pc: number, bits: number): boolean {
    const fetched = region.attributes & Attribute.Write ? this.inRam : this.inRom;
    const before = fetched.get(pc);
    if (before === undefined) fetched.set(pc, bits);
    return before !== undefined && before !== bits;
  }

  /** For the pipeline model, which fetches what its cache holds. */
  differsFromMemory(region: Region, pc: number, bits: number): boolean {
    if (!(region.attributes & Attribute.Write) && !this.romHasChanged) return false;
    return region.steadyFor(pc - region.base) === Infinity && this.bitsAt(pc) !== bits;
  }

  /** Call when stale code runs. That stands for all that was rewritten with it. */
  forgetRewritten(): void {
    this.dropRewritten(this.inRam);
    this.dropRewritten(this.inRom);
  }

  noteRomChange(): void {
    this.romHasChanged = true;
  }

  /** Call when the instruction cache is emptied. Unchanged code may run on without a new fetch. */
  synchronise(): void {
    this.dropRewritten(this.inRam);
    if (this.romHasChanged) this.dropRewritten(this.inRom);
    this.romHasChanged = false;
  }

  /** Call when all decoded code is dropped too. */
  clear(): void {
    this.inRam.clear();
    this.inRom.clear();
    this.romHasChanged = false;
  }

  private dropRewritten(fetched: Map<number, number>): void {
    for (const [pc, bits] of fetched) if (this.bitsAt(pc) !== bits) fetched.delete(pc);
  }

  private bitsAt(pc: number): number {
    const word = peekCode(this.space, pc);
    return instructionLength(word) === 4 ? word : word & 0xffff;
  }
}

import type { Instruction } from '../isa/decoder';

export const LONGEST_TURN = 96;

/** One time round a loop, as it was run. A place is the index of a register or word in core memory. */
export class Turn {
  length = 0;
  cycles = 0;
  readonly instructions: Instruction[] = [];
  /** For each step: its pc, its two operands and its result. */
  readonly values = new Int32Array(4 * LONGEST_TURN);
  /** The places that it changed, and by how much. */
  readonly places = new Int32Array(LONGEST_TURN);
  readonly changes = new Int32Array(LONGEST_TURN);
  changeCount = 0;
  /** The cycles for which all that it read from outside is sure to stay the same. */
  steadyFor = Infinity;
  /** The step that set that limit. */
  soonestRead = 0;
  readsCounter = false;
  /** What it read of the turn before: a mask of registers, and a list of words. */
  private registersUsed = 0;
  private readonly wordsUsed: number[] = [];
  private registersWritten = 0;
  private hasNarrowStore = false;

  /** Whether the next turn will do just the same, and so change nothing, while `steadyFor` lasts. */
  get repeatsItself(): boolean {
    if (this.readsCounter) return false;
    for (let n = 0; n < this.changeCount; n++) {
      const place = this.places[n];
      const isUsed =
        place < 32
          ? (this.registersUsed >>> place) & 1
          : this.hasNarrowStore || this.wordsUsed.includes(place);
      if (isUsed) return false;
    }
    return true;
  }

  start(): void {
    this.steadyFor = Infinity;
    this.readsCounter = this.hasNarrowStore = false;
    this.soonestRead = this.changeCount = this.registersUsed = this.registersWritten = 0;
    if (this.wordsUsed.length > 0) this.wordsUsed.length = 0;
  }

  beforeStep(words: Int32Array, { rd, rs1, rs2 }: Instruction): void {
    this.registersUsed |= ((1 << rs1) | (1 << rs2)) & ~this.registersWritten;
    if (rd === 0 || this.registersWritten & (1 << rd)) return;
    this.registersWritten |= 1 << rd;
    this.keep(words, rd);
  }

  beforeLoad(place: number): void {
    if (!this.hasWritten(place)) this.wordsUsed.push(place);
  }

  beforeStore(words: Int32Array, place: number, size: number): void {
    this.hasNarrowStore ||= size < 4;
    if (!this.hasWritten(place)) this.keep(words, place);
  }

  finish(words: Int32Array): void {
    const { places, changes } = this;
    let kept = 0;
    for (let n = 0; n < this.changeCount; n++) {
      places[kept] = places[n];
      changes[kept] = words[places[n]] - changes[n];
      if (changes[kept] !== 0) kept++;
    }
    this.changeCount = kept;
  }

  private hasWritten(place: number): boolean {
    for (let n = 0; n < this.changeCount; n++) if (this.places[n] === place) return true;
    return false;
  }

  /** Until `finish`, `changes` holds what each place held before. */
  private keep(words: Int32Array, place: number): void {
    this.places[this.changeCount] = place;
    this.changes[this.changeCount++] = words[place];
  }
}

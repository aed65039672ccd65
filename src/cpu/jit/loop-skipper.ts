import type { Scheduler } from '../../sim/scheduler';
import { Attribute } from '../address-space';
import { DTIM_BASE, Layout, Word } from '../core-memory';
import { CSRS } from '../csr-table';
import type { Hart } from '../hart';
import { type Instruction, writesCsr } from '../isa/decoder';
import { Op } from '../isa/instructions';
import { RA, SP } from '../isa/register-names';
import { turnsAlike } from './linear-steps';
import { LONGEST_TURN, Turn } from './turn';

/** A loop gets this many turns to settle, at first and after each change in what it reads. */
const TURNS_TO_SETTLE = 4;
const { mstatus, mcycle, minstret, mcycleh, minstreth } = CSRS;

/**
 * Skips turns of a loop that only waits. If a turn leaves the next nothing new, or every value in two
 * turns moves by a fixed step, it works out how many more are sure to take the same path. That covers
 * polling a register or a flag, watching mcycle, and counting down; the result is exact.
 */
export class LoopSkipper {
  private previous = new Turn();
  private latest = new Turn();

  constructor(
    private readonly hart: Hart,
    private readonly scheduler: Scheduler,
  ) {}

  /** Runs on from the pc, to the cycle `end` at most. Returns the number of instructions skipped. */
  run(end: number): number {
    let skipped = 0;
    for (let turns = 1; turns <= TURNS_TO_SETTLE; turns++) {
      const { previous } = this;
      this.previous = this.latest;
      this.latest = previous;
      if (!this.runTurn(end)) break;
      const { latest } = this;
      const isStill = latest.repeatsItself;
      const sure = Math.min(
        isStill ? Infinity : turns > 1 ? this.linearTurns() : 0,
        Math.floor(Math.min(end - this.scheduler.cycle, latest.steadyFor - 1) / latest.cycles),
      );
      if (sure <= 0) continue;
      const { x, totals } = this.hart;
      for (let n = 0; n < latest.changeCount && !isStill; n++)
        x[latest.places[n]] += Math.imul(sure, latest.changes[n]);
      this.hart.spend(sure * latest.cycles);
      totals.instructions += sure * latest.length;
      // From the read that changes, one turn is enough to see all that follows from each change.
      const moves = skipped === 0 && isStill && latest.soonestRead > 0;
      skipped += sure * latest.length;
      if (moves && !this.runTurn(end, latest.soonestRead)) break;
      turns = 0;
    }
    return skipped;
  }

  /** Returns false, having run what it could, if the code is no loop that can be skipped. */
  private runTurn(end: number, onlySteps?: number): boolean {
    const { hart, scheduler, latest: turn } = this;
    const { x } = hart;
    const { values } = turn;
    const head = x[Word.Pc];
    const link = x[RA];
    const start = scheduler.cycle;
    const status = hart.csrs.mstatus.value;
    turn.start();
    for (let step = 0; step < LONGEST_TURN && scheduler.cycle < end; step++) {
      const instruction = hart.cache.lookUp(x[Word.Pc]);
      const { steadyFor } = turn;
      if (step === onlySteps) return true;
      if (!instruction || !this.admits(instruction, turn)) return false;
      if (turn.steadyFor < steadyFor) turn.soonestRead = step;
      const { rd, rs1, rs2 } = instruction;
      turn.beforeStep(x, instruction);
      turn.instructions[step] = instruction;
      values[4 * step] = x[Word.Pc];
      values[4 * step + 1] = instruction.spec.format === 'csr-immediate' ? 0 : x[rs1];
      values[4 * step + 2] = x[rs2];
      if (instruction.spec.size === 0 && instruction.spec.kind !== 'csr')
        hart.interpreter.run(scheduler.cycle + 1);
      else if (!hart.stepQuietly(end)) return false;
      values[4 * step + 3] = x[rd];
      if (x[Word.Pc] !== head || x[RA] !== link) continue;

      turn.length = step + 1;
      turn.cycles = scheduler.cycle - start;
      turn.finish(x);
      return status === hart.csrs.mstatus.value;
    }
    return false;
  }

  private admits(instruction: Instruction, turn: Turn): boolean {
    const { spec, rs1, imm } = instruction;
    if (spec.kind === 'csr') return this.admitsCsr(instruction, turn);
    if (spec.size === 0) return spec.kind !== 'system' || spec.op === Op.Fence;
    const { x, space, memory, fastAccess } = this.hart;
    const address = (x[rs1] + imm) >>> 0;
    const region = space.regionAt(address);
    if (
      !region ||
      spec.kind === 'atomic' ||
      fastAccess.isWatched(address, spec.size, Attribute.Read | Attribute.Write)
    )
      return false;
    const word = (address - DTIM_BASE) >>> 2;
    if (spec.kind === 'load') {
      if (region.base === DTIM_BASE) turn.beforeLoad((Layout.Dtim >>> 2) + word);
      turn.steadyFor = Math.min(turn.steadyFor, region.steadyFor(address - region.base));
      return turn.steadyFor > 0;
    }
    if (region.base !== DTIM_BASE || memory.guards[word] & x[Word.StoreGuard]) return false;
    turn.beforeStore(x, (Layout.Dtim >>> 2) + word, spec.size);
    return true;
  }

  private admitsCsr(instruction: Instruction, turn: Turn): boolean {
    const { csrFile, csrs } = this.hart;
    if (writesCsr(instruction)) return instruction.imm === mstatus.offset;
    const number = csrFile.at(instruction.imm)?.spec.offset;
    if (number === mcycle.offset || number === minstret.offset) turn.readsCounter = true;
    if (number === mcycleh.offset || number === minstreth.offset) {
      const low = number === mcycleh.offset ? csrs.mcycle : csrs.minstret;
      turn.steadyFor = Math.min(turn.steadyFor, 2 ** 32 - (low.peek() >>> 0));
    }
    return true;
  }

  /** How many more turns are sure to change everything as the last two did. */
  private linearTurns(): number {
    const { previous, latest } = this;
    if (previous.length !== latest.length || previous.changeCount !== latest.changeCount) return 0;
    for (let n = 0; n < latest.changeCount; n++) {
      // A moving stack pointer would pass its limit unseen.
      if (
        latest.places[n] === SP ||
        previous.places[n] !== latest.places[n] ||
        previous.changes[n] !== latest.changes[n]
      )
        return 0;
    }
    const movingWords = new Set<number>();
    const narrowWords: number[] = [];
    let turns = Infinity;
    for (let step = 0; step < latest.length && turns > 0; step++) {
      const instruction = latest.instructions[step];
      const [, a, b] = latest.values.subarray(4 * step);
      const [pcStep, aStep, bStep, resultStep] = [0, 1, 2, 3].map(
        (n) => (latest.values[4 * step + n] - previous.values[4 * step + n]) | 0,
      );
      if (pcStep !== 0) return 0;
      const { kind, size } = instruction.spec;
      const address = (a + instruction.imm) >>> 0;
      if (size > 0 && size < 4) narrowWords.push(address >>> 2);
      if (size > 0 && (kind === 'store' ? bStep : resultStep) !== 0) {
        // Only RAM that the loop itself counts in can move by a step.
        if (this.hart.space.regionAt(address)?.base !== DTIM_BASE) return 0;
        movingWords.add(address >>> 2);
      }
      turns = Math.min(turns, turnsAlike(instruction, { a, b, aStep, bStep, resultStep }));
    }
    for (const index of latest.places.subarray(0, latest.changeCount))
      movingWords.add(index - (Layout.Dtim >>> 2) + (DTIM_BASE >>> 2));
    return narrowWords.some((word) => movingWords.has(word)) ? 0 : turns;
  }
}

import type { Machine } from '../board/machine';
import type { WallClock } from '../debugger/pacer';
import { toSeconds } from '../sim/time';

const QUIET_MS = 1500;
const REFRESH_MS = 250;
const ERASE_LINE = '\r\x1b[K';

/** Shows on stderr's terminal how far a run has got, once that has been silent for a while. */
export class ProgressLine {
  private isShown = false;
  private isAtLineStart = true;
  private last: { wall: number; seconds: number };
  private dueAt: number;

  constructor(
    private readonly machine: Machine,
    private readonly clock: WallClock,
    private readonly isWanted: boolean,
  ) {
    this.last = { wall: clock.now(), seconds: 0 };
    this.dueAt = this.last.wall + QUIET_MS;
  }

  /** Call before anything else is written to the terminal. */
  makeWay(endsLine = true): void {
    if (this.isShown) process.stderr.write(ERASE_LINE);
    this.isShown = false;
    this.isAtLineStart = endsLine;
    this.dueAt = this.clock.now() + QUIET_MS;
  }

  update(): void {
    const { machine, last } = this;
    const wall = this.clock.now();
    // It must not overwrite a prompt, or come between the user and firmware that waits for them.
    if (!this.isWanted || wall < this.dueAt || !this.isAtLineStart) return;
    if (machine.liveness.kind !== 'live') return this.makeWay();
    const seconds = toSeconds(machine.time);
    const speed = (1000 * (seconds - last.seconds)) / (wall - last.wall);
    const millions = Math.round(machine.hart.totals.instructions / 1e6);
    const text = `fe310: ${seconds.toFixed(1)} s of virtual time, ${millions} M instructions, ${speed.toFixed(1)}x real time`;
    process.stderr.write(ERASE_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
    this.isShown = true;
    this.last = { wall, seconds };
    this.dueAt = wall + REFRESH_MS;
  }
}

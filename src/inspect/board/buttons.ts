import type { Input } from '../../board/inputs';
import type { Machine } from '../../board/machine';
import { RESET_BUTTON } from '../../board/parts/board-parts';
import { isButton, isPressed as isDown, PRESSED } from '../../board/parts/part';
import { MILLISECOND, type Time } from '../../sim/time';
import { UserError } from '../../sim/user-error';

/** Longer than firmware usually debounces for, and about what a finger manages. */
const SHORTEST_PRESS = 50n * MILLISECOND;
/** Clicks on a stopped board pile up. More changes than this are not what the user meant. */
const MOST_QUEUED = 8;

interface Finger {
  /** When the button may next change. */
  freeAt: Time;
  /** How many changes wait. Each one turns the button over. */
  queued: number;
}

/**
 * Plays the user's clicks onto the buttons. A click may take no virtual time at all, as when the
 * board is stopped, so each press and each gap is stretched until firmware can see it.
 */
export class BoardButtons {
  private readonly fingers = new Map<string, Finger>();

  constructor(
    private readonly machine: Machine,
    private readonly apply: (input: Input) => void,
  ) {
    machine.simulation.store.afterRestore(() => this.fingers.clear());
  }

  /** `atOnce` drops whatever waits, for a user who times the change by stepping. */
  set(part: string, isPressed: boolean, atOnce = false): void {
    if (!this.machine.parts.some((each) => each.id === part && isButton(each))) {
      throw new UserError(`This board has no button "${part}".`);
    }
    // The reset pin acts without a clock, so it needs no stretching.
    if (atOnce || part === RESET_BUTTON) this.fingers.delete(part);
    const finger = this.fingers.get(part) ?? { freeAt: 0n, queued: 0 };
    this.fingers.set(part, finger);
    const willBePressed = this.isPressed(part) !== (finger.queued % 2 === 1);
    if (willBePressed !== isPressed) finger.queued += finger.queued < MOST_QUEUED ? 1 : -1;
    this.catchUp();
  }

  isPressed(part: string): boolean {
    return isDown(this.machine.part(part));
  }

  isQueued(part: string): boolean {
    return Boolean(this.fingers.get(part)?.queued);
  }

  /** Call as the machine's time moves on. */
  catchUp(): void {
    for (const [part, finger] of this.fingers) {
      if (finger.queued === 0 || this.machine.time < finger.freeAt) continue;
      finger.queued--;
      finger.freeAt = this.machine.time + SHORTEST_PRESS;
      this.apply({ kind: 'control', part, name: PRESSED, value: Number(!this.isPressed(part)) });
    }
  }
}

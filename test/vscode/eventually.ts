import { setTimeout as delay } from 'node:timers/promises';

/** Only a failing test waits this long, so it can be generous to a busy machine. */
export const PATIENCE_MS = 45_000;
const POLL_MS = 50;

/** Repeats a check until it stops throwing. Out of patience, it throws the last failure. */
export async function eventually<Result>(
  check: () => Result | Promise<Result>,
  patience = PATIENCE_MS,
): Promise<Result> {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await delay(POLL_MS);
    }
  }
}

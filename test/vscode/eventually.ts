import { setTimeout as delay } from 'node:timers/promises';

/** Only a failing test waits this long, so it can be generous to a busy machine. */
export const TIMEOUT_MS = 45_000;
const POLL_MS = 50;

/** Repeats a check until it stops throwing. Out of time, it throws the last failure. */
export async function eventually<Result>(
  check: () => Result | Promise<Result>,
  timeout = TIMEOUT_MS,
): Promise<Result> {
  const deadline = Date.now() + timeout;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await delay(POLL_MS);
    }
  }
}

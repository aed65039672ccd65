import { UserError } from '../sim/user-error';
import { type Client, tell } from './client';

/** `activity` completes "FE310 Board failed while". */
export function describeFault(activity: string, error: unknown): string {
  if (error instanceof UserError) return error.message;
  return `FE310 Board failed while ${activity} (${String(error)}). This is not your firmware's fault. The session goes on; restart it if it misbehaves.`;
}

/** For work that no request waits for: an exception becomes a message, and goes no further. */
export class FaultBarrier {
  /** What fails once may fail a hundred times a second. */
  private readonly told = new Set<string>();

  constructor(private readonly client: Client) {}

  run(activity: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      this.report(activity, error);
    }
  }

  report(activity: string, error: unknown): void {
    const message = describeFault(activity, error);
    if (this.told.has(message)) return;
    this.told.add(message);
    const hasTrace = error instanceof Error && !(error instanceof UserError);
    tell(this.client, hasTrace ? `${message}\n${error.stack}` : message, 'stderr');
  }

  /** Lets each fault be told once more. */
  forget(): void {
    this.told.clear();
  }
}

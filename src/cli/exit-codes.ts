/** Besides these, the command exits with the firmware's own code. */
export const enum ExitCode {
  Success = 0,
  Failed = 1,
  BadUsage = 2,
  TimedOut = 124,
  Stuck = 125,
}

/** A command ends in good order on these. Only Windows has the last, for Ctrl+Break. */
export const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const;

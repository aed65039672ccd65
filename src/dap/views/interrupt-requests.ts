import type { InterruptRequests } from '../../inspect/interrupts/model';
import { interruptSources, trapEntries } from '../../inspect/interrupts/interrupts';
import { UserError } from '../../sim/user-error';
import { HART_THREAD } from '../client';
import type { HandlersOf } from '../custom-protocol';
import type { Session } from '../session';

/** A log that turns over within a second cannot be read, so a few rows will do until the stop. */
const ROWS_IN_A_RUSH = 15;

export function interruptRequests(session: () => Session): HandlersOf<InterruptRequests> {
  return {
    'fe310/travelToTrap': ({ steps }) => {
      const { debugger: target, client } = session();
      session().requireHistory();
      if (!Number.isInteger(steps) || steps < 0 || steps > target.history.mostSteps)
        throw new UserError("That trap is not in this run's past. Choose one from the log.");
      // A running board goes straight there, with no stop on the way.
      target.dispose();
      client.send('continued', { threadId: HART_THREAD, allThreadsContinued: true });
      target.travel(target.timeTravel.toStep(steps));
      return undefined;
    },
    'fe310/interrupts': ({ all = false }) => {
      const { workbench, interruptLog, records } = session();
      const { machine } = workbench;
      const most =
        session().debugger.isRunning && interruptLog.span < 1 ? ROWS_IN_A_RUSH : Infinity;
      return {
        sources: interruptSources(machine, interruptLog, all),
        traps: trapEntries(machine.chip, interruptLog, (address) => records.placeOf(address), most),
      };
    },
  };
}

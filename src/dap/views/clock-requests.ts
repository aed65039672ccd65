import type { ClockRequests } from '../../inspect/clocks/model';
import { clockTree } from '../../inspect/clocks/clocks';
import type { HandlersOf } from '../custom-protocol';
import type { Session } from '../session';

export function clockRequests(session: () => Session): HandlersOf<ClockRequests> {
  return { 'fe310/clocks': () => clockTree(session().workbench.machine) };
}

import type { PinProbe, PinRequests } from '../../inspect/pins/model';
import { QFN48 } from '../../inspect/pins/package';
import { pinMap } from '../../inspect/pins/pins';
import { UserError } from '../../sim/user-error';
import type { HandlersOf } from '../custom-protocol';
import type { Session } from '../session';

const DRIVES: readonly PinProbe[] = ['high', 'low', 'none'];

export function pinRequests(session: () => Session): HandlersOf<PinRequests> {
  return {
    'fe310/pins': () => pinMap(session().workbench.machine),
    'fe310/drivePin': ({ pin, drive }) => {
      if (!Number.isInteger(pin) || !QFN48.some(({ gpio }) => gpio === pin)) {
        throw new UserError(`GPIO ${pin} has no pin on the package. Choose one that has.`);
      }
      if (!DRIVES.includes(drive)) {
        throw new UserError(`A pin cannot be driven "${drive}". Use ${DRIVES.join(', ')}.`);
      }
      session().debugger.apply({ kind: 'pin', pin, drive });
    },
  };
}

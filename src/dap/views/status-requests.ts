import { parseSpeed } from '../../formats/quantities';
import { machineStatus, type MachineStatus } from '../../inspect/common/status';
import type { HandlersOf } from '../custom-protocol';
import type { Session } from '../session';

export interface SessionStatus extends MachineStatus {
  /** The multiple of real time that was asked for. */
  speed: number | 'max';
  stepsIntoInterrupts: boolean;
}

export interface StatusRequests {
  'fe310/status': { args: undefined; body: SessionStatus };
  /** Takes what "speed" does in launch.json. */
  'fe310/setSpeed': { args: { speed: number | string }; body: undefined };
}

export function statusRequests(session: () => Session): HandlersOf<StatusRequests> {
  return {
    'fe310/status': () => {
      const { debugger: target, records } = session();
      return {
        ...machineStatus(target.machine),
        speed: records.speed === Infinity ? 'max' : records.speed,
        stepsIntoInterrupts: target.stepper.entersInterrupts,
      };
    },
    'fe310/setSpeed': ({ speed }) => {
      const { debugger: target, records } = session();
      records.speed = parseSpeed(speed, '"speed"');
      target.pacer.setSpeed(records.speed);
    },
  };
}

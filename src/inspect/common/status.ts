import type { Machine } from '../../board/machine';
import { inHertz, toSeconds } from '../../sim/time';

export type PowerMode = 'active' | 'waiting' | 'asleep' | 'in reset' | 'locked up';

export interface MachineStatus {
  /** Virtual time. */
  seconds: number;
  coreHertz: number;
  power: PowerMode;
}

export function machineStatus(machine: Machine): MachineStatus {
  const { time, scheduler } = machine;
  return {
    seconds: toSeconds(time),
    coreHertz: inHertz(scheduler.coreRate),
    power: powerMode(machine),
  };
}

function powerMode({ hart, chip }: Machine): PowerMode {
  switch (hart.activity) {
    case 'running':
      return 'active';
    case 'waiting':
    case 'blocked':
    case 'halted':
      return 'waiting';
    case 'locked':
      return 'locked up';
    case 'in-reset':
      return chip.aon.pmu.isAsleep ? 'asleep' : 'in reset';
  }
}

import assert from 'node:assert/strict';
import { examplePath } from '../../test/support/machine';
import { buildKernel, ENDLESS, ON_REV_B } from './kernels';
import { inTurn, report, timeFe310, usageOf } from './measure';
import { speedKept } from './paired-sessions';

function processorSeconds(seconds: number): number {
  return usageOf([
    'run',
    examplePath('timer-tick'),
    '--speed',
    'realtime',
    '--timeout',
    `${seconds}s`,
  ]).processorSeconds;
}

export async function devices(): Promise<void> {
  const idleShare = (processorSeconds(11) - processorSeconds(1)) / 10;
  report('idle in WFI at real time', 100 * idleShare, '% of a core', { atMost: 3 });

  const sleeper = buildKernel('month-asleep', 30);
  const [month] = inTurn(() => timeFe310(sleeper, ...ON_REV_B));
  assert.equal(Math.floor(month.virtualSeconds / 86400), 30);
  report('30 days of RTC sleep, whole process', month.seconds, 's', { atMost: 1 });

  const [plain, program] = [[], ['pwm-load.c']].map((more) =>
    buildKernel('crc', ENDLESS, [], more),
  );
  const kept = await speedKept(plain, {}, { configuration: { program } });
  report('time with three unobserved PWMs', 1 / kept, 'x without', { atMost: 1.05 });
}

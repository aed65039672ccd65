import { buildKernel, COMPUTE_KERNELS, ON_REV_B } from './kernels';
import { geometricMean, inTurn, report, timeFe310 } from './measure';

function millionsPerSecond(share: number, ...args: string[]): Record<string, number> {
  const speeds = Object.entries(COMPUTE_KERNELS).map(([name, rounds]) => {
    const elf = buildKernel(name, rounds * share);
    const [run] = inTurn(() => timeFe310(elf, ...ON_REV_B, ...args));
    return [name, run.instructions / run.wallSeconds / 1e6];
  });
  return Object.fromEntries(speeds);
}

export function interpreter(): void {
  const speeds = millionsPerSecond(0.15, '--engine', 'interpreter');
  for (const [name, speed] of Object.entries(speeds)) report(name, speed, 'M instr/s');
  report('geometric mean', geometricMean(Object.values(speeds)), 'M instr/s', { atLeast: 150 });
  const pipelined = Object.values(millionsPerSecond(0.002, '--timing', 'pipeline'));
  report('geometric mean, pipeline timing', geometricMean(pipelined), 'M instr/s');
}

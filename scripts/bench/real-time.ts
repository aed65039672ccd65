import { buildKernel, COMPUTE_KERNELS, ENDLESS, ON_REV_B } from './kernels';
import { inTurn, report, timeFe310 } from './measure';

/** Virtual seconds for each second that the whole process takes. */
function measure(
  label: string,
  kernel: string,
  defines: string[],
  seconds: number,
  atLeast: number,
): void {
  const elf = buildKernel(kernel, ENDLESS, defines);
  const [run] = inTurn(() => timeFe310(elf, ...ON_REV_B, '--timeout', `${seconds}s`));
  report(label, run.virtualSeconds / run.seconds, 'x real time', { atLeast });
}

export function realTime(): void {
  for (const kernel of [...Object.keys(COMPUTE_KERNELS), 'interrupts', 'gpio', 'polling']) {
    measure(`${kernel} at 320 MHz, 10 kHz tick`, kernel, ['CLOCK_MHZ=320', 'TICK'], 3, 1);
  }
  measure(
    'format in user mode under PMP, likewise',
    'format',
    ['CLOCK_MHZ=320', 'TICK', 'USER_MODE'],
    3,
    1,
  );
  measure('gpio at 100 MHz', 'gpio', ['CLOCK_MHZ=100'], 3, 1);
  measure('polling mtime at 320 MHz', 'polling', ['CLOCK_MHZ=320'], 20, 10);
}

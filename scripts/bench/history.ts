import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { DebugClient } from '../../test/support/debug-client';
import { buildKernel, ENDLESS, ON_REV_B } from './kernels';
import { medianOf, millisecondsOf, report } from './measure';
import { speedKept } from './paired-sessions';

const HERTZ = 320e6;
const CAP_MEGABYTES = 256;

async function runUntil(client: DebugClient, seconds: number): Promise<void> {
  const cycles = async (name: string) =>
    Number((await client.request('evaluate', { expression: name })).result);
  while ((await cycles('$mcycleh')) * 2 ** 32 + (await cycles('$mcycle')) < seconds * HERTZ)
    await setTimeout(200);
  await client.move('pause');
}

/** Linux only, like the QEMU that the other suites need. */
function peakMegabytes({ process: { pid } }: DebugClient): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

/** "Run Without Debugging" keeps no history, and with all codes silenced there are no checks. */
async function costOfDiagnosticsAndHistory(): Promise<void> {
  for (const name of ['format', 'gpio', 'ports', 'interrupts', 'plic']) {
    const program = buildKernel(name, ENDLESS, ['CLOCK_MHZ=320', 'TICK']);
    const kept = await speedKept(
      program,
      { configuration: { noDebug: true, silence: ['all'] } },
      {},
    );
    report(`diagnostics and history on, ${name}`, kept, 'x both off', { atLeast: 0.9 });
  }
}

export async function history(): Promise<void> {
  await costOfDiagnosticsAndHistory();
  const client = new DebugClient();
  await client.launch({
    program: buildKernel('format', ENDLESS, ['CLOCK_MHZ=320', 'TICK']),
    board: ON_REV_B[1],
  });
  await runUntil(client, 60);
  for (const granularity of ['instruction', 'line']) {
    const afterRunning = async (): Promise<number> => {
      await client.request('continue');
      await setTimeout(300);
      await client.move('pause');
      return millisecondsOf(() => client.move('stepBack', { granularity }));
    };
    report(`step back by ${granularity}, after a minute`, await medianOf(9, afterRunning), 'ms', {
      atMost: 100,
    });
  }
  await client.request('continue');
  await runUntil(client, 600);
  report('peak memory of the adapter, ten minutes', peakMegabytes(client), 'MiB', {
    atMost: CAP_MEGABYTES,
  });
  await client.close();
}

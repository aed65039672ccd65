import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { DebugClient } from '../../test/support/debug-client';
import { examplePath } from '../../test/support/machine';
import { buildKernel, COMPUTE_KERNELS, ENDLESS, ON_REV_B } from './kernels';
import { medianOf, millisecondsOf, report, timeFe310 } from './measure';

/** From starting the adapter's process to the stop in main. */
async function timeToFirstStop(program: string): Promise<number> {
  let client: DebugClient | undefined;
  const milliseconds = await millisecondsOf(async () => {
    client = new DebugClient();
    await client.launch({ program, runToEntryPoint: 'main', speed: 'realtime' });
    await client.stopped();
    await client.frames();
  });
  await client?.close();
  return milliseconds;
}

type Preparation = (client: DebugClient) => Promise<{ breakpoints: { verified: boolean }[] }>;

const breakInUnusedFunctions: Preparation = (client) =>
  client.request('setFunctionBreakpoints', {
    breakpoints: Array.from({ length: 20 }, (_, n) => ({ name: `unused${n}` })),
  });

const watchUntouchedVariable: Preparation = async (client) => {
  const { dataId } = await client.request('dataBreakpointInfo', { name: 'untouched' });
  return client.request('setDataBreakpoints', {
    breakpoints: [{ dataId, accessType: 'readWrite' }],
  });
};

/** From the firmware's start to its exit, as `wallSeconds` is. */
async function secondsUnderDebugger(program: string, prepare: Preparation): Promise<number> {
  const client = new DebugClient();
  let start = 0;
  await client.launch({ program, board: ON_REV_B[1] }, async () => {
    const { breakpoints } = await prepare(client);
    assert.ok(breakpoints.every(({ verified }) => verified));
    start = performance.now();
  });
  await client.event('exited');
  const seconds = (performance.now() - start) / 1000;
  await client.close();
  return seconds;
}

/** A debug session's speed over the command's. The host only ever adds time, so the best runs count. */
async function speedUnderDebugger(program: string, prepare: Preparation): Promise<number> {
  let [headless, debugged] = [Infinity, Infinity];
  for (let turn = 0; turn < 5; turn++) {
    headless = Math.min(headless, timeFe310(program, ...ON_REV_B).wallSeconds);
    debugged = Math.min(debugged, await secondsUnderDebugger(program, prepare));
  }
  return headless / debugged;
}

async function slowestPause(program: string): Promise<number> {
  const client = new DebugClient();
  await client.launch({ program, board: ON_REV_B[1] });
  const times = [];
  while (times.length < 20) {
    await setTimeout(50);
    times.push(await millisecondsOf(() => client.move('pause')));
    await client.request('continue');
  }
  await client.close();
  return Math.max(...times);
}

export async function debugging(): Promise<void> {
  for (const example of ['blink', 'timer-tick', 'uart-echo']) {
    const milliseconds = await medianOf(5, () => timeToFirstStop(examplePath(example)));
    report(`launch to first stop, ${example}`, milliseconds, 'ms', { atMost: 300 });
  }

  const program = buildKernel(
    'format',
    4 * COMPUTE_KERNELS.format,
    ['CLOCK_MHZ=320', 'TICK'],
    ['unused.c'],
  );
  const ratio = await speedUnderDebugger(program, breakInUnusedFunctions);
  report('speed with 20 breakpoints and history', ratio, 'x headless', { atLeast: 0.9 });
  const watched = await speedUnderDebugger(program, watchUntouchedVariable);
  report('speed with a data breakpoint and history', watched, 'x headless');
  for (const kernel of ['format', 'interrupts']) {
    report(
      `slowest of 20 pauses, ${kernel}`,
      await slowestPause(buildKernel(kernel, ENDLESS)),
      'ms',
      { atMost: 50 },
    );
  }
}

import assert from 'node:assert/strict';
import { createReadStream, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import v8 from 'node:v8';
import vm from 'node:vm';
import { VcdFile } from '../../src/host/vcd-file';
import { WaveRecorder } from '../../src/inspect/waveforms/recorder';
import { TRACE_CAPACITY } from '../../src/inspect/waveforms/trace';
import { nodePlatform } from '../../src/platform/node/platform';
import { MILLISECOND, SECOND, toSeconds } from '../../src/sim/time';
import { DebugClient } from '../../test/support/debug-client';
import { examplePath } from '../../test/support/machine';
import { Bench, PRCI, PWM } from '../../test/support/registers';
import { scratchDir } from '../../test/support/toolchain';
import { buildKernel, COMPUTE_KERNELS, ON_REV_B } from './kernels';
import { inTurn, median, millisecondsOf, report, timeFe310 } from './measure';

const MIB = 2 ** 20;
const FLASH_SIZE = 16 * MIB;
const BURST = 20n * MILLISECOND;
const FRAME_MS = 1000 / 60;

v8.setFlagsFromString('--expose-gc');
const collectGarbage = vm.runInNewContext('gc') as () => void;

function liveMebibytes(): number {
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / MIB;
}

/** A 16 MHz chip whose PWM1 drives GPIO 19 at 1 MHz. */
function togglingBoard(): Bench {
  const bench = new Bench();
  bench.write(PRCI + 8, 0x70000);
  bench.write(PWM[1] + 0x20, 15);
  bench.write(PWM[1] + 0x24, 8);
  bench.write(PWM[1], 0x1200);
  bench.route(1, 19);
  return bench;
}

async function hourOfToggling(): Promise<void> {
  console.log(
    '  A pin toggles at 1 MHz for an hour of virtual time. Making all 7.2 billion edges would take\n' +
      '  hours, so the recorder is on for 20 ms of each minute, which fills its ring 9 times.',
  );
  const bench = togglingBoard();
  const recorder = new WaveRecorder(bench.machine);
  const before = liveMebibytes();
  recorder.choose(['gpio19']);
  let [milliseconds, afterFilling] = [0, 0];
  for (let minute = 1; minute <= 60; minute++) {
    recorder.setPaused(true);
    bench.pass(60n * SECOND - BURST);
    recorder.setPaused(false);
    milliseconds += await millisecondsOf(async () => bench.pass(BURST));
    if (minute === 10) afterFilling = liveMebibytes();
  }
  const after = liveMebibytes();
  const { now, pulse } = recorder.window({
    columns: 1,
    probe: { signal: 'gpio19', time: 3599.99e9 },
  });
  assert.equal(Math.round(now / 1e9), 3600);
  assert.equal(Math.round(pulse?.period ?? 0), 1000);
  assert.equal(recorder.traceOf('gpio19')?.timeline.length, TRACE_CAPACITY);
  report('memory taken by the hour', after - before, 'MiB', { atMost: 4 });
  report('memory at minute 60', after / afterFilling, 'x minute 10', { atMost: 1.02 });
  report('edges recorded', (60 * 2e6 * toSeconds(BURST)) / milliseconds / 1000, 'million/s');
  const draw = () => millisecondsOf(async () => recorder.window({ span: 2e7, columns: 2000 }));
  report(
    'drawing 40,000 edges in 2000 columns',
    median([await draw(), await draw(), await draw()]),
    'ms',
    { atMost: 5 },
  );
}

async function streamedVcd(): Promise<void> {
  const bench = togglingBoard();
  const name = join(scratchDir(), 'waves.vcd');
  const file = new VcdFile(nodePlatform(), bench.machine, name, '.');
  bench.pass(SECOND / 2n);
  const early = liveMebibytes();
  const milliseconds = await millisecondsOf(async () => bench.pass((9n * SECOND) / 2n));
  const late = liveMebibytes();
  file.close();
  let stamps = 0;
  for await (const chunk of createReadStream(name, 'latin1')) stamps += chunk.split('#').length - 1;
  assert.ok(stamps >= 1e7, `The file has only ${stamps} time stamps.`);
  const note = `${Math.round(statSync(name).size / MIB)} MiB written`;
  rmSync(name);
  report(
    'memory after a VCD of ten million edges',
    late / early,
    'x a tenth',
    { atMost: 1.05 },
    note,
  );
  report('edges written to disk', 9e6 / milliseconds / 1000, 'million/s');
}

function measuredRuns(): void {
  const elf = buildKernel('sort', COMPUTE_KERNELS.sort / 2);
  const run =
    (...args: string[]) =>
    () =>
      timeFe310(elf, ...ON_REV_B, ...args);
  const file = join(scratchDir(), 'results');
  const [plain, covered, profiled] = inTurn(run(), run('--coverage', file), run('--profile', file));
  for (const [option, { instructions, output, seconds }] of Object.entries({
    '--coverage': covered,
    '--profile': profiled,
  })) {
    assert.deepEqual([instructions, output], [plain.instructions, plain.output]);
    report(`sorting with ${option}`, seconds / plain.seconds, 'x a plain run');
  }
}

/** What the view asks of the adapter as its scroll bar is dragged from end to end. */
async function scrollingFlash(): Promise<void> {
  const client = new DebugClient();
  await client.launch({ program: examplePath('blink'), runToEntryPoint: 'main' });
  await client.stopped();
  const base64 = Buffer.alloc(FLASH_SIZE - MIB, readFileSync(examplePath('blink'))).toString(
    'base64',
  );
  await client.request('fe310/importMemory', {
    memory: 'flash',
    offset: MIB,
    name: 'a.bin',
    base64,
  });
  const look = (offset: number) =>
    millisecondsOf(() => client.request('fe310/memory', { memory: 'flash', offset, length: 2560 }));
  await look(0);
  const [atStart, all] = [[], []] as number[][];
  for (let offset = 0; offset < FLASH_SIZE; offset += FLASH_SIZE / 512) {
    all.push(await look(offset));
    atStart.push(await look(0));
  }
  await client.close();
  const slow = all.toSorted((a, b) => a - b)[Math.floor(0.95 * all.length)];
  report('a screen anywhere in 16 MiB of flash', median(all) / median(atStart), 'x the first', {
    atMost: 1.5,
  });
  report('the same, 95th percentile', slow / FRAME_MS, 'of a frame', { atMost: 1 });
}

export async function recording(): Promise<void> {
  await hourOfToggling();
  await streamedVcd();
  measuredRuns();
  await scrollingFlash();
}

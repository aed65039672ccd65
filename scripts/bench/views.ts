import { setTimeout as delay } from 'node:timers/promises';
import type { DebugClient } from '../../test/support/debug-client';
import { buildKernel, ENDLESS } from './kernels';
import { median, report } from './measure';
import { speedKept, TURN_MS } from './paired-sessions';

const INTERVAL_MS = 1000 / 15;

/** What the seven views and the status bar ask for in their first state, again and again. */
const POLLED: Record<string, object> = {
  'fe310/board': {},
  'fe310/registerValues': {},
  'fe310/pins': {},
  'fe310/interrupts': {},
  'fe310/clocks': {},
  'fe310/memory': { memory: 'DTIM', offset: 0, length: 2048 },
  'fe310/waves': {
    columns: 1000,
    usual: ['gpio17', 'gpio19', 'gpio21', 'gpio22', 'irq_timer', 'isr_timer'],
  },
  'fe310/transfers': {},
  'fe310/status': {},
};

/** Returns how often a second the slowest view got its answer. */
async function pollForATurn(client: DebugClient): Promise<number> {
  const poll = async ([name, args]: [string, object]): Promise<number> => {
    const start = performance.now();
    let answers = 0;
    for (; performance.now() < start + TURN_MS; answers++)
      await Promise.all([client.request(name, args), delay(INTERVAL_MS)]);
    return (1000 * answers) / (performance.now() - start);
  };
  return Math.min(...(await Promise.all(Object.entries(POLLED).map(poll))));
}

/** The cost to the board's thread. The editor draws the views in processes of its own. */
export async function views(): Promise<void> {
  const rates: number[] = [];
  const meanwhile = async (client: DebugClient) => rates.push(await pollForATurn(client));
  for (const [label, defines] of Object.entries({ '': [], ', 10 kHz tick': ['TICK'] })) {
    const program = buildKernel('crc', ENDLESS, ['CLOCK_MHZ=320', ...defines]);
    const kept = await speedKept(program, {}, { meanwhile });
    report(`speed with all views open${label}`, kept, 'x without', { atLeast: 0.9 });
  }
  report('updates of the slowest view', median(rates), 'a second');
}

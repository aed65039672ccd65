import { setTimeout as delay } from 'node:timers/promises';
import { DebugClient } from '../../test/support/debug-client';
import { ON_REV_B } from './kernels';
import { median, millisecondsOf } from './measure';

/** Short turns let a busy moment hurt both sessions alike. */
export const TURN_MS = 250;
/** V8 optimises each process in its own way, which alone can move its speed by a tenth. */
const LAUNCHES = 11;
const WARM_UP_PAIRS = 4;
const PAIRS = 5;

export interface Contender {
  /** Launch keys. */
  readonly configuration?: object;
  /** What the editor does during each turn. */
  readonly meanwhile?: (client: DebugClient) => Promise<unknown>;
}

/** Virtual seconds for each real one. */
async function takeTurn(client: DebugClient, { meanwhile }: Contender): Promise<number> {
  const virtualSeconds = async (): Promise<number> =>
    (await client.request('fe310/status')).seconds;
  const start = await virtualSeconds();
  const milliseconds = await millisecondsOf(async () => {
    await client.request('continue');
    await Promise.all([meanwhile?.(client), delay(TURN_MS)]);
    await client.move('pause');
  });
  return (1000 * ((await virtualSeconds()) - start)) / milliseconds;
}

async function sharesOfOneLaunch(
  program: string,
  baseline: Contender,
  other: Contender,
): Promise<number[]> {
  const clients = [];
  for (const { configuration } of [baseline, other]) {
    const client = new DebugClient();
    await client.launch({ program, board: ON_REV_B[1], ...configuration });
    await client.move('pause');
    clients.push(client);
  }
  const shares = [];
  while (shares.length < WARM_UP_PAIRS + PAIRS) {
    const without = await takeTurn(clients[0], baseline);
    shares.push((await takeTurn(clients[1], other)) / without);
  }
  await Promise.all(clients.map((client) => client.close()));
  return shares.slice(WARM_UP_PAIRS);
}

/** The share of the baseline's speed that another session keeps, on a program that never ends. */
export async function speedKept(
  program: string,
  baseline: Contender,
  other: Contender,
): Promise<number> {
  const shares = [];
  for (let launch = 0; launch < LAUNCHES; launch++)
    shares.push(...(await sharesOfOneLaunch(program, baseline, other)));
  return median(shares);
}

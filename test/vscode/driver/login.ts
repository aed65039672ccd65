import assert from 'node:assert/strict';
import http from 'node:http';

const WEBSOCKET = { Connection: 'Upgrade', Upgrade: 'websocket', 'Sec-WebSocket-Key': 'a2V5' };

function statusOf(address: string, headers = {}): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    const take = (response: http.IncomingMessage): void => {
      resolve(response.statusCode);
      response.socket.destroy();
    };
    http.get(address, { headers }, take).on('upgrade', take).on('error', reject);
  });
}

/** Asks with no password for the workbench, a file, and the socket that terminals open through. */
export async function expectLoginNeeded(origin: string): Promise<void> {
  const workbench = await fetch(`${origin}/?folder=${__dirname}`);
  assert.equal(new URL(workbench.url).pathname, '/login');
  assert.equal(await statusOf(`${origin}/vscode-remote-resource?path=${__filename}`), 401);
  assert.equal(await statusOf(origin, WEBSOCKET), 401);
}

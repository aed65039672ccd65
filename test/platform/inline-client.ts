import assert from 'node:assert/strict';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Adapter } from '../../src/dap/adapter';
import type { Platform } from '../../src/host/platform';

/** Talks to an adapter in this thread, which answers before `send` returns. */
export class InlineClient {
  readonly received: DebugProtocol.ProtocolMessage[] = [];
  /** May throw, as a transport does with what it cannot carry. */
  onMessage: (message: DebugProtocol.ProtocolMessage) => void = () => undefined;
  private readonly adapter: Adapter;
  private seq = 0;

  constructor(adapterClass: typeof Adapter, platform: Platform) {
    this.adapter = new adapterClass(platform, (message) => {
      this.onMessage(message);
      this.received.push(structuredClone(message));
    });
  }

  send(command: string, args?: object): DebugProtocol.Response {
    const request = { seq: ++this.seq, type: 'request', command, arguments: args };
    const before = this.received.length;
    this.adapter.receive(request);
    const response = this.received[before] as DebugProtocol.Response;
    assert.deepEqual([response.type, response.request_seq], ['response', request.seq]);
    return response;
  }

  request(command: string, args?: object): DebugProtocol.Response['body'] {
    const { success, message, body } = this.send(command, args);
    assert.ok(success, `${command}: ${message}`);
    return body;
  }

  /** The bodies of all such events so far. */
  events(name: string): DebugProtocol.Event['body'][] {
    const events = this.received as DebugProtocol.Event[];
    return events.filter(({ event }) => event === name).map(({ body }) => body);
  }

  output(category: string): string {
    const outputs = this.events('output').filter((body) => body.category === category);
    return outputs.map(({ output }) => output).join('');
  }
}

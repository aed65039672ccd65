import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { stderr } from 'node:process';
import { ProtocolClient } from '@vscode/debugadapter-testsupport/lib/protocolClient';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { startFe310 } from './command';

const EVENTS = [
  'initialized',
  'stopped',
  'continued',
  'output',
  'breakpoint',
  'exited',
  'terminated',
  'invalidated',
  'memory',
];

type Stopped = DebugProtocol.StoppedEvent['body'];

/** The number of the first line of a file that holds this text. */
export function lineOf(file: string, text: string): number {
  const index = readFileSync(file, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(text));
  assert.ok(index >= 0, `${file} has no "${text}"`);
  return index + 1;
}

/** Speaks the Debug Adapter Protocol to `fe310 dap`, as an editor does. */
export class DebugClient extends ProtocolClient {
  readonly events: DebugProtocol.Event[] = [];
  capabilities: DebugProtocol.Capabilities = {};
  private readonly taken = new Set<DebugProtocol.Event>();

  constructor(
    moreEvents: string[] = [],
    readonly process = startFe310(['dap']),
  ) {
    super();
    this.connect(this.process.stdout, this.process.stdin);
    this.process.stderr.pipe(stderr, { end: false });
    for (const name of [...EVENTS, ...moreEvents]) {
      this.on(name, (event) => {
        this.events.push(event);
        this.emit('any');
      });
    }
  }

  /** What the firmware has printed. */
  get stdout(): string {
    return this.outputs((category) => category === 'stdout');
  }

  /** What the adapter has said. */
  get messages(): string {
    return this.outputs((category) => category !== 'stdout');
  }

  async request(command: string, args: object = {}): Promise<DebugProtocol.Response['body']> {
    return (await this.send(command, args)).body;
  }

  async initialize(traits: object = {}): Promise<void> {
    this.capabilities = await this.request('initialize', {
      adapterID: 'fe310',
      pathFormat: 'path',
      ...traits,
    });
    await this.event('initialized');
  }

  /** Launches at full speed, and lets `configure` set breakpoints before the firmware starts. */
  async launch(configuration: object, configure?: () => Promise<unknown>): Promise<void> {
    if (this.events.length === 0) await this.initialize();
    await this.request('launch', { speed: 'max', ...configuration });
    await configure?.();
    await this.request('configurationDone');
  }

  async until<Value>(find: () => Value | undefined | false): Promise<Value> {
    for (;;) {
      const found = find();
      if (found) return found;
      await once(this, 'any');
    }
  }

  /** The body of the next event of this kind, which may have come already. */
  async event(name: string): Promise<DebugProtocol.Event['body']> {
    const isNew = (event: DebugProtocol.Event) => !this.taken.has(event);
    const endsTheWait = ({ event }: DebugProtocol.Event) =>
      event === name || (name === 'stopped' && event === 'exited');
    const event = await this.until(() =>
      this.events.find((each) => isNew(each) && endsTheWait(each)),
    );
    assert.equal(event.event, name, `The firmware exited first.\n${this.stdout}${this.messages}`);
    this.taken.add(event);
    return event.body;
  }

  stopped(): Promise<Stopped> {
    return this.event('stopped');
  }

  /** Sends a request that runs the machine, and waits for the stop. */
  async move(command: string, args: object = {}): Promise<Stopped> {
    await this.request(command, { threadId: 1, ...args });
    return this.stopped();
  }

  /** Each is a line's number, or text on that line, or a full breakpoint with either as `line`. */
  async breakAt(
    path: string,
    ...wanted: (number | string | Record<string, unknown>)[]
  ): Promise<DebugProtocol.Breakpoint[]> {
    const breakpoints = wanted
      .map((each) => (typeof each === 'object' ? each : { line: each }))
      .map((each) => ({
        ...each,
        line: typeof each.line === 'string' ? lineOf(path, each.line) : each.line,
      }));
    return (await this.request('setBreakpoints', { source: { path }, breakpoints })).breakpoints;
  }

  async frames(threadId = 1): Promise<DebugProtocol.StackFrame[]> {
    return (await this.request('stackTrace', { threadId })).stackFrames;
  }

  async frameNames(threadId = 1): Promise<string[]> {
    return (await this.frames(threadId)).map(({ name }) => name);
  }

  /** The source text of the line that a frame is at. */
  async sourceLine(level = 0): Promise<string> {
    const { source, line, name } = (await this.frames())[level];
    assert.ok(source?.path, `${name} has no source`);
    return readFileSync(source.path, 'utf8').split('\n')[line - 1].trim();
  }

  async children(variablesReference: number, args: object = {}): Promise<DebugProtocol.Variable[]> {
    return (await this.request('variables', { variablesReference, ...args })).variables;
  }

  async scopeReference(name: string, level = 0): Promise<number> {
    const { scopes } = await this.request('scopes', { frameId: (await this.frames())[level].id });
    const scope = (scopes as DebugProtocol.Scope[]).find((each) => each.name === name);
    assert.ok(scope, `There is no scope ${name}`);
    return scope.variablesReference;
  }

  async scope(name: string, level = 0): Promise<Record<string, DebugProtocol.Variable>> {
    const variables = await this.children(await this.scopeReference(name, level));
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }

  async register(name: string, level = 0): Promise<number> {
    return parseInt((await this.scope('Registers', level))[name].value);
  }

  async close(): Promise<void> {
    if (this.process.exitCode !== null) return;
    const exit = once(this.process, 'exit');
    await this.request('disconnect');
    await exit;
  }

  private outputs(wanted: (category: string) => boolean): string {
    const outputs = this.events.filter(
      ({ event, body }) => event === 'output' && wanted(body.category),
    );
    return outputs.map(({ body }) => body.output).join('');
  }
}

/** Gives each test of the enclosing `describe` an adapter of its own. */
export function useDebugClient(moreEvents?: string[]): () => DebugClient {
  let client: DebugClient | undefined;
  afterEach(() => {
    client?.process.kill('SIGKILL');
    client = undefined;
  });
  return () => (client ??= new DebugClient(moreEvents));
}

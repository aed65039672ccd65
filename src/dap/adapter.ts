import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Paths, Platform } from '../host/platform';
import { SerialPorts } from '../host/serial-ports';
import { UserError } from '../sim/user-error';
import { boardRequests } from './board-requests';
import { BreakpointRequests } from './breakpoint-requests';
import { CAPABILITIES } from './capabilities';
import type { Client, Handlers } from './client';
import { describeFault } from './fault-barrier';
import { type LaunchOptions, readLaunchOptions } from './launch-options';
import { memoryRequests } from './memory-requests';
import { runRequests } from './run-requests';
import { Session } from './session';
import { stackRequests } from './stack-requests';
import { BARE_HART } from './threads';
import { variableRequests } from './variable-requests';

type Configuration = Record<string, unknown>;
type Unnumbered<Message> = Omit<Message, 'seq'>;
type Event = Unnumbered<DebugProtocol.Event>;
type Response = Unnumbered<DebugProtocol.Response>;

/** These come from a command of the user's, who would otherwise see nothing of a failure. */
const SHOWN_TO_USER = new Set(['launch', 'restart', 'attach']);

/** The Debug Adapter Protocol, as messages. It routes requests and owns the session. */
export class Adapter implements Client {
  traits: Client['traits'] = {};
  /** Called once the client has been told that the session is over. */
  onDisconnect: () => void = () => undefined;

  private session: Session | undefined;
  /** They outlast a restart that asks for the same, so that their clients stay connected. */
  private serial: { readonly key: string; readonly ports: SerialPorts } | undefined;
  /** The requests behind one whose answer takes time. */
  private backlog: DebugProtocol.Request[] | undefined;
  private configuration: Configuration = {};
  private nextSeq = 1;
  private isConfigured = false;
  private heldEvents: Event[] | undefined;
  private readonly breakpoints = new BreakpointRequests(
    this,
    () => this.requireSession(),
    () => this.session !== undefined,
  );
  private readonly handlers = new Map(Object.entries(this.collectHandlers()));

  constructor(
    private readonly platform: Platform,
    private readonly transport: (message: DebugProtocol.ProtocolMessage) => void,
  ) {}

  get paths(): Paths {
    return this.platform.paths;
  }

  receive(message: DebugProtocol.ProtocolMessage): void {
    if (message.type !== 'request') return;
    if (this.backlog) this.backlog.push(message as DebugProtocol.Request);
    else this.serve(message as DebugProtocol.Request);
  }

  send(name: string, body?: object): void {
    const event = { type: 'event', event: name, ...(body && { body }) };
    if (this.heldEvents) this.heldEvents.push(event);
    else this.post(event);
  }

  /** Ends the session, and saves its state. */
  close(): void {
    this.endSession();
    this.closePorts();
  }

  private endSession(): void {
    this.session?.close();
    this.session = undefined;
  }

  private closePorts(): void {
    this.serial?.ports.close();
    this.serial = undefined;
  }

  /** Never throws. What the transport cannot carry gives way to a message that says so. */
  private post(message: Event | Response): void {
    try {
      this.transmit(message);
    } catch (error) {
      const isEvent = 'event' in message;
      const text = describeFault(`sending "${isEvent ? message.event : message.command}"`, error);
      const body = { category: 'stderr', output: `${text}\n` };
      try {
        this.transmit(isEvent ? { ...message, event: 'output', body } : refusal(message, text));
      } catch {
        // There is no way left to tell the client. The state is still saved when it leaves.
      }
    }
  }

  private transmit(message: Event | Response): void {
    this.transport({ seq: this.nextSeq, ...message });
    this.nextSeq++;
  }

  private serve(request: DebugProtocol.Request): void {
    const events: Event[] = (this.heldEvents = []);
    const reply = (response: Response): void => {
      const { backlog = [] } = this;
      this.heldEvents = this.backlog = undefined;
      for (const message of [response, ...events]) this.post(message);
      if (request.command === 'disconnect') this.onDisconnect();
      for (const next of backlog) this.receive(next);
    };
    const answer = this.answer(request);
    if (!(answer instanceof Promise)) return reply(answer);
    this.backlog = [];
    void answer.then(reply);
  }

  private answer(request: DebugProtocol.Request): Response | Promise<Response> {
    const { command } = request;
    const response = { type: 'response', request_seq: request.seq, command, success: true };
    const { session } = this;
    const wasRunning = session?.debugger.isRunning ?? false;
    const succeed = (body: unknown): Response => ({ ...response, body: body ?? undefined });
    const fail = (error: unknown): Response => {
      if (error instanceof UserError) return refusal(response, error.message);
      if (session === this.session) session?.recover(wasRunning, error);
      return refusal(
        response,
        `The "${command}" request failed (${String(error)}). Check its arguments; if they are right, this is a fault in FE310 Board.`,
      );
    };
    try {
      const handler = this.handlers.get(command);
      if (!handler) throw new UserError(`FE310 Board does not support the request "${command}".`);
      const body = handler((request.arguments ?? {}) as never);
      return body instanceof Promise ? body.then(succeed, fail) : succeed(body);
    } catch (error) {
      return fail(error);
    }
  }

  private collectHandlers(): Handlers {
    const session = (): Session => this.requireSession();
    return {
      initialize: (traits: DebugProtocol.InitializeRequestArguments) => {
        this.traits = traits;
        this.send('initialized');
        return CAPABILITIES;
      },
      launch: (configuration: Configuration) => this.launch(configuration),
      attach: () => {
        throw new UserError(
          'The board is built in, so there is nothing to attach to. Set "request" to "launch".',
        );
      },
      configurationDone: () => {
        if (!this.isConfigured) this.session?.start();
        this.isConfigured = true;
      },
      restart: (args: { arguments?: Configuration }) =>
        this.launch({ ...this.configuration, ...args.arguments }, () => {
          if (this.session) this.send('continued', { threadId: 1, allThreadsContinued: true });
          else this.send('terminated');
        }),
      terminate: () => {
        this.close();
        this.send('terminated');
      },
      disconnect: () => this.close(),
      // A client may ask as soon as it has configured, which may be before it launches.
      threads: () => ({ threads: this.session?.threads.list() ?? [BARE_HART] }),
      ...this.breakpoints.handlers,
      ...runRequests(session),
      ...stackRequests(session),
      ...variableRequests(session),
      ...memoryRequests(session),
      ...boardRequests(session),
    };
  }

  private requireSession(): Session {
    if (this.session) return this.session;
    throw new UserError('No firmware is running. Launch one first.');
  }

  /** It takes time only if there are ports to open. `onDone` is called even if it fails. */
  private launch(configuration: Configuration, onDone?: () => void): Promise<void> | undefined {
    const finish = (): void => {
      if (!this.session) this.closePorts();
      onDone?.();
    };
    let opening: Promise<void> | undefined;
    try {
      this.endSession();
      const options = readLaunchOptions(this.platform, configuration);
      const start = (): void => this.startSession(configuration, options);
      opening = this.openPorts(options)?.then(start).finally(finish);
      if (!opening) start();
      return opening;
    } finally {
      if (!opening) finish();
    }
  }

  private openPorts({ serial }: LaunchOptions): Promise<void> | undefined {
    const key = JSON.stringify(serial);
    if (key === this.serial?.key) return undefined;
    this.closePorts();
    if (serial.length === 0) return undefined;
    return SerialPorts.open(this.platform.ports, serial, '"serial"').then((ports) => {
      this.serial = { key, ports };
    });
  }

  private startSession(configuration: Configuration, options: LaunchOptions): void {
    const session = (this.session = Session.open(this.platform, this, options));
    if (this.serial) session.plugIn(this.serial.ports);
    this.configuration = configuration;
    session.barrier.run('setting the breakpoints', () => this.breakpoints.restore(session));
    if (this.isConfigured) session.start();
  }
}

function refusal(response: Response, message: string): Response {
  const error = {
    id: 1,
    // The text goes in as a variable if it has braces, which a format would take for one.
    format: /[{}]/.test(message) ? '{_message}' : message,
    variables: { _message: message },
    showUser: SHOWN_TO_USER.has(response.command),
  };
  return { ...response, success: false, message, body: { error } };
}

import { Event, Response } from '@vscode/debugadapter/lib/messages';
import { ProtocolServer } from '@vscode/debugadapter/lib/protocol';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../sim/user-error';
import { boardRequests } from './board-requests';
import { BreakpointRequests } from './breakpoint-requests';
import { CAPABILITIES } from './capabilities';
import type { Client, Handlers } from './client';
import { readLaunchOptions } from './launch-options';
import { memoryRequests } from './memory-requests';
import { runRequests } from './run-requests';
import { Session } from './session';
import { stackRequests } from './stack-requests';
import { BARE_HART } from './threads';
import { variableRequests } from './variable-requests';

type Configuration = Record<string, unknown>;

/** These come from a command of the user's, who would otherwise see nothing of a failure. */
const SHOWN_TO_USER = new Set(['launch', 'restart', 'attach']);

/** The Debug Adapter Protocol, over streams or messages. It routes requests and owns the session. */
export class Adapter extends ProtocolServer implements Client {
  traits: Client['traits'] = {};
  /** Called once the client has been told that the session is over. */
  onDisconnect: () => void = () => undefined;

  private session: Session | undefined;
  private configuration: Configuration = {};
  private isConfigured = false;
  private heldEvents: Event[] | undefined;
  private readonly breakpoints = new BreakpointRequests(
    this,
    () => this.requireSession(),
    () => this.session !== undefined,
  );
  private readonly handlers = new Map(Object.entries(this.collectHandlers()));

  send(event: string, body?: object): void {
    if (this.heldEvents) this.heldEvents.push(new Event(event, body));
    else this.sendEvent(new Event(event, body));
  }

  /** Ends the session, and saves its state. */
  close(): void {
    this.session?.close();
    this.session = undefined;
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const { command } = request;
    const response: DebugProtocol.Response = new Response(request);
    const events: Event[] = (this.heldEvents = []);
    try {
      const handler = this.handlers.get(command);
      if (!handler) throw new UserError(`FE310 Board does not support the request "${command}".`);
      response.body = handler((request.arguments ?? {}) as never) ?? undefined;
    } catch (error) {
      const message = error instanceof UserError ? error.message : describeFault(command, error);
      // The text goes in as a variable, since braces in a format would be taken for one.
      const details = {
        id: 1,
        format: '{_message}',
        variables: { _message: message },
        showUser: SHOWN_TO_USER.has(command),
      };
      Object.assign(response, {
        success: false,
        message,
        body: { error: /[{}]/.test(message) ? details : { ...details, format: message } },
      });
    }
    this.heldEvents = undefined;
    this.sendResponse(response);
    for (const event of events) this.sendEvent(event);
    if (command === 'disconnect') this.onDisconnect();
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
      restart: (args: { arguments?: Configuration }) => {
        try {
          this.launch({ ...this.configuration, ...args.arguments });
        } finally {
          if (this.session) this.send('continued', { threadId: 1, allThreadsContinued: true });
          else this.send('terminated');
        }
      },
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

  private launch(configuration: Configuration): void {
    this.close();
    const session = (this.session = new Session(this, readLaunchOptions(configuration)));
    this.configuration = configuration;
    this.breakpoints.restore(session);
    if (this.isConfigured) session.start();
  }
}

function describeFault(command: string, error: unknown): string {
  return `The "${command}" request failed (${String(error)}). Check its arguments; if they are right, this is a fault in FE310 Board.`;
}

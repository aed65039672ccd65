import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { CustomEvents, CustomRequests, DiagnosticEvent } from '../../dap/custom-protocol';
import { silencedCodes } from '../diagnostics/silence';
import { type AdapterMessage, type StartWorker, WorkerAdapter } from './worker-adapter';

export type BoardState = 'launching' | 'running' | 'stopped' | 'ended';
type UartOutput = CustomEvents['fe310/uartOutput'];

const RESUMING_REQUESTS = new Set([
  'continue',
  'next',
  'stepIn',
  'stepOut',
  'stepBack',
  'reverseContinue',
  'restart',
]);
const EDITING_REQUESTS = new Set(['setVariable', 'setExpression', 'writeMemory']);

/** One debug session. It stands between the editor and the adapter, and follows what they say. */
export class BoardSession implements vscode.DebugAdapter {
  state: BoardState = 'launching';
  /** Tells one machine from another, even across a reload. A restart builds a new one. */
  boardId: string = crypto.randomUUID();
  /** The launch options that the user has changed since the start, which a restart keeps. */
  readonly changedOptions: { speed?: number | string; stepIntoInterrupts?: boolean } = {};
  /** Grows with each stop, resumption and edit. */
  revision = 0;
  /** How many times the board has stopped. */
  stopCount = 0;
  /** Set once the firmware has exited. */
  exitCode: number | undefined;

  private readonly messages = new vscode.EventEmitter<vscode.DebugProtocolMessage>();
  private readonly stateChanges = new vscode.EventEmitter<void>();
  private readonly consoleOutput = new vscode.EventEmitter<UartOutput>();
  private readonly closings = new vscode.EventEmitter<void>();
  private readonly diagnostics = new vscode.EventEmitter<DiagnosticEvent | undefined>();
  /** Fires with nothing as the board restarts, which makes the earlier ones stale. */
  readonly onDiagnostic = this.diagnostics.event;
  readonly onDidSendMessage = this.messages.event;
  readonly onDidChangeState = this.stateChanges.event;
  readonly onConsoleOutput = this.consoleOutput.event;
  readonly onDidClose = this.closings.event;

  private readonly adapter: WorkerAdapter;
  /** The request that took the board out of its stop, in case the adapter refuses it. */
  private resumedBy: number | undefined;
  /** The last expression typed in the Debug Console, which may be an assignment. */
  private typedExpression: number | undefined;

  constructor(
    private readonly debugSession: vscode.DebugSession,
    startWorker: StartWorker,
  ) {
    this.adapter = new WorkerAdapter(startWorker, {
      onMessage: (message) => this.receive(message),
      onCrash: (explanation) => void vscode.window.showErrorMessage(explanation),
    });
  }

  get name(): string {
    return this.debugSession.name;
  }

  /** Whether there is a board to talk to. */
  get isLive(): boolean {
    return this.state === 'running' || this.state === 'stopped';
  }

  async request<Name extends keyof CustomRequests>(
    name: Name,
    args: CustomRequests[Name]['args'],
  ): Promise<CustomRequests[Name]['body']> {
    return (await this.adapter.ask(name, args)) as CustomRequests[Name]['body'];
  }

  /** Tells every view that the board was changed from outside. */
  noteEdit(): void {
    this.revision++;
    this.stateChanges.fire();
  }

  handleMessage(message: vscode.DebugProtocolMessage): void {
    const request = message as DebugProtocol.Request;
    // Adapters send no `continued` event for what the editor itself asked for.
    if (this.state === 'stopped' && RESUMING_REQUESTS.has(request.command)) {
      this.resumedBy = request.seq;
      this.enter('running');
    }
    if (request.command === 'restart') this.diagnostics.fire(undefined);
    if (isTypedExpression(request)) this.typedExpression = request.seq;
    this.adapter.send(withSettings(request, this.changedOptions));
  }

  dispose(): void {
    void this.close();
  }

  /** Resolves when the board's state is saved and its thread is gone. */
  async close(): Promise<void> {
    this.enter('ended');
    await this.adapter.close();
    this.closings.fire();
  }

  private receive(message: AdapterMessage): void {
    if (message.type === 'response') {
      this.followResponse(message);
    } else {
      const output = uartOutputOf(message);
      if (output) return this.consoleOutput.fire(output);
      this.followEvent(message);
    }
    this.messages.fire(message);
  }

  private followResponse({ command, success, request_seq }: DebugProtocol.Response): void {
    if (command === 'launch' && success && this.state === 'launching') this.enter('running');
    if (request_seq === this.resumedBy && !success) this.enter('stopped');
    if (!success) return;
    if (command === 'restart') this.boardId = crypto.randomUUID();
    const isEdit = EDITING_REQUESTS.has(command) || request_seq === this.typedExpression;
    if (isEdit || command === 'restart') this.noteEdit();
  }

  private followEvent(message: DebugProtocol.Event): void {
    switch (message.event) {
      case 'stopped':
        this.stopCount++;
        return this.enter('stopped');
      case 'fe310/diagnostic':
        return this.diagnostics.fire(message.body as DiagnosticEvent);
      case 'continued':
        return this.enter('running');
      case 'exited':
        this.exitCode = (message as DebugProtocol.ExitedEvent).body.exitCode;
        return;
      case 'terminated':
        return this.enter('ended');
    }
  }

  private enter(state: BoardState): void {
    if (this.state === 'ended') return;
    this.state = state;
    this.revision++;
    this.stateChanges.fire();
  }
}

/** These are added here and not to the configuration, since they may change before a restart. */
function withSettings(request: DebugProtocol.Request, changed: object): DebugProtocol.Request {
  const add = (configuration?: object): object => ({
    ...configuration,
    ...changed,
    __silenceSetting: silencedCodes(),
  });
  const given = request.arguments as { arguments?: object } | undefined;
  if (request.command === 'launch') return { ...request, arguments: add(given) };
  if (request.command !== 'restart') return request;
  return { ...request, arguments: { arguments: add(given?.arguments) } };
}

function isTypedExpression(request: DebugProtocol.Request): boolean {
  if (request.command !== 'evaluate') return false;
  return (request as DebugProtocol.EvaluateRequest).arguments.context === 'repl';
}

function uartOutputOf(message: DebugProtocol.Event): UartOutput | undefined {
  if (message.event === 'fe310/uartOutput') return message.body as UartOutput;
  if (message.event !== 'output') return undefined;
  const { category, output } = (message as DebugProtocol.OutputEvent).body;
  return category === 'stdout' ? { uart: 0, text: output } : undefined;
}

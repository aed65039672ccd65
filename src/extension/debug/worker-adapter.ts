import type { DebugProtocol } from '@vscode/debugprotocol';
import type { WorkerHandle, WorkerListener } from '../../host/platform';

/** Starts our worker, which serves a debug session unless it is given a scenario's job. */
export type StartWorker = (listener: WorkerListener, job?: object) => WorkerHandle;

export type AdapterMessage =
  (DebugProtocol.Response & { type: 'response' }) | (DebugProtocol.Event & { type: 'event' });

export interface AdapterListener {
  onMessage(message: AdapterMessage): void;
  onCrash(explanation: string): void;
}

/** The editor numbers its requests from 1 and never gets this far. */
const CLOSING_SEQ = 2 ** 31 - 1;
const FIRST_OWN_SEQ = 2 ** 30;
/** Only a thread that has hung takes this long to save. */
const CLOSING_LIMIT_MS = 10_000;
const ENDED = 'The debug session has ended.';

/** Runs the debug adapter and its machine in a thread, where they cannot stall the editor. */
export class WorkerAdapter {
  private readonly worker: WorkerHandle;
  private readonly unanswered = new Map<number, DebugProtocol.Request>();
  private readonly askers = new Map<number, (response: DebugProtocol.Response) => void>();
  private nextOwnSeq = FIRST_OWN_SEQ;
  private crashExplanation: string | undefined;
  private readonly exit: Promise<void>;
  private isClosing = false;

  constructor(
    startWorker: StartWorker,
    private readonly listener: AdapterListener,
  ) {
    let noteExit: () => void;
    this.exit = new Promise((resolve) => (noteExit = resolve));
    this.worker = startWorker({
      onMessage: (message) => this.receive(message as AdapterMessage),
      onError: (error) => this.crash(String(error), error.stack),
      onExit: (code) => {
        noteExit();
        this.crash(`its thread ended with code ${code}`);
        this.answerForDeadWorker();
      },
    });
  }

  send(request: DebugProtocol.Request): void {
    this.unanswered.set(request.seq, request);
    if (this.crashExplanation === undefined) this.worker.post(request);
    else this.answerForDeadWorker();
  }

  /**
   * A request of the extension's own, which the editor never sees. The editor's `customRequest`
   * would take each one to the window and back, which in a remote workspace crosses the network.
   */
  ask(command: string, args: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.isClosing) return reject(new Error(ENDED));
      const seq = this.nextOwnSeq++;
      this.askers.set(seq, ({ success, body, message }) =>
        success ? resolve(body) : reject(new Error(message ?? ENDED)),
      );
      this.send({ type: 'request', seq, command, arguments: args });
    });
  }

  /**
   * Ends the thread, once it has saved the flash and given up its state folder. The editor's own
   * `disconnect` is not enough: it waits two seconds at most, and a closing window sends none.
   */
  close(): Promise<void> {
    if (!this.isClosing) {
      this.isClosing = true;
      this.worker.post({ type: 'request', seq: CLOSING_SEQ, command: 'disconnect' });
      const limit = setTimeout(() => this.worker.terminate(), CLOSING_LIMIT_MS);
      void this.exit.then(() => clearTimeout(limit));
    }
    return this.exit;
  }

  private receive(message: AdapterMessage): void {
    const answered = message.type === 'response' ? message.request_seq : undefined;
    if (answered !== undefined) this.unanswered.delete(answered);
    if (answered === CLOSING_SEQ) this.worker.terminate();
    else this.deliver(message);
  }

  private deliver(message: AdapterMessage): void {
    if (message.type === 'response' && this.askers.has(message.request_seq)) {
      this.askers.get(message.request_seq)?.(message);
      this.askers.delete(message.request_seq);
    } else if (!this.isClosing) {
      this.listener.onMessage(message);
    }
  }

  private crash(cause: string, details = cause): void {
    if (this.isClosing || this.crashExplanation !== undefined) return;
    this.crashExplanation =
      `The FE310 emulator crashed (${cause}). This is a fault in FE310 Board, not in your ` +
      'firmware. Start debugging again; the Debug Console has details for a bug report.';
    this.sendEvent('output', { category: 'stderr', output: `${details}\n` });
    this.listener.onCrash(this.crashExplanation);
    this.answerForDeadWorker();
    this.sendEvent('terminated');
  }

  /** The editor would otherwise wait for these before it ends the session. */
  private answerForDeadWorker(): void {
    const requests = [...this.unanswered.values()];
    this.unanswered.clear();
    for (const { seq, command } of requests) {
      const success = command === 'disconnect';
      const message = success ? undefined : this.crashExplanation;
      const response = { seq: 0, request_seq: seq, command, success, message };
      this.deliver({ type: 'response', ...response });
    }
  }

  private sendEvent(event: string, body?: object): void {
    this.listener.onMessage({ type: 'event', seq: 0, event, body });
  }
}

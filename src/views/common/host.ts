import type { ViewRequests } from '../../inspect/common/view-requests';
import type { HostActions, HostMessage, ViewMessage } from './messages';

export type RequestName = keyof ViewRequests;
export type ArgsOf<Name extends RequestName> = ViewRequests[Name]['args'];
export type BodyOf<Name extends RequestName> = ViewRequests[Name]['body'];

type Reply = Extract<HostMessage, { type: 'reply' }>;

const editor = acquireVsCodeApi<ViewMessage>();
const waiting = new Map<number, (reply: Reply) => void>();
let lastCallId = 0;

// The editor restores a panel after a reload only if its page has set some state.
editor.setState({});

export function post(message: ViewMessage): void {
  editor.postMessage(message);
}

export function onHostMessage(listener: (message: HostMessage) => void): void {
  window.addEventListener('message', (event: MessageEvent<HostMessage>) => listener(event.data));
}

onHostMessage((message) => {
  if (message.type !== 'reply') return;
  waiting.get(message.id)?.(message);
  waiting.delete(message.id);
});

function caller<Action extends keyof HostActions>(action: Action): HostActions[Action] {
  const call = (argument: unknown): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const id = ++lastCallId;
      waiting.set(id, ({ result, error }) =>
        error === undefined ? resolve(result) : reject(new Error(error)),
      );
      post({ type: 'call', id, action, argument });
    });
  return call as HostActions[Action];
}

export const host: HostActions = {
  request: caller('request'),
  revealSource: caller('revealSource'),
  showView: caller('showView'),
  confirm: caller('confirm'),
  saveFile: caller('saveFile'),
  openFile: caller('openFile'),
  copy: caller('copy'),
  showError: caller('showError'),
  startDebugging: caller('startDebugging'),
};

/** Asks the active board. It rejects with the adapter's own words. */
export function request<Name extends RequestName>(
  name: Name,
  args: ArgsOf<Name>,
): Promise<BodyOf<Name>> {
  return host.request({ name, args, isEdit: false }) as Promise<BodyOf<Name>>;
}

/** A request that changes the board, after which every view refreshes. */
export function edit<Name extends RequestName>(
  name: Name,
  args: ArgsOf<Name>,
): Promise<BodyOf<Name>> {
  return host.request({ name, args, isEdit: true }) as Promise<BodyOf<Name>>;
}

/** `path` is a block, a register or a field: `PRCI`, `PRCI.pllcfg` or `PRCI.pllcfg.pllsel`. */
export function revealRegister(path: string): void {
  attempt(host.showView({ view: 'peripherals', command: { name: 'reveal', argument: path } }));
}

/** For an action with no place of its own to show a failure. */
export function attempt(action: Promise<unknown>): void {
  action.catch((error: unknown) => host.showError(messageOf(error)));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

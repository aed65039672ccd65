import './base.css';
import { type ComponentType, createContext, render, type VNode } from 'preact';
import { useContext, useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { attempt, host, onHostMessage, post } from './host';
import type { BoardStatus, ViewCommand } from './messages';

export interface PageStatus extends BoardStatus {
  isVisible: boolean;
}

const StatusContext = createContext<PageStatus | undefined>(undefined);
let kept: Record<string, unknown> = {};
const sharedListeners = new Map<string, () => void>();
let commandListener: ((command: ViewCommand) => void) | undefined;
/** A command may come before the part of the page that takes it has its data. */
let heldCommand: ViewCommand | undefined;

export const isPanel = document.body.dataset.placement === 'panel';

/** Shows `View` while there is a board, afresh for each one. `purpose` stands in for it otherwise. */
export function startView(View: ComponentType, purpose: string): void {
  let hasStarted = false;
  const show = (board: BoardStatus | undefined, isVisible: boolean): void => {
    const page = board ? (
      <StatusContext.Provider key={board.id} value={{ ...board, isVisible }}>
        <View />
      </StatusContext.Provider>
    ) : (
      <NoSession purpose={purpose} />
    );
    render(page, document.body);
  };
  onHostMessage((message) => {
    if (message.type === 'start') {
      kept = message.kept;
      hasStarted = true;
      show(message.board, true);
    } else if (message.type === 'status' && hasStarted) {
      show(message.board, message.isVisible);
    } else if (message.type === 'shared') {
      kept[message.key] = message.value;
      sharedListeners.get(message.key)?.();
    } else if (message.type === 'command') {
      if (commandListener) commandListener(message.command);
      else heldCommand = message.command;
    }
  });
  rememberFocus();
  post({ type: 'ready' });
}

/** After a menu or a dialog, the editor focuses only the page as a whole. */
function rememberFocus(): void {
  let last: HTMLElement | undefined;
  document.addEventListener('focusin', ({ target }) => (last = target as HTMLElement));
  window.addEventListener('focus', () => {
    if (document.activeElement === document.body) last?.focus({ preventScroll: true });
  });
}

export function useBoard(): PageStatus {
  const status = useContext(StatusContext);
  if (!status) throw new Error('useBoard works only inside the component given to startView');
  return status;
}

/**
 * Like useState, but the value, which must be JSON, outlasts the page and the session.
 * A shared one also follows the other copies of the view that are open.
 */
export function useKept<Value>(
  key: string,
  initial: Value,
  { isShared = false } = {},
): [Value, (value: Value) => void] {
  const [value, setValue] = useState(() => (kept[key] as Value | undefined) ?? initial);
  useLayoutEffect(() => {
    sharedListeners.set(key, () => setValue(() => kept[key] as Value));
    return () => void sharedListeners.delete(key);
  }, [key]);
  const keep = (next: Value): void => {
    kept[key] = next;
    post({ type: 'keep', key, value: next, isShared });
    setValue(() => next);
  };
  return [value, keep];
}

/** Takes the commands sent to this view. One component of a page may use it. */
export function useCommands(listener: (command: ViewCommand) => void): void {
  const latest = useRef(listener);
  latest.current = listener;
  useEffect(() => {
    commandListener = (command) => latest.current(command);
    if (heldCommand) commandListener(heldCommand);
    heldCommand = undefined;
    return () => (commandListener = undefined);
  }, []);
}

function NoSession({ purpose }: { purpose: string }): VNode {
  const link = (what: 'file' | 'example', text: string): VNode => (
    <button class="link" onClick={() => attempt(host.startDebugging(what))}>
      {text}
    </button>
  );
  return (
    <div class="message">
      <p>{purpose}</p>
      <p>
        {link('file', 'Debug an ELF file')} or {link('example', 'try an example')}.
      </p>
    </div>
  );
}

import type { SourcePlace } from '../../inspect/common/source-place';
import type { ViewRequests } from '../../inspect/common/view-requests';

export type ViewName =
  'board' | 'peripherals' | 'pins' | 'interrupts' | 'clocks' | 'memory' | 'waveforms';

export interface BoardStatus {
  /** Tells one machine from another. A restart builds a new one. */
  id: string;
  isRunning: boolean;
  stopCount: number;
  /** Grows with each stop, resumption and edit. */
  revision: number;
}

/** Something for a view to do, from a command or from another view. */
export interface ViewCommand {
  name: string;
  argument?: string;
}

/** File extensions by the name of their kind, as in `{ 'Intel HEX': ['hex'] }`. */
export type FileFilters = Record<string, string[]>;

/** What the extension does for a view. */
export interface HostActions {
  request(call: { name: keyof ViewRequests; args: unknown; isEdit: boolean }): Promise<unknown>;
  revealSource(place: SourcePlace): Promise<void>;
  /** Brings a view into sight, and passes it the command. */
  showView(target: { view: ViewName; command?: ViewCommand }): Promise<void>;
  /** A modal question. True if the user chose `action`. */
  confirm(question: { message: string; detail?: string; action: string }): Promise<boolean>;
  /** False if the user cancelled. */
  saveFile(file: {
    name: string;
    content: Uint8Array | string;
    filters?: FileFilters;
  }): Promise<boolean>;
  openFile(choice: {
    title: string;
    filters?: FileFilters;
    maxBytes: number;
  }): Promise<{ name: string; content: Uint8Array } | undefined>;
  copy(text: string): Promise<void>;
  showError(message: string): Promise<void>;
  startDebugging(what: 'file' | 'example'): Promise<void>;
}

export type ViewMessage =
  | { type: 'ready' }
  | { type: 'keep'; key: string; value: unknown; isShared: boolean }
  | { type: 'call'; id: number; action: keyof HostActions; argument: unknown };

export type HostMessage =
  | { type: 'start'; kept: Record<string, unknown>; board?: BoardStatus }
  | { type: 'status'; board?: BoardStatus; isVisible: boolean }
  | { type: 'shared'; key: string; value: unknown }
  | { type: 'command'; command: ViewCommand }
  | { type: 'reply'; id: number; result?: unknown; error?: string };

import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Paths } from '../host/platform';

export const HART_THREAD = 1;

/** The other end of the protocol, as the request handlers see it. */
export interface Client {
  /** What it said of itself in `initialize`. */
  readonly traits: Partial<DebugProtocol.InitializeRequestArguments>;
  readonly paths: Pick<Paths, 'toUri' | 'fromUri'>;
  /** An event sent during a request follows the response. */
  send(event: string, body?: object): void;
}

/** Each takes a request's arguments, and returns its response's body, or a promise of it, or throws a UserError. */
export type Handlers = Record<string, (args: never) => object | void>;

/** What to add to one of our lines or columns, which start at 1, to get the client's. */
export function offsetsOf({ traits }: Client): { line: number; column: number } {
  return {
    line: traits.linesStartAt1 === false ? -1 : 0,
    column: traits.columnsStartAt1 === false ? -1 : 0,
  };
}

/** A path as the client writes it. */
export function toClientPath({ traits, paths }: Client, path: string): string {
  return traits.pathFormat === 'uri' ? paths.toUri(path) : path;
}

/** A file on another host keeps its URI, and can still be matched by the end of that. */
export function fromClientPath({ paths }: Client, path: string): string {
  return path.startsWith('file:') ? paths.fromUri(path) : path;
}

export function tell(client: Client, text: string, category = 'console'): void {
  client.send('output', { category, output: `${text}\n` });
}

import type { Register, WriteHandler } from './register-bank';

/**
 * What a component calls at each of its events, as in `events.afterTrap?.(trap)`. An entry is
 * undefined while no observer wants it. Give every key at the start, since those are what is filled.
 */
export type Handlers<Events> = { [Event in keyof Required<Events>]: Events[Event] | undefined };

type Handler = (a?: unknown, b?: unknown, c?: unknown) => void;

/** The firmware's accesses to device registers and CSRs that one observer wants. */
export class RegisterWatches {
  readonly writes: [Register, WriteHandler][] = [];
  readonly reads: [Register, () => void][] = [];

  /** Translated code makes some stores in place, if they do no more than change the bits. */
  onWrite(register: Register, handler: WriteHandler): void {
    this.writes.push([register, handler]);
  }

  /** A loop that only polls is heard for its first turns. */
  onRead(register: Register, handler: () => void): void {
    this.reads.push([register, handler]);
  }
}

export interface RegisterObserver {
  /** Read once, as the observer is added. For every access without fail, use `watches`. */
  readonly registers?: RegisterWatches;
}

/** Those who watch one machine. Each hears the events that it has methods for, in the order of adding. */
export class Observers<Observer extends RegisterObserver> {
  private all: readonly Observer[] = [];

  constructor(
    /** The `Handlers` of each component. */
    private readonly sources: readonly object[],
    /** Chooses the fast paths that are still open. */
    private readonly instrument: (observers: readonly Observer[]) => void,
  ) {}

  add(...observers: Observer[]): void {
    this.all = [...new Set([...this.all, ...observers])];
    this.connect(observers);
  }

  delete(...observers: Observer[]): void {
    this.all = this.all.filter((each) => !observers.includes(each));
    this.connect(observers);
  }

  /** Call when an observer has changed the addresses, limits or pins that it asks for. */
  refresh(): void {
    this.instrument(this.all);
  }

  /** Other events keep their handlers, which V8 may have inlined. */
  private connect(changed: readonly Observer[]): void {
    const asTable = (each: object): Record<string, Handler | undefined> => each as never;
    for (const source of this.sources.map(asTable)) {
      for (const event of Object.keys(source)) {
        if (!changed.some((observer) => asTable(observer)[event])) continue;
        source[event] = inTurn(this.all.flatMap((each) => asTable(each)[event]?.bind(each) ?? []));
      }
    }
    if (changed.some(({ registers }) => registers)) this.connectRegisters(changed);
    this.refresh();
  }

  private connectRegisters(changed: readonly Observer[]): void {
    // prettier-ignore
    const slots = [['writes', 'onWrite'], ['reads', 'onRead']] as const;
    for (const [kind, slot] of slots) {
      const watchesOf = (observers: readonly Observer[]): [Register, Handler][] =>
        observers.flatMap(({ registers }) => (registers?.[kind] ?? []) as [Register, Handler][]);
      const handlers = new Map(watchesOf(changed).map(([register]) => [register, [] as Handler[]]));
      for (const [register, handler] of watchesOf(this.all)) handlers.get(register)?.push(handler);
      for (const [register, all] of handlers) register[slot] = inTurn(all);
    }
  }
}

function inTurn(handlers: readonly Handler[]): Handler | undefined {
  if (handlers.length <= 1) return handlers.at(0);
  const half = handlers.length >>> 1;
  const first = inTurn(handlers.slice(0, half)) as Handler;
  const second = inTurn(handlers.slice(half)) as Handler;
  return (a, b, c) => {
    first(a, b, c);
    second(a, b, c);
  };
}

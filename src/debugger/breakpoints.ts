import { overlaps } from '../cpu/address-space';
import type { Watch } from '../cpu/fast-access';

export interface Tests {
  /** Says whether to stop, each time it is reached. It may count the hit, or log. */
  readonly test?: () => boolean;
  /** The same for a search of the past, which neither counts nor logs. */
  readonly holds?: () => boolean;
  /** Called when that search ends at the last hit that held. */
  readonly onFound?: () => void;
  /** Called when an input drops whatever came after the present. */
  readonly forgetFuture?: () => void;
}

interface Common extends Tests {
  readonly id: number;
}

export interface CodeBreakpoint extends Common {
  readonly reason: 'breakpoint' | 'function breakpoint' | 'instruction breakpoint';
  readonly addresses: readonly number[];
  readonly line?: number;
}

export interface DataBreakpoint extends Common, Watch {
  /** GDB steps over the access itself, and so wants the stop before it. */
  readonly stopsBefore?: boolean;
}

/** The user's breakpoints, in groups that a client replaces whole. They never touch memory. */
export class Breakpoints {
  onChange: () => void = () => undefined;
  private readonly groups = new Map<string, readonly CodeBreakpoint[]>();
  private byAddress = new Map<number, CodeBreakpoint[]>();
  private dataBreakpoints: readonly DataBreakpoint[] = [];

  get addresses(): Iterable<number> {
    return this.byAddress.keys();
  }

  get data(): readonly DataBreakpoint[] {
    return this.dataBreakpoints;
  }

  setCode(group: string, breakpoints: readonly CodeBreakpoint[]): void {
    this.groups.set(group, breakpoints);
    this.byAddress = new Map();
    for (const breakpoint of [...this.groups.values()].flat()) {
      for (const address of breakpoint.addresses) {
        this.byAddress.set(address, [...this.at(address), breakpoint]);
      }
    }
    this.onChange();
  }

  setData(breakpoints: readonly DataBreakpoint[]): void {
    this.dataBreakpoints = breakpoints;
    this.onChange();
  }

  forgetFuture(): void {
    for (const { forgetFuture } of [...this.groups.values(), this.data].flat()) forgetFuture?.();
  }

  at(address: number): readonly CodeBreakpoint[] {
    return this.byAddress.get(address) ?? [];
  }

  watching(address: number, size: number, access: number): DataBreakpoint[] {
    return this.data.filter(
      (watch) => watch.on & access && overlaps(watch, address, address + size),
    );
  }
}

export function passing<Breakpoint extends Common>(
  breakpoints: readonly Breakpoint[],
): Breakpoint[] {
  return breakpoints.filter(({ test }) => test?.() ?? true);
}

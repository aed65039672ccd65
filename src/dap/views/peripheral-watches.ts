import type { DataBreakpoint } from '../../debugger/breakpoints';
import type { WatchedAccess } from '../../inspect/peripherals/model';
import { findRegister } from '../../inspect/peripherals/registers';
import { hex } from '../../sim/hex';
import { UserError } from '../../sim/user-error';
import type { Client } from '../client';
import { watchFor } from '../data-breakpoints';
import type { Session } from '../session';

const ACCESSES: readonly WatchedAccess[] = ['read', 'write', 'readWrite'];
/** Far above the ids of the client's own breakpoints. */
const FIRST_ID = 2 ** 30;

/** Like the client's own breakpoints, they outlast a restart. */
const wantedByClient = new WeakMap<Client, Map<string, WatchedAccess>>();

/** The data breakpoints that the Peripherals view sets, of which the editor knows nothing. */
export class RegisterWatches {
  private readonly wanted: Map<string, WatchedAccess>;
  private installed: DataBreakpoint[] = [];

  constructor(private readonly session: Session) {
    this.wanted = wantedByClient.get(session.client) ?? new Map<string, WatchedAccess>();
    wantedByClient.set(session.client, this.wanted);
    const { breakpoints } = session.debugger;
    const announce = breakpoints.onChange;
    // The editor replaces the whole list with its own.
    breakpoints.onChange = () =>
      this.installed.every((watch) => breakpoints.data.includes(watch))
        ? announce()
        : this.install();
    if (this.wanted.size > 0) this.install();
  }

  get byPath(): Record<string, WatchedAccess> {
    return Object.fromEntries(this.wanted);
  }

  set(path: string, access: WatchedAccess | undefined): void {
    this.addressOf(path);
    if (access === undefined) this.wanted.delete(path);
    else if (ACCESSES.includes(access)) this.wanted.set(path, access);
    else throw new UserError(`"${access}" is not an access. Use ${ACCESSES.join(', ')}.`);
    this.install();
  }

  private addressOf(path: string): number {
    const { address, field } = findRegister(this.session.workbench.machine.chip, path);
    if (address !== undefined && !field) return address;
    throw new UserError(
      'Only a whole register in the memory map can be watched, not a field or a CSR.',
    );
  }

  private install(): void {
    const { breakpoints } = this.session.debugger;
    const others = breakpoints.data.filter((watch) => !this.installed.includes(watch));
    this.installed = [...this.wanted].map(([path, accessType], index) =>
      watchFor(
        this.session,
        { dataId: `${hex(this.addressOf(path))}/4`, accessType },
        { id: FIRST_ID + index },
      ),
    );
    breakpoints.setData([...others, ...this.installed]);
  }
}

import { type AddressRange, Attribute, overlaps } from './address-space';
import { Privilege } from './causes';
import { type CoreMemory, DTIM_BASE, FLASH_BASE, Guard, Word } from './core-memory';
import type { Pmp } from './pmp';

/** `on` holds Attribute.Read, Attribute.Write or both. */
export interface Watch extends AddressRange {
  readonly on: number;
}

export function coversAccess(
  watches: readonly Watch[],
  address: number,
  size: number,
  access: number,
): boolean {
  for (let index = 0; index < watches.length; index++) {
    const watch = watches[index];
    if (watch.on & access && overlaps(watch, address, address + size)) return true;
  }
  return false;
}

const NONE: AddressRange = { start: FLASH_BASE, end: FLASH_BASE };

/** Works out which loads and stores the engines may do without asking the hart. */
export class FastAccess {
  private watches: readonly Watch[] = [];
  private flashAnswers = true;
  /** The stretches of flash that each mode may read unseen. The engines know only the first. */
  private machineFlash: AddressRange[] = [];
  private userFlash: AddressRange[] = [];
  private privilege = Privilege.Machine;

  constructor(
    private readonly memory: CoreMemory,
    private readonly pmp: Pmp,
  ) {}

  isWatched(address: number, size: number, access: number): boolean {
    return coversAccess(this.watches, address, size, access);
  }

  setWatches(watches: readonly Watch[]): void {
    this.watches = watches;
    this.refresh();
  }

  /** Whether the flash window now gives exactly what the flash array holds. */
  setFlashAnswers(answers: boolean): void {
    this.flashAnswers = answers;
    this.setPrivilege(this.privilege);
  }

  /** The mode that loads and stores are checked as. */
  setPrivilege(privilege: Privilege): void {
    const { words } = this.memory;
    const isUser = privilege === Privilege.User;
    this.privilege = privilege;
    const { start, end } =
      this.flashAnswers && this.stretches.length > 0 ? this.stretches[0] : NONE;
    words[Word.LoadGuard] = isUser ? Guard.UserLoad : Guard.MachineLoad;
    words[Word.StoreGuard] = (isUser ? Guard.UserStore : Guard.MachineStore) | Guard.HoldsCode;
    words[Word.FlashStart] = start - FLASH_BASE;
    words[Word.FlashLength] = end - start;
  }

  isOpenFlash(address: number): boolean {
    const { words } = this.memory;
    return (address - FLASH_BASE - words[Word.FlashStart]) >>> 0 < words[Word.FlashLength];
  }

  /** Call after a slow-path load, so that the next from the same stretch of flash is fast. */
  openFlashAround(address: number): void {
    const { stretches } = this;
    for (let index = 1; index < stretches.length; index++) {
      if (!overlaps(stretches[index], address, address + 1)) continue;
      [stretches[0], stretches[index]] = [stretches[index], stretches[0]];
      return this.setPrivilege(this.privilege);
    }
  }

  /** Call when PMP has changed. It drops the marks on code, so drop all decoded code as well. */
  refresh(): void {
    const { memory } = this;
    const { guards, dtim } = memory;
    memory.guardsInUse = 0;
    const wordOf = (address: number): number => Math.max(0, address - DTIM_BASE) / 4;
    for (const { start, end } of this.pmp.split(DTIM_BASE, DTIM_BASE + dtim.length)) {
      const machine = ~this.pmp.permissions(start, Privilege.Machine);
      const user = ~this.pmp.permissions(start, Privilege.User);
      guards.fill(guardsFor(machine, user), wordOf(start), wordOf(end));
      memory.guardsInUse |= guardsFor(machine, user);
    }
    for (const { start, end, on } of this.watches) {
      const last = Math.min(Math.ceil(wordOf(end)), guards.length);
      for (let word = Math.floor(wordOf(start)); word < last; word++) {
        guards[word] |= guardsFor(on, on);
        memory.guardsInUse |= guards[word];
      }
    }
    this.machineFlash = this.flashOpenTo(Privilege.Machine);
    this.userFlash = this.flashOpenTo(Privilege.User);
    this.setPrivilege(this.privilege);
  }

  private get stretches(): AddressRange[] {
    return this.privilege === Privilege.User ? this.userFlash : this.machineFlash;
  }

  private flashOpenTo(privilege: Privilege): AddressRange[] {
    const flashEnd = FLASH_BASE + this.memory.flash.length;
    const closed = [
      ...this.watches.filter(({ on }) => on & Attribute.Read),
      ...this.pmp
        .split(FLASH_BASE, flashEnd)
        .filter(({ start }) => !(this.pmp.permissions(start, privilege) & Attribute.Read)),
      { start: flashEnd, end: Infinity },
    ].sort((a, b) => a.start - b.start);
    const open: AddressRange[] = [];
    let start = FLASH_BASE;
    for (const range of closed) {
      const end = range.start - (range.start % 4);
      if (end > start) open.push({ start, end });
      start = Math.max(start, 4 * Math.ceil(range.end / 4));
    }
    return open;
  }
}

/** Each mode's two guard bits are in the order of Attribute.Read and Attribute.Write. */
function guardsFor(machineAccesses: number, userAccesses: number): number {
  const both = Attribute.Read | Attribute.Write;
  return (machineAccesses & both) * Guard.MachineLoad + (userAccesses & both) * Guard.UserLoad;
}

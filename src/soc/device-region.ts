import { Attribute, type PlainWord, type Region } from '../cpu/address-space';
import type { Handlers } from '../sim/observers';
import type { Register } from '../sim/register-bank';
import { PAGE_SIZE } from './memory-map';
import { BUS_CYCLES } from './memory-region';
import type { MappedRegisters } from './peripheral';

export const DEVICE = Attribute.Read | Attribute.Write | Attribute.Atomic | Attribute.Device;

export interface DeviceEvents {
  /** An access where the block has no register. `value` is what a store held. */
  afterReservedAccess?(block: DeviceRegion, offset: number, value: number | undefined): void;
}

/** Turns accesses of any size into accesses to whole registers. An unused offset reads as zero. */
export class DeviceRegion implements Region {
  readonly name: string;
  readonly base: number;
  readonly size: number;
  readonly events: Handlers<DeviceEvents> = { afterReservedAccess: undefined };
  // An array is quicker than a map, but the CLINT and the PLIC are too sparse for one.
  private readonly inFirstPage = new Array<Register | undefined>(PAGE_SIZE / 4).fill(undefined);
  private readonly beyond = new Map<number, Register>();

  constructor(
    { name, base, size = PAGE_SIZE, registers }: MappedRegisters,
    readonly attributes: number = DEVICE,
  ) {
    this.name = name;
    this.base = base;
    this.size = size;
    for (const register of registers) {
      const { offset } = register.spec;
      if (offset < PAGE_SIZE) this.inFirstPage[offset >>> 2] = register;
      else this.beyond.set(offset >>> 2, register);
    }
  }

  registerAt(offset: number): Register | undefined {
    return offset < PAGE_SIZE ? this.inFirstPage[offset >>> 2] : this.beyond.get(offset >>> 2);
  }

  read(offset: number, size: number): number {
    const shift = 8 * (offset & 3);
    const lanes = lanesOf(size) << shift;
    const register = this.registerAt(offset);
    if (!register) {
      this.events.afterReservedAccess?.(this, offset, undefined);
      return 0;
    }
    const value = register.read(lanes);
    register.onRead?.();
    return ((value & lanes) >>> shift) | 0;
  }

  peek(offset: number, size: number): number {
    return ((this.registerAt(offset)?.peek() ?? 0) >>> (8 * (offset & 3))) & lanesOf(size);
  }

  write(offset: number, size: number, value: number, pc = 0): void {
    const shift = 8 * (offset & 3);
    const register = this.registerAt(offset);
    if (!register) {
      if (pc !== 0) this.events.afterReservedAccess?.(this, offset, value & lanesOf(size));
      return;
    }
    const before = register.value;
    register.writerPc = pc;
    register.write(value << shift, lanesOf(size) << shift);
    if (pc !== 0) register.onWrite?.((value & lanesOf(size)) << shift, before);
  }

  code(offset: number): number {
    return this.peek(offset, 2);
  }

  steadyFor(offset: number): number {
    return this.registerAt(offset)?.steadyFor ?? Infinity;
  }

  plainWord(offset: number, coreMemory: ArrayBufferLike): PlainWord | undefined {
    const register = this.registerAt(offset);
    return register?.readsPlainly && register.places.buffer === coreMemory
      ? register.places
      : undefined;
  }

  readCycles(): number {
    return BUS_CYCLES;
  }
}

function lanesOf(size: number): number {
  return size === 4 ? -1 : (1 << (8 * size)) - 1;
}

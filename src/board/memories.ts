import type { PagedMemory } from '../sim/paged-memory';
import type { Chip } from '../soc/chip';
import { CHIPS } from '../soc/chips';
import { BASE, ITIM_SIZE, OTP_SIZE } from '../soc/memory-map';
import type { MemoryRegion } from '../soc/memory-region';
import type { BoardSpec } from './boards';
import { FLASH_MODELS } from './flash/flash-models';
import type { NorFlash } from './flash/nor-flash';

export type MemoryName = 'flash' | 'DTIM' | 'ITIM' | 'OTP';

/** A memory as a programmer or a debug probe reaches it: directly, whatever its controller does. */
export interface Memory {
  readonly name: MemoryName;
  readonly base: number;
  /** To be read only. */
  readonly bytes: Uint8Array;
  readonly isVolatile: boolean;
  write(offset: number, bytes: Uint8Array): void;
}

export function flashSizeOf({ flash }: BoardSpec): number {
  return FLASH_MODELS[flash].size;
}

/** Where a board's memories are, without building it. */
export function layoutOf(board: BoardSpec): { name: MemoryName; base: number; size: number }[] {
  const { hasItim, dtimSize } = CHIPS[board.chip];
  return [
    { name: 'flash', base: BASE.flash, size: flashSizeOf(board) },
    ...(hasItim ? [{ name: 'ITIM', base: BASE.itim, size: ITIM_SIZE } as const] : []),
    { name: 'DTIM', base: BASE.dtim, size: dtimSize },
    { name: 'OTP', base: BASE.otpArray, size: OTP_SIZE },
  ];
}

export function memoriesOf({ hart, dtim, itim, otp }: Chip, flash: NorFlash): Memory[] {
  const ram = (name: MemoryName, region: MemoryRegion, size: number): Memory => ({
    name,
    base: region.base,
    bytes: region.bytes.subarray(0, size),
    isVolatile: true,
    write: (offset, bytes) => {
      bytes.forEach((byte, index) => region.write(offset + index, 1, byte));
      hart.forgetCode(region.base + offset, bytes.length);
    },
  });
  const array = (name: MemoryName, base: number, memory: PagedMemory): Memory => {
    const write = (offset: number, bytes: Uint8Array): void => memory.write(offset, bytes);
    return { name, base, bytes: memory.bytes, isVolatile: false, write };
  };
  return [
    array('flash', BASE.flash, flash.array),
    ram('DTIM', dtim, dtim.size),
    ...(itim ? [ram('ITIM', itim, ITIM_SIZE)] : []),
    array('OTP', BASE.otpArray, otp.array),
  ];
}

export function memoryAt(memories: readonly Memory[], address: number): Memory | undefined {
  return memories.find(({ base, bytes }) => address >= base && address < base + bytes.length);
}

import type { AddressRange } from '../cpu/address-space';
import type { DebugInfo } from '../firmware/debug-info';
import { type ElfFile, SectionFlag } from '../firmware/elf';
import { STACK_TOPS } from '../firmware/footprint';
import type { MemoryRegion } from '../soc/memory-region';

/** Where a program's stack must end, and what lies below. */
export interface StackLimit {
  readonly address: number;
  readonly below: string;
  /** The program's code. Other code, such as a boot loader's, lays out the RAM in its own way. */
  readonly code?: readonly AddressRange[];
  /** The variable that holds how far the heap has grown towards the limit. */
  readonly heapTopAt?: number;
}

/** Where the main stack would run into something. Undefined if the ELF does not tell. */
export function stackLimitOf(
  elf: ElfFile,
  info: DebugInfo,
  ram: MemoryRegion,
): StackLimit | undefined {
  const limit = nearestLimit(elf, info, ram);
  const code = elf.sections
    .filter(({ flags }) => flags & SectionFlag.executable)
    .map(({ address, size }) => ({ start: address, end: address + size }));
  return limit && { ...limit, code };
}

function nearestLimit(elf: ElfFile, info: DebugInfo, ram: MemoryRegion): StackLimit | undefined {
  const ramEnd = ram.base + ram.size;
  const addressOf = (name: string): number => info.symbol(name)?.address ?? NaN;
  const top = STACK_TOPS.map(addressOf).find((at) => at > ram.base && at <= ramEnd) ?? ramEnd;
  const data = elf.sections.filter(
    ({ flags, name, address, size }) =>
      flags & SectionFlag.allocated &&
      size > 0 &&
      address >= ram.base &&
      address < top &&
      !/stack/i.test(name) &&
      // Such a heap is only the room that is left, which the stack shares.
      !(/heap/i.test(name) && address + size >= top),
  );
  // A stack that lies among the variables ends only where a symbol says so.
  if (data.some(({ address, size }) => address + size >= top)) {
    const address = top - addressOf('__stack_size');
    return address > ram.base ? { address, below: 'the variables' } : undefined;
  }
  const limits: StackLimit[] = data.map(({ name, address, size }) => ({
    address: address + size,
    below: /heap/i.test(name) ? 'the heap' : 'the variables',
  }));
  // Without an allocator, the room for a heap is free for the stack.
  const hasAllocator = ['sbrk', '_sbrk'].some((name) => info.symbol(name));
  const heapEnd = ['__heap_end', '_heap_end'].map(addressOf).find((at) => at < top);
  if (hasAllocator && heapEnd !== undefined) {
    // In picolibc it is a variable, and in other libraries a function.
    const brk = info.symbol('brk');
    const heapTopAt = brk?.kind === 'object' ? brk.address : undefined;
    limits.push({ address: heapEnd, below: 'the heap', heapTopAt });
  }
  return limits.sort((a, b) => b.address - a.address).at(0);
}

import { type AddressRange, overlaps } from '../../cpu/address-space';
import { SP } from '../../cpu/isa/register-names';
import { hex } from '../../sim/hex';
import { bitsWithAccess, type RegisterSpec } from '../../sim/register-table';
import { DeviceRegion } from '../../soc/device-region';
import { BASE } from '../../soc/memory-map';
import type { Peripheral } from '../../soc/peripheral';
import { SelectMode } from '../../soc/spi/spi-registers';
import { SECTOR_SIZE } from '../flash/flash-models';
import type { Machine } from '../machine';
import { callBefore, switchesStack } from './code-shapes';
import { Sites } from './sites';

/** Offsets that some revision of a block has, and that drivers therefore touch. */
const OPTIONAL_OFFSETS: readonly [RegExp, number[]][] = [
  [/^AON/, [0x210, 0x300]],
  [/^GPIO/, [0x4c, 0x50]],
  [/SPI/, [0x38, 0x3c, 0x60, 0x64]],
];
/** Drivers sweep the PLIC's arrays as far as the architecture lets them go. */
const PLIC_PRIORITIES_END = 0x1000;
const PLIC_ARRAYS_END = 0x2080;
const [FRAME_BYTES, LARGE_FRAME_BYTES] = [64, 1024];

/** Where a program's stack must end, and what lies below. */
export interface StackLimit {
  readonly address: number;
  readonly below: string;
  /** The program's code. Other code, such as a boot loader's, lays out the RAM in its own way. */
  readonly code?: readonly AddressRange[];
  /** The variable that holds how far the heap has grown towards the limit. */
  readonly heapTopAt?: number;
}

/** Loads, stores and fetches that the chip takes without a fault, and that do no good. */
export class AccessCheck {
  private readonly sites: Sites<'flash command'>;

  constructor(private readonly machine: Machine) {
    const { chip, hart, flash, diagnostics } = machine;
    this.sites = new Sites(machine, 'access');
    for (const peripheral of chip.peripherals) this.observe(peripheral);
    hart.onNullAccess = (address, stores) =>
      diagnostics.report(
        'null-access',
        () =>
          `A ${stores ? 'store to' : 'load from'} ${hex(address)} looks like a null pointer. A ` +
          `real chip does not fault there: ${stores ? 'the write is lost' : 'it reads 0'}. Check the pointer.`,
      );
    hart.executor.fetcher.staleCode.onRun = (pc) =>
      diagnostics.report(
        'missing-fence-i',
        () =>
          `The code at ${hex(pc)} was rewritten after it last ran, with no fence.i since. A real ` +
          'chip may run the old code from its instruction cache. Run fence.i after writing code.',
      );
    const { csmode } = chip.qspi.named;
    // The chip select rises a little after the write that ends a command, when the next may have begun.
    csmode.observe(() => {
      if (csmode.value !== (SelectMode.Hold as number)) this.sites.note('flash command');
    });
    flash.onOverwrite = (offset, held, wanted) =>
      diagnostics.report(
        'flash-write-not-erased',
        () =>
          `Flash at ${hex(BASE.flash + offset)} was programmed with ${hex(wanted, 2)} over ` +
          `${hex(held, 2)}. Programming only clears bits, so it holds ${hex(held & wanted, 2)}, as ` +
          `on a real board. Erase the sector at ${hex(BASE.flash + offset - (offset % SECTOR_SIZE))} first.`,
        this.sites.get('flash command'),
      );
    this.guardStack({ address: BASE.dtim, below: 'the addresses below the DTIM' });
  }

  guardStack(given: StackLimit): void {
    const { address, below, code, heapTopAt } = given;
    const { hart, chip, diagnostics } = this.machine;
    const onCrossed = (before: number): void => {
      if (code?.every((range) => !overlaps(range, hart.pc, hart.pc + 1))) return;
      if (switchesStack(this.machine, before)) return;
      // A stack that is the last variable starts at the limit, with no frames above it.
      if (before === address && !this.holdsFrames(address)) return;
      if (before > BASE.dtim + chip.dtim.size) return;
      const sp = hart.x[SP] >>> 0;
      const heapTop = heapTopAt === undefined ? 0 : (chip.bus.peekWord(heapTopAt) ?? 0);
      const limit = heapTop > BASE.dtim ? heapTop : address;
      if (sp >= limit) return this.guardStack({ ...given, address: limit });
      const describe = (): string =>
        `The stack has overflowed: sp is ${hex(sp)}, ${limit - sp} bytes past its limit at ` +
        `${hex(limit)}, in ${below}. A real board would ` +
        `${limit === BASE.dtim ? 'fault' : 'corrupt what is there, with no fault'}. Use less ` +
        'stack, or give it more room in the linker script.';
      const site = diagnostics.currentSite();
      // Its callers are found from the registers as they were before this instruction.
      if (site.frame) site.frame.x[SP] = before;
      const stack = chip.bus.peekBytes(before, site.frame?.stack.length ?? 0);
      diagnostics.report('stack-overflow', describe, {
        pc: site.pc,
        frame: site.frame && { ...site.frame, stack },
      });
    };
    hart.guardStack({ limit: address, onCrossed });
  }

  /** Memory that is not zero may be garbage or a heap, so it takes a return address to tell. */
  private holdsFrames(address: number): boolean {
    const { bus } = this.machine.chip;
    if (bus.peekBytes(address, FRAME_BYTES).every((byte) => byte === 0)) return false;
    for (let offset = 0; offset < LARGE_FRAME_BYTES; offset += 4)
      if (callBefore(bus, bus.peekWord(address + offset) ?? 0)) return true;
    return false;
  }

  private observe(peripheral: Peripheral): void {
    const { chip, diagnostics } = this.machine;
    for (const register of peripheral.registers.filter(({ spec }) => isReadOnly(spec))) {
      register.observe((value) => {
        if (value === 0) return;
        const describe = (): string =>
          `${hex(value)} was written to ${peripheral.name}.${register.name}, which is read-only, ` +
          `so nothing happened, as on a real chip. ${adviceOn(register.name)}`;
        diagnostics.report('write-to-read-only', describe);
      });
    }
    const region = chip.bus.regionAt(peripheral.base);
    if (!(region instanceof DeviceRegion)) return;
    region.onReserved = (offset, value) => {
      if (value === 0 || this.isExpected(region, offset & ~3, value)) return;
      const describe = (): string =>
        `${region.name} has no register at offset ${hex(offset, 3)} (${hex(region.base + offset)}), ` +
        `so ${value === undefined ? 'the read gave 0' : `the write of ${hex(value)} was lost`}, as ` +
        "on a real chip. Check the offset, and the block's base address.";
      diagnostics.report('reserved-register', describe);
    };
  }

  private isExpected(region: DeviceRegion, offset: number, value: number | undefined): boolean {
    const { name } = region;
    if (OPTIONAL_OFFSETS.some(([block, offsets]) => block.test(name) && offsets.includes(offset)))
      return true;
    const { plic } = this.machine.chip;
    if (name !== plic.name || offset >= PLIC_ARRAYS_END) return false;
    if (value === undefined || value === -1 || offset === 0) return true;
    const lastPriority = region.registerAt(4 * (plic.gateways.length - 1));
    return offset < PLIC_PRIORITIES_END && lastPriority?.writerPc === this.machine.hart.pc;
  }
}

function isReadOnly(spec: RegisterSpec): boolean {
  const writable = ['read-write', 'write-only', 'write-one-to-clear'] as const;
  return writable.every((access) => bitsWithAccess(spec, access) === 0);
}

function adviceOn(name: string): string {
  if (name === 'input_val') return 'Write output_val to drive a pin.';
  if (name === 'ip') return 'Its bits clear when the FIFO passes its mark.';
  if (name.startsWith('pending')) return 'Only a claim clears a pending bit.';
  return 'Check the offset.';
}

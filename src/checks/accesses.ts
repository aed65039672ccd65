import { SECTOR_SIZE } from '../board/flash/flash-models';
import { Attribute } from '../cpu/address-space';
import { hex } from '../sim/hex';
import { RegisterWatches } from '../sim/observers';
import { bitsWithAccess, type RegisterSpec } from '../sim/register-table';
import type { DeviceRegion } from '../soc/device-region';
import { BASE } from '../soc/memory-map';
import type { Peripheral } from '../soc/peripheral';
import { SelectMode } from '../soc/spi/spi-registers';
import type { Check, CheckContext } from './check';
import { Sites } from './sites';

/** Offsets that some revision of a block has, and that drivers therefore touch. */
const OPTIONAL_OFFSETS: readonly [RegExp, number[]][] = [
  [/^AON/, [0x7c, 0x210, 0x300]],
  [/^GPIO/, [0x44, 0x48, 0x4c, 0x50]],
  [/SPI/, [0x38, 0x3c, 0x60, 0x64]],
];
/** Drivers sweep the PLIC's arrays as far as the architecture lets them go. */
const PLIC_PRIORITIES_END = 0x1000;
const PLIC_ARRAYS_END = 0x2080;
/** Below this is the debug module, which only its own code has reason to access. */
const NULL_PAGE_END = 0x1000;

/** Loads, stores and fetches that the chip takes without a fault, and that do no good. */
export class AccessCheck implements Check {
  readonly registers = new RegisterWatches();
  readonly watches = [{ start: 0, end: NULL_PAGE_END, on: Attribute.Read | Attribute.Write }];
  private readonly sites: Sites<'flash command'>;

  constructor(private readonly context: CheckContext) {
    const { chip } = context.machine;
    this.sites = new Sites(context.machine, 'access');
    for (const peripheral of chip.peripherals) this.watchReadOnly(peripheral);
    const { csmode } = chip.qspi.named;
    // The chip select rises a little after the write that ends a command, when the next may have begun.
    this.registers.onWrite(csmode, () => {
      if (csmode.value !== (SelectMode.Hold as number)) this.sites.note('flash command');
    });
  }

  afterAccess(address: number, _size: number, access: number): void {
    if (this.context.machine.hart.pc < NULL_PAGE_END) return;
    const stores = access & Attribute.Write;
    const describe = (): string =>
      `A ${stores ? 'store to' : 'load from'} ${hex(address)} looks like a null pointer. A ` +
      `real chip does not fault there: ${stores ? 'the write is lost' : 'it reads 0'}. Check the pointer.`;
    this.context.reporter.report('null-access', describe);
  }

  beforeStaleCode(pc: number): void {
    const describe = (): string =>
      `The code at ${hex(pc)} was rewritten after it last ran, with no fence.i since. A real ` +
      'chip may run the old code from its instruction cache. Run fence.i after writing code.';
    this.context.reporter.report('missing-fence-i', describe);
  }

  beforeFlashOverwrite(offset: number, held: number, wanted: number): void {
    const describe = (): string =>
      `Flash at ${hex(BASE.flash + offset)} was programmed with ${hex(wanted, 2)} over ` +
      `${hex(held, 2)}. Programming only clears bits, so it holds ${hex(held & wanted, 2)}, as ` +
      `on a real board. Erase the sector at ${hex(BASE.flash + offset - (offset % SECTOR_SIZE))} first.`;
    this.context.reporter.report(
      'flash-write-not-erased',
      describe,
      this.sites.get('flash command'),
    );
  }

  afterReservedAccess(block: DeviceRegion, offset: number, value: number | undefined): void {
    if (value === 0 || this.isExpected(block, offset & ~3, value)) return;
    const describe = (): string =>
      `${block.name} has no register at offset ${hex(offset, 3)} (${hex(block.base + offset)}), ` +
      `so ${value === undefined ? 'the read gave 0' : `the write of ${hex(value)} was lost`}, as ` +
      "on a real chip. Check the offset, and the block's base address.";
    this.context.reporter.report('reserved-register', describe);
  }

  private watchReadOnly(peripheral: Peripheral): void {
    for (const register of peripheral.registers.filter(({ spec }) => isReadOnly(spec))) {
      this.registers.onWrite(register, (value) => {
        if (value === 0) return;
        const describe = (): string =>
          `${hex(value)} was written to ${peripheral.name}.${register.name}, which is read-only, ` +
          `so nothing happened, as on a real chip. ${adviceOn(register.name)}`;
        this.context.reporter.report('write-to-read-only', describe);
      });
    }
  }

  private isExpected(region: DeviceRegion, offset: number, value: number | undefined): boolean {
    const { name } = region;
    if (OPTIONAL_OFFSETS.some(([block, offsets]) => block.test(name) && offsets.includes(offset)))
      return true;
    const { plic } = this.context.machine.chip;
    if (name !== plic.name || offset >= PLIC_ARRAYS_END) return false;
    if (value === undefined || value === -1 || offset === 0) return true;
    const lastPriority = region.registerAt(4 * (plic.gateways.length - 1));
    return offset < PLIC_PRIORITIES_END && lastPriority?.writerPc === this.context.machine.hart.pc;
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

import type { Hart } from '../../cpu/hart';
import { LINE_SIZE } from '../../cpu/pipeline/instruction-cache';
import type { Registers } from '../../sim/register-bank';
import type { Simulation } from '../../sim/simulation';
import { BASE, FLASH_WINDOW_SIZE } from '../memory-map';
import { BUS_CYCLES, MemoryRegion, ROM } from '../memory-region';
import { exchange, type FlashChip } from './flash-link';
import { reverseBits } from './frame';
import { type FLASH_WINDOW_REGISTERS, lanesOf, type SpiTable } from './spi-registers';

export type WindowRegisters = Registers<SpiTable> & Registers<typeof FLASH_WINDOW_REGISTERS>;

/** Uneven, so that a format which shifts or reverses the address cannot pass for a right one. */
const TEST_ADDRESS = 0x95a3c6;
const NOWHERE = -1;

/**
 * Flash as memory. While the read command is one that the flash understands, reads come straight
 * from the array. Otherwise the command is clocked out, and gets whatever the flash makes of it.
 */
export class FlashWindow extends MemoryRegion {
  private readonly state = {
    /** Where the open command would go on: on the wire, and for the pipeline's timing. */
    nextOnWire: NOWHERE,
    nextTimed: NOWHERE,
    /** The line that was running when the flash stopped answering. It is sure to be in the cache. */
    cachedLine: NOWHERE,
  };
  private showsArray = true;

  constructor(
    private readonly simulation: Simulation,
    private readonly registers: WindowRegisters,
    private readonly flash: FlashChip,
    private readonly hart: Hart,
  ) {
    super('flash', BASE.flash, flash.array.bytes, ROM, FLASH_WINDOW_SIZE);
    simulation.store.keep('flash window', this.state);
    simulation.store.afterRestore(() => this.review());
    flash.onReadinessChange = () => this.review();
  }

  get isEnabled(): boolean {
    return this.registers.fctrl.is('en');
  }

  /** The opcode that it reads with. */
  get command(): number {
    return this.registers.ffmt.get('cmd_code');
  }

  /** Call when the settings change. It ends the open command. */
  reconfigure(): void {
    if (this.state.nextOnWire !== NOWHERE) this.flash.select(false);
    this.state.nextOnWire = this.state.nextTimed = NOWHERE;
    this.review();
  }

  override read(offset: number, size: number): number {
    if (this.showsArray || !this.isEnabled) return this.peek(offset, size);
    const value = this.readFromWire(offset, size);
    this.state.nextOnWire = offset + size;
    this.review();
    return value;
  }

  override peek(offset: number, size: number): number {
    if (this.showsArray) return super.peek(offset, size);
    return this.isEnabled ? this.flash.rehearse(() => this.readFromWire(offset, size)) : 0;
  }

  override steadyFor(): number {
    return this.showsArray ? Infinity : 0;
  }

  onFetch(address: number): void {
    if (!this.showsArray && (address & -LINE_SIZE) !== this.state.cachedLine)
      this.reportUnavailable();
  }

  override readCycles(offset: number, size: number): number {
    if (!this.isEnabled) return BUS_CYCLES;
    const { sckdiv, delay0, delay1, ffmt } = this.registers;
    const period = 2 * (sckdiv.value + 1);
    const headerClocks =
      delay0.get('sckcs') +
      delay1.get('intercs') +
      delay0.get('cssck') +
      (8 * ffmt.get('cmd_en')) / lanesOf(ffmt.get('cmd_proto')) +
      (8 * this.addressBytes) / lanesOf(ffmt.get('addr_proto')) +
      ffmt.get('pad_cnt');
    const byteCycles = (8 / this.dataLanes) * period + Math.max(0, 4 - sckdiv.value);
    const header = offset === this.state.nextTimed ? 0 : headerClocks * period;
    this.state.nextTimed = offset + size;
    return BUS_CYCLES + header + size * byteCycles;
  }

  private get addressBytes(): number {
    return Math.min(this.registers.ffmt.get('addr_len'), 4);
  }

  private get dataLanes(): number {
    return lanesOf(this.registers.ffmt.get('data_proto'));
  }

  private review(): void {
    const showsArray = this.isEnabled && this.flash.rehearse(() => this.isCommandUnderstood());
    if (!showsArray && this.showsArray) this.hart.forgetCode(this.base, this.size);
    if (showsArray) this.state.cachedLine = NOWHERE;
    else if (this.state.cachedLine === NOWHERE) this.state.cachedLine = this.hart.pc & -LINE_SIZE;
    this.showsArray = showsArray;
    this.hart.fastAccess.setFlashAnswers(showsArray);
  }

  private isCommandUnderstood(): boolean {
    const { fmt, sckmode } = this.registers;
    this.sendHeader(TEST_ADDRESS);
    const { reading } = this.flash;
    return (
      reading?.address === TEST_ADDRESS % this.bytes.length &&
      reading.lanes === this.dataLanes &&
      reading.leavesNoTrace &&
      !fmt.is('endian') &&
      sckmode.is('pha') === sckmode.is('pol')
    );
  }

  private readFromWire(offset: number, size: number): number {
    const { sckmode } = this.registers;
    if (sckmode.is('pha') !== sckmode.is('pol')) return -1 >>> (32 - 8 * size);
    if (offset !== this.state.nextOnWire) this.sendHeader(offset);
    let value = 0;
    for (let at = 0; at < size; at++) value |= this.transfer(0, this.dataLanes, false) << (8 * at);
    return value;
  }

  private sendHeader(offset: number): void {
    const { ffmt } = this.registers;
    const addressLanes = lanesOf(ffmt.get('addr_proto'));
    this.flash.select(false);
    this.flash.select(true);
    if (ffmt.is('cmd_en'))
      this.transfer(ffmt.get('cmd_code'), lanesOf(ffmt.get('cmd_proto')), true);
    for (let byte = this.addressBytes - 1; byte >= 0; byte--) {
      this.transfer((offset >>> (8 * byte)) & 0xff, addressLanes, true);
    }
    this.transfer(ffmt.get('pad_code'), addressLanes, true, ffmt.get('pad_cnt'));
  }

  private transfer(byte: number, lanes: number, transmits: boolean, clocks = 8 / lanes): number {
    const inWireOrder = this.registers.fmt.is('endian') ? reverseBits : (bits: number) => bits;
    return inWireOrder(exchange(this.flash, { bits: inWireOrder(byte), clocks, lanes, transmits }));
  }

  private reportUnavailable(): void {
    const cause = this.isEnabled
      ? 'the flash is busy or does not understand the command in ffmt'
      : 'fctrl.en has turned the flash window off';
    this.simulation.diagnostics.reportLasting(
      'flash-unavailable',
      () =>
        `This code runs from flash while ${cause}. A real chip crashes at its next cache miss; ` +
        'the pipeline timing model shows where. Run this code from the ITIM or the DTIM.',
    );
  }
}

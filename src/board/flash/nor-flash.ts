import { overlaps } from '../../cpu/address-space';
import type { Handlers } from '../../sim/observers';
import { PagedMemory } from '../../sim/paged-memory';
import type { Timer } from '../../sim/scheduler';
import type { Simulation } from '../../sim/simulation';
import { fromSeconds } from '../../sim/time';
import type { FlashChip } from '../../soc/spi/flash-link';
import { RELEASED } from '../../soc/spi/frame';
import { FLASH_COMMANDS, type FlashCommand } from './flash-commands';
import type { FlashModel } from './flash-models';

export const ERASED = 0xff;
const PAGE_SIZE = 256;
const DEFAULT_READ_PARAMETERS = 0xe0;
const NO_OPCODE = -1;

const enum Status {
  Busy = 0x01,
  WriteEnabled = 0x02,
  BlockProtect = 0x3c,
  QuadEnabled = 0x40,
  NonVolatile = 0xfc,
}

type Phase = 'ignoring' | 'opcode' | 'address' | 'dummy' | 'data';

interface FlashState {
  status: number;
  readParameters: number;
  isPoweredDown: boolean;
  isResetEnabled: boolean;
  /** The read that the next selection goes on with, without being sent an opcode. */
  repeatedOpcode: number;
  repeatedAtSelect: number;
  phase: Phase;
  opcode: number;
  address: number;
  /** The bits of this phase so far, and how many there are. */
  shifter: number;
  bitCount: number;
  byteCount: number;
  firstByte: number;
}

export interface FlashEvents {
  /** The first byte of a page program that needs a bit to go from 0 to 1. */
  beforeFlashOverwrite?(offset: number, held: number, wanted: number): void;
}

/** An ISSI serial NOR flash, clock by clock. Writes start when it is deselected. */
export class NorFlash implements FlashChip {
  readonly array: PagedMemory;
  onReadinessChange: () => void = () => undefined;
  readonly events: Handlers<FlashEvents> = { beforeFlashOverwrite: undefined };
  private readonly state: FlashState = poweredOn(0);
  private readonly page: Uint8Array;
  private readonly busyTimer: Timer;
  private isRehearsing = false;

  constructor(
    { store, scheduler }: Simulation,
    readonly model: FlashModel,
    bytes: Uint8Array,
  ) {
    this.array = new PagedMemory(store, 'flash array', bytes, ERASED);
    this.page = store.keep('flash page buffer', new Uint8Array(PAGE_SIZE));
    store.keep('flash', this.state);
    this.busyTimer = scheduler.timer('flash busy', () => {
      this.state.status &= Status.NonVolatile;
      this.onReadinessChange();
    });
  }

  /** The bits of the status register that last without power. */
  get storedStatus(): number {
    return this.state.status & Status.NonVolatile;
  }

  get isBusy(): boolean {
    return (this.state.status & Status.Busy) !== 0;
  }

  get reading(): FlashChip['reading'] {
    const { phase, bitCount, address, repeatedOpcode, repeatedAtSelect } = this.state;
    if (phase !== 'data' || bitCount !== 0 || this.command.action !== 'read') return undefined;
    return { address, lanes: this.dataLanes, leavesNoTrace: repeatedOpcode === repeatedAtSelect };
  }

  powerOn(storedStatus = this.storedStatus): void {
    Object.assign(this.state, poweredOn(storedStatus & Status.NonVolatile));
    this.busyTimer.cancel();
    this.onReadinessChange();
  }

  rehearse<Result>(action: () => Result): Result {
    const [state, page] = [{ ...this.state }, this.page.slice()];
    this.isRehearsing = true;
    const result = action();
    this.isRehearsing = false;
    Object.assign(this.state, state);
    this.page.set(page);
    return result;
  }

  select(isSelected: boolean): void {
    const { state } = this;
    if (isSelected) {
      state.repeatedAtSelect = state.repeatedOpcode;
      this.enter('opcode');
      if (state.repeatedOpcode !== NO_OPCODE) this.begin(state.repeatedOpcode);
      return;
    }
    const endsOnByte = state.phase === 'data' && state.bitCount === 0;
    state.phase = 'ignoring';
    if (!endsOnByte || this.isRehearsing) return;
    const { command } = this;
    this.execute(command);
    if (command.action !== 'read') this.onReadinessChange();
  }

  clock(lanes: number): number {
    const { state } = this;
    switch (state.phase) {
      case 'opcode':
        if (this.shiftIn(lanes, 1) === 8) this.begin(state.shifter);
        break;
      case 'address':
        if (this.shiftIn(lanes, this.command.addressLanes) < 24) break;
        state.address = state.shifter % this.model.size;
        this.enter(this.command.dummies ? 'dummy' : 'data');
        break;
      case 'dummy':
        this.clockDummy(lanes);
        break;
      case 'data':
        return this.clockData(lanes);
    }
    return RELEASED;
  }

  private get command(): FlashCommand {
    return FLASH_COMMANDS[this.state.opcode] as FlashCommand;
  }

  private get dataLanes(): number {
    return this.command.dataLanes ?? 1;
  }

  private enter(phase: Phase): void {
    Object.assign(this.state, { phase, shifter: 0, bitCount: 0, byteCount: 0 });
  }

  private shiftIn(lanes: number, width = 1): number {
    const { state } = this;
    state.shifter = (state.shifter << width) | (lanes & ((1 << width) - 1));
    return (state.bitCount += width);
  }

  private begin(opcode: number): void {
    const { state } = this;
    const command = FLASH_COMMANDS[opcode];
    if (!command || !this.accepts(command)) return this.enter('ignoring');
    state.opcode = opcode;
    state.isPoweredDown = false;
    if (command.action === 'program') this.page.fill(ERASED);
    this.enter(command.addressLanes ? 'address' : 'data');
  }

  private accepts({ action, dataLanes }: FlashCommand): boolean {
    const { status, isPoweredDown } = this.state;
    if (isPoweredDown) return action === 'read-device-id';
    if (status & Status.Busy) return ['read-status', 'reset-enable', 'reset'].includes(action);
    return dataLanes !== 4 || (status & Status.QuadEnabled) !== 0;
  }

  private clockDummy(lanes: number): void {
    const { state } = this;
    const { addressLanes = 1, dummies = [], hasModeByte } = this.command;
    const bits = this.shiftIn(lanes, addressLanes);
    if (hasModeByte && bits === 8) {
      state.repeatedOpcode = state.shifter >>> 4 === 0xa ? state.opcode : NO_OPCODE;
    }
    if (bits === addressLanes * dummies[(state.readParameters >>> 3) & 3]) this.enter('data');
  }

  private clockData(lanes: number): number {
    const { dataLanes } = this;
    const byte = this.byteToSend();
    const bitsDone = this.shiftIn(lanes, dataLanes);
    if (bitsDone === 8) this.finishByte();
    if (byte === undefined) return RELEASED;
    const mask = (1 << dataLanes) - 1;
    const bits = (byte >>> (8 - bitsDone)) & mask;
    return dataLanes === 1 ? (RELEASED & ~2) | (bits << 1) : (RELEASED & ~mask) | bits;
  }

  private byteToSend(): number | undefined {
    const { address, status, byteCount } = this.state;
    const { jedecId, deviceId } = this.model;
    switch (this.command.action) {
      case 'read':
        return this.array.bytes[address];
      case 'read-status':
        return status;
      case 'read-jedec-id':
        return jedecId[byteCount % jedecId.length];
      case 'read-device-id':
        return deviceId;
      case 'read-maker-and-device':
        return (address + byteCount) % 2 === 0 ? jedecId[0] : deviceId;
      default:
        return undefined;
    }
  }

  private finishByte(): void {
    const { state } = this;
    const { action } = this.command;
    if (state.byteCount === 0) state.firstByte = state.shifter;
    if (action === 'read') state.address = (state.address + 1) % this.model.size;
    if (action === 'program')
      this.page[(state.address + state.byteCount) % PAGE_SIZE] = state.shifter;
    state.byteCount++;
    state.shifter = state.bitCount = 0;
  }

  private execute({ action, eraseSize = 0, busySeconds = 0 }: FlashCommand): void {
    const { state, model } = this;
    const hasData = state.byteCount > 0;
    const mayReset = state.isResetEnabled;
    state.isResetEnabled = action === 'reset-enable';
    if (action === 'write-enable') state.status |= Status.WriteEnabled;
    else if (action === 'write-disable') state.status &= ~Status.WriteEnabled;
    else if (action === 'power-down') state.isPoweredDown = true;
    else if (action === 'reset' && mayReset) this.powerOn();
    else if (action === 'set-read-parameters' && hasData) state.readParameters = state.firstByte;
    else if (!(state.status & Status.WriteEnabled)) return;
    else if (action === 'write-status' && hasData) this.writeStatus(busySeconds);
    else if (action === 'program' && hasData)
      this.write(PAGE_SIZE, busySeconds, (page) => this.program(page));
    else if (action === 'erase' && !hasData) this.write(eraseSize, busySeconds, erase);
    else if (action === 'erase-chip' && !hasData)
      this.write(model.size, model.chipEraseSeconds, erase);
  }

  private writeStatus(seconds: number): void {
    this.state.status = (this.state.firstByte & Status.NonVolatile) | Status.WriteEnabled;
    this.becomeBusy(seconds);
  }

  /** Sets the block-protect bits at once, as a boot loader has by the time it ends. */
  protect(bits: number): void {
    this.state.status = (this.state.status & ~Status.BlockProtect) | bits;
  }

  /** Changes the aligned range of `size` bytes that holds the address, unless it is protected. */
  private write(size: number, seconds: number, change: (range: Uint8Array) => void): void {
    const { state } = this;
    const start = state.address - (state.address % size);
    const guarded = this.model.protectedRange((state.status & Status.BlockProtect) >>> 2);
    if (overlaps(guarded, start, start + size)) {
      state.status &= ~Status.WriteEnabled;
      return;
    }
    this.array.modify(start, size, change);
    this.becomeBusy(seconds);
  }

  private program(page: Uint8Array): void {
    const at = this.page.findIndex((byte, index) => byte !== ERASED && (byte & ~page[index]) !== 0);
    const start = this.state.address - (this.state.address % PAGE_SIZE);
    if (at >= 0) this.events.beforeFlashOverwrite?.(start + at, page[at], this.page[at]);
    this.page.forEach((byte, index) => (page[index] &= byte));
  }

  private becomeBusy(seconds: number): void {
    this.state.status |= Status.Busy;
    this.busyTimer.after(fromSeconds(seconds));
  }
}

function erase(range: Uint8Array): void {
  range.fill(ERASED);
}

function poweredOn(status: number): FlashState {
  return {
    status,
    readParameters: DEFAULT_READ_PARAMETERS,
    isPoweredDown: false,
    isResetEnabled: false,
    repeatedOpcode: NO_OPCODE,
    repeatedAtSelect: NO_OPCODE,
    phase: 'ignoring',
    opcode: 0x03,
    address: 0,
    shifter: 0,
    bitCount: 0,
    byteCount: 0,
    firstByte: 0,
  };
}

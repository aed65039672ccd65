import { Attribute } from '../cpu/address-space';
import { A0, A1 } from '../cpu/isa/register-names';
import type { Handlers } from '../sim/observers';
import type { Simulation } from '../sim/simulation';
import { MICROSECOND, MILLISECOND, SECOND } from '../sim/time';
import type { Chip } from '../soc/chip';
import type { SerialConsole } from './serial-console';

const enum Call {
  Open = 0x01,
  Close = 0x02,
  WriteCharacter = 0x03,
  WriteString = 0x04,
  Write = 0x05,
  Read = 0x06,
  ReadCharacter = 0x07,
  IsError = 0x08,
  IsTerminal = 0x09,
  Seek = 0x0a,
  Length = 0x0c,
  TemporaryName = 0x0d,
  Remove = 0x0e,
  Rename = 0x0f,
  Clock = 0x10,
  Time = 0x11,
  System = 0x12,
  ErrorNumber = 0x13,
  CommandLine = 0x15,
  HeapInfo = 0x16,
  Exit = 0x18,
  ExitExtended = 0x20,
  Elapsed = 0x30,
  TickFrequency = 0x31,
}

/** picolibc's streams use handles 0 to 2 without opening them. */
const enum Handle {
  Input,
  Output,
  Error,
  Features,
}

/** The magic, then a byte that offers exit codes and a separate error stream. */
const FEATURES = Uint8Array.of(0x53, 0x48, 0x46, 0x42, 0x03);
const APPLICATION_EXIT = 0x20026;
const [EBADF, EACCES] = [9, 13];
const LONGEST_TRANSFER = 1 << 20;
const MOST_UNKNOWN_CALLS = 16;
const WAIT = undefined;

export interface SemihostingEvents {
  afterSemihostingPrint?(): void;
}

/** The console, the clock and exit. No call reaches the host's files, commands or real time. */
export class Semihosting {
  readonly events: Handlers<SemihostingEvents> = { afterSemihostingPrint: undefined };
  private readonly state: {
    exitCode: number | undefined;
    errorNumber: number;
    featureOffset: number;
    unknownCalls: number[];
  };

  constructor(
    private readonly simulation: Simulation,
    private readonly chip: Chip,
    private readonly console: SerialConsole,
  ) {
    const { hart } = chip;
    this.state = simulation.store.keep('semihosting', {
      exitCode: undefined,
      errorNumber: 0,
      featureOffset: 0,
      unknownCalls: [],
    });
    console.onInput = () => {
      if (hart.activity === 'blocked') hart.activity = 'running';
    };
  }

  get exitCode(): number | undefined {
    return this.state.exitCode;
  }

  call(): boolean {
    const { x } = this.chip.hart;
    const result = this.serve(x[A0], x[A1] >>> 0);
    if (result !== WAIT) x[A0] = result;
    return result !== WAIT;
  }

  private serve(call: Call, parameter: number): number | typeof WAIT {
    const { bus } = this.chip;
    const { scheduler } = this.simulation;
    const [first, second, third] = [0, 4, 8].map((offset) => bus.peekWord(parameter + offset) ?? 0);
    switch (call) {
      case Call.Open:
        return this.open(this.bytesAt(first, third), second);
      case Call.Close:
        return first <= (Handle.Features as number) ? 0 : this.fail(EBADF);
      case Call.WriteCharacter:
        return this.write(Handle.Output, parameter, 1);
      case Call.WriteString:
        return this.write(Handle.Output, parameter, this.stringLength(parameter));
      case Call.Write:
        return this.write(first, second, third);
      case Call.Read:
        return this.read(first, second, third);
      case Call.ReadCharacter:
        return this.console.typist.takeByte() ?? (this.console.hasEnded ? -1 : WAIT);
      case Call.IsError:
        return first >>> 31;
      case Call.IsTerminal:
        return Number(first < (Handle.Features as number));
      case Call.Seek:
        if (first !== (Handle.Features as number)) return this.fail(EBADF);
        this.state.featureOffset = second;
        return 0;
      case Call.Length:
        return first === (Handle.Features as number) ? FEATURES.length : 0;
      case Call.Clock:
        return Number(BigInt.asIntN(32, scheduler.time / (10n * MILLISECOND)));
      case Call.Time:
        return Number(scheduler.time / SECOND);
      case Call.Elapsed: {
        const ticks = BigUint64Array.of(scheduler.time / MICROSECOND);
        this.store(parameter, new Uint8Array(ticks.buffer));
        return 0;
      }
      case Call.TickFrequency:
        return Number(SECOND / MICROSECOND);
      case Call.ErrorNumber:
        return this.state.errorNumber;
      case Call.CommandLine:
        this.store(first, new Uint8Array(Math.min(second, 1)));
        this.store(parameter + 4, new Uint8Array(4));
        return 0;
      case Call.HeapInfo:
        // Zeros tell the C library to use the linker's addresses.
        this.store(first, new Uint8Array(16));
        return 0;
      case Call.Exit:
        return this.exit(parameter === APPLICATION_EXIT ? 0 : 1);
      case Call.ExitExtended:
        return this.exit(first === APPLICATION_EXIT ? second | 0 : 1);
      case Call.TemporaryName:
      case Call.Remove:
      case Call.Rename:
      case Call.System:
        return this.fail(EACCES);
      default:
        this.reportUnknown(call);
        return this.fail(EACCES);
    }
  }

  /** Once for each number, since every use of the call may have an ebreak of its own. */
  private reportUnknown(call: number): void {
    const { unknownCalls } = this.state;
    if (unknownCalls.includes(call) || unknownCalls.length === MOST_UNKNOWN_CALLS) return;
    unknownCalls.push(call);
    this.simulation.diagnostics.report(
      'unknown-semihosting-call',
      () =>
        `Semihosting call 0x${(call >>> 0).toString(16)} is not supported here, so it did nothing ` +
        "and returned -1. If it is one debugger's own, use a standard call, such as SYS_WRITE0 to print.",
    );
  }

  private open(nameBytes: Uint8Array, mode: number): number {
    const name = String.fromCharCode(...nameBytes.subarray(0, 32));
    // The modes come in fours: read, write, append.
    if (name === ':tt') return Math.min(mode >>> 2, Handle.Error);
    if (name !== ':semihosting-features' || mode > 1) return this.fail(EACCES);
    this.state.featureOffset = 0;
    return Handle.Features;
  }

  /** Like `read`, it returns the number of bytes that were left over. */
  private write(handle: Handle, address: number, length: number): number {
    const bytes = this.bytesAt(address, handle < Handle.Features ? length : 0);
    this.console.print(bytes);
    this.events.afterSemihostingPrint?.();
    return length - bytes.length;
  }

  private read(handle: Handle, address: number, length: number): number | typeof WAIT {
    const bytes: number[] = [];
    while (bytes.length < length) {
      const byte = this.nextByte(handle);
      if (byte === undefined) break;
      bytes.push(byte);
    }
    const isConsole = handle < Handle.Features;
    if (isConsole && bytes.length === 0 && length > 0 && !this.console.hasEnded) return WAIT;
    this.store(address, Uint8Array.from(bytes));
    return length - bytes.length;
  }

  private nextByte(handle: Handle): number | undefined {
    if (handle < Handle.Features) return this.console.typist.takeByte();
    return handle === Handle.Features ? FEATURES.at(this.state.featureOffset++) : undefined;
  }

  private exit(code: number): number {
    this.state.exitCode = code;
    this.chip.hart.stopRequested = true;
    return 0;
  }

  private fail(errorNumber: number): number {
    this.state.errorNumber = errorNumber;
    return -1;
  }

  private bytesAt(address: number, length: number): Uint8Array {
    return this.chip.bus.peekBytes(address, Math.min(length, LONGEST_TRANSFER));
  }

  private stringLength(address: number): number {
    let length = 0;
    while (length < LONGEST_TRANSFER && this.bytesAt(address + length, 1).at(0)) length++;
    return length;
  }

  /** Only RAM takes what the host gives back. */
  private store(address: number, bytes: Uint8Array): void {
    const { bus, hart } = this.chip;
    bytes.forEach((byte, index) => {
      const region = bus.regionAt((address + index) >>> 0);
      if (!region || !(region.attributes & Attribute.Write) || region.attributes & Attribute.Device)
        return;
      region.write(address + index - region.base, 1, byte);
    });
    hart.forgetCode(address, bytes.length);
  }
}

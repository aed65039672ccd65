import type { Input } from '../board/inputs';
import type { Machine } from '../board/machine';
import { Pacer, type WallClock } from '../debugger/pacer';
import type { Conversation, Link } from '../host/platform';
import { MICROSECOND, MILLISECOND, type Time } from '../sim/time';
import { JtagPin } from '../soc/debug/tap';
import { BASE } from '../soc/memory-map';
import type { DebugServer, ServerHost } from './server';

const TCK_PERIOD = MICROSECOND;
/** OpenOCD polls an erase against the host's clock, and would give up on a slow host. */
const TCK_PERIOD_WHILE_FLASH_IS_BUSY = 32n * MICROSECOND;
/** The machine catches up this often: at least once between any two DMI accesses. */
const CLOCKS_PER_RUN = 32;
/** Where most boot loaders jump, for a board that has none of its own. */
const USUAL_APPLICATION_OFFSET = 0x10000;
const BLANK_WORD = -1;

/** The characters of OpenOCD's remote_bitbang protocol. A run of them counts up in pin bits. */
const enum Request {
  FirstLevels = 0x30, // 0 to 7: TCK, TMS, TDI
  LastLevels = 0x37,
  Quit = 0x51, // Q
  Read = 0x52, // R
  SleepMillisecond = 0x5a, // Z
  FirstResets = 0x72, // r to u: TRST, SRST
  LastResets = 0x75,
  SleepMicrosecond = 0x7a, // z
}

/** The chip's JTAG pins, on a socket. While the hart is in debug mode, time passes only with TCK. */
export class JtagServer implements DebugServer {
  private readonly pacer: Pacer;
  private readonly flash: DataView;
  private bootWords: [number, number];
  private pins = 0;
  private clocks = 0;
  private holdsReset = false;
  private hasClient = false;
  private isPacing = false;
  private isFinished = false;

  constructor(
    private readonly machine: Machine,
    clock: WallClock,
    private readonly host: ServerHost,
  ) {
    const { buffer, byteOffset, length } = machine.flash.array.bytes;
    this.flash = new DataView(buffer, byteOffset, length);
    this.bootWords = this.readBootWords();
    this.pacer = new Pacer(machine, clock, host.speed);
    this.pacer.onBurst = () => host.onProgress();
    machine.apply({ kind: 'halt' });
  }

  get isUnattended(): boolean {
    return !this.hasClient && !this.machine.hart.debug.isActive;
  }

  accept(link: Link): Conversation {
    this.hasClient = true;
    return {
      receive: (bytes) => this.receive(bytes, link),
      close: () => {
        this.hasClient = false;
        this.setResets(0);
        this.pace();
      },
    };
  }

  apply(input: Input): void {
    this.machine.apply(input);
    this.pace();
  }

  /** The TAP still answers, but no more time passes. */
  finish(): void {
    this.isFinished = true;
    this.pacer.stop();
  }

  /** Any other character, such as those for the probe's LED, is passed over. */
  private receive(requests: Uint8Array, link: Link): void {
    const levels: number[] = [];
    const end = requests.indexOf(Request.Quit);
    for (const byte of end < 0 ? requests : requests.subarray(0, end)) {
      const request: Request = byte;
      if (request >= Request.FirstLevels && request <= Request.LastLevels)
        this.setPins((this.pins & JtagPin.Trst) | (request - Request.FirstLevels));
      else if (request === Request.Read)
        levels.push(Request.FirstLevels + Number(this.machine.chip.tap.tdo));
      else if (request >= Request.FirstResets && request <= Request.LastResets)
        this.setResets(request - Request.FirstResets);
      else if (request === Request.SleepMillisecond) this.pass(MILLISECOND);
      else if (request === Request.SleepMicrosecond) this.pass(MICROSECOND);
    }
    if (levels.length > 0) link.send(Uint8Array.from(levels));
    if (end >= 0) link.end();
    this.pace();
  }

  private setPins(pins: number): void {
    const rises = pins & ~this.pins & JtagPin.Tck;
    this.pins = pins;
    this.machine.apply({ kind: 'jtag', pins });
    if (!rises || ++this.clocks % CLOCKS_PER_RUN !== 0) return;
    const { flash, hart } = this.machine;
    const isWaiting = flash.isBusy && hart.debug.isActive;
    this.pass(BigInt(CLOCKS_PER_RUN) * (isWaiting ? TCK_PERIOD_WHILE_FLASH_IS_BUSY : TCK_PERIOD));
  }

  private setResets(resets: number): void {
    this.setPins((this.pins & ~JtagPin.Trst) | (resets & 2 ? JtagPin.Trst : 0));
    const value = resets & 1;
    if (this.holdsReset === (value === 1)) return;
    this.holdsReset = value === 1;
    this.machine.apply({ kind: 'control', part: 'reset', name: 'pressed', value });
  }

  private pass(duration: Time): void {
    if (this.isFinished) return;
    const until = this.machine.time + duration;
    for (let end; end !== 'time' && end !== 'exited';) end = this.run(until);
    this.followFlash();
  }

  private run(until: Time, budget?: number): ReturnType<Machine['run']> {
    const limit = this.host.limit();
    return this.machine.run(limit !== undefined && limit < until ? limit : until, budget);
  }

  /** The firmware runs at the chosen speed, whatever TCK does. */
  private pace(): void {
    if (this.isFinished) return;
    if (this.isPacing) return this.pacer.wake();
    this.isPacing = !this.machine.hart.debug.isActive;
    if (this.isPacing) this.pacer.start((until, budget) => this.slice(until, budget));
  }

  private slice(until: Time, budget: number): void {
    const { machine, pacer } = this;
    const limit = this.host.limit();
    if (machine.hart.debug.isActive) {
      this.isPacing = false;
      pacer.stop();
    } else if (limit !== undefined && machine.time >= limit) {
      pacer.nap();
    } else {
      const end = this.run(until, budget);
      if (end === 'exited') pacer.stop();
      else if (end === 'idle' && machine.liveness.kind === 'stuck') this.host.onStuck();
    }
  }

  private get applicationOffset(): number {
    return this.machine.board.applicationStart - BASE.flash || USUAL_APPLICATION_OFFSET;
  }

  private readBootWords(): [number, number] {
    const { flash, applicationOffset } = this;
    const isInFlash = applicationOffset < flash.byteLength;
    return [flash.getInt32(0), isInFlash ? flash.getInt32(applicationOffset) : BLANK_WORD];
  }

  /** OpenOCD names no entry point, so a program with blank flash before it is taken to want the boot loader. */
  private followFlash(): void {
    const [first, second] = this.readBootWords();
    if (first === this.bootWords[0] && second === this.bootWords[1]) return;
    this.bootWords = [first, second];
    const entry =
      BASE.flash + (first === BLANK_WORD && second !== BLANK_WORD ? this.applicationOffset : 0);
    this.machine.apply({ kind: 'program', image: { name: 'flash', segments: [], entry } });
  }
}

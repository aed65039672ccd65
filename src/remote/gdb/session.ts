import type { AddressRange } from '../../cpu/address-space';
import { Cause } from '../../cpu/causes';
import type { Debugger } from '../../debugger/debugger';
import type { Stop } from '../../debugger/stop';
import type { Link } from '../../host/platform';
import { UserError } from '../../sim/user-error';
import { BreakpointTable } from './breakpoint-table';
import { descriptionPackets } from './descriptions';
import { LoadWatch } from './loading';
import { MonitorCommands } from './monitor';
import { forwards, goBack, goOn, stepBack, stepThrough } from './moves';
import {
  BadPacket,
  frame,
  fromHex,
  type Handlers,
  hexByte,
  numbersIn,
  PACKET_SIZE,
  PacketReader,
  type Received,
  toHex,
} from './packets';
import { memoryPackets, registerPackets } from './state-packets';

const FEATURES = [
  `PacketSize=${PACKET_SIZE.toString(16)}`,
  'QStartNoAckMode+',
  'qXfer:features:read+',
  'qXfer:memory-map:read+',
  'swbreak+',
  'hwbreak+',
  'vContSupported+',
  'ReverseStep+',
  'ReverseContinue+',
].join(';');

/** GDB's own numbers, which are the same on every host. */
const enum Signal {
  Interrupt = 2,
  Illegal = 4,
  Trap = 5,
  Bus = 10,
  Segmentation = 11,
}

const SIGNALS: Readonly<Partial<Record<Cause, Signal>>> = {
  [Cause.IllegalInstruction]: Signal.Illegal,
  [Cause.LoadMisaligned]: Signal.Bus,
  [Cause.StoreMisaligned]: Signal.Bus,
  [Cause.FetchFault]: Signal.Segmentation,
  [Cause.LoadFault]: Signal.Segmentation,
  [Cause.StoreFault]: Signal.Segmentation,
};

const ERROR = 'E01';
/** The long names end at a separator. The others are one letter, or two for going backwards. */
const PACKET_NAME = /^(?:([qQv]\w*\??)[:;,]?|b[sc]|[^]?)/;

const stopReply = (signal: Signal, details = ''): string =>
  `T${hexByte(signal)}${details}thread:1;`;

/** One connection from GDB, in its all-stop mode. The hart is its only thread. */
export class GdbSession {
  private readonly reader = new PacketReader();
  private readonly table: BreakpointTable;
  private readonly load: LoadWatch;
  private readonly monitor: MonitorCommands;
  private readonly handlers: Handlers;
  private acknowledges = true;
  private isExtended = false;
  private hasLeft = false;
  private lastSent: Uint8Array | undefined;
  private lastStopReply = stopReply(Signal.Trap);
  /** What GDB waits for while the machine runs: a stop reply, or the end of a command. */
  private awaited: 'stop' | 'OK' | undefined;

  constructor(
    private readonly target: Debugger,
    private readonly link: Link,
    private readonly onKill: () => void,
  ) {
    this.table = new BreakpointTable(target.breakpoints);
    this.load = new LoadWatch(target);
    this.monitor = new MonitorCommands(target);
    this.handlers = {
      ...descriptionPackets(target.machine),
      ...registerPackets(target, this.load),
      ...memoryPackets(target, this.load),
      ...this.table.packets,
      ...this.connectionPackets(),
      ...this.runPackets(),
    };
  }

  receive(bytes: Uint8Array): void {
    for (const received of this.reader.read(bytes)) if (!this.hasLeft) this.take(received);
  }

  /** Takes away all that could stop the firmware. */
  close(): void {
    this.hasLeft = true;
    this.awaited = undefined;
    this.table.clear();
    this.target.conditions.filters = new Set();
  }

  onStop(stop: Stop): void {
    // The run decides the exit code, and then calls `onExit`.
    if (stop.reason === 'exited') return;
    const { awaited } = this;
    if (awaited === 'stop' && stop.reason === 'exception')
      this.print(`${stop.title}. ${stop.explanation}\n`);
    this.awaited = undefined;
    this.lastStopReply = this.describe(stop);
    if (awaited) this.send(awaited === 'OK' ? 'OK' : this.lastStopReply);
  }

  onExit(code: number): void {
    if (this.awaited === 'stop') this.send(`W${hexByte(code)}`);
  }

  private take(received: Received): void {
    switch (received.kind) {
      case 'interrupt':
        return this.target.pause();
      case 'resend':
        if (this.acknowledges && this.lastSent) this.link.send(this.lastSent);
        return;
      case 'corrupt':
        return this.acknowledges ? this.link.send(Buffer.from('-')) : this.send(ERROR);
      default: {
        if (this.acknowledges) this.link.send(Buffer.from('+'));
        const reply =
          received.kind === 'packet' && !this.awaited ? this.answer(received.text) : ERROR;
        if (reply !== undefined) this.send(reply);
      }
    }
  }

  private answer(text: string): string | undefined {
    const [head, name = head] = PACKET_NAME.exec(text) ?? [''];
    try {
      return Object.hasOwn(this.handlers, name) ? this.handlers[name](text.slice(head.length)) : '';
    } catch (error) {
      this.awaited = undefined;
      if (error instanceof UserError) this.print(`${error.message}\n`);
      else if (!(error instanceof BadPacket)) throw error;
      return ERROR;
    }
  }

  private connectionPackets(): Handlers {
    return {
      qSupported: () => FEATURES,
      QStartNoAckMode: () => {
        this.acknowledges = false;
        return 'OK';
      },
      '?': () => this.lastStopReply,
      '!': () => {
        this.isExtended = true;
        return 'OK';
      },
      // So that quitting GDB leaves the board running.
      qAttached: () => '1',
      qC: () => 'QC1',
      qfThreadInfo: () => 'm1',
      qsThreadInfo: () => 'l',
      H: () => 'OK',
      T: () => 'OK',
      D: () => {
        this.send('OK');
        this.leave();
        this.target.continue();
        return undefined;
      },
      k: () => void this.kill(),
      vKill: () => {
        this.send('OK');
        return void this.kill();
      },
    };
  }

  private runPackets(): Handlers {
    const { target } = this;
    const resume = (move: () => void): undefined => {
      this.awaited = 'stop';
      this.load.forget();
      move();
    };
    const from = (address: string, move: () => void): undefined => {
      if (address !== '') target.apply({ kind: 'pc', value: numbersIn(address, 1)[0] });
      return resume(move);
    };
    const run = (): void => forwards(target, () => goOn(target));
    const step = (range?: AddressRange): void =>
      forwards(target, () => target.follow(stepThrough(target, range)));
    // A signal means nothing to the chip, so those that GDB passes on are dropped.
    const afterSignal = (rest: string): string => rest.split(';').at(1) ?? '';
    return {
      c: (rest) => from(rest, run),
      s: (rest) => from(rest, step),
      C: (rest) => from(afterSignal(rest), run),
      S: (rest) => from(afterSignal(rest), step),
      'vCont?': () => 'vCont;c;C;s;S;r',
      vCont: (rest) => {
        const [action] = rest.split(/[:;]/);
        if (/^(c|C..)$/.test(action)) return resume(run);
        if (/^(s|S..)$/.test(action)) return resume(step);
        if (!action.startsWith('r')) throw new BadPacket();
        const [start, end] = numbersIn(action.slice(1), 2);
        return resume(() => step({ start, end }));
      },
      bs: () => resume(() => target.travel(stepBack(target))),
      bc: () => resume(() => target.travel(goBack(target))),
      vRun: () => resume(() => this.monitor.restart('reset')),
      vAttach: () => this.lastStopReply,
      qRcmd: (rest) => {
        this.awaited = 'OK';
        const output = this.monitor.run(fromHex(rest).toString());
        if (output === undefined) return undefined;
        this.awaited = undefined;
        if (output !== '') this.print(output);
        return 'OK';
      },
    };
  }

  private describe(stop: Stop): string {
    if ('ids' in stop) {
      const accessed = stop.reason === 'data breakpoint' ? stop.address : undefined;
      return stopReply(Signal.Trap, this.table.describe(stop.ids[0], accessed));
    }
    if (stop.reason === 'pause') return stopReply(Signal.Interrupt);
    if (stop.reason === 'entry') return stopReply(Signal.Trap, 'replaylog:begin;');
    if (this.target.machine.hart.activity === 'locked') return stopReply(Signal.Segmentation);
    const cause = stop.reason === 'exception' ? stop.cause : undefined;
    return stopReply((cause === undefined ? undefined : SIGNALS[cause]) ?? Signal.Trap);
  }

  /** With `target extended-remote`, GDB kills before each `run`, and stays connected. */
  private kill(): void {
    if (this.isExtended) return;
    this.leave();
    this.onKill();
  }

  private leave(): void {
    this.close();
    this.link.end();
  }

  private print(text: string): void {
    this.send(`O${toHex(text)}`);
  }

  private send(text: string): void {
    this.link.send((this.lastSent = frame(text)));
  }
}

import { FLASH_COMMANDS } from '../../board/flash/flash-commands';
import type { Machine } from '../../board/machine';
import type { MachineObserver } from '../../board/observer';
import type { Scheduler } from '../../sim/scheduler';
import { hex, hexBytes } from '../../sim/hex';
import { inHertz } from '../../sim/time';
import type { BusFrame } from '../../soc/bus-frame';
import { type BusKind, FrameRing, type FrameRow } from './frame-ring';
import type { Nanoseconds, Transfer, TransferPage, TransferQuery } from './model';

const PAGE_ROWS = 100;
/** Slower repeats keep their own rows, and so their order among those of other ports. */
const LONGEST_REPEAT_GAP: Nanoseconds = 1e6;
const ESCAPES: Readonly<Record<string, string>> = {
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\\': '\\\\',
};

/** What the serial controllers sent and received. Each has its own ring, so none crowds out another. */
export class TransferLog implements MachineObserver {
  private readonly rings: FrameRing[] = [];
  /** By port. A UART's two lines do not take turns, so it has a second ring for what it receives. */
  private readonly ringsByPort = new Map<string, FrameRing[]>();
  private readonly scheduler: Scheduler;

  constructor({ chip, scheduler, simulation }: Machine) {
    this.scheduler = scheduler;
    const add = (port: string, ...kinds: BusKind[]): void => {
      const rings = kinds.map((kind) => new FrameRing(port, kind));
      this.ringsByPort.set(port, rings);
      this.rings.push(...rings);
    };
    for (const { name } of chip.uarts) add(name, 'uart', 'uart');
    for (const { name } of chip.spis) add(name, 'spi');
    if (chip.i2c) add(chip.i2c.name, 'i2c');
    simulation.store.afterRestore(() => {
      for (const { timeline } of this.rings) timeline.dropAfter(scheduler.nanoseconds);
    });
  }

  onFrame(port: string, frame: BusFrame): void {
    const { coreRate, nanoseconds } = this.scheduler;
    const hertz = inHertz(coreRate);
    const ring = this.ringsByPort.get(port)?.at(frame.sent === undefined ? -1 : 0);
    ring?.add(frame, nanoseconds, hertz > 0 ? 1e9 / hertz : 0);
  }

  page({ port, before = Infinity }: TransferQuery): TransferPage {
    const used = this.rings.filter(({ timeline }) => timeline.length > 0);
    const found = used
      .filter((ring) => port === undefined || ring.port === port)
      .flatMap((ring) => newestRepeats(ring, before))
      .sort((a, b) => a.start - b.start);
    return {
      rows: found.slice(-PAGE_ROWS).map(describe),
      hasEarlier: found.length > PAGE_ROWS,
      ports: [...new Set(used.map((ring) => ring.port))],
    };
  }
}

/** A row, and those just like it that came straight after. */
interface Repeat {
  readonly ring: FrameRing;
  readonly row: FrameRow;
  readonly end: Nanoseconds;
  start: Nanoseconds;
  count: number;
}

/** One more than a page, if there are that many. */
function newestRepeats(ring: FrameRing, before: Nanoseconds): Repeat[] {
  const repeats: Repeat[] = [];
  for (let end = ring.timeline.length; end > 0;) {
    const row = ring.rowBefore(end);
    const start = ring.startOf(row.first);
    const later = repeats.at(-1);
    end = row.first;
    if (start >= before) continue;
    const isJustBefore = later && later.start - ring.endOf(row.end - 1) < LONGEST_REPEAT_GAP;
    if (isJustBefore && ring.areAlike(row, later.row)) {
      later.start = start;
      later.count++;
    } else if (repeats.length > PAGE_ROWS) {
      break;
    } else {
      repeats.push({ ring, row, start, end: ring.endOf(row.end - 1), count: 1 });
    }
  }
  return repeats;
}

function describe({ ring, row, start, end, count }: Repeat): Transfer {
  const frames = Array.from({ length: row.end - row.first }, (_, at) =>
    ring.frameAt(row.first + at),
  );
  // The master ends every read with a NACK, so only one for a byte that it sent is a refusal.
  const isRefused = frames.some(({ sent, isNacked }) => sent !== undefined && isNacked);
  const { sent: opening = 0 } = frames[0];
  let note = '';
  if (ring.isContinued(row)) {
    note = ring.kind === 'uart' ? '' : 'continued';
  } else if (ring.kind === 'i2c') {
    note = `${opening & 1 ? 'read' : 'write'} ${hex(opening >>> 1, 2)}`;
    frames.shift();
  } else if (ring.port === 'QSPI0') {
    note = FLASH_COMMANDS[opening]?.action.replaceAll('-', ' ') ?? '';
  }
  const show = ring.kind === 'uart' ? asText : hexBytes;
  return {
    port: ring.port,
    start,
    end,
    count,
    sent: show(frames.flatMap(({ sent }) => sent ?? [])),
    received: show(frames.flatMap(({ received }) => received ?? [])),
    note: isRefused ? `${note}, NACK` : note,
    isRefused,
  };
}

/** As C would write it, so that every byte can be told. */
function asText(bytes: number[]): string {
  return String.fromCharCode(...bytes).replace(
    /[^ -~]|\\/g,
    (character) => ESCAPES[character] ?? `\\x${hexBytes([character.charCodeAt(0)])}`,
  );
}

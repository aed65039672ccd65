import { NANOSECOND, type Time } from '../../sim/time';
import type { WaveLevel } from '../waveforms/model';
import type { Signal } from '../waveforms/signals';

/** Takes the file piece by piece. All of it is ASCII. */
export type ChunkSink = (chunk: string) => void;
export type VcdWire = Pick<Signal, 'name' | 'scope'>;

const CHUNK_LENGTH = 65536;
const CODE_LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';

/** Writes a value change dump (IEEE 1364) of 1-bit wires, in nanoseconds, in constant memory. */
export class VcdWriter {
  private readonly codes: string[];
  private readonly levels: WaveLevel[];
  /** Empty until the first values are dumped. */
  private readonly written: WaveLevel[] = [];
  private touched: number[] = [];
  private writtenTime = -1n;
  private text: string;

  /** A wire is `x` until it is set. */
  constructor(
    wires: readonly VcdWire[],
    private time: bigint,
    private readonly sink: ChunkSink,
  ) {
    this.codes = wires.map((_, index) => codeOf(index));
    this.levels = wires.map(() => 'x');
    const scopes = [...new Set(wires.map(({ scope }) => scope))].flatMap((scope) => [
      `$scope module ${scope} $end`,
      ...wires.flatMap((wire, index) =>
        wire.scope === scope ? `$var wire 1 ${this.codes[index]} ${asWord(wire.name)} $end` : [],
      ),
      '$upscope $end',
    ]);
    const header = ['$version FE310 Board $end', '$timescale 1 ns $end', ...scopes];
    this.text = `${header.join('\n')}\n$enddefinitions $end\n`;
  }

  /** Of a wire's changes within one nanosecond, the last counts. Time never goes back. */
  set(nanoseconds: bigint, wire: number, level: WaveLevel): void {
    if (nanoseconds > this.time) {
      this.writeChanges();
      this.time = nanoseconds;
    }
    this.levels[wire] = level;
    if (!this.touched.includes(wire)) this.touched.push(wire);
  }

  /** The last time stamp tells readers how long the final levels lasted. */
  end(nanoseconds: bigint): void {
    this.writeChanges();
    if (nanoseconds > this.writtenTime) this.text += `#${nanoseconds}\n`;
    this.flush();
  }

  private writeChanges(): void {
    const { levels, written, codes } = this;
    const isFirst = this.writtenTime < 0n;
    let changes = '';
    for (const wire of isFirst ? levels.keys() : this.touched.sort((a, b) => a - b)) {
      if (levels[wire] !== written[wire]) changes += `${levels[wire]}${codes[wire]}\n`;
      written[wire] = levels[wire];
    }
    this.touched = [];
    if (!changes && !isFirst) return;
    this.text += `#${this.time}\n${isFirst ? `$dumpvars\n${changes}$end\n` : changes}`;
    this.writtenTime = this.time;
    if (this.text.length >= CHUNK_LENGTH) this.flush();
  }

  private flush(): void {
    const { text } = this;
    this.text = '';
    if (text) this.sink(text);
  }
}

/** Dumps the signals as they change. Returns the function that ends the file. */
export function streamVcd(
  signals: readonly Signal[],
  clock: { readonly time: Time },
  sink: ChunkSink,
): () => void {
  const now = (): bigint => (clock.time + NANOSECOND / 2n) / NANOSECOND;
  const writer = new VcdWriter(signals, now(), sink);
  const stops = signals.map((signal, wire) => {
    let known = signal.level();
    writer.set(now(), wire, known);
    return signal.watch((level) => {
      if (level !== known) writer.set(now(), wire, (known = level));
    });
  });
  return () => {
    for (const stop of stops) stop();
    writer.end(now());
  };
}

/** Letters only, since some readers trip over `$` and `#`. */
function codeOf(index: number): string {
  const rest = Math.floor(index / CODE_LETTERS.length);
  return (rest > 0 ? codeOf(rest - 1) : '') + CODE_LETTERS[index % CODE_LETTERS.length];
}

/** A space would end the name, a `$` could start a command, and brackets would select a bit. */
function asWord(name: string): string {
  return name.replace(/[^!-~]|[$[\]\\]/gu, '_') || '_';
}

import type { Machine } from '../board/machine';
import { streamVcd } from '../inspect/export/vcd';
import { interruptSignals, padSignals } from '../inspect/waveforms/signals';
import { NANOSECOND } from '../sim/time';
import { explainingFailure } from './files';
import type { OutputFile, Platform } from './platform';
import { resolveUserPath } from './user-path';

const BLOCK_BYTES = 65536;
/** Longer than any time stamp's line. */
const OVERLAP_BYTES = 64;
/** The header, the first time stamp and the first values. */
const OPENING = /^.*\$enddefinitions \$end\n(#\d+\n)\$dumpvars\n([^$]*)\$end\n/s;

/**
 * Streams the pads and interrupt lines to disk. The file always holds the run up to the present:
 * going back in time cuts it there, and the replay writes on.
 */
export class VcdFile {
  private readonly output: OutputFile;
  private endDump: () => void;
  /** A full disk must not interrupt the machine in the middle of an event. */
  private failure: Error | undefined;

  constructor(
    platform: Pick<Platform, 'paths' | 'files'>,
    private readonly machine: Machine,
    private readonly name: string,
    cwd: string,
  ) {
    const file = resolveUserPath(platform, cwd, name);
    this.output = this.explaining(() => platform.files.open(file));
    this.endDump = this.startDump();
    machine.simulation.store.afterRestore(() => this.rewind());
  }

  /** Makes the file whole up to the present, for a viewer to read while the board is stopped. */
  flush(): void {
    this.endDump();
    this.endDump = this.startDump(true);
  }

  /** Throws a UserError if any of it could not be written. */
  close(): void {
    this.endDump();
    this.explaining(() => {
      this.output.close();
      if (this.failure) throw this.failure;
    });
  }

  /** A dump that goes on from another starts with plain values, since sigrok reads no `$dumpall`. */
  private startDump(hasTimeStamp = false): () => void {
    const { machine } = this;
    let isResuming = this.output.length > 0;
    return streamVcd(
      [...padSignals(machine.chip), ...interruptSignals(machine)],
      machine,
      (chunk) => {
        const text = isResuming ? chunk.replace(OPENING, hasTimeStamp ? '$2' : '$1$2') : chunk;
        isResuming = false;
        this.attempt(() => this.output.append(new TextEncoder().encode(text)));
      },
    );
  }

  private rewind(): void {
    this.endDump();
    this.attempt(() => this.output.truncate(this.lengthBefore(this.machine.time / NANOSECOND)));
    this.endDump = this.startDump();
  }

  /** Reads back only as far as it cuts. Zero if nothing came before, so the header is written anew. */
  private lengthBefore(nanoseconds: bigint): number {
    let cut = this.output.length;
    for (let end = this.output.length; end > 0; end -= BLOCK_BYTES) {
      const start = Math.max(0, end - BLOCK_BYTES);
      const block = this.output.readAt(start, end - start + OVERLAP_BYTES);
      // It is all ASCII, so an index in the text is an offset in the file.
      const stamps = [...new TextDecoder().decode(block).matchAll(/#(\d+)\n/g)];
      for (const { 1: time, index } of stamps.reverse()) {
        if (BigInt(time) < nanoseconds) return cut;
        cut = start + index;
      }
    }
    return 0;
  }

  private attempt(action: () => void): void {
    try {
      if (!this.failure) action();
    } catch (error) {
      this.failure = error as Error;
    }
  }

  private explaining<Result>(action: () => Result): Result {
    return explainingFailure(this.name, 'Choose another file for the VCD.', action);
  }
}

import { registerNumber } from '../cpu/isa/register-names';
import { hex } from '../sim/hex';
import type { Handlers } from '../sim/observers';
import { ALL_BITS } from '../sim/register-table';
import type { Simulation } from '../sim/simulation';
import { UserError } from '../sim/user-error';
import type { Chip } from '../soc/chip';
import { BASE } from '../soc/memory-map';
import type { BoardSpec } from './boards';
import type { Writes } from './boot-loaders';
import { SECTOR_SIZE } from './flash/flash-models';
import { ERASED, type NorFlash } from './flash/nor-flash';
import { type Memory, memoryAt } from './memories';

export interface Image {
  readonly name: string;
  readonly segments: readonly { readonly address: number; readonly bytes: Uint8Array }[];
  readonly entry?: number;
}

interface Placement {
  readonly memory: Memory;
  readonly offset: number;
  readonly bytes: Uint8Array;
}

/** An image that the board has no memory for. */
export class ImageMisfit extends UserError {
  constructor(readonly problem: string) {
    super(`${problem} Check the linker script, or choose another board.`);
  }
}

export function formatSize(bytes: number): string {
  if (bytes % 2 ** 20 === 0) return `${bytes / 2 ** 20} MiB`;
  return bytes % 1024 === 0 ? `${bytes / 1024} KiB` : `${bytes} bytes`;
}

/** What the board was last given. Never changed once made. */
interface Program {
  /** What must be put back in RAM after it has been lost. */
  readonly inRam: Image['segments'];
  readonly entry: number;
  readonly needsStandIn: boolean;
  /** Where it would return into the boot loader, if that is the stand-in. */
  readonly returnAddress?: number;
}

export interface LoaderEvents {
  /** The stand-in has left the machine as the boot loader would. */
  afterHandOver?(): void;
}

/** Programs images into a board, and stands in for the boot loader if they bring none. */
export class Loader {
  readonly events: Handlers<LoaderEvents> = { afterHandOver: undefined };
  private readonly placements: Placement[];
  private readonly statedEntry: number | undefined;
  private current: Program = { inRam: [], entry: BASE.flash, needsStandIn: false };

  /** Throws an ImageMisfit if an image does not fit the board. */
  constructor(
    private readonly simulation: Simulation,
    private readonly board: BoardSpec,
    private readonly chip: Chip,
    private readonly flash: NorFlash,
    private readonly memories: readonly Memory[],
    images: readonly Image[],
  ) {
    this.placements = images.flatMap((image) => this.place(image));
    this.statedEntry = images.findLast(({ entry }) => entry !== undefined)?.entry;
    simulation.store.keepCustom<Program>('loader', {
      save: () => this.current,
      load: (saved) => (this.current = saved),
    });
    chip.onCorePower.push((cause) => {
      if (cause === 'power-on') this.fillRam();
    });
  }

  /** Where the program starts. */
  get entry(): number {
    return this.current.entry;
  }

  get standInAddress(): number | undefined {
    return this.current.needsStandIn ? BASE.flash : undefined;
  }

  get returnAddress(): number | undefined {
    return this.current.returnAddress;
  }

  /** What the stand-in leaves in a register, such as `GPIO.iof_en`. Such bits show no intent of the firmware's. */
  leftIn(path: string): number {
    const { writes, unlessMarked } = this.board.handOver;
    return this.current.needsStandIn ? (unlessMarked?.writes[path] ?? writes[path] ?? 0) : 0;
  }

  standIn(): number {
    return this.handOver(this.entry);
  }

  /** As a programmer does: erases each sector of flash that the images touch, then writes them. */
  program(): void {
    const lasting = this.placements.filter(({ memory }) => !memory.isVolatile);
    for (const { memory, offset, bytes } of lasting) {
      if (memory.name !== 'flash') continue;
      const start = offset - (offset % SECTOR_SIZE);
      const end = SECTOR_SIZE * Math.ceil((offset + bytes.length) / SECTOR_SIZE);
      memory.write(start, new Uint8Array(end - start).fill(ERASED));
    }
    for (const { memory, offset, bytes } of lasting) memory.write(offset, bytes);
    this.current = this.describe(this.placements, this.statedEntry);
  }

  /**
   * Makes an image that is already in memory the one that the board boots. A debugger that loads it
   * straight after a reset goes on from its entry, and so needs the boot loader's settings now.
   */
  adopt(image: Image): void {
    const { hart } = this.chip;
    this.current = this.describe(this.place(image), image.entry);
    hart.forgetAllCode();
    const isFresh = hart.pc === hart.spec.resetVector && hart.activity === 'running';
    if (isFresh && this.current.needsStandIn && image.entry !== undefined)
      this.handOver(image.entry);
  }

  private describe(placements: Placement[], statedEntry: number | undefined): Program {
    const inFlash = placements.filter(({ memory }) => memory.name === 'flash');
    const inRam = placements.filter(({ memory }) => memory.isVolatile);
    const starts = (inFlash.length > 0 ? inFlash : inRam).map(
      ({ memory, offset }) => memory.base + offset,
    );
    const entry = statedEntry ?? starts.sort((a, b) => a - b).at(0) ?? BASE.flash;
    const needsStandIn = entry !== BASE.flash && !this.bootsFromFlash(inFlash, statedEntry);
    const { ra } = this.board.handOver.x;
    const coversRa = ({ memory, offset, bytes }: Placement): boolean =>
      ra !== undefined && ra >= memory.base + offset && ra < memory.base + offset + bytes.length;
    return {
      returnAddress: needsStandIn && !inFlash.some(coversRa) ? ra : undefined,
      inRam: inRam.map(({ memory, offset, bytes }) => ({ address: memory.base + offset, bytes })),
      entry: needsStandIn ? entry : (statedEntry ?? BASE.flash),
      needsStandIn,
    };
  }

  /**
   * Code that an earlier run left at the boot address gives way to a new program, but not to a file
   * that may be only data: one that goes to flash and names no entry point.
   */
  private bootsFromFlash(inFlash: Placement[], statedEntry: number | undefined): boolean {
    const flash = memoryAt(this.memories, BASE.flash);
    if (!flash || flash.bytes.subarray(0, 4).every((byte) => byte === ERASED)) return false;
    const offsets = inFlash.map(({ offset }) => offset);
    return offsets.includes(0) || (offsets.length > 0 && statedEntry === undefined);
  }

  private fillRam(): void {
    for (const { address, bytes } of this.current.inRam) {
      const memory = memoryAt(this.memories, address);
      memory?.write(address - memory.base, bytes);
    }
  }

  /** A program that lives in RAM is loaded again, since a reset or sleep may have destroyed it. */
  private handOver(entry: number): number {
    const { x, pllcfg, writes, unlessMarked, itimInUse = 0, flashProtection } = this.board.handOver;
    const { hart, prci, aon, itim } = this.chip;
    for (const [name, value = 0] of Object.entries(x)) hart.x[registerNumber(name) ?? 0] = value;
    if (pllcfg !== undefined) prci.preset(pllcfg);
    this.write(writes);
    if (unlessMarked) {
      const { mark } = unlessMarked;
      const isMarked = aon.bank.series('backup_')[15].value >>> 0 === mark;
      this.write(
        isMarked ? { 'AON.backup_15': 0 } : { ...unlessMarked.writes, 'AON.backup_15': mark },
      );
    }
    itim?.reserve(itimInUse);
    if (flashProtection !== undefined) this.flash.protect(flashProtection);
    if (memoryAt(this.memories, entry)?.isVolatile) this.fillRam();
    this.events.afterHandOver?.();
    return entry;
  }

  /** A board file may have changed the chip, which then lacks some of the registers. */
  private write(writes: Writes): void {
    const { hart, peripherals, aon } = this.chip;
    const blocks = [{ name: 'CSR', registers: hart.csrFile.all }, ...peripherals];
    for (const [path, value] of Object.entries(writes)) {
      const [block, name] = path.split('.');
      const { registers } = blocks.find((each) => each.name === block) ?? {};
      const register = registers?.find((each) => each.name === name);
      if (!register) continue;
      aon.unlock(register);
      this.simulation.diagnostics.muted(() => register.write(value, ALL_BITS));
    }
  }

  private place({ name, segments }: Image): Placement[] {
    return segments
      .filter(({ bytes }) => bytes.length > 0)
      .map(({ address, bytes }) => {
        const memory = memoryAt(this.memories, address);
        const offset = address - (memory?.base ?? 0);
        if (memory && offset + bytes.length <= memory.bytes.length)
          return { memory, offset, bytes };
        const describe = ({ name, base, bytes }: Memory): string =>
          `${formatSize(bytes.length)} of ${name} at ${hex(base)}`;
        const problem = memory
          ? `run past the end of the ${describe(memory)}`
          : `lie outside the memory (${this.memories.map(describe).join(', ')})`;
        throw new ImageMisfit(
          `${name}: ${bytes.length} bytes at ${hex(address)} ${problem} on the board ` +
            `"${this.board.id}".`,
        );
      });
  }
}

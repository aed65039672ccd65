import { Attribute, type Region } from './address-space';
import type { Hart } from './hart';
import { decode, type Instruction, instructionLength } from './isa/decoder';
import { StaleCode } from './stale-code';

const REMEMBERED_BITS = 13;
const JUMP_TO_SELF = 0x6f;
const GOLDEN_RATIO = 0x9e3779b9;

/** Fetches and decodes what the decode cache does not hold, and adds it there if it may stay. */
export class Fetcher {
  /** The halfword that the last failed fetch could not get. */
  faultAddress = 0;
  /** Whether the last fetch got code that the chip's cache could hold an older version of. */
  isStale = false;
  readonly staleCode: StaleCode;
  /** By a hash of their bits. Pipeline timing fetches every instruction that it runs. */
  private readonly decoded = new Array<Instruction | undefined>(1 << REMEMBERED_BITS).fill(
    undefined,
  );

  constructor(private readonly hart: Hart) {
    this.staleCode = new StaleCode(hart.space);
  }

  fetch(pc: number): Instruction | undefined {
    const { hart } = this;
    const region = this.executableRegion(pc);
    if (!region) return undefined;
    let bits = this.halfword(region, pc);
    if (instructionLength(bits) === 4) {
      const rest = (pc + 2) >>> 0;
      const restRegion = this.executableRegion(rest);
      if (!restRegion) return undefined;
      bits |= this.halfword(restRegion, rest) << 16;
    }
    const instruction = this.decode(pc === hart.host?.loader.returnAddress ? JUMP_TO_SELF : bits);
    this.isStale =
      (region.attributes & Attribute.Cached) !== 0 &&
      (hart.pipeline
        ? this.staleCode.differsFromMemory(region, pc, bits)
        : this.staleCode.wasRewritten(region, pc, bits));
    if (hart.pipeline || region.attributes & Attribute.Device) return instruction;
    // Stale code stays out until it runs, since the JIT also fetches code that may never run.
    const isSpecial =
      this.isStale ||
      hart.instrumentation.sees(pc, instruction) ||
      pc === hart.host?.loader.standInAddress;
    if (!isSpecial) hart.cache.add(pc, instruction);
    return instruction;
  }

  private executableRegion(address: number): Region | undefined {
    const { space, pmp, privilege } = this.hart;
    const region = space.regionAt(address);
    this.faultAddress = address;
    const allowed = (region?.attributes ?? 0) & pmp.permissions(address, privilege);
    return allowed & Attribute.Execute ? region : undefined;
  }

  private halfword(region: Region, address: number): number {
    const { pipeline } = this.hart;
    if (pipeline && region.attributes & Attribute.Cached) return pipeline.fetch(region, address);
    region.onFetch?.(address);
    return region.code(address - region.base);
  }

  private decode(bits: number): Instruction {
    const index = Math.imul(bits, GOLDEN_RATIO) >>> (32 - REMEMBERED_BITS);
    const known = this.decoded[index];
    return known && (known.bits | 0) === bits ? known : (this.decoded[index] = decode(bits));
  }
}

/** One byte's worth of clocks on the wire. */
export interface Frame {
  /** The bits to send, the first one in bit 7. */
  bits: number;
  clocks: number;
  lanes: number;
  /** In dual and quad frames, whether the master drives the lanes rather than reads them. */
  transmits: boolean;
}

/** Lanes that nobody drives are pulled up. */
export const RELEASED = 0xf;

export function reverseBits(byte: number): number {
  let reversed = 0;
  for (let bit = 0; bit < 8; bit++) reversed |= ((byte >>> bit) & 1) << (7 - bit);
  return reversed;
}

/** One bit for each of DQ3 to DQ0. */
export function drivenLanes({ lanes, transmits }: Pick<Frame, 'lanes' | 'transmits'>): number {
  return lanes === 1 || transmits ? (1 << lanes) - 1 : 0;
}

/** What the master puts on DQ3 to DQ0 during one clock of a frame. */
export function lanesAt(frame: Frame, clock: number): number {
  const driven = drivenLanes(frame);
  const bits = ((frame.bits << (clock * frame.lanes)) & 0xff) >>> (8 - frame.lanes);
  return (bits & driven) | (RELEASED & ~driven);
}

/** Adds one clock's sample of DQ3 to DQ0 to a byte that fills from bit 7. */
export function withSample(byte: number, { lanes }: Frame, clock: number, levels: number): number {
  const bits = lanes === 1 ? (levels >>> 1) & 1 : levels & ((1 << lanes) - 1);
  return byte | ((bits << (8 - lanes)) >>> (clock * lanes));
}

/** Where an SPI controller's frames go: to GPIO pads, or to the flash on its own pins. */
export interface SpiLink {
  /** Whether SCK reaches its pin. */
  readonly isClockRouted: boolean;
  /** One bit for each chip select. */
  setSelects(levels: number): void;
  /** What the lines do between frames. */
  setIdle(polarity: boolean, driven: number): void;
  beginFrame(frame: Frame, halfPeriod: number, phase: boolean): void;
  /** Returns what was received, the first bit in bit 7. */
  endFrame(): number;
  reset(): void;
}

import { SECTOR_SIZE } from '../board/flash/flash-models';
import { ERASED } from '../board/flash/nor-flash';
import type { StoredState } from '../board/machine';
import { OTP_SIZE } from '../soc/memory-map';

// docs/boards.md describes the layout. A new version keeps the header, and reads every older one.
export const STATE_VERSION = 1;
const MAGIC = new TextEncoder().encode('FE310 state\n');
const [VERSION_AT, DIGEST_AT, BODY_AT] = [12, 16, 48];
const [FLASH_SIZE_AT, STATUS_AT, OTP_AT] = [0, 4, 8];
const SECTORS_AT = OTP_AT + OTP_SIZE;
const LARGEST_FLASH = 2 ** 24;
const BLANK_SECTOR = new Uint8Array(SECTOR_SIZE).fill(ERASED);

export interface StateCodecs {
  sha256(bytes: Uint8Array): Uint8Array;
  /** A save compares up to 16 MiB, for which a loop of ours would take several times as long. */
  areEqual(a: Uint8Array, b: Uint8Array): boolean;
  /** Raw DEFLATE, with no header. */
  deflate(bytes: Uint8Array): Uint8Array;
  /** Undefined if the bytes are damaged, or would make more than `largest`. */
  inflate(bytes: Uint8Array, largest: number): Uint8Array | undefined;
}

export type StateContents =
  | { readonly kind: 'state'; readonly state: StoredState }
  | { readonly kind: 'newer'; readonly version: number }
  | { readonly kind: 'damaged' };

/** It covers the version too, so that damage there is not taken for a newer format. */
function digestOf(codecs: StateCodecs, version: number, body: Uint8Array): Uint8Array {
  return codecs.sha256(concat([word(version), body]));
}

export function encodeState(
  codecs: StateCodecs,
  { flash, flashStatus, otp }: StoredState,
): Uint8Array {
  const parts = [word(flash.length), word(flashStatus), otp];
  for (let offset = 0; offset < flash.length; offset += SECTOR_SIZE) {
    const sector = flash.subarray(offset, offset + SECTOR_SIZE);
    if (!codecs.areEqual(sector, BLANK_SECTOR)) parts.push(word(offset), sector);
  }
  const body = codecs.deflate(concat(parts));
  return concat([MAGIC, word(STATE_VERSION), digestOf(codecs, STATE_VERSION, body), body]);
}

export function decodeState(codecs: StateCodecs, file: Uint8Array): StateContents {
  if (file.length < DIGEST_AT || !codecs.areEqual(file.subarray(0, VERSION_AT), MAGIC))
    return { kind: 'damaged' };
  const version = wordAt(file, VERSION_AT);
  const compressed = file.subarray(BODY_AT);
  const digest = file.subarray(DIGEST_AT, BODY_AT);
  const isWhole = version > 0 && codecs.areEqual(digest, digestOf(codecs, version, compressed));
  if (isWhole && version > STATE_VERSION) return { kind: 'newer', version };
  const body = isWhole ? codecs.inflate(compressed, 2 * LARGEST_FLASH) : undefined;
  const state = body && readBody(body);
  return state ? { kind: 'state', state } : { kind: 'damaged' };
}

function readBody(body: Uint8Array): StoredState | undefined {
  const recordSize = 4 + SECTOR_SIZE;
  if (body.length < SECTORS_AT || (body.length - SECTORS_AT) % recordSize !== 0) return undefined;
  const flashSize = wordAt(body, FLASH_SIZE_AT);
  if (flashSize > LARGEST_FLASH) return undefined;
  const flash = new Uint8Array(flashSize).fill(ERASED);
  for (let at = SECTORS_AT; at < body.length; at += recordSize) {
    const offset = wordAt(body, at);
    if (offset + SECTOR_SIZE > flash.length) return undefined;
    flash.set(body.subarray(at + 4, at + recordSize), offset);
  }
  return {
    flash,
    flashStatus: wordAt(body, STATUS_AT),
    otp: body.subarray(OTP_AT, SECTORS_AT),
  };
}

function word(value: number): Uint8Array {
  return Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24);
}

function wordAt({ buffer, byteOffset }: Uint8Array, offset: number): number {
  return new DataView(buffer, byteOffset).getUint32(offset, true);
}

function concat(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

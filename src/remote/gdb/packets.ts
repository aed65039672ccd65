/** The most that a packet may hold between its `$` and its `#`. */
export const PACKET_SIZE = 0x10000;

const INTERRUPT = '\x03';
const ESCAPE_MASK = 0x20;

/** A packet that cannot be obeyed. GDB shows only that there was an error. */
export class BadPacket extends Error {}

/** What arrives from GDB. Text holds one byte in each character. */
export type Received =
  | { readonly kind: 'packet'; readonly text: string }
  | { readonly kind: 'interrupt' | 'resend' | 'corrupt' | 'oversized' };

/** Finds the packets of GDB's remote serial protocol in a stream, in bounded memory. */
export class PacketReader {
  /** Undefined between packets. */
  private body: string | undefined;
  private isOversized = false;
  /** Undefined until the `#`. */
  private checksum: string | undefined;

  *read(bytes: Uint8Array): Generator<Received> {
    const text = Buffer.from(bytes).toString('latin1');
    const delimiter = /[$#]/g;
    for (let at = 0; at < text.length;) {
      const character = text[at];
      if (character === '$') {
        // It is always escaped within a packet, so any unfinished one has been given up.
        [this.body, this.checksum, this.isOversized] = ['', undefined, false];
      } else if (this.body === undefined) {
        if (character === INTERRUPT) yield { kind: 'interrupt' };
        else if (character === '-') yield { kind: 'resend' };
      } else if (this.checksum !== undefined) {
        this.checksum += character;
        if (this.checksum.length === 2) yield this.take(this.body, this.checksum);
      } else if (character === '#') {
        this.checksum = '';
      } else {
        delimiter.lastIndex = at;
        const end = delimiter.exec(text)?.index ?? text.length;
        this.isOversized ||= this.body.length + end - at > PACKET_SIZE;
        if (!this.isOversized) this.body += text.slice(at, end);
        at = end - 1;
      }
      at++;
    }
  }

  private take(text: string, checksum: string): Received {
    this.body = undefined;
    if (this.isOversized) return { kind: 'oversized' };
    return checksum.toLowerCase() === checksumOf(text)
      ? { kind: 'packet', text }
      : { kind: 'corrupt' };
  }
}

export function frame(text: string): Buffer {
  const escaped = text.replace(/[$#}*]/g, (special) => `}${flip(special)}`);
  return Buffer.from(`$${escaped}#${checksumOf(escaped)}`, 'latin1');
}

export function fromBinary(text: string): Uint8Array {
  return Buffer.from(
    text.replace(/\}([^])/g, (_, escaped: string) => flip(escaped)),
    'latin1',
  );
}

export function fromHex(text: string): Buffer {
  const bytes = Buffer.from(text, 'hex');
  if (2 * bytes.length !== text.length) throw new BadPacket();
  return bytes;
}

export function toHex(data: Uint8Array | string): string {
  return Buffer.from(data).toString('hex');
}

export function hexByte(value: number): string {
  return toHex(Uint8Array.of(value));
}

/** Exactly `count` hexadecimal numbers of 32 bits, with commas between them. */
export function numbersIn(text: string, count: number): number[] {
  const fields = text.split(',');
  if (fields.length !== count || !fields.every((field) => /^0{0,8}[\da-f]{1,8}$/i.test(field)))
    throw new BadPacket();
  return fields.map((field) => parseInt(field, 16));
}

/** What comes before and after the first `separator`. */
export function splitAt(text: string, separator: string): [string, string] {
  const at = text.indexOf(separator);
  if (at < 0) throw new BadPacket();
  return [text.slice(0, at), text.slice(at + 1)];
}

function flip(character: string): string {
  return String.fromCharCode(character.charCodeAt(0) ^ ESCAPE_MASK);
}

function checksumOf(text: string): string {
  let sum = 0;
  for (let at = 0; at < text.length; at++) sum += text.charCodeAt(at);
  return hexByte(sum);
}

/** By a packet's name. Each gets the rest of it, and returns the reply unless that comes later. */
export type Handlers = Readonly<Record<string, (rest: string) => string | undefined>>;

const END_OF_HEADER = '\r\n\r\n';

/** A message of the Debug Adapter Protocol, as it goes on a stream. */
export function frame(message: object): string {
  const json = JSON.stringify(message);
  return `Content-Length: ${Buffer.byteLength(json)}${END_OF_HEADER}${json}`;
}

/** Finds the messages in a stream, wherever its chunks divide them. */
export class FrameReader {
  private unread = Buffer.alloc(0);
  /** NaN until a header has given one. */
  private bodyLength = NaN;

  /** Gives the JSON of each message that these bytes complete. */
  *read(bytes: Uint8Array): Generator<string> {
    this.unread = Buffer.concat([this.unread, bytes]);
    for (;;) {
      if (Number.isNaN(this.bodyLength)) {
        const end = this.unread.indexOf(END_OF_HEADER);
        if (end < 0) return;
        const header = this.take(end + END_OF_HEADER.length);
        this.bodyLength = Number(/^Content-Length: +(\d+) *\r$/m.exec(header)?.[1]);
      } else {
        if (this.unread.length < this.bodyLength) return;
        const body = this.take(this.bodyLength);
        this.bodyLength = NaN;
        if (body) yield body;
      }
    }
  }

  private take(length: number): string {
    const text = this.unread.toString('utf8', 0, length);
    this.unread = this.unread.subarray(length);
    return text;
  }
}

/** Looks for a text in a stream of bytes. */
export class TextWatch {
  private readonly wanted: Buffer;
  private readonly latest: Buffer;
  private count = 0;

  constructor(readonly text: string) {
    this.wanted = Buffer.from(text);
    this.latest = Buffer.alloc(this.wanted.length);
  }

  /** Returns whether this byte completes the text. */
  push(byte: number): boolean {
    const { latest, wanted } = this;
    latest.copyWithin(0, 1);
    latest[latest.length - 1] = byte;
    return ++this.count >= wanted.length && latest.equals(wanted);
  }
}

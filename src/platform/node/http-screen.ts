/** No packet or acknowledgement of GDB's starts one. */
const METHOD = "(?![$+-])[\\w!#$%&'*+.^`|~-]{1,32}";
const REQUEST = new RegExp(`^${METHOD} [!-~\\x80-\\xff]+ HTTP/`);
const REQUEST_SO_FAR = new RegExp(`^${METHOD}( ([!-~\\x80-\\xff]+( (H|HT|HTT|HTTP)?)?)?)?$`);
const USUAL_STARTS = 'GET HEAD POST PUT DELETE CONNECT OPTIONS TRACE PATCH'
  .split(' ')
  .map((method) => `${method} `);
/** An https address brings a TLS record with a ClientHello in it. A negative number is any byte. */
const TLS_HELLO = [0x16, 3, -1, -1, -1, 1, 0, -1, -1, 3];
const MOST_HELD = 8192;
const HOLD_MS = { usual: 300, other: 30 } as const;

/**
 * Any web page can make a browser send a request to a port of this computer. This holds back the
 * start of a stream for as long as it may be one.
 */
export class HttpScreen {
  verdict: 'open' | 'passed' | 'refused' = 'open';
  /** The stream so far, with a character for each byte. */
  private start = '';
  private releasedLength = 0;

  get isHolding(): boolean {
    return this.verdict === 'open' && this.start.length > this.releasedLength;
  }

  /** How long a silence shows that what is held was typed, and is not a request in pieces. */
  get holdMs(): number {
    return this.startsAsUsual ? HOLD_MS.usual : HOLD_MS.other;
  }

  /** Returns the bytes that may go on. */
  take(bytes: Uint8Array): Uint8Array {
    if (this.verdict === 'passed') return bytes;
    if (this.verdict === 'open') {
      this.start += Buffer.from(bytes).toString('latin1');
      this.verdict = this.judge();
    }
    return this.verdict === 'passed' ? this.release() : new Uint8Array();
  }

  /** Gives up what is held. The rest of the line may still have the client refused. */
  release(): Uint8Array {
    const held = this.verdict === 'refused' ? '' : this.start.slice(this.releasedLength);
    this.releasedLength = this.start.length;
    return Buffer.from(held, 'latin1');
  }

  private get startsAsUsual(): boolean {
    const { start } = this;
    return USUAL_STARTS.some((usual) => usual.startsWith(start) || start.startsWith(usual));
  }

  private judge(): HttpScreen['verdict'] {
    const { start } = this;
    const fitsTls = (byte: number, at: number): boolean =>
      byte < 0 || at >= start.length || start.charCodeAt(at) === byte;
    if (TLS_HELLO.every(fitsTls)) return start.length < TLS_HELLO.length ? 'open' : 'refused';
    if (REQUEST.test(start)) return 'refused';
    if (!REQUEST_SO_FAR.test(start)) return 'passed';
    if (start.length <= MOST_HELD) return 'open';
    // A page chooses its address, which may be megabytes long.
    return /^\S+ \//.test(start) ? 'refused' : 'passed';
  }
}

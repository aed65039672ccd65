import type { StateStore } from './state';

const PAGE_SIZE = 4096;

/** A large memory that seldom changes. Snapshots share every page that has not been written. */
export class PagedMemory {
  /** Called after any change to the contents. */
  onChange: (offset: number, length: number) => void = () => undefined;
  /** Goes up whenever the contents may have changed, by a restore too. */
  revision = 0;
  /** A frozen copy of each page, or undefined once the page has changed. */
  private copies: (Uint8Array | undefined)[];
  private saved: readonly Uint8Array[] | undefined = undefined;

  /** Write to `bytes` only through `modify`. */
  constructor(
    store: StateStore,
    name: string,
    readonly bytes: Uint8Array,
    blank: number,
  ) {
    bytes.fill(blank);
    const blankPage = bytes.slice(0, PAGE_SIZE);
    this.copies = new Array<Uint8Array>(Math.ceil(bytes.length / PAGE_SIZE)).fill(blankPage);
    store.keepCustom(name, { save: () => this.save(), load: (pages) => this.load(pages) });
  }

  modify(offset: number, length: number, change: (range: Uint8Array) => void): void {
    change(this.bytes.subarray(offset, offset + length));
    const firstPage = Math.floor(offset / PAGE_SIZE);
    this.copies.fill(undefined, firstPage, Math.ceil((offset + length) / PAGE_SIZE));
    this.saved = undefined;
    this.revision++;
    this.onChange(offset, length);
  }

  write(offset: number, bytes: Uint8Array): void {
    this.modify(offset, bytes.length, (range) => range.set(bytes));
  }

  private save(): readonly Uint8Array[] {
    if (this.saved) return this.saved;
    this.saved = this.copies.map(
      (copy, page) => copy ?? this.bytes.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE),
    );
    this.copies = [...this.saved];
    return this.saved;
  }

  private load(pages: readonly Uint8Array[]): void {
    if (pages === this.saved) return;
    this.revision++;
    pages.forEach((copy, page) => {
      if (copy !== this.copies[page]) this.bytes.set(copy, page * PAGE_SIZE);
    });
    this.copies = [...pages];
    this.saved = pages;
  }
}

export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;

const lenient = new TextDecoder('utf-8', { ignoreBOM: true });

export function countLines(bytes: Uint8Array, from: number, to: number): number {
  let lines = 0;
  for (let at = from; at < to; at++)
    if (bytes[at] === CR || (bytes[at] === LF && bytes[at - 1] !== CR)) lines++;
  return lines;
}

/**
 * The place of the first delimiter or control character from `from`, or -1 near the end of the bytes. It tests four
 * bytes at once: `delimiters` is the delimiter in each of them, and a subtraction borrows from the first that is low.
 */
export function plainRunEnd(view: DataView, from: number, delimiters: number): number {
  for (let at = from, last = view.byteLength - 4; at <= last; at += 4) {
    const word = view.getInt32(at, true);
    const difference = word ^ delimiters;
    const found = (((difference - 0x01010101) & ~difference) | ((word - 0x20202020) & ~word)) & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
  return -1;
}

/** Finds the cells in a run of UTF-8 lines that ends with a line break. It copies nothing. */
export class CellScanner {
  readonly bytes: Uint8Array;
  readonly delimiter: number;
  /** The content of the last cell, without its quotes. */
  start = 0;
  end = 0;
  isQuoted = false;
  hasDoubledQuotes = false;
  /** A quote was still open where the bytes ran out. */
  isUnclosed = false;
  /** A quote ran over a line break and then closed in the middle of a cell, so it was probably a stray one. */
  hasStrayQuote = false;
  private readonly trims: boolean;

  constructor(bytes: Uint8Array, delimiter: number, trims: boolean) {
    this.bytes = bytes;
    this.delimiter = delimiter;
    this.trims = trims;
  }

  /** Reads the cell at `from`, and returns the place of the delimiter or line break that ends it. */
  scan(from: number): number {
    const { bytes, delimiter } = this;
    let at = from;
    let byte = bytes[at];
    while (byte <= SPACE && byte !== delimiter && byte !== LF && byte !== CR) byte = bytes[++at];
    if (byte === QUOTE) return this.scanQuoted(at);
    return this.scanPlain(this.trims ? at : from, at);
  }

  /** If the line at `from` holds nothing but blanks and delimiters, the place of its line break; or else -1. */
  blankLineEnd(from: number): number {
    for (let at = from; ; at++) {
      const byte = this.bytes[at];
      if (byte === LF || byte === CR) return at;
      if (byte > SPACE && byte !== this.delimiter) return -1;
    }
  }

  private scanPlain(start: number, from: number): number {
    const { bytes, delimiter } = this;
    let at = from;
    let byte = bytes[at];
    while (byte !== delimiter && (byte > CR || (byte !== LF && byte !== CR))) byte = bytes[++at];
    let end = at;
    if (this.trims) while (end > start && bytes[end - 1] <= SPACE) end--;
    this.start = start;
    this.end = end;
    this.isQuoted = this.hasDoubledQuotes = false;
    return at;
  }

  private scanQuoted(open: number): number {
    const { bytes, delimiter } = this;
    let doubled = false;
    let close = open + 1;
    for (; close < bytes.length; close++) {
      if (bytes[close] !== QUOTE) continue;
      if (bytes[close + 1] !== QUOTE) break;
      doubled = true;
      close++;
    }
    if (close >= bytes.length) {
      this.isUnclosed = true;
      return this.scanPlain(bytes.length - 1, bytes.length - 1);
    }
    let at = close + 1;
    for (let byte = bytes[at]; byte !== delimiter && byte !== LF && byte !== CR; byte = bytes[++at]) {
      if (byte <= SPACE) continue;
      // Text goes on after the quote, as in `"5" pipe`, so the quotes are part of it.
      if (countLines(bytes, open, close) > 0) this.hasStrayQuote = true;
      return this.scanPlain(open, at);
    }
    this.start = open + 1;
    this.end = close;
    this.isQuoted = true;
    this.hasDoubledQuotes = doubled;
    return at;
  }
}

/** Walks whole records and counts lines, for work that needs a row before it uses any cell. */
export class RecordScanner {
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly quoted: boolean[] = [];
  readonly cells: CellScanner;
  count = 0;
  /** The line on which the last record starts. */
  line = 0;
  nextLine: number;
  /** Where the next record, or blank line, starts. */
  at = 0;

  constructor(cells: CellScanner, firstLine: number) {
    this.cells = cells;
    this.nextLine = firstLine;
  }

  /** Moves to the next record that is not blank. Returns false at the end, or before a quote that does not close. */
  next(): boolean {
    const { cells } = this;
    const { bytes } = cells;
    while (this.at < bytes.length) {
      const blankEnd = cells.blankLineEnd(this.at);
      if (blankEnd < 0) return this.readRecord();
      this.passLineBreak(blankEnd);
    }
    return false;
  }

  text(cell: number): string {
    const text = lenient.decode(this.cells.bytes.subarray(this.starts[cell], this.ends[cell]));
    return this.quoted[cell] ? text.replaceAll('""', '"') : text;
  }

  /** The number of cells up to the last that is not empty. */
  filledCount(): number {
    let count = this.count;
    while (count > 0 && this.starts[count - 1] === this.ends[count - 1]) count--;
    return count;
  }

  private readRecord(): boolean {
    const { cells } = this;
    let end = this.at - 1;
    let hasQuotes = false;
    cells.hasStrayQuote = false;
    this.count = 0;
    do {
      end = cells.scan(end + 1);
      this.starts[this.count] = cells.start;
      this.ends[this.count] = cells.end;
      this.quoted[this.count++] = cells.isQuoted;
      hasQuotes ||= cells.isQuoted;
    } while (cells.bytes[end] === cells.delimiter);
    if (cells.isUnclosed) return false;
    this.line = this.nextLine;
    if (hasQuotes || cells.hasStrayQuote) this.nextLine += countLines(cells.bytes, this.at, end);
    this.passLineBreak(end);
    return true;
  }

  private passLineBreak(at: number): void {
    const { bytes } = this.cells;
    this.at = at + (bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1);
    this.nextLine++;
  }
}

import type { ReadableFile } from '../../protocol/host.ts';
import { markedEncoding } from '../../protocol/text.ts';
import { Damage } from '../common/damage.ts';
import { scanFloating } from '../common/scan-number.ts';
import { parseMarker } from '../grids/encoding.ts';

/** Where a word starts: its character and its line. */
export interface Place {
  readonly offset: number;
  readonly line: number;
}

const PIECE = 1 << 16;
const MAX_WORD = 512;
const [LINE_FEED, RETURN, SPACE, POINT] = [...'\n\r .'].map((text) => text.charCodeAt(0));
const utf8 = new TextDecoder();
const scanned = new Float64Array(1);

/** Steps through the words of an ASCII text, which may be saved as UTF-16, holding only a piece of it. */
export class Words {
  line: number;
  private readonly file: ReadableFile;
  private readonly firstByte: number;
  private readonly unit: number;
  private readonly bigEndian: boolean;
  private piece: Uint8Array = new Uint8Array(0);
  private pieceOffset: number;
  private isLastPiece = false;
  private start = 0;
  private end = 0;
  private afterReturn = false;

  constructor(file: ReadableFile, place: Place = { offset: 0, line: 1 }) {
    const marked = markedEncoding(file.read(0, 64));
    this.file = file;
    this.firstByte = marked?.markLength ?? 0;
    this.unit = Number(/^utf-(\d+)/.exec(marked?.encoding ?? 'utf-8')?.[1]) / 8;
    this.bigEndian = marked?.encoding.endsWith('be') ?? false;
    this.pieceOffset = place.offset;
    this.line = place.line;
  }

  get place(): Place {
    return { offset: this.pieceOffset + this.start, line: this.line };
  }

  get text(): string {
    return utf8.decode(this.piece.subarray(this.start, this.end));
  }

  /** Moves to the next word, if there is one. */
  next(): boolean {
    let { piece, end: at } = this;
    for (; ; at++) {
      if (at + MAX_WORD >= piece.length && !this.isLastPiece) {
        piece = this.load(at);
        at = 0;
      }
      if (at >= piece.length) return false;
      const code = piece[at];
      if (code > SPACE) break;
      if (code === RETURN || (code === LINE_FEED && !this.afterReturn)) this.line++;
      this.afterReturn = code === RETURN;
    }
    this.afterReturn = false;
    this.start = at;
    while (at < piece.length && piece[at] > SPACE) at++;
    this.end = at;
    if (at - this.start >= MAX_WORD) throw this.notANumber();
    return true;
  }

  /** The word as a number. */
  number(): number {
    const { piece, end } = this;
    // The scan needs a byte after the word to stop at.
    if (end < piece.length && scanFloating(piece, this.start, POINT, scanned, 0) === end) return scanned[0];
    const value = parseMarker(this.text);
    if (value === undefined) throw this.notANumber();
    return value;
  }

  private notANumber(): Damage {
    return new Damage(`line ${this.line} has '${this.text.slice(0, 40)}', which is not a number`);
  }

  private load(from: number): Uint8Array {
    const { unit } = this;
    this.pieceOffset += from;
    const bytes = this.file.read(this.firstByte + this.pieceOffset * unit, PIECE * unit);
    this.isLastPiece = bytes.length < PIECE * unit;
    this.piece = bytes;
    if (unit === 1) return bytes;
    this.piece = new Uint8Array(Math.floor(bytes.length / unit));
    const low = this.bigEndian ? unit - 1 : 0;
    const high = this.bigEndian ? low - 1 : 1;
    for (let i = 0; i < this.piece.length; i++)
      this.piece[i] = bytes[i * unit + high] ? 255 : bytes[i * unit + low];
    return this.piece;
  }
}

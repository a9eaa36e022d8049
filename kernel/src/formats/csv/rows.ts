import { withRoom } from '../../columns/arrays.ts';
import type { Type } from '../../types/types.ts';
import { viewOf } from '../tabular/bytes.ts';
import { type Cells, NumberCells } from '../tabular/cells.ts';
import { scanFloating, scanInteger } from '../tabular/scan-number.ts';
import { TextCells } from '../tabular/text-cells.ts';
import { CellScanner, CR, LF, SPACE } from './cell-scanner.ts';
import { parseNumber } from './numbers.ts';
import type { CsvLayout } from './open.ts';

/** How the loop treats a column. */
const SKIPPED = 0;
const PLAIN_INTEGER = 1;
const PLAIN_FLOATING = 2;
const ONLY_TEXT = 3;
const GENERAL = 4;

/** What is wrong with a row. A `misfit` is a cell that is not of its column's type. */
export type RowFault = 'unclosed' | 'stray quote' | 'too few' | 'too many' | 'misfit';

/** Parses one partition in one pass, straight into the columns that were asked for. */
export class RowParser {
  length = 0;
  /** Where each row starts, for line numbers. */
  rowStarts: Int32Array;
  readonly numbers: (NumberCells | undefined)[];
  readonly texts: (TextCells | undefined)[];
  private readonly layout: CsvLayout;
  private readonly scanner: CellScanner;
  private readonly view: DataView;
  private readonly decode: (bytes: Uint8Array) => string;
  private readonly acceptsNull: boolean[] = [];
  private readonly points: Uint8Array;
  private readonly filled: Cells[] = [];
  private fault: RowFault | undefined;

  constructor(bytes: Uint8Array, layout: CsvLayout, decode: (bytes: Uint8Array) => string) {
    this.layout = layout;
    this.decode = decode;
    this.scanner = new CellScanner(bytes, layout.delimiter.charCodeAt(0), layout.trims);
    this.view = viewOf(bytes);
    this.points = Uint8Array.from(layout.columns, ({ decimal }) => decimal.charCodeAt(0));
    this.numbers = layout.columns.map(() => undefined);
    this.texts = layout.columns.map(() => undefined);
    this.rowStarts = new Int32Array(estimateRows(bytes));
  }

  wantNumbers(column: number, type: Type): void {
    if (this.numbers[column]) return;
    const cells = new NumberCells(type.kind === 'integer' ? 'integer' : 'floating', this.rowStarts.length);
    this.filled.push((this.numbers[column] = cells));
    this.acceptsNull[column] = type.nullable === true;
  }

  wantText(column: number): void {
    if (this.texts[column]) return;
    this.filled.push((this.texts[column] = new TextCells(this.rowStarts.length, this.decode)));
  }

  /** A row with a fault is left out, unless `reject` throws. */
  parse(reject: (fault: RowFault, rowStart: number, cells: number) => void): void {
    const modes = Uint8Array.from(this.layout.columns, (_, column) => this.modeOf(column));
    const { length } = this.scanner.bytes;
    for (let at = 0; at < length;) {
      if (this.length === this.rowStarts.length) this.grow();
      at = this.parseRows(at, modes, reject);
    }
  }

  /** The hot loop. It stops at the end of the bytes, or when the columns are full. */
  private parseRows(from: number, modes: Uint8Array, reject: Parameters<RowParser['parse']>[0]): number {
    const { scanner, rowStarts, texts, points, view } = this;
    const { bytes, delimiter } = scanner;
    const width = modes.length;
    const values = this.numbers.map((cells) => cells?.values ?? new Float64Array(0));
    let row = this.length;
    let at = from;
    while (at < bytes.length && row < rowStarts.length) {
      let byte = bytes[at];
      if (byte <= SPACE || byte === delimiter) {
        const blankEnd = scanner.blankLineEnd(at);
        if (blankEnd >= 0) {
          at = blankEnd + 1;
          continue;
        }
      }
      rowStarts[row] = at;
      let column = 0;
      do {
        const mode = column < width ? modes[column] : GENERAL;
        let end = -1;
        if (mode === PLAIN_INTEGER) end = scanInteger(bytes, at, values[column], row);
        else if (mode === PLAIN_FLOATING) end = scanFloating(bytes, at, points[column], values[column], row);
        if (end < 0 || ((byte = bytes[end]) !== delimiter && byte !== LF && byte !== CR)) {
          end = scanner.scan(at);
          byte = bytes[end];
          if (mode === ONLY_TEXT && !scanner.hasDoubledQuotes) {
            texts[column]!.set(row, view, scanner.start, scanner.end);
          } else if (mode !== SKIPPED) {
            this.store(column, row);
          }
        }
        at = end + 1;
        column++;
      } while (byte === delimiter);
      if (column >= width && this.fault === undefined && !scanner.isUnclosed && !scanner.hasStrayQuote) row++;
      else reject(this.takeFault(row, column), rowStarts[row], column);
    }
    this.length = row;
    return at;
  }

  private takeFault(row: number, cells: number): RowFault {
    const { scanner } = this;
    let fault = cells < this.texts.length ? 'too few' : this.fault!;
    if (scanner.hasStrayQuote) fault = 'stray quote';
    if (scanner.isUnclosed) fault = 'unclosed';
    this.fault = undefined;
    scanner.hasStrayQuote = false;
    for (const column of this.filled) column.clear(row);
    return fault;
  }

  private store(column: number, row: number): void {
    const { start, end, hasDoubledQuotes } = this.scanner;
    if (column >= this.texts.length) {
      if (end > start && this.cellText().trim() !== '') this.fault = 'too many';
      return;
    }
    const text = this.texts[column];
    if (hasDoubledQuotes) text?.setText(row, this.cellText().replaceAll('""', '"'));
    else text?.set(row, this.view, start, end);
    const numbers = this.numbers[column];
    if (numbers && !this.storeNumber(numbers, column, row)) this.fault ??= 'misfit';
  }

  private storeNumber(cells: NumberCells, column: number, row: number): boolean {
    const { bytes, start, end } = this.scanner;
    const { nullValues, columns } = this.layout;
    const isInteger = cells.kind === 'integer';
    if (nullValues.length === 0) {
      const reached = isInteger
        ? scanInteger(bytes, start, cells.values, row)
        : scanFloating(bytes, start, this.points[column], cells.values, row);
      if (reached === end) return true;
    }
    const text = start === end ? '' : this.cellText().trim();
    if (text === '' || nullValues.includes(text)) {
      cells.setNull(row);
      return this.acceptsNull[column];
    }
    const number = parseNumber(text, columns[column].decimal);
    if (!number || (isInteger && !number.isWhole)) return false;
    cells.set(row, number.value);
    return true;
  }

  private cellText(): string {
    const { bytes, start, end } = this.scanner;
    return this.decode(bytes.subarray(start, end));
  }

  private modeOf(column: number): number {
    const numbers = this.numbers[column];
    if (!numbers) return this.texts[column] ? ONLY_TEXT : SKIPPED;
    const { nullValues, columns, delimiter } = this.layout;
    if (this.texts[column] || nullValues.length > 0 || columns[column].decimal === delimiter) return GENERAL;
    return numbers.kind === 'integer' ? PLAIN_INTEGER : PLAIN_FLOATING;
  }

  private grow(): void {
    this.rowStarts = withRoom(this.rowStarts, this.length + 1);
    for (const column of this.filled) column.grow(this.rowStarts.length);
  }
}

/** A little more than the first lines suggest, so that the columns seldom grow. */
function estimateRows(bytes: Uint8Array): number {
  const sampled = Math.min(bytes.length, 8192);
  let lines = 1;
  for (let at = 1; at < sampled; at++) {
    if ((bytes[at] === LF || bytes[at] === CR) && bytes[at - 1] > CR) lines++;
  }
  return Math.ceil(((lines * bytes.length) / sampled) * 1.08);
}

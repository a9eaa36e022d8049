import { withRoom } from '../../columns/arrays.ts';
import type { Type } from '../../types/types.ts';
import { viewOf } from '../common/bytes.ts';
import { scanFloating, scanInteger } from '../common/scan-number.ts';
import { type Cells, NumberCells } from '../tabular/cells.ts';
import { TextCells } from '../tabular/text-cells.ts';
import { CellScanner, CR, LF, plainRunEnd, QUOTE, SPACE } from './cell-scanner.ts';
import { isNullMarker, parseNumber } from './numbers.ts';
import type { CsvLayout } from './open.ts';

/** How the loop treats a column. */
const SKIPPED = 0;
const ONLY_TEXT = 1;
const PLAIN_INTEGER = 2;
const PLAIN_FLOATING = 3;
const GENERAL = 4;

/** What is wrong with a row. A `misfit` is a cell that is not of its column's type. */
export type RowFault = 'unclosed' | 'stray quote' | 'too few' | 'too many' | 'misfit';

type Reject = (fault: RowFault, rowStart: number, cells: number) => void;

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
  private modes = new Uint8Array(0);
  private values: Float64Array[] = [];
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
  parse(reject: Reject): void {
    const { scanner } = this;
    const { bytes, delimiter } = scanner;
    this.modes = Uint8Array.from(this.layout.columns, (_, column) => this.modeOf(column));
    this.findValues();
    for (let at = 0; at < bytes.length; at++) {
      const blankEnd = bytes[at] <= SPACE || bytes[at] === delimiter ? scanner.blankLineEnd(at) : -1;
      at = blankEnd >= 0 ? blankEnd : this.parseRow(at, reject);
    }
  }

  /** The hot path. Returns the place of the line break that ends the row. */
  private parseRow(start: number, reject: Reject): number {
    if (this.length === this.rowStarts.length) this.grow();
    const { scanner, modes, values, length: row } = this;
    const { bytes, delimiter } = scanner;
    let column = 0;
    let end = start - 1;
    do {
      const at = end + 1;
      const mode = column < modes.length ? modes[column] : GENERAL;
      if (mode <= ONLY_TEXT) {
        const first = bytes[at];
        end =
          first === QUOTE || first <= SPACE
            ? -1
            : plainRunEnd(this.view, at, Math.imul(delimiter, 0x01010101));
        if (end > at && bytes[end - 1] === SPACE) end = -1;
      } else if (mode === PLAIN_FLOATING) {
        end = scanFloating(bytes, at, this.points[column], values[column], row);
      } else {
        end = mode === PLAIN_INTEGER ? scanInteger(bytes, at, values[column], row) : -1;
      }
      if (end < 0 || (bytes[end] !== delimiter && bytes[end] !== LF && bytes[end] !== CR)) {
        end = scanner.scan(at);
        if (mode !== SKIPPED) this.store(column, row);
      } else if (mode === ONLY_TEXT) {
        this.texts[column]!.set(row, this.view, at, end);
      }
      column++;
    } while (bytes[end] === delimiter);
    if (column >= modes.length && this.fault === undefined && !scanner.isUnclosed && !scanner.hasStrayQuote) {
      this.rowStarts[this.length++] = start;
    } else {
      reject(this.takeFault(row, column), start, column);
    }
    return end;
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
    if (text === '' || isNullMarker(text, nullValues)) {
      cells.setNull(row);
      return this.acceptsNull[column];
    }
    const number = parseNumber(text, columns[column].decimal);
    if (!number || (isInteger && !number.isWhole)) return false;
    if (columns[column].isUnmarked && /[.,]/.test(text)) return false;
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
    this.findValues();
  }

  private findValues(): void {
    this.values = Array.from(this.numbers, (cells) => cells?.values ?? new Float64Array(0));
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

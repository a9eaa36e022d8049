import { looksLikeWkt } from '../../geo/wkt.ts';
import { scanFloating, scanInteger } from '../common/scan-number.ts';
import type { RecordScanner } from './cell-scanner.ts';
import { type DecimalMark, isNullMarker, parseNumber } from './numbers.ts';

export interface Example {
  readonly text: string;
  readonly line: number;
}

const COMMA = 44;
/** A column with this much other text is text, and needs no more looking at. */
const ENOUGH_TEXT = 64;
const scratch = new Float64Array(1);

/** What the cells of one column could be. A number may fit either decimal mark, so both are followed at once. */
export class ColumnSurvey {
  empties = 0;
  numbers = 0;
  shapes = 0;
  others = 0;
  /** The decimal marks under which every number so far can be read. */
  marks: readonly DecimalMark[];
  readonly hasFraction = { '.': false, ',': false };
  firstOther: Example | undefined;
  /** A number, such as `1,234`, whose value depends on the decimal mark. */
  firstAmbiguous: Example | undefined;
  firstShape: Example | undefined;
  /** Of the numbers, whichever mark they use; those that depend on the mark do not count. */
  largest = 0;
  /** Cells that hold anything. */
  filled = 0;
  lastFilledLine = 0;
  /** The numbers other than 0: how many, their sum, and the last. */
  terms = 0;
  sum = 0;
  lastTerm = 0;
  lastTermLine = 0;
  private readonly nullValues: readonly string[];

  constructor(decimal: DecimalMark | undefined, nullValues: readonly string[]) {
    this.marks = decimal ? [decimal] : ['.', ','];
    this.nullValues = nullValues;
  }

  get isBlank(): boolean {
    return this.numbers + this.shapes + this.others === 0;
  }

  add(records: RecordScanner, cell: number): void {
    const isEmpty = cell >= records.count || records.starts[cell] === records.ends[cell];
    if (!isEmpty) {
      this.filled++;
      this.lastFilledLine = records.line;
    }
    if (this.others >= ENOUGH_TEXT) return;
    if (isEmpty) this.empties++;
    else if (this.nullValues.length > 0 || !this.addPlain(records, cell)) {
      this.addText({ text: records.text(cell).trim(), line: records.line });
    }
  }

  private addNumber(value: number): void {
    this.numbers++;
    if (value === 0) return;
    this.terms++;
    this.sum += value;
    this.lastTerm = value;
    this.lastTermLine = this.lastFilledLine;
  }

  /** The usual cells, with no string made. */
  private addPlain(records: RecordScanner, cell: number): boolean {
    const { bytes, delimiter } = records.cells;
    const start = records.starts[cell];
    const end = records.ends[cell];
    if (scanInteger(bytes, start, scratch, 0) !== end) {
      const mark = this.marks[0];
      // A file that groups thousands with points has decimal commas, and so would not leave them bare.
      const isSettled = this.marks.length === 1 || (delimiter === COMMA && !records.quoted[cell]);
      if (!isSettled || scanFloating(bytes, start, mark.charCodeAt(0), scratch, 0) !== end) return false;
      if (this.marks.length > 1) this.marks = [mark];
      this.hasFraction[mark] = true;
    }
    this.addNumber(scratch[0]);
    this.largest = Math.max(this.largest, Math.abs(scratch[0]));
    return true;
  }

  private addText(example: Example): void {
    const { text } = example;
    if (text === '' || isNullMarker(text, this.nullValues)) {
      this.empties++;
      return;
    }
    const readings = this.marks.flatMap((mark) => {
      const number = parseNumber(text, mark);
      return number ? { mark, ...number } : [];
    });
    if (readings.length > 0) {
      this.addNumber(Number(readings[0].value));
      this.marks = readings.map((reading) => reading.mark);
      for (const { mark, isWhole } of readings) this.hasFraction[mark] ||= !isWhole;
      if (readings[0].value !== readings.at(-1)!.value) this.firstAmbiguous ??= example;
      else this.largest = Math.max(this.largest, Math.abs(Number(readings[0].value)));
    } else if (looksLikeWkt(text)) {
      this.shapes++;
      this.firstShape ??= example;
    } else {
      this.others++;
      this.firstOther ??= example;
    }
  }
}

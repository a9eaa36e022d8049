import type { Column } from '../../columns/column.ts';
import { fromBigInt, MAX_INTEGER, MIN_INTEGER } from '../../types/integers.ts';
import { CHANGED } from '../common/bad-file.ts';
import { latin1, ReusedBuffer, viewOf } from '../common/bytes.ts';
import { scanFloating, scanInteger } from '../common/scan-number.ts';
import { NumberCells } from '../tabular/cells.ts';
import { TextCells } from '../tabular/text-cells.ts';
import type { DbfField, DbfHeader } from './dbf-header.ts';
import type { Parts } from './parts.ts';

const buffer = new ReusedBuffer();
const SPACE = 32;
const FOUR_SPACES = 0x20202020;
const POINT = 46;
const ZERO = 48;
const DELETED = 42;

/** A run of records, read one field at a time. */
export class DbfRecords {
  private readonly count: number;
  private readonly stride: number;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;

  constructor(parts: Parts, { start, recordBytes }: DbfHeader, first: number, count: number) {
    const size = count * recordBytes;
    this.count = count;
    this.stride = recordBytes;
    this.bytes = buffer.take(size + 1);
    this.view = viewOf(this.bytes);
    const read = parts.use('dbf', (file) => file.read(start + first * recordBytes, size, this.bytes));
    if (read.length < size) throw parts.problem('dbf', CHANGED);
  }

  isDeleted(row: number): boolean {
    return this.bytes[row * this.stride] === DELETED;
  }

  /** `undecodable` must throw. */
  text(
    { offset, width }: DbfField,
    decode: (bytes: Uint8Array) => string | undefined,
    undecodable: (row: number, bytes: Uint8Array) => never,
  ): Column {
    const { bytes, view, count, stride } = this;
    const fail = (value: Uint8Array): never => {
      let row = 0;
      const holds = (at: number): boolean => latin1(bytes.subarray(at, at + width)).includes(latin1(value));
      while (row < count - 1 && !holds(row * stride + offset)) row++;
      return undecodable(row, value);
    };
    let hasZero = false;
    const cells = new TextCells(count, (value) => {
      hasZero ||= value.includes(0);
      return decode(value) ?? fail(value);
    });
    for (let row = 0, at = offset; row < count; row++, at += stride) {
      let start = at;
      let end = at + width;
      while (end - 4 >= start && view.getInt32(end - 4, true) === FOUR_SPACES) end -= 4;
      while (end > start && (bytes[end - 1] | SPACE) === SPACE) end--;
      while (start < end && bytes[start] === SPACE) start++;
      cells.set(row, view, start, end);
    }
    const column = cells.finish(count);
    // Some programs end text with a zero byte, and leave the tail of an earlier value after it.
    return hasZero
      ? { ...column, dictionary: column.dictionary.map((text) => text.split('\0')[0].trimEnd()) }
      : column;
  }

  /** As ISO text. */
  dates({ offset, width }: DbfField): Column {
    const { view, count, stride } = this;
    const cells = new TextCells(count, latin1);
    for (let row = 0, at = offset; row < count; row++, at += stride) cells.set(row, view, at, at + width);
    const column = cells.finish(count);
    const dictionary = column.dictionary.map((text) =>
      /^[\s\0*0]*$/.test(text) ? '' : text.trim().replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3'),
    );
    return {
      ...column,
      dictionary,
      valid: Uint8Array.from(column.codes, (code) => +(dictionary[code] !== '')),
    };
  }

  booleans({ offset }: DbfField): Column {
    const cells = new NumberCells('boolean', this.count);
    for (let row = 0; row < this.count; row++) {
      const letter = String.fromCharCode(this.bytes[row * this.stride + offset]);
      if ('TtYy1'.includes(letter)) cells.set(row, 1);
      else if (!'FfNn0'.includes(letter)) cells.setNull(row);
    }
    return cells.finish(this.count);
  }

  binaryNumbers({ offset, code }: DbfField): Column {
    const cells = new NumberCells(code === 'I' ? 'integer' : 'floating', this.count);
    for (let row = 0, at = offset; row < this.count; row++, at += this.stride) {
      cells.set(row, code === 'I' ? this.view.getInt32(at, true) : this.view.getFloat64(at, true));
    }
    return cells.finish(this.count);
  }

  /** Returns undefined if a value in a field of integers is some other number. */
  numbers(
    { offset, width, decimals }: DbfField,
    kind: 'integer' | 'floating',
    reject: (row: number, text: string) => void,
  ): Column | undefined {
    const { bytes, view, count, stride } = this;
    const cells = new NumberCells(kind, count);
    const { values } = cells;
    const isInteger = kind === 'integer';
    for (let row = 0, at = offset; row < count; row++, at += stride) {
      let start = at;
      let end = at + width;
      if (decimals > 0 && decimals < width) end = withoutTrailingZeros(bytes, end - decimals - 1, end);
      while (start + 4 <= end && view.getInt32(start, true) === FOUR_SPACES) start += 4;
      while (start < end && bytes[start] === SPACE) start++;
      // The next field follows at once, so the scan is given a byte to stop at.
      const following = bytes[end];
      bytes[end] = 0;
      const reached = isInteger
        ? scanInteger(bytes, start, values, row)
        : scanFloating(bytes, start, POINT, values, row);
      bytes[end] = following;
      if (reached === end) continue;
      const text = start === end ? '' : latin1(bytes.subarray(start, at + width));
      const value = spelledNumber(text);
      if (value === undefined && !this.isDeleted(row)) reject(row, text);
      if (value === undefined || value === null) cells.setNull(row);
      else if (isInteger && typeof value === 'number' && !Number.isSafeInteger(value)) return undefined;
      else cells.set(row, value);
    }
    return cells.finish(count);
  }
}

/** Fractions are padded to the field's decimals, and short numbers are quicker to read exactly. */
function withoutTrailingZeros(bytes: Uint8Array, point: number, end: number): number {
  if (bytes[point] !== POINT) return end;
  let last = end - 1;
  while (bytes[last] === ZERO) last--;
  // Zeros that end an exponent are no padding.
  for (let at = last; at > point && at > last - 4; at--)
    if (bytes[at] < ZERO || bytes[at] > ZERO + 9) return end;
  return last + 1;
}

/** Null is written as blanks or stars. */
function spelledNumber(field: string): number | bigint | null | undefined {
  const text = field.replaceAll('\0', ' ').trim().replace(',', '.');
  if (/^[*?.]*$/.test(text) || /^[-+]?(nan|1\.#(qnan|ind))/i.test(text)) return null;
  if (/^[-+]?(inf|1\.#inf)/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (/^-?\d+$/.test(text) && BigInt(text) >= MIN_INTEGER && BigInt(text) <= MAX_INTEGER) {
    return fromBigInt(BigInt(text));
  }
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

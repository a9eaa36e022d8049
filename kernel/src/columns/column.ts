import { fromBigInt } from '../types/integers.ts';
import type { StructType } from '../types/types.ts';
import type { Integer, Shapes, Value } from '../types/values.ts';

interface ColumnBase {
  readonly length: number;
  /** One byte a row, 0 for null. Absent when no row is null. A null row's slot holds some harmless value. */
  readonly valid?: Uint8Array;
}

export interface FloatingColumn extends ColumnBase {
  readonly kind: 'floating';
  readonly values: Float64Array;
}

export interface IntegerColumn extends ColumnBase {
  readonly kind: 'integer';
  readonly values: Float64Array;
  /** Present if some value is beyond ±2^53: the exact value of those rows, for which `values` is rounded. */
  readonly wide?: BigInt64Array;
}

export interface BooleanColumn extends ColumnBase {
  readonly kind: 'boolean';
  readonly values: Uint8Array;
}

/** Text and enums. The dictionary may repeat an entry, and is never empty: a null row's code is in range too. */
export interface TextColumn extends ColumnBase {
  readonly kind: 'text';
  readonly codes: Int32Array;
  readonly dictionary: readonly string[];
}

export interface GeometryColumn extends ColumnBase {
  readonly kind: 'geometry';
  readonly shapes: Shapes;
  /** The shape of each row, when row `i` is not shape `i`. It lets a filter or join copy no coordinates. */
  readonly codes?: Int32Array;
}

/** Where the struct is null, every member is null too. */
export interface StructColumn extends ColumnBase {
  readonly kind: 'struct';
  readonly members: readonly Column[];
}

/** Lists, functions, coverages, lookup tables and values of type `anything`. */
export interface ObjectColumn extends ColumnBase {
  readonly kind: 'object';
  readonly values: readonly Value[];
}

/** Immutable plain data. */
export type Column =
  FloatingColumn | IntegerColumn | BooleanColumn | TextColumn | GeometryColumn | StructColumn | ObjectColumn;

/** Some thousands of rows. */
export interface Page {
  readonly length: number;
  readonly columns: readonly Column[];
}

/** A whole relation as a value. Each page has one column for each member of `type`. */
export interface Table {
  readonly type: StructType;
  readonly pages: readonly Page[];
}

export function integerAt(column: IntegerColumn, row: number): Integer {
  const value = column.values[row];
  if (column.wide === undefined || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  return fromBigInt(column.wide[row]);
}

export function valueAt(column: Column, row: number): Value {
  if (column.valid !== undefined && column.valid[row] === 0) return null;
  switch (column.kind) {
    case 'floating':
    case 'object':
      return column.values[row];
    case 'integer':
      return integerAt(column, row);
    case 'boolean':
      return column.values[row] !== 0;
    case 'text':
      return column.dictionary[column.codes[row]];
    case 'geometry':
      return { shapes: column.shapes, index: column.codes ? column.codes[row] : row };
    case 'struct':
      return column.members.map((member) => valueAt(member, row));
  }
}

/** One row as a struct value. */
export function rowAt(page: Page, row: number): Value[] {
  return page.columns.map((column) => valueAt(column, row));
}

export function rowCount(pages: readonly Page[]): number {
  return pages.reduce((total, page) => total + page.length, 0);
}

/** Rows `from` up to `to` of a table, as struct values. */
export function tableRows(table: Table, from = 0, to = Infinity): Value[][] {
  const rows: Value[][] = [];
  let start = 0;
  for (const page of table.pages) {
    const end = Math.min(page.length, to - start);
    for (let row = Math.max(0, from - start); row < end; row++) rows.push(rowAt(page, row));
    start += page.length;
  }
  return rows;
}

/** Rows in each partition of an input. It depends on the input alone, so results do not depend on threads. */
export function partitionSize(totalRows: number): number {
  return Math.min(32768, Math.max(1024, Math.ceil(totalRows / 32)));
}

import type { Type } from '../types/types.ts';
import type { Value } from '../types/values.ts';
import { columnBuilder, columnOf } from './builders.ts';
import { type Column, type Page, valueAt } from './column.ts';

// One loop for each array type keeps every one of them monomorphic.
function takeFloats(values: Float64Array, rows: Int32Array): Float64Array {
  const taken = new Float64Array(rows.length);
  for (let i = 0, end = rows.length; i < end; i++) taken[i] = values[rows[i]];
  return taken;
}

function takeCodes(values: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length);
  for (let i = 0, end = rows.length; i < end; i++) taken[i] = values[rows[i]];
  return taken;
}

function takeBytes(values: Uint8Array, rows: Int32Array): Uint8Array {
  const taken = new Uint8Array(rows.length);
  for (let i = 0, end = rows.length; i < end; i++) taken[i] = values[rows[i]];
  return taken;
}

function takeObjects(values: readonly Value[], rows: Int32Array): Value[] {
  const taken = new Array<Value>(rows.length);
  for (let i = 0, end = rows.length; i < end; i++) taken[i] = values[rows[i]];
  return taken;
}

/** The given rows, in that order. */
export function take(column: Column, rows: Int32Array): Column {
  const { length } = rows;
  const valid = column.valid && takeBytes(column.valid, rows);
  switch (column.kind) {
    case 'floating':
      return { kind: 'floating', length, valid, values: takeFloats(column.values, rows) };
    case 'integer': {
      const exact = column.wide;
      const wide = exact && BigInt64Array.from(rows, (row) => exact[row]);
      return { kind: 'integer', length, valid, values: takeFloats(column.values, rows), wide };
    }
    case 'boolean':
      return { kind: 'boolean', length, valid, values: takeBytes(column.values, rows) };
    case 'text':
      return {
        kind: 'text',
        length,
        valid,
        codes: takeCodes(column.codes, rows),
        dictionary: column.dictionary,
      };
    case 'geometry': {
      const codes = column.codes ? takeCodes(column.codes, rows) : rows.slice();
      return { kind: 'geometry', length, valid, shapes: column.shapes, codes };
    }
    case 'struct':
      return { kind: 'struct', length, valid, members: column.members.map((member) => take(member, rows)) };
    case 'object':
      return { kind: 'object', length, valid, values: takeObjects(column.values, rows) };
  }
}

export function rowRange(from: number, to: number): Int32Array {
  const rows = new Int32Array(to - from);
  for (let i = 0; i < rows.length; i++) rows[i] = from + i;
  return rows;
}

export function takePage(page: Page, rows: Int32Array): Page {
  return { length: rows.length, columns: page.columns.map((column) => take(column, rows)) };
}

export function slicePage(page: Page, from: number, to: number): Page {
  return from === 0 && to >= page.length ? page : takePage(page, rowRange(from, Math.min(to, page.length)));
}

/** Rows `from` up to `to` of consecutive pages. */
export function slicePages(pages: readonly Page[], from: number, to: number): Page[] {
  const slices: Page[] = [];
  let start = 0;
  for (const page of pages) {
    const [first, end] = [Math.max(0, from - start), Math.min(page.length, to - start)];
    if (first < end) slices.push(slicePage(page, first, end));
    start += page.length;
  }
  return slices;
}

export function repeated(type: Type, value: Value, length: number): Column {
  return take(columnOf(type, [value]), new Int32Array(length));
}

function joined<T extends Uint8Array | Float64Array>(target: T, parts: readonly T[]): T {
  let at = 0;
  for (const part of parts) {
    target.set(part, at);
    at += part.length;
  }
  return target;
}

/** One column that holds the rows of several. */
export function concatenate(type: Type, columns: readonly Column[]): Column {
  if (columns.length === 1) return columns[0];
  const length = columns.reduce((total, column) => total + column.length, 0);
  const validity = (): Uint8Array | undefined => {
    if (!columns.some((column) => column.valid)) return undefined;
    const parts = columns.map((column) => column.valid ?? new Uint8Array(column.length).fill(1));
    return joined(new Uint8Array(length), parts);
  };
  if (type.kind === 'struct' && columns.every((column) => column.kind === 'struct')) {
    const members = type.members.map((member, index) =>
      concatenate(
        member.type,
        columns.map((column) => column.members[index]),
      ),
    );
    return { kind: 'struct', length, valid: validity(), members };
  }
  const numbers = columns.flatMap((c) =>
    c.kind === 'floating' || (c.kind === 'integer' && !c.wide) ? c.values : [],
  );
  if ((type.kind === 'floating' || type.kind === 'integer') && numbers.length === columns.length) {
    return { kind: type.kind, length, valid: validity(), values: joined(new Float64Array(length), numbers) };
  }
  const builder = columnBuilder(type, length);
  for (const column of columns)
    for (let row = 0; row < column.length; row++) builder.push(valueAt(column, row));
  return builder.finish();
}

export function concatenatePages(types: readonly Type[], pages: readonly Page[]): Page {
  const columns = types.map((type, index) =>
    concatenate(
      type,
      pages.map((page) => page.columns[index]),
    ),
  );
  return { length: pages.reduce((total, page) => total + page.length, 0), columns };
}

import { type Column, rowCount, type Table, valueAt } from '../../columns/column.ts';
import { valueText } from '../../library/value-text.ts';
import { Categories } from './layer.ts';

const NO_CATEGORY = '(none)';

function eachColumn(
  table: Table,
  member: number,
  fill: (column: Column, into: Float64Array) => void,
): Float64Array {
  const values = new Float64Array(rowCount(table.pages));
  let start = 0;
  for (const { length, columns } of table.pages)
    fill(columns[member], values.subarray(start, (start += length)));
  return values;
}

/** A numeric attribute, with NaN for null. */
export function readNumbers(table: Table, member: number): Float64Array {
  return eachColumn(table, member, (column, into) => {
    into.set((column as Column & { kind: 'floating' }).values.subarray(0, into.length));
    const { valid } = column;
    for (let row = 0; valid && row < into.length; row++) if (valid[row] === 0) into[row] = NaN;
  });
}

export function picked(values: Float64Array, rows: ArrayLike<number>): Float64Array {
  const result = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) result[i] = values[rows[i]];
  return result;
}

export interface Coded {
  /** For each row, an index of `names`. */
  readonly codes: Float64Array;
  readonly names: readonly string[];
}

/** Any attribute as categories, in order of first appearance. */
export function readCategories(table: Table, member: number): Coded {
  const { type } = table.type.members[member];
  const categories = new Categories();
  const codes = eachColumn(table, member, (column, into) => {
    const placeOf = (row: number): number => {
      const value = valueAt(column, row);
      return categories.placeOf(value === null ? NO_CATEGORY : valueText(type, value));
    };
    const known = new Int32Array(column.kind === 'text' ? column.dictionary.length : 0).fill(-1);
    for (let row = 0; row < into.length; row++) {
      if (column.kind !== 'text' || column.valid?.[row] === 0) into[row] = placeOf(row);
      else if (known[column.codes[row]] >= 0) into[row] = known[column.codes[row]];
      else into[row] = known[column.codes[row]] = placeOf(row);
    }
  });
  return { codes, names: categories.names };
}

/** Plots and maps hand out colours in this order, so that a category has the same one in both. */
export function byName(a: string, b: string): number {
  return a.localeCompare(b, 'en', { numeric: true });
}

/** The `most` categories with the greatest total size of `weights`, or the most rows, in their own order. */
export function heaviest({ codes, names }: Coded, most: number, weights?: Float64Array): number[] {
  if (names.length <= most) return [...names.keys()];
  const totals = new Float64Array(names.length);
  for (let row = 0; row < codes.length; row++)
    totals[codes[row]] += weights ? Math.abs(weights[row]) || 0 : 1;
  const least = totals.toSorted()[names.length - most];
  let ties = most - totals.filter((total) => total > least).length;
  return [...names.keys()].filter((code) => totals[code] > least || (totals[code] === least && ties-- > 0));
}

/** The different numbers among some, in ascending order; undefined if there are more than `most`. */
export function distinctNumbers(lists: readonly Float64Array[], most: number): number[] | undefined {
  const found = new Set<number>();
  for (const values of lists) {
    for (const value of values) if (Number.isFinite(value) && found.add(value).size > most) return undefined;
  }
  return [...found].sort((a, b) => a - b);
}

import type { Type } from '../types/types.ts';
import { compareValues } from '../types/value-key.ts';
import { type Column, valueAt } from './column.ts';
import { rowRange } from './take.ts';

export interface SortKey {
  readonly type: Type;
  readonly column: Column;
  readonly descending: boolean;
}

/** The position of each item among the distinct items in order. */
function ranks(count: number, compare: (a: number, b: number) => number, poll: () => void): Float64Array {
  let turns = 0;
  const order = Array.from(rowRange(0, count)).sort((a, b) => {
    if ((++turns & 0xffff) === 0) poll();
    return compare(a, b);
  });
  const ranked = new Float64Array(count);
  for (let i = 1; i < count; i++) {
    ranked[order[i]] = ranked[order[i - 1]] + (compare(order[i - 1], order[i]) === 0 ? 0 : 1);
  }
  return ranked;
}

/** Numbers that sort as the column's values do. */
function sortableNumbers({ type, column }: SortKey, poll: () => void): Float64Array {
  if (column.kind === 'floating' || (column.kind === 'integer' && !column.wide)) return column.values;
  if (column.kind === 'boolean') return Float64Array.from(column.values);
  if (column.kind === 'text') {
    const { dictionary, codes } = column;
    const byCode = ranks(
      dictionary.length,
      (a, b) => compareValues(type, dictionary[a], dictionary[b]),
      poll,
    );
    const numbers = new Float64Array(column.length);
    for (let row = 0; row < numbers.length; row++) numbers[row] = byCode[codes[row]];
    return numbers;
  }
  const values = Array.from({ length: column.length }, (_, row) => valueAt(column, row));
  return ranks(values.length, (a, b) => compareValues(type, values[a], values[b]), poll);
}

/** Each row's key as two words, low then high, whose unsigned order is the order wanted. */
function sortableWords(key: SortKey, poll: () => void): [Int32Array, Int32Array] {
  const numbers = sortableNumbers(key, poll);
  const { valid } = key.column;
  const flip = key.descending ? -1 : 0;
  const low = new Int32Array(numbers.length);
  const high = new Int32Array(numbers.length);
  const bits = new DataView(new ArrayBuffer(8));
  for (let row = 0; row < numbers.length; row++) {
    const value = numbers[row];
    if (valid !== undefined && valid[row] === 0) {
      low[row] = high[row] = flip;
    } else if (Number.isNaN(value)) {
      low[row] = high[row] = ~flip;
    } else {
      bits.setFloat64(0, value + 0);
      const negative = bits.getInt32(0) >> 31;
      high[row] = bits.getInt32(0) ^ (negative | 0x80000000) ^ flip;
      low[row] = bits.getInt32(4) ^ negative ^ flip;
    }
  }
  return [low, high];
}

/** The rows in sorted order, by radix sort. It is stable; ascending puts null first and NaN last. */
export function sortedRows(
  keys: readonly SortKey[],
  length: number,
  poll: () => void = () => undefined,
): Int32Array {
  let order = rowRange(0, length);
  let spare: Int32Array = new Int32Array(length);
  const digitBits = length < 1 << 16 ? 8 : 16;
  const starts = new Int32Array((1 << digitBits) + 1);
  const mask = (1 << digitBits) - 1;
  for (const key of keys.toReversed()) {
    for (const words of sortableWords(key, poll)) {
      for (let shift = 0; shift < 32; shift += digitBits) {
        poll();
        starts.fill(0);
        for (let i = 0; i < length; i++) starts[((words[i] >>> shift) & mask) + 1]++;
        if (starts.includes(length)) continue;
        for (let digit = 1; digit <= mask; digit++) starts[digit] += starts[digit - 1];
        for (let i = 0; i < length; i++) spare[starts[(words[order[i]] >>> shift) & mask]++] = order[i];
        [order, spare] = [spare, order];
      }
    }
  }
  return order;
}

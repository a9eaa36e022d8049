import { type Column, type Page, valueAt } from '../../columns/column.ts';
import { compactPage } from '../../columns/storage.ts';
import { takePage } from '../../columns/take.ts';
import type { Type } from '../../types/types.ts';
import { valueKey } from '../../types/value-key.ts';

const bits = new Float64Array(1);
const words = new Int32Array(bits.buffer);

function mixed(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** The same for any two keys that a group or a join takes for equal, in any page. */
function hashAt(type: Type, column: Column, row: number): number {
  const value = valueAt(column, row);
  if (value === null || Number.isNaN(value)) return 0;
  if (typeof value === 'number' || typeof value === 'bigint') {
    bits[0] = Number(value) + 0;
    return mixed(mixed(0, words[0]), words[1]);
  }
  const text = typeof value === 'string' ? value : valueKey(type, value);
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = mixed(hash, text.charCodeAt(i));
  return hash;
}

export function pageOfRows(page: Page, rows: ArrayLike<number>): Page {
  return compactPage(takePage(page, Int32Array.from(rows)));
}

/** Deals rows into buckets by their leading columns, which are of the types `keys`. Each bucket keeps their order. */
export function byHash(pages: readonly Page[], keys: readonly Type[], count: number): Page[][] {
  const buckets = Array.from({ length: count }, (): Page[] => []);
  for (const page of pages) {
    const dealt = buckets.map((): number[] => []);
    for (let row = 0; row < page.length; row++) {
      let hash = 0;
      for (let key = 0; key < keys.length; key++)
        hash = mixed(hash, hashAt(keys[key], page.columns[key], row));
      dealt[(mixed(hash, 1) >>> 0) % count].push(row);
    }
    dealt.forEach((rows, bucket) => rows.length > 0 && buckets[bucket].push(pageOfRows(page, rows)));
  }
  return buckets;
}

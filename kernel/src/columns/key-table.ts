import type { Type } from '../types/types.ts';
import { valueKey } from '../types/value-key.ts';
import { sharedArray } from './arrays.ts';
import { type Column, type FloatingColumn, type IntegerColumn, type TextColumn, valueAt } from './column.ts';

/** Numbers distinct values in order of first appearance. Plain data. */
interface Interner {
  count: number;
  /** Open addressing on pairs of 32-bit words: the two words and the id plus one. */
  slots: Int32Array;
  pairs: number;
  /** The id plus one of small whole numbers, which most keys are. */
  small: Int32Array;
  readonly texts: Map<string, number>;
  nullId: number;
}

/** Numbers the distinct rows of some key columns, in order of first appearance. Plain data. */
export interface KeyTable {
  readonly types: readonly Type[];
  readonly columns: readonly Interner[];
  /** Each joins the id so far with the next column's. */
  readonly combiners: readonly Interner[];
}

const ABSENT = -1;
const SMALL_LIMIT = 1 << 16;

function interner(): Interner {
  return {
    count: 0,
    slots: new Int32Array(48),
    pairs: 0,
    small: new Int32Array(0),
    texts: new Map(),
    nullId: ABSENT,
  };
}

export function keyTable(types: readonly Type[]): KeyTable {
  return { types, columns: types.map(interner), combiners: types.slice(1).map(interner) };
}

export function keyCount(table: KeyTable): number {
  return (table.combiners.at(-1) ?? table.columns[0])?.count ?? 1;
}

export function shareKeyTable(table: KeyTable): KeyTable {
  const shared = (ids: Interner): Interner => ({
    ...ids,
    slots: sharedArray(ids.slots),
    small: sharedArray(ids.small),
  });
  return { types: table.types, columns: table.columns.map(shared), combiners: table.combiners.map(shared) };
}

function slotOf(slots: Int32Array, a: number, b: number): number {
  const mask = slots.length / 3 - 1;
  let hash = Math.imul(a ^ Math.imul(b ^ (b >>> 15), 0x85ebca6b), 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35);
  for (let index = (hash ^ (hash >>> 15)) & mask; ; index = (index + 1) & mask) {
    const at = index * 3;
    if (slots[at + 2] === 0 || (slots[at] === a && slots[at + 1] === b)) return at;
  }
}

function grow(ids: Interner): void {
  const old = ids.slots;
  const slots = (ids.slots = new Int32Array(old.length * 4));
  for (let from = 0; from < old.length; from += 3) {
    if (old[from + 2] === 0) continue;
    const at = slotOf(slots, old[from], old[from + 1]);
    slots[at] = old[from];
    slots[at + 1] = old[from + 1];
    slots[at + 2] = old[from + 2];
  }
}

function pairId(ids: Interner, a: number, b: number, insert: boolean): number {
  const { slots } = ids;
  const at = slotOf(slots, a, b);
  if (slots[at + 2] !== 0 || !insert) return slots[at + 2] - 1;
  slots[at] = a;
  slots[at + 1] = b;
  slots[at + 2] = ++ids.count;
  if (++ids.pairs * 6 > slots.length) grow(ids);
  return ids.count - 1;
}

function textId(ids: Interner, text: string, insert: boolean): number {
  const id = ids.texts.get(text);
  if (id !== undefined || !insert) return id ?? ABSENT;
  ids.texts.set(text, ids.count);
  return ids.count++;
}

function nullId(ids: Interner, insert: boolean): number {
  if (insert && ids.nullId === ABSENT) ids.nullId = ids.count++;
  return insert ? ids.nullId : ABSENT;
}

const bits = new Float64Array(1);
const words = new Int32Array(bits.buffer);

function numberId(ids: Interner, value: number, insert: boolean): number {
  if (value >= 0 && value < SMALL_LIMIT && value === Math.floor(value)) {
    if (value >= ids.small.length) {
      if (!insert) return ABSENT;
      const larger = new Int32Array(Math.min(SMALL_LIMIT, Math.max(256, value * 4)));
      larger.set(ids.small);
      ids.small = larger;
    }
    if (ids.small[value | 0] === 0 && insert) ids.small[value | 0] = ++ids.count;
    return ids.small[value | 0] - 1;
  }
  if (Number.isNaN(value)) return insert ? textId(ids, 'NaN', true) : ABSENT;
  bits[0] = value;
  return pairId(ids, words[0], words[1], insert);
}

function numberIds(
  ids: Interner,
  column: FloatingColumn | IntegerColumn,
  insert: boolean,
  out: Int32Array,
): void {
  const { values, valid } = column;
  const wide = column.kind === 'integer' ? column.wide : undefined;
  // Equal keys often come in runs, as an event's do after a join.
  let last = NaN;
  let lastId = ABSENT;
  for (let row = 0, end = out.length; row < end; row++) {
    const value = values[row];
    const known = value === (value | 0) && value >= 0 && value < ids.small.length ? ids.small[value | 0] : 0;
    if (valid !== undefined && valid[row] === 0) out[row] = nullId(ids, insert);
    else if (known !== 0) out[row] = known - 1;
    else if (value === last) out[row] = lastId;
    else if (wide && Math.abs(value) > Number.MAX_SAFE_INTEGER)
      out[row] = textId(ids, String(wide[row]), insert);
    else out[row] = lastId = numberId(ids, (last = value), insert);
  }
}

const UNSEEN = -2;

function textIds(ids: Interner, column: TextColumn, insert: boolean, out: Int32Array): void {
  const { codes, dictionary, valid } = column;
  // Place 0 is for null rows, so that the loop has a single test that seldom fails.
  const known = new Int32Array(dictionary.length + 1).fill(UNSEEN);
  const copyFrom = (row: number): number =>
    valid ? copyKnownOrNull(codes, valid, known, out, row) : copyKnown(codes, known, out, row);
  for (let row = copyFrom(0); row < out.length; row = copyFrom(row)) {
    if (valid?.[row] === 0) known[0] = nullId(ids, insert);
    else known[codes[row] + 1] = textId(ids, dictionary[codes[row]], insert);
  }
}

/** Goes on from `from` until a code has no id yet, and gives that row. */
function copyKnown(codes: Int32Array, known: Int32Array, out: Int32Array, from: number): number {
  const end = out.length;
  for (let row = from; row < end; row++) {
    const id = known[codes[row] + 1];
    if (id === UNSEEN) return row;
    out[row] = id;
  }
  return end;
}

function copyKnownOrNull(
  codes: Int32Array,
  valid: Uint8Array,
  known: Int32Array,
  out: Int32Array,
  from: number,
): number {
  const end = out.length;
  for (let row = from; row < end; row++) {
    const id = known[(codes[row] + 1) * valid[row]];
    if (id === UNSEEN) return row;
    out[row] = id;
  }
  return end;
}

function columnIds(ids: Interner, type: Type, column: Column, insert: boolean, out: Int32Array): void {
  if (column.kind === 'floating' || column.kind === 'integer') return numberIds(ids, column, insert, out);
  if (column.kind === 'text') return textIds(ids, column, insert, out);
  for (let row = 0, end = out.length; row < end; row++) {
    const value = valueAt(column, row);
    if (value === null) out[row] = nullId(ids, insert);
    else if (typeof value === 'boolean') out[row] = numberId(ids, Number(value), insert);
    else out[row] = textId(ids, valueKey(type, value), insert);
  }
}

/**
 * Writes each row's id to `out`. With `insert`, new keys get new ids, and null and NaN are keys like any other.
 * Without it they match nothing, and unknown keys are `ABSENT`.
 */
export function keyIds(
  table: KeyTable,
  keys: readonly Column[],
  insert: boolean,
  out: Int32Array,
): Int32Array {
  if (keys.length === 0) return out.fill(0);
  columnIds(table.columns[0], table.types[0], keys[0], insert, out);
  const next = keys.length > 1 ? new Int32Array(out.length) : out;
  for (let key = 1; key < keys.length; key++) {
    columnIds(table.columns[key], table.types[key], keys[key], insert, next);
    combine(table.combiners[key - 1], out, next, insert);
  }
  return out;
}

/** Replaces each of `ids` by the id of its pair with `next`. */
function combine(combiner: Interner, ids: Int32Array, next: Int32Array, insert: boolean): void {
  let [first, second, both] = [ABSENT, ABSENT, ABSENT];
  for (let row = 0, end = ids.length; row < end; row++) {
    if (ids[row] !== first || next[row] !== second) {
      first = ids[row];
      second = next[row];
      both = first < 0 || second < 0 ? ABSENT : pairId(combiner, first, second, insert);
    }
    ids[row] = both;
  }
}

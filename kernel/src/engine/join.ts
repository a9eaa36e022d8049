import { sharedArray, withRoom } from '../columns/arrays.ts';
import { columnOf } from '../columns/builders.ts';
import { type Column, type Page, valueAt } from '../columns/column.ts';
import { keyCount, keyIds, type KeyTable, keyTable, shareKeyTable } from '../columns/key-table.ts';
import { share } from '../columns/storage.ts';
import { concatenate, take } from '../columns/take.ts';
import { JOIN_INDEXERS, type JoinIndexer } from '../compile/join-indexer.ts';
import type { PageResult } from '../compile/link.ts';
import type { Runtime } from '../types/operation.ts';
import type { JoinIndexSpec } from '../types/relation.ts';
import type { Type } from '../types/types.ts';
import { joinWatch } from './join-watch.ts';
import type { JoinColumn, JoinStage } from './spec.ts';

/** The most rows that a join or unnest makes before passing them on. */
export const EXPANDED_PAGE_ROWS = 32768;

/** A join's right side, indexed. Plain data. */
export interface JoinBuild {
  readonly length: number;
  readonly table: KeyTable;
  /** The rows with key `k` are `rows[starts[k]]` up to `rows[starts[k + 1]]`. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  /** For an outer join, each ends with one extra null row, which unmatched rows take. */
  readonly columns: readonly Column[];
  readonly index?: { readonly indexer: string; readonly config: unknown; readonly data: unknown };
}

export interface JoinSide {
  readonly keys: readonly Type[];
  readonly index?: JoinIndexSpec;
  readonly columns: readonly Type[];
  readonly outer: boolean;
}

function indexerNamed(id: string): JoinIndexer {
  return JOIN_INDEXERS.get(id) as JoinIndexer;
}

/** `page` holds the keys, then the operand of the index if there is one, then the columns to hand out. */
export function buildJoin(page: Page, side: JoinSide, runtime: Runtime): JoinBuild {
  const { length } = page;
  const table = keyTable(side.keys);
  const ids = keyIds(table, page.columns.slice(0, side.keys.length), true, new Int32Array(length));
  const starts = new Int32Array(keyCount(table) + 1);
  for (let row = 0; row < length; row++) starts[ids[row] + 1]++;
  for (let key = 1; key < starts.length; key++) starts[key] += starts[key - 1];
  const next = starts.slice();
  const rows = new Int32Array(length);
  for (let row = 0; row < length; row++) rows[next[ids[row]]++] = row;

  const columns = page.columns.slice(page.columns.length - side.columns.length).map((column, index) => {
    const type = side.columns[index];
    return side.outer ? concatenate(type, [column, columnOf(type, [null])]) : column;
  });
  const index = side.index && {
    indexer: side.index.indexer,
    config: side.index.config,
    data: indexerNamed(side.index.indexer).build(page.columns[side.keys.length], side.index.config, runtime),
  };
  if (!runtime.host.sharedMemory || length < 1024) return { length, table, starts, rows, columns, index };
  const shared = { starts: sharedArray(starts), rows: sharedArray(rows), columns: columns.map(share) };
  return { length, table: shareKeyTable(table), ...shared, index };
}

/** How many right rows a left row meets, on average. What a spatial index will find is not known ahead. */
export function fanOutOf({ length, table, index }: JoinBuild): number {
  return index ? 1 : length / Math.max(1, keyCount(table));
}

/** Pairs of left and right rows, in order. */
class Pairs {
  left = new Int32Array(EXPANDED_PAGE_ROWS);
  right = new Int32Array(EXPANDED_PAGE_ROWS);
  count = 0;

  add(left: number, rights: ArrayLike<number>, from: number, to: number): void {
    if (this.count + to - from > this.left.length) {
      this.left = withRoom(this.left, this.count + to - from);
      this.right = withRoom(this.right, this.count + to - from);
    }
    for (let i = from; i < to; i++) {
      this.left[this.count] = left;
      this.right[this.count++] = rights[i];
    }
  }
}

function isEveryRow(rows: Int32Array, length: number): boolean {
  if (rows.length !== length) return false;
  for (let i = 0; i < length; i++) if (rows[i] !== i) return false;
  return true;
}

/** Adds a pair with the null row for each left row from `from` up to `to` that has none. */
function withUnmatched(
  left: Int32Array,
  right: Int32Array,
  from: number,
  to: number,
  nullRow: number,
): Int32Array[] {
  const allLeft = new Int32Array(left.length + to - from);
  const allRight = new Int32Array(allLeft.length);
  let count = 0;
  for (let row = from, pair = 0; row < to; row++) {
    if (pair >= left.length || left[pair] !== row) {
      allLeft[count] = row;
      allRight[count++] = nullRow;
    }
    for (; pair < left.length && left[pair] === row; pair++) {
      allLeft[count] = row;
      allRight[count++] = right[pair];
    }
  }
  return [allLeft.subarray(0, count), allRight.subarray(0, count)];
}

export function joinProbe(
  stage: JoinStage,
  build: JoinBuild,
  residual: ((page: Page) => PageResult) | undefined,
  runtime: Runtime,
): (page: Page, emit: (page: Page) => void) => void {
  const { index, starts, rows } = build;
  const candidates = index && indexerNamed(index.indexer).prober(index.data, index.config, runtime);
  const pairs = new Pairs();
  const watch = stage.keys > 0 ? joinWatch(stage.step, build.table, runtime) : undefined;

  const gather = (page: Page, columns: readonly JoinColumn[], left: Int32Array, right: Int32Array): Page => {
    const unchanged = isEveryRow(left, page.length);
    const pick = ({ side, index }: JoinColumn): Column => {
      if (side === 'right') return take(build.columns[index], right);
      return unchanged ? page.columns[index] : take(page.columns[index], left);
    };
    return { length: left.length, columns: columns.map(pick) };
  };

  const finish = (page: Page, from: number, to: number): Page => {
    let left: Int32Array = pairs.left.subarray(0, pairs.count);
    let right: Int32Array = pairs.right.subarray(0, pairs.count);
    const kept = stage.residual && residual?.(gather(page, stage.residual.inputs, left, right)).kept;
    if (kept) [left, right] = [left, right].map((side) => kept.map((pair) => side[pair]));
    if (stage.outer) [left, right] = withUnmatched(left, right, from, to, build.length);
    return gather(page, stage.outputs, left, right);
  };

  const matchKeys = (ids: Int32Array, from: number): number => {
    let row = from;
    for (; row < ids.length && pairs.count < EXPANDED_PAGE_ROWS; row++) {
      const id = ids[row];
      if (id >= 0) pairs.add(row, rows, starts[id], starts[id + 1]);
    }
    return row;
  };

  const matchIndex = (operands: Column, from: number): number => {
    let row = from;
    for (; row < operands.length && pairs.count < EXPANDED_PAGE_ROWS; row++) {
      const operand = valueAt(operands, row);
      const found = operand === null ? undefined : candidates?.(operand);
      if (found) pairs.add(row, found, 0, found.length);
    }
    return row;
  };

  return (page, emit) => {
    const keys = page.columns.slice(0, stage.keys);
    const ids = keyIds(build.table, keys, false, new Int32Array(page.length));
    watch?.(keys, ids);
    for (let from = 0; from < page.length;) {
      runtime.poll();
      pairs.count = 0;
      const to = candidates ? matchIndex(page.columns[stage.keys], from) : matchKeys(ids, from);
      emit(finish(page, from, to));
      from = to;
    }
  };
}

import { type Column, type Page, rowCount } from '../columns/column.ts';
import { take } from '../columns/take.ts';
import type { JoinBuild } from './join.ts';
import { type Crossing, type CrossSource, type LeftRun, ROWS_PER_MORSEL } from './spec.ts';

function countUp(ids: Float64Array, first: number, step: number): Float64Array {
  for (let row = 0; row < ids.length; row++) ids[row] = first + row * step;
  return ids;
}

/** For each left row, the id that its first pair has in the join's own order. */
function firstIds(runs: readonly LeftRun[], rights: number): Float64Array {
  const ids = new Float64Array(runs.reduce((sum, { rows }) => sum + rows, 0));
  let at = 0;
  for (const { rows, firstSlice, rowsPerSlice } of runs) {
    for (let row = 0, slice = firstSlice; row < rows; row += rowsPerSlice, slice++) {
      const end = Math.min(rows, row + rowsPerSlice);
      countUp(ids.subarray(at + row, at + end), slice * ROWS_PER_MORSEL, rights);
    }
    at += rows;
  }
  return ids;
}

/** For each row of the pages, the id that it would have paired with the first row of the build. */
function baseIds({ from, ids }: Crossing, pages: readonly Page[], build: JoinBuild): Float64Array {
  if (typeof ids !== 'number') return firstIds(ids, build.length);
  return countUp(new Float64Array(rowCount(pages)), ids - from, 1);
}

function idColumn(first: Float64Array, right: number, values: Float64Array): Column {
  for (let row = 0; row < values.length; row++) values[row] = first[row] + right;
  return { kind: 'floating', length: values.length, values };
}

/**
 * A cross join's pairs, one row of the build after another. They have the ids, and so the random draws, of the join's
 * own order. With `isFleeting`, a page is valid only until the next.
 */
export function* crossedPages(
  lefts: readonly Page[],
  crossing: Crossing,
  { outputs, numbered }: CrossSource,
  build: JoinBuild,
  isFleeting: boolean,
): Generator<Page> {
  const ids = numbered ? baseIds(crossing, lefts, build) : undefined;
  const longest = lefts.reduce((most, { length }) => Math.max(most, length), 0);
  const [same, spare] = [new Int32Array(longest), new Float64Array(ids && isFleeting ? longest : 0)];
  for (let right = crossing.from; right < crossing.to; right++) {
    same.fill(right);
    let start = 0;
    let earlier: Page | undefined;
    for (const { length, columns } of lefts) {
      // Pages of one length share the right row's columns.
      const repeats = earlier?.length === length ? earlier.columns : undefined;
      const paired = outputs.map(({ side, index }, at) =>
        side === 'left'
          ? columns[index]
          : (repeats?.[at] ?? take(build.columns[index], same.subarray(0, length))),
      );
      if (ids) {
        const values = isFleeting ? spare.subarray(0, length) : new Float64Array(length);
        paired.push(idColumn(ids.subarray(start, (start += length)), right, values));
      }
      yield (earlier = { length, columns: paired });
    }
  }
}

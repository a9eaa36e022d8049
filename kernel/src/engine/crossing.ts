import { type Column, type Page, rowCount } from '../columns/column.ts';
import { take } from '../columns/take.ts';
import type { JoinBuild } from './join.ts';
import { type Crossing, type CrossSource, type LeftRun, ROWS_PER_MORSEL } from './spec.ts';

/** For each left row, the id that its first pair has in the join's own order. */
function firstIds(runs: readonly LeftRun[], rights: number): Float64Array {
  const ids = new Float64Array(runs.reduce((sum, { rows }) => sum + rows, 0));
  let at = 0;
  for (const { rows, firstSlice, rowsPerSlice } of runs) {
    for (let row = 0, slice = firstSlice; row < rows; slice++) {
      const end = Math.min(rows, row + rowsPerSlice);
      for (let id = slice * ROWS_PER_MORSEL; row < end; row++, id += rights) ids[at++] = id;
    }
  }
  return ids;
}

/** For each row of the pages, the id that it would have paired with the first row of the build. */
function baseIds({ from, ids }: Crossing, pages: readonly Page[], build: JoinBuild): Float64Array {
  if (typeof ids !== 'number') return firstIds(ids, build.length);
  return new Float64Array(rowCount(pages)).map((_, row) => ids - from + row);
}

function idColumn(first: Float64Array, right: number): Column {
  const values = new Float64Array(first.length);
  for (let row = 0; row < values.length; row++) values[row] = first[row] + right;
  return { kind: 'floating', length: values.length, values };
}

/** A cross join's pairs, one row of the build after another. They have the ids, and so the random draws, of the join's own order. */
export function* crossedPages(
  lefts: readonly Page[],
  crossing: Crossing,
  { outputs, numbered }: CrossSource,
  build: JoinBuild,
): Generator<Page> {
  const { from, to } = crossing;
  const ids = numbered ? baseIds(crossing, lefts, build) : undefined;
  const same = new Int32Array(lefts.reduce((most, { length }) => Math.max(most, length), 0));
  for (let right = from; right < to; right++) {
    same.fill(right);
    let start = 0;
    for (const { length, columns } of lefts) {
      const paired = outputs.map(({ side, index }) =>
        side === 'left' ? columns[index] : take(build.columns[index], same.subarray(0, length)),
      );
      if (ids) paired.push(idColumn(ids.subarray(start, (start += length)), right));
      yield { length, columns: paired };
    }
  }
}

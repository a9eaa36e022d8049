import { type Page, partitionSize } from '../../columns/column.ts';
import { concatenatePages } from '../../columns/take.ts';
import type { PagesRef, Stored } from './bench.ts';
import { type Dispatch, keptBy } from './dispatch.ts';
import { type Ordering, orderOf, withOrdinal } from './jobs.ts';
import { type Part, total } from './running.ts';
import { pageOfRows } from './scatter.ts';

const SAMPLES_PER_RANGE = 32;

function startsOf(lengths: readonly number[]): number[] {
  let start = 0;
  return lengths.map((length) => (start += length) - length);
}

function boundsFrom(samples: readonly Page[], ordering: Ordering, ranges: number): Page {
  const all = concatenatePages(ordering.types, samples);
  const order = orderOf(all, ordering);
  const rows = Array.from(
    { length: ranges - 1 },
    (_, index) => order[Math.floor(((index + 1) * order.length) / ranges)],
  );
  return pageOfRows(all, rows);
}

/** A stable sort by ranges of the keys. It gives the other columns, in the morsels that a local sort would make. */
export async function sortOnWorkers(
  all: readonly Part[],
  ordering: Ordering,
  parent: Dispatch,
): Promise<Stored[]> {
  const parts = all.filter(({ rows }) => rows > 0);
  const length = total(parts, 'rows');
  if (length === 0) return [];
  const ranges = parent.bucketsFor(total(parts, 'bytes'));
  const starts = startsOf(parts.map(({ rows }) => rows));
  const placed = parts.map(({ pages }, index) => ({ part: pages, start: starts[index], ordering }));
  const every = Math.ceil(length / (ranges * SAMPLES_PER_RANGE));
  const shuffle = parent.child();
  const samples = await shuffle.map('sample', placed, (each) => ({ ...each, every }));
  const bounds = boundsFrom(
    samples.map(({ answer }) => answer),
    withOrdinal(ordering),
    ranges,
  );
  const scattered = await shuffle.map('scatterByRange', placed, (each) => ({ ...each, bounds }));

  const size = partitionSize(length);
  const lengths = Array.from({ length: ranges }, (_, range) =>
    scattered.reduce((sum, { answer }) => sum + answer[range], 0),
  );
  const filled = startsOf(lengths).flatMap((start, range) => {
    const cuts = [0];
    for (let cut = size - (start % size); cut < lengths[range]; cut += size) cuts.push(cut);
    return lengths[range] > 0 ? [{ range, cuts, firstMorsel: Math.floor(start / size) }] : [];
  });
  const sorted = await parent.map('sortRange', filled, ({ range, cuts }) => ({
    parts: scattered.flatMap((done): PagesRef[] => (done.answer[range] > 0 ? [keptBy(done, range)] : [])),
    ordering,
    cuts,
  }));
  shuffle.end();
  const morsels = Array.from({ length: Math.ceil(length / size) }, (): PagesRef[] => []);
  filled.forEach(({ cuts, firstMorsel }, index) =>
    cuts.forEach((_, cut) => morsels[firstMorsel + cut].push(keptBy(sorted[index], cut))),
  );
  const types = ordering.types.slice(ordering.descending.length);
  return morsels.map((stored) => ({ stored, types }));
}

import { slicesOf } from '../fan-out.ts';
import type { JoinSide } from '../join.ts';
import type { PagesRef, Stored } from './bench.ts';
import { type Dispatch, type Done, keptBy } from './dispatch.ts';
import { asHeld, type Kept, total } from './running.ts';

/**
 * Gives each left morsel the right rows that have its keys, so that no process holds the whole right side. The left
 * rows are cut as they are locally and pass the ordinary join, so the pairs come in the order of a local run.
 */
export async function matchOnWorkers(
  { left, right }: { left: Kept; right: Kept },
  { build, side }: { build: string; side: JoinSide },
  parent: Dispatch,
): Promise<Stored[]> {
  const { keys } = side;
  const buckets = parent.bucketsFor(total(right.parts, 'bytes'));
  const shuffle = parent.child();
  const scatter = async (inputs: readonly Stored[], keysOnly: boolean): Promise<PagesRef[][]> => {
    const dealt = await shuffle.map('scatterByHash', inputs, (input) => ({ input, keys, buckets, keysOnly }));
    return Array.from({ length: buckets }, (_, bucket) => partsAt(dealt, bucket));
  };
  const rights = await scatter(
    right.parts.map(({ pages }) => ({ stored: [pages] })),
    false,
  );
  const counts = await shuffle.map('countKeys', rights, (parts) => ({ parts, keys }));
  const keyCount = counts.reduce((sum, { answer }) => sum + answer, 0);
  const slices = slicesOf(asHeld(left), total(right.parts, 'rows') / Math.max(1, keyCount)) as Stored[];
  const lefts = await scatter(slices, true);
  const matched = await parent.map('match', rights, (parts, bucket) => ({
    lefts: lefts[bucket],
    rights: parts,
    side,
  }));
  shuffle.end();
  return slices.map((slice, index) => ({
    ...slice,
    matches: { build, side, parts: partsAt(matched, index) },
  }));
}

function partsAt(jobs: readonly Done<unknown>[], position: number): PagesRef[] {
  return jobs.map((done) => keptBy(done, position));
}

import type { JoinSide } from '../join.ts';
import { type Dispatch, keptBy } from './dispatch.ts';
import type { PagesRef, Stored } from './piece.ts';
import { type Kept, type Part, total } from './running.ts';

/**
 * Gives each left morsel the right rows that have its keys, so that no process holds the whole right side. The left
 * rows stay as they are and pass the ordinary join, so the pairs come in the order of a local run.
 */
export async function matchOnWorkers(
  { left, right }: { left: Kept; right: Kept },
  { build, side }: { build: string; side: JoinSide },
  parent: Dispatch,
): Promise<Stored[]> {
  const buckets = parent.bucketsFor(total(right.morsels.flat(), 'bytes'));
  const refsOf = (parts: readonly Part[]): PagesRef[] => parts.map(({ pages }) => pages);
  const shuffle = parent.child();
  const [lefts, rights] = await Promise.all(
    [left.morsels, right.morsels.flat().map((part) => [part])].map((morsels) =>
      shuffle.map('scatterByHash', morsels, (parts) => ({
        parts: refsOf(parts),
        keys: side.keys,
        buckets,
        keysOnly: morsels === left.morsels,
      })),
    ),
  );
  const matched = await parent.map('match', Array.from({ length: buckets }), (_, bucket) => ({
    lefts: lefts.map((done): PagesRef => keptBy(done, bucket)),
    rights: rights.map((done): PagesRef => keptBy(done, bucket)),
    side,
  }));
  shuffle.end();
  return left.morsels.map((parts, morsel) => ({
    parts: refsOf(parts),
    matches: { build, side, parts: matched.map((done): PagesRef => keptBy(done, morsel)) },
  }));
}

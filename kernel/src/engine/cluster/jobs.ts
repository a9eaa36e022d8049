import type { Page } from '../../columns/column.ts';
import { keyCount, keyIds, keyTable } from '../../columns/key-table.ts';
import { sortedRows } from '../../columns/sort.ts';
import { sizeOf } from '../../columns/storage.ts';
import { concatenatePages, rowRange, slicePages } from '../../columns/take.ts';
import { FLOATING, type Type } from '../../types/types.ts';
import { Grouper } from '../group.ts';
import { buildJoin, type JoinSide } from '../join.ts';
import { numbered } from '../morsel.ts';
import {
  type GroupPartial,
  type GroupSink,
  type Morsel,
  type MorselResult,
  ROWS_PER_MORSEL,
} from '../spec.ts';
import { AS_PAGES, type Bench, pagesOf, type PagesRef, runMorsel, sideTypes, type Stored } from './bench.ts';
import { byHash, pageOfRows } from './scatter.ts';
import type { Ref } from './transport.ts';

/** The answer goes to the coordinator, and `kept` stays on the worker. */
export interface Outcome<Answer> {
  readonly answer: Answer;
  readonly kept?: readonly unknown[];
}

/** A morsel's result without its output. */
export interface Report {
  readonly result: MorselResult;
  readonly bytes: number;
}

/** Pages of these types, whose leading columns are the keys. */
export interface Ordering {
  readonly types: readonly Type[];
  readonly descending: readonly boolean[];
}

/** Rows that are `start` rows into all that is sorted. */
interface Placed {
  readonly part: PagesRef;
  readonly start: number;
  readonly ordering: Ordering;
}

interface Partials {
  readonly sink: GroupSink;
  readonly partials: readonly Ref<GroupPartial>[];
}

function keeping<T>(result: MorselResult, keep: (output: T) => readonly unknown[]): Outcome<Report> {
  if (result.status !== 'done') return { answer: { result, bytes: 0 } };
  const kept = keep(result.output as T);
  return { answer: { result: { ...result, output: [] }, bytes: sizeOf(kept) }, kept };
}

export function orderOf({ length, columns }: Page, { types, descending }: Ordering): Int32Array {
  const keys = descending.map((down, index) => ({
    type: types[index],
    column: columns[index],
    descending: down,
  }));
  return sortedRows(keys, length);
}

/** The keys and then each row's ordinal, which makes every row distinct and a sort by ranges stable. */
export function withOrdinal({ types, descending }: Ordering): Ordering {
  return { types: [...types.slice(0, descending.length), FLOATING], descending: [...descending, false] };
}

function placedRows({ part, start, ordering }: Placed, bench: Bench): { rows: Page; keys: Page } {
  const rows = concatenatePages(ordering.types, bench.get(part));
  const keys = { length: rows.length, columns: rows.columns.slice(0, ordering.descending.length) };
  return { rows, keys: numbered(keys, start) };
}

function merged({ sink, partials }: Partials, bench: Bench): Grouper {
  const grouper = new Grouper(sink, bench.runtime);
  for (const partial of partials) grouper.merge(bench.get(partial));
  return grouper;
}

/** Everything that a worker can be asked to do. Each is a pure function of its arguments, so it can be repeated. */
export const JOBS = {
  run: (morsel: Morsel, bench: Bench): Outcome<MorselResult> => ({ answer: runMorsel(morsel, bench) }),

  keep: (morsel: Morsel, bench: Bench): Outcome<Report> =>
    keeping(runMorsel(morsel, bench), (output) => [output]),

  /** Keeps one list, of the output of each. */
  keepTogether(morsels: readonly Morsel[], bench: Bench): Outcome<Report[]> {
    const each = morsels.map((morsel) => keeping(runMorsel(morsel, bench), (output) => [output]));
    return { answer: each.map(({ answer }) => answer), kept: [each.map(({ kept }) => kept?.[0])] };
  },

  /** Keeps partial groups for each bucket. Each row first gains an ordinal, as its last column. */
  groupInBuckets(
    { morsel, sink, buckets }: { morsel: Morsel; sink: GroupSink; buckets: number },
    bench: Bench,
  ): Outcome<Report> {
    return keeping(runMorsel(morsel, bench, AS_PAGES), (pages: Page[]) => {
      let ordinal = morsel.index * ROWS_PER_MORSEL;
      const placed = pages.map((page) => numbered(page, (ordinal += page.length) - page.length));
      return byHash(placed, sink.keys, buckets).map((bucket) => {
        const grouper = new Grouper(sink, bench.runtime);
        for (const page of bucket) grouper.add(page);
        return grouper.partial();
      });
    });
  },

  merge(partials: Partials, bench: Bench): Outcome<number> {
    const partial = merged(partials, bench).partial();
    return { answer: sizeOf(partial), kept: [partial] };
  },

  finish: (partials: Partials, bench: Bench): Outcome<Page> => ({ answer: merged(partials, bench).finish() }),

  /** Keeps these columns of the groups. */
  finishBucket(
    args: Partials & { positions: readonly number[] },
    bench: Bench,
  ): Outcome<{ rows: number; bytes: number }> {
    const { length, columns } = merged(args, bench).finish();
    const page = { length, columns: args.positions.map((position) => columns[position]) };
    return { answer: { rows: length, bytes: sizeOf(page) }, kept: [[page]] };
  },

  fetch: (parts: readonly PagesRef[], bench: Bench): Outcome<(readonly Page[])[]> => ({
    answer: parts.map((part) => bench.get(part)),
  }),

  /** The keys of the rows whose ordinal is a multiple of `every`. */
  sample(args: Placed & { every: number }, bench: Bench): Outcome<Page> {
    const { keys } = placedRows(args, bench);
    const rows = rowRange(0, keys.length).filter((row) => (args.start + row) % args.every === 0);
    return { answer: pageOfRows(keys, rows) };
  },

  /** Keeps the rows of each range between the `bounds`, and counts them. */
  scatterByRange(args: Placed & { bounds: Page }, bench: Bench): Outcome<number[]> {
    const { rows, keys } = placedRows(args, bench);
    const ordering = withOrdinal(args.ordering);
    const ranges: number[][] = [[]];
    for (const row of orderOf(concatenatePages(ordering.types, [keys, args.bounds]), ordering)) {
      if (row < rows.length) ranges[ranges.length - 1].push(row);
      else ranges.push([]);
    }
    return {
      answer: ranges.map(({ length }) => length),
      kept: ranges.map((range) => [pageOfRows(rows, range)]),
    };
  },

  /** Sorts one range, drops the keys, and keeps the rows between each cut and the next. */
  sortRange(
    { parts, ordering, cuts }: { parts: readonly PagesRef[]; ordering: Ordering; cuts: readonly number[] },
    bench: Bench,
  ): Outcome<null> {
    const page = concatenatePages(ordering.types, pagesOf(parts, bench));
    const order = orderOf(page, ordering);
    const carried = { length: page.length, columns: page.columns.slice(ordering.descending.length) };
    return {
      answer: null,
      kept: cuts.map((from, index) => [pageOfRows(carried, order.subarray(from, cuts[index + 1]))]),
    };
  },

  scatterByHash(
    args: { input: Stored; keys: readonly Type[]; buckets: number; keysOnly: boolean },
    bench: Bench,
  ): Outcome<null> {
    const { stored, slice = [0, Infinity] } = args.input;
    const pages = slicePages(pagesOf(stored, bench), ...slice).map(({ length, columns }) => ({
      length,
      columns: args.keysOnly ? columns.slice(0, args.keys.length) : columns,
    }));
    return { answer: null, kept: byHash(pages, args.keys, args.buckets) };
  },

  /** How many distinct keys the rows have. */
  countKeys(
    { parts, keys }: { parts: readonly PagesRef[]; keys: readonly Type[] },
    bench: Bench,
  ): Outcome<number> {
    const table = keyTable(keys);
    for (const { length, columns } of pagesOf(parts, bench))
      keyIds(table, columns.slice(0, keys.length), true, new Int32Array(length));
    return { answer: keyCount(table) };
  },

  /** For each left morsel's keys in one bucket, keeps the right rows that have any of them. */
  match(
    { rights, lefts, side }: { rights: readonly PagesRef[]; lefts: readonly PagesRef[]; side: JoinSide },
    bench: Bench,
  ): Outcome<null> {
    const right = concatenatePages(sideTypes(side), pagesOf(rights, bench));
    const { table, starts, rows } = buildJoin(right, { ...side, columns: [] }, bench.runtime);
    const kept = lefts.map((left) => {
      const found = new Set<number>();
      for (const { length, columns } of bench.get(left))
        for (const id of keyIds(table, columns, false, new Int32Array(length))) if (id >= 0) found.add(id);
      const page = pageOfRows(
        right,
        [...found].flatMap((id) => [...rows.subarray(starts[id], starts[id + 1])]),
      );
      return page.length > 0 ? [page] : [];
    });
    return { answer: null, kept };
  },
};

export type JobName = keyof typeof JOBS;
export type ArgumentsOf<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type AnswerOf<Name extends JobName> = ReturnType<(typeof JOBS)[Name]>['answer'];

/** The jobs that keep nothing, so that their answer is all of their result. */
export const ANSWER_ONLY: ReadonlySet<JobName> = new Set(['run', 'countKeys', 'finish', 'fetch', 'sample']);

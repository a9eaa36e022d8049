import { rowCount } from '../columns/column.ts';
import { Flow } from './flow.ts';
import { EXPANDED_PAGE_ROWS } from './join.ts';
import type { Origin } from './origin.ts';
import type { Gathered, Planner } from './planner.ts';
import type { Planning } from './run.ts';
import { type CrossSource, type LeftRun, type MorselInput, ROWS_PER_MORSEL } from './spec.ts';
import type { Task } from './task.ts';

// A step that makes many rows of each, as an event set's join does, has more work than its input's morsels can share
// out. These functions cut that work again, by the sizes of the inputs alone.

/** The most rows that a morsel should make. */
const MOST_ROWS = 2 ** 20;
/** Enough morsels to keep the threads of one machine busy. */
export const ENOUGH_MORSELS = 32;
/** From this fan-out, a small input is cut for the sake of the threads. */
const SOME_FAN_OUT = 32;
/** From this one any input is, because a single morsel would make millions of rows. */
const GREAT_FAN_OUT = 256;
/** Fewer maps than this stay decoded together, and then the left rows need not be held. */
export const MANY_MAPS = 16;

/** All of a flow's rows, in this process or on a cluster's workers. */
export interface Held {
  readonly morsels: readonly (MorselInput & { readonly rows: number })[];
  readonly tasks: readonly Task[];
}

function isWorthCutting(fanOut: number, morsels: number): boolean {
  return fanOut >= (morsels <= ENOUGH_MORSELS ? SOME_FAN_OUT : GREAT_FAN_OUT);
}

function rowsPerMorsel(total: number): number {
  return Math.min(MOST_ROWS, Math.max(EXPANDED_PAGE_ROWS, total / ENOUGH_MORSELS));
}

function runsOf({ morsels }: Held, fanOut: number): LeftRun[] {
  const size = isWorthCutting(fanOut, morsels.length) ? rowsPerMorsel(rowsIn(morsels) * fanOut) : Infinity;
  let firstSlice = 0;
  return morsels.map(({ rows }) => {
    const rowsPerSlice = Math.max(1, Math.ceil(rows / Math.max(1, Math.round((rows * fanOut) / size))));
    const run = { rows, firstSlice, rowsPerSlice };
    firstSlice += sliceCount(run);
    return run;
  });
}

function sliceCount({ rows, rowsPerSlice }: LeftRun): number {
  return Math.max(1, Math.ceil(rows / rowsPerSlice));
}

/** The held rows in morsels that are small enough for a step that makes `fanOut` rows of each. */
export function slicesOf(held: Held, fanOut: number): MorselInput[] {
  return runsOf(held, fanOut).flatMap((run, morsel) =>
    Array.from({ length: sliceCount(run) }, (_, index) => ({
      ...held.morsels[morsel],
      slice: [index * run.rowsPerSlice, (index + 1) * run.rowsPerSlice] as const,
    })),
  );
}

export function* hold(planner: Planner, flow: Flow): Planning<Held> {
  const { remote, shareColumns } = planner.run.settings;
  // Rows that stay in this process are sent again with each job that reads them.
  const areFew = flow.morsels && rowCount(flow.morsels.flat()) <= EXPANDED_PAGE_ROWS;
  if (remote && !areFew) return yield* remote.hold(planner.run, flow);
  return heldHere(yield* planner.gather(flow, { share: shareColumns }));
}

function heldHere({ morsels, tasks }: Gathered): Held {
  return { morsels: morsels.map((pages) => ({ pages, rows: rowCount(pages) })), tasks };
}

function rowsIn(morsels: Held['morsels']): number {
  return morsels.reduce((sum, { rows }) => sum + rows, 0);
}

/** Whether these rows, paired with even one other, are more than a morsel should make. */
export function areTooMany({ morsels }: Held): boolean {
  return rowsIn(morsels) > MOST_ROWS;
}

/** Neighbouring morsels, joined until they have about the most rows that one should make. */
function bundlesOf({ morsels }: Held): { input: MorselInput; rows: number; from: number; to: number }[] {
  const starts: number[] = [];
  let rows = Infinity;
  morsels.forEach((morsel, index) => {
    if (rows >= MOST_ROWS) {
      starts.push(index);
      rows = 0;
    }
    rows += morsel.rows;
  });
  return starts.map((from, index) => {
    const to = starts[index + 1] ?? morsels.length;
    const joined = morsels.slice(from, to);
    const pages = joined.flatMap(({ pages = [] }) => pages);
    return {
      input: { pages, stored: joined.flatMap(({ stored = [] }) => stored) },
      rows: rowsIn(joined),
      from,
      to,
    };
  });
}

/** The same rows, ready for a step that makes `fanOut` rows of each. */
export function* cutFor(planner: Planner, flow: Flow, fanOut: number, origin: Origin): Planning<Flow> {
  if (!isWorthCutting(fanOut, flow.morselCount)) return flow;
  const held = yield* hold(planner, flow);
  return Flow.of(slicesOf(held, fanOut), origin, held.tasks);
}

/** The pairs of a cross join, one right row after another. `originFor` is told how many left rows there are. */
export function* crossedByRight(
  planner: Planner,
  left: Flow,
  cross: CrossSource,
  rights: number,
  originFor: (lefts: number) => Origin,
): Planning<Flow> {
  const held = yield* hold(planner, left);
  const [bundles, runs, lefts] = [bundlesOf(held), runsOf(held, rights), rowsIn(held.morsels)];
  const step = Math.max(1, Math.round(rowsPerMorsel(lefts * rights) / Math.max(1, lefts)));
  const morsels: MorselInput[] = [];
  for (let from = 0; from < rights; from += step) {
    const to = Math.min(rights, from + step);
    for (const bundle of bundles)
      morsels.push({ ...bundle.input, crossing: { from, to, ids: runs.slice(bundle.from, bundle.to) } });
  }
  return Flow.of(morsels, originFor(lefts), held.tasks, cross);
}

/**
 * The morsels of a cross join whose right rows are too many for one: each pairs one left row with a bundle of them, in
 * the join's own order. No process then needs them all.
 */
export function crossingsByLeft(left: Gathered, right: Held): MorselInput[] {
  const bundles = bundlesOf(right);
  const slices = runsOf(heldHere(left), rowsIn(right.morsels)).flatMap(({ rows, firstSlice }) =>
    Array.from({ length: rows }, (_, row) => firstSlice + row),
  );
  return slices.flatMap((slice, from) => {
    let next = slice * ROWS_PER_MORSEL;
    return bundles.map(({ input, rows }) => ({
      ...input,
      crossing: { from, to: from + 1, ids: (next += rows) - rows },
    }));
  });
}

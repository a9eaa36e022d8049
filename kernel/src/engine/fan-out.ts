import { rowCount } from '../columns/column.ts';
import { Flow } from './flow.ts';
import { EXPANDED_PAGE_ROWS } from './join.ts';
import type { Origin } from './origin.ts';
import type { Planner } from './planner.ts';
import type { Planning } from './run.ts';
import type { CrossSource, LeftRun, MorselInput } from './spec.ts';
import type { Task } from './task.ts';

// A step that makes many rows of each, as an event set's join does, has more work than its input's morsels can share
// out. These functions cut that work again, by the sizes of the inputs alone.

/** The most rows that a morsel should make. */
const MOST_ROWS = 2 ** 20;
/** Enough morsels to keep the threads of one machine busy. */
const ENOUGH_MORSELS = 32;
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
  const total = morsels.reduce((sum, { rows }) => sum + rows * fanOut, 0);
  const size = isWorthCutting(fanOut, morsels.length) ? rowsPerMorsel(total) : Infinity;
  let slices = 0;
  return morsels.map(({ rows }) => {
    const rowsPerSlice = Math.max(1, Math.ceil(rows / Math.max(1, Math.round((rows * fanOut) / size))));
    const firstSlice = slices;
    slices += Math.max(1, Math.ceil(rows / rowsPerSlice));
    return { rows, firstSlice, rowsPerSlice };
  });
}

/** The held rows in morsels that are small enough for a step that makes `fanOut` rows of each. */
export function slicesOf(held: Held, fanOut: number): MorselInput[] {
  return runsOf(held, fanOut).flatMap(({ rows, rowsPerSlice }, morsel) =>
    Array.from({ length: Math.max(1, Math.ceil(rows / rowsPerSlice)) }, (_, index) => ({
      ...held.morsels[morsel],
      slice: [index * rowsPerSlice, (index + 1) * rowsPerSlice] as const,
    })),
  );
}

function* hold(planner: Planner, flow: Flow): Planning<Held> {
  const { remote, shareColumns } = planner.run.settings;
  if (remote && !flow.morsels) return yield* remote.hold(planner.run, flow);
  const { morsels, tasks } = yield* planner.gather(flow, { share: shareColumns });
  return { morsels: morsels.map((pages) => ({ pages, rows: rowCount(pages) })), tasks };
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
  const bundles: { rows: number; morsels: MorselInput[]; runs: LeftRun[] }[] = [];
  runsOf(held, rights).forEach((run, index) => {
    if ((bundles.at(-1)?.rows ?? Infinity) >= MOST_ROWS) bundles.push({ rows: 0, morsels: [], runs: [] });
    const bundle = bundles[bundles.length - 1];
    bundle.rows += run.rows;
    bundle.morsels.push(held.morsels[index]);
    bundle.runs.push(run);
  });
  const lefts = bundles.reduce((sum, { rows }) => sum + rows, 0);
  const inputs = bundles.map(({ morsels }) => ({
    pages: morsels.flatMap(({ pages = [] }) => pages),
    stored: morsels.flatMap(({ stored = [] }) => stored),
  }));
  const step = Math.max(1, Math.round(rowsPerMorsel(lefts * rights) / Math.max(1, lefts)));
  const morsels: MorselInput[] = [];
  for (let from = 0; from < rights; from += step) {
    const to = Math.min(rights, from + step);
    bundles.forEach(({ runs }, index) => morsels.push({ ...inputs[index], crossing: { from, to, runs } }));
  }
  return Flow.of(morsels, originFor(lefts), held.tasks, cross);
}

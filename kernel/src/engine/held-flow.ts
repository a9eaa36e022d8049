import { type Page, partitionSize, rowCount, type Table } from '../columns/column.ts';
import { sortedRows } from '../columns/sort.ts';
import { concatenatePages, slicePage, slicePages, takePage } from '../columns/take.ts';
import { unionOf } from '../types/build.ts';
import { type LeafExpr, typesOf } from '../types/expr.ts';
import { ownStep, type RowSet, type RowSetOf } from '../types/relation.ts';
import { memberOf, parentDemands, withRole } from './demands.ts';
import { explanation } from './explain.ts';
import { Flow, type Morsels } from './flow.ts';
import { Grouper } from './group.ts';
import { storedPage } from './morsel.ts';
import { nanWarning } from './nan-watch.ts';
import { addWarning } from './notices.ts';
import { originOf } from './origin.ts';
import type { Gathered, Planner, Request } from './planner.ts';
import { type Grouping, Spread } from './remote.ts';
import type { Planning } from './run.ts';
import type { AggregateSpec, GroupPartial, GroupSink } from './spec.ts';
import type { Task } from './task.ts';

function picked({ length, columns }: Page, positions: readonly number[]): Page {
  return { length, columns: positions.map((position) => columns[position]) };
}

/** Cuts rows into morsels whose size depends on their number alone. */
function repartitioned(length: number, pageOf: (from: number, to: number) => Page): Morsels {
  const size = partitionSize(length);
  const count = Math.ceil(length / size);
  return Array.from({ length: count }, (_, i) => [pageOf(i * size, Math.min(length, (i + 1) * size))]);
}

/** A flow over a row set whose rows are all made before any is read. */
export function* heldFlow(
  planner: Planner,
  rows: RowSet,
  leaves: readonly LeafExpr[],
  request: Request,
): Planning<Flow> {
  let made = leaves;
  const make = (wanted: readonly LeafExpr[]): Planning<Gathered> =>
    held(planner, rows, (made = wanted), request);
  for (let plan = planner.ensure(rows, leaves, make); ; plan = make(leaves)) {
    try {
      const { morsels, tasks } = yield* plan;
      return Flow.over(morsels, originOf(rows, planner.run), tasks);
    } catch (error) {
      if (!(error instanceof Spread)) throw error;
      // Columns on the workers cannot be put beside cached ones, so then all are made there.
      if (made.length === leaves.length) return error.flow;
    }
  }
}

/** Leaves of a row set that needs all its input before it gives a row. */
function* held(
  planner: Planner,
  rows: RowSet,
  leaves: readonly LeafExpr[],
  { steps }: Request,
): Planning<Gathered> {
  // The leaves themselves are cached, so the input is asked for again only if a control changes them.
  const repeated = unionOf([rows.controls, ...leaves.map((leaf) => leaf.controls)]).length > 0;
  const request = { steps, repeated };
  if (rows.kind === 'group') return yield* grouped(planner, rows, leaves, request);
  if (rows.kind === 'sort') return yield* sorted(planner, rows, leaves, request);
  if (rows.kind === 'limit') return yield* limited(planner, rows, leaves, request);
  const table =
    rows.kind === 'explain'
      ? yield* explanation(planner, rows)
      : ((yield* planner.withConstants((constants) =>
          constants.value((rows as RowSetOf<'values'>).table),
        )) as Table | null);
  const pages = (table?.pages ?? []).filter((page) => page.length > 0);
  return { morsels: pages.map((page) => [picked(page, leaves.map(memberOf))]), tasks: [] };
}

function* groupHere(planner: Planner, { rows, exprs, sink, request }: Grouping): Planning<[Page, Task]> {
  const { run } = planner;
  const flow = yield* planner.flow(rows.parent, exprs, request);
  flow.meter(ownStep(rows));
  const grouper = yield* run.attempt(() => new Grouper(sink, run.settings.runtime));
  const task = flow.task(
    'aggregate',
    sink,
    run.seed,
    (partial) => (grouper.merge(partial as GroupPartial), true),
  );
  yield task;
  return [yield* run.attempt(() => grouper.finish()), task];
}

function* grouped(
  planner: Planner,
  rows: RowSetOf<'group'>,
  leaves: readonly LeafExpr[],
  request: Request,
): Planning<Gathered> {
  const [[, exprs]] = parentDemands(rows, leaves);
  const aggregateLeaves = withRole(leaves, 'aggregate');
  let position = rows.keys.length;
  const aggregates = aggregateLeaves.map(({ role, inner, type }): AggregateSpec => {
    const { aggregator, config } = role as typeof role & { kind: 'aggregate' };
    return {
      aggregator,
      config,
      columns: inner.map(() => position++),
      operands: typesOf(inner),
      result: type,
    };
  });
  const sink: GroupSink = { kind: 'group', keys: typesOf(rows.keys), aggregates };
  const positions = leaves.map((leaf) =>
    leaf.role.kind === 'key' ? leaf.role.index : rows.keys.length + aggregateLeaves.indexOf(leaf),
  );
  const grouping = { rows, exprs, sink, positions, request };
  const [groups, task] = yield* (
    planner.run.settings.remote?.group(planner, grouping) ?? groupHere(planner, grouping)
  );
  task.metrics.rowsOut = groups.length;
  aggregateLeaves.forEach((aggregate, index) => {
    const warning = nanWarning(aggregate, groups.columns[rows.keys.length + index]);
    if (warning) addWarning(planner.run.notices, warning);
  });
  const page = picked(groups, positions);
  return {
    morsels: repartitioned(page.length, (from, to) => storedPage(slicePage(page, from, to), false)),
    tasks: [task],
  };
}

function* sorted(
  planner: Planner,
  rows: RowSetOf<'sort'>,
  leaves: readonly LeafExpr[],
  request: Request,
): Planning<Gathered> {
  const { runtime, shareColumns, remote } = planner.run.settings;
  const [[parent, exprs]] = parentDemands(rows, leaves);
  const flow = yield* planner.flow(parent, exprs, request);
  const input = yield* remote && !flow.morsels
    ? remote.sortInput(planner.run, flow, rows, typesOf(exprs))
    : planner.gather(flow);
  const pages = input.morsels.flat();
  const length = rowCount(pages);
  const [morsels, task] = yield* planner.run.serial(
    'sort',
    ownStep(rows),
    { rows: length, tasks: input.tasks },
    () => {
      const { columns } = concatenatePages(typesOf(exprs), pages);
      const keys = rows.keys.map(({ type }, index) => ({
        type,
        column: columns[index],
        descending: rows.descending[index],
      }));
      const order = sortedRows(keys, length, runtime.poll);
      const carried = { length, columns: columns.slice(keys.length) };
      return repartitioned(length, (from, to) => {
        runtime.poll();
        return storedPage(takePage(carried, order.subarray(from, to)), shareColumns && !request.repeated);
      });
    },
  );
  return { morsels, tasks: [task] };
}

function* limited(
  planner: Planner,
  rows: RowSetOf<'limit'>,
  leaves: readonly LeafExpr[],
  { steps }: Request,
): Planning<Gathered> {
  const [[parent, exprs]] = parentDemands(rows, leaves);
  const end = rows.offset + rows.count;
  const flow = yield* planner.flow(parent, exprs, { steps });
  flow.meter(ownStep(rows));
  const input = yield* planner.gather(flow, { rows: end });
  const pages = slicePages(input.morsels.flat(), rows.offset, end);
  return { morsels: pages.map((page) => [storedPage(page, false)]), tasks: input.tasks };
}

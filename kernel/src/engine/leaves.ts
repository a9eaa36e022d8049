import { type Page, partitionSize, rowCount, type Table } from '../columns/column.ts';
import { sortedRows } from '../columns/sort.ts';
import { concatenatePages, slicePage, takePage } from '../columns/take.ts';
import { fileNameOf } from '../protocol/paths.ts';
import { unionOf } from '../types/build.ts';
import { type Expr, type LeafExpr, leavesOf } from '../types/expr.ts';
import type { RowSet, StepLabel } from '../types/relation.ts';
import { joinLeaves, parentDemands, withRole } from './demands.ts';
import { explanation } from './explain.ts';
import { Flow, type Morsels } from './flow.ts';
import { Grouper } from './group.ts';
import { buildJoin, type JoinBuild, type JoinSide } from './join.ts';
import { storedPage } from './morsel.ts';
import type { Gathered, Planner, Request } from './planner.ts';
import { type Grouping, Spread, type SpreadSide } from './remote.ts';
import type { Planning } from './run.ts';
import type { AggregateSpec, GroupPartial, GroupSink, JoinColumn, UnnestColumn } from './spec.ts';
import type { Task } from './task.ts';

type Of<Kind extends RowSet['kind']> = RowSet & { readonly kind: Kind };

const typesOf = (exprs: readonly Expr[]): Expr['type'][] => exprs.map((expr) => expr.type);
const ownStep = (rows: RowSet): StepLabel[] => rows.steps.slice(-1);

/** What to call a row set's rows when an error gives the number of one. */
export function originOf(rows: RowSet): string {
  if (rows.kind === 'scan') return fileNameOf(rows.table.path);
  return rows.steps.length > 0 ? `the output of '${ownStep(rows)[0].name}'` : 'its input';
}

function memberOf({ role }: LeafExpr): number {
  return role.kind === 'field' ? role.member : 0;
}

function picked({ length, columns }: Page, positions: readonly number[]): Page {
  return { length, columns: positions.map((position) => columns[position]) };
}

/** Cuts rows into morsels whose size depends on their number alone. */
function repartitioned(length: number, pageOf: (from: number, to: number) => Page): Morsels {
  const size = partitionSize(length);
  const count = Math.ceil(length / size);
  return Array.from({ length: count }, (_, i) => [pageOf(i * size, Math.min(length, (i + 1) * size))]);
}

/** A flow whose pages hold these leaves of a row set that is not a filter. */
export function* leafFlow(
  planner: Planner,
  rows: RowSet,
  leaves: readonly LeafExpr[],
  repeated: boolean,
): Planning<Flow> {
  const request: Request = { steps: rows.steps.slice(0, -1), repeated };
  let flow: Flow;
  if (rows.kind === 'scan') {
    const columns = leaves.map((leaf) => ({
      member: memberOf(leaf),
      asText: leaf.role.kind === 'field' && leaf.role.asText,
    }));
    flow = Flow.scanning({ table: rows.table, options: rows.options, columns });
  } else if (rows.kind === 'join') {
    flow = yield* joinFlow(planner, rows, leaves, request);
  } else if (rows.kind === 'unnest') {
    flow = yield* unnestFlow(planner, rows, leaves, request);
  } else if (rows.kind === 'union') {
    const flows: Flow[] = [];
    for (const [parent, exprs] of parentDemands(rows, leaves))
      flows.push(yield* planner.flow(parent, exprs, { repeated }));
    flow = Flow.union(flows);
  } else {
    return yield* heldFlow(planner, rows, leaves, request);
  }
  flow.meter(rows.steps);
  return flow;
}

function* heldFlow(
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
      return Flow.over(morsels, originOf(rows), tasks);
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
          constants.value((rows as Of<'values'>).table),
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
  rows: Of<'group'>,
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
  const page = picked(groups, positions);
  return {
    morsels: repartitioned(page.length, (from, to) => storedPage(slicePage(page, from, to), false)),
    tasks: [task],
  };
}

function* sorted(
  planner: Planner,
  rows: Of<'sort'>,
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
  rows: Of<'limit'>,
  leaves: readonly LeafExpr[],
  { steps }: Request,
): Planning<Gathered> {
  const [[parent, exprs]] = parentDemands(rows, leaves);
  const end = rows.offset + rows.count;
  const flow = yield* planner.flow(parent, exprs, { steps });
  flow.meter(ownStep(rows));
  const input = yield* planner.gather(flow, { rows: end });
  const morsels: Page[][] = [];
  let start = 0;
  for (const page of input.morsels.flat()) {
    const [from, to] = [Math.max(0, rows.offset - start), Math.min(page.length, end - start)];
    if (from < to) morsels.push([storedPage(slicePage(page, from, to), false)]);
    start += page.length;
  }
  return { morsels, tasks: input.tasks };
}

function* unnestFlow(
  planner: Planner,
  rows: Of<'unnest'>,
  leaves: readonly LeafExpr[],
  request: Request,
): Planning<Flow> {
  const [[parent, exprs]] = parentDemands(rows, leaves);
  const flow = yield* planner.flow(parent, exprs, request);
  let position = rows.lists.length;
  const outputs = leaves.map(({ role, type }): UnnestColumn => {
    if (role.kind === 'item') return { from: 'item', index: role.list, type };
    return role.kind === 'position' ? { from: 'position' } : { from: 'carried', index: position++ };
  });
  flow.add({ kind: 'unnest', lists: rows.lists.length, emitEmpty: rows.emitEmpty, outputs }, originOf(rows));
  return flow;
}

function* joinFlow(
  planner: Planner,
  rows: Of<'join'>,
  leaves: readonly LeafExpr[],
  request: Request,
): Planning<Flow> {
  const { run } = planner;
  const [[left, leftExprs], [right, rightExprs]] = parentDemands(rows, leaves);
  const all = joinLeaves(rows, leaves);
  const [carried, handedOut] = [withRole(all, 'carried'), withRole(all, 'right')];
  const build = `index ${right.key} ${rows.rightKeys.length} ${rows.outer} ${rows.index?.indexer} ${rightExprs.map((expr) => expr.key).join()}`;

  let index = run.recall<JoinBuild>(build);
  let builder;
  let spread: SpreadSide | undefined;
  if (!index) {
    const side = {
      keys: typesOf(rows.rightKeys),
      index: rows.index,
      columns: typesOf(handedOut),
      outer: rows.outer,
    };
    const [input, notices] = yield* run.heard(gatherSide(planner, right, rightExprs, side, originOf(left)));
    if (typeof input === 'function') spread = input;
    else {
      const pages = input.morsels.flat();
      [index, builder] = yield* run.serial(
        'index',
        ownStep(rows),
        { rows: rowCount(pages), tasks: input.tasks },
        () => buildJoin(concatenatePages(typesOf(rightExprs), pages), side, run.settings.runtime),
      );
      run.keep(build, index, unionOf([right.controls, ...rightExprs.map((expr) => expr.controls)]), notices);
    }
  }

  let flow = yield* planner.flow(left, leftExprs, request);
  if (spread) flow = yield* spread(flow, build);
  else flow.resources.set(build, { value: index as JoinBuild });
  if (builder) flow.dependencies.add(builder);
  const firstCarried = leftExprs.length - carried.length;
  const columns = new Map<string, JoinColumn>([
    ...handedOut.map(({ key }, index) => [key, { side: 'right', index }] as const),
    ...carried.map(({ key }, index) => [key, { side: 'left', index: firstCarried + index }] as const),
  ]);
  const columnOf = ({ key }: LeafExpr): JoinColumn => columns.get(key) as JoinColumn;
  const tested = leavesOf(rows.residual ? [rows.residual] : []);
  const residual = rows.residual && {
    ...(yield* planner.program(flow, tested, [{ effects: [], predicate: rows.residual }], [])),
    inputs: tested.map(columnOf),
  };
  const outputs = leaves.map(columnOf);
  flow.add(
    { kind: 'join', build, keys: rows.leftKeys.length, outer: rows.outer, residual, outputs },
    originOf(rows),
  );
  return flow;
}

function* gatherSide(
  planner: Planner,
  rows: RowSet,
  exprs: readonly Expr[],
  side: JoinSide,
  origin: string,
): Planning<Gathered | SpreadSide> {
  const { run } = planner;
  const flow = yield* planner.flow(rows, exprs);
  // Only equal keys say which part of a partitioned side a row can match.
  const remote = side.keys.length > 0 && !side.index && !flow.morsels ? run.settings.remote : undefined;
  return yield* remote ? remote.joinSide(run, flow, side, origin) : planner.gather(flow);
}

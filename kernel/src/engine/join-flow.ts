import { rowCount } from '../columns/column.ts';
import { concatenatePages } from '../columns/take.ts';
import { unionOf } from '../types/build.ts';
import { type Expr, type LeafExpr, leavesOf, typesOf } from '../types/expr.ts';
import { ownStep, type RowSetOf } from '../types/relation.ts';
import { joinLeaves, parentDemands, withRole } from './demands.ts';
import { crossedByRight, cutFor, MANY_MAPS } from './fan-out.ts';
import type { Flow } from './flow.ts';
import { buildJoin, fanOutOf, type JoinBuild, type JoinSide } from './join.ts';
import { noteCrossed, type Origin, originOf } from './origin.ts';
import type { Gathered, Planner, Request } from './planner.ts';
import type { SpreadSide } from './remote.ts';
import type { Planning } from './run.ts';
import type { JoinColumn } from './spec.ts';
import type { Task } from './task.ts';

type Join = RowSetOf<'join'>;

/** A join's right side in this process, and the task that indexed it if it was not cached. */
interface Indexed {
  readonly index: JoinBuild;
  readonly builder?: Task;
}

function* gatherSide(
  planner: Planner,
  rows: Join,
  exprs: readonly Expr[],
  side: JoinSide,
): Planning<Gathered | SpreadSide> {
  const { run } = planner;
  const flow = yield* planner.flow(rows.right, exprs);
  // Only equal keys say which part of a partitioned side a row can match.
  const remote = side.keys.length > 0 && !side.index && !flow.morsels ? run.settings.remote : undefined;
  return yield* remote ? remote.joinSide(run, flow, side) : planner.gather(flow);
}

function* rightSide(
  planner: Planner,
  rows: Join,
  exprs: readonly Expr[],
  side: JoinSide,
  build: string,
): Planning<Indexed | SpreadSide> {
  const { run } = planner;
  const known = run.recall<JoinBuild>(build);
  if (known) return { index: known };
  const [input, notices] = yield* run.heard(gatherSide(planner, rows, exprs, side));
  if (typeof input === 'function') return input;
  const pages = input.morsels.flat();
  const [index, builder] = yield* run.serial(
    'index',
    ownStep(rows),
    { rows: rowCount(pages), tasks: input.tasks },
    () => buildJoin(concatenatePages(typesOf(exprs), pages), side, run.settings.runtime),
  );
  run.keep(build, index, unionOf([rows.right, ...exprs].map(({ controls }) => controls)), notices);
  return { index, builder };
}

function withIndex(flow: Flow, build: string, { index, builder }: Indexed): Flow {
  flow.resources.set(build, { value: index });
  if (builder) flow.dependencies.add(builder);
  return flow;
}

/** A flow whose pages hold these leaves of a join, and then if `numbered` the rows' ids. */
export function* joinFlow(
  planner: Planner,
  rows: Join,
  leaves: readonly LeafExpr[],
  request: Request,
  numbered: boolean,
): Planning<Flow> {
  const { run } = planner;
  const { leftKeys, rightKeys, index, outer } = rows;
  const [[, leftExprs], [, rightExprs]] = parentDemands(rows, leaves);
  const all = joinLeaves(rows, leaves);
  const [carried, handedOut] = [withRole(all, 'carried'), withRole(all, 'right')];
  const firstCarried = leftExprs.length - carried.length;
  const columns = new Map<string, JoinColumn>([
    ...handedOut.map(({ key }, at) => [key, { side: 'right', index: at }] as const),
    ...carried.map(({ key }, at) => [key, { side: 'left', index: firstCarried + at }] as const),
  ]);
  const columnOf = ({ key }: LeafExpr): JoinColumn => columns.get(key) as JoinColumn;
  const outputs = leaves.map(columnOf);

  const build = `index ${rows.right.key} ${rightKeys.length} ${outer} ${index?.indexer} ${rightExprs.map(({ key }) => key).join()}`;
  const side = { keys: typesOf(rightKeys), index, columns: typesOf(handedOut), outer };
  const right = yield* rightSide(planner, rows, rightExprs, side, build);
  const left = yield* planner.flow(rows.parent, leftExprs, request);
  const leftOrigin = originOf(rows.parent, run);

  let flow: Flow;
  if (typeof right === 'function') {
    flow = yield* right(left, build, leftOrigin);
  } else if (rows.byRight && right.index.length >= MANY_MAPS) {
    const rights = right.index.length;
    const originFor = (lefts: number): Origin => (
      noteCrossed(run, rows, { lefts, rights }),
      originOf(rows, run)
    );
    flow = yield* crossedByRight(planner, left, { build, outputs, numbered }, rights, originFor);
    flow.meter(ownStep(rows));
    return withIndex(flow, build, right);
  } else {
    if (rows.byRight) noteCrossed(run, rows, null);
    flow = withIndex(yield* cutFor(planner, left, fanOutOf(right.index), leftOrigin), build, right);
  }
  const tested = leavesOf(rows.residual ? [rows.residual] : []);
  const residual = rows.residual && {
    ...(yield* planner.program(flow, tested, [{ effects: [], predicate: rows.residual }], [])),
    inputs: tested.map(columnOf),
  };
  const step = ownStep(rows)[0].name;
  flow.add(
    { kind: 'join', step, build, keys: leftKeys.length, outer, residual, outputs },
    originOf(rows, run),
  );
  flow.meter(ownStep(rows));
  if (numbered) flow.number();
  return flow;
}

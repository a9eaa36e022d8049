import { rowCount } from '../columns/column.ts';
import { concatenatePages } from '../columns/take.ts';
import { unionOf } from '../types/build.ts';
import { type Expr, type LeafExpr, leavesOf, typesOf } from '../types/expr.ts';
import { ownStep, type RowSetOf } from '../types/relation.ts';
import { joinLeaves, parentDemands, withRole } from './demands.ts';
import {
  areTooMany,
  crossedByRight,
  crossingsByLeft,
  cutFor,
  type Held,
  hold,
  MANY_MAPS,
} from './fan-out.ts';
import { Flow } from './flow.ts';
import { buildJoin, fanOutOf, type JoinBuild, type JoinSide } from './join.ts';
import { noteCrossed, originOf } from './origin.ts';
import type { Gathered, Planner, Request } from './planner.ts';
import type { SpreadSide } from './remote.ts';
import type { Planning } from './run.ts';
import type { JoinColumn } from './spec.ts';
import type { Task } from './task.ts';

type Join = RowSetOf<'join'>;

const OTHER = { left: 'right', right: 'left' } as const;

/** A join's right side in this process, and the task that indexed it if it was not cached. */
interface Indexed {
  readonly index: JoinBuild;
  readonly builder?: Task;
}

/** The right side of a cross join, if it is too long to be indexed in one process. */
interface Long {
  readonly long: Held;
}

function mayBeLong({ leftKeys, index, residual, outer, byRight }: Join): boolean {
  return leftKeys.length === 0 && !index && !residual && !outer && !byRight;
}

function* gatherSide(
  planner: Planner,
  rows: Join,
  exprs: readonly Expr[],
  side: JoinSide,
): Planning<Gathered | SpreadSide | Long> {
  const { run } = planner;
  const { remote } = run.settings;
  const flow = yield* planner.flow(rows.right, exprs);
  if (mayBeLong(rows)) {
    const held = yield* hold(planner, flow);
    if (areTooMany(held)) return { long: held };
    if (remote && held.morsels.some(({ stored }) => stored)) return yield* remote.fetch(run, held);
    return { morsels: held.morsels.map(({ pages = [] }) => pages), tasks: held.tasks };
  }
  // Only equal keys say which part of a partitioned side a row can match.
  const isSpread = remote && side.keys.length > 0 && !side.index && !flow.morsels;
  return yield* isSpread ? remote.joinSide(run, flow, side) : planner.gather(flow);
}

function* indexed(
  { run }: Planner,
  rows: Join,
  { morsels, tasks }: Gathered,
  exprs: readonly Expr[],
  side: JoinSide,
): Planning<Indexed> {
  const pages = morsels.flat();
  const [index, builder] = yield* run.serial('index', ownStep(rows), { rows: rowCount(pages), tasks }, () =>
    buildJoin(concatenatePages(typesOf(exprs), pages), side, run.settings.runtime),
  );
  return { index, builder };
}

function* rightSide(
  planner: Planner,
  rows: Join,
  exprs: readonly Expr[],
  side: JoinSide,
  build: string,
): Planning<Indexed | SpreadSide | Long> {
  const { run } = planner;
  const known = run.recall<Indexed | Long>(build);
  if (known && ('index' in known || !run.settings.remote)) return known;
  const [input, notices] = yield* run.heard(gatherSide(planner, rows, exprs, side));
  const controls = unionOf([rows.right, ...exprs].map(({ controls }) => controls));
  if (typeof input === 'function') return input;
  if ('long' in input) {
    if (!run.settings.remote) run.keep(build, { long: { ...input.long, tasks: [] } }, controls, notices);
    return input;
  }
  const made = yield* indexed(planner, rows, input, exprs, side);
  run.keep(build, { index: made.index }, controls, notices);
  return made;
}

function withIndex(flow: Flow, build: string, { index, builder }: Indexed): Flow {
  flow.resources.set(build, { value: index });
  if (builder) flow.dependencies.add(builder);
  return flow;
}

/** What every way of pairing the rows needs to know. */
interface Pairing {
  readonly planner: Planner;
  readonly rows: Join;
  readonly left: Flow;
  readonly leftExprs: readonly Expr[];
  readonly side: JoinSide;
  /** The name of the right side's index. */
  readonly build: string;
  readonly outputs: readonly JoinColumn[];
  readonly numbered: boolean;
}

/** The sides change places: the left rows are indexed, and each morsel brings some of the right ones. */
function* crossedWithLong(pairing: Pairing, right: Held): Planning<Flow> {
  const { planner, rows, leftExprs, numbered } = pairing;
  const lefts = yield* planner.gather(pairing.left);
  const outputs = pairing.outputs.map(({ side, index }): JoinColumn => ({ side: OTHER[side], index }));
  const build = `left ${rows.key} ${leftExprs.map(({ key }) => key).join()}`;
  const origin = originOf(rows, planner.run);
  const flow = Flow.of(crossingsByLeft(lefts, right), origin, right.tasks, { build, outputs, numbered });
  flow.meter(ownStep(rows));
  const side = { ...pairing.side, columns: typesOf(leftExprs) };
  return withIndex(flow, build, yield* indexed(planner, rows, lefts, leftExprs, side));
}

function* crossedMapByMap(pairing: Pairing, right: Indexed): Planning<Flow> {
  const { planner, rows, left, build, outputs, numbered } = pairing;
  const rights = right.index.length;
  const flow = yield* crossedByRight(planner, left, { build, outputs, numbered }, rights, (lefts) => {
    noteCrossed(planner.run, rows, { lefts, rights });
    return originOf(rows, planner.run);
  });
  flow.meter(ownStep(rows));
  return withIndex(flow, build, right);
}

/** Each left row of `flow` looks its partners up in the index. */
function* probing(pairing: Pairing, flow: Flow, columnOf: (leaf: LeafExpr) => JoinColumn): Planning<Flow> {
  const { planner, rows, build, outputs } = pairing;
  const tested = leavesOf(rows.residual ? [rows.residual] : []);
  const residual = rows.residual && {
    ...(yield* planner.program(flow, tested, [{ effects: [], predicate: rows.residual }], [])),
    inputs: tested.map(columnOf),
  };
  const step = ownStep(rows)[0].name;
  flow.add(
    { kind: 'join', step, build, keys: rows.leftKeys.length, outer: rows.outer, residual, outputs },
    originOf(rows, planner.run),
  );
  flow.meter(ownStep(rows));
  if (pairing.numbered) flow.number();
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
  const { rightKeys, index, outer } = rows;
  const [[, leftExprs], [, rightExprs]] = parentDemands(rows, leaves);
  const all = joinLeaves(rows, leaves);
  const [carried, handedOut] = [withRole(all, 'carried'), withRole(all, 'right')];
  const firstCarried = leftExprs.length - carried.length;
  const columns = new Map<string, JoinColumn>([
    ...handedOut.map(({ key }, at) => [key, { side: 'right', index: at }] as const),
    ...carried.map(({ key }, at) => [key, { side: 'left', index: firstCarried + at }] as const),
  ]);
  const columnOf = ({ key }: LeafExpr): JoinColumn => columns.get(key) as JoinColumn;

  const build = `index ${rows.right.key} ${rightKeys.length} ${outer} ${mayBeLong(rows)} ${index?.indexer} ${rightExprs.map(({ key }) => key).join()}`;
  const side = { keys: typesOf(rightKeys), index, columns: typesOf(handedOut), outer };
  const right = yield* rightSide(planner, rows, rightExprs, side, build);
  const left = yield* planner.flow(rows.parent, leftExprs, request);
  const leftOrigin = originOf(rows.parent, run);
  const pairing = { planner, rows, left, leftExprs, side, build, outputs: leaves.map(columnOf), numbered };

  if (typeof right === 'function')
    return yield* probing(pairing, yield* right(left, build, leftOrigin), columnOf);
  if ('long' in right) return yield* crossedWithLong(pairing, right.long);
  if (rows.byRight && right.index.length >= MANY_MAPS) return yield* crossedMapByMap(pairing, right);
  if (rows.byRight) noteCrossed(run, rows, null);
  const cut = yield* cutFor(planner, left, fanOutOf(right.index), leftOrigin);
  return yield* probing(pairing, withIndex(cut, build, right), columnOf);
}

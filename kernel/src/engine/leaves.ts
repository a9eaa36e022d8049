import { isConstant, type LeafExpr } from '../types/expr.ts';
import { ownStep, type RowSet, type RowSetOf } from '../types/relation.ts';
import type { Value } from '../types/values.ts';
import { memberOf, parentDemands } from './demands.ts';
import { cutFor } from './fan-out.ts';
import { Flow } from './flow.ts';
import { heldFlow } from './held-flow.ts';
import { joinFlow } from './join-flow.ts';
import { originOf } from './origin.ts';
import type { Planner, Request } from './planner.ts';
import type { Planning } from './run.ts';
import type { UnnestColumn } from './spec.ts';

/** A flow whose pages hold these leaves of a row set that is not a filter, and then if `numbered` the rows' ids. */
export function* leafFlow(
  planner: Planner,
  rows: RowSet,
  leaves: readonly LeafExpr[],
  { repeated, numbered }: { repeated: boolean; numbered: boolean },
): Planning<Flow> {
  const request: Request = { steps: rows.steps.slice(0, -1), repeated };
  if (rows.kind === 'join') return yield* joinFlow(planner, rows, leaves, request, numbered);
  let flow: Flow;
  if (rows.kind === 'scan') flow = scanFlow(rows, leaves);
  else if (rows.kind === 'unnest') flow = yield* unnestFlow(planner, rows, leaves, request);
  else if (rows.kind === 'union') flow = yield* unionFlow(planner, rows, leaves, repeated);
  else flow = yield* heldFlow(planner, rows, leaves, request);
  if (numbered) flow.number();
  return flow;
}

function scanFlow({ table, options, steps }: RowSetOf<'scan'>, leaves: readonly LeafExpr[]): Flow {
  const columns = leaves.map((leaf) => ({
    member: memberOf(leaf),
    asText: leaf.role.kind === 'field' && leaf.role.asText,
  }));
  const flow = Flow.scanning({ table, options, columns });
  flow.meter(steps);
  return flow;
}

function* unionFlow(
  planner: Planner,
  rows: RowSetOf<'union'>,
  leaves: readonly LeafExpr[],
  repeated: boolean,
): Planning<Flow> {
  const flows: Flow[] = [];
  for (const [parent, exprs] of parentDemands(rows, leaves))
    flows.push(yield* planner.flow(parent, exprs, { repeated }));
  const flow = Flow.union(flows);
  flow.meter(rows.steps);
  return flow;
}

/** The length of the longest list that is the same for every row, such as that of a simulation's trials. */
function* knownLength(planner: Planner, { lists }: RowSetOf<'unnest'>): Planning<number> {
  const results = yield* planner.withConstants((constants) =>
    lists.filter(isConstant).map((list) => constants.result(list)),
  );
  const lengths = results.map((result) => ('value' in result ? (result.value as Value[] | null)?.length : 0));
  return Math.max(1, ...lengths.map((length) => length ?? 0));
}

function* unnestFlow(
  planner: Planner,
  rows: RowSetOf<'unnest'>,
  leaves: readonly LeafExpr[],
  request: Request,
): Planning<Flow> {
  const { run } = planner;
  const [[parent, exprs]] = parentDemands(rows, leaves);
  const whole = yield* planner.flow(parent, exprs, request);
  const flow = yield* cutFor(planner, whole, yield* knownLength(planner, rows), originOf(parent, run));
  let position = rows.lists.length;
  const outputs = leaves.map(({ role, type }): UnnestColumn => {
    if (role.kind === 'item') return { from: 'item', index: role.list, type };
    return role.kind === 'position' ? { from: 'position' } : { from: 'carried', index: position++ };
  });
  const { lists, emitEmpty } = rows;
  flow.add({ kind: 'unnest', lists: lists.length, emitEmpty, outputs }, originOf(rows, run));
  flow.meter(ownStep(rows));
  return flow;
}

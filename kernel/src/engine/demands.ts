import { flatten } from '../compile/flatten.ts';
import { ROW_ID } from '../types/build.ts';
import {
  distinct,
  type Expr,
  findAll,
  hasTrait,
  isConstant,
  type LeafExpr,
  leavesOf,
  Trait,
  visit,
} from '../types/expr.ts';
import { parentsOf, type Relation, type RowSet, type RowSetOf } from '../types/relation.ts';

export type Demand = readonly [rows: RowSet, exprs: readonly Expr[]];

export function withRole(leaves: readonly LeafExpr[], kind: LeafExpr['role']['kind']): LeafExpr[] {
  return leaves.filter((leaf) => leaf.role.kind === kind);
}

/** The place of a file's or a table's attribute. */
export function memberOf({ role }: LeafExpr): number {
  return role.kind === 'field' ? role.member : 0;
}

function innerOf(leaves: readonly LeafExpr[], position = 0): Expr[] {
  return leaves.map((leaf) => leaf.inner[position]);
}

/** Whether the expression has one value for each row, so that it could be a column. */
export function isColumn(expr: Expr): boolean {
  return !isConstant(expr) && expr.variables.length === 0 && expr.op !== 'lambda';
}

/** The leaves that a join must make: those asked for, and those that its own condition reads. */
export function joinLeaves(rows: RowSetOf<'join'>, leaves: readonly LeafExpr[]): LeafExpr[] {
  return distinct([...leaves, ...leavesOf(rows.residual ? [rows.residual] : [])]);
}

/** What a row set needs of each parent to give these leaves, in the order in which its operator expects it. */
export function parentDemands(rows: RowSet, leaves: readonly LeafExpr[]): Demand[] {
  const carried = innerOf(withRole(leaves, 'carried'));
  switch (rows.kind) {
    case 'join': {
      const all = joinLeaves(rows, leaves);
      const { index } = rows;
      return [
        [
          rows.parent,
          [...rows.leftKeys, ...(index ? [index.left] : []), ...innerOf(withRole(all, 'carried'))],
        ],
        [
          rows.right,
          [...rows.rightKeys, ...(index ? [index.right] : []), ...innerOf(withRole(all, 'right'))],
        ],
      ];
    }
    case 'unnest':
      return [[rows.parent, [...rows.lists, ...carried]]];
    case 'sort':
      return [[rows.parent, [...rows.keys, ...carried]]];
    case 'limit':
      return [[rows.parent, carried]];
    case 'group':
      return [[rows.parent, [...rows.keys, ...withRole(leaves, 'aggregate').flatMap((leaf) => leaf.inner)]]];
    case 'union':
      return rows.parents.map((parent, position) => [parent, innerOf(withRole(leaves, 'merged'), position)]);
    default:
      return [];
  }
}

function consumersFirst(roots: readonly RowSet[]): RowSet[] {
  const seen = new Set<string>();
  const order: RowSet[] = [];
  const enter = (rows: RowSet): void => {
    if (seen.has(rows.key)) return;
    seen.add(rows.key);
    parentsOf(rows).forEach(enter);
    order.push(rows);
  };
  roots.forEach(enter);
  return order.reverse();
}

/** The calls that more than one consumer makes, and the leaves that any needs besides. */
function commonColumns(demands: readonly (readonly Expr[])[]): Expr[] {
  const users = new Map<string, number>();
  for (const demand of demands)
    visit(demand, ({ key }) => Boolean(users.set(key, (users.get(key) ?? 0) + 1)));
  const isCommon = (expr: Expr): boolean =>
    isColumn(expr) && expr.op !== 'struct' && !hasTrait(expr, Trait.effect) && (users.get(expr.key) ?? 0) > 1;
  return findAll(demands.flat(), (expr) => expr.op === 'leaf' || isCommon(expr));
}

/** For each row set that several consumers read, the columns to compute once for all of them. */
export function sharedColumns(relations: readonly Relation[]): Map<string, readonly Expr[]> {
  const demands = new Map<string, (readonly Expr[])[]>();
  const demand = ([rows, exprs]: Demand): void =>
    void demands.set(rows.key, [...(demands.get(rows.key) ?? []), flatten(exprs).parts]);
  for (const { rows, row } of distinct(relations)) demand([rows, [row]]);
  const shared = new Map<string, readonly Expr[]>();
  for (const rows of consumersFirst(relations.map((relation) => relation.rows))) {
    const asked = demands.get(rows.key) ?? [];
    let exprs = asked.flat();
    if (asked.length > 1) {
      const common = commonColumns(asked);
      // Reading a file again costs less than holding it.
      if (rows.kind !== 'scan' || common.some((expr) => expr.op !== 'leaf'))
        shared.set(rows.key, (exprs = common));
    }
    const leaves = leavesOf(exprs).filter((leaf) => leaf.key !== ROW_ID.key);
    if (rows.kind === 'filter') demand([rows.parent, [...exprs, rows.predicate, ...rows.effects]]);
    else parentDemands(rows, leaves).forEach(demand);
  }
  return shared;
}

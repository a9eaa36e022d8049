import type { Column } from '../columns/column.ts';
import { TABLE_AT } from '../curves/operations.ts';
import { SUM } from '../library/aggregators.ts';
import { written } from '../protocol/clipping.ts';
import { counted } from '../protocol/counts.ts';
import { type Expr, findAll, type LeafExpr } from '../types/expr.ts';

/** `seen` holds the leaves already followed into the steps before. */
function readsTableFunction(exprs: readonly Expr[], seen = new Set<string>()): boolean {
  const reads = (expr: Expr): boolean =>
    expr.op === 'call'
      ? Object.values(TABLE_AT).some(({ id }) => id === expr.operation)
      : expr.op === 'leaf' && !seen.has(expr.key) && readsTableFunction(expr.inner, seen.add(expr.key));
  return findAll(exprs, reads).length > 0;
}

/** What to say if an aggregate came to NaN or infinity, either of which hides every other value of its group. */
export function nanWarning(aggregate: LeafExpr, column: Column): string | undefined {
  if (column.kind !== 'floating') return undefined;
  const { values, valid } = column;
  let [undefinedGroups, infiniteGroups] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    if (Number.isFinite(values[row]) || valid?.[row] === 0) continue;
    if (Number.isNaN(values[row])) undefinedGroups++;
    else infiniteGroups++;
  }
  const name = aggregate.span ? written(aggregate.span) : 'An aggregate';
  if (undefinedGroups > 0) {
    const cause = readsTableFunction(aggregate.inner)
      ? 'A table function is NaN beyond its points: add a point, or call it through apply_continuous() to hold it level.'
      : 'One NaN among its values, as from 0 / 0, does that.';
    return `${name} is NaN in ${counted(undefinedGroups, 'group')}. ${cause}`;
  }
  const isSum = aggregate.role.kind === 'aggregate' && aggregate.role.aggregator === SUM.id;
  if (infiniteGroups === 0 || !isSum) return undefined;
  return `${name} is infinite in ${counted(infiniteGroups, 'group')}. One infinite value, as from 1 / 0, does that.`;
}

import { aggregatorNamed } from '../compile/aggregator.ts';
import { OPEN_ROW_FILE } from '../library/bookmark.ts';
import { type Expr, findAll, leavesOf } from '../types/expr.ts';
import { type RowSet, rowSet } from '../types/relation.ts';

function isRightMap(expr: Expr): boolean {
  if (expr.op === 'leaf') return expr.role.kind === 'right' && expr.type.kind === 'coverage';
  const opensFile = expr.op === 'call' && expr.operation === OPEN_ROW_FILE.id;
  return opensFile && leavesOf([expr]).every(({ role }) => role.kind === 'right');
}

function byRight(rows: RowSet, exprs: readonly Expr[]): RowSet | undefined {
  if (rows.kind === 'filter') {
    const parent = byRight(rows.parent, [...exprs, rows.predicate, ...rows.effects]);
    return parent && rowSet({ ...rows, parent }, rows.steps);
  }
  const isCross = rows.kind === 'join' && rows.leftKeys.length === 0 && !rows.residual && !rows.outer;
  if (!isCross || findAll(exprs, isRightMap).length === 0) return undefined;
  return rowSet({ ...rows, byRight: true }, rows.steps);
}

/**
 * A group's input in an order that reads each map once, if it crosses rows with maps and no aggregate minds the order.
 * The join's own order would go through all the maps again for every left row.
 */
export function mapByMap(input: RowSet, keys: readonly Expr[], selected: Expr): RowSet | undefined {
  const operands = [...keys];
  for (const { role, inner } of leavesOf([selected])) {
    if (role.kind === 'aggregate' && !aggregatorNamed(role.aggregator).orderless) return undefined;
    operands.push(...inner);
  }
  return byRight(input, operands);
}

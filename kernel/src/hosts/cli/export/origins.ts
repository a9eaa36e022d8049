import { rowsName } from '../../../engine/origin.ts';
import { columnKey } from '../../../engine/planner.ts';
import { unwrapped } from '../../../types/build.ts';
import type { Expr } from '../../../types/expr.ts';
import { parentsOf, type RowSet } from '../../../types/relation.ts';

/** What to call a kept column, or the rows that it belongs to. */
export interface Origin {
  readonly rows: string;
  readonly attribute?: string;
}

function sourceName(rows: RowSet): string {
  if (rows.kind === 'scan') return rowsName(rows);
  const source = rows.steps.at(-1)?.span?.source.name;
  const [parent] = parentsOf(rows);
  const step = `${rows.kind}()${source ? ` in ${source}` : ''}`;
  return parent && rows.kind === 'filter' ? `${sourceName(parent)} after ${step}` : step;
}

/** The name in its file or table of a column that was only carried along. */
function attributeName(rows: RowSet, expr: Expr): string | undefined {
  const column = unwrapped(expr);
  if (column.op !== 'leaf') return undefined;
  if (rows.kind === 'filter') return attributeName(rows.parent, column);
  const { role, inner } = column;
  if (role.kind === 'field')
    return rows.kind === 'scan' ? rows.table.type.members[role.member].name : undefined;
  if (role.kind === 'right' && rows.kind === 'join') return attributeName(rows.right, inner[0]);
  if (role.kind === 'key' && rows.kind === 'group') return attributeName(rows.parent, rows.keys[role.index]);
  return role.kind === 'carried' ? attributeName(parentsOf(rows)[0], inner[0]) : undefined;
}

/** Notes the origins of these columns, by their keys in the cache. */
export function noteOrigins(origins: Map<string, Origin>, rows: RowSet, exprs: readonly Expr[]): void {
  const name = sourceName(rows);
  origins.set(columnKey(rows), { rows: name });
  for (const expr of exprs)
    origins.set(columnKey(rows, expr), { rows: name, attribute: attributeName(rows, expr) });
}

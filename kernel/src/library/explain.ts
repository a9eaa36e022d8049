import { relationExpr } from '../types/build.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { asRelation, fields, type Relation, relationOf, rowSet } from '../types/relation.ts';
import { BOOLEAN, FLOATING, INTEGER, structOf, TEXT } from '../types/types.ts';

export const TASK_REPORT = structOf({
  task: INTEGER,
  kind: TEXT,
  steps: TEXT,
  after: TEXT,
  parallel: BOOLEAN,
  partitions: INTEGER,
  rows_in: INTEGER,
  rows_out: INTEGER,
  elapsed_ms: FLOATING,
  busy_ms: FLOATING,
  state: TEXT,
});

export function explained({ rows, row, steps }: Relation): Relation {
  return relationOf(
    rowSet({ kind: 'explain', parent: rows, row }, [...steps, { name: 'explain' }]),
    fields(TASK_REPORT),
  );
}

export const EXPLAIN_FUNCTION: FunctionDeclaration = {
  name: 'explain',
  category: 'misc',
  parameters: parameters('relation: relation'),
  returns: 'relation',
  help:
    'Computes a relation from the start, whatever is cached, and gives a row for each task that took: its steps, ' +
    'the tasks it comes after, its rows, the time that passed, and the time that all threads spent on it.',
  example:
    "input('data/buildings.shp') -> group(by: suburb, select: {*, sum(value)}) as totals\nexplain(totals)",
  check: (call) => relationExpr(explained(asRelation(call.ofKind('relation', 'relation')))),
};

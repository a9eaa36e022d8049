import { tableOf } from '../columns/builders.ts';
import type { Table } from '../columns/column.ts';
import { TASK_REPORT } from '../library/explain.ts';
import { attributesOf } from '../pipeline/rows.ts';
import type { Expr } from '../types/expr.ts';
import type { RowSet, StepLabel } from '../types/relation.ts';
import { ResultCache } from './cache.ts';
import type { Planner } from './planner.ts';
import { type Planning, Run } from './run.ts';
import type { Task } from './task.ts';

/** Computes some columns from nothing, whatever is cached, and gives the tasks that took. */
export function* rehearsal(
  planner: Planner,
  rows: RowSet,
  columns: readonly Expr[],
  steps: readonly StepLabel[],
): Planning<Task[]> {
  const { settings, tasks } = planner.run;
  const cache = new ResultCache(settings.cache.budget, settings.runtime.host.files);
  const fresh = planner.forRun(new Run({ ...settings, cache, unkept: new Set() }));
  const first = tasks.length;
  const flow = yield* fresh.flow(rows, columns, { steps });
  yield flow.task('output', { kind: 'pages', share: false }, settings.seed, () => true);
  return tasks.slice(first);
}

/** Describes the tasks that it takes to compute a relation. */
export function* explanation(planner: Planner, rows: RowSet & { kind: 'explain' }): Planning<Table> {
  const ran = yield* rehearsal(planner, rows.parent, attributesOf(rows), rows.steps.slice(0, -1));
  const numberOf = (task: Task): number => ran.indexOf(task) + 1;
  const tenths = (milliseconds: number): number => Math.round(milliseconds * 10) / 10;
  const report = ran.map((task) => [
    numberOf(task),
    task.kind,
    task.steps.map((step) => step.name).join(' -> '),
    task.dependencies.map(numberOf).join(', '),
    task.parallel,
    task.work?.morsels.length ?? 1,
    task.metrics.rowsIn,
    task.metrics.rowsOut,
    tenths(task.metrics.milliseconds),
    tenths(task.metrics.busyMilliseconds),
    task.state,
  ]);
  return tableOf(TASK_REPORT, report);
}

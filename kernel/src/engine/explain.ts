import { tableOf } from '../columns/builders.ts';
import type { Table } from '../columns/column.ts';
import { TASK_REPORT } from '../library/explain.ts';
import { attributesOf } from '../pipeline/rows.ts';
import type { RowSet } from '../types/relation.ts';
import { ResultCache } from './cache.ts';
import type { Planner } from './planner.ts';
import { type Planning, Run } from './run.ts';
import type { Task } from './task.ts';

/** Computes a relation from nothing, whatever is cached, and describes the tasks that took. */
export function* explanation(planner: Planner, rows: RowSet & { kind: 'explain' }): Planning<Table> {
  const { settings, tasks } = planner.run;
  const cache = new ResultCache(settings.cache.budget, settings.runtime.host.files);
  const fresh = planner.forRun(new Run({ ...settings, cache, unkept: new Set() }));
  const first = tasks.length;
  const flow = yield* fresh.flow(rows.parent, attributesOf(rows), { steps: rows.steps.slice(0, -1) });
  yield flow.task('output', { kind: 'pages', share: false }, settings.seed, () => true);

  const ran = tasks.slice(first);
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

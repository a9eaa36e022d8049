import { tableOf } from '../../../kernel/src/columns/builders.ts';
import type { Task } from '../../../kernel/src/engine/task.ts';
import { constant } from '../../../kernel/src/types/build.ts';
import { FLOATING, INTEGER, structOf, TEXT } from '../../../kernel/src/types/types.ts';

const TYPE = structOf({ n: INTEGER, x: FLOATING, zone: TEXT });

/** A relation in many partitions. `x` is `n / 7`, whose sums depend on their order. */
export function numbers(count: number) {
  const rows = Array.from({ length: count }, (_, n) => [n, n / 7, `zone ${n % 5}`]);
  return constant({ kind: 'relation', row: TYPE }, tableOf(TYPE, rows), { key: `numbers ${count}` });
}

export const slider = (id: string, value: number) => constant(FLOATING, value, { control: id });

/** The operations that tasks ran on their rows, and their kinds of stage. */
export function workOf(tasks: readonly Task[]): string[] {
  return tasks.flatMap(({ kind, work }) => [
    kind,
    ...(work?.spec.branches ?? []).flatMap(({ scan, stages }) => [
      ...(scan ? ['scan'] : []),
      ...stages.flatMap((stage) =>
        stage.kind === 'compute' ? stage.program.sites.map((site) => site.operation) : stage.kind,
      ),
    ]),
  ]);
}

import { ownStep } from '../../types/relation.ts';
import type { Held } from '../fan-out.ts';
import { Flow } from '../flow.ts';
import { originOf } from '../origin.ts';
import type { Gathered } from '../planner.ts';
import { type Cluster, type Remote, Spread } from '../remote.ts';
import type { Planning, Run } from '../run.ts';
import { Task } from '../task.ts';
import { awaited, Dispatch, type Limits } from './dispatch.ts';
import { groupOnWorkers } from './group.ts';
import { matchOnWorkers } from './join.ts';
import { asHeld, asTask, fetched, keep, type Kept, runMorsels, total } from './running.ts';
import { sortOnWorkers } from './sort.ts';
import type { Transport } from './transport.ts';

const LIMITS: Limits = { gatherBytes: 64 * 2 ** 20 };

async function runTask(task: Task, run: Run, parent: Dispatch): Promise<void> {
  const dispatch = parent.child(task.work);
  const running = runMorsels({ task, run, dispatch }, async (morsel) => {
    const { key, answer } = await dispatch.submit('run', morsel);
    return { key, answer: { result: answer } };
  });
  await dispatch.watch(run, running).finally(() => dispatch.end());
}

function remoteOn(dispatch: Dispatch): Remote {
  const { gatherBytes } = dispatch.limits;
  const isSmall = ({ parts }: Kept): boolean => total(parts, 'bytes') <= gatherBytes;
  const fetch = (run: Run, held: Held): Planning<Gathered> =>
    awaited(dispatch.watch(run, fetched(held, dispatch)));
  return {
    gatherBytes,
    fetch,
    runTask: (task, run) => runTask(task, run, dispatch),
    group: (planner, grouping) => groupOnWorkers(planner, grouping, dispatch),

    *hold(run, flow) {
      return asHeld(yield* awaited(keep(flow, run, dispatch)));
    },

    *sortInput(run, flow, rows, types) {
      const kept = yield* awaited(keep(flow, run, dispatch));
      if (isSmall(kept)) return yield* fetch(run, asHeld(kept));
      const { parts } = kept;
      const task = new Task('sort', ownStep(rows), [kept.task]);
      task.metrics.rowsIn = task.metrics.rowsOut = total(parts, 'rows');
      const ordering = { types, descending: rows.descending };
      const stored = yield* awaited(
        asTask(task, run, dispatch, () => sortOnWorkers(parts, ordering, dispatch)),
      );
      throw new Spread(Flow.of(stored, originOf(rows, run), [task]));
    },

    *joinSide(run, flow, side) {
      const right = yield* awaited(keep(flow, run, dispatch));
      if (isSmall(right)) return yield* fetch(run, asHeld(right));
      return function* (leftFlow, build, origin) {
        const left = yield* awaited(keep(leftFlow, run, dispatch));
        const task = new Task('index', [], [left.task, right.task]);
        task.metrics.rowsIn = task.metrics.rowsOut = total(right.parts, 'rows');
        const stored = yield* awaited(
          asTask(task, run, dispatch, () => matchOnWorkers({ left, right }, { build, side }, dispatch)),
        );
        return Flow.of(stored, origin, [task]);
      };
    },

    end: () => dispatch.end(),
  };
}

/** Runs an engine's tasks as jobs on the workers behind `transport`. */
export function clusterOn(transport: Transport, limits = LIMITS): Cluster {
  return { begin: () => remoteOn(new Dispatch(transport, limits)) };
}

import { Flow } from '../flow.ts';
import { originOf } from '../leaves.ts';
import { type Cluster, type Remote, Spread } from '../remote.ts';
import type { Run } from '../run.ts';
import { Task, type TaskWork } from '../task.ts';
import { awaited, Dispatch, type Limits } from './dispatch.ts';
import { groupOnWorkers } from './group.ts';
import { matchOnWorkers } from './join.ts';
import { asTask, fetched, keep, type Kept, runPieces, total } from './running.ts';
import { sortOnWorkers } from './sort.ts';
import { piecesInOrder } from './splitting.ts';
import type { Transport } from './transport.ts';

const LIMITS: Limits = { gatherBytes: 64 * 2 ** 20, pairs: 1_000_000 };

async function runTask(task: Task, run: Run, parent: Dispatch): Promise<void> {
  const work = task.work as TaskWork;
  const dispatch = parent.child(work);
  const runAll = async (): Promise<void> =>
    runPieces({ task, run, dispatch }, await piecesInOrder(work, dispatch), async (piece) => {
      const { key, answer } = await dispatch.submit('run', piece);
      return { key, answer: { result: answer } };
    });
  await dispatch.watch(run, runAll()).finally(() => dispatch.end());
}

function remoteOn(dispatch: Dispatch): Remote {
  const { gatherBytes } = dispatch.limits;
  const isSmall = ({ morsels }: Kept): boolean => total(morsels.flat(), 'bytes') <= gatherBytes;
  return {
    gatherBytes,
    runTask: (task, run) => runTask(task, run, dispatch),
    group: (planner, grouping) => groupOnWorkers(planner, grouping, dispatch),

    *sortInput(run, flow, rows, types) {
      const kept = yield* awaited(keep(flow, run, dispatch));
      if (isSmall(kept)) return yield* awaited(dispatch.watch(run, fetched(kept, dispatch)));
      const parts = kept.morsels.flat();
      const task = new Task('sort', rows.steps.slice(-1), [kept.task]);
      task.metrics.rowsIn = task.metrics.rowsOut = total(parts, 'rows');
      const ordering = { types, descending: rows.descending };
      const stored = yield* awaited(
        asTask(task, run, dispatch, () => sortOnWorkers(parts, ordering, dispatch)),
      );
      throw new Spread(Flow.over({ stored }, originOf(rows), [task]));
    },

    *joinSide(run, flow, side, origin) {
      const right = yield* awaited(keep(flow, run, dispatch));
      if (isSmall(right)) return yield* awaited(dispatch.watch(run, fetched(right, dispatch)));
      return function* (leftFlow, build) {
        const left = yield* awaited(keep(leftFlow, run, dispatch));
        const task = new Task('index', [], [left.task, right.task]);
        task.metrics.rowsIn = task.metrics.rowsOut = total(right.morsels.flat(), 'rows');
        const stored = yield* awaited(
          asTask(task, run, dispatch, () => matchOnWorkers({ left, right }, { build, side }, dispatch)),
        );
        return Flow.over({ stored }, origin, [task]);
      };
    },

    end: () => dispatch.end(),
  };
}

/** Runs an engine's tasks as jobs on the workers behind `transport`. */
export function clusterOn(transport: Transport, limits = LIMITS): Cluster {
  return { begin: () => remoteOn(new Dispatch(transport, limits)) };
}

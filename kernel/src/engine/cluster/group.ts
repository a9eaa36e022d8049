import type { Page } from '../../columns/column.ts';
import { EXTREME } from '../../library/aggregators.ts';
import { Signal } from '../../protocol/errors.ts';
import { ownStep } from '../../types/relation.ts';
import { FLOATING } from '../../types/types.ts';
import { Flow } from '../flow.ts';
import { originOf } from '../origin.ts';
import type { Planner } from '../planner.ts';
import { type Grouping, Spread } from '../remote.ts';
import type { Planning, Run } from '../run.ts';
import type { GroupSink } from '../spec.ts';
import type { Task, TaskWork } from '../task.ts';
import type { Stored } from './bench.ts';
import { awaited, type Dispatch, keptBy } from './dispatch.ts';
import { MergeTree } from './merge-tree.ts';
import { asTask, runMorsels } from './running.ts';
import { sortOnWorkers } from './sort.ts';

class TooManyGroups extends Signal {
  readonly bytes: number;

  constructor(bytes: number) {
    super('The groups must be partitioned.');
    this.bytes = bytes;
  }
}

/** The sink with a last aggregate that says where each group first appeared, from one more column of ordinals. */
function withFirstRow({ sink, exprs }: Grouping): GroupSink {
  const first = {
    aggregator: EXTREME.id,
    config: -1,
    columns: [exprs.length],
    operands: [FLOATING],
    result: FLOATING,
  };
  return { ...sink, aggregates: [...sink.aggregates, first] };
}

interface Attempt {
  readonly task: Task;
  readonly run: Run;
  readonly dispatch: Dispatch;
}

const morselCount = ({ task }: Attempt): number => (task.work as TaskWork).morsels.length;

/** Merges all the groups into one page, unless they come to more than one process should hold. */
async function inOneTree(attempt: Attempt, sink: GroupSink): Promise<Page> {
  const { dispatch } = attempt;
  let excess: TooManyGroups | undefined;
  const weigh = (bytes: number): void => {
    if (sink.keys.length > 0 && bytes > dispatch.limits.gatherBytes)
      excess ??= new TooManyGroups(bytes * morselCount(attempt));
    if (excess) throw excess;
  };
  const tree = new MergeTree(sink, dispatch, (bytes, inputs) => {
    dispatch.release(inputs.map((input) => input.keptBy));
    weigh(bytes);
  });
  await runMorsels(
    attempt,
    (morsel) => dispatch.submit('keep', morsel),
    (done) => (weigh(done.answer.bytes), tree.add(keptBy(done))),
  );
  const tops = await tree.tops();
  const partials = tops.length > 1 ? [await tree.merged(tops)] : tops;
  return (await dispatch.submit('finish', { sink, partials })).answer;
}

/** Merges each bucket of keys in a tree of its own, then sorts the groups by where they first appeared. */
async function inBuckets(attempt: Attempt, grouping: Grouping, bytes: number): Promise<Stored[]> {
  const { dispatch, task } = attempt;
  const sink = withFirstRow(grouping);
  const buckets = dispatch.bucketsFor(Math.min(bytes, dispatch.limits.gatherBytes * morselCount(attempt)));
  // A morsel's job holds a partial for every tree, so it is freed when the last of them has merged it.
  const uses = new Map<string, number>();
  const trees = Array.from(
    { length: buckets },
    () =>
      new MergeTree(sink, dispatch, (_, inputs) => {
        for (const { keptBy: key } of inputs) {
          const left = (uses.get(key) ?? 1) - 1;
          if (left > 0) uses.set(key, left);
          else dispatch.release([key]);
        }
      }),
  );
  await runMorsels(
    attempt,
    (morsel) => dispatch.submit('groupInBuckets', { morsel, sink, buckets }),
    (done) => {
      uses.set(done.key, buckets);
      trees.forEach((tree, bucket) => tree.add(keptBy(done, bucket)));
    },
  );
  const types = [...sink.keys, ...sink.aggregates.map(({ result }) => result)];
  const positions = [types.length - 1, ...grouping.positions];
  const tops = await Promise.all(trees.map((tree) => tree.tops()));
  const finished = await dispatch.map('finishBucket', tops, (partials) => ({ sink, partials, positions }));
  const parts = finished.map((done) => ({ pages: keptBy<Page[]>(done), ...done.answer }));
  task.metrics.rowsOut = parts.reduce((sum, { rows }) => sum + rows, 0);
  return sortOnWorkers(
    parts,
    { types: positions.map((position) => types[position]), descending: [false] },
    dispatch,
  );
}

async function grouped(flow: Flow, grouping: Grouping, run: Run, parent: Dispatch): Promise<[Page, Task]> {
  const begin = (): Attempt => {
    const task = flow.task('aggregate', grouping.sink, run.seed, () => true);
    return { task, run, dispatch: parent.child(task.work) };
  };
  const first = begin();
  let bytes: number;
  try {
    return [await asTask(first.task, run, first.dispatch, () => inOneTree(first, grouping.sink)), first.task];
  } catch (error) {
    if (!(error instanceof TooManyGroups)) throw error;
    ({ bytes } = error);
  } finally {
    first.dispatch.end();
  }
  const second = begin();
  const stored = await asTask(second.task, run, second.dispatch, () => inBuckets(second, grouping, bytes));
  throw new Spread(Flow.of(stored, originOf(grouping.rows, run), [second.task]));
}

export function* groupOnWorkers(
  planner: Planner,
  grouping: Grouping,
  dispatch: Dispatch,
): Planning<[Page, Task]> {
  const { rows, exprs, request } = grouping;
  const flow = yield* planner.flow(rows.parent, exprs, request);
  flow.meter(ownStep(rows));
  return yield* awaited(grouped(flow, grouping, planner.run, dispatch));
}

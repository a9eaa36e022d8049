import type { Page } from '../../columns/column.ts';
import { takePage } from '../../columns/take.ts';
import { COUNT, EXTREME, SUM } from '../../library/aggregators.ts';
import { OPEN_ROW_FILE } from '../../library/bookmark.ts';
import { STDDEV } from '../../library/statistics.ts';
import { LaharError, Signal } from '../../protocol/errors.ts';
import { ROW_ID } from '../../types/build.ts';
import { type CallExpr, findAll, leavesOf } from '../../types/expr.ts';
import { FLOATING } from '../../types/types.ts';
import { Flow } from '../flow.ts';
import { segmentRoots, segmentsOf } from '../incremental.ts';
import { originOf } from '../leaves.ts';
import type { Planner } from '../planner.ts';
import { type Grouping, Spread } from '../remote.ts';
import type { Planning, Run } from '../run.ts';
import type { GroupSink } from '../spec.ts';
import type { Task, TaskWork } from '../task.ts';
import { awaited, type Dispatch, keptBy } from './dispatch.ts';
import { orderOf } from './jobs.ts';
import { MergeTree } from './merge-tree.ts';
import type { Stored } from './piece.ts';
import { asTask, runPieces } from './running.ts';
import { sortOnWorkers } from './sort.ts';
import { piecesAcross, piecesInOrder, type Planned } from './splitting.ts';

/** The aggregates that give the same, but for rounding, whatever the order of their rows. */
const ORDERLESS = new Set([COUNT.id, SUM.id, EXTREME.id, STDDEV.id]);

class TooManyGroups extends Signal {
  readonly bytes: number;

  constructor(bytes: number) {
    super('The groups must be partitioned.');
    this.bytes = bytes;
  }
}

/** Whether the rows are those of a cross join whose right side names files, and may be taken in any order. */
function isBetterAcross({ rows, exprs, sink }: Grouping): boolean {
  const segment = segmentsOf(rows.parent, exprs).at(-1);
  const join = segment?.rows;
  if (!segment || join?.kind !== 'join' || join.leftKeys.length > 0 || join.index || join.residual)
    return false;
  const opened = findAll(
    segmentRoots(segment),
    (expr): expr is CallExpr => expr.op === 'call' && expr.operation === OPEN_ROW_FILE.id,
  );
  return (
    opened.length > 0 &&
    leavesOf(opened).every(({ role }) => role.kind === 'right') &&
    sink.aggregates.every(({ aggregator }) => ORDERLESS.has(aggregator))
  );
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
  readonly pieces: readonly Planned[];
}

/** Merges all the groups into one page, unless they come to more than one process should hold. */
async function inOneTree(attempt: Attempt, sink: GroupSink): Promise<Page> {
  const { dispatch, pieces } = attempt;
  let excess: TooManyGroups | undefined;
  const weigh = (bytes: number): void => {
    if (sink.keys.length > 0 && bytes > dispatch.limits.gatherBytes)
      excess ??= new TooManyGroups(bytes * pieces.length);
    if (excess) throw excess;
  };
  const tree = new MergeTree(sink, dispatch, (bytes, inputs) => {
    dispatch.release(inputs.map((input) => input.keptBy));
    weigh(bytes);
  });
  await runPieces(
    attempt,
    pieces,
    (piece) => dispatch.submit('keep', { piece }),
    (done) => (weigh(done.answer.bytes), tree.add(keptBy(done))),
  );
  const tops = await tree.tops();
  const partials = tops.length > 1 ? [await tree.merged(tops)] : tops;
  return (await dispatch.submit('finish', { sink, partials })).answer;
}

/** Merges each bucket of keys in a tree of its own, then sorts the groups by where they first appeared. */
async function inBuckets(
  attempt: Attempt,
  grouping: Grouping,
  bytes: number,
  hasOrdinals: boolean,
): Promise<Stored[]> {
  const { dispatch, pieces, task } = attempt;
  const sink = withFirstRow(grouping);
  const buckets = dispatch.bucketsFor(Math.min(bytes, dispatch.limits.gatherBytes * pieces.length));
  // A piece's job holds a partial for every tree, so it is freed when the last of them has merged it.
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
  await runPieces(
    attempt,
    pieces,
    (piece, index) =>
      dispatch.submit('groupInBuckets', { piece, sink, buckets, place: hasOrdinals ? undefined : index }),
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

function inOrderOfAppearance({ length, columns }: Page): Page {
  const order = orderOf({ length, columns: columns.slice(-1) }, { types: [FLOATING], descending: [false] });
  return takePage({ length, columns }, order);
}

async function grouped(
  flow: Flow,
  grouping: Grouping,
  hasOrdinals: boolean,
  run: Run,
  parent: Dispatch,
): Promise<[Page, Task]> {
  const sink = hasOrdinals ? withFirstRow(grouping) : grouping.sink;
  let across = hasOrdinals;
  let tooMany: TooManyGroups | undefined;
  for (;;) {
    const task = flow.task('aggregate', sink, run.seed, () => true);
    const work = task.work as TaskWork;
    const dispatch = parent.child(work);
    let made: Page | Stored[];
    try {
      made = await asTask(task, run, dispatch, async () => {
        const crossed = across ? await piecesAcross(work, dispatch) : undefined;
        across = crossed !== undefined;
        const attempt = { task, run, dispatch, pieces: crossed ?? (await piecesInOrder(work, dispatch)) };
        return tooMany ? inBuckets(attempt, grouping, tooMany.bytes, hasOrdinals) : inOneTree(attempt, sink);
      });
    } catch (error) {
      dispatch.end();
      if (error instanceof TooManyGroups) tooMany = error;
      // Only pieces in order can say which row is the first to fail.
      else if (across && error instanceof LaharError && error.problem.notes?.length) across = false;
      else throw error;
      continue;
    }
    if (Array.isArray(made)) throw new Spread(Flow.over({ stored: made }, originOf(grouping.rows), [task]));
    dispatch.end();
    return [hasOrdinals ? inOrderOfAppearance(made) : made, task];
  }
}

export function* groupOnWorkers(
  planner: Planner,
  grouping: Grouping,
  dispatch: Dispatch,
): Planning<[Page, Task]> {
  const { rows, exprs, request } = grouping;
  const hasOrdinals = isBetterAcross(grouping);
  const flow = yield* planner.flow(rows.parent, hasOrdinals ? [...exprs, ROW_ID] : exprs, request);
  flow.meter(rows.steps.slice(-1));
  return yield* awaited(grouped(flow, grouping, hasOrdinals, planner.run, dispatch));
}

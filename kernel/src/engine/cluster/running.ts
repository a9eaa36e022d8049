import type { Page } from '../../columns/column.ts';
import type { Flow } from '../flow.ts';
import { mergeNotices, noNotices } from '../notices.ts';
import type { Gathered } from '../planner.ts';
import type { Run } from '../run.ts';
import { begin, Collector, stateAfter } from '../scheduler.ts';
import type { MorselResult } from '../spec.ts';
import type { Task, TaskWork } from '../task.ts';
import { type Dispatch, type Done, keptBy } from './dispatch.ts';
import type { Report } from './jobs.ts';
import { AS_PAGES, type PagesRef, type Piece } from './piece.ts';
import { piecesInOrder, type Planned } from './splitting.ts';

/** Pages on a worker. */
export interface Part {
  readonly pages: PagesRef;
  readonly rows: number;
  readonly bytes: number;
}

/** The rows of a flow on the workers: the parts of each morsel. */
export interface Kept {
  readonly morsels: readonly (readonly Part[])[];
  readonly task: Task;
}

const PARTS_PER_FETCH = 16;

export function total(parts: readonly Part[], measure: 'rows' | 'bytes'): number {
  return parts.reduce((sum, part) => sum + part[measure], 0);
}

/** One result for a piece and the stages before it. */
function combined(earlier: readonly MorselResult[], result: MorselResult): MorselResult {
  if (earlier.length === 0) return result;
  const all = [...earlier, result];
  const notices = { ...noNotices(), printed: all.map((one) => one.notices.printed).join('') };
  for (const one of all) mergeNotices(notices, one.notices);
  const sum = (of: (one: MorselResult) => number): number => all.reduce((so, one) => so + of(one), 0);
  const counts = result.counts.map((_, stage) => sum((one) => one.counts[stage] ?? 0));
  return { ...result, counts, notices, milliseconds: sum((one) => one.milliseconds) };
}

/** Runs a job for each piece, and accounts for the results in order, as the local scheduler does. */
export async function runPieces<Answer extends { readonly result: MorselResult }>(
  { task, run, dispatch }: { task: Task; run: Run; dispatch: Dispatch },
  pieces: readonly Planned[],
  start: (piece: Piece, index: number) => Promise<Done<Answer>>,
  take?: (done: Done<Answer>, planned: Planned) => void,
): Promise<void> {
  const collector = new Collector(task, task.work as TaskWork, run);
  const failureOf = ({ earlier }: Planned): MorselResult | undefined =>
    earlier.find(({ status }) => status !== 'done');
  await dispatch.inOrder(
    pieces,
    async (planned, index) => (failureOf(planned) ? undefined : start(planned.piece, index)),
    (done, index) => {
      const { piece, share, continues, earlier } = pieces[index];
      const portion = { morsel: piece.morsel, share, continues, isLast: index === pieces.length - 1 };
      collector.take(done ? combined(earlier, done.answer.result) : earlier[0], portion);
      if (done) take?.(done, pieces[index]);
      return !collector.finished;
    },
  );
}

/** Does a task's work outside the scheduler. */
export async function asTask<T>(
  task: Task,
  run: Run,
  dispatch: Dispatch,
  work: () => Promise<T>,
): Promise<T> {
  begin(task, run);
  try {
    const result = await dispatch.watch(run, work());
    task.end('complete');
    return result;
  } catch (error) {
    task.end(stateAfter(error));
    throw error;
  }
}

/** Runs a flow and leaves its rows on the workers. */
export function keep(flow: Flow, run: Run, parent: Dispatch): Promise<Kept> {
  const task = flow.task('collect', AS_PAGES, run.seed, () => true);
  const work = task.work as TaskWork;
  const dispatch = parent.child(work);
  const morsels: Part[][] = [];
  const note = (done: Done<Report>, { continues }: Planned): void => {
    const { result, bytes } = done.answer;
    if (!continues) morsels.push([]);
    morsels[morsels.length - 1].push({ pages: keptBy(done), rows: result.counts.at(-1) as number, bytes });
  };
  return asTask(task, run, dispatch, async () => {
    const pieces = await piecesInOrder(work, dispatch);
    await runPieces({ task, run, dispatch }, pieces, (piece) => dispatch.submit('keep', { piece }), note);
    return { morsels, task };
  });
}

/** Brings kept rows to the coordinator, as one morsel. */
export async function fetched({ morsels, task }: Kept, dispatch: Dispatch): Promise<Gathered> {
  const refs = morsels.flat().map(({ pages }) => pages);
  const batches = Array.from({ length: Math.ceil(refs.length / PARTS_PER_FETCH) }, (_, index) =>
    refs.slice(index * PARTS_PER_FETCH, (index + 1) * PARTS_PER_FETCH),
  );
  const done = await dispatch.map('fetch', batches, (batch) => batch);
  return { morsels: [done.flatMap(({ answer }): Page[] => answer.flat())], tasks: [task] };
}

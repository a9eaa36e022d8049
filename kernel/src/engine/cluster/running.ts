import type { Page } from '../../columns/column.ts';
import { ENOUGH_MORSELS, type Held } from '../fan-out.ts';
import type { Flow } from '../flow.ts';
import type { Gathered } from '../planner.ts';
import type { Run } from '../run.ts';
import { begin, Collector, stateAfter } from '../scheduler.ts';
import type { Morsel, MorselResult } from '../spec.ts';
import type { Task, TaskWork } from '../task.ts';
import { AS_PAGES, type PagesRef } from './bench.ts';
import { type Dispatch, type Done, keptBy } from './dispatch.ts';
import type { Report } from './jobs.ts';

/** Pages on a worker. */
export interface Part {
  readonly pages: PagesRef;
  readonly rows: number;
  readonly bytes: number;
}

/** The rows of a flow on the workers: a part for each morsel. */
export interface Kept {
  readonly parts: readonly Part[];
  readonly task: Task;
}

const PARTS_PER_FETCH = 16;

export function total(parts: readonly Part[], measure: 'rows' | 'bytes'): number {
  return parts.reduce((sum, part) => sum + part[measure], 0);
}

export function asHeld({ parts, task }: Kept): Held {
  return { morsels: parts.map(({ pages, rows }) => ({ stored: [pages], rows })), tasks: [task] };
}

/** Runs a job for each morsel, and accounts for the results in order, as the local scheduler does. */
export async function runMorsels<Answer extends { readonly result: MorselResult }>(
  { task, run, dispatch }: { task: Task; run: Run; dispatch: Dispatch },
  start: (morsel: Morsel) => Promise<Done<Answer>>,
  take?: (done: Done<Answer>) => void,
): Promise<void> {
  const work = task.work as TaskWork;
  const collector = new Collector(task, work, run);
  await dispatch.inOrder(work.morsels, start, (done) => {
    collector.take(done.answer.result);
    take?.(done);
    return !collector.finished;
  });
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

type Keeper = (morsel: Morsel) => Promise<Done<Report & { readonly item?: number }>>;

/** The morsels of a small file each cost less than a job does, so neighbours share one. */
function keeperFor({ morsels, spec }: TaskWork, dispatch: Dispatch): Keeper {
  const onlyReads = spec.branches.every(
    ({ scan, stages }) => scan && stages.every(({ kind }) => kind === 'compute' || kind === 'number'),
  );
  const size = onlyReads && morsels.length <= ENOUGH_MORSELS ? dispatch.itemsPerJob(morsels.length) : 1;
  if (size === 1) return (morsel) => dispatch.submit('keep', morsel);
  const jobs: Promise<Done<Report[]>>[] = [];
  return async ({ index }) => {
    const [job, item] = [Math.floor(index / size), index % size];
    jobs[job] ??= dispatch.submit('keepTogether', morsels.slice(job * size, (job + 1) * size));
    const { key, answer } = await jobs[job];
    return { key, answer: { ...answer[item], item } };
  };
}

/** Runs a flow and leaves its rows on the workers. */
export function keep(flow: Flow, run: Run, parent: Dispatch): Promise<Kept> {
  const task = flow.task('collect', AS_PAGES, run.seed, () => true);
  const dispatch = parent.child(task.work);
  const parts: Part[] = [];
  return asTask(task, run, dispatch, async () => {
    await runMorsels({ task, run, dispatch }, keeperFor(task.work as TaskWork, dispatch), (done) => {
      const { result, bytes, item } = done.answer;
      parts.push({ pages: { ...keptBy(done), item }, rows: result.counts.at(-1) as number, bytes });
    });
    return { parts, task };
  });
}

/** Brings kept rows to the coordinator, as one morsel. */
export async function fetched({ morsels, tasks }: Held, dispatch: Dispatch): Promise<Gathered> {
  const refs = morsels.flatMap(({ stored }) => stored as PagesRef[]);
  const batches = Array.from({ length: Math.ceil(refs.length / PARTS_PER_FETCH) }, (_, index) =>
    refs.slice(index * PARTS_PER_FETCH, (index + 1) * PARTS_PER_FETCH),
  );
  const done = await dispatch.map('fetch', batches, (batch) => batch);
  return { morsels: [done.flatMap(({ answer }): Page[] => answer.flat())], tasks };
}

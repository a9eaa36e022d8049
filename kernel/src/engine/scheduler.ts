import { Reopen } from '../formats/format.ts';
import { interrupted, LaharError } from '../protocol/errors.ts';
import { Pending, settle } from '../protocol/pending.ts';
import { MorselRunner } from './morsel.ts';
import { closeTallies, mergeNotices, noNotices } from './notices.ts';
import type { Planning, Run } from './run.ts';
import type { Morsel, MorselResult } from './spec.ts';
import type { Task, TaskState, TaskWork } from './task.ts';

/** A task that other threads are working on. */
export interface Assignment {
  /** Hands over a morsel if someone has room for it. `remaining` counts it and those after it. */
  offer(morsel: Morsel, remaining: number): boolean;
  /** Cancels what is unfinished. */
  end(): void;
}

/** Runs morsels elsewhere. */
export interface Executor {
  /** How many morsels can run at once, besides the one on the scheduler's thread. */
  readonly size: number;
  /** Gets ready for work that is about to come. */
  warm?(): void;
  /** `onChange` is given each result, and is called without one when there is room for more. */
  assign(work: TaskWork, onChange: (index?: number, result?: MorselResult) => void): Assignment;
}

/** How often a scheduler with nothing to do looks for an interrupt. */
const IDLE_MS = 25;
/** The longest that a scheduler with no executor keeps its thread from hearing messages. */
const BUSY_MS = 12;

function breathe(): Promise<void> {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void };
  return new Promise((resolve) => (setImmediate ? setImmediate(resolve) : setTimeout(resolve)));
}

/** Takes the results of a task's morsels in order, which is what makes a run's outcome independent of timing. */
export class Collector {
  /** How many have been taken. */
  taken = 0;
  finished: boolean;
  private readonly task: Task;
  private readonly work: TaskWork;
  private readonly run: Run;
  private readonly notices = noNotices();

  constructor(task: Task, work: TaskWork, run: Run) {
    this.task = task;
    this.work = work;
    this.run = run;
    this.finished = work.morsels.length === 0;
  }

  take(result: MorselResult): void {
    const { run, task, work, notices } = this;
    const morsel = work.morsels[this.taken++];
    if (result.notices.printed) run.settings.print(result.notices.printed);
    if (result.status === 'reopen')
      throw new Reopen(result.path, result.learned, work.spec.branches[morsel.branch].scan?.options);
    if (result.status === 'failed') throw task.failure(morsel, result, run.steps);
    task.count(morsel, result);
    mergeNotices(notices, result.notices);
    const { runtime } = run.settings;
    const wantsMore = runtime.during(run, () => (runtime.checkMemory(), work.consume(result.output)));
    this.finished = !wantsMore || this.taken === work.morsels.length;
    if (!this.finished) return;
    closeTallies(notices);
    run.hear(notices);
  }
}

function runnerFor({ spec, resources }: TaskWork, run: Run): MorselRunner {
  return new MorselRunner(spec, resources, run.settings.runtime, {
    cancelled: run.cancelled,
    collect: run.collect,
  });
}

async function runTask(task: Task, work: TaskWork, run: Run, executor: Executor | undefined): Promise<void> {
  const { morsels } = work;
  const collector = new Collector(task, work, run);
  const runner = runnerFor(work, run);
  // The task's output buffer. Morsels are handed out only while it has room, which is the back-pressure.
  const buffer = new Map<number, MorselResult>();
  const hasSmallResults = work.spec.sink.kind === 'group' && !morsels[0]?.crossing && !morsels[0]?.slice;
  const capacity = (hasSmallResults ? 16 : 4) * ((executor?.size ?? 0) + 1);
  let next = 0;
  let end = morsels.length;
  let wake = (): void => undefined;
  const arrive = (index?: number, result?: MorselResult): void => {
    if (index !== undefined && result) buffer.set(index, result);
    if (index !== undefined && result?.status !== 'done') end = Math.min(end, index + 1);
    // A thread that has just started need not wait for the end of this one's morsel.
    if (index === undefined) handOut();
    wake();
  };
  const hasRoom = (): boolean => next < Math.min(end, collector.taken + capacity);
  const handOut = (): void => {
    while (hasRoom() && assignment?.offer(morsels[next], end - next)) next++;
  };
  const assignment = task.parallel ? executor?.assign(work, arrive) : undefined;
  let breathedAt = performance.now();
  try {
    while (!collector.finished) {
      if (run.cancelled()) throw interrupted();
      const own = hasRoom() && !buffer.has(collector.taken) ? morsels[next++] : undefined;
      handOut();
      const ready = buffer.get(collector.taken);
      if (ready) {
        buffer.delete(collector.taken);
        collector.take(ready);
      } else if (own) {
        arrive(own.index, await settle(() => runner.run(own)));
        if (!assignment && performance.now() - breathedAt < BUSY_MS) continue;
        await breathe();
        breathedAt = performance.now();
      } else {
        await new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, IDLE_MS);
          wake = () => (clearTimeout(timer), resolve());
        });
      }
    }
  } finally {
    assignment?.end();
  }
}

export function stateAfter(error: unknown): TaskState {
  return error instanceof LaharError && error.problem.kind !== 'interrupt' ? 'failed' : 'cancelled';
}

export function begin(task: Task, run: Run): void {
  run.tasks.push(task);
  task.start();
}

/** Runs a plan's tasks, each on as many threads as there are. */
export async function schedule<T>(plan: Planning<T>, run: Run, executor?: Executor): Promise<T> {
  let step = plan.next();
  while (!step.done) {
    const wanted = step.value;
    try {
      if (wanted instanceof Pending) {
        await wanted.ready;
      } else {
        begin(wanted, run);
        // Progress rides on this poll, so even a task done in one piece shows as it starts.
        run.cancelled();
        if (wanted.work) {
          await (run.settings.remote?.runTask(wanted, run) ?? runTask(wanted, wanted.work, run, executor));
          wanted.end('complete');
        }
      }
    } catch (error) {
      if (!(wanted instanceof Pending)) wanted.end(stateAfter(error));
      step = plan.throw(error);
      continue;
    }
    step = plan.next();
  }
  return step.value;
}

/** Runs a plan on this thread without yielding. It may throw `Pending`. */
export function scheduleNow<T>(plan: Planning<T>, run: Run): T {
  let step = plan.next();
  while (!step.done) {
    const wanted = step.value;
    try {
      if (wanted instanceof Pending) throw wanted;
      begin(wanted, run);
      if (wanted.work) {
        const collector = new Collector(wanted, wanted.work, run);
        const runner = runnerFor(wanted.work, run);
        while (!collector.finished) collector.take(runner.run(wanted.work.morsels[collector.taken]));
        wanted.end('complete');
      }
    } catch (error) {
      step = plan.throw(error);
      continue;
    }
    step = plan.next();
  }
  return step.value;
}

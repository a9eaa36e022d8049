import type { Page, Table } from '../columns/column.ts';
import { attributesOf } from '../pipeline/rows.ts';
import type { Host } from '../protocol/host.ts';
import type { ProgressLine } from '../protocol/messages.ts';
import type { Expr, LambdaExpr } from '../types/expr.ts';
import type { Relation, StepLabel } from '../types/relation.ts';
import type { Value } from '../types/values.ts';
import { type Archive, ResultCache } from './cache.ts';
import { sharedColumns } from './demands.ts';
import { rehearsal } from './explain.ts';
import { MorselRunner, type Resources } from './morsel.ts';
import { closeTallies } from './notices.ts';
import { Planner } from './planner.ts';
import type { Cluster, Remote } from './remote.ts';
import { type Planning, Run } from './run.ts';
import { ThreadRuntime } from './runtime.ts';
import { type Executor, schedule, scheduleNow } from './scheduler.ts';
import type { TaskSpec } from './spec.ts';
import type { Task } from './task.ts';

const DEFAULT_SEED = 0;
/** Work that is over sooner than this shows no progress. */
export const PROGRESS_AFTER_MS = 500;
const PROGRESS_EVERY_MS = 150;
const FALLBACK_CACHE_BYTES = 2 ** 30;

export interface EngineOptions {
  readonly host: Host;
  /** Without one, everything runs on the calling thread. */
  readonly executor?: Executor;
  readonly seed?: number;
  /** The cache's budget: by default a third of the host's memory limit. */
  readonly cacheBytes?: number;
  readonly archive?: Archive;
}

/** Who is waiting for some work, and what they want to hear of it. */
export interface Job {
  /** Polled while work goes on; true ends it with an `interrupt` error. */
  cancelled?(): boolean;
  /** A line for each step, a few times a second once a request has taken half a second. */
  onProgress?(lines: readonly ProgressLine[]): void;
  /** Called when a request ends, with the tasks that it ran: none if all was cached. */
  onTasks?(tasks: readonly Task[]): void;
  warn?(message: string): void;
  print?(text: string): void;
  /** A file that was found and read while running, such as one that a row names. */
  onFile?(path: string): void;
}

interface Shared {
  readonly options: EngineOptions;
  readonly runtime: ThreadRuntime;
  readonly cache: ResultCache;
  readonly unkept: Set<string>;
  expected: Map<string, readonly Expr[]>;
  moving: ReadonlySet<string>;
  cluster?: Cluster;
}

/**
 * Runs checked expressions and relations. Any request may reject with `Reopen`, after which the caller must
 * check its source again: see `Workspace.retrying`.
 */
export class Engine {
  private readonly shared: Shared;
  private readonly job: Job;

  private constructor(shared: Shared, job: Job) {
    this.shared = shared;
    this.job = job;
  }

  static create(options: EngineOptions): Engine {
    const { host } = options;
    const budget = options.cacheBytes ?? (host.memory ? host.memory.limit / 3 : FALLBACK_CACHE_BYTES);
    const cache = new ResultCache(budget, host.files, options.archive);
    const runtime = new ThreadRuntime(host);
    return new Engine(
      { options, runtime, cache, unkept: new Set(), expected: new Map(), moving: new Set() },
      {},
    );
  }

  get host(): Host {
    return this.shared.options.host;
  }

  get seed(): number {
    return this.shared.options.seed ?? DEFAULT_SEED;
  }

  get cachedBytes(): number {
    return this.shared.cache.bytes;
  }

  /** The same engine, cache and threads, working for another job. It costs nothing. */
  withJob(job: Job): Engine {
    return new Engine(this.shared, job);
  }

  /** Call it once for each move, before anything is computed from the new values. */
  controlsMoved(ids: Iterable<string>): void {
    this.shared.moving = new Set(ids);
    this.shared.cache.dropDependants(this.shared.moving);
  }

  /** Says that all these will be asked for, so that what they share is computed once. */
  expect(relations: readonly Relation[]): void {
    this.shared.expected = sharedColumns(relations);
  }

  /** Runs tasks there from now on, or with none here again. What checking needs at once is always computed here. */
  useCluster(cluster: Cluster | undefined): void {
    this.shared.cluster = cluster;
  }

  clearCache(): void {
    this.shared.cache.clear();
  }

  /** The value of a constant expression. A relation's is a `Table`. */
  evaluate(expr: Expr): Promise<Value> {
    return this.request((planner) => planner.withConstants((constants) => constants.value(expr)));
  }

  /** Like `evaluate`, on this thread alone. It may throw `Pending`. */
  evaluateNow(expr: Expr): Value {
    if (expr.op === 'constant') return expr.value;
    return this.requestNow((planner) => planner.withConstants((constants) => constants.value(expr)));
  }

  /** A lambda that reads no row, as a JavaScript function of values. Calling it may throw `Pending`. */
  compileFunction(lambda: LambdaExpr): Promise<(...args: Value[]) => Value> {
    return this.request(function* (planner) {
      const { run } = planner;
      const compiled = (yield* planner.withConstants((constants) => constants.lambda(lambda))) as (
        ...args: Value[]
      ) => Value;
      return (...args: Value[]) => run.settings.runtime.during(run, () => compiled(...args));
    });
  }

  /** All of a relation's rows. Its columns are cached, so asking again, or for some of them, is quick. */
  collect(relation: Relation): Promise<Table> {
    return this.request((planner) => planner.table(relation));
  }

  /** Passes a relation's pages to `consume` in order, without holding them. `step` names the consumer in progress lines. */
  stream(relation: Relation, consume: (page: Page) => void, step?: StepLabel): Promise<void> {
    return this.request(function* (planner) {
      const steps = step ? [...relation.steps, step] : relation.steps;
      const flow = yield* planner.flow(relation.rows, attributesOf(relation), { steps });
      yield flow.task('output', { kind: 'pages', share: false }, planner.run.seed, (pages) => {
        for (const page of pages as readonly Page[]) consume(page);
        return true;
      });
    });
  }

  /** Computes a relation from nothing, whatever is cached, and gives the tasks that took. Its rows are not kept. */
  rehearse(relation: Relation): Promise<Task[]> {
    return this.request((planner) =>
      rehearsal(planner, relation.rows, attributesOf(relation), relation.steps),
    );
  }

  /** For a worker: runs morsels of a task that was planned elsewhere. */
  morselRunner(spec: TaskSpec, resources: Resources): MorselRunner {
    const { cancelled, collect } = this.newRun();
    return new MorselRunner(spec, resources, this.shared.runtime, { cancelled, collect });
  }

  private newRun(remote?: Remote): Run {
    const { job, shared } = this;
    const { runtime, cache, unkept, expected, moving, options } = shared;
    let due = performance.now() + PROGRESS_AFTER_MS;
    // Progress rides on the poll for an interrupt, so it also shows in the middle of one long morsel.
    const cancelled = (): boolean => {
      if (job.onProgress && run.tasks.length > 0 && performance.now() >= due) {
        due = performance.now() + PROGRESS_EVERY_MS;
        const lines = run.tasks.flatMap((task) => task.progress());
        // A step that is in two tasks, as a join is, shows where it ran last.
        const lastOf = new Map(lines.map((line) => [line.label, line]));
        job.onProgress(lines.filter((line) => lastOf.get(line.label) === line));
      }
      return job.cancelled?.() ?? false;
    };
    const run: Run = new Run({
      ...{ runtime, cache, unkept, expected, moving, remote },
      seed: this.seed,
      shareColumns: options.host.sharedMemory && options.executor !== undefined,
      cancelled,
      print: (text) => job.print?.(text),
      collect: (relation) => {
        const nested = this.withJob({
          cancelled: job.cancelled,
          onProgress: job.onProgress,
          warn: runtime.warn,
          print: runtime.print,
          onFile: runtime.noteFile,
        });
        return nested.requestNow((planner) => planner.table(relation));
      },
    });
    return run;
  }

  private async request<T>(plan: (planner: Planner) => Planning<T>): Promise<T> {
    const run = this.newRun(this.shared.cluster?.begin());
    try {
      return await schedule(plan(new Planner(run)), run, this.shared.options.executor);
    } finally {
      run.settings.remote?.end();
      this.report(run);
    }
  }

  private requestNow<T>(plan: (planner: Planner) => Planning<T>): T {
    const run = this.newRun();
    try {
      return scheduleNow(plan(new Planner(run)), run);
    } finally {
      this.report(run);
    }
  }

  private report({ notices, tasks, held }: Run): void {
    const { job } = this;
    held.clear();
    closeTallies(notices);
    if (notices.printed) job.print?.(notices.printed);
    for (const message of notices.warnings) job.warn?.(message);
    for (const path of notices.files) job.onFile?.(path);
    job.onTasks?.(tasks);
  }
}

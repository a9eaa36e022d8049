import { sizeOf } from '../columns/storage.ts';
import { Signal } from '../protocol/errors.ts';
import { Pending } from '../protocol/pending.ts';
import type { Expr } from '../types/expr.ts';
import type { Relation, StepLabel } from '../types/relation.ts';
import type { Value } from '../types/values.ts';
import type { ResultCache } from './cache.ts';
import { closeTallies, mergeNotices, noNotices } from './notices.ts';
import type { Remote } from './remote.ts';
import type { Activity, ThreadRuntime } from './runtime.ts';
import type { Notices } from './spec.ts';
import { Task } from './task.ts';

/**
 * A plan unfolds as a generator, because what must be computed depends on what is cached and on earlier results.
 * It yields each task once that task's dependencies are complete, and goes on when the scheduler has run it.
 */
export type Planning<T> = Generator<Task | Pending, T, void>;

export interface RunSettings {
  readonly runtime: ThreadRuntime;
  readonly cache: ResultCache;
  readonly seed: number;
  /** Set if the tasks run on a cluster. */
  readonly remote?: Remote;
  /** Whether kept columns go to shared memory. */
  readonly shareColumns: boolean;
  /** The controls that moved last, and so will most likely move next. */
  readonly moving: ReadonlySet<string>;
  /** Columns that several outputs need, by row set: they are computed once, when the first is needed. */
  readonly expected: Map<string, readonly Expr[]>;
  /** Keys of columns that could not be kept: they were too large, or failed on rows that do not need them. */
  readonly unkept: Set<string>;
  cancelled(): boolean;
  print(text: string): void;
  collect(relation: Relation): Value;
}

/** The state of one request to the engine. */
export class Run implements Activity {
  readonly settings: RunSettings;
  readonly tasks: Task[] = [];
  /** Every step met so far, to name the one that an error is in. */
  readonly steps: StepLabel[] = [];
  /** Values for this run alone, which the cache may be too small to keep. */
  readonly held = new Map<string, { readonly value: unknown; readonly notices: Notices }>();
  readonly cancelled: () => boolean;
  readonly collect: (relation: Relation) => Value;
  private readonly listeners: Notices[] = [noNotices()];

  constructor(settings: RunSettings) {
    this.settings = settings;
    this.cancelled = settings.cancelled;
    this.collect = settings.collect;
  }

  get seed(): number {
    return this.settings.seed;
  }

  get notices(): Notices {
    return this.listeners[this.listeners.length - 1];
  }

  /** Starts gathering what is said, so that it can be cached with a result. */
  listen(): void {
    this.listeners.push(noNotices());
  }

  stopListening(): Notices {
    const heard = this.listeners.pop() as Notices;
    closeTallies(heard);
    this.hear(heard);
    heard.printed = '';
    return heard;
  }

  hear(notices: Notices): void {
    mergeNotices(this.notices, notices);
    if (notices.printed) this.settings.print(notices.printed);
  }

  recall<T>(key: string): T | undefined {
    const entry = this.held.get(key) ?? this.settings.cache.get(key);
    if (!entry) return undefined;
    this.held.set(key, entry);
    this.hear(entry.notices);
    return entry.value as T;
  }

  knows(key: string): boolean {
    const entry = this.held.get(key) ?? this.settings.cache.get(key);
    if (entry) this.held.set(key, entry);
    return entry !== undefined;
  }

  keep(key: string, value: unknown, controls: readonly string[], notices: Notices): void {
    this.held.set(key, { value, notices });
    this.settings.cache.set(key, { value, bytes: sizeOf(value), controls, notices });
  }

  /** The result of `plan`, and what was said while it ran. */
  *heard<T>(plan: Planning<T>): Planning<[T, Notices]> {
    this.listen();
    const { notices } = this;
    try {
      return [yield* plan, notices];
    } finally {
      this.stopListening();
    }
  }

  /** Runs synchronous work, waiting for whatever it has to load. `onSignal` may deal with other signals. */
  *attempt<T>(work: () => T, onSignal?: (signal: Signal) => Planning<void> | undefined): Planning<T> {
    for (;;) {
      try {
        return this.settings.runtime.during(this, work);
      } catch (error) {
        const remedy = error instanceof Signal && !(error instanceof Pending) ? onSignal?.(error) : undefined;
        if (error instanceof Pending) yield error;
        else if (remedy) yield* remedy;
        else throw error;
      }
    }
  }

  /** A task that is not parallel: `work` turns `rows` rows into one result. */
  *serial<T>(
    kind: string,
    steps: readonly StepLabel[],
    input: { readonly rows: number; readonly tasks: Iterable<Task> },
    work: () => T,
  ): Planning<[T, Task]> {
    const task = new Task(kind, steps, input.tasks);
    task.metrics.rowsIn = task.metrics.rowsOut = input.rows;
    yield task;
    let result: T;
    try {
      result = yield* this.attempt(work);
    } catch (error) {
      task.end('failed');
      throw error;
    }
    task.end('complete');
    task.metrics.busyMilliseconds = task.metrics.milliseconds;
    return [result, task];
  }
}

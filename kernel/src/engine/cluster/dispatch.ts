import { interrupted, LaharError } from '../../protocol/errors.ts';
import { Pending } from '../../protocol/pending.ts';
import type { Planning, Run } from '../run.ts';
import { ANSWER_ONLY, type AnswerOf, type ArgumentsOf, type JobName } from './jobs.ts';
import type { Brief, Ref, Transport } from './transport.ts';
import type { JobRequest, Reply } from './worker.ts';

/** Sizes that decide how work is cut. Like the input, they shape the order of floating sums. */
export interface Limits {
  /** A group, a sort or a join's right side that is larger is partitioned, into parts of about this size. */
  readonly gatherBytes: number;
}

export interface Done<Answer> {
  readonly key: string;
  readonly answer: Answer;
}

const POLL_MS = 25;
const MAX_BUCKETS = 1024;
/** Jobs in flight for each slot: enough to hide the scheduler's delay. */
const DEPTH = 6;

export function keptBy<T>({ key }: Done<unknown>, position = 0): Ref<T> {
  return { keptBy: key, position };
}

/** Lets a plan wait for a promise. */
export function* awaited<T>(promise: Promise<T>): Planning<T> {
  let result: T | undefined;
  yield new Pending(promise.then((value) => (result = value)));
  return result as T;
}

/** Submits jobs and owns what they keep, until it ends. */
export class Dispatch {
  readonly limits: Limits;
  private readonly transport: Transport;
  private readonly keys = new Set<string>();
  private readonly children = new Set<Dispatch>();
  private brief: string | undefined;
  private hasEnded = false;

  constructor(transport: Transport, limits: Limits) {
    this.transport = transport;
    this.limits = limits;
  }

  /** One that can end sooner than this. */
  child(brief?: Brief): Dispatch {
    const child = new Dispatch(this.transport, this.limits);
    if (brief)
      child.keys.add(
        (child.brief = this.transport.broadcast({ spec: brief.spec, resources: brief.resources })),
      );
    this.children.add(child);
    return child;
  }

  /** How many parts to make of so many bytes. No result depends on it. */
  bucketsFor(bytes: number): number {
    return Math.min(
      MAX_BUCKETS,
      Math.max(2, this.transport.slots, Math.ceil(bytes / this.limits.gatherBytes)),
    );
  }

  /** How many of so many quick items one job may take, and still leave a job in flight for every slot. */
  itemsPerJob(items: number): number {
    return Math.max(1, Math.min(DEPTH, Math.floor(items / this.transport.slots)));
  }

  async submit<Name extends JobName>(name: Name, args: ArgumentsOf<Name>): Promise<Done<AnswerOf<Name>>> {
    if (this.hasEnded) throw interrupted();
    const request: JobRequest = { name, args };
    const { key, answer } = this.transport.submit({ request, brief: this.brief });
    this.keys.add(key);
    const reply = (await answer) as Reply<AnswerOf<Name>>;
    if (ANSWER_ONLY.has(name)) this.release([key]);
    if ('problem' in reply) throw LaharError.from(reply.problem);
    return { key, answer: reply.value };
  }

  /**
   * Starts work on each item, only so far ahead of the one that is taken next, which is the back-pressure.
   * `take` ends it early by returning false.
   */
  async inOrder<Item, Result>(
    items: readonly Item[],
    start: (item: Item, index: number) => Promise<Result>,
    take: (result: Result, index: number) => boolean,
  ): Promise<void> {
    const started: Promise<Result>[] = [];
    for (let taken = 0, next = 0; taken < items.length; taken++) {
      for (; next < items.length && started.length < DEPTH * this.transport.slots; next++) {
        const result = start(items[next], next);
        // Its failure is reported when its turn comes.
        result.catch(() => undefined);
        started.push(result);
      }
      const result = await (started.shift() as Promise<Result>);
      if (this.hasEnded) throw interrupted();
      if (!take(result, taken)) return;
    }
  }

  /** One job for each item. */
  async map<Item, Name extends JobName>(
    name: Name,
    items: readonly Item[],
    args: (item: Item, index: number) => ArgumentsOf<Name>,
  ): Promise<Done<AnswerOf<Name>>[]> {
    const all: Done<AnswerOf<Name>>[] = [];
    await this.inOrder(
      items,
      (item, index) => this.submit(name, args(item, index)),
      (done) => all.push(done) > 0,
    );
    return all;
  }

  /** Waits for `work`, and meanwhile looks for an interrupt, which is also what shows progress. */
  watch<T>(run: Run, work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setInterval(() => {
        if (!run.cancelled()) return;
        clearInterval(timer);
        reject(interrupted());
      }, POLL_MS);
      void work.then(resolve, reject).finally(() => clearInterval(timer));
    });
  }

  release(keys: readonly string[]): void {
    const owned = keys.filter((key) => this.keys.delete(key));
    if (owned.length > 0) this.transport.release(owned);
  }

  end(): void {
    this.hasEnded = true;
    for (const child of this.children) child.end();
    this.release([...this.keys]);
  }
}

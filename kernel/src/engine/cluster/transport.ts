import type { Resources } from '../morsel.ts';
import type { TaskSpec } from '../spec.ts';

/** Names a value that a job left on a worker. A job whose arguments hold one is given that value. */
export interface Ref<T = unknown> {
  readonly keptBy: string;
  readonly position: number;
  /** Set if that is a list, and only this item of it is meant. */
  readonly item?: number;
  /** Only for the type checker. */
  readonly holds?: T;
}

/** What all the jobs of a task need. It crosses the network once for each worker. */
export interface Brief {
  readonly spec: TaskSpec;
  readonly resources: Resources;
}

export interface Submission {
  readonly request: { readonly name: string };
  /** A key that `broadcast` gave. */
  readonly brief?: string;
}

/** Carries jobs to workers. Whatever is behind it schedules them, moves their inputs and repeats those that are lost. */
export interface Transport {
  /** How many jobs can run at once. Results never depend on it. */
  readonly slots: number;
  broadcast(brief: Brief): string;
  submit(submission: Submission): { readonly key: string; readonly answer: Promise<unknown> };
  /** Cancels these jobs, whose answers then never come, and frees what they kept once no other job needs it. */
  release(keys: readonly string[]): void;
}

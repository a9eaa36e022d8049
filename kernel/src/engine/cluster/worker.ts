import '../../library/index.ts';
import { LaharError, type Problem, toProblem } from '../../protocol/errors.ts';
import type { Host } from '../../protocol/host.ts';
import { settle } from '../../protocol/pending.ts';
import { Engine } from '../engine.ts';
import { ThreadRuntime } from '../runtime.ts';
import { CACHE_BYTES } from '../worker.ts';
import type { Bench } from './bench.ts';
import { type JobName, JOBS, type Outcome } from './jobs.ts';
import type { Brief, Ref } from './transport.ts';

export interface JobRequest {
  readonly name: JobName;
  readonly args: unknown;
}

export type Reply<Answer = unknown> = { readonly value: Answer } | { readonly problem: Problem };

/** A file that a task reads, as the coordinator found it. */
export interface Input {
  readonly path: string;
  readonly size: number;
}

/** A worker's side of a cluster: one engine, which stays warm from job to job. */
export class JobServer {
  private readonly host: Host;
  private readonly name: string;
  private readonly cancelled: (() => boolean) | undefined;
  private readonly runtime: ThreadRuntime;
  private engine: Engine | undefined;
  private brief: Brief | undefined;
  private inputs: readonly Input[] = [];

  constructor(host: Host, name: string, cancelled?: () => boolean) {
    this.cancelled = cancelled;
    this.host = host;
    this.name = name;
    this.runtime = new ThreadRuntime(host);
  }

  /** Holds for the jobs that follow. */
  useBrief(brief: Brief, inputs: readonly Input[]): void {
    const { seed } = brief.spec;
    if (this.engine?.seed !== seed)
      this.engine = Engine.create({ host: this.host, seed, cacheBytes: CACHE_BYTES });
    this.brief = brief;
    this.inputs = inputs;
  }

  async perform(
    { name, args }: JobRequest,
    isBriefed: boolean,
    get: (ref: Ref) => unknown,
  ): Promise<Outcome<Reply>> {
    const bench: Bench = {
      runtime: this.runtime,
      brief: this.brief as Brief,
      get: <T>(ref: Ref<T>) => (ref.item === undefined ? get(ref) : (get(ref) as unknown[])[ref.item]) as T,
      runner: (spec, resources) =>
        (this.engine as Engine).withJob({ cancelled: this.cancelled }).morselRunner(spec, resources),
    };
    try {
      if (isBriefed) this.requireInputs();
      const job = JOBS[name] as (args: unknown, bench: Bench) => Outcome<unknown>;
      const { answer, kept } = await settle(() => job(args, bench));
      return { answer: { value: answer }, kept };
    } catch (error) {
      return { answer: { problem: toProblem(error) } };
    }
  }

  private requireInputs(): void {
    for (const { path, size } of this.inputs) {
      const found = this.host.files.status(path)?.size;
      if (found === size) continue;
      const cause =
        found === undefined
          ? `cannot see '${path}'`
          : `sees another '${path}', of ${found} bytes and not ${size}`;
      throw new LaharError('file', `The Dask worker ${this.name} ${cause}.`, {
        hint: 'Inputs must be on storage that every worker sees, at the same path.',
      });
    }
    this.inputs = [];
  }
}

import type { ConstantResult } from '../compile/link.ts';
import '../library/index.ts';
import { toProblem } from '../protocol/errors.ts';
import type { Host } from '../protocol/host.ts';
import { settle } from '../protocol/pending.ts';
import { Engine } from './engine.ts';
import { MorselRunner } from './morsel.ts';
import { noNotices } from './notices.ts';
import type { FromWorker, ToWorker } from './pool.ts';
import type { MorselResult } from './spec.ts';

/** Enough for the small relations that rows read for themselves. */
export const CACHE_BYTES = 128 * 2 ** 20;

function failed(error: unknown): MorselResult {
  return { status: 'failed', problem: toProblem(error), counts: [], notices: noNotices(), milliseconds: 0 };
}

/** A worker thread's side of the pool. It answers every morsel, in the order given. */
export function serveMorsels(host: Host, post: (message: FromWorker) => void): (message: ToWorker) => void {
  const resources = new Map<string, ConstantResult>();
  const runners = new Map<number, MorselRunner>();
  let engine: Engine | undefined;
  let queue = Promise.resolve();

  const handle = async (message: ToWorker): Promise<void> => {
    const { task } = message;
    if (message.kind === 'end') return void runners.delete(task);
    if (message.kind === 'morsel') {
      const { morsel } = message;
      const answer = (result: MorselResult): void =>
        post({ kind: 'result', task, index: morsel.index, result });
      return settle(() => (runners.get(task) as MorselRunner).run(morsel))
        .then(answer)
        .catch((error: unknown) => answer(failed(error)));
    }
    const { spec, stop, uses } = message;
    for (const name of message.forget) resources.delete(name);
    for (const [name, resource] of message.resources) resources.set(name, resource);
    if (engine?.seed !== spec.seed)
      engine = Engine.create({ host, seed: spec.seed, cacheBytes: CACHE_BYTES });
    const used = new Map(uses.map((name) => [name, resources.get(name) as ConstantResult]));
    runners.set(
      task,
      engine.withJob({ cancelled: () => Atomics.load(stop, 0) !== 0 }).morselRunner(spec, used),
    );
  };
  post({ kind: 'ready' });
  return (message) => void (queue = queue.then(() => handle(message)));
}

import { Worker } from 'node:worker_threads';
import { type SpawnThread, WorkerPool } from '../../engine/pool.ts';
import { sharedBlockMemory } from '../../geo/raster-coverage.ts';
import type { Problem } from '../../protocol/errors.ts';
import { entryUrl } from './entries.ts';

function causeOfDeath(error?: NodeJS.ErrnoException): Problem {
  if (error?.code === 'ERR_WORKER_OUT_OF_MEMORY') {
    const hint = 'Filter or group the rows sooner, or make smaller lists.';
    return { kind: 'limit', message: 'Out of memory: a worker thread made more than it can hold.', hint };
  }
  return {
    kind: 'internal',
    message: `A worker thread stopped${error ? `: ${error.message}` : ' unexpectedly'}.`,
  };
}

export const spawnThread: SpawnThread = (onMessage, onDeath) => {
  const worker = new Worker(entryUrl('worker'), { workerData: sharedBlockMemory() });
  worker.on('message', onMessage);
  worker.on('error', (error: Error) => onDeath(causeOfDeath(error)));
  worker.on('exit', () => onDeath(causeOfDeath()));
  worker.unref();
  let isStopping = false;
  return {
    post: (message) => worker.postMessage(message),
    // A last message may come while it stops, and the process must not end before it has.
    setBusy: (busy) => (busy || isStopping ? worker.ref() : worker.unref()),
    async terminate() {
      isStopping = true;
      await worker.terminate();
    },
  };
};

/** The thread that schedules also works, so a pool for `threads` has one worker fewer. */
export function createPool(threads: number): WorkerPool | undefined {
  return threads > 1 ? new WorkerPool(threads - 1, spawnThread) : undefined;
}

import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Digest, Hasher } from '../../protocol/host.ts';
import { entryUrl } from './entries.ts';
import { nodeFiles } from './files.ts';
import { digestOfFile } from './sha256.ts';

/** A smaller file is hashed in less time than a thread takes to start. */
const THREAD_BYTES = 32 * 2 ** 20;
const MOST_THREADS = 4;
const FILES_REMEMBERED = 10_000;
const POLL_MS = 50;

interface Known {
  readonly stamp: string | undefined;
  /** Undefined if its thread failed. Hashing again on this one then gives the cause. */
  readonly digest: Promise<Digest | undefined>;
}

function digestInThread(path: string): Promise<Digest | undefined> {
  return new Promise((resolve) => {
    const worker = new Worker(entryUrl('hasher'), { workerData: path });
    const giveUp = (): void => resolve(undefined);
    worker.on('message', resolve).on('error', giveUp).on('exit', giveUp).unref();
  });
}

/** Hashes large files on threads of their own, and remembers each result for as long as the file's stamp holds. */
export class NodeHasher implements Hasher {
  private readonly known = new Map<string, Known>();
  /** The last job of each queue. */
  private readonly queues: Promise<unknown>[] = [];
  private started = 0;

  start(path: string): void {
    const status = nodeFiles.status(path);
    if (!status || status.size < THREAD_BYTES || this.known.get(path)?.stamp === status.stamp) return;
    const queue = this.started++ % Math.min(MOST_THREADS, availableParallelism());
    const digest = this.queues.at(queue)?.then(() => digestInThread(path)) ?? digestInThread(path);
    this.queues[queue] = digest;
    this.remember(path, { stamp: status.stamp, digest });
  }

  async digest(path: string, poll: () => void): Promise<Digest> {
    poll();
    this.start(path);
    const stamp = nodeFiles.status(path)?.stamp;
    const known = this.known.get(path);
    const found = known && known.stamp === stamp ? await polling(known.digest, poll) : undefined;
    const digest = found ?? digestOfFile(path);
    this.remember(path, { stamp, digest: Promise.resolve(digest) });
    return digest;
  }

  digestNow(path: string): Digest {
    return digestOfFile(path);
  }

  private remember(path: string, known: Known): void {
    if (this.known.size >= FILES_REMEMBERED) this.known.clear();
    this.known.set(path, known);
  }
}

/** The timer also keeps the process alive, which a hashing thread does not. */
async function polling<T>(result: Promise<T>, poll: () => void): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const interrupted = new Promise<never>((_, reject) => {
    timer = setInterval(() => void Promise.resolve().then(poll).catch(reject), POLL_MS);
  });
  try {
    return await Promise.race([result, interrupted]);
  } finally {
    clearInterval(timer);
  }
}

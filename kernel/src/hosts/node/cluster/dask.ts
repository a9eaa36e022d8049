import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import type { Brief, Submission, Transport } from '../../../engine/cluster/transport.ts';
import { interrupted, LaharError, type Problem } from '../../../protocol/errors.ts';
import type { Host } from '../../../protocol/host.ts';
import { installedPython } from '../entries.ts';
import { readMessages, writeMessage } from './frames.ts';
import { briefBytes, requestBytes } from './packets.ts';
import { decode } from './wire.ts';

export { clusterOn } from '../../../engine/cluster/index.ts';

/** The answer to a job, or with the key `CONNECTION` to the attempt to connect. */
interface FromBridge {
  readonly key: string;
  readonly slots: number;
  readonly problem?: Problem;
}

const CONNECTION = '';
const POLL_MS = 25;
const LAST_WORDS = 2000;

/** A Dask client, which lives in a Python process of its own. */
export class DaskTransport implements Transport {
  slots = 1;
  private readonly host: Host;
  private readonly bridge: ChildProcessWithoutNullStreams;
  private readonly ended: Promise<void>;
  private readonly waiting = new Map<
    string,
    { resolve(bytes: Uint8Array): void; reject(error: Error): void }
  >();
  /** Keys must differ from those of every other client of the scheduler. */
  private readonly token = crypto.randomUUID().replaceAll('-', '');
  private count = 0;
  private failure: LaharError | undefined;

  private constructor(address: string, workers: number, host: Host) {
    this.host = host;
    // Its own process group keeps a Ctrl-C from it: the run is cancelled, and the connection lasts.
    this.bridge = spawn(installedPython(), ['-P', '-m', 'lahar.cluster.bridge', address, String(workers)], {
      detached: process.platform !== 'win32',
    });
    let lastWords = '';
    this.bridge.stderr.on('data', (chunk) => (lastWords = `${lastWords}${chunk}`.slice(-LAST_WORDS)));
    this.bridge.stdin.on('error', () => undefined);
    this.ended = new Promise((resolve) => {
      const end = (cause: string): void => {
        this.failure ??= new LaharError('file', `The Dask client stopped: ${cause}`);
        for (const { reject } of this.waiting.values()) reject(this.failure);
        this.waiting.clear();
        resolve();
      };
      this.bridge.on('error', ({ message }) => end(message));
      this.bridge.on('exit', (code, signal) =>
        end(lastWords.trim().split('\n').at(-1) || `${signal ?? code}.`),
      );
    });
    readMessages<FromBridge>(this.bridge.stdout, ({ key, slots, problem }, [bytes]) => {
      const waiter = this.waiting.get(key);
      this.waiting.delete(key);
      this.slots = Math.max(1, slots);
      if (problem) waiter?.reject(LaharError.from(problem));
      else waiter?.resolve(bytes);
    });
  }

  /** The address `local` starts that many `workers` on this machine. */
  static async connect(
    address: string,
    workers: number,
    host: Host,
    cancelled?: () => boolean,
  ): Promise<DaskTransport> {
    const transport = new DaskTransport(address, workers, host);
    const timer = setInterval(
      () => cancelled?.() && transport.waiting.get(CONNECTION)?.reject(interrupted()),
      POLL_MS,
    );
    try {
      await transport.answerTo(CONNECTION);
      return transport;
    } catch (error) {
      void transport.close();
      throw error;
    } finally {
      clearInterval(timer);
    }
  }

  broadcast(brief: Brief): string {
    const key = this.newKey('brief');
    writeMessage(this.bridge.stdin, { kind: 'broadcast', key }, [briefBytes(brief, this.host)]);
    return key;
  }

  submit({ request, brief, keeps }: Submission): { key: string; answer: Promise<unknown> } {
    const key = this.newKey(request.name);
    const { bytes, names } = requestBytes(request);
    writeMessage(this.bridge.stdin, { kind: 'submit', key, brief: brief ?? null, keeps, names }, [bytes]);
    return { key, answer: this.answerTo(key).then((answer) => decode(answer, this.host)) };
  }

  release(keys: readonly string[]): void {
    for (const key of keys) this.waiting.delete(key);
    writeMessage(this.bridge.stdin, { kind: 'release', keys });
  }

  close(): Promise<void> {
    this.bridge.stdin.end();
    return this.ended;
  }

  /** Dask's dashboard and its estimates of time go by the words before the token. */
  private newKey(name: string): string {
    return `lahar_${name}-${this.token}-${this.count++}`;
  }

  private answerTo(key: string): Promise<Uint8Array> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => this.waiting.set(key, { resolve, reject }));
  }
}

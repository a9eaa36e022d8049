import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { clusterOn } from '../../../engine/cluster/index.ts';
import type { Brief, Submission, Transport } from '../../../engine/cluster/transport.ts';
import { interrupted, LaharError, type Problem } from '../../../protocol/errors.ts';
import type { Host } from '../../../protocol/host.ts';
import { installedPython } from '../entries.ts';
import { readMessages, writeMessage } from './frames.ts';
import { briefBytes, requestBytes } from './packets.ts';
import { decode } from './wire.ts';

/** The answer to a job or a check. */
interface FromBridge {
  readonly key: string;
  readonly slots: number;
  readonly isConnected: boolean;
  readonly problem?: Problem;
}

const POLL_MS = 25;
const LAST_WORDS = 2000;

/** A Dask client, which lives in a Python process of its own. */
export class DaskTransport implements Transport {
  readonly address: string;
  readonly cluster = clusterOn(this);
  slots = 1;
  /** As of the last answer. */
  isConnected = false;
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

  /** The address `local` starts that many `workers` on this machine. Jobs wait until it has connected. */
  constructor(address: string, workers: number, host: Host) {
    this.address = address;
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
        this.isConnected = false;
        for (const { reject } of this.waiting.values()) reject(this.failure);
        this.waiting.clear();
        resolve();
      };
      this.bridge.on('error', ({ message }) => end(message));
      this.bridge.on('exit', (code, signal) =>
        end(lastWords.trim().split('\n').at(-1) || `${signal ?? code}.`),
      );
    });
    readMessages<FromBridge>(this.bridge.stdout, ({ key, slots, isConnected, problem }, [bytes]) => {
      const waiter = this.waiting.get(key);
      this.waiting.delete(key);
      this.slots = Math.max(1, slots);
      this.isConnected = isConnected;
      if (problem) waiter?.reject(LaharError.from(problem));
      else waiter?.resolve(bytes);
    });
  }

  /** Waits until the scheduler is reached and has workers, each with this version of Lahar. */
  async ready(cancelled?: () => boolean): Promise<void> {
    const key = this.newKey('check');
    writeMessage(this.bridge.stdin, { kind: 'check', key });
    const timer = setInterval(() => cancelled?.() && this.waiting.get(key)?.reject(interrupted()), POLL_MS);
    await this.answerTo(key).finally(() => clearInterval(timer));
  }

  broadcast(brief: Brief): string {
    const key = this.newKey('brief');
    writeMessage(this.bridge.stdin, { kind: 'broadcast', key }, [briefBytes(brief, this.host)]);
    return key;
  }

  submit({ request, brief }: Submission): { key: string; answer: Promise<unknown> } {
    const key = this.newKey(request.name);
    const { bytes, names } = requestBytes(request);
    writeMessage(this.bridge.stdin, { kind: 'submit', key, brief: brief ?? null, names }, [bytes]);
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

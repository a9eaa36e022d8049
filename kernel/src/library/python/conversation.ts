import { LaharError, type ProblemNote } from '../../protocol/errors.ts';
import { dataKey, digest } from '../../types/hash.ts';
import type { Runtime } from '../../types/operation.ts';
import type { WireColumn } from './columns.ts';
import { FrameWriter, readFrame } from './frames.ts';
import type { Script } from './script.ts';

/** The part of a job that is the same for every request, which each process is sent once. */
export interface Task {
  /** List the script's functions, call one for each row, call one once, or list what is installed. */
  readonly mode: 'describe' | 'map' | 'whole' | 'versions';
  readonly script: Script;
  /** The name of the function to call. */
  readonly entry?: string;
}

export interface Failure {
  readonly cause: string;
  readonly traceback?: string | null;
  readonly hint?: string | null;
  /** Which call or result was at fault. */
  readonly row?: number;
  /** That result, if it was of the wrong type. */
  readonly returned?: string;
}

/** A call back from Python. */
export interface Question {
  readonly kind: 'call';
  readonly callee: number;
  readonly columns: readonly WireColumn[];
}

type Message =
  | Question
  | { readonly kind: 'task' | 'done' }
  | { readonly kind: 'print' | 'warn'; readonly text: string }
  | ({ readonly kind: 'failed' } & Failure);

export interface Request {
  readonly header: object;
  readonly frame?: FrameWriter;
  /** Answers what the running code asks of the kernel. Blocks go in `frame`. */
  answer?(question: Question, data: Uint8Array, frame: FrameWriter): object;
  explain(failure: Failure): LaharError;
}

const POLL_MS = 25;

export function failureError(
  what: string,
  { cause, traceback, hint }: Failure,
  notes: ProblemNote[] = [],
): LaharError {
  return new LaharError('data', `${what} failed: ${cause.replace(/\.$/, '')}.`, {
    hint: hint ?? undefined,
    notes: traceback ? [{ message: traceback }, ...notes] : notes,
  });
}

/** Sends requests for one task to this thread's Python process. */
export class Conversation {
  private readonly task: Task;
  private readonly key: string;
  private readonly runtime: Runtime;

  constructor(task: Task, runtime: Runtime) {
    this.task = task;
    this.key = digest(dataKey({ ...task, script: task.script.key }));
    this.runtime = runtime;
  }

  request<Reply>(request: Request): { header: Reply; data: Uint8Array } {
    const { python } = this.runtime.host;
    if (!python)
      throw new LaharError('usage', `${this.task.script.name} needs Python, which cannot run here.`);
    const { header, frame = new FrameWriter() } = request;
    python.send(frame.finish({ ...header, kind: 'request', task: this.key }));
    let refusal: { readonly error: unknown } | undefined;
    for (;;) {
      const { header: message, data } = this.next();
      if (message.kind === 'done' || message.kind === 'failed') {
        if (refusal) throw refusal.error;
        if (message.kind === 'failed') throw request.explain(message);
        return { header: message as Reply, data };
      }
      const reply = new FrameWriter();
      try {
        const answer =
          message.kind === 'task' ? { task: this.task } : request.answer?.(message as Question, data, reply);
        python.send(reply.finish({ ...answer, kind: 'answer' }));
      } catch (error) {
        // A nested request that lost the process leaves nothing to unwind.
        if (!python.running) throw error;
        refusal ??= { error };
        python.send(new FrameWriter().finish({ kind: 'abandon' }));
      }
    }
  }

  /** The next message that is not output. Python cannot be relied on to stop when asked, so an interrupt kills it. */
  private next(): { header: Message; data: Uint8Array } {
    const { runtime } = this;
    const python = runtime.host.python as NonNullable<Runtime['host']['python']>;
    try {
      for (;;) {
        const received = python.receive(POLL_MS);
        const frame = received instanceof Uint8Array ? readFrame<Message>(received) : undefined;
        if (typeof received === 'string') runtime.print(received);
        else if (frame?.header.kind === 'print') runtime.print(frame.header.text);
        else if (frame?.header.kind === 'warn') runtime.warn(frame.header.text.trimEnd());
        else if (frame) return frame;
        runtime.poll();
      }
    } catch (error) {
      python.stop();
      throw error;
    }
  }
}

import { type ChildProcess, fork } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import type { Json } from '../../protocol/binary.ts';
import type { CellEvent, NotebookDriver, SessionEvent } from '../../protocol/driver.ts';
import { interrupted, LaharError, type Problem, toProblem } from '../../protocol/errors.ts';
import { entryUrl } from '../node/entries.ts';
import {
  type DriverCall,
  type FromEvaluator,
  type Method,
  OUT_OF_MEMORY,
  type ToEvaluator,
} from './evaluator-messages.ts';
import { HAS_PROCESS_GROUPS, killWithChildren } from './processes.ts';

/** How long work has to notice an interrupt before its process is ended. */
const INTERRUPT_GRACE_MS = 500;
const DISPOSE_GRACE_MS = 2000;
/** How Node's abort shows on Windows. */
const ABORT_EXIT_CODE = 134;

interface PendingCall extends DriverCall {
  readonly emit?: (event: CellEvent) => void;
  resolve(value: unknown): void;
  reject(error: LaharError): void;
}

export type Announcement = Exclude<SessionEvent, { kind: 'journal' }>;

type Arguments<M extends Method> = M extends 'execute'
  ? [Parameters<NotebookDriver[M]>[0]]
  : Parameters<NotebookDriver[M]>;

function causeOfExit(code: number | null, signal: string | null): Problem {
  if (signal === 'SIGABRT' || signal === 'SIGTRAP' || code === ABORT_EXIT_CODE) return OUT_OF_MEMORY;
  if (signal !== 'SIGKILL')
    return toProblem(`the session's process ended with ${signal ?? `status ${code}`}.`);
  return {
    ...OUT_OF_MEMORY,
    message: 'The evaluation was killed, as happens when the machine is out of memory.',
  };
}

/**
 * The session's process, as the kernel sees it. When that process dies or ignores an interrupt, the calls under way
 * fail, and the next one goes to a new process that has rebuilt the session from the journal.
 */
export class Evaluator {
  onEvent: (event: Announcement) => void = () => {};
  private readonly journal = new Map<string, Json>();
  private readonly underWay = new Map<number, PendingCall>();
  /** Calls made during an interrupt, which must not see it. */
  private readonly held: PendingCall[] = [];
  private child: ChildProcess | undefined;
  private grace: NodeJS.Timeout | undefined;
  private lastId = 0;
  /** A process that fails as it starts is not replaced until it is needed, or that would never end. */
  private shouldReplace = false;

  constructor() {
    this.start();
  }

  /** Rejects with a `LaharError` if the process is lost before it answers. */
  call<M extends Method>(
    method: M,
    args: Arguments<M>,
    emit?: (event: CellEvent) => void,
  ): ReturnType<NotebookDriver[M]> {
    const result = new Promise((resolve, reject) => {
      this.held.push({ id: ++this.lastId, method, args, emit, resolve, reject });
      if (!this.grace) this.release();
    });
    return result as ReturnType<NotebookDriver[M]>;
  }

  interrupt(): void {
    if (this.grace || this.underWay.size === 0) return;
    this.send({ type: 'interrupt', raised: true });
    this.grace = setTimeout(() => this.lose(interrupted().problem), INTERRUPT_GRACE_MS);
  }

  /** Stops the work, and lets the session remove its unfinished files. */
  async dispose(): Promise<void> {
    this.interrupt();
    const disposed = this.child && this.call('dispose', []).catch(() => {});
    await Promise.race([disposed, delay(DISPOSE_GRACE_MS, undefined, { ref: false })]);
    this.held.length = 0;
    this.shouldReplace = false;
    this.lose(interrupted().problem);
  }

  private start(): void {
    const child = fork(entryUrl('evaluator'), {
      serialization: 'advanced',
      detached: HAS_PROCESS_GROUPS,
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    const isCurrent = (): boolean => this.child === child;
    child.on('message', (message: FromEvaluator) => isCurrent() && this.receive(message));
    child.on('error', (error) => isCurrent() && this.lose(toProblem(error)));
    // 'close' comes after the last message, so the journal is whole.
    child.on('close', (code, signal) => isCurrent() && this.lose(causeOfExit(code, signal)));
    this.child = child;
    this.shouldReplace = false;
    this.send({ type: 'start', journal: this.journal.size > 0 ? this.journal : undefined });
  }

  private send(message: ToEvaluator): void {
    // A send fails only when the process has ended, which is dealt with on 'close'.
    this.child?.send(message, () => {});
  }

  private release(): void {
    for (const call of this.held.splice(0)) {
      const { id, method, args } = call;
      try {
        if (!this.child) this.start();
        this.send({ type: 'call', id, method, args });
        this.underWay.set(id, call);
      } catch (error) {
        call.reject(LaharError.from(toProblem(error)));
      }
    }
  }

  private receive(message: FromEvaluator): void {
    switch (message.type) {
      case 'cell':
        return this.underWay.get(message.id)?.emit?.(message.event);
      case 'session':
        return this.takeEvent(message.event);
      case 'failed':
        return this.lose(message.problem);
      case 'result':
        this.shouldReplace = true;
        this.underWay.get(message.id)?.resolve(message.value);
        this.underWay.delete(message.id);
        if (this.grace && this.underWay.size === 0) this.endInterrupt();
    }
  }

  private takeEvent(event: SessionEvent): void {
    if (event.kind !== 'journal') this.onEvent(event);
    else if (event.entry === null) this.journal.delete(event.key);
    else this.journal.set(event.key, event.entry);
  }

  private endInterrupt(): void {
    clearTimeout(this.grace);
    this.grace = undefined;
    this.send({ type: 'interrupt', raised: false });
    this.release();
  }

  private lose(problem: Problem): void {
    if (this.child?.pid) killWithChildren(this.child.pid);
    this.child = undefined;
    for (const call of this.underWay.values()) call.reject(LaharError.from(problem));
    this.underWay.clear();
    if (this.shouldReplace) this.start();
    this.endInterrupt();
  }
}

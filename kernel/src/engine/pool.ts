import type { ConstantResult } from '../compile/link.ts';
import type { Problem } from '../protocol/errors.ts';
import { noNotices } from './notices.ts';
import type { Assignment, Executor } from './scheduler.ts';
import type { Morsel, MorselResult, TaskSpec } from './spec.ts';
import type { TaskWork } from './task.ts';

export type ToWorker =
  | {
      readonly kind: 'task';
      readonly task: number;
      readonly spec: TaskSpec;
      /** Element 0 is set when the task is over. */
      readonly stop: Int32Array;
      readonly uses: readonly string[];
      /** The resources that this worker does not have yet. */
      readonly resources: ReadonlyMap<string, ConstantResult>;
      readonly forget: readonly string[];
    }
  | { readonly kind: 'morsel'; readonly task: number; readonly morsel: Morsel }
  | { readonly kind: 'end'; readonly task: number };

export type FromWorker =
  | { readonly kind: 'ready' }
  | { readonly kind: 'result'; readonly task: number; readonly index: number; readonly result: MorselResult };

export interface Thread {
  post(message: ToWorker): void;
  /** Whether it keeps the process alive. */
  setBusy(busy: boolean): void;
  terminate(): Promise<void>;
}

export type SpawnThread = (
  onMessage: (message: FromWorker) => void,
  onDeath: (problem: Problem) => void,
) => Thread;

interface Member {
  readonly thread: Thread;
  readonly started: Promise<void>;
  isReady: boolean;
  /** The morsels that it has been given and has not answered. */
  readonly queue: { readonly task: number; readonly index: number }[];
  readonly tasks: Set<number>;
  /** The resources that it holds, least recently used first. */
  readonly held: Map<string, unknown>;
}

type Listener = (index?: number, result?: MorselResult) => void;

/** Morsels queued for a worker, so that it never waits while the scheduler runs one itself. */
const QUEUE_DEPTH = 3;
const RESOURCES_KEPT = 64;
/** A task that has run this long is worth starting the threads for. */
const START_AFTER_MS = 40;
/** A worker still busy this long after its task ended is replaced. */
const PATIENCE_MS = 600;

const identityOf = (resource: ConstantResult): unknown => ('value' in resource ? resource.value : resource);

/** Worker threads that start on first need and then stay warm. */
export class WorkerPool implements Executor {
  readonly size: number;
  private readonly spawn: SpawnThread;
  private readonly members = new Set<Member>();
  private readonly listeners = new Map<number, Listener>();
  private taskCount = 0;
  private usable = true;

  constructor(size: number, spawn: SpawnThread) {
    this.size = size;
    this.spawn = spawn;
  }

  /** Starts the threads that are not running. Work goes on without them meanwhile. */
  warm(): void {
    while (this.usable && this.members.size < this.size) this.start();
  }

  async ready(): Promise<void> {
    this.warm();
    const members = [...this.members];
    for (const { thread } of members) thread.setBusy(true);
    await Promise.all(members.map((member) => member.started));
  }

  assign(work: TaskWork, onChange: Listener): Assignment {
    const task = this.taskCount++;
    const stop = new Int32Array(new SharedArrayBuffer(4));
    const startedAt = performance.now();
    this.listeners.set(task, onChange);
    const offer = (morsel: Morsel, remaining: number): boolean => {
      if (performance.now() - startedAt > START_AFTER_MS) this.warm();
      let idlest: Member | undefined;
      for (const member of this.members) {
        if (member.isReady && member.queue.length < (idlest?.queue.length ?? Infinity)) idlest = member;
      }
      // Near the end a long queue would leave the other threads with nothing to do.
      const depth = Math.min(QUEUE_DEPTH, Math.ceil(remaining / (this.size + 1)) + (remaining > 1 ? 1 : 0));
      if (!idlest || idlest.queue.length >= depth) return false;
      if (!idlest.tasks.has(task)) this.brief(idlest, task, work, stop);
      idlest.thread.post({ kind: 'morsel', task, morsel });
      if (idlest.queue.push({ task, index: morsel.index }) === 1) idlest.thread.setBusy(true);
      return true;
    };
    return { offer, end: () => this.end(task, stop) };
  }

  async dispose(): Promise<void> {
    this.usable = false;
    const members = [...this.members];
    this.members.clear();
    await Promise.all(members.map((member) => member.thread.terminate()));
  }

  private start(): void {
    let announce = (): void => undefined;
    const started = new Promise<void>((resolve) => (announce = resolve));
    const onMessage = (message: FromWorker): void => {
      if (message.kind === 'result') {
        member.queue.shift();
        this.listeners.get(message.task)?.(message.index, message.result);
      } else {
        member.isReady = true;
        announce();
        for (const listener of this.listeners.values()) listener();
      }
      if (member.queue.length === 0) member.thread.setBusy(false);
    };
    const onDeath = (problem: Problem): void => {
      // Threads that cannot even start are not tried again: the scheduler's own thread does the work.
      if (!member.isReady) this.usable = false;
      announce();
      this.remove(member, problem);
    };
    const thread = this.spawn(onMessage, onDeath);
    const member: Member = { thread, started, isReady: false, queue: [], tasks: new Set(), held: new Map() };
    this.members.add(member);
  }

  private brief({ thread, tasks, held }: Member, task: number, work: TaskWork, stop: Int32Array): void {
    const resources = new Map<string, ConstantResult>();
    for (const [name, resource] of work.resources) {
      if (!held.has(name) || held.get(name) !== identityOf(resource)) resources.set(name, resource);
      held.delete(name);
      held.set(name, identityOf(resource));
    }
    const forget = [...held.keys()].slice(0, Math.max(0, held.size - work.resources.size - RESOURCES_KEPT));
    for (const name of forget) held.delete(name);
    tasks.add(task);
    thread.post({
      kind: 'task',
      task,
      spec: work.spec,
      stop,
      uses: [...work.resources.keys()],
      resources,
      forget,
    });
  }

  private end(task: number, stop: Int32Array): void {
    Atomics.store(stop, 0, 1);
    this.listeners.delete(task);
    for (const member of this.members) {
      if (!member.tasks.delete(task)) continue;
      member.thread.post({ kind: 'end', task });
      const isStuck = (): boolean => member.queue.some((queued) => queued.task === task);
      if (!isStuck()) continue;
      setTimeout(() => {
        if (isStuck())
          this.remove(member, { kind: 'internal', message: 'A worker thread stopped answering.' });
      }, PATIENCE_MS);
    }
  }

  private remove(member: Member, problem: Problem): void {
    if (!this.members.delete(member)) return;
    void member.thread.terminate();
    for (const { task, index } of member.queue.splice(0)) {
      this.listeners.get(task)?.(index, {
        status: 'failed',
        problem,
        counts: [],
        notices: noNotices(),
        milliseconds: 0,
      });
    }
  }
}

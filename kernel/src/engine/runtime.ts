import { implementationOf, linkLambda } from '../compile/link.ts';
import { compileLambda } from '../compile/program.ts';
import { interrupted, LaharError } from '../protocol/errors.ts';
import type { Host } from '../protocol/host.ts';
import type { LambdaExpr } from '../types/expr.ts';
import { CLOSURE } from '../types/functions.ts';
import type { FunctionValue, Implementation, Runtime } from '../types/operation.ts';
import type { Relation } from '../types/relation.ts';
import type { Value } from '../types/values.ts';
import { addPrinted, addSuspicion, addTally, addWarning, noNotices } from './notices.ts';
import type { Notices } from './spec.ts';

const MEMORY_CHECK_MS = 20;

export function outOfMemory(what: string, limit: number): LaharError {
  return new LaharError(
    'limit',
    `Out of memory: ${what} needs more than ${Math.round(limit / 2 ** 20)} MB.`,
    {
      hint: 'Filter or group the rows sooner, or select fewer attributes. LAHAR_MEMORY sets the limit.',
    },
  );
}

/** What the code running now belongs to. */
export interface Activity {
  readonly seed: number;
  readonly notices: Notices;
  cancelled(): boolean;
  collect(relation: Relation): Value;
}

/** A thread's `Runtime`. It passes what it is told to the activity that is running. */
export class ThreadRuntime implements Runtime {
  readonly host: Host;
  private activity: Activity = {
    seed: 0,
    notices: noNotices(),
    cancelled: () => false,
    collect: () => {
      throw new LaharError('internal', 'A relation was needed outside any run.');
    },
  };
  private memoryCheckedAt = -Infinity;
  private leastUsed = Infinity;
  private readonly closures = new WeakMap<object, Implementation>();

  constructor(host: Host) {
    this.host = host;
  }

  /** Runs synchronous work on behalf of an activity. */
  during<T>(activity: Activity, work: () => T): T {
    const outer = this.activity;
    this.activity = activity;
    try {
      return work();
    } finally {
      this.activity = outer;
    }
  }

  get seed(): number {
    return this.activity.seed;
  }

  // These are arrow functions because callers pass them on as callbacks.
  readonly poll = (): void => {
    if (this.activity.cancelled()) throw interrupted();
  };
  readonly warn = (message: string): void => addWarning(this.activity.notices, message);
  readonly tally = (what: string, amount: number): void => addTally(this.activity.notices, what, amount);
  readonly suspect = (message: string, holds: boolean): void =>
    addSuspicion(this.activity.notices, message, holds);
  readonly print = (text: string): void => addPrinted(this.activity.notices, text);
  readonly noteFile = (path: string): void => void this.activity.notices.files.add(path);

  markTallies(): () => void {
    const { tallies } = this.activity.notices;
    const marked = [...tallies];
    return () => {
      tallies.clear();
      for (const [what, amount] of marked) tallies.set(what, amount);
    };
  }

  reserve(bytes: number): void {
    const free = bytes > 1 << 20 ? this.host.memory?.heapFree() : undefined;
    if (free !== undefined && bytes > free) throw outOfMemory('this value', free);
  }

  /** Fails if the process is over its limit and still growing. Freed memory counts until it is collected. */
  checkMemory(): void {
    const { memory } = this.host;
    if (!memory || performance.now() - this.memoryCheckedAt < MEMORY_CHECK_MS) return;
    const used = memory.used();
    const isStale = performance.now() - this.memoryCheckedAt > 100 * MEMORY_CHECK_MS;
    this.memoryCheckedAt = performance.now();
    this.leastUsed = isStale ? used : Math.min(this.leastUsed, used);
    if (used <= memory.limit || used <= this.leastUsed + memory.limit / 8) return;
    this.leastUsed = used;
    throw outOfMemory('this run', memory.limit);
  }

  collect(relation: Relation): Value {
    return this.activity.collect(relation);
  }

  invoker({ operation, config }: FunctionValue): Implementation {
    if (operation !== CLOSURE) return implementationOf(operation, config, this);
    const lambda = config as LambdaExpr;
    let run = this.closures.get(lambda);
    if (!run) {
      // A closure's state holds all its constants.
      run = linkLambda(compileLambda(lambda).code, [], this);
      this.closures.set(lambda, run);
    }
    return run;
  }
}

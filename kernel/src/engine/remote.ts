import type { Page } from '../columns/column.ts';
import { Signal } from '../protocol/errors.ts';
import type { Expr } from '../types/expr.ts';
import type { RowSet } from '../types/relation.ts';
import type { Type } from '../types/types.ts';
import type { Held } from './fan-out.ts';
import type { Flow } from './flow.ts';
import type { JoinSide } from './join.ts';
import type { Origin } from './origin.ts';
import type { Gathered, Planner, Request } from './planner.ts';
import type { Planning, Run } from './run.ts';
import type { GroupSink } from './spec.ts';
import type { Task } from './task.ts';

/** A step's rows were too many for one process, so they stay on the workers. `flow` reads all that it made. */
export class Spread extends Signal {
  readonly flow: Flow;

  constructor(flow: Flow) {
    super('These rows stay on the workers.');
    this.flow = flow;
  }
}

export interface Grouping {
  readonly rows: RowSet & { readonly kind: 'group' };
  /** What the sink reads of each of the parent's rows. */
  readonly exprs: readonly Expr[];
  readonly sink: GroupSink;
  /** The columns to give, of the keys and then the aggregates. */
  readonly positions: readonly number[];
  readonly request: Request;
}

/** A join's right side on the workers. It gives the left flow again, each morsel with its own index named `build`. */
export type SpreadSide = (left: Flow, build: string, origin: Origin) => Planning<Flow>;

/** What one request asks of a cluster. Nothing of `cluster/` is loaded until there is one. */
export interface Remote {
  /** The most bytes that a step may bring together in one process. */
  readonly gatherBytes: number;
  runTask(task: Task, run: Run): Promise<void>;
  /** Runs a flow and leaves its rows on the workers. */
  hold(run: Run, flow: Flow): Planning<Held>;
  /** The groups, or else `Spread`. */
  group(planner: Planner, grouping: Grouping): Planning<[Page, Task]>;
  /** The rows to sort, or else `Spread` of the sorted rows. */
  sortInput(
    run: Run,
    flow: Flow,
    rows: RowSet & { kind: 'sort' },
    types: readonly Type[],
  ): Planning<Gathered>;
  joinSide(run: Run, flow: Flow, side: JoinSide): Planning<Gathered | SpreadSide>;
  /** Brings to this process what `hold` left on the workers. */
  fetch(run: Run, held: Held): Planning<Gathered>;
  /** Cancels what is unfinished, and frees what the workers hold. */
  end(): void;
}

export interface Cluster {
  begin(): Remote;
}

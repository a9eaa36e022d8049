import type { Column, Page, Table } from '../columns/column.ts';
import { sizeOf } from '../columns/storage.ts';
import { ConstantEvaluator } from '../compile/constants.ts';
import { assemble, flatten } from '../compile/flatten.ts';
import { compilePage, type RowFilter } from '../compile/program.ts';
import { attributesOf } from '../pipeline/rows.ts';
import { LaharError, Signal } from '../protocol/errors.ts';
import { ROW_ID, unionOf } from '../types/build.ts';
import { type CallExpr, type Expr, findAll, leavesOf, type RelationExpr } from '../types/expr.ts';
import { operationNamed } from '../types/operation.ts';
import { digest } from '../types/hash.ts';
import { type Relation, type RowSet, rowType, type StepLabel } from '../types/relation.ts';
import type { Value } from '../types/values.ts';
import { isColumn } from './demands.ts';
import { Flow, type Morsels } from './flow.ts';
import { type Segment, segmentRoots, segmentsOf, splitByControls, volatility } from './incremental.ts';
import { leafFlow } from './leaves.ts';
import { originOf } from './origin.ts';
import type { Planning, Run } from './run.ts';
import { outOfMemory } from './runtime.ts';
import type { ProgramSpec } from './spec.ts';
import type { Task } from './task.ts';

class NeedsTable extends Signal {
  readonly relation: Relation;

  constructor(relation: Relation) {
    super('A relation must be computed first.');
    this.relation = relation;
  }
}

class TooLarge extends Signal {}

/** Rows in memory, and the tasks that had to run to get them. */
export interface Gathered {
  readonly morsels: Morsels;
  readonly tasks: readonly Task[];
}

export interface Request {
  /** The steps that lead from the row set to these expressions. */
  readonly steps?: readonly StepLabel[];
  /** Whether the consumer depends on a control, and so will ask again. */
  readonly repeated?: boolean;
}

interface GatherOptions {
  readonly share?: boolean;
  /** Stops once there are this many rows. */
  readonly rows?: number;
  /** Gives up with `TooLarge` beyond this many bytes. */
  readonly bytes?: number;
}

/** A call that takes less than this is cheaper to repeat than to remember. */
const WORTH_REMEMBERING_MS = 0.2;

export function columnKey(rows: RowSet, expr?: Expr): string {
  return `${rows.key}/${expr?.key ?? ''}`;
}

/** Turns relations into tasks, reusing and filling the cache as it goes. */
export class Planner {
  readonly run: Run;
  private readonly constants: ConstantEvaluator;
  private readonly tables = new Map<string, Table>();
  private readonly tableTasks = new Map<string, readonly Task[]>();

  constructor(run: Run) {
    this.run = run;
    this.constants = new ConstantEvaluator({
      runtime: run.settings.runtime,
      table: ({ relation }) => {
        const table = this.tables.get(relation.key);
        if (!table) throw new NeedsTable(relation);
        run.recall(`table ${relation.key}`);
        return table;
      },
      remember: (expr, compute) => this.remember(expr, compute),
    });
  }

  forRun(run: Run): Planner {
    return new Planner(run);
  }

  /** Runs `work` with the constant evaluator, computing the relations that it turns out to need. */
  *withConstants<T>(work: (constants: ConstantEvaluator) => T): Planning<T> {
    return yield* this.run.attempt(
      () => work(this.constants),
      (signal) => (signal instanceof NeedsTable ? this.provide(signal.relation) : undefined),
    );
  }

  *table(relation: Relation): Planning<Table> {
    const { morsels, tasks } = yield* this.columns(relation.rows, attributesOf(relation), relation);
    this.tableTasks.set(relation.key, tasks);
    return { type: rowType(relation), pages: morsels.flat() };
  }

  /** A flow whose pages hold exactly `outputs`. */
  *flow(rows: RowSet, outputs: readonly Expr[], { steps = [], repeated }: Request = {}): Planning<Flow> {
    this.run.steps.push(...steps);
    const { parts } = flatten(outputs);
    const segments = segmentsOf(rows, parts);
    for (const segment of segments) yield* this.computeExpected(segment.rows);
    const controls = this.run.settings.cache.movable(
      unionOf([rows.controls, ...parts.map((part) => part.controls)]),
    );
    const isRepeated = repeated === true || controls.length > 0;
    const [flow, inputs, segment] =
      (isRepeated ? yield* this.fromKept(segments, controls) : undefined) ??
      this.fromCache(segments) ??
      (yield* this.fromLeaves(segments[segments.length - 1], isRepeated));

    // Deferring changes the flat outputs but not their order, so structs are put together in a stage of their own.
    const deferred = segment.outputs.some((output, index) => output !== parts[index]);
    for (const filter of segment.filters) this.run.steps.push(...filter.steps);
    flow.meter(segment.filters[0]?.steps.slice(0, -1) ?? []);
    yield* this.compute(flow, inputs, segment.filters, deferred ? segment.outputs : outputs);
    if (deferred) yield* this.compute(flow, parts, [], outputs);
    flow.meter([...segment.filters.flatMap((filter) => filter.steps), ...steps]);
    return flow;
  }

  /** Compiles a page loop, evaluates its constants, and hands them to the flow. */
  *program(
    flow: Flow,
    inputs: readonly Expr[],
    filters: readonly RowFilter[],
    outputs: readonly Expr[],
  ): Planning<ProgramSpec> {
    const { code, constants } = compilePage(inputs, filters, outputs);
    const results = yield* this.withConstants((evaluator) =>
      constants.map((constant) => evaluator.result(constant)),
    );
    constants.forEach((constant, index) => flow.resources.set(constant.key, results[index]));
    for (const { relation } of findAll(constants, (expr): expr is RelationExpr => expr.op === 'relation')) {
      for (const task of this.tableTasks.get(relation.key) ?? []) flow.dependencies.add(task);
    }
    return { program: code, constants: constants.map((constant) => constant.key) };
  }

  /** Runs a flow and holds its rows. */
  *gather(
    flow: Flow,
    { share = false, rows = Infinity, bytes = Infinity }: GatherOptions = {},
  ): Planning<Gathered> {
    if (flow.morsels) return { morsels: flow.morsels, tasks: [...flow.dependencies] };
    const limit = this.run.settings.runtime.host.memory?.limit ?? Infinity;
    const morsels: (readonly Page[])[] = [];
    let held = 0;
    let count = 0;
    const task = flow.task('collect', { kind: 'pages', share }, this.run.seed, (output) => {
      const pages = output as readonly Page[];
      morsels.push(pages);
      held += sizeOf(pages);
      if (held > bytes) throw new TooLarge();
      if (held > limit) throw outOfMemory('holding these rows', limit);
      for (const page of pages) count += page.length;
      return count < rows;
    });
    yield task;
    return { morsels, tasks: [task] };
  }

  /** The values of `exprs` on `rows`, from the cache where they are there, and cached where they were not. */
  *columns(
    rows: RowSet,
    exprs: readonly Expr[],
    request: Request = {},
    bytes = Infinity,
  ): Planning<Gathered> {
    const { parts, assemblies } = flatten(exprs);
    const made = yield* this.ensure(rows, parts, (missing) =>
      this.computeColumns(rows, missing, request, bytes),
    );
    const morsels = made.morsels.map((pages) =>
      pages.map(({ length, columns }) => ({
        length,
        columns: assemblies.map((one) => assemble(one, columns, length)),
      })),
    );
    return { morsels, tasks: made.tasks };
  }

  /** Like `columns`, where `make` computes the missing ones. A row set's pages are the same whichever columns they hold. */
  *ensure<T extends Expr>(
    rows: RowSet,
    exprs: readonly T[],
    make: (missing: T[]) => Planning<Gathered>,
  ): Planning<Gathered> {
    const { run } = this;
    const missing = exprs.filter((expr) => !run.knows(columnKey(rows, expr)));
    let tasks: readonly Task[] = [];
    if (missing.length > 0 || !run.knows(columnKey(rows))) {
      const [made, notices] = yield* run.heard(make(missing));
      tasks = made.tasks;
      run.settings.cache.archive?.onColumns?.(rows, missing);
      const lengths = made.morsels.map((pages) => pages.map((page) => page.length));
      run.keep(columnKey(rows), lengths, rows.controls, {
        ...notices,
        warnings: new Set(missing.length ? [] : notices.warnings),
      });
      missing.forEach((expr, index) => {
        const pieces = made.morsels.map((pages) => pages.map((page) => page.columns[index]));
        run.keep(columnKey(rows, expr), pieces, unionOf([rows.controls, expr.controls]), notices);
      });
    }
    return { morsels: this.recallColumns(rows, exprs), tasks };
  }

  private recallColumns(rows: RowSet, exprs: readonly Expr[]): Morsels {
    const pieces = exprs.map((expr) => this.run.recall(columnKey(rows, expr)) as Column[][]);
    return (this.run.recall(columnKey(rows)) as number[][]).map((lengths, morsel) =>
      lengths.map((length, page) => ({ length, columns: pieces.map((column) => column[morsel][page]) })),
    );
  }

  private *computeColumns(
    rows: RowSet,
    exprs: readonly Expr[],
    request: Request,
    bytes: number,
  ): Planning<Gathered> {
    const { moving, shareColumns } = this.run.settings;
    const changesSoon = [rows, ...exprs].some(({ controls }) => controls.some((id) => moving.has(id)));
    const flow = yield* this.flow(rows, exprs, { steps: request.steps });
    return yield* this.gather(flow, { share: shareColumns && !changesSoon, bytes });
  }

  /** Computes and caches columns ahead of need. That is only worth it, and only allowed to matter, if it works. */
  private *tryColumns(
    rows: RowSet,
    exprs: readonly Expr[],
    mayFail: boolean,
  ): Planning<Gathered | undefined> {
    const { unkept, cache, remote } = this.run.settings;
    const key = digest(exprs.map((expr) => columnKey(rows, expr)).join() + rows.key);
    if (unkept.has(key)) return undefined;
    try {
      return yield* this.columns(rows, exprs, {}, Math.min(cache.budget, remote?.gatherBytes ?? Infinity));
    } catch (error) {
      const failed = mayFail && error instanceof LaharError && error.problem.kind !== 'interrupt';
      if (!failed && !(error instanceof TooLarge)) throw error;
      if (unkept.size > 1000) unkept.clear();
      unkept.add(key);
      return undefined;
    }
  }

  private *computeExpected(rows: RowSet): Planning<void> {
    const { expected } = this.run.settings;
    const exprs = expected.get(rows.key);
    if (expected.delete(rows.key)) yield* this.tryColumns(rows, exprs as readonly Expr[], true);
  }

  private *fromKept(segments: readonly Segment[], controls: readonly string[]): Planning<Start | undefined> {
    const split = splitByControls(segments, volatility(controls, this.run.settings.moving));
    if (!split) return undefined;
    const { segment, choices } = split;
    for (const kept of choices) {
      const gathered = yield* this.tryColumns(segment.rows, kept, kept !== choices.at(-1));
      if (gathered)
        return [Flow.over(gathered.morsels, originOf(segment.rows, this.run), gathered.tasks), kept, segment];
    }
    return undefined;
  }

  private fromCache(segments: readonly Segment[]): Start | undefined {
    for (const segment of segments) {
      const { rows } = segment;
      if (!this.run.knows(columnKey(rows))) continue;
      const isCached = (expr: Expr): boolean => isColumn(expr) && this.run.knows(columnKey(rows, expr));
      const inputs = findAll(segmentRoots(segment), (expr) => expr.op === 'leaf' || isCached(expr));
      if (inputs.every(isCached))
        return [Flow.over(this.recallColumns(rows, inputs), originOf(rows, this.run)), inputs, segment];
    }
    return undefined;
  }

  private *fromLeaves(segment: Segment, repeated: boolean): Planning<Start> {
    const all = leavesOf(segmentRoots(segment));
    const leaves = all.filter((leaf) => leaf.key !== ROW_ID.key);
    this.run.steps.push(...segment.rows.steps);
    const numbered = leaves.length < all.length;
    const flow = yield* leafFlow(this, segment.rows, leaves, { repeated, numbered });
    return [flow, numbered ? [...leaves, ROW_ID] : leaves, segment];
  }

  private *compute(
    flow: Flow,
    inputs: readonly Expr[],
    filters: readonly RowFilter[],
    outputs: readonly Expr[],
  ): Planning<void> {
    const unchanged =
      inputs.length === outputs.length && inputs.every(({ key }, index) => key === outputs[index].key);
    if (filters.length > 0 || !unchanged)
      flow.add({ kind: 'compute', ...(yield* this.program(flow, inputs, filters, outputs)) });
  }

  private *provide(relation: Relation): Planning<void> {
    const [table, notices] = yield* this.run.heard(this.table(relation));
    this.tables.set(relation.key, table);
    this.run.held.set(`table ${relation.key}`, { value: table, notices });
  }

  private remember(expr: CallExpr, compute: () => Value): Value {
    const { run } = this;
    // A page cannot repeat a call to Python, however quick that is.
    const isArchived = run.settings.cache.archives(expr.controls);
    if (operationNamed(expr.operation).effect && !isArchived) return compute();
    const known = run.recall<Value>(expr.key);
    if (known !== undefined) return known;
    const started = performance.now();
    run.listen();
    const { notices } = run;
    let value: Value;
    try {
      value = compute();
    } finally {
      run.stopListening();
    }
    const isCostly = typeof value === 'object' && value !== null && !Array.isArray(value);
    if (isArchived || isCostly || performance.now() - started > WORTH_REMEMBERING_MS)
      run.keep(expr.key, value, expr.controls, notices);
    return value;
  }
}

/** A flow, the expressions that its pages hold, and what is left to do with them. */
type Start = readonly [Flow, readonly Expr[], Segment];

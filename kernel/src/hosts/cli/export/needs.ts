import { parentDemands } from '../../../engine/demands.ts';
import { segmentRoots, segmentsOf } from '../../../engine/incremental.ts';
import type { Coverage } from '../../../geo/coverage.ts';
import { isPython } from '../../../session/dry-run.ts';
import { unionOf } from '../../../types/build.ts';
import { type Expr, findAll, hasTrait, isConstant, leavesOf, Trait } from '../../../types/expr.ts';
import type { RowSet } from '../../../types/relation.ts';

type Controls = readonly string[];

/** Something that some setting of `controls` calls for, whether or not the present one does. */
export type Need = { readonly controls: Controls } & (
  | { readonly kind: 'value'; readonly expr: Expr }
  | { readonly kind: 'raster'; readonly path: string }
  | { readonly kind: 'python' }
);

export interface NeedsContext {
  /** Those of these controls that are not frozen. */
  movable(controls: Controls): Controls;
  /** The value of a condition that no move changes. */
  decide(condition: Expr): unknown;
}

/** The controls that decide which rows there are, and which arguments the lambdas around an expression get. */
interface Surroundings {
  readonly rows: Controls;
  readonly arguments: Controls;
}

function rasterPaths({ args }: Expr): string[] {
  const coverages = findAll(
    args.filter(({ type }) => type.kind === 'coverage'),
    (expr) => expr.op === 'constant' && expr.type.kind === 'coverage',
  );
  return coverages.flatMap((expr) => {
    const coverage = (expr as Expr & { op: 'constant' }).value as Coverage | null;
    return coverage?.kind === 'raster' ? coverage.raster.path : [];
  });
}

class Search {
  readonly needs: Need[] = [];
  private readonly context: NeedsContext;
  private readonly seen = new Set<string>();

  constructor(context: NeedsContext) {
    this.context = context;
  }

  enter(expr: Expr, around: Surroundings): void {
    const controls = this.moversOf(expr, around);
    // A constant that no move changes is held whole.
    if ((isConstant(expr) && controls.length === 0) || !this.isNew(expr.key, around.rows, around.arguments))
      return;
    if (expr.op === 'relation') return this.enterRows(expr.relation.rows, [expr.relation.row]);
    if (expr.op === 'if' || expr.op === 'and' || expr.op === 'or') return this.enterChoice(expr, around);
    if (expr.op === 'call' && controls.length > 0) {
      if (isPython(expr)) this.needs.push({ kind: 'python', controls });
      for (const path of rasterPaths(expr)) this.needs.push({ kind: 'raster', path, controls });
    }
    const inLambda = expr.op === 'call' ? { ...around, arguments: controls } : around;
    for (const arg of expr.args) this.enter(arg, arg.op === 'lambda' ? inLambda : around);
  }

  private enterChoice(choice: Expr, around: Surroundings): void {
    const [condition] = choice.args;
    const deciders = this.moversOf(condition, around);
    this.enter(condition, around);
    const isSettled = isConstant(condition) && deciders.length === 0;
    for (const branch of isSettled ? this.branchesTaken(choice) : choice.args.slice(1)) {
      const own = this.moversOf(branch, around);
      const controls = own.length > 0 ? own : deciders;
      if (controls.length > 0 && isConstant(branch) && !hasTrait(branch, Trait.compileTime))
        this.needs.push({ kind: 'value', expr: branch, controls });
      this.enter(branch, around);
    }
  }

  private branchesTaken({ op, args: [condition, first, second] }: Expr): Expr[] {
    const value = this.context.decide(condition);
    if (op === 'if') return [value === true ? first : second];
    return value === (op === 'or') ? [] : [first];
  }

  /** A control in a filter moves nothing here, since the planner keeps columns of the rows above it. */
  private enterRows(filtered: RowSet, outputs: readonly Expr[]): void {
    if (
      !this.isNew(
        filtered.key,
        outputs.map(({ key }) => key),
      )
    )
      return;
    const segment = segmentsOf(filtered, outputs).at(-1)!;
    const { rows } = segment;
    const roots = segmentRoots(segment);
    if (rows.kind === 'join' && rows.residual) roots.push(rows.residual);
    if (rows.kind === 'values') roots.push(rows.table);
    for (const root of roots) this.enter(root, { rows: rows.controls, arguments: [] });
    for (const [parent, exprs] of parentDemands(rows, leavesOf(roots))) this.enterRows(parent, exprs);
  }

  private moversOf(expr: Expr, around: Surroundings): Controls {
    const rows = hasTrait(expr, Trait.usesRow) ? around.rows : [];
    return this.context.movable(
      unionOf([expr.controls, rows, expr.variables.length > 0 ? around.arguments : []]),
    );
  }

  private isNew(...identity: unknown[]): boolean {
    const key = JSON.stringify(identity);
    return !this.seen.has(key) && Boolean(this.seen.add(key));
  }
}

/** What computing these expressions could need beyond what it always does: read from their graph, not found by trial. */
export function needsOf(roots: readonly Expr[], context: NeedsContext): Need[] {
  const search = new Search(context);
  for (const root of roots) search.enter(root, { rows: [], arguments: [] });
  return search.needs;
}

import type { RowFilter } from '../compile/program.ts';
import { leaf, rewriter } from '../types/build.ts';
import { type Expr, findAll, hasTrait, isConstant, leavesOf, Trait, visit } from '../types/expr.ts';
import type { RowSet } from '../types/relation.ts';
import { isColumn } from './demands.ts';

type Filter = RowSet & { readonly kind: 'filter' };

/** Expressions on a row set, seen as filters and outputs over one of its ancestors that has the same leaves. */
export interface Segment {
  readonly rows: RowSet;
  readonly filters: readonly (RowFilter & Pick<Filter, 'steps'>)[];
  readonly outputs: readonly Expr[];
}

export function segmentRoots({ filters, outputs }: Segment): Expr[] {
  return [...filters.flatMap(({ effects, predicate }) => [...effects, predicate]), ...outputs];
}

/** The row set itself, then each ancestor above its filters. */
export function segmentsOf(rows: RowSet, outputs: readonly Expr[]): Segment[] {
  const segments: Segment[] = [{ rows, filters: [], outputs }];
  for (let at = rows; at.kind === 'filter'; at = at.parent) {
    segments.push({ rows: at.parent, filters: [at, ...segments[segments.length - 1].filters], outputs });
  }
  return segments;
}

export type Volatility = (part: { readonly controls: readonly string[] }) => boolean;

/** What will change next: whatever depends on the controls that moved last, or on any if none of those matters here. */
export function volatility(controls: readonly string[], moving: ReadonlySet<string>): Volatility {
  if (!controls.some((id) => moving.has(id)))
    return (part) => part.controls.some((id) => controls.includes(id));
  return (part) => part.controls.some((id) => moving.has(id));
}

/** Rewrites `carried(f(a, $x))` as `f(carried(a), $x)`, so that a join or sort need not be done again when `$x` moves. */
function deferrer(isVolatile: Volatility): (expr: Expr) => Expr {
  const carry = rewriter((expr) => {
    if (isConstant(expr)) return expr;
    const staysBelow =
      expr.op === 'leaf' || (isColumn(expr) && (!isVolatile(expr) || hasTrait(expr, Trait.effect)));
    return staysBelow ? leaf(expr.type, { kind: 'carried' }, [expr]) : undefined;
  });
  const defer: (expr: Expr) => Expr = rewriter((expr) => {
    if (!isVolatile(expr) || isConstant(expr)) return expr;
    return expr.op === 'leaf' && expr.role.kind === 'carried' ? carry(defer(expr.inner[0])) : undefined;
  });
  return defer;
}

/** The nodes that are evaluated for every row of the segment's row set. */
function unconditional({ filters, outputs }: Segment): Set<string> {
  const keys = new Set<string>();
  const enter = (expr: Expr): boolean => {
    keys.add(expr.key);
    const branches = expr.op === 'if' || expr.op === 'and' || expr.op === 'or';
    if (branches) visit([expr.args[0]], enter);
    return !branches && expr.op !== 'lambda';
  };
  visit(filters.length > 0 ? [filters[0].predicate] : outputs, enter);
  return keys;
}

export interface Split {
  readonly segment: Segment;
  /**
   * The columns to keep, best first. The first choice takes even what a condition guards; if that fails on rows
   * that do not need it, the second takes only what is safe.
   */
  readonly choices: readonly (readonly Expr[])[];
}

/** Splits the work into columns that do not change when the controls move, and the rest. */
export function splitByControls(segments: readonly Segment[], isVolatile: Volatility): Split | undefined {
  const stable = segments.find(({ rows }) => !isVolatile(rows));
  if (!stable) return undefined;
  const defer = deferrer(isVolatile);
  const segment: Segment = {
    rows: stable.rows,
    filters: stable.filters.map((filter) => ({
      steps: filter.steps,
      effects: filter.effects.map(defer),
      predicate: defer(filter.predicate),
    })),
    outputs: stable.outputs.map(defer),
  };
  const roots = segmentRoots(segment);
  if (leavesOf(roots).some(isVolatile)) return undefined;
  const isStable = (expr: Expr): boolean =>
    isColumn(expr) && !isVolatile(expr) && !hasTrait(expr, Trait.effect);
  const safe = unconditional(segment);
  const eager = findAll(roots, isStable);
  const cautious = findAll(roots, (expr) => expr.op === 'leaf' || (isStable(expr) && safe.has(expr.key)));
  const differs = eager.some((expr) => expr.op !== 'leaf' && !safe.has(expr.key));
  return { segment, choices: differs ? [eager, cautious] : [eager] };
}

import type { Span } from '../protocol/errors.ts';
import type { Argument, Name } from '../syntax/tree.ts';
import type { FunctionDeclaration } from './declaration.ts';
import type { FileOptions, Relation } from './relation.ts';
import type { Frame, Scope } from './scope.ts';
import type { Type } from './types.ts';
import type { Value } from './values.ts';

/** Facts that hold for an expression if they hold for any part of it. */
export const Trait = {
  usesRow: 1,
  /** Holds an aggregate that its `group` step has not taken out yet. */
  aggregate: 2,
  effect: 4,
  batch: 8,
  /** Holds a function or view that exists only while checking. */
  compileTime: 16,
  relation: 32,
} as const;

/** What every node has. */
export interface Node {
  readonly type: Type;
  /** Equal keys mean equal values over the same rows. */
  readonly key: string;
  readonly args: readonly Expr[];
  readonly traits: number;
  /** The lambda variables that it reads and does not bind. */
  readonly variables: readonly number[];
  /** The ids of the controls that it depends on. */
  readonly controls: readonly string[];
  readonly span?: Span;
}

export interface ConstantExpr extends Node {
  readonly op: 'constant';
  readonly value: Value;
  /** For a raster: what it was opened with, and its cells as rows. */
  readonly raster?: { readonly options: FileOptions; cells(): Relation };
}

export interface AggregateCall {
  readonly aggregator: string;
  readonly config?: unknown;
}

/** Where a row set's column comes from. */
export type LeafRole =
  /** A member of a file or literal table. `detected` marks one that can be read `asText` instead. */
  | {
      readonly kind: 'field';
      readonly member: number;
      readonly detected?: boolean;
      readonly asText?: boolean;
    }
  /** `inner[0]` on the parent's rows; for a join, the left ones. */
  | { readonly kind: 'carried' }
  /** `inner[0]` on a join's right rows: null where none matched. */
  | { readonly kind: 'right' }
  /** `inner[i]` on the rows of a union's parent `i`. */
  | { readonly kind: 'merged' }
  | { readonly kind: 'item'; readonly list: number }
  | { readonly kind: 'position' }
  | { readonly kind: 'key'; readonly index: number }
  | ({ readonly kind: 'aggregate' } & AggregateCall)
  /** A number that identifies the row, whatever the number of threads. */
  | { readonly kind: 'rowId' };

/** A column of the row set that the expression is evaluated on. */
export interface LeafExpr extends Node {
  readonly op: 'leaf';
  readonly role: LeafRole;
  /** Expressions on the row set's parents. */
  readonly inner: readonly Expr[];
}

export interface CallExpr extends Node {
  readonly op: 'call';
  readonly operation: string;
  readonly config?: unknown;
  /** Whether the operation itself can give null, apart from being skipped. */
  readonly yieldsNull: boolean;
}

/** A typed function body, `args[0]`. It is only ever a direct operand of a call. */
export interface LambdaExpr extends Node {
  readonly op: 'lambda';
  readonly parameters: readonly number[];
  /** The variable that counts this lambda's calls, from which random draws differ. */
  readonly counter: number;
}

/** A function while checking. Each call checks its body again, and is inlined. */
export interface Callable {
  /** Names, which also serve as call keywords. */
  readonly parameters: readonly string[];
  apply(args: readonly Expr[], frame: Frame, span: Span): Expr;
  /** Its source or formula, for display. */
  readonly text?: string;
  /** The same function as a value, where it has a better form than a closure. */
  readonly stored?: Expr;
  /** Set for a declared function, whose optional arguments a call by name may then give. */
  readonly declaration?: FunctionDeclaration;
}

export interface FunctionExpr extends Node {
  readonly op: 'function';
  readonly callable: Callable;
}

/** Gives `relation.name` (no `args`) or `relation.name(args)` a meaning, or undefined if it has none. */
export type MemberResolver = (
  name: Name,
  args: readonly Argument[] | undefined,
  scope: Scope,
) => Expr | undefined;

/** A relation as a value. Evaluating it gives a `Table`. */
export interface RelationExpr extends Node {
  readonly op: 'relation';
  readonly relation: Relation;
  readonly members?: MemberResolver;
  /** The same data as a coverage, for a file that can be read both ways. */
  readonly asCoverage?: () => Expr;
}

/** Something to show. `args` are all the expressions that its picture depends on. */
export interface ViewExpr extends Node {
  readonly op: 'view';
  /** Understood by the display layer. */
  readonly view: unknown;
}

/** A checked expression: an immutable graph in which equal parts have equal keys. Build it with `build.ts`. */
export type Expr =
  | ConstantExpr
  | LeafExpr
  | CallExpr
  | LambdaExpr
  | FunctionExpr
  | RelationExpr
  | ViewExpr
  | (Node & { readonly op: 'variable'; readonly id: number })
  | (Node & { readonly op: 'struct' })
  | (Node & { readonly op: 'list' })
  | (Node & { readonly op: 'member'; readonly index: number })
  /** Condition, then, else. Only the chosen branch is evaluated, and a null condition is false. */
  | (Node & { readonly op: 'if' })
  /** Three-valued, and the second operand is evaluated only if it is needed. */
  | (Node & { readonly op: 'and' | 'or' })
  | (Node & { readonly op: 'isNull' })
  /** `args[0]` under another type that it is known to satisfy. `name` is the binding it was read from, if any, and `control` the one that governs it. */
  | (Node & { readonly op: 'same'; readonly name?: string; readonly control?: string })
  | (Node & { readonly op: 'aggregate' } & AggregateCall);

export function hasTrait(expr: Expr, trait: number): boolean {
  return (expr.traits & trait) !== 0;
}

/** Whether it has one value for all rows, so that it can be evaluated before any is read. */
export function isConstant(expr: Expr): boolean {
  return (
    !hasTrait(expr, Trait.usesRow | Trait.aggregate) && expr.variables.length === 0 && expr.op !== 'lambda'
  );
}

/** Calls `enter` once for each distinct node, and looks inside those for which it returns true. */
export function visit(roots: readonly Expr[], enter: (expr: Expr) => boolean): void {
  const seen = new Set<string>();
  const stack = roots.toReversed();
  for (let expr = stack.pop(); expr; expr = stack.pop()) {
    if (seen.has(expr.key)) continue;
    seen.add(expr.key);
    if (enter(expr)) for (let i = expr.args.length - 1; i >= 0; i--) stack.push(expr.args[i]);
  }
}

/** The distinct outermost nodes that match. */
export function findAll<T extends Expr>(roots: readonly Expr[], matches: (expr: Expr) => expr is T): T[];
export function findAll(roots: readonly Expr[], matches: (expr: Expr) => boolean): Expr[];
export function findAll(roots: readonly Expr[], matches: (expr: Expr) => boolean): Expr[] {
  const found: Expr[] = [];
  visit(roots, (expr) => !(matches(expr) && found.push(expr)));
  return found;
}

export function leavesOf(roots: readonly Expr[]): LeafExpr[] {
  return findAll(roots, (expr) => expr.op === 'leaf');
}

export function typesOf(exprs: readonly Expr[]): Type[] {
  return exprs.map((expr) => expr.type);
}

export function distinct<T extends { readonly key: string }>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [item.key, item])).values()];
}

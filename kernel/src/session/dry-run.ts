import { Signal } from '../protocol/errors.ts';
import type { FunctionDeclaration } from '../types/declaration.ts';
import { type Expr, findAll, hasTrait, Trait } from '../types/expr.ts';
import type { Environment } from '../types/scope.ts';
import type { Value } from '../types/values.ts';

/** A check that takes longer is given up, so that typing never holds up a run for long. */
const PATIENCE_MS = 3000;
const MOST_DESCRIPTIONS = 200;

/** Ends a dry check that could only go on by running something. */
export class Unknowable extends Signal {}

export function isPython(expr: Expr): boolean {
  return expr.op === 'call' && expr.operation.startsWith('python.');
}

/** Whether its value can be had without reading rows or cells, starting Python or printing. */
export function isHarmless(expr: Expr): boolean {
  if (hasTrait(expr, Trait.relation | Trait.effect | Trait.batch)) return false;
  const isData = ({ type }: Expr): boolean => type.kind === 'coverage' || type.kind === 'relation';
  return findAll([expr], (part) => isPython(part) || isData(part)).length === 0;
}

/**
 * Checking without running, for text that is still being typed. It guards every environment of the session,
 * because a function's body is checked in the environment of the cell that defines it.
 */
export class DryRun {
  private current?: { readonly deadline: number; readonly extra?: FunctionDeclaration };
  /** What Python has said of its functions, so that their calls can be checked without it. */
  private readonly descriptions = new Map<string, Value>();

  get isOn(): boolean {
    return this.current !== undefined;
  }

  /** Undefined if `work` would have to run something. `extra` is a function that exists only meanwhile. */
  during<T>(work: () => T, extra?: FunctionDeclaration): T | undefined {
    this.current = { deadline: performance.now() + PATIENCE_MS, extra };
    try {
      return work();
    } catch (error) {
      if (error instanceof Unknowable) return undefined;
      throw error;
    } finally {
      this.current = undefined;
    }
  }

  poll(): void {
    if (this.current && performance.now() > this.current.deadline) throw new Unknowable();
  }

  guard(base: Environment): Environment {
    return {
      ...base,
      evaluate: (expr) => this.evaluate(expr, base),
      declaration: (name) =>
        name === this.current?.extra?.name ? this.current.extra : base.declaration(name),
    };
  }

  private evaluate(expr: Expr, base: Environment): Value {
    if (this.current && expr.op !== 'constant' && !isHarmless(expr)) {
      if (!this.descriptions.has(expr.key)) throw new Unknowable();
      return this.descriptions.get(expr.key) as Value;
    }
    const value = base.evaluate(expr);
    if (isPython(expr) && expr.args.length === 0) {
      if (this.descriptions.size >= MOST_DESCRIPTIONS) this.descriptions.clear();
      this.descriptions.set(expr.key, value);
    }
    return value;
  }
}

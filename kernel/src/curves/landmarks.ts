import { unwrapped } from '../types/build.ts';
import { type Expr, isConstant, type LambdaExpr, visit } from '../types/expr.ts';
import { APPLY, CLOSURE } from '../types/functions.ts';
import type { FunctionValue } from '../types/operation.ts';
import { COMPARISONS } from '../types/operators.ts';
import { isNumeric } from '../types/types.ts';
import type { Value } from '../types/values.ts';
import { CURVE_READERS, type CurveState } from './operations.ts';

/** What is known of a function of one number without calling it. */
export interface Landmarks {
  /** The x values that it is compared with. */
  readonly thresholds: readonly number[];
  /** The x values of the points and ranges that define it. */
  readonly knots: readonly number[];
}

const COMPARING = new Set(Object.values(COMPARISONS).map(({ id }) => id));

function knotsOf({ xs, ends }: CurveState): number[] {
  return [...xs, ...(ends ?? [])];
}

function isCurveState(value: Value): value is CurveState {
  return (value as Partial<CurveState> | null)?.xs instanceof Float64Array;
}

/** Those of a function that is a value: a curve, or a closure that has captured some. */
export function knotsOfValue(target: FunctionValue | null): number[] {
  if (target && CURVE_READERS.has(target.operation)) return knotsOf(target.state as CurveState);
  if (target?.operation !== CLOSURE) return [];
  return (target.state as Value[]).filter(isCurveState).flatMap(knotsOf);
}

export function landmarksOf(lambda: LambdaExpr, evaluate: (expr: Expr) => Value): Landmarks {
  const thresholds: number[] = [];
  const knots: number[][] = [];
  const isX = (expr: Expr): boolean => {
    const bare = unwrapped(expr);
    return bare.op === 'variable' && bare.id === lambda.parameters[0];
  };
  visit(lambda.args, (expr) => {
    const other = expr.args.length === 2 && expr.args.some(isX) ? expr.args.find(isConstant) : undefined;
    if (expr.op === 'call' && other) {
      if (CURVE_READERS.has(expr.operation)) {
        const curve = evaluate(other);
        if (isCurveState(curve)) knots.push(knotsOf(curve));
      } else if (expr.operation === APPLY.id) {
        knots.push(knotsOfValue(evaluate(other) as FunctionValue | null));
      } else if (COMPARING.has(expr.operation) && isNumeric(other.type)) {
        thresholds.push(Number(evaluate(other) ?? NaN));
      }
    }
    return expr.variables.includes(lambda.parameters[0]);
  });
  return { thresholds: thresholds.filter(Number.isFinite), knots: knots.flat().filter(Number.isFinite) };
}

import type { FunctionValue, Runtime } from '../types/operation.ts';
import { FLOATING, isNumeric, nullableIf, structOf, type Type } from '../types/types.ts';
import type { Value } from '../types/values.ts';
import { clampToPoints, pointBefore } from './table.ts';

/** Straight lines through values that may be structs, level beyond the first and the last. */
export interface ContinuousCurve {
  readonly xs: Float64Array;
  /** Where one is missing, `source` gives it on first use. */
  readonly ys: (Value | undefined)[];
  readonly source?: FunctionValue;
}

/** The type of a value between two values of `type`. */
export function blendedType(type: Type): Type {
  if (isNumeric(type)) return nullableIf(type.nullable, FLOATING);
  if (type.kind !== 'struct') return type;
  const members = type.members.map((member) => ({ ...member, type: blendedType(member.type) }));
  return nullableIf(type.nullable, structOf(members));
}

/** What cannot be interpolated, such as text, comes from the nearer point. */
function blend(type: Type, a: Value, b: Value, fraction: number): Value {
  if (!isNumeric(type) && type.kind !== 'struct') return fraction <= 0.5 ? a : b;
  if (a === null || b === null) return null;
  if (type.kind !== 'struct') return a === b ? Number(a) : Number(a) + (Number(b) - Number(a)) * fraction;
  return type.members.map((member, i) => blend(member.type, (a as Value[])[i], (b as Value[])[i], fraction));
}

function valueOfPoint({ xs, ys, source }: ContinuousCurve, point: number, runtime: Runtime): Value {
  if (ys[point] === undefined && source) {
    ys[point] = (runtime.invoker(source) as (state: Value, x: number) => Value)(source.state, xs[point]);
  }
  return ys[point] ?? null;
}

export function continuousValue(curve: ContinuousCurve, type: Type, given: number, runtime: Runtime): Value {
  const { xs } = curve;
  const x = clampToPoints(xs, given);
  const i = pointBefore(xs, x);
  if (xs.length === 0) return null;
  if (i < 0)
    return blend(type, valueOfPoint(curve, 0, runtime), valueOfPoint(curve, xs.length - 1, runtime), NaN);
  const left = valueOfPoint(curve, i, runtime);
  if (x === xs[i]) return blend(type, left, left, 0);
  return blend(type, left, valueOfPoint(curve, i + 1, runtime), (x - xs[i]) / (xs[i + 1] - xs[i]));
}

/** A derivative of a curve of numbers. At a point it is that of the stretch to its right. */
export function continuousSlope(curve: ContinuousCurve, order: number, x: number, runtime: Runtime): Value {
  const { xs } = curve;
  const i = Math.min(pointBefore(xs, x), xs.length - 2);
  if (i < 0 || order > 1) return 0;
  const [left, right] = [i, i + 1].map((point) => Number(valueOfPoint(curve, point, runtime) ?? NaN));
  return (right - left) / (xs[i + 1] - xs[i]);
}

import { call, logical, unwrapped } from '../types/build.ts';
import type { Expr } from '../types/expr.ts';
import { defineOperation } from '../types/operation.ts';
import { COMPARE, COMPARISONS, DEEP_EQUAL } from '../types/operators.ts';
import { BOOLEAN, isNumeric, type Type } from '../types/types.ts';
import { valueKey } from '../types/value-key.ts';
import type { Value } from '../types/values.ts';

/** Relative. Far above the rounding of a long sum, and far below a digit that anyone would type. */
const ROUNDING = 1e-12;

const INCLUDE_EQUALITY = [COMPARISONS['='], COMPARISONS['<='], COMPARISONS['>='], DEEP_EQUAL].map(
  ({ id }) => id,
);

function isNear(type: Type, a: Value, b: Value, tolerance: number): boolean {
  if (a === null || b === null) return a === b;
  if (isNumeric(type)) {
    const [x, y] = [Number(a), Number(b)];
    // Integers beyond 2^53 differ by less than their doubles show.
    const gap = Math.abs(type.kind === 'integer' ? Number(BigInt(a as number) - BigInt(b as number)) : x - y);
    const rounding = type.kind === 'integer' ? 0 : ROUNDING * Math.max(Math.abs(x), Math.abs(y));
    return Number.isFinite(gap) ? gap <= tolerance + rounding : x === y;
  }
  if (type.kind !== 'list' && type.kind !== 'struct') return valueKey(type, a) === valueKey(type, b);
  const [these, those] = [a, b] as (readonly Value[])[];
  const typeAt = (index: number): Type => (type.kind === 'list' ? type.item : type.members[index].type);
  return (
    these.length === those.length &&
    these.every((item, index) => isNear(typeAt(index), item, those[index], tolerance))
  );
}

const NEAR = defineOperation<Type>({
  id: 'check.near',
  bind: (type) => (a: Value, b: Value, tolerance: number) => isNear(type, a, b, tolerance),
});

/** The condition, which is now also true where its `=`, `<=` or `>=` fails only by rounding or by `tolerance`. */
export function nearly(condition: Expr, tolerance: Expr): Expr {
  const test = unwrapped(condition);
  if (test.op === 'and' || test.op === 'or')
    return logical(test.op, nearly(test.args[0], tolerance), nearly(test.args[1], tolerance));
  if (test.op !== 'call' || !INCLUDE_EQUALITY.includes(test.operation)) return condition;
  const [a, b] = test.args;
  if (!isNumeric(a.type) && test.operation !== DEEP_EQUAL.id) return condition;
  // An enum is compared by the sign of a difference, which is not an amount.
  if (a.op === 'call' && a.operation === COMPARE.id) return condition;
  const config = a.type.kind === 'integer' ? b.type : a.type;
  return logical('or', condition, call(NEAR, BOOLEAN, [a, b, tolerance], { config }));
}

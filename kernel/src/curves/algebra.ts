import { call, choose, floating } from '../types/build.ts';
import { convert, TO_FLOATING } from '../types/convert.ts';
import type { Expr } from '../types/expr.ts';
import { arithmetic, comparison, NEGATE } from '../types/operators.ts';
import { FLOATING } from '../types/types.ts';
import type { Field } from './hermite.ts';

// Arithmetic on expressions that simplifies as it builds: like terms are collected and like factors merged.

export interface Factor {
  readonly base: Expr;
  readonly power: number;
}

export interface Term {
  readonly coefficient: number;
  readonly factors: readonly Factor[];
}

/** No two of its terms have the same factors. Zero has no terms. */
export type Sum = readonly Term[];

const LARGEST_DENOMINATOR = 1000;

const sums = new WeakMap<Expr, Sum>();

/** The value of a number that is written out, and that no control can change. */
export function literalValue(expr: Expr): number | undefined {
  const [term, other] = sumOf(expr);
  return term === undefined ? 0 : other || term.factors.length > 0 ? undefined : term.coefficient;
}

function number(coefficient: number): Sum {
  return coefficient === 0 ? [] : [{ coefficient, factors: [] }];
}

function single(base: Expr, power = 1): Sum {
  return [{ coefficient: 1, factors: [{ base: convert(base, FLOATING) ?? base, power }] }];
}

export function addSums(parts: readonly Sum[]): Sum {
  const terms = new Map<string, Term>();
  for (const term of parts.flat()) {
    const key = term.factors
      .map(({ base, power }) => `${base.key}^${power}`)
      .sort()
      .join();
    const like = terms.get(key);
    terms.set(key, like ? { ...like, coefficient: like.coefficient + term.coefficient } : term);
  }
  return [...terms.values()].filter(({ coefficient }) => coefficient !== 0);
}

function multiplyTerms(a: Term, b: Term): Term {
  const factors = new Map<string, Factor>();
  for (const { base, power } of [...a.factors, ...b.factors]) {
    factors.set(base.key, { base, power: power + (factors.get(base.key)?.power ?? 0) });
  }
  return {
    coefficient: a.coefficient * b.coefficient,
    factors: [...factors.values()].filter(({ power }) => power !== 0),
  };
}

function isMonomial(sum: Sum): boolean {
  return sum.length === 1 && sum[0].factors.every(({ base, power }) => base.op === 'variable' && power > 0);
}

/** Brackets are opened only for a number or a power of a variable, which is what a polynomial needs. */
export function multiplySums(a: Sum, b: Sum): Sum {
  if (a.length === 0 || b.length === 0) return [];
  const [left, right] = [a, b].map((sum, side) =>
    sum.length === 1 || isMonomial(side === 0 ? b : a) ? sum : single(exprOf(sum)),
  );
  return addSums([left.flatMap((one) => right.map((other) => multiplyTerms(one, other)))]);
}

function raise(base: Expr, power: number): Sum {
  const sum = sumOf(base);
  if (power === 0 || power === 1) return power === 0 ? number(1) : sum;
  // (x^2)^0.5 is not x, so only a whole power goes inside a product.
  if (sum.length !== 1 || !Number.isInteger(power)) return single(base, power);
  const [{ coefficient, factors }] = sum;
  return [
    {
      coefficient: coefficient ** power,
      factors: factors.map((one) => ({ ...one, power: one.power * power })),
    },
  ];
}

function parse(expr: Expr): Sum {
  if (expr.op === 'constant' && expr.controls.length === 0 && expr.value !== null)
    return number(Number(expr.value));
  if (expr.op !== 'call') return single(expr);
  const [a, b] = expr.args;
  switch (expr.operation.replace('integer.', '')) {
    case TO_FLOATING.id:
      return sumOf(a);
    case NEGATE.id:
      return multiplySums(number(-1), sumOf(a));
    case 'add':
      return addSums([sumOf(a), sumOf(b)]);
    case 'subtract':
      return addSums([sumOf(a), multiplySums(number(-1), sumOf(b))]);
    case 'multiply':
      return multiplySums(sumOf(a), sumOf(b));
    case 'divide':
      return multiplySums(sumOf(a), raise(b, -1));
    case 'power': {
      const power = literalValue(b);
      return power === undefined || !Number.isFinite(power) ? single(expr) : raise(a, power);
    }
    default:
      return single(expr);
  }
}

export function sumOf(expr: Expr): Sum {
  let sum = sums.get(expr);
  if (!sum) sums.set(expr, (sum = parse(expr)));
  return sum;
}

/** A third reads better as 1 / 3, and 0.1 * 3 as 0.3. */
function asFraction(value: number): readonly [number, number] {
  const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= Math.abs(b) * 4 * Number.EPSILON;
  const short = Number(value.toPrecision(9));
  if (Number.isInteger(value) || !Number.isFinite(value)) return [value, 1];
  if (isNear(short, value)) return [short, 1];
  for (let denominator = 2; denominator <= LARGEST_DENOMINATOR && value < 1e6; denominator++) {
    if (isNear(Math.round(value * denominator), value * denominator))
      return [Math.round(value * denominator), denominator];
  }
  return [value, 1];
}

/** Names first, then variables, then the rest, as people write `a * x * sin(x)`. */
function rank({ base }: Factor): number {
  const bare = base.op === 'call' && base.operation === TO_FLOATING.id ? base.args[0] : base;
  return bare.op === 'same' || bare.op === 'constant' ? 0 : bare.op === 'variable' ? 1 : 2;
}

function termExpr(size: number, factors: readonly Factor[], sign: number): Expr {
  const joinsDenominator = size < 1 && Number.isInteger(1 / size) && factors.some(({ power }) => power < 0);
  const [above, below] = (joinsDenominator ? [1, 1 / size] : asFraction(size)).map((coefficient, side) => {
    const raised = factors
      .filter(({ power }) => power < 0 === (side === 1))
      .toSorted((a, b) => rank(a) - rank(b))
      .map(({ base, power }) =>
        Math.abs(power) === 1 ? base : arithmetic('^', base, floating(Math.abs(power))),
      );
    return coefficient === 1 ? raised : [floating(coefficient), ...raised];
  });
  const [first = floating(1), ...others] = above;
  const value = literalValue(first);
  const signed = sign > 0 ? first : value === undefined ? call(NEGATE, FLOATING, [first]) : floating(-value);
  const product = (parts: Expr[]): Expr => parts.reduce((a, b) => arithmetic('*', a, b));
  const numerator = product([signed, ...others]);
  return below.length === 0 ? numerator : arithmetic('/', numerator, product(below));
}

export function exprOf(sum: Sum): Expr {
  let result: Expr | undefined;
  for (const { coefficient, factors } of sum) {
    const term = termExpr(Math.abs(coefficient), factors, result || !(coefficient < 0) ? 1 : -1);
    result = result ? arithmetic(coefficient < 0 ? '-' : '+', result, term) : term;
  }
  result ??= floating(0);
  if (!sums.has(result)) sums.set(result, sum);
  return result;
}

type Operand = Expr | number;

const asSum = (operand: Operand): Sum => (typeof operand === 'number' ? number(operand) : sumOf(operand));

export const plus = (...operands: Operand[]): Expr => exprOf(addSums(operands.map(asSum)));
export const times = (...operands: Operand[]): Expr => exprOf(operands.map(asSum).reduce(multiplySums));
export const minus = (a: Operand, b: Operand): Expr => plus(a, times(-1, b));
export const toPower = (base: Expr, power: number): Expr => exprOf(raise(base, power));
export const over = (a: Operand, b: Expr): Expr => times(a, toPower(b, -1));

export function either(condition: Expr, then: Expr, otherwise: Expr): Expr {
  return then.key === otherwise.key ? then : choose(condition, then, otherwise);
}

export const EXPRESSIONS: Field<Expr> = {
  of: floating,
  add: plus,
  subtract: minus,
  multiply: times,
  divide: over,
  ifPositive: (test, then, otherwise) => either(comparison('>', test, floating(0)), then, otherwise),
};

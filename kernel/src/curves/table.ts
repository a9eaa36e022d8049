import { LaharError } from '../protocol/errors.ts';
import { NUMBERS, segmentCoefficients } from './hermite.ts';

export const TABLE_STYLES = ['smooth', 'linear', 'step', 'step-left', 'step-right'] as const;

export type TableStyle = (typeof TABLE_STYLES)[number];

/** In any order. An undefined number is NaN. */
export interface Points {
  readonly xs: readonly number[];
  readonly ys: readonly number[];
}

/** A function given by points. Plain data. */
export interface TableCurve {
  /** Ascending. In a linear curve an x may come twice, which makes a jump. */
  readonly xs: Float64Array;
  readonly ys: Float64Array;
  /** `degree` numbers for each point but the last: see `segmentCoefficients`. */
  readonly coefficients: Float64Array;
  readonly degree: number;
}

/** Ascending by x. A repeated x replaces the y, and a point with no x is left out. */
export function orderedPoints({ xs, ys }: Points): Points {
  if (xs.some((x) => Math.abs(x) === Infinity)) {
    throw new LaharError('data', 'A point of a curve cannot be at an infinite x.');
  }
  if (xs.every((x, i) => (i === 0 ? !Number.isNaN(x) : x > xs[i - 1]))) return { xs, ys };
  const order = [...xs.keys()].filter((i) => !Number.isNaN(xs[i])).sort((a, b) => xs[a] - xs[b]);
  const kept = order.filter((i, place) => xs[order[place + 1]] !== xs[i]);
  return { xs: kept.map((i) => xs[i]), ys: kept.map((i) => ys[i]) };
}

/** The points must ascend. */
export function tableCurve({ xs, ys }: Points, style: TableStyle): TableCurve {
  const degree = style === 'smooth' ? 3 : style === 'linear' ? 1 : 0;
  const coefficients = new Float64Array(Math.max(0, xs.length - 1) * degree).fill(NaN);
  // An undefined y splits the curve into stretches that know nothing of each other.
  for (let from = 0, to = 0; degree > 0 && from < xs.length; from = ++to) {
    while (to < xs.length && !Number.isNaN(ys[to])) to++;
    segmentCoefficients(NUMBERS, xs.slice(from, to), ys.slice(from, to), degree === 3).forEach((segment, i) =>
      coefficients.set(segment, (from + i) * degree),
    );
  }
  return { xs: Float64Array.from(xs), ys: Float64Array.from(ys), coefficients, degree };
}

/** The last point at or before `x`; -1 outside the points. */
export function pointBefore(xs: Float64Array, x: number): number {
  let high = xs.length - 1;
  if (high < 0 || !(x >= xs[0] && x <= xs[high])) return -1;
  let low = 0;
  while (high - low > 8) {
    const middle = (low + high) >>> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  // Counting has no branch to mispredict, and the rows' x values come in no order.
  let found = low;
  for (let i = low + 1; i <= high; i++) found += +(xs[i] <= x);
  return found;
}

// Each has one `return`. With an early `return NaN`, V8 allocates every result, even once it has inlined the call.
export const TABLE_VALUE: Readonly<Record<TableStyle, (curve: TableCurve, x: number) => number>> = {
  smooth({ xs, ys, coefficients }, x) {
    const i = pointBefore(xs, x);
    let y = NaN;
    if (i >= 0) {
      const t = x - xs[i];
      y = ys[i];
      if (t !== 0)
        y += t * (coefficients[3 * i] + t * (coefficients[3 * i + 1] + t * coefficients[3 * i + 2]));
    }
    return y;
  },
  linear({ xs, ys, coefficients }, x) {
    const i = pointBefore(xs, x);
    let y = NaN;
    if (i >= 0) y = x === xs[i] ? ys[i] : ys[i] + (x - xs[i]) * coefficients[i];
    return y;
  },
  step({ xs, ys }, x) {
    const i = pointBefore(xs, x);
    let y = NaN;
    if (i >= 0) y = x === xs[i] || x <= xs[i] / 2 + xs[i + 1] / 2 ? ys[i] : ys[i + 1];
    return y;
  },
  'step-left'({ xs, ys }, x) {
    const i = pointBefore(xs, x);
    let y = NaN;
    if (i >= 0) y = ys[i];
    return y;
  },
  'step-right'({ xs, ys }, x) {
    const i = pointBefore(xs, x);
    let y = NaN;
    if (i >= 0) y = x === xs[i] ? ys[i] : ys[i + 1];
    return y;
  },
};

/** What differentiating `t^power` that many times brings down. */
export function fallingFactorial(power: number, times: number): number {
  let product = 1;
  for (let k = 0; k < times; k++) product *= power - k;
  return product;
}

/** The derivative of `constant + coefficients[0] * t + …` of an order from 1 up. */
export function polynomialDerivative(coefficients: ArrayLike<number>, order: number, t: number): number {
  let value = 0;
  for (let power = coefficients.length; power >= order; power--) {
    value = value * t + fallingFactorial(power, order) * coefficients[power - 1];
  }
  return value;
}

/** At a point it is that of the stretch to its right, and at the last point to its left. */
export function tableDerivative({ xs, coefficients, degree }: TableCurve, order: number, x: number): number {
  const i = Math.min(pointBefore(xs, x), xs.length - 2);
  if (i < 0) return NaN;
  return polynomialDerivative(coefficients.subarray(i * degree, (i + 1) * degree), order, x - xs[i]);
}

/** The x nearest to `x` that lies among the points. */
export function clampToPoints(xs: ArrayLike<number>, x: number): number {
  return xs.length === 0 ? x : Math.min(Math.max(x, xs[0]), xs[xs.length - 1]);
}

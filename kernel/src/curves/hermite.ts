/** Enough arithmetic to fit a cubic, on numbers or on expressions. */
export interface Field<T> {
  of(value: number): T;
  add(a: T, b: T): T;
  subtract(a: T, b: T): T;
  multiply(a: T, b: T): T;
  divide(a: T, b: T): T;
  ifPositive(test: T, then: T, otherwise: T): T;
}

export const NUMBERS: Field<number> = {
  of: (value) => value,
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  ifPositive: (test, then, otherwise) => (test > 0 ? then : otherwise),
};

/** The slope at each point that keeps the curve monotonic between points (Fritsch and Butland). */
function monotoneSlopes<T>(field: Field<T>, widths: readonly T[], chords: readonly T[]): T[] {
  const { of, add, subtract, multiply, divide, ifPositive } = field;
  const weight = (near: number, far: number): T => add(multiply(of(2), widths[near]), widths[far]);
  const atEnd = (near: number, far: number): T => {
    const chord = chords[near];
    const rise = subtract(multiply(weight(near, far), chord), multiply(widths[near], chords[far]));
    const slope = divide(rise, add(widths[near], widths[far]));
    const steepest = multiply(of(3), chord);
    const limited = ifPositive(multiply(subtract(slope, steepest), chord), steepest, slope);
    return ifPositive(multiply(slope, chord), limited, of(0));
  };
  const between = (left: number, right: number): T => {
    const [a, b] = [weight(right, left), weight(left, right)];
    const harmonicMean = divide(add(a, b), add(divide(a, chords[left]), divide(b, chords[right])));
    return ifPositive(multiply(chords[left], chords[right]), harmonicMean, of(0));
  };
  const last = chords.length - 1;
  if (last === 0) return [chords[0], chords[0]];
  return [atEnd(0, 1), ...chords.slice(1).map((_, left) => between(left, left + 1)), atEnd(last, last - 1)];
}

/**
 * The polynomial from each point to the next, as its coefficients of `t`, then for a smooth curve of `t^2` and
 * `t^3`, where `t` is the distance from the first of the two. `xs` must ascend.
 */
export function segmentCoefficients<T>(
  field: Field<T>,
  xs: readonly T[],
  ys: readonly T[],
  smooth: boolean,
): T[][] {
  const { of, add, subtract, multiply, divide } = field;
  const widths = xs.slice(1).map((x, i) => subtract(x, xs[i]));
  const chords = widths.map((width, i) => divide(subtract(ys[i + 1], ys[i]), width));
  if (!smooth || chords.length === 0) return chords.map((chord) => [chord]);
  const slopes = monotoneSlopes(field, widths, chords);
  return chords.map((chord, i) => {
    const bend = divide(subtract(add(slopes[i], slopes[i + 1]), multiply(of(2), chord)), widths[i]);
    return [
      slopes[i],
      subtract(divide(subtract(chord, slopes[i]), widths[i]), bend),
      divide(bend, widths[i]),
    ];
  });
}

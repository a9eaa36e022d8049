/**
 * The standard normal distribution, to a few units in the last place, far into the tails too.
 *
 * The upper tail is exp(-x²/2) S(x), where S' = xS - 1/√(2π). That equation gives the Taylor series of S around
 * any point, so a table of series at steps of 1/8 is built by walking down from 8, the direction in which errors
 * die away. From 8 up, Laplace's continued fraction converges quickly.
 */

const PEAK = 1 / Math.sqrt(2 * Math.PI);
const STEPS_A_UNIT = 8;
const TABLE_END = 8;
const TERMS = 13;
/** A whole step of the walk is twice as far as any look-up goes from a node. */
const WALK_TERMS = 20;
const UNDERFLOW = 39;

function continuedFraction(x: number): number {
  let denominator = x;
  for (let k = 20; k > 0; k--) denominator = x + k / denominator;
  return PEAK / denominator;
}

function buildTable(): Float64Array {
  const table = new Float64Array((TABLE_END * STEPS_A_UNIT + 1) * TERMS);
  let value = continuedFraction(TABLE_END);
  for (let node = TABLE_END * STEPS_A_UNIT; node >= 0; node--) {
    const x = node / STEPS_A_UNIT;
    if (node === 0) value = 0.5;
    const series = [value, x * value - PEAK];
    for (let n = 2; n < WALK_TERMS; n++) series.push((x * series[n - 1] + series[n - 2]) / n);
    const scale = Math.exp((-x * x) / 2);
    for (let n = 0; n < TERMS; n++) table[node * TERMS + n] = series[n] * scale;
    value = series.reduceRight((sum, coefficient) => coefficient - sum / STEPS_A_UNIT);
  }
  return table;
}

const TABLE = buildTable();

/** exp(-x²/2). Squaring `x` directly would lose digits in the tails; squaring a multiple of 1/8 is exact. */
function bell(x: number): number {
  const near = Math.round(x * STEPS_A_UNIT) / STEPS_A_UNIT;
  return Math.exp((-near * near) / 2) * Math.exp(((near - x) * (near + x)) / 2);
}

function upperTail(x: number): number {
  if (!(x <= TABLE_END)) return x > UNDERFLOW ? 0 : bell(x) * continuedFraction(x);
  const node = Math.round(x * STEPS_A_UNIT);
  const near = node / STEPS_A_UNIT;
  const offset = x - near;
  let sum = 0;
  for (let at = (node + 1) * TERMS - 1; at >= node * TERMS; at--) sum = sum * offset + TABLE[at];
  return sum * Math.exp((-offset * (x + near)) / 2);
}

export function normalCdf(z: number): number {
  return z < 0 ? upperTail(-z) : 1 - upperTail(z);
}

export function normalPdf(z: number): number {
  return Math.abs(z) > UNDERFLOW ? 0 : PEAK * bell(z);
}

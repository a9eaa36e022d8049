const ZERO = 48;
const MINUS = 45;
const PLUS = 43;
const LOWER_E = 101;
/** Every whole number of this many digits is exact as a double. */
const EXACT_DIGITS = 15;
/** Every power of ten up to 10^22 is exact as a double. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const SPLITTER = 2 ** 27 + 1;

/**
 * Reads a plain integer at `at` into `out[row]`, and returns where it ends. Returns -1 if there is none, or if it
 * needs more care: a leading zero, or too many digits. Some byte that is not a digit must follow.
 */
export function scanInteger(bytes: Uint8Array, at: number, out: Float64Array, row: number): number {
  const negative = bytes[at] === MINUS;
  if (negative) at++;
  const start = at;
  let value = 0;
  for (let digit = bytes[at] - ZERO; digit >>> 0 < 10; digit = bytes[++at] - ZERO) value = value * 10 + digit;
  const digits = at - start;
  if (digits === 0 || digits > EXACT_DIGITS || (digits > 1 && bytes[start] === ZERO)) return -1;
  out[row] = negative ? 0 - value : value;
  return at;
}

/** As `scanInteger`, for a number with an optional fraction and exponent. The result is correctly rounded. */
export function scanFloating(
  bytes: Uint8Array,
  at: number,
  point: number,
  out: Float64Array,
  row: number,
): number {
  const negative = bytes[at] === MINUS;
  if (negative) at++;
  const start = at;
  let value = 0;
  let digit = bytes[at] - ZERO;
  for (; digit >>> 0 < 10; digit = bytes[++at] - ZERO) value = value * 10 + digit;
  let digits = at - start;
  if (digits === 0 || digits > EXACT_DIGITS || (digits > 1 && bytes[start] === ZERO)) return -1;
  let scale = 0;
  if (bytes[at] === point) {
    const fraction = ++at;
    for (digit = bytes[at] - ZERO; digit >>> 0 < 10; digit = bytes[++at] - ZERO) value = value * 10 + digit;
    scale = at - fraction;
    digits += scale;
  }
  const digitsEnd = at;
  if ((bytes[at] | 32) === LOWER_E) {
    const sign = bytes[++at];
    if (sign === MINUS || sign === PLUS) at++;
    const first = at;
    let exponent = 0;
    for (; (bytes[at] - ZERO) >>> 0 < 10 && at - first < 4; at++) exponent = exponent * 10 + bytes[at] - ZERO;
    if (at === first) return -1;
    scale += sign === MINUS ? exponent : -exponent;
  }
  if (scale > 22 || scale < -22) return -1;
  if (digits <= EXACT_DIGITS) {
    out[row] = scale >= 0 ? value / POWERS[scale] : value * POWERS[-scale];
  } else if (scale < 0 || !divideLong(bytes, start, digitsEnd, scale, out, row)) {
    return -1;
  }
  if (negative) out[row] = -out[row];
  return at;
}

/** What rounding took from `product`, the floating product of `a` and `b` (Dekker's method). */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * Divides up to 25 digits by 10^scale, holding them as the exact sum of two doubles. Programs that print doubles in
 * full make such numbers the usual case. Returns false where the result is too near halfway to be sure of.
 */
function divideLong(
  bytes: Uint8Array,
  start: number,
  end: number,
  scale: number,
  out: Float64Array,
  row: number,
): boolean {
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0) continue;
    if (head < 1e14) {
      head = head * 10 + digit;
    } else {
      tail = tail * 10 + digit;
      tailDigits++;
    }
  }
  if (tailDigits > 10) return false;
  const high = head * POWERS[tailDigits];
  const low = productError(head, POWERS[tailDigits], high) + tail;
  const divisor = POWERS[scale];
  const quotient = high / divisor;
  const back = quotient * divisor;
  const correction = (high - back - productError(quotient, divisor, back) + low) / divisor;
  const doubt = Math.abs(correction) * 1e-12;
  out[row] = quotient + (correction + doubt);
  return out[row] === quotient + (correction - doubt);
}

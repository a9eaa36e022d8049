import { LaharError } from '../protocol/errors.ts';
import type { Integer } from './values.ts';

export const MAX_INTEGER = 2n ** 63n - 1n;
export const MIN_INTEGER = -(2n ** 63n);
const MAX_SAFE = Number.MAX_SAFE_INTEGER;

/** The canonical form of an exact integer, or an error beyond 64 bits. */
export function fromBigInt(value: bigint): Integer {
  if (value >= -MAX_SAFE && value <= MAX_SAFE) return Number(value);
  if (value < MIN_INTEGER || value > MAX_INTEGER) {
    throw new LaharError('data', `Integer overflow: ${value} does not fit in 64 bits.`, {
      hint: 'Use float() for very large numbers.',
    });
  }
  return value;
}

/** The integer equal to a floating number that has no fraction. */
export function fromWhole(value: number): Integer {
  if (Math.abs(value) <= MAX_SAFE) return value + 0;
  if (!Number.isFinite(value)) {
    const hint = Number.isNaN(value)
      ? 'NaN comes from such as 0 / 0, or a table function beyond its points.'
      : undefined;
    throw new LaharError('data', `${value} cannot be made an integer.`, { hint });
  }
  return fromBigInt(BigInt(value));
}

export function addIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a + b) <= MAX_SAFE) return a + b;
  return fromBigInt(BigInt(a) + BigInt(b));
}

export function subtractIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= MAX_SAFE) return a - b;
  return fromBigInt(BigInt(a) - BigInt(b));
}

export function multiplyIntegers(a: Integer, b: Integer): Integer {
  // Adding zero turns the -0 of `0 * -1` into 0.
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a * b) <= MAX_SAFE) return a * b + 0;
  return fromBigInt(BigInt(a) * BigInt(b));
}

/** The remainder takes the sign of `a`. */
export function remainderOfIntegers(a: Integer, b: Integer): Integer {
  if (b === 0) throw new LaharError('data', `The remainder of ${a} divided by 0 is undefined.`);
  if (typeof a === 'number' && typeof b === 'number') return (a % b) + 0;
  return fromBigInt(BigInt(a) % BigInt(b));
}

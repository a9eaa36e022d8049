import { fromBigInt, MAX_INTEGER, MIN_INTEGER } from '../../types/integers.ts';
import type { Integer } from '../../types/values.ts';

export type DecimalMark = '.' | ',';

export interface SpelledNumber {
  readonly value: Integer;
  /** Written with no fraction or exponent. */
  readonly isWhole: boolean;
}

function spelling(decimal: string, thousands: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?<gap>[${thousands}'’ \\u00a0\\u2009\\u202f])\\d{3}(?:\\k<gap>\\d{3})*`;
  const lakhs = `[1-9]\\d?(?:[${thousands}]\\d\\d)+[${thousands}]\\d{3}`;
  const whole = `0|[1-9]\\d*|${grouped}${decimal === '.' ? `|${lakhs}` : ''}`;
  return new RegExp(
    `^(?<sign>[-+−])?(?=[${decimal}]?\\d)(?<whole>${whole})?(?<fraction>[${decimal}]\\d*)?(?<power>[eE][-+]?\\d+)?$`,
  );
}

const SPELLINGS = { '.': spelling('.', ','), ',': spelling(',', '.') };

/**
 * A number as people write it, with or without separators between thousands. Text that a number would not give
 * back is not one: a code with leading zeros, or more digits than an integer holds.
 */
export function parseNumber(text: string, decimal: DecimalMark): SpelledNumber | undefined {
  const parts = SPELLINGS[decimal].exec(text.trim())?.groups as
    Record<string, string | undefined> | undefined;
  if (!parts) return undefined;
  const whole = (parts.sign && parts.sign !== '+' ? '-' : '') + (parts.whole ?? '0').replace(/\D/g, '');
  if (parts.fraction === undefined && parts.power === undefined) {
    const value = whole.length <= 20 ? BigInt(whole) : undefined;
    if (value === undefined || value < MIN_INTEGER || value > MAX_INTEGER) return undefined;
    return { value: fromBigInt(value), isWhole: true };
  }
  const value = Number(`${whole}.${parts.fraction?.slice(1) ?? ''}${parts.power ?? ''}`);
  return Number.isFinite(value) ? { value, isWhole: false } : undefined;
}

/** Zeros after a decimal mark, except those that could as well be thousands, as in `99,000`. */
const ZERO_FRACTION = /^(-\d+|\d{4,}|\d+(?![.,]000$))[.,]0+$/;

/** Whether a cell stands for null. A marker such as -9999 is often written -9999.0 among fractions. */
export function isNullMarker(text: string, markers: readonly string[]): boolean {
  if (markers.length === 0) return false;
  const whole = withoutZeroFraction(text);
  return markers.some((marker) => withoutZeroFraction(marker) === whole);
}

function withoutZeroFraction(text: string): string {
  return text.endsWith('0') ? text.replace(ZERO_FRACTION, '$1') : text;
}

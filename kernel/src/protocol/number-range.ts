import type { NumberRange } from './controls.ts';

/** Drops the noise of floating arithmetic, so that three steps of 0.1 are 0.3. `scale` is the largest term. */
export function tidy(value: number, scale = Math.abs(value)): number {
  if (!Number.isFinite(value) || scale === 0) return value;
  const digits = 14 - Math.floor(Math.log10(scale));
  return digits < 0 || digits > 100 ? Number(value.toPrecision(15)) : Number(value.toFixed(digits)) + 0;
}

export function clamp(value: number, { min, max }: NumberRange): number {
  return Math.min(Math.max(value, Math.min(min, max)), Math.max(min, max));
}

/** The number of the last stop, counting from 0 at `min`. A step that does not divide the range ends short. */
export function lastStop({ min, max, step }: NumberRange): number {
  return min === max ? 0 : Math.ceil(Math.abs(max - min) / step - 1e-9);
}

export function valueAtStop(stop: number, range: NumberRange): number {
  const { min, max, step } = range;
  if (stop <= 0) return min;
  if (stop >= lastStop(range)) return max;
  return tidy(min + Math.sign(max - min) * stop * step, Math.max(Math.abs(min), stop * step));
}

export function nearestStop(value: number, range: NumberRange): number {
  if (range.min === range.max) return 0;
  const below = Math.floor(Math.abs(clamp(value, range) - range.min) / range.step);
  const distance = (stop: number): number => Math.abs(valueAtStop(stop, range) - value);
  return Math.min(distance(below + 1) <= distance(below) ? below + 1 : below, lastStop(range));
}

/** A control's number as its reader sees it. */
export function numberText(value: number | null): string {
  if (value === null) return 'undefined';
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(10)));
}

/** Why `parseNumber` refuses a text. */
export function numberFault(text: string): string {
  const typed = text.trim();
  if (typed === '') return 'Type a number, or press Escape to keep the last one.';
  const advice = /^[+\u2212-]?\d*(,\d+)+(\.\d+)?$/.test(typed) ? ' Write it with a point and no commas.' : '';
  return `'${typed}' is not a number.${advice}`;
}

/** A finite number as people type it, or undefined. */
export function parseNumber(text: string): number | undefined {
  const plain = text.trim().replace(/^\u2212/, '-');
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value + 0 : undefined;
}

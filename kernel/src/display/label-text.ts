import { withSeparators } from '../protocol/counts.ts';

/** As many significant digits as fit in `width` characters, though never fewer than one. */
export function fittedNumber(value: number | bigint, width: number): string {
  if (typeof value === 'bigint' && String(value).length <= width) return String(value);
  const number = Number(value);
  if (Number.isNaN(number)) return 'undefined';
  if (!Number.isFinite(number)) return number > 0 ? '∞' : '-∞';
  if (Number.isSafeInteger(number) && String(number).length <= width) return String(number);
  // Digits past the fifteenth are mostly the noise of binary arithmetic.
  for (let digits = 15; ; digits--) {
    const rounded = Number(number.toPrecision(digits));
    const plain = String(rounded).replace('e+', 'e');
    if (plain.length <= width) return plain;
    const scientific = rounded.toExponential().replace('e+', 'e');
    if (scientific.length <= width || digits === 1) return scientific;
  }
}

/**
 * A number for a sentence: to four significant digits, or to the unit if it is larger. One that is already short, as
 * after round(x, 2), stays as it is. Separators start at 10,000, which spares years.
 */
export function readableNumber(value: number | bigint, separated: boolean): string {
  const exact = Number(Number(value).toPrecision(15));
  const size = Math.abs(exact);
  const isShort =
    Number(exact.toPrecision(6)) === exact || (size < 1e12 && Number(exact.toFixed(2)) === exact);
  const rounded = isShort
    ? exact
    : size >= 1000 && size < 1e15
      ? Math.round(exact)
      : Number(exact.toPrecision(4));
  const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value);
  if (!isWhole && size >= 1e15 && size < Infinity) return rounded.toExponential().replace('e+', 'e');
  const text = fittedNumber(isWhole ? value : rounded, 25);
  return separated && Math.abs(rounded) >= 10_000 ? withSeparators(text) : text;
}

/** Puts a value in place of each `#`, and `#` in place of each `##`. */
export function fillTemplate(template: string, values: readonly string[]): string {
  let next = 0;
  return template.replace(/##?/g, (mark) => (mark === '##' ? '#' : (values[next++] ?? 'undefined')));
}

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

/** Puts a value in place of each `#`, and `#` in place of each `##`. */
export function fillTemplate(template: string, values: readonly string[]): string {
  let next = 0;
  return template.replace(/##?/g, (mark) => (mark === '##' ? '#' : (values[next++] ?? 'undefined')));
}

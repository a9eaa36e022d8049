// Text that is a number as a spreadsheet formats it: `$1,200.00`, `($20.00)`, `12%`, `1.200,50 €`.
import { quoteText } from '../syntax/index.ts';

const AMOUNT = /^[-(]?(?<before>[A-Z]{0,3}\p{Sc})?\s?-?(?<digits>\d[\d.,]*)\s?(?<after>%|\p{Sc})?\)?$/u;

export function isMoney(text: string): boolean {
  return AMOUNT.test(text) && /\p{Sc}/u.test(text);
}

/** How to read such text in `name`. The recipe leaves a bracket or another sign, so those fail and are not misread. */
export function amountHint(text: string, name: string): string | undefined {
  const { before = '', digits, after = '' } = AMOUNT.exec(text)?.groups ?? {};
  if (digits === undefined || !/[,%(\p{Sc}]/u.test(text)) return undefined;
  const replaced = (inner: string, pattern: string, by: string): string =>
    `str_replace(${inner}, ${quoteText(pattern)}, ${quoteText(by)})`;
  const hasDecimalComma = /,(\d{1,2}|\d{4,})$|\..*,|^0,/.test(digits);
  const space = /\s/.test(text) ? String.raw`\s` : '';
  let recipe = replaced(name, `[${before}${after}${space}${hasDecimalComma ? '.' : ','}]`, '');
  if (hasDecimalComma) recipe = replaced(recipe, ',', '.');
  if (text.startsWith('(')) recipe = replaced(recipe, '[(](.*)[)]', '-$1');
  return `Save the column as plain numbers, or, if its decimal mark is a ${hasDecimalComma ? 'comma' : 'point'}, write float(${recipe}).`;
}

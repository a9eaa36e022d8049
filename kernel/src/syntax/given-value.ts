import { LaharError, locate, type Source } from '../protocol/errors.ts';
import { parseExpression } from './expression.ts';
import { quoteText } from './tokens.ts';
import type { Expression } from './tree.ts';

/** What to write for a number with a comma, a unit or a currency sign. */
function numberAdvice(text: string): string | undefined {
  const found = /^\p{Sc}?([-+]?\d[\d, ]*?(?:\.\d+)?)\s*(%|[\p{L}°\p{Sc}][\p{L}/²³]*)?$/u.exec(text);
  if (!found) return undefined;
  const [, digits, unit] = found;
  const isGrouped = /^[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?$/.test(digits);
  const number = (isGrouped ? digits.replace(/[, ]/g, '') : digits.replace(/,(?=\d+$)/, '.')).replace(
    '+',
    '',
  );
  if (Number.isNaN(Number(number))) return unit ? undefined : `For a list, write [${digits}].`;
  if (unit === '%') return `Write ${Number(`${number}e-2`)} for a fraction, or ${number} for a percentage.`;
  return `Write ${number}${unit ? ', with no unit' : ''}.`;
}

/** Parses the value of a parameter, as written after `-p name=` or `param.name =`. */
export function parseGivenValue(name: string, source: Source): Expression {
  try {
    return parseExpression(source);
  } catch (error) {
    const text = source.text.trim();
    if (!(error instanceof LaharError) || /['({[]/.test(text))
      throw locate(error, { source, from: 0, to: source.text.length });
    const quotes = `A value is an expression, so text needs single quotes: ${name}=${quoteText(text)}`;
    const advice = numberAdvice(text);
    const hint = advice ? `${advice} If it is text, write ${name}=${quoteText(text)}` : quotes;
    throw LaharError.from({ ...error.problem, hint });
  }
}

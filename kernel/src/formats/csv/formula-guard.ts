/** Any apostrophes before the sign count too, so that taking one off always gives back the original text. */
const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@])/;
const HARMLESS = /^'*\s*(?:[+-]+|[+-](?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)$/i;

/** Whether a spreadsheet would run this cell. An apostrophe before it makes the cell text. */
export function needsGuard(text: string): boolean {
  return FORMULA.test(text) && !HARMLESS.test(text);
}

export function removeGuard(text: string): string {
  return text.startsWith("'") && needsGuard(text) ? text.slice(1) : text;
}

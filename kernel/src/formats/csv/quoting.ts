/** Any apostrophes before the sign count too, so that taking one off always gives back the original text. */
const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@])/;
const HARMLESS = /^'*\s*(?:[+-]+|[+-](?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)$/i;

function needsGuard(text: string): boolean {
  return FORMULA.test(text) && !HARMLESS.test(text);
}

/** An apostrophe before what a spreadsheet would run as a formula makes it text. */
export function addGuard(text: string): string {
  return needsGuard(text) ? `'${text}` : text;
}

export function removeGuard(text: string): string {
  return text.startsWith("'") && needsGuard(text) ? text.slice(1) : text;
}

/** Gives text as a cell: in quotes if it holds a quote, a line break or the delimiter, or if a reader would trim it. */
export function cellQuoter(delimiter: string): (text: string) => string {
  const needsQuotes = new RegExp(`["\\n\\r${delimiter}]|^[\\0- ]|[\\0- ]$`);
  return (text) => (needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
}

import type { CharClass } from './char-class.ts';

/** How a language writes quoted strings. */
export interface Quoting {
  /** Opening and closing marks. `quote` writes the first pair. */
  readonly pairs: readonly (readonly [open: string, close: string])[];
  /**
   * Before a quote mark or itself, makes that mark ordinary. When it equals the closing mark,
   * doubling is the escape, as in SQL.
   */
  readonly escape?: string;
  /** Further escapes, such as `{n: '\n'}`. */
  readonly escapes?: Readonly<Record<string, string>>;
  /** What becomes of the escape character before anything else. The default keeps it. */
  readonly unknownEscape?: 'keep' | 'drop' | 'error';
  /** Whether a string may hold a line break. The default is true. */
  readonly multiline?: boolean;
}

/** Each escape sequence, without its leading escape character, and what it stands for. */
export function escapeTable(quoting: Quoting): Map<string, string> {
  const marks = quoting.escape === undefined ? [] : [quoting.escape, ...quoting.pairs.flat()];
  return new Map([...marks.map((mark) => [mark, mark] as const), ...Object.entries(quoting.escapes ?? {})]);
}

/** Puts the escape character before whatever would not otherwise read back as itself. */
export function escapeToken(text: string, quoting: Quoting): string {
  const { escape } = quoting;
  if (escape === undefined) return text;
  const table = [...escapeTable(quoting)];
  let escaped = '';
  for (let at = 0; at < text.length;) {
    const entry = table.find(([, meaning]) => meaning !== '' && text.startsWith(meaning, at));
    escaped += entry ? escape + entry[0] : text[at];
    at += entry ? entry[1].length : 1;
  }
  return escaped;
}

/** Writes text as a quoted string. Without an escape character it picks a pair that the text leaves free. */
export function quoteToken(text: string, quoting: Quoting): string {
  const pair = quoting.pairs.find(
    ([, close]) => quoting.escape !== undefined || (text + close).indexOf(close) === text.length,
  );
  if (!pair) throw new RangeError('The text holds every closing quote, and there is no escape character.');
  return pair[0] + escapeToken(text, quoting) + pair[1];
}

/** Quotes only text that is empty or holds a quote mark, the escape character or one of `terminators`. */
export function quoteIfNeeded(text: string, quoting: Quoting, terminators: CharClass): string {
  const plain =
    text !== '' &&
    escapeToken(text, quoting) === text &&
    !quoting.pairs.some(([open]) => text.includes(open)) &&
    !Array.from(text).some((character) => terminators.has(character));
  return plain ? text : quoteToken(text, quoting);
}

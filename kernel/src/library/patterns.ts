import { LaharError } from '../protocol/errors.ts';

const ANCHORS: Readonly<Record<string, string>> = {
  '\\A': '(?<![^])',
  '\\z': '(?![^])',
  '\\Z': '(?=\\n?(?![^]))',
};
const NAMED_CLASSES: Readonly<Record<string, string>> = {
  Alpha: 'Alphabetic',
  Digit: 'Nd',
  Lower: 'Ll',
  Upper: 'Lu',
  Punct: 'P',
  Space: 'White_Space',
};

/** An escape as a code point, which means itself in every mode and position. */
function literally(text: string): string {
  return Array.from(text, (character) => `\\u{${(character.codePointAt(0) as number).toString(16)}}`).join(
    '',
  );
}

function translateEscape(escape: string, quoted?: string, className?: string): string {
  if (quoted !== undefined) return literally(quoted);
  if (className !== undefined) return `${escape.slice(0, 2)}{${NAMED_CLASSES[className] ?? className}}`;
  return ANCHORS[escape] ?? (/\\[A-Za-z\d]/.test(escape) ? escape : literally(escape.slice(1)));
}

/** A regular expression written in Java's syntax. What JavaScript would read differently is an error. */
export function compilePattern(pattern: string, flags = ''): RegExp {
  const [prefix = '', inline = ''] = /^\(\?([imsu]+)\)/.exec(pattern) ?? [];
  const source = pattern
    .slice(prefix.length)
    .replace(/\\Q(.*?)(?:\\E|$)|\\[pP]\{(\w+)\}|\\./gsu, translateEscape);
  try {
    return new RegExp(source, [...new Set(`${flags}${inline}u`)].join(''));
  } catch (error) {
    const cause = (error as Error).message.split(': ').at(-1)?.toLowerCase();
    throw new LaharError('data', `'${pattern}' is not a regular expression: ${cause}.`, {
      hint: 'Put a backslash before any of ( ) [ ] { } * + ? . | that stands for itself.',
    });
  }
}

/** `compilePattern` for a call site, whose pattern seldom changes from one row to the next. */
export function patternCache(flags = ''): (pattern: string) => RegExp {
  const compiled = new Map<string, RegExp>();
  return (pattern) => {
    let expression = compiled.get(pattern);
    if (!expression) {
      if (compiled.size > 256) compiled.clear();
      compiled.set(pattern, (expression = compilePattern(pattern, flags)));
    }
    return expression;
  };
}

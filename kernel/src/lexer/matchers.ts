import { CharClass } from './char-class.ts';
import type { CharStream } from './char-stream.ts';
import { escapeTable, type Quoting } from './quoting.ts';

export type TokenValue = string | number | bigint;

export interface Match {
  /** The default is the matched text. */
  readonly value?: TokenValue;
  /** Makes the matched text an error token. */
  readonly error?: string;
  /** With `error`: more text could have completed the token. */
  readonly unfinished?: boolean;
}

/** Consumes one token. It may leave the stream anywhere when it finds none: the lexer rewinds. */
export type Matcher = (stream: CharStream) => Match | undefined;

const MATCHED: Match = {};
const WITHIN_LINE = CharClass.any.without(CharClass.lineBreak);

/** One character of a class, or of those in a string. */
export function character(characters: CharClass | string): Matcher {
  const members = typeof characters === 'string' ? CharClass.of(characters) : characters;
  return (stream) => (stream.nextIf(members) ? MATCHED : undefined);
}

/** A character of `first`, then any number of `rest`: a name, or a run of white space. */
export function run(first: CharClass, rest: CharClass = first): Matcher {
  return (stream) => {
    if (!stream.nextIf(first)) return undefined;
    stream.skipWhile(rest);
    return MATCHED;
  };
}

export function literal(text: string): Matcher {
  return (stream) => (stream.nextIf(text) ? MATCHED : undefined);
}

/** Matches in place, so look-behind sees the text before the token. */
export function pattern(expression: RegExp, convert?: (found: RegExpExecArray) => Match): Matcher {
  const sticky = new RegExp(expression.source, `${expression.flags.replace(/[gy]/g, '')}y`);
  return (stream) => {
    sticky.lastIndex = stream.offset;
    const found = sticky.exec(stream.text);
    if (!found) return undefined;
    stream.rewind(stream.offset + found[0].length);
    return convert?.(found) ?? MATCHED;
  };
}

/** A whole word in any case. Its value is the word as given here. */
export function keyword(word: string, namePart: CharClass = CharClass.namePart): Matcher {
  const match = { value: word };
  const anyCase = pattern(new RegExp(word.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'), 'iu'));
  return (stream) => (anyCase(stream) && !namePart.has(stream.peek()) ? match : undefined);
}

/** Decimal digits. The value is a bigint when a double cannot hold it exactly. */
export function integer(): Matcher {
  return pattern(/\d+/, ([digits]) => {
    const value = Number(digits);
    if (!Number.isFinite(value)) return { error: 'This number is too large.' };
    return { value: Number.isSafeInteger(value) ? value : BigInt(digits) };
  });
}

/** A decimal number with a point, an exponent or both. List it before `integer`. */
export function floating(): Matcher {
  return pattern(/(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+/i, ([digits]) => {
    const value = Number(digits);
    return Number.isFinite(value) ? { value } : { error: 'This number is too large.' };
  });
}

/** Its value is the text between the quotes, unescaped. One left open is an error up to the end of its line. */
export function quoted(quoting: Quoting): Matcher {
  const table = [...escapeTable(quoting)];
  const { escape, unknownEscape = 'keep', multiline = true } = quoting;
  return (stream) => {
    const close = quoting.pairs.find(([open]) => stream.nextIf(open))?.[1];
    if (close === undefined) return undefined;
    const start = stream.offset;
    let [value, copied] = ['', start];
    let error: string | undefined;
    while (!stream.atEnd && (multiline || WITHIN_LINE.has(stream.peek()))) {
      const at = stream.offset;
      if (escape !== undefined && stream.nextIf(escape)) {
        const meaning = table.find(([written]) => stream.nextIf(written))?.[1];
        if (meaning !== undefined || (escape !== close && unknownEscape === 'drop')) {
          value += stream.text.slice(copied, at) + (meaning ?? '');
          copied = stream.offset;
          continue;
        }
        if (escape !== close && unknownEscape === 'error') error = 'This holds an unknown escape.';
        stream.rewind(at);
      }
      if (stream.nextIf(close)) return error ? { error } : { value: value + stream.text.slice(copied, at) };
      stream.next();
    }
    stream.rewind(start);
    stream.skipWhile(WITHIN_LINE);
    return { error: `The closing ${close} is missing.`, unfinished: multiline };
  };
}

/** Its value is the text after the marker, without the line break. */
export function lineComment(marker: string): Matcher {
  return (stream) => {
    if (!stream.nextIf(marker)) return undefined;
    const start = stream.offset;
    stream.skipWhile(WITHIN_LINE);
    return { value: stream.text.slice(start, stream.offset) };
  };
}

/** Raw text up to `close`, which is consumed but no part of the value. Each `open` on the way needs its own `close`. */
export function rawUntil(close: string, open?: string): Matcher {
  return (stream) => {
    const start = stream.offset;
    for (let depth = 1; !stream.atEnd;) {
      const at = stream.offset;
      if (stream.nextIf(close)) {
        if (--depth === 0) return { value: stream.text.slice(start, at) };
      } else if (open && stream.nextIf(open)) depth++;
      else stream.next();
    }
    return { error: `The closing ${close} is missing.`, unfinished: true };
  };
}

/** Raw text between two delimiters. */
export function rawBetween(open: string, close: string, { nested = true } = {}): Matcher {
  const rest = rawUntil(close, nested ? open : undefined);
  return (stream) => (stream.nextIf(open) ? rest(stream) : undefined);
}

export function blockComment(open = '/*', close = '*/', options: { nested?: boolean } = {}): Matcher {
  return rawBetween(open, close, options);
}

import { CharClass } from './char-class.ts';
import { CharStream, type Location } from './char-stream.ts';
import { rawUntil, type Match, type Matcher, type TokenValue } from './matchers.ts';

/** `from` and `to` are UTF-16 offsets. An `error` token's value is its message. */
export interface Token<Kind extends string> {
  readonly kind: Kind | 'raw' | 'error' | 'end';
  readonly from: number;
  readonly to: number;
  readonly value: TokenValue;
  /** Marks an error that more text could mend, such as an open quote. */
  readonly unfinished?: boolean;
}

export interface Rule<Kind extends string> {
  readonly kind: Kind;
  readonly match: Matcher;
  /** Looks the matched text up in the keyword map. */
  readonly keywords?: boolean;
  /** Left out of the stream unless asked for, as comments are. */
  readonly trivia?: boolean;
}

export interface Grammar<Kind extends string> {
  /** Skipped between tokens. The default is Unicode white space. */
  readonly whitespace?: CharClass;
  /** Tried in order, before operators and delimiters. */
  readonly rules: readonly Rule<Kind>[];
  readonly keywords?: Readonly<Record<string, Kind>>;
  readonly ignoreKeywordCase?: boolean;
  /** The longest one that fits wins, among these and the delimiters. */
  readonly operators?: Readonly<Record<string, Kind>>;
  readonly delimiters?: Readonly<Record<string, Kind>>;
}

export interface LexOptions {
  readonly keepTrivia?: boolean;
}

function toToken<Kind extends string>(
  kind: Kind | 'raw',
  match: Match,
  stream: CharStream,
  from: number,
): Token<Kind> {
  const to = stream.offset;
  if (match.error !== undefined) {
    return { kind: 'error', from, to, value: match.error, unfinished: match.unfinished };
  }
  return { kind, from, to, value: match.value ?? stream.text.slice(from, to) };
}

function describeCharacter(codePoint: number): string {
  const character = String.fromCodePoint(codePoint);
  const code = `U+${codePoint.toString(16).toUpperCase().padStart(4, '0')}`;
  return /[\p{C}\p{Z}\p{M}]/u.test(character) ? code : `'${character}'`;
}

export class Lexer<Kind extends string> {
  readonly #grammar: Grammar<Kind>;
  readonly #keywords: Map<string, Kind>;
  readonly #symbols: (readonly [string, Kind])[];

  constructor(grammar: Grammar<Kind>) {
    this.#grammar = grammar;
    this.#keywords = new Map(
      Object.entries(grammar.keywords ?? {}).map(([word, kind]) => [this.#fold(word), kind]),
    );
    this.#symbols = Object.entries({ ...grammar.delimiters, ...grammar.operators })
      .filter(([symbol]) => symbol !== '')
      .sort(([a], [b]) => b.length - a.length);
  }

  stream(text: string, options: LexOptions = {}): TokenStream<Kind> {
    return new TokenStream(new CharStream(text), (characters) => this.#read(characters, options));
  }

  /** Every token but the final `end`. Never throws: bad text gives `error` tokens. */
  tokenize(text: string, options: LexOptions = {}): Token<Kind>[] {
    return [...this.stream(text, options)];
  }

  #fold(word: string): string {
    return this.#grammar.ignoreKeywordCase ? word.toLowerCase() : word;
  }

  #read(stream: CharStream, options: LexOptions): Token<Kind> {
    scan: for (;;) {
      stream.skipWhile(this.#grammar.whitespace ?? CharClass.whitespace);
      const from = stream.offset;
      if (stream.atEnd) return { kind: 'end', from, to: from, value: '' };
      for (const rule of this.#grammar.rules) {
        const match = rule.match(stream);
        if (match && stream.offset > from) {
          if (rule.trivia && !options.keepTrivia && match.error === undefined) continue scan;
          const word =
            rule.keywords && this.#keywords.get(this.#fold(stream.text.slice(from, stream.offset)));
          return toToken(word || rule.kind, match, stream, from);
        }
        stream.rewind(from);
      }
      const symbol = this.#symbols.find(([text]) => stream.nextIf(text));
      if (symbol) return toToken(symbol[1], { value: symbol[0] }, stream, from);
      const error = `Unexpected character ${describeCharacter(stream.next())}.`;
      return toToken<Kind>('raw', { error }, stream, from);
    }
  }
}

/** Tokens read on demand. After the last one, `peek` and `next` give `end` for ever. */
export class TokenStream<Kind extends string> {
  readonly #characters: CharStream;
  readonly #read: (characters: CharStream) => Token<Kind>;
  readonly #tokens: Token<Kind>[] = [];
  #position = 0;

  constructor(characters: CharStream, read: (characters: CharStream) => Token<Kind>) {
    this.#characters = characters;
    this.#read = read;
  }

  /** How many tokens have been consumed. Pass it to `rewind` to come back here. */
  get position(): number {
    return this.#position;
  }

  get previous(): Token<Kind> | undefined {
    return this.#tokens[this.#position - 1];
  }

  peek(ahead = 0): Token<Kind> {
    const tokens = this.#tokens;
    while (tokens.length <= this.#position + ahead && tokens.at(-1)?.kind !== 'end') {
      tokens.push(this.#read(this.#characters));
    }
    return tokens[Math.min(this.#position + ahead, tokens.length - 1)];
  }

  next(): Token<Kind> {
    const token = this.peek();
    if (token.kind !== 'end') this.#position++;
    return token;
  }

  nextIf(kind: Kind): Token<Kind> | undefined {
    return this.peek().kind === kind ? this.next() : undefined;
  }

  rewind(position: number): void {
    this.#position = Math.max(0, Math.min(position, this.#position));
  }

  /** Takes the text after the last consumed token, up to `close`, as one `raw` token. See `rawUntil`. */
  raw(close: string, open?: string): Token<Kind> {
    const from = this.previous?.to ?? 0;
    this.#tokens.length = this.#position;
    this.#characters.rewind(from);
    const match = rawUntil(close, open)(this.#characters)!;
    this.#tokens.push(toToken<Kind>('raw', match, this.#characters, from));
    return this.next();
  }

  /** The token as it was written. */
  textOf(token: Token<Kind>): string {
    return this.#characters.text.slice(token.from, token.to);
  }

  locate(token: Token<Kind>): Location {
    return this.#characters.locate(token.from);
  }

  *[Symbol.iterator](): Iterator<Token<Kind>> {
    while (this.peek().kind !== 'end') yield this.next();
  }
}

import { CharClass, Lexer, matchers, quoteToken, type Quoting, type Token } from '../lexer/index.ts';

const OPERATORS = ['+', '-', '*', '/', '%', '^', '=', '!=', '<', '<=', '>', '>=', '->'] as const;
const DELIMITERS = ['(', ')', '[', ']', '{', '}', ',', ':', '.'] as const;
const KEYWORDS = ['and', 'or', 'as', 'true', 'false'] as const;

/** `let` is a `name`: it is special only at the start of a statement. */
export type TokenKind =
  | 'comment'
  | 'name'
  | 'quoted-name'
  | 'parameter'
  | 'text'
  | 'integer'
  | 'floating'
  | (typeof OPERATORS | typeof DELIMITERS | typeof KEYWORDS)[number];

export type LaharToken = Token<TokenKind>;

const TEXT: Quoting = { pairs: [["'", "'"]], escape: '\\', escapes: { n: '\n', t: '\t' } };
const NAME: Quoting = { pairs: [['"', '"']], escape: '\\' };

function selfNamed(kinds: readonly TokenKind[]): Record<string, TokenKind> {
  return Object.fromEntries(kinds.map((kind) => [kind, kind]));
}

export const lexer = new Lexer<TokenKind>({
  // Text pasted from web pages brings zero-width spaces.
  whitespace: CharClass.whitespace.union(CharClass.of('\u200b')),
  rules: [
    { kind: 'name', match: matchers.run(CharClass.nameStart, CharClass.namePart), keywords: true },
    { kind: 'comment', match: matchers.lineComment('#'), trivia: true },
    { kind: 'text', match: matchers.quoted(TEXT) },
    { kind: 'quoted-name', match: matchers.quoted(NAME) },
    { kind: 'floating', match: matchers.floating() },
    { kind: 'integer', match: matchers.integer() },
    {
      kind: 'parameter',
      match: matchers.pattern(/\$(?:(\p{ID_Continue}+)|"([^"\r\n]+)")/u, (found) => ({
        value: found[1] ?? found[2],
      })),
    },
  ],
  keywords: selfNamed(KEYWORDS),
  ignoreKeywordCase: true,
  operators: { ...selfNamed(OPERATORS), '**': '^', '<>': '!=', '&&': 'and', '||': 'or' },
  delimiters: selfNamed(DELIMITERS),
});

/** Every token, comments too. Never throws: bad text gives `error` tokens. */
export function tokenize(text: string): LaharToken[] {
  return lexer.tokenize(text, { keepTrivia: true });
}

/** Source for a text value. */
export function quoteText(text: string): string {
  return quoteToken(text, TEXT);
}

/** Source for a name: bare where it can be, else in double quotes. */
export function quoteName(name: string): string {
  const token = lexer.stream(name).next();
  return token.kind === 'name' && token.value === name ? name : quoteToken(name, NAME);
}

export function isName(token: LaharToken | undefined): boolean {
  return token?.kind === 'name' || token?.kind === 'quoted-name';
}

export function isLet(token: LaharToken | undefined): boolean {
  return token?.kind === 'name' && token.value === 'let';
}

export const CLOSERS = { '(': ')', '[': ']', '{': '}' } as const;

/** 1 for an opening bracket, -1 for a closing one, else 0. */
export function bracketStep({ kind }: LaharToken): number {
  if (kind === '(' || kind === '[' || kind === '{') return 1;
  return kind === ')' || kind === ']' || kind === '}' ? -1 : 0;
}

/** The `$names` that some source mentions, each once. */
export function parametersIn(text: string): string[] {
  return [
    ...new Set(
      lexer.tokenize(text).flatMap(({ kind, value }) => (kind === 'parameter' ? [String(value)] : [])),
    ),
  ];
}

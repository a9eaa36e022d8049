import type { TokenStream } from '../lexer/index.ts';
import { clipped } from '../protocol/clipping.ts';
import { LaharError, type ProblemDetails, type Source, type Span } from '../protocol/errors.ts';
import { bracketStep, CLOSERS, isLet, isName, type LaharToken, lexer, type TokenKind } from './tokens.ts';
import type { Name } from './tree.ts';

const MAX_SOURCE_LENGTH = 8_000_000;
const MAX_NESTING = 200;

/** A word, hyphens allowed, that a colon follows. Elsewhere a hyphen subtracts. */
const KEY = /[\p{ID_Start}_]\p{ID_Continue}*(?:-\p{ID_Continue}+)*(?=\s*:)/uy;

const HINTS_BY_CHARACTER: readonly (readonly [characters: string, hint: string])[] = [
  ['‘’`´', "Text goes between straight single quotes: 'like this'."],
  ['“”', 'Text goes between straight single quotes, and a name between straight double quotes.'],
  ['–—−', 'Use a plain hyphen (-) for minus, and -> for the arrow.'],
  ['（）［］｛｝，：＝', 'This is a full-width character. Type the plain one.'],
  ['×·÷²³', 'Write * to multiply, / to divide and ^ for a power.'],
  ['≤≥≠', 'Write <=, >= or !=.'],
  ['→', 'Write the arrow as ->.'],
  ['!', 'Write not(x) to negate, and != for "not equal".'],
  ['&', "Write 'and' to join conditions."],
  ['|', "Write 'or' to join conditions, and -> to join steps."],
  [';', 'Put each statement on its own line, with no semicolon.'],
  ['?', 'Write if(condition, then, else) to choose between values.'],
  ['$', 'A parameter is $ and then its name, such as $rise.'],
  ['\\', 'A statement runs on by itself inside brackets or after an operator.'],
];

/** A syntax error that more text could mend. */
export class UnfinishedError extends LaharError {}

/** The parsers' place in a source, and the wording of their errors. */
export class Cursor {
  readonly source: Source;
  readonly #tokens: TokenStream<TokenKind>;
  readonly #linesEndStatements: boolean;
  readonly #openBrackets: LaharToken[] = [];
  #nesting = 0;

  constructor(source: Source, { linesEndStatements = false } = {}) {
    this.source = source;
    this.#tokens = lexer.stream(source.text);
    this.#linesEndStatements = linesEndStatements;
    if (source.text.length > MAX_SOURCE_LENGTH) {
      throw new LaharError('limit', 'This source is over 8 million characters long.', {
        span: { source, from: 0, to: 1 },
        hint: 'Put large data in a file and read it with input().',
      });
    }
  }

  peek(ahead = 0): LaharToken {
    return this.#tokens.peek(ahead);
  }

  next(): LaharToken {
    return this.#tokens.next();
  }

  at(kind: LaharToken['kind'], ahead = 0): boolean {
    return this.peek(ahead).kind === kind;
  }

  atName(ahead = 0): boolean {
    return isName(this.peek(ahead));
  }

  accept(kind: TokenKind): boolean {
    return this.#tokens.nextIf(kind) !== undefined;
  }

  /** Whether a line break comes before the token. */
  startsLine(ahead = 0): boolean {
    const before = ahead > 0 ? this.peek(ahead - 1) : this.#tokens.previous;
    return /[\r\n]/.test(this.source.text.slice(before?.to ?? 0, this.peek(ahead).from));
  }

  /** Whether a line break outside brackets, which can end a cell's statement, comes next. */
  atStatementBreak(): boolean {
    return this.#linesEndStatements && this.#openBrackets.length === 0 && this.startsLine();
  }

  /** How far ahead the token after the bracket that opens `ahead` tokens on is. */
  skipBrackets(ahead: number): number {
    let depth = 0;
    do depth += bracketStep(this.peek(ahead++));
    while (depth > 0 && !this.at('end', ahead));
    return ahead;
  }

  spanOf(token: LaharToken): Span {
    return { source: this.source, from: token.from, to: token.to };
  }

  /** From an offset to the end of the last consumed token. */
  spanFrom(from: number): Span {
    return { source: this.source, from, to: this.#tokens.previous?.to ?? from };
  }

  name(what: string): Name {
    if (this.atName()) return this.#takeName();
    const written = this.#tokens.textOf(this.peek());
    const quotable = this.at('text') || /^\w+$/.test(written);
    return this.expected(
      what,
      quotable ? `As a name it needs double quotes: "${this.peek().value}".` : undefined,
    );
  }

  /** After a dot a keyword is an ordinary name. */
  memberName(): Name {
    const isWord = /^\p{L}/u.test(this.#tokens.textOf(this.peek())) && !this.startsLine();
    return isWord ? this.#takeName() : this.name("a name after '.'");
  }

  /** Consumes `key:` if it comes next. */
  key(): Name | undefined {
    const { from } = this.peek();
    let key: Name;
    if ((this.atName() || this.at('text')) && this.at(':', 1)) key = this.#takeName();
    else {
      KEY.lastIndex = from;
      const text = KEY.exec(this.source.text)?.[0];
      if (text === undefined) return undefined;
      while (this.peek().from < from + text.length) this.next();
      key = { text, span: this.spanFrom(from) };
    }
    this.next();
    return key;
  }

  /** Parses what lies between the bracket that comes next and its partner. */
  bracketed<T>(opener: keyof typeof CLOSERS, parse: () => T, alternative = ''): T {
    if (!this.at(opener)) this.expected(`'${opener}'`);
    this.#openBrackets.push(this.next());
    const result = parse();
    if (!this.accept(CLOSERS[opener])) this.expected(`${alternative}'${CLOSERS[opener]}'`);
    this.#openBrackets.pop();
    return result;
  }

  /** Items between brackets, with commas between them and perhaps one after. */
  list<T>(opener: keyof typeof CLOSERS, parseItem: () => T): T[] {
    const parseItems = (): T[] => {
      const items: T[] = [];
      while (!this.at(CLOSERS[opener])) {
        items.push(parseItem());
        if (!this.accept(',')) break;
      }
      return items;
    };
    return this.bracketed(opener, parseItems, "',' or ");
  }

  /** Guards a recursive rule, so that no later stage runs out of stack. */
  nested<T>(parse: () => T): T {
    if (++this.#nesting > MAX_NESTING) {
      throw new LaharError('limit', `This is nested more than ${MAX_NESTING} levels deep.`, {
        span: this.spanOf(this.peek()),
        hint: 'Give the inner parts names of their own.',
      });
    }
    const result = parse();
    this.#nesting--;
    return result;
  }

  /** Reports that the next token is not what the grammar needs. */
  expected(what: string, hint?: string): never {
    const token = this.peek();
    const written = this.#tokens.textOf(token);
    const open = this.#openBrackets.at(-1);
    const details: ProblemDetails = {
      span: this.spanOf(token),
      hint: this.#commonSlip() ?? hint ?? this.#spacedName(),
    };
    if (token.kind === 'error') {
      const advice = HINTS_BY_CHARACTER.find(([characters]) => characters.includes(written))?.[1];
      const Fault = token.unfinished ? UnfinishedError : LaharError;
      throw new Fault('syntax', String(token.value), { ...details, hint: advice });
    }
    if (token.kind === 'end') {
      if (open)
        throw new UnfinishedError('syntax', `This '${open.kind}' is never closed.`, {
          span: this.spanOf(open),
        });
      const span = this.spanFrom(this.#tokens.previous?.to ?? 0);
      throw new UnfinishedError('syntax', `Expected ${what}, but the text ends here.`, { span });
    }
    const shown = clipped(written, 29);
    const found = token.kind === 'text' || token.kind === 'quoted-name' ? shown : `'${shown}'`;
    const farFromOpen = open && /[\r\n]/.test(this.source.text.slice(open.to, token.from));
    const notes = farFromOpen
      ? [{ message: `inside this '${open.kind}'`, span: this.spanOf(open) }]
      : undefined;
    throw new LaharError('syntax', `Expected ${what}, but found ${found}.`, { ...details, notes });
  }

  #takeName(): Name {
    const token = this.next();
    return { text: String(token.value), span: this.spanOf(token) };
  }

  /** Advice where a word follows a name, as in `Object Type`. */
  #spacedName(): string | undefined {
    const before = this.#tokens.previous;
    if (before?.kind !== 'name' || isLet(before)) return undefined;
    let words = 0;
    const isWord = (): boolean => this.at('name', words) || this.at('integer', words);
    while (isWord() && !this.startsLine(words)) words++;
    if (words === 0) return undefined;
    const name = this.source.text.slice(before.from, this.peek(words - 1).to);
    return `If this is one name, it needs double quotes: "${clipped(name, 60)}".`;
  }

  /** Advice for habits brought from other languages. */
  #commonSlip(): string | undefined {
    const [before, token] = [this.#tokens.previous, this.peek()];
    const line = this.source.text.slice(this.source.text.lastIndexOf('\n', token.from - 1) + 1);
    if (/^[ \t]*%(dask|%project|%python)\b/.test(line)) return 'This must be the first line of a cell.';
    if (token.kind === '/' && this.at('/', 1)) return 'A comment starts with #.';
    if (!before) return undefined;
    const touching = before.to === token.from;
    const pair = touching ? before.kind + token.kind : '';
    if (pair === '==') return 'Compare with a single =.';
    if (pair === '=>') return 'Write the arrow as ->, and "at least" as >=.';
    if (pair === '//' || pair === '/*') return 'A comment starts with #.';
    if (pair === 'integername' || pair === 'floatingname') {
      return 'Write * to multiply. A name that starts with a digit needs double quotes.';
    }
    if (pair === 'integer,' && this.at('integer', 1) && token.to === this.peek(1).from)
      return 'A number has a decimal point, as in 0.5, and no commas.';
    if (pair === 'namefloating')
      return 'A member name that starts with a digit needs double quotes: a."2030".';
    if (['name[', '][', ')['].includes(pair))
      return 'There is no [] indexing. Read a member with a dot, or use map() or unnest().';
    if (pair === 'textname') return "Write \\' for a quote inside text.";
    if (token.kind === '.' && this.at('*', 1)) return "'.*' copies members into a struct: {s.*}.";
    const word = token.kind === 'name' && !this.startsLine() ? String(token.value).toLowerCase() : '';
    if (word === 'is') return 'Write is_null(x) or is_not_null(x), and compare with =.';
    if (word === 'in') return 'Write list_contains(list, item).';
    if (word === 'desc' || word === 'asc') return `Write sort(x, direction: '${word}').`;
    if (before.kind !== 'name') return undefined;
    if (['import', 'def', 'from'].includes(String(before.value)) && word)
      return 'Python goes in a cell whose first line is %%python.';
    if (before.value === 'not') return 'not is a function: write not(x).';
    return before.value === 'if' ? 'if is a function: write if(condition, then, else).' : undefined;
  }
}

import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  CharClass,
  CharStream,
  END_OF_TEXT,
  escapeToken,
  Lexer,
  matchers,
  parseCharClass,
  parseCharClasses,
  quoteIfNeeded,
  quoteToken,
  type Matcher,
  type Quoting,
} from '../../../kernel/src/lexer/index.ts';

const members = (characters: CharClass, candidates: string): string =>
  Array.from(candidates)
    .filter((character) => characters.has(character))
    .join('');

function match(matcher: Matcher, text: string): unknown {
  const stream = new CharStream(text);
  const found = matcher(stream);
  return found && { ...found, rest: text.slice(stream.offset) };
}

describe('character classes', () => {
  it.each([
    ['a..c X', 'abcdXY', 'abcX'],
    ['any !a..z', 'aZ9é', 'Z9é'],
    ['any !a..z q', 'aqZ', 'qZ'],
    ['\\t \\n \\r space', 'a \t\n\rs', ' \t\n\r'],
    ['any !\\n !" !NULL', 'a\n"\0', 'a'],
    ['= < > \\!', '=<>!\\', '=<>!'],
    ['. \\\\', '.\\x', '.\\'],
    ['space../', ' !/0', ' !/'],
    ['α..ω 😀..😄', 'aβ😁😇', 'β😁'],
    ['\\u0101 \\u{1F30B}', 'aā🌋', 'ā🌋'],
    ['\\p{Lu} !A', 'AaBĀ', 'BĀ'],
  ])('%s', (definition, candidates, expected) => {
    expect(members(parseCharClass(definition), candidates)).toBe(expected);
  });

  it('loads the text form, joining a name that is given twice', () => {
    const classes = parseCharClasses(
      '\ufeffCharClasses\r\n  Stop = \\n null\r\n\r\n  Equal = =\r\n Stop = ;\r\nEnd\r\n',
    );
    expect([...classes.keys()]).toEqual(['Stop', 'Equal']);
    expect(members(classes.get('Stop')!, 'a\n\0;')).toBe('\n\0;');
    expect(members(classes.get('Equal')!, 'a=')).toBe('=');
  });

  it.each([
    ['A = a', "Line 1: Expected 'CharClasses'."],
    ['CharClasses\nA = a', "Line 2: Expected 'End'."],
    ['CharClasses\nA a\nEnd', "Line 2: Expected 'Name = characters'."],
    ['CharClasses\n\nA = z..a\nEnd', "Line 3: The range 'z..a' runs backwards."],
    ['CharClasses\nA = abc\nEnd', "Line 2: 'abc' is not a character"],
    ['CharClasses\nA = !\nEnd', 'Line 2: Write \\! for'],
    ['CharClasses\nA =\nEnd', 'Line 2: The class lists no characters.'],
    ['CharClasses\nA = \\p{Nope}\nEnd', 'is not a Unicode property'],
  ])('names the line of a fault in %j', (text, message) => {
    expect(() => parseCharClasses(text)).toThrow(message);
  });
});

describe('the character stream', () => {
  it('moves by code points and knows its line and column', () => {
    const stream = new CharStream('a\r\n🌋b\rc');
    expect([stream.nextIf('b'), stream.nextIf('a\r\n'), stream.next()]).toEqual([false, true, 0x1f30b]);
    const mark = stream.location;
    expect(mark).toEqual({ offset: 5, line: 2, column: 2 });
    stream.skipWhile(CharClass.any);
    expect([stream.atEnd, stream.next(), stream.location]).toEqual([
      true,
      END_OF_TEXT,
      { offset: 8, line: 3, column: 2 },
    ]);
    stream.rewind(mark);
    expect(stream.peek()).toBe(0x62);
  });
});

describe('matchers', () => {
  const sql: Quoting = { pairs: [["'", "'"]], escape: "'" };
  const paired: Quoting = {
    pairs: [
      ['«', '»'],
      ['"', '"'],
    ],
    escape: '/',
    escapes: { n: '\n' },
  };

  it.each<[string, Matcher, string, unknown]>([
    ['character', matchers.character('+-'), '-+', { rest: '+' }],
    ['literal', matchers.literal('->'), '-<', undefined],
    ['pattern', matchers.pattern(/b+/g), 'abb', undefined],
    ['keyword', matchers.keyword('select'), 'SeLeCt x', { value: 'select', rest: ' x' }],
    ['keyword in a word', matchers.keyword('or'), 'order', undefined],
    ['integer', matchers.integer(), '042x', { value: 42, rest: 'x' }],
    ['big integer', matchers.integer(), '9007199254740993', { value: 9007199254740993n, rest: '' }],
    ['floating', matchers.floating(), '3.5e-4,', { value: 0.00035, rest: ',' }],
    ['huge floating', matchers.floating(), '1e999', { error: 'This number is too large.', rest: '' }],
    ['doubled quotes', matchers.quoted(sql), "'it''s' x", { value: "it's", rest: ' x' }],
    ['empty quotes', matchers.quoted(sql), "'' x", { value: '', rest: ' x' }],
    ['quote pairs', matchers.quoted(paired), '«a"/»/n/q»!', { value: 'a"»\n/q', rest: '!' }],
    [
      'dropped escape',
      matchers.quoted({ ...paired, unknownEscape: 'drop' }),
      '"/q"',
      { value: 'q', rest: '' },
    ],
    [
      'refused escape',
      matchers.quoted({ ...paired, unknownEscape: 'error' }),
      '"/q"a',
      { error: 'This holds an unknown escape.', rest: 'a' },
    ],
    [
      'open quote',
      matchers.quoted(paired),
      '«a\nb',
      { error: 'The closing » is missing.', unfinished: true, rest: '\nb' },
    ],
    [
      'one-line quote',
      matchers.quoted({ ...sql, multiline: false }),
      "'a\n'",
      { error: "The closing ' is missing.", unfinished: false, rest: "\n'" },
    ],
    ['line comment', matchers.lineComment('//'), '// a\r\nb', { value: ' a', rest: '\r\nb' }],
    ['nested comment', matchers.blockComment(), '/* a /* b */ c */d', { value: ' a /* b */ c ', rest: 'd' }],
    [
      'flat comment',
      matchers.blockComment('(*', '*)', { nested: false }),
      '(* (* *) *)',
      { value: ' (* ', rest: ' *)' },
    ],
    ['raw', matchers.rawUntil(';'), 'a"b;c', { value: 'a"b', rest: 'c' }],
    [
      'open raw',
      matchers.rawBetween('{', '}'),
      '{a{b}',
      { error: 'The closing } is missing.', unfinished: true, rest: '' },
    ],
  ])('%s', (_, matcher, text, expected) => {
    expect(match(matcher, text)).toEqual(expected);
  });

  it('quotes and escapes a token', () => {
    expect(escapeToken('a/b»', paired)).toBe('a//b/»');
    expect(quoteToken("it's", sql)).toBe("'it''s'");
    expect(quoteToken('a»', { pairs: paired.pairs })).toBe('"a»"');
    expect(() => quoteToken('»"', { pairs: paired.pairs })).toThrow('no escape character');
    expect(['a', 'a b', ''].map((text) => quoteIfNeeded(text, sql, CharClass.whitespace))).toEqual([
      'a',
      "'a b'",
      "''",
    ]);
  });

  it('reads back whatever it quotes', async () => {
    const texts = fc.string({ unit: fc.constantFrom(...'«»"\'/n\na🌋') });
    const readsBack = (text: string, quoting: Quoting): void => {
      expect(match(matchers.quoted(quoting), quoteToken(text, quoting))).toEqual({ value: text, rest: '' });
    };
    await fc.assert(fc.property(texts, fc.constantFrom(sql, paired), readsBack), { seed: 1, numRuns: 1000 });
  });
});

describe('a lexer for a small C-like language', () => {
  const lexer = new Lexer({
    rules: [
      { kind: 'comment', match: matchers.blockComment(), trivia: true },
      { kind: 'name', match: matchers.run(CharClass.nameStart, CharClass.namePart), keywords: true },
      { kind: 'float', match: matchers.floating() },
      { kind: 'int', match: matchers.integer() },
    ],
    keywords: { while: 'while' },
    operators: { '<': 'less', '<<=': 'shift' },
    delimiters: { '{': 'open', ';': 'stop' },
  });
  const summary = (text: string, keepTrivia = false): string =>
    lexer
      .tokenize(text, { keepTrivia })
      .map(({ kind, value }) => `${kind}:${value}`)
      .join(' ');

  it('uses its maps, and takes the longest operator', () => {
    expect(summary('while constructor<<=1.5</*c*/2;')).toBe(
      'while:while name:constructor shift:<<= float:1.5 less:< int:2 stop:;',
    );
    expect(summary('a/*c*/', true)).toBe('name:a comment:c');
  });

  it('goes on after an error', () => {
    expect(summary('a 🌋 \0 b /*')).toBe(
      "name:a error:Unexpected character '🌋'. error:Unexpected character U+0000. name:b error:The closing */ is missing.",
    );
  });

  it('peeks, rewinds and locates', () => {
    const tokens = lexer.stream('a\n  007');
    expect([tokens.peek(1).value, tokens.peek(9).kind, tokens.nextIf('int')]).toEqual([7, 'end', undefined]);
    tokens.next();
    const mark = tokens.position;
    const seven = tokens.next();
    expect([tokens.textOf(seven), tokens.locate(seven)]).toEqual(['007', { offset: 4, line: 2, column: 3 }]);
    tokens.rewind(mark);
    expect([...tokens]).toEqual([seven]);
  });

  it('switches to raw text, even after looking ahead', () => {
    const tokens = lexer.stream('{ a { ? } b };');
    tokens.next();
    tokens.peek(3);
    expect([tokens.raw('}', '{').value, tokens.next().kind]).toEqual([' a { ? } b ', 'stop']);
  });

  it('covers any text with tokens and white space', async () => {
    const covers = (text: string): void => {
      let at = 0;
      for (const token of lexer.tokenize(text, { keepTrivia: true })) {
        expect([text.slice(at, token.from).trim(), token.from >= at, token.to > token.from]).toEqual([
          '',
          true,
          true,
        ]);
        at = token.to;
      }
      expect(text.slice(at).trim()).toBe('');
    };
    await fc.assert(fc.property(fc.oneof(fc.string({ unit: 'binary' }), fc.string()), covers), {
      seed: 2,
      numRuns: 500,
    });
  });
});

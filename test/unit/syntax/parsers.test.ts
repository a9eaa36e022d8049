import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LaharError, type Problem, type Source } from '../../../kernel/src/protocol/errors.ts';
import { formatProblem } from '../../../kernel/src/protocol/format-problem.ts';
import {
  cellCompleteness,
  implicitName,
  parseCell,
  parseExpression,
  parseIni,
  parsePipeline,
  quoteName,
  quoteText,
  tokenize,
  type Statement,
} from '../../../kernel/src/syntax/index.ts';
import { show, showStatement } from './show.ts';

const source = (text: string): Source => ({ name: 'test', text });
const STEPS = ['input', 'select', 'filter', 'join', 'union', 'sort'];

function cell(text: Source): Statement[] {
  return parseCell(text, {
    isStep: (name) => STEPS.includes(name),
    isSourceStep: (name) => name === 'input',
    isRelation: (name) => name === 'rows',
  });
}

function problemOf(parse: (text: Source) => unknown, text: string): Problem | undefined {
  try {
    parse(source(text));
    return undefined;
  } catch (error) {
    if (error instanceof LaharError) return error.problem;
    throw error;
  }
}

describe('expressions', () => {
  it.each([
    ['1 + 2 * 3 - 4 % 5', '((1 + (2 * 3)) - (4 % 5))'],
    ['a or b AND c <> d + 1', '(a or (b and (c != (d + 1))))'],
    ['a || b && TRUE', '(a or (b and true))'],
    ['-2 ^ 2 ** -x', '(-(2 ^ (2 ^ (-x))))'],
    ['-a.b * 2', '((-a.b) * 2)'],
    ['x<-1', '(x < -1)'],
    ['a-b', '(a - b)'],
    ['[-9223372036854775808, 3.5e-4, .5, 1., 1e3,]', '[-9223372036854775808, 0.00035f, 0.5f, 1f, 1000f]'],
    ['"2030" + a."x<1".or', '(2030 + a.x<1.or)'],
    ["'it\\'s\\t\\\\ C:\\data #$x'", "'it's\t\\ C:\\data #$x'"],
    ['f(*, buffer-distance: a-b, in: 1, as: 2,).c(3)', 'f(*, buffer-distance: (a - b), in: 1, as: 2).c(3)'],
    [
      '{*, s.*, f(x).*, a: 1, 2 as "b c", d.e, * as row,}',
      '{...*, ...s, ...f(x), a: 1, b c: 2, d.e, row: *}',
    ],
    ['{x -> x + 1 as f}', '{f: ((x) -> (x + 1))}'],
    ['f(() -> 1, (a, b) -> c -> $d, (e))', 'f((() -> 1), ((a, b) -> ((c) -> $d)), e)'],
    ['tāonga # note\n\u00a0+\n(深さ)', '(tāonga + 深さ)'],
  ])('%s', (text, expected) => {
    expect(show(parseExpression(source(text)))).toBe(expected);
  });

  it.each([
    ['a.b', 'b'],
    ['count(*)', 'count'],
    ['round(sum(e.pop))', 'round_sum_pop'],
    ['1 + 2', undefined],
  ])('names the member %s', (text, name) => {
    expect(implicitName(parseExpression(source(text)))).toBe(name);
  });

  it.each([
    ['f(1, [2', '[', "This '[' is never closed."],
    ['f(1 2)', '2', "Expected ',' or ')', but found '2'."],
    ["'abc", "'abc", "The closing ' is missing."],
    ['1 +', '', 'Expected a value, but the text ends here.'],
    ['a == 1', '=', 'Compare with a single =.'],
    ['‘a’', '‘', 'straight single quotes'],
    ['2x', 'x', 'Write * to multiply.'],
    ['2(x)', '(', 'Write * to multiply.'],
    ['a.2030', '.2030', 'a."2030"'],
    ['xs[0]', '[', 'no [] indexing'],
    ['not a', 'a', 'not(x)'],
    ['1 /* c */', '*', 'A comment starts with #.'],
    ['f(a as b)', 'as', '{value as name}'],
    ['{1 as 2030}', '2030', '"2030"'],
    ['(a, a) -> 1', 'a', 'listed twice'],
    ['9223372036854775808', '9223372036854775808', 'does not fit in 64 bits'],
  ])('explains the fault in %s', (text, marked, words) => {
    const { span, message, hint } = problemOf(parseExpression, text)!;
    expect(text.slice(span!.from, span!.to)).toBe(marked);
    expect(`${message} ${hint}`).toContain(words);
  });

  it.each([
    ['brackets', '('.repeat(50_000)],
    ['signs', '-'.repeat(50_000)],
    ['lambdas', 'f(' + 'x -> '.repeat(50_000)],
    ['powers', '2^'.repeat(50_000)],
    ['sums', '1+'.repeat(50_000)],
    ['members', 'a.'.repeat(50_000)],
    ['ports', 'join(rhs: <- '.repeat(5000)],
    ['size', ' '.repeat(8_000_001)],
  ])('limits %s', (_, text) => {
    expect(problemOf(cell, text)).toMatchObject({ kind: 'limit', span: { source: { name: 'test' } } });
  });
});

describe('pipelines', () => {
  const text = `input('a') -> j.rhs input('b', limit: 1)
    ->
    join(on: x<-1, rhs: <- input('c') -> other).lhs
    as "my j" -> out
    union() later -> union`;
  const expected = [
    "INPUT('a') => @j.rhs",
    "INPUT('b', limit: 1) => JOIN(on: (x < -1), rhs: <- INPUT('c') => @other).lhs as my j => @out",
    'UNION()',
    '@later => @union',
  ];

  it('ends a chain where no arrow follows', () => {
    expect(parsePipeline(source(text)).map(showStatement)).toEqual(expected);
  });

  it('reads the same when pasted into a cell', () => {
    expect(cell(source(text)).map(showStatement)).toEqual(expected);
  });

  it('explains a hyphen in a step name', () => {
    expect(problemOf(parsePipeline, 'input(a) as my-step')?.hint).toContain('double quotes');
  });
});

describe('cells', () => {
  it.each([
    ['1\n+ 2\n- 3', ['(1 + 2)', '-3']],
    ['1 -\n2', ['(1 - 2)']],
    ['f\n(1)\n[2]', ['f', '1', '[2]']],
    ['(1\n- 2)', ['(1 - 2)']],
    ['a\n# note\n.b', ['a.b']],
    ['rows', ['rows']],
    ['filter(xs, x -> x)', ['filter(xs, ((x) -> x))']],
    ["input('a')", ["INPUT('a')"]],
    ['join(lhs: <- a, rhs: <- b)', ['JOIN(lhs: <- @a, rhs: <- @b)']],
    ['union() as u', ['UNION() as u']],
    ['table(1)\n-> sort(a)', ['<table(1)> => SORT(a)']],
    ['run.losses\nas l', ['<run.losses> as l']],
    ['x -> y', ['@x => @y']],
    ['(x, y) -> x', ['((x, y) -> x)']],
    ['let f(x, y) = x\n- y', ['let f = ((x, y) -> x)', '(-y)']],
    ['let f = x -> g(x)', ['let f = ((x) -> g(x))']],
    ['let f = xs -> filter(xs, g)', ['let f = ((xs) -> filter(xs, g))']],
    ['let a = rows -> j', ['let a = @rows => @j']],
    ['let a = later -> j\nrows as later', ['let a = @later => @j', '<rows> as later']],
    ['let t = table(1)\nlet u = t -> filter(a)', ['let t = table(1)', 'let u = @t => FILTER(a)']],
    ["let a = input('a')\nlet b = a -> j", ["let a = INPUT('a')", 'let b = @a => @j']],
    ['let rows = 1\nlet f = rows -> rows', ['let rows = 1', 'let f = ((rows) -> rows)']],
    ['# nothing', []],
  ])('%j', (text, expected) => {
    expect(cell(source(text)).map(showStatement)).toEqual(expected);
  });

  it.each([
    ['x -> x * 2', 'let f = x ->'],
    ['x -> 2 * x', 'let f = x ->'],
    ['1; 2', 'no semicolon'],
    ['let 1 = 2', "a name after 'let'"],
    ['1 2', 'an operator or a new line'],
  ])('explains the fault in %s', (text, words) => {
    expect(formatProblem(problemOf(cell, text)!)).toContain(words);
  });

  it.each([
    ['1 + 1', 'complete'],
    ['', 'complete'],
    ['join(rhs: <- a)', 'complete'],
    ['f(1,', 'incomplete'],
    ['let x =', 'incomplete'],
    ["input('a') ->", 'incomplete'],
    ["'open", 'incomplete'],
    ['%dask local', 'complete'],
    ['%dask local\n[1,', 'incomplete'],
    ['%%project\n[type a]', 'incomplete'],
    ['%%project\n[type a]\n', 'complete'],
    ['1 )', 'invalid'],
  ])('%j is %s', (text, status) => {
    expect(cellCompleteness(text).status).toBe(status);
  });
});

describe('any input', () => {
  const pieces = fc.constantFrom(
    ...'()[]{},:.+-*/^=<>\'"\\#$\n\r '.split(''),
    ...[
      '->',
      '<-',
      ' as ',
      'let ',
      'a',
      'rows',
      'input',
      'filter',
      '1',
      '2.5',
      ' and ',
      '"""',
      '🌋',
      '\ud800',
    ],
  );
  const texts = fc.oneof(fc.string({ unit: pieces, maxLength: 25 }), fc.string({ unit: 'binary' }));

  it('gives a tree or an error with a place in the text', async () => {
    const parsesOrPoints = (text: string): void => {
      const ini = parseIni(source(text));
      const problems = [
        ...[parseExpression, parsePipeline, cell].map((parse) => problemOf(parse, text)),
        ...ini.problems,
        ...ini.sections.map(({ problem }) => problem),
      ];
      for (const problem of problems.filter((each) => each !== undefined)) {
        const { from, to } = problem.span!;
        expect(0 <= from && from <= to && to <= text.length && formatProblem(problem).includes('^')).toBe(
          true,
        );
      }
      expect(tokenize(text).every((token) => token.to <= text.length)).toBe(true);
    };
    await fc.assert(fc.property(texts, parsesOrPoints), { seed: 3, numRuns: 3000 });
  });

  it('can be quoted as text and as a name', async () => {
    const readsBack = (text: string): void => {
      expect(parseExpression(source(quoteText(text)))).toMatchObject({ kind: 'text', value: text });
      expect(parseExpression(source(quoteName(text)))).toMatchObject({ kind: 'name', name: text });
    };
    await fc.assert(fc.property(texts, readsBack), { seed: 4, numRuns: 500 });
  });
});

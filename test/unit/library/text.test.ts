import { describe, expect, test } from 'vitest';
import { evaluate, folderWith, problemOf, rowsOf } from '../../support/evaluate.ts';

describe('text', () => {
  test.each([
    ['str(3)', '3'],
    ['str(3.0)', '3.0'],
    ['str(12500000.0)', '1.25E7'],
    ['str(0.0 / 0.0)', 'NaN'],
    ['str(maxint())', '9223372036854775807'],
    ['str(true)', 'true'],
    ["str(null_of('floating'))", null],
    ["str({a: [1, 2], \"b c\": 'it\\'s'})", "{a: [1, 2], \"b c\": 'it\\'s'}"],
    ["map([1, 'two'], item -> str(item))", ['1', 'two']],
    ["starts_with('timber frame', 'frame')", false],
    ["ends_with('timber frame', 'frame')", true],
    ["str_find('Open Fale', 'fale')", false],
    ["str_find('Open Fale', '(?i)fale$')", true],
    ["str_find('a.b', '\\Aa\\Q.\\Eb\\z')", true],
    ["str_find('axb', 'a\\Q.\\Eb')", false],
    ["str_find('a-b c', '\\-b\\ \\p{Alpha}')", true],
    ["str_replace('depth_10_20', '(\\d+)', '<$1>')", 'depth_<10>_<20>'],
    ["split('a;;b', ';')", ['a', '', 'b']],
    ["upper(trim(' kāinga '))", 'KĀINGA'],
    ["lower('TIMBER')", 'timber'],
    ["length('a🌊')", 2],
  ])('%s', async (source, expected) => {
    expect(await evaluate(source)).toEqual(expected);
  });

  test('a bad pattern is named, with its place', async () => {
    const problem = await problemOf(evaluate("str_find('a', '(unclosed')"));
    expect(problem.message).toContain("'(unclosed' is not a regular expression");
    expect(problem.at).toBe("str_find('a', '(unclosed')");
  });

  test('a column detected as numbers keeps its spelling', async () => {
    const directory = folderWith({ 'a.csv': 'code\n1.50\n2\n' });
    const rows = await rowsOf("input('a.csv') -> select({str(code) as s, ends_with(code, '0') as e})", {
      directory,
    });
    expect(rows).toEqual([
      { s: '1.50', e: true },
      { s: '2', e: false },
    ]);
  });
});

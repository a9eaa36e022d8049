import { expect, test } from 'vitest';
import { evaluate, problemOf, typeOf } from '../../support/evaluate.ts';

test.each([
  ['[round(2.5), round(-2.5), round(-0.2), floor(-0.5), ceil(-0.5), int(-2.9)]', [3, -2, 0, -1, 0, -2]],
  [
    '[round(1.005, 2), round(2.675, 2), round(1234.5, -2), round(0.1 + 0.2, 10), round(1e300, 2)]',
    [1.01, 2.68, 1200, 0.3, 1e300],
  ],
  ["[int(' 42 '), int('3.9'), int(true)]", [42, 3, 1]],
  ["[float('1.25E7'), float('.5'), float('NaN'), float(3)]", [12500000, 0.5, NaN, 3]],
  ['[pow(2, 10), square_root(81), log10(1000), exp(0), log(e)]', [1024, 9, 3, 1, 1]],
  ['[min(3, 2), max(1, 5, 4), min([4, 2, 8]), sum([1, 2, 3]), count([1, 2])]', [2, 5, 2, 6, 2]],
  [
    "[mean([1, 2, null_of('integer')]), max(1, 2.5), sum([]), max(1, null_of('floating'))]",
    [1.5, 2.5, null, null],
  ],
  ['sum([{a: 1, b: 0.5}, {a: 2, b: 1.0}])', { a: 3, b: 1.5 }],
  ["max('apple', 'pear')", 'pear'],
  [
    '[log(1000, 10), log(0.001, 10), log(2 ^ 29, 2), log(125, 5), log(243, 3), log(0.125, 0.5)]',
    [3, -3, 29, 3, 5, 3],
  ],
])('%s', async (text, value) => expect(await evaluate(text)).toEqual(value));

test.each([
  ['log(8, 4)', 1.5],
  ['sin(pi / 6)', 0.5],
  ['atan2(1, 1)', Math.PI / 4],
  ['cosh(1) ^ 2 - sinh(1) ^ 2', 1],
])('%s', async (text, value) => expect(await evaluate(text)).toBeCloseTo(value, 12));

test('result types', async () => {
  expect(await typeOf('{a: abs(-1), b: round(1.5), c: round(1.5, 0), d: min(1, 2), e: min(1, 2.0)}')).toBe(
    'struct(a: integer, b: integer, c: floating, d: integer, e: floating)',
  );
});

test.each(["float('1,5')", "float('')", "int('0x10')", 'round(0.0 / 0.0)', '1 % 0'])(
  '%s is an error',
  async (text) => {
    expect(await problemOf(evaluate(text))).toMatchObject({ kind: 'data', at: text });
  },
);

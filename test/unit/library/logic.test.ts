import { expect, test } from 'vitest';
import { evaluate, problemOf, rowsOf, typeOf } from '../../support/evaluate.ts';

test.each([
  ["if(null_of('boolean'), 1, 2)", 2],
  ['if(false, 1)', null],
  ["if(true, 1, int('x'))", 1],
  ['if(true, () -> 1, () -> no_such_name)', 1],
  ["map([1, -1], x -> if(x > 0, x, 'none'))", [1, 'none']],
  ["map(['2', ''], x -> if(x != '', int(x), 0))", [2, 0]],
  ["map([1], x -> if(x > 0, x, int('never')))", [1]],
  ["if_null(null_of('floating'), 3)", 3],
  ["[is_null(null_of('text')), is_not_null(0.0 / 0.0), not(true)]", [true, true, false]],
  [
    "map(['a', 'b', 'c'], x -> switch(x, default: 0, cases: [{in: ['a', 'b'], return: 1}, {in: ['b'], return: 2}]))",
    [1, 1, 0],
  ],
  ['map([1, 5], x -> switch(x, cases: [{in: range(0, 3), return: 0.5}]))', [0.5, null]],
  ["[is_exposed('house', 0.0), is_exposed('house', null_of('floating'))]", [1, 0]],
])('%s', async (text, value) => expect(await evaluate(text)).toEqual(value));

test('if_null takes away nullability', async () => {
  expect(await typeOf("map([null_of('floating')], x -> if_null(x, 0))")).toBe('list(floating)');
});

test('a failing constant fails only the rows that reach it', async () => {
  const pipeline = (limit: number) =>
    `input(value: {[1, 2, 3] as x}) -> unnest(x) -> select({if(x > ${limit}, int('bad'), x) as y})`;
  expect(await rowsOf(pipeline(3))).toEqual([{ y: 1 }, { y: 2 }, { y: 3 }]);
  expect((await problemOf(rowsOf(pipeline(2)))).notes?.[0].message).toMatch(/at row 3 /);
});

import { describe, expect, test } from 'vitest';
import { evaluate, problemOf, rowsOf, typeOf } from '../../support/evaluate.ts';

describe('lists', () => {
  test.each([
    ['range(1, 4)', [1, 2, 3]],
    ['range(4, 1)', []],
    ['range(10, 0, -4)', [10, 6, 2]],
    ['range(maxint() - 2, maxint())', [2n ** 63n - 3n, 2n ** 63n - 2n]],
    ['map(range(1, 4), n -> n * n)', [1, 4, 9]],
    ['map([1, 2], n -> map(range(0, n), k -> n + k))', [[1], [2, 3]]],
    ['map(2, n -> n + 1)', 3],
    ["map(null_of('integer'), n -> 1)", null],
    ["map(null_of('list(integer)'), n -> 1)", null],
    ["map([1, null_of('integer')], n -> is_null(n))", [false, true]],
    ['map([], n -> n + 1)', []],
    ["map(['b', 'a'], name -> get_attr({a: 1, b: 2}, name))", [2, 1]],
    ["filter([1, null_of('integer'), 3], n -> n > 1)", [3]],
    ['length([])', 0],
    ['concat([1], [2.5])', [1, 2.5]],
    ["concat([], ['a'])", ['a']],
    ["append([1], null_of('integer'))", [1, null]],
    ['list_contains([1, 2], 2.0)', true],
    ['list_contains([{a: 1}], {a: 2})', false],
    ["list_contains([1, 'a'], 'a')", true],
    ["list_contains([1], null_of('integer'))", null],
    ['item_at(range(5, 8), 3)', 7],
    ['item_at(range(5, 8), 0)', null],
    ["list_to_columns(range(5, 7), {prefix: 'v', number: 3})", { v1: 5, v2: 6, v3: null }],
    ["list_to_columns([5, 6], {names: concat(['a'], ['b'])})", { a: 5, b: 6 }],
  ])('%s', async (source, expected) => {
    expect(await evaluate(source)).toEqual(expected);
  });

  test('a literal list keeps its items from being nullable', async () => {
    expect(await typeOf("list_to_columns([1], {names: ['a']})")).toBe('struct(a: integer)');
  });

  test('a lambda sees the row, and an aggregate inside it sees the group', async () => {
    const rows = await rowsOf(`input(value: {range(1, 11) as n}) -> unnest(n)
      -> select({n, sum(map(range(0, 3), k -> k * n)) as triple})
      -> group({map([10, 100], p -> percentile(triple, p)) as ends})`);
    expect(rows).toEqual([{ ends: [3, 30] }]);
  });

  test.each([
    ['range(0, 1000000000000)', 'This list would have 1,000,000,000,000 items'],
    ['range(0, 5, 0)', 'cannot be 0'],
    ['range(0, 1.5)', 'must be an integer'],
    ["list_contains([1], 'a')", "'item' of list_contains() must be integer"],
    ['filter([1], n -> n)', 'must give boolean'],
    ["list_to_columns([1], {names: ['a', 'a']})", "'a' is repeated"],
    ["list_to_columns([1], {prefix: 'a'})", "needs the option 'names'"],
  ])('%s is refused', async (source, message) => {
    expect((await problemOf(evaluate(source))).message).toContain(message);
  });

  test('nested loops can be interrupted', async () => {
    let polls = 0;
    const endless = 'map(range(0, 60000), a -> length(filter(range(0, 60000), b -> b > a)))';
    const problem = await problemOf(evaluate(endless, { cancelled: () => ++polls > 200 }));
    expect(problem.kind).toBe('interrupt');
  });
});

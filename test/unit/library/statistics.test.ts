import { describe, expect, test } from 'vitest';
import { evaluate, problemOf, rowsOf } from '../../support/evaluate.ts';

const numbers = (list: string): string => `input(value: {${list} as n}) -> unnest(n)`;

describe('statistics', () => {
  const cases: [string, string, unknown][] = [
    ['median(n)', '[5, 1, 3]', 3],
    ['median(n)', "[4, 1, null_of('integer'), 2, 10]", 3],
    ['median(n)', '[1.0, 0.0 / 0.0, 2.0]', NaN],
    ['median(n)', "[null_of('floating')]", null],
    ['median(n)', '[{a: 1, b: 10}, {a: 2, b: 30}]', { a: 1.5, b: 20 }],
    [
      'percentiles(n, [0, 5, 30, 40, 50, 100])',
      '[35, 20, 15, 50, 40]',
      { p0: 15, p5: 15, p30: 20, p40: 20, p50: 35, p100: 50 },
    ],
    ['percentiles(n, [99.9, 7])', 'range(1, 1001)', { p99_9: 999, p7: 70 }],
    ['percentile(n, 100)', '[maxint(), 1, maxint() - 1]', 2n ** 63n - 1n],
    ['stddev(n)', '[1, 3, 5]', 2],
    ['stddev(n)', '[1e9 + 1, 1e9 + 3, 1e9 + 5]', 2],
    ['stddev(n)', "[1, null_of('integer')]", null],
    ['mode(n)', "['b', 'a', 'a', 'c']", 'a'],
    ['mode(n)', '[2, 1, 1, 2]', 2],
    ['mode(n)', '[{a: 1}, {a: 2}, {a: 2}]', { a: 2 }],
    ['mode(n)', "map(['POINT (1 1)', 'POINT (2 2)', 'POINT (2 2)'], t -> geom_from_wkt(t))", 'POINT (2 2)'],
  ];
  test.each(cases)('%s of %s, as a list and as a group', async (call, list, expected) => {
    expect(await evaluate(call, { lets: { n: list } })).toEqual(expected);
    expect(await rowsOf(`${numbers(list)} -> group({${call} as result})`)).toEqual([{ result: expected }]);
  });

  test('the deviation of each group merges across partitions', async () => {
    const rows = await rowsOf(
      `${numbers('range(0, 100000)')} -> sort(n) -> group(by: n % 2, select: {stddev(n) as s})`,
    );
    // An arithmetic sequence of m terms with step d has the sample variance d²m(m + 1)/12.
    for (const { s } of rows) expect((s as number) / Math.sqrt((4 * 50000 * 50001) / 12)).toBeCloseTo(1, 12);
    expect(rows).toHaveLength(2);
  });

  test('the list form works on an aggregate', async () => {
    const rows = await rowsOf(
      `${numbers('[1, 2, 2, 7]')} -> group({mode(to_list(n)) as a, median(to_list(n)) as b, mode([4, 4]) as c})`,
    );
    expect(rows).toEqual([{ a: 2, b: 2, c: 4 }]);
  });

  test('a percentile above 100 is refused', async () => {
    expect((await problemOf(evaluate('percentile([1], 101)'))).message).toBe(
      'A percentile is from 0 to 100, not 101.',
    );
  });
});

describe('buckets', () => {
  const depths = numbers("[0.2, 1.0, 1.5, 5.0, null_of('floating')]");

  test('a range includes its lower bound, a null is in none, and an empty bucket stays', async () => {
    const [row] = await rowsOf(
      `${depths} -> group({bucket_range(pick: n, select: {count(*), sum(n)}, range: [1, 2, 5]).*})`,
    );
    expect(row).toEqual({
      'range_<_1': { count: 1, sum_n: 0.2 },
      range_1_2: { count: 2, sum_n: 2.5 },
      range_2_5: { count: 0, sum_n: null },
      'range_5_+': { count: 1, sum_n: 5 },
    });
  });

  test('floating bounds, no open ends, and a bucket within a bucket', async () => {
    const inner = 'bucket(pick: least -> n >= least, select: median(n), buckets: {any: 0, deep: 1.2})';
    const [row] = await rowsOf(
      `${depths} -> group({bucket_range(n, ${inner}, [0.5, 2], {add_bounds: false}).*})`,
    );
    expect(row).toEqual({ range_0_5_2_0: { any: 1.25, deep: 1.5 } });
  });

  test('a list names its buckets by value, and a row can be in several', async () => {
    const rows = await rowsOf(`${numbers("['a', 'b', 'a']")}
      -> group({bucket(by: n, pick: b -> b = n or b = 'all', select: count(*), buckets: concat(['all'], ['a', 'c'])).*})`);
    expect(rows).toEqual([{ all: 3, a: 2, c: 0 }]);
  });

  test('bounds out of order are refused', async () => {
    const problem = await problemOf(rowsOf(`${depths} -> group({bucket_range(n, count(*), [2, 1])})`));
    expect(problem.at).toBe('[2, 1]');
  });
});

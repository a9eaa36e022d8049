import { describe, expect, test } from 'vitest';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { evaluate, folderWith, problemOf, rowsOf, type Setting } from '../../support/evaluate.ts';
import { reference } from '../geo/reference.ts';

function valuesAt(f: string, xs: readonly number[], setting: Setting = {}): Promise<unknown> {
  return evaluate(`map([${xs.join()}], x -> f(x))`, { ...setting, lets: { ...setting.lets, f } });
}

const near = (values: readonly (number | null)[]): unknown[] =>
  values.map((value) => (value === null ? NaN : expect.closeTo(value, 10)));

describe('table_function', () => {
  test('agrees with scipy in every style, and so do its derivatives', async () => {
    const tables = [
      [
        [0, 0],
        [1, 0.3],
        [3, 0.8],
        [20, 1],
      ],
      [
        [-2, 5],
        [-1, -4],
        [0.5, -3.9],
        [1, 7],
        [4, 7],
        [4.5, 1],
        [9, 2],
      ],
      [
        [0, 1],
        [1, 1.1],
        [1.5, -9],
      ],
      [
        [1, 2],
        [3, -2],
      ],
      Array.from({ length: 40 }, (_, i) => [i * i * 0.01 - 2, Math.sin(i * 1.7)]),
    ];
    const xs = [...Array.from({ length: 97 }, (_, i) => i / 4 - 3), ...tables[1].map(([x]) => x)];
    const expected = reference<Record<string, (number | null)[]>[]>(
      `
import numpy as np
from scipy.interpolate import PchipInterpolator, interp1d
result = []
for table in given['tables']:
    x, y = np.array(table).T
    smooth = PchipInterpolator(x, y, extrapolate=False)
    kinds = {'linear': 'linear', 'step': 'nearest', 'step-left': 'previous', 'step-right': 'next'}
    curves = {name: interp1d(x, y, kind, bounds_error=False) for name, kind in kinds.items()}
    curves.update({'smooth': smooth, '1': smooth.derivative(1), '2': smooth.derivative(2)})
    result.append({k: [None if np.isnan(v) else v for v in f(given['xs'])] for k, f in curves.items()})`,
      { tables, xs },
    );
    for (const [index, table] of tables.entries()) {
      const points = JSON.stringify(table);
      for (const [style, values] of Object.entries(expected[index])) {
        const f = Number(style)
          ? `derivative(table_function(${points}), order: ${style})`
          : `table_function(${points}, style: '${style}')`;
        expect(await valuesAt(f, xs), f).toEqual(near(values));
      }
    }
  });

  test.each([
    ['points in any order, a repeated x replacing the y', '[[2, 9], [0, 0], [2, 4]]', [0, 1, 2], [0, 2, 4]],
    ['one point', '[[1, 5]]', [0, 1, 2], [null, 5, null]],
    ['no points', '[]', [0], [null]],
    ['a point with no x', '[[0, 0], [0 / 0, 7], [2, 2]]', [1], [1]],
    [
      'a point with no y',
      "[[0, 0], [1, 1], [2, null_of('floating')], [3, 3]]",
      [0.5, 1, 1.5, 3],
      [0.5, 1, null, 3],
    ],
    ['structs', '[{y: 1, x: 0}, {y: 3, x: 4}]', [2], [2]],
    ['values at equal intervals', '[0, 10, 0], from: 1, to: 3', [1.5, 2, 3.5], [5, 10, null]],
    ['equal intervals alone', 'from: 0, to: 1, intervals: 4', [0.3, 2], [0, null]],
    ['a sampled function', 'x -> x^2, from: 0, to: 4, intervals: 2', [1, 3], [2, 10]],
  ])('takes %s', async (_, points, xs, expected) => {
    expect(await valuesAt(`table_function(${points}, style: 'linear')`, xs)).toEqual(near(expected));
  });

  test('takes its points from a relation', async () => {
    const directory = folderWith({ 'curve.csv': 'source,ratio,depth\na,0.5,2\nb,0,0\n' });
    const f = "table_function(bookmark('curve.csv'), x: 'depth', y: 'ratio', style: 'linear')";
    expect(await valuesAt(f, [1], { directory })).toEqual([0.25]);
    const problem = await problemOf(valuesAt(f.replace("'depth'", "'dept'"), [1], { directory }));
    expect(problem).toMatchObject({ at: "'dept'", hint: "Did you mean 'depth'?" });
  });

  test('runs on worker threads, inlined or held in rows', async () => {
    const rows = Array.from({ length: 70_000 }, (_, i) => i % 5);
    const directory = folderWith({ 'rows.csv': `depth\n${rows.join('\n')}\n` });
    const workspace = new NodeWorkspace({ directory, threads: 2 });
    const lets = { damage: "table_function([[0, 0], [4, 1]], style: 'linear')" };
    const pipeline = `input('rows.csv')
      -> select({*, damage as shared, table_function([[0, 0], [1, depth]], style: 'linear') as own})
      -> sort(depth)
      -> group(select: {sum(damage(depth)) as a, sum(apply_continuous(shared, depth + 9)) as b, sum(apply_continuous(own, 0.5)) as c})`;
    try {
      expect(await rowsOf(pipeline, { workspace, lets })).toEqual([{ a: 35_000, b: 70_000, c: 70_000 }]);
    } finally {
      await workspace.dispose();
    }
  });

  test.each([
    ['table_function([[0, 0], [1]])', 'item 2 is not'],
    ['table_function(map([1, 2], i -> [i]))', 'item 1 is not'],
    ["table_function([['a', 0]])", 'all numbers'],
    ['table_function([1, 2])', 'needs the x of each point'],
    ["table_function([[0, 0]], style: 'cubic')", "cannot be 'cubic'"],
    ['table_function([[1 / 0, 0]])', 'infinite x'],
    ['table_function(from: 0, to: 1, intervals: 0)', 'not 0'],
    ["table_function([[0, 0]])('a')", 'takes a number'],
  ])('refuses %s', async (source, message) => {
    expect((await problemOf(evaluate(source))).message).toContain(message);
  });
});

describe('discrete_function', () => {
  test.each([
    [
      'points: [[-1, 4], [1, 6], [4, 8], [10, 10]], interpolate: true',
      [-2, -1, 0, 7, 10, 11],
      [null, 4, 5, 9, 10, null],
    ],
    ['points: [[1, 6], [4, 8]]', [1, 2, 4], [6, null, 8]],
    ['constants: [[0, 10, 0.45]]', [-1, 0, 10, 11], [null, 0.45, 0.45, null]],
    ['constants: [[0, 10, 0.45]], close_upper: false', [0, 10], [0.45, null]],
    ['constants: [[1, 2, 7], [0, 1, 3]]', [0.5, 1, 2], [3, 7, 7]],
    ['constants: [[0, 1, 3]], points: [[1, 9]]', [0.5, 1], [3, 9]],
    ['constants: [[-1 / 0, 0, 1], [0, 1 / 0, 2]]', [-1e300, 1e300], [1, 2]],
    [
      'functions: [[-10, -5, polynomial([10, 0, 4, 0.5])], [40, 1000, polynomial([0, 8, 0.25])]], interpolate: true',
      [-10, -5, 17.5, 40, 1000, 1001],
      [-90, 47.5, 383.75, 720, 258_000, null],
    ],
    ['functions: [[0, 1, x -> x], [1, 2, sqrt]], close_upper: false', [0.5, 1, 2], [0.5, 1, null]],
  ])('%s', async (args, xs, expected) => {
    const values = expected.map((value) => (value === null ? null : expect.closeTo(value, 10)));
    expect(await valuesAt(`discrete_function(${args})`, xs)).toEqual(values);
  });

  test.each([
    ['constants: [[0, 2, 1], [1, 3, 1]]', 'overlap: the range from 0 to 2 and the range from 1 to 3'],
    ['constants: [[0, 2, 1]], points: [[1, 1]]', 'overlap: the range from 0 to 2 and the point at 1'],
    ['points: [[1, 1], [1, 2]]', 'overlap'],
    ['constants: [[2, 0, 1]]', 'ends before it starts'],
    ['functions: [[0, 1, 2]]', 'item 1 is not'],
    ['', 'needs'],
  ])('refuses %s', async (args, message) => {
    expect((await problemOf(evaluate(`discrete_function(${args})`))).message).toContain(message);
  });
});

test('polynomial takes the constant term first', async () => {
  expect(await valuesAt('polynomial([10, 0, 4, 0.5])', [0, 2])).toEqual([10, 30]);
  expect(await valuesAt('polynomial(range(1, 4))', [10])).toEqual([321]);
  expect(await valuesAt('polynomial([])', [10])).toEqual([0]);
});

describe('continuous curves', () => {
  test.each([
    [
      'map([-5, 0, 5, 15, 99], x -> apply_continuous(create_continuous([0, 20, 10], x -> x * x), x))',
      [0, 0, 50, 250, 400],
    ],
    [
      "apply_continuous(create_continuous([0, 2], x -> {n: int(x), s: {y: x * 3}, t: 'a'}), 0.5)",
      { n: 0.5, s: { y: 1.5 }, t: 'a' },
    ],
    ['apply_continuous(create_continuous([0, 1, 2], x -> assert_not_null(if(x < 2, x))), 0.5)', 0.5],
    ['apply_continuous(create_continuous([0, 1], x -> if(x > 0, x)), 0.5)', null],
    ["apply_continuous(create_continuous([0, 1], x -> x), null_of('floating'))", null],
    ['apply_continuous(to_continuous_curve([{a: 2, b: 9}, {a: 0, b: 5}], p -> p.a, p -> p.b), 1)', 7],
    ['apply_continuous(x -> x + 1, 5)', 6],
    ['trapz(x -> x * x, a: 0, b: 3, intervals: 3)', 9.5],
    ['trapz(x -> {a: x, b: 1}, a: 2, b: 0, intervals: 2)', { a: -2, b: -2 }],
  ])('%s', async (source, expected) => {
    expect(await evaluate(source)).toEqual(expected);
  });

  const EVENTS =
    'region,ep,loss\na,0.1,100\na,0.01,900\na,0.02,400\na,0.5,\nb,0.1,0\nb,0.5,0\nb,0.01,10\nc,0.1,\n';
  const grouped = (select: string, after = ''): Promise<unknown> =>
    rowsOf(`input('events.csv') -> group(by: region, select: {${select}}) ${after}`, {
      directory: folderWith({ 'events.csv': EVENTS }),
    });

  test('aal_trapz adds the rarest event to the area under the curve', async () => {
    const a = 0.01 * 900 + (0.01 * (900 + 400)) / 2 + (0.08 * (400 + 100)) / 2;
    const b = 0.01 * 10 + (0.09 * 10) / 2;
    expect(await grouped('aal_trapz(loss: loss, ep: ep) as aal')).toEqual([
      { aal: expect.closeTo(a, 10) },
      { aal: expect.closeTo(b, 10) },
      { aal: null },
    ]);
  });

  test('trapz integrates a fitted curve', async () => {
    const curve = "fit_curve(x-value: ep, y-value: loss, fitters: {'continuous'}).function";
    expect(await grouped(`trapz(${curve}, a: min(ep), b: 0.1, intervals: 90) as area`)).toEqual([
      { area: expect.closeTo(26.5, 9) },
      { area: expect.closeTo(0.45, 9) },
      { area: null },
    ]);
  });

  test('exceedance_curve is linear between events and does not extrapolate', async () => {
    const after = '-> select({at: map([5, 250, 2000], loss -> (it.curve)(loss))})';
    expect(await grouped('{exceedance_curve(loss: loss, ep: ep) as curve} as it', after)).toEqual([
      { at: near([null, 0.06, null]) },
      { at: near([0.055, null, null]) },
      { at: [null, null, null] },
    ]);
    expect(await evaluate("exceedance_curve([100, 400], [0.1, 0.02], x: 'ep')(0.06)")).toBeCloseTo(250, 9);
  });

  test('a return period given as a probability draws a warning', async () => {
    const warnings: string[] = [];
    await evaluate('aal_trapz([1, 2], [10, 100])', { warn: (message) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringContaining('outside 0 to 1')]);
  });
});

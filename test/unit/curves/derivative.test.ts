import { expect, test } from 'vitest';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { constant } from '../../../kernel/src/types/build.ts';
import type { FunctionExpr } from '../../../kernel/src/types/expr.ts';
import { FLOATING, INTEGER } from '../../../kernel/src/types/types.ts';
import { environmentOf, evaluate, NOTEBOOKS, problemOf } from '../../support/evaluate.ts';
import { reference } from '../geo/reference.ts';

const LETS = {
  a: constant(FLOATING, 1.5, { control: 'a' }),
  n: constant(INTEGER, 3, { control: 'n' }),
  twice: '2 * a',
  square: 'u -> u * u',
  damage: 'table_function([[0, 0], [1, 0.3], [3, 0.8]])',
};

function formulaOf(source: string): string | undefined {
  const workspace = new NodeWorkspace({ directory: NOTEBOOKS, threads: 1 });
  const environment = environmentOf(workspace, { lets: { ...LETS, it: source } });
  return (environment.binding('it') as FunctionExpr).callable.text;
}

test('agrees with sympy to the third order, by an argument and by a slider, and so does its formula', async () => {
  const formulas = [
    'x^3 - 2*x + a',
    'sin(a*x) * exp(-x^2/2)',
    'tan(x) / (1 + x^2) + cos(x)^n',
    'ln(a*x + 1) - log10(x) + sqrt(x^2 + a)',
    'asin(x/a) + acos(x) * atan(a*x)',
    'sinh(x) * cosh(a*x) - tanh(x/a)',
    'asinh(a*x) + acosh(x + a) + atanh(x/a)',
    'x^x + a^x + x^a + 2^x + e^(a*x)',
    '(x^2)^0.5 * (x + a)^-2 / x',
    '(x + 1) * (x - a) / (x - a) / 3',
    'atan2(x, a) + atan2(a*x, 1 - x)',
    'square(square(x) + twice) / n',
    'log(x, a) + pow(a, n*x)',
    'norm_cdf(x, a, a*x) + norm_pdf(a, x, a + x)',
    'lognorm_cdf(a*x, x - a, a + x) + lognorm_pdf(a + x, a*x, x + a)',
  ];
  const cases = formulas.flatMap((formula) => ['x', 'a'].map((wrt) => ({ formula, wrt })));
  const expected = reference<number[][]>(
    `
from sympy import *
x, a = symbols('x a', positive=True)
cdf = lambda v, m, s: (1 + erf((v - m) / s / sqrt(2))) / 2
pdf = lambda v, m, s: exp(-((v - m) / s) ** 2 / 2) / (s * sqrt(2 * pi))
names = dict(x=x, a=a, n=3, e=E, twice=2 * a, square=lambda u: u * u, pow=Pow, log10=lambda v: log(v, 10),
    norm_cdf=cdf, norm_pdf=pdf, lognorm_cdf=lambda v, m, s: cdf(log(v), m, s),
    lognorm_pdf=lambda v, m, s: pdf(log(v), m, s) / v)
result = []
for case in given:
    f, values = sympify(case['formula'], names), []
    for order in range(3):
        f = diff(f, names[case['wrt']])
        values.append(float(f.xreplace({x: Float(0.4, 30), a: Float(1.5, 30)})))
    result.append(values)`,
    cases,
  );
  for (const [index, { formula, wrt }] of cases.entries()) {
    for (const [step, value] of expected[index].entries()) {
      const source = `derivative(x -> ${formula}, order: ${step + 1}, wrt: ${wrt})`;
      for (const f of [source, `(${formulaOf(source)})`]) {
        const found = (await evaluate(`${f}(0.4)`, { lets: LETS })) as number;
        expect(Math.abs(found - value), f).toBeLessThan(1e-10 * Math.max(1, Math.abs(value)));
      }
    }
  }
});

test.each([
  ['x -> x^3 - 2 * x', 'x -> 3 * x^2 - 2'],
  ['x -> x^3, order: 4', 'x -> 0'],
  ['x -> 1 / x', 'x -> -1 / x^2'],
  ['x -> x^2 / 6', 'x -> x / 3'],
  ['x -> 0.1 * x^3', 'x -> 0.3 * x^2'],
  ['sqrt', 'x -> 1 / (2 * sqrt(x))'],
  ['t -> a * sin(2 * t)', 't -> 2 * a * cos(2 * t)'],
  ['x -> x * sin(x)', 'x -> sin(x) + x * cos(x)'],
  ['x -> (x^2 + 1)^3', 'x -> 6 * x * (x^2 + 1)^2'],
  ['x -> x^n', 'x -> n * x^(n - 1)'],
  ['x -> e^x', 'x -> e^x'],
  ['x -> sin(x), order: 50', 'x -> -sin(x)'],
  ['polynomial([1, 2, 0, 4])', 'x -> 12 * x^2 + 2'],
  ['x -> if(x < 1, x^2, 2 * x)', 'x -> if(x < 1, 2 * x, 2)'],
  ['(x, y) -> x^2 * y, wrt: y', '(x, y) -> x^2'],
  ["(x, y) -> x^2 * y, wrt: 'x'", '(x, y) -> 2 * x * y'],
  ['(x, y) -> x^2 * y, wrt: 2', '(x, y) -> x^2'],
  ['() -> a^2, wrt: a', '() -> 2 * a'],
  ['t -> [cos(t), sin(t)]', 't -> [-sin(t), cos(t)]'],
  ['damage, order: 2', "x -> damage''(x)"],
])('derivative(%s) reads %s', (args, formula) => {
  expect(formulaOf(`derivative(${args})`)).toBe(formula);
});

test.each([
  ['derivative(ln)(-1)', NaN],
  ['derivative(x -> if(x > 0, x))(-1)', null],
  ['derivative(x -> abs(x))(-2)', -1],
  ['derivative(x -> min(1, x / 2.5))(1)', 0.4],
  ['derivative(x -> max(1, x / 2.5))(1)', 0],
  ['derivative(x -> floor(x) * x)(2.5)', 2],
  ['derivative(x -> (3 * x) % 2)(1)', 3],
  ['derivative(x -> a * x, wrt: a)(a)', 1.5],
  ['derivative(x -> n * n * x, wrt: n)(2)', 12],
  ['derivative(twice^2, wrt: a)', 12],
  ['derivative(derivative((x, y) -> x^2 * y^3, wrt: x), wrt: y)(2, 3)', 108],
  ['derivative(x -> x * derivative(y -> x + y)(1))(1)', 1],
  ['derivative(x -> sum(map(range(0, 4), k -> x^k)))(0)', 1],
  ['derivative(x -> sum([x, x^2, 3]))(2)', 5],
  ['derivative(x -> trapz(t -> x * t, a: 0, b: 2, intervals: 2))(7)', 2],
  ['derivative((b, depth) -> b.value * depth^2, wrt: depth)({value: 10}, 3)', 60],
  ['derivative(polynomial(range(1, 5)), order: 2)(1)', 30],
  ['derivative(polynomial([1, a, a^2]), wrt: a)(2)', 14],
  ['derivative(damage)(5)', NaN],
  ["derivative(table_function([[0, 0], [1, 3]], style: 'step'))(0.2)", 0],
  ["derivative(x -> table_function([[0, 0], [2, 6]], style: 'linear')(x^2))(1)", 6],
  ['derivative(x -> apply_continuous(damage, x))(5)', 0],
  ['derivative(create_continuous([0, 2, 4], x -> x^2))(3)', 6],
  ['derivative(exceedance_curve([0, 2], [0.5, 0.25]))(1)', -0.125],
  ['sum(map(map([1, 2], k -> (x -> k * x^2)), f -> derivative(f)(3)))', 18],
  ['derivative(discrete_function(points: [[0, 0]], functions: [[2, 4, square]], interpolate: true))(1)', 2],
  ['derivative(discrete_function(points: [[0, 0]], functions: [[2, 4, square]], interpolate: true))(3)', 6],
  ['derivative(discrete_function(points: [[0, 0], [2, a^2]], interpolate: true), wrt: a)(1)', 1.5],
])('%s is %s', async (source, expected) => {
  expect(await evaluate(source, { lets: LETS })).toBe(expected);
});

test.each(['smooth', 'linear', 'step'])('follows a slider into the points of a %s table', async (style) => {
  const f = `table_function([[4, a^2], [0, 0], [a, 1], [5, 2.5]], style: '${style}')`;
  const at = (source: string, a: number): Promise<number[]> =>
    evaluate(`map([0.3, 1.7, 3.5, 4.2], x -> f(x))`, { lets: { a: String(a), f: source } }) as Promise<
      number[]
    >;
  const [below, above] = [await at(f, 1.5 - 1e-6), await at(f, 1.5 + 1e-6)];
  const slopes = above.map((value, i) => expect.closeTo((value - below[i]) / 2e-6, 6));
  expect(await at(`derivative(${f}, wrt: a)`, 1.5)).toEqual(slopes);
});

test.each([
  ['derivative(x -> random_norm(x, 1))', 'cannot be differentiated', 'random_norm(x, 1)'],
  ["derivative(x -> 'a')", 'A derivative is of a number', "derivative(x -> 'a')"],
  ['derivative(x -> x, wrt: b)', 'neither an argument', 'b'],
  ['derivative(x -> x, wrt: 2)', 'no argument number 2', '2'],
  ['derivative(x -> x, order: -1)', 'from 0 to 100', '-1'],
  ['derivative(3)', 'no argument to differentiate by', '3'],
])('refuses %s', async (source, message, at) => {
  expect(await problemOf(evaluate(source))).toMatchObject({ message: expect.stringContaining(message), at });
});

test('a formula keeps the brackets round a remainder', () => {
  expect(formulaOf('derivative(x -> (x % 3)^2)')).toBe('x -> 2 * (x % 3)');
});

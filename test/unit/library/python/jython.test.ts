import { describe, expect, test } from 'vitest';
import { pythonFunction, selfDescribingFunction } from '../../../../kernel/src/library/python/index.ts';
import { evaluate, problemOf, type Setting, typeOf } from '../../../support/evaluate.ts';
import { declared, withCells, withDeclaration } from '../../../support/python.ts';

const IMPORTS = 'from nz.org.riskscape.engine.function import DiscreteFunction, Maths\n';

function built(steps: string): Setting {
  const text = `${IMPORTS}ID = 'curve'\nFUNCTION = DiscreteFunction.builder()${steps}.build()`;
  return withDeclaration(selfDescribingFunction({ name: 'curve.py', text }));
}

describe('discrete functions', () => {
  test.each([
    [
      '.addPoint(5, 9).addPoint(-1, 3).addPoint(1, 7).withLinearInterpolation()',
      [-2, -1, 0, 1, 3, 5, 6],
      [null, 3, 5, 7, 8, 9, null],
    ],
    ['.addPoint(1, 7).addPoint(3, 9)', [1, 2, 3], [7, null, 9]],
    ['.addConstant(0, 10, 0.45)', [-1, 0, 10, 11], [null, 0.45, 0.45, null]],
    ['.addConstant(0, 10, 0.45).withoutUpperBoundClosing()', [0, 10], [0.45, null]],
    ['.addConstant(0, 10, 1).addFunction(10, 20, Maths.newPolynomial(1, 0, 0.5))', [9, 10, 20], [1, 51, 201]],
    [
      '.addFunction(0, 2, Maths.newPolynomial(0, 3)).addConstant(4, 5, 10).withLinearInterpolation()',
      [2, 3, 4],
      [6, 8, 10],
    ],
    [".addFunction(0, 100, functions.get('square_root'))", [49], [7]],
  ])('%s', async (steps, xs, expected) => {
    expect(await evaluate(`map([${xs.join()}], x -> curve(x))`, built(steps))).toEqual(expected);
  });

  test('is a function like any other', async () => {
    expect(
      await evaluate(
        'trapz(curve, a: 0, b: 2, intervals: 4)',
        built('.addPoint(0, 0).addPoint(2, 3).withLinearInterpolation()'),
      ),
    ).toBe(3);
  });

  test.each([
    ['.addFunction(0, 1, polynomial)', "NameError: name 'polynomial' is not defined"],
    ['.addConstant(0, 2, 1).addConstant(1, 3, 1)', 'the ranges 0 to 2 and 1 to 3 overlap'],
  ])('%s is a clear error', async (steps, message) => {
    expect((await problemOf(evaluate('curve(1)', built(steps)))).message).toContain(message);
  });
});

describe('Jython files', () => {
  test('describe themselves', async () => {
    const text = `from nz.org.riskscape.engine.types import Types, Struct, Nullable
ID = 'wall_damage'
DESCRIPTION = "Damage to walls"
ARGUMENT_TYPES = [Struct.of('height', Types.FLOATING), Nullable.of(Types.FLOATING)]
RETURN_TYPE = Struct.of('ratio', Types.FLOATING, 'state', Types.TEXT)
def function(wall, depth):
    return {'ratio': (depth or 0) / wall.get('height'), 'state': 'wet' if depth else 'dry'}`;
    const declaration = selfDescribingFunction({ name: 'wall.py', text });
    expect(declaration).toMatchObject({ name: 'wall_damage', help: 'Damage to walls' });
    const setting = withDeclaration(declaration);
    expect(await evaluate('wall_damage({height: 4}, depth: 1)', setting)).toEqual({
      ratio: 0.25,
      state: 'wet',
    });
    expect(await typeOf("wall_damage({height: 4}, null_of('floating'))", setting)).toBe(
      'struct(ratio: floating, state: text)',
    );
  });

  test('without an ID are refused', () => {
    expect(() => selfDescribingFunction({ name: 'f.py', text: 'def function(): pass' })).toThrow(
      'does not say what its function is called',
    );
  });

  test('keep the arithmetic of Python 2, with a warning; CPython files do not', async () => {
    const text =
      'def function(n):\n    m = n\n    m /= 2\n    return [n / 2, m, n / 2.0, round(n / 2.0), round(-0.125, 2)]';
    const warnings: string[] = [];
    const run = (framework: 'jython' | 'cpython', source = text): Promise<unknown> =>
      evaluate(
        'f(5)',
        withDeclaration(declared(source, { n: 'integer' }, 'list(floating)', framework), {
          warn: (message) => warnings.push(message),
        }),
      );
    expect(await run('cpython')).toEqual([2.5, 2.5, 2.5, 2, -0.12]);
    expect(await run('jython', `from __future__ import division\n${text}`)).toEqual([
      2.5, 2.5, 2.5, 3, -0.13,
    ]);
    expect(warnings).toEqual([]);
    expect(await run('jython')).toEqual([2, 2, 2.5, 3, -0.13]);
    expect(warnings).toContain("f.py, line 4: '/' on two integers drops the fraction, as it does in Jython.");
  });

  test('may use the print statement and xrange, and mix tabs with spaces', async () => {
    let printed = '';
    const text = "def function(n):\n        if n: print 'n is', n  # debugging\n\treturn len(xrange(n))";
    const setting = withDeclaration(declared(text, { n: 'integer' }, 'integer'), {
      print: (more) => (printed += more),
    });
    expect(await evaluate('f(3)', setting)).toBe(3);
    expect(printed).toBe('n is 3\n');
  });
});

describe('functions.get', () => {
  const calling = (call: string, setting?: Setting): Setting =>
    withDeclaration(
      pythonFunction({
        name: 'f',
        source: { name: 'f.py', text: `def function(b, x) -> 'nullable(anything)':\n    return ${call}` },
      }),
      setting,
    );

  test('gives the lognormal value that RiskScape gives', async () => {
    expect(
      await evaluate('f({}, 1.0)', calling("functions.get('lognorm_cdf').call(x, 0.26, 0.41)")),
    ).toBeCloseTo(0.2629926610237109, 15);
  });

  test.each([
    ["functions.get('lognorm_cdf').call(0, 0.26, 0.41)", 0],
    ["functions.get('pow').call([x, 3])", 8],
    ["functions.get('upper').call(b['use'])", 'SHOP'],
    ["functions.get('cost').call(b, x)", 14],
    ["functions.get(['abs', 'exp'][0]).call(-x)", 2],
    ["functions.get('abs').call(None)", null],
  ])('%s', async (call, expected) => {
    const setting = calling(call, { lets: { cost: '(b, depth) -> b.value * depth' } });
    expect(await evaluate("f({use: 'shop', value: 7}, 2.0)", setting)).toBe(expected);
  });

  test('reaches another Python function, in the same process', async () => {
    const setting = calling(
      "functions.get('double').call(x) + 1",
      withCells(['def double(x): return 2 * x']),
    );
    expect(await evaluate('f({}, 4)', setting)).toBe(9);
  });

  test.each([
    ["functions.get('nope').call(x)", "there is no function 'nope'"],
    ["functions.get('pow').call('a')", "pow() cannot be called with ('a',)"],
    ["functions.get('norm_cdf').call(x, 0, -1)", 'A standard deviation must be above 0'],
  ])('%s fails, and the next call works', async (call, message) => {
    expect((await problemOf(evaluate('f({}, 1)', calling(call)))).message).toContain(message);
    expect(await evaluate('f({}, 1)', calling('x'))).toBe(1);
  });
});

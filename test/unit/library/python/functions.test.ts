import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formatProblem } from '../../../../kernel/src/protocol/format-problem.ts';
import { evaluate, folderWith, problemOf, rowsOf, typeOf } from '../../../support/evaluate.ts';
import { declared, withCells, withDeclaration } from '../../../support/python.ts';

const IDENTITY = 'def function(value):\n    return value';
const THREE = 'input(value: {range(1, 4) as n}) -> unnest(n)';

describe('a function with declared types', () => {
  test.each([
    ['floating', '[1.5, -0.0, 1 / 0, 0 / 0]'],
    ['integer', '[0, -1, 4294967296, -9007199254740991, maxint(), minint()]'],
    ['nullable(text)', "['kāinga 🌊', '', null_of('text'), 'a\\n\"b']"],
    ['nullable(boolean)', "[true, null_of('boolean'), false]"],
    ['list(nullable(integer))', "[[1, null_of('integer')], []]"],
    ['struct(a: struct("b\'}": integer), c: list(text))', "[{a: {\"b'}\": 1}, c: ['x']}]"],
    ['nullable(struct(a: integer))', "[{a: 1}, null_of('struct(a: integer)')]"],
    ['geometry', "[geom_from_wkt('POLYGON ((0 0, 1 0, 1 1, 0 0))', 'EPSG:3857')]"],
    ['anything', "[1, 'two', {three: 3.5}]"],
  ])('passes %s there and back', async (type, values) => {
    const setting = withDeclaration(declared(IDENTITY, { value: type }, type));
    const rows = (value: string): string =>
      `input(value: {${values} as v}) -> unnest(v) -> select({${value} as v})`;
    expect(await rowsOf(rows('f(v)'), setting)).toEqual(await rowsOf(rows('v')));
  });

  test('counts each row once in a warning from before its call', async () => {
    const warnings: string[] = [];
    const setting = withDeclaration(
      declared(IDENTITY, { value: 'nullable(floating)' }, 'nullable(floating)'),
      {
        warn: (message) => warnings.push(message),
      },
    );
    const depth = "sample_one(create_point(n, n, 'EPSG:4326'), bookmark('data/depth.tif'))";
    await rowsOf(`${THREE} -> select({f(f(${depth})) as depth})`, setting);
    expect(warnings).toContainEqual(expect.stringMatching(/^3 of the geometries sampled fell outside/));
  });

  test('is skipped for a null unless the parameter is nullable, which may also be left out', async () => {
    const text = 'def function(a, b):\n    return repr((a, b))';
    const setting = withDeclaration(declared(text, { a: 'floating', b: 'nullable(text)' }, 'text'));
    expect(await evaluate("[f(1), f(null_of('floating'), 'x'), f(b: 'x', a: 2)]", setting)).toEqual([
      '(1.0, None)',
      null,
      "(2.0, 'x')",
    ]);
  });

  test('gets the declared members; extra keys of its result are dropped, and NumPy values pass', async () => {
    const text = `import numpy as np
def function(b):
    return {'keys': ','.join(b), 'loss': b.get('value') * 2, 'n': np.int32(3), 'wet': np.float64(1) > 0, 'extra': object()}`;
    const result = 'struct(keys: text, loss: floating, n: integer, wet: boolean, absent: nullable(text))';
    const setting = withDeclaration(
      declared(text, { b: 'struct(value: integer, age: nullable(integer))' }, result),
    );
    expect(await evaluate('f({id: 1, value: 4})', setting)).toEqual({
      keys: 'value,age',
      loss: 8,
      n: 3,
      wet: true,
      absent: null,
    });
    expect(await problemOf(evaluate('f({valeu: 4})', setting))).toMatchObject({
      hint: "Did you mean 'valeu'?",
    });
  });

  test("a Shapely result takes its argument's CRS", async () => {
    const text = 'import shapely\ndef function(g):\n    return shapely.from_wkb(g.wkb).envelope';
    const setting = withDeclaration(declared(text, { g: 'geometry' }, 'geometry'));
    const line = "geom_from_wkt('LINESTRING (500000 0, 500030 20)', 'EPSG:32631')";
    expect(await evaluate(`contains(f(${line}), ${line})`, setting)).toBe(true);
  });

  test.each([
    ["'deep'", 'floating', "returned 'deep', but a number is needed"],
    ['None', 'floating', 'returned None, but None is not allowed'],
    ['1.5', 'integer', 'returned 1.5, but an integer is needed'],
    ['2 ** 70', 'integer', 'does not fit in 64 bits'],
    ["{'Loss': 1}", 'struct(loss: nullable(floating))', "it has 'Loss' where 'loss' is needed"],
    ["{'los': 1}", 'struct(loss: floating)', "it has no 'loss'"],
    ["{'loss': []}", 'struct(loss: text)', "for 'loss', text is needed"],
  ])('returning %s as %s names the value', async (value, type, message) => {
    const setting = withDeclaration(
      declared(`def function(x):\n    return ${value}`, { x: 'integer' }, type),
    );
    expect((await problemOf(evaluate('f(1)', setting))).message).toContain(message);
  });

  test("an exception shows the user's traceback and the row's arguments", async () => {
    const text = "def function(b, depth):\n    return share(b)\n\ndef share(b):\n    return 1 / (b['n'] - 2)";
    const setting = withDeclaration(
      declared(text, { b: 'struct(n: integer)', depth: 'floating' }, 'floating'),
    );
    const problem = await problemOf(rowsOf(`${THREE} -> select({f(*, n / 4)})`, setting));
    expect(problem).toMatchObject({
      message: 'The Python function f() failed: ZeroDivisionError: division by zero.',
      at: 'f(*, n / 4)',
    });
    const report = formatProblem(problem);
    expect(report).toContain('File "f.py", line 5, in share\n    return 1 / (b[\'n\'] - 2)');
    expect(report).toContain('called as f(b: {n: 2}, depth: 0.5)');
    expect(report).not.toContain('runner');
  });

  test.each([
    ['def function(x)\n    return x', 'SyntaxError', 'line 1'],
    ['def other(x):\n    return x', "it has no 'def function(…)'", ''],
    ['import no_such_package', 'ModuleNotFoundError', 'LAHAR_PYTHON'],
    ['from java.lang import Math', 'ModuleNotFoundError', 'Java classes are not offered'],
    ['import sys\ndef function(x):\n    sys.exit(3)', 'SystemExit: 3', ''],
    ['def function(x):\n    return input()', 'EOFError', ''],
  ])('a broken file is explained: %j', async (text, cause, detail) => {
    const problem = await problemOf(
      evaluate('f(1)', withDeclaration(declared(text, { x: 'integer' }, 'integer'))),
    );
    expect(problem.message).toContain(cause);
    expect(formatProblem(problem)).toContain(detail);
    expect(formatProblem(problem)).not.toMatch(/ast\.py|runner/);
  });

  test('imports its neighbours, which count as inputs, and sees an edit to one', async () => {
    const directory = folderWith({ 'rates.py': 'from base import RATE', 'base.py': 'RATE = 2' });
    const files = new Set<string>();
    const text = 'import math, rates\ndef function(x):\n    return x * rates.RATE';
    const setting = withDeclaration(declared(text, { x: 'integer' }, 'integer'), {
      directory,
      onFile: (path) => files.add(path),
    });
    expect(await evaluate('f(5)', setting)).toBe(10);
    expect([...files]).toEqual([join(directory, 'rates.py'), join(directory, 'base.py')]);
    writeFileSync(join(directory, 'base.py'), 'RATE = 3');
    expect(await evaluate('f(5)', setting)).toBe(15);
  });
});

describe('a %%python cell', () => {
  test('defines its own public functions, and sees the cells above', async () => {
    const setting = withCells([
      'from math import sqrt\nK = 3\ndef above(): return 1',
      'def _inner(x): return sqrt(x)\ndef scaled(x): return K * _inner(x) * above()',
    ]);
    expect(Object.keys(setting.lets ?? {})).toEqual(['scaled']);
    expect(await evaluate('scaled(16)', setting)).toBe(12);
  });

  test('takes defaults and keywords as Python does', async () => {
    const setting = withCells(['def f(a, b=2, c=3, *, d=4): return a * 1000 + b * 100 + c * 10 + d']);
    expect(await evaluate('[f(1), f(1, 5), f(1, c: 7), f(1, d: 9)]', setting)).toEqual([
      1234, 1534, 1274, 1239,
    ]);
    expect(await evaluate('map(range(1, 3), f)', setting)).toEqual([1234, 2234]);
  });

  test.each([
    ['def f(x): return x * 2', 'nullable(floating)'],
    ["def f(x): return 'wet' if x else None", 'nullable(text)'],
    ['def f(x): return x > 1', 'nullable(boolean)'],
    [
      "def f(x):\n  out = {'a': x}\n  out['b'] = f'{x}'\n  return out",
      'nullable(struct(a: nullable(floating), b: nullable(text)))',
    ],
    ['def f(x: float) -> list[int] | None: ...', 'nullable(list(integer))'],
    ["def f(x) -> 'struct(loss: floating)': ...", 'struct(loss: floating)'],
    [
      'from __future__ import annotations\nfrom typing import NamedTuple\nclass R(NamedTuple):\n  ok: bool\ndef f(x) -> R: ...',
      'struct(ok: boolean)',
    ],
  ])('works out the result type of %j', async (text, type) => {
    expect(await typeOf('f(1)', withCells([text]))).toBe(type);
  });

  test('passes None to a parameter unless its annotation rules that out', async () => {
    const setting = withCells(['def loose(x): return x is None\ndef strict(x: float): return x is None']);
    expect(await evaluate("[loose(null_of('floating')), strict(null_of('floating'))]", setting)).toEqual([
      true,
      null,
    ]);
  });

  test('prints each time it is run, and for each row in order; standard error is a warning', async () => {
    let printed = '';
    const warnings: string[] = [];
    const text =
      "import sys\nprint('loaded')\ndef f(n):\n    print('row', n, end=';')\n    print('careful', file=sys.stderr)";
    const job = {
      print: (more: string) => (printed += more),
      warn: (message: string) => warnings.push(message),
    };
    await rowsOf(`${THREE} -> select({f(n)})`, withCells([text], withCells([text], job)));
    expect(printed).toBe('loaded\nloaded\nrow 1;row 2;row 3;');
    expect(warnings).toEqual(['careful']);
  });

  test("reports an error by the cell's own line numbers", () => {
    expect(() => withCells(['x = 1\nraise ValueError("bad")'])).toThrow(
      expect.objectContaining({
        problem: expect.objectContaining({
          notes: [{ message: expect.stringContaining('"cell [1]", line 3') as string }],
        }) as object,
      }) as Error,
    );
  });

  test.each([
    ["return row['n'] + row.get('m', 10)", [11, 12, 13]],
    ["return row['inner']['n']", [1, 2, 3]],
    ["kept.append(row['inner']); return kept[0]['n']", [1, 1, 1]],
    ["kept.append(row); return kept[0]['n']", [1, 1, 1]],
    ["kept.append(lambda: row['n']); return kept[0]()", [1, 1, 1]],
    ["kept.append(locals()); return kept[0]['row']['n']", [1, 1, 1]],
    ["row['m'] = row.get('m', 0) + 1; return row['m']", [1, 1, 1]],
    ['return len(row)', [2, 2, 2]],
  ])('sharing one dict between rows never shows: %s', async (body, expected) => {
    const setting = withCells([`kept = []\ndef f(row):\n    ${body}`]);
    const rows = await rowsOf(`${THREE} -> select({f({n, inner: {n}}) as result})`, setting);
    expect(rows.map(({ result }) => result)).toEqual(expected);
  });

  test('is not handed members that it never reads', async () => {
    const setting = withCells(["def f(row): return row['n']"]);
    expect(await evaluate("f({n: 1, unused: bookmark('data/depth.tif')})", setting)).toBe(1);
  });

  test('refuses a value that Python cannot take', async () => {
    const problem = await problemOf(
      evaluate("f(bookmark('data/depth.tif'))", withCells(['def f(x): return 1'])),
    );
    expect(problem.message).toContain('cannot pass to or from Python');
  });

  test("draws for each row, from the run's seed", async () => {
    const text = 'import random, numpy\ndef roll(): return random.random() + numpy.random.rand()';
    const draws = async (seed: number): Promise<unknown[]> =>
      (await rowsOf(`${THREE} -> select({roll() as r})`, withCells([text], { seed }))).map(({ r }) => r);
    const first = await draws(1);
    expect(new Set(first).size).toBe(3);
    expect(await draws(1)).toEqual(first);
    expect(await draws(2)).not.toEqual(first);
  });
});

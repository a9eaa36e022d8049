import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { DISPLAY_FUNCTIONS } from '../../kernel/src/display/index.ts';
import { BUILT_INS } from '../../kernel/src/library/index.ts';
import { STEPS } from '../../kernel/src/pipeline/steps/index.ts';
import type { Problem } from '../../kernel/src/protocol/errors.ts';
import { tokenize } from '../../kernel/src/syntax/index.ts';
import type { Parameter, Signature } from '../../kernel/src/types/declaration.ts';
import { copyOfNotebooks } from '../support/evaluate.ts';
import { TestKernel } from '../support/notebook.ts';

/** `LAHAR_FUZZ=seed,times` searches elsewhere, and for longer. */
const [SEED, TIMES] = (process.env.LAHAR_FUZZ ?? '1,1').split(',').map(Number);
const FUNCTIONS = [...BUILT_INS, ...DISPLAY_FUNCTIONS];

const PRELUDE = `
input(value: [
  {i: 1, f: 0.5, t: 'a', g: create_point(1, 2), l: [1.0, 2.0], n: 1.5},
  {i: -2, f: 0.0, t: '', g: geom_from_wkt('POLYGON((0 0, 9 0, 9 9, 0 0))'), l: [], n: null_of('floating')}
], name: 'v') -> unnest(v) -> select({v.*}) as rows
rows -> filter(false) as none
let depth = bookmark('data/depth.tif')
let curve = table_function([[0, 0], [1, 0.5], [2, 1]])`;

/** Values by the words that declarations use for their parameters. `i`, `f`, `t`, `g`, `l` and `n` are attributes. */
const VALUES: readonly (readonly [RegExp, readonly string[]])[] = [
  [
    /->|function|curve|continuous/,
    ['x -> x', 'x -> 1 / x', '(a, b) -> a + b', "x -> 'a'", 'x -> {x}', 'sin', 'curve', '() -> 1'],
  ],
  [
    /^list/,
    [
      '[]',
      '[1]',
      '[0, 1, 2]',
      '[2.5, 1.0, 1.0]',
      "['a', 'b']",
      "[1, null_of('integer')]",
      '[[1], []]',
      '[{a: 1, b: 2.0}]',
      "[1, 'a']",
      '[rows, depth, 1]',
      '[sin, 1]',
      "null_of('list(floating)')",
      '[0.0 / 0.0]',
      'l',
    ],
  ],
  [/integer/, ['0', '1', '-1', '3', '9223372036854775807', "null_of('integer')", 'i']],
  [
    /number|floating/,
    ['0', '2', '0.5', '-1.5', '1e308', '1e-320', '1.0 / 0.0', '0.0 / 0.0', "null_of('floating')", 'f', 'n'],
  ],
  [
    /text|type/,
    [
      "''",
      "'a'",
      "'('",
      "'é😀'",
      "'__proto__'",
      "'floating'",
      "'list(text)'",
      "'EPSG:2193'",
      "'POINT(1 2)'",
      "'data/suburbs.gpkg'",
      "null_of('text')",
      't',
    ],
  ],
  [/boolean/, ['true', 'false', "null_of('boolean')", 'i > 0']],
  [
    /geometry/,
    [
      'create_point(1, 2)',
      "create_point(-41, 174, 'EPSG:4326')",
      "geom_from_wkt('POLYGON EMPTY')",
      "geom_from_wkt('LINESTRING(0 0, 0 0)')",
      "geom_from_wkt('POLYGON((0 0, 4 4, 4 0, 0 4, 0 0))')",
      'create_point(0.0 / 0.0, 1)',
      "null_of('geometry')",
      'g',
    ],
  ],
  [/coverage/, ['depth', 'to_coverage(rows)', 'to_coverage(none)', 'map_coverage(depth, v -> {v})']],
  [/relation/, ['rows', 'none']],
  [
    /struct/,
    [
      '{}',
      '{a: 1}',
      "{a: 1.5, b: 'x'}",
      '{a: {b: [1]}}',
      "null_of('struct(a: integer)')",
      '{"__proto__": 1}',
      '*',
    ],
  ],
  [/aggregate/, ['count(*)', 'sum(f)', '{max(t), mean(n)}', 'to_list(g)']],
];
const ATTRIBUTE = /^([iftgln*]|i > 0)$/;

function valuesFor(type: string, inRow: boolean): string[] {
  const fitting = VALUES.find(([words]) => words.test(type))?.[1] ?? VALUES.flatMap(([, values]) => values);
  return fitting.filter((value) => inRow || !ATTRIBUTE.test(value));
}

/** Most arguments are of the kind that is asked for, so that calls get past the checker and run. */
function callOf(
  { name, parameters }: Signature,
  inRow: boolean,
  inner?: fc.Arbitrary<string>,
): fc.Arbitrary<string> {
  const argument = ({ name: keyword, type, optional, rest }: Parameter): fc.Arbitrary<string[]> => {
    const value = fc.oneof(
      { weight: 8, arbitrary: fc.constantFrom(...valuesFor(type, inRow)) },
      { weight: 1, arbitrary: fc.constantFrom(...valuesFor('', inRow)) },
      ...(inner ? [{ weight: 2, arbitrary: inner }] : []),
    );
    if (rest) return fc.array(value, { maxLength: 3 });
    if (!optional) return value.map((text) => [text]);
    return fc.option(value, { freq: 2 }).map((text) => (text === null ? [] : [`${keyword}: ${text}`]));
  };
  return fc.tuple(...parameters.map(argument)).map((args) => `${name}(${args.flat().join(', ')})`);
}

function anyCall(inRow: boolean): fc.Arbitrary<string> {
  const value = fc.constantFrom(...valuesFor('', inRow));
  const operator = fc.constantFrom('+', '-', '*', '/', '**', '=', '!=', '<', '>=', 'and', 'or');
  return fc.oneof(
    { weight: 4, arbitrary: fc.oneof(...FUNCTIONS.map((each) => callOf(each, inRow))) },
    { weight: 1, arbitrary: fc.tuple(value, operator, value).map(([a, op, b]) => `(${a}) ${op} (${b})`) },
  );
}

function sample(arbitrary: fc.Arbitrary<string>, count: number, salt: number): Promise<string[]> {
  return fc.sample(arbitrary, { seed: SEED * 1000 + salt, numRuns: count * TIMES });
}

async function preparedKernel(): Promise<TestKernel> {
  const kernel = new TestKernel({ directory: copyOfNotebooks() });
  expect(await kernel.driver.execute({ code: PRELUDE, cellId: 'prelude' }, () => undefined)).toEqual({
    status: 'ok',
  });
  return kernel;
}

/** The cells that end in a fault of Lahar's, or in an error with no place. */
async function faultsIn(samples: readonly Promise<string[]>[]): Promise<string[]> {
  const cells = (await Promise.all(samples)).flat();
  const { driver } = await preparedKernel();
  const faults: string[] = [];
  let results = 0;
  for (const code of cells) {
    const result = await driver.execute({ code, cellId: 'trial' }, () => undefined);
    const problem: Problem | undefined = result.status === 'ok' ? undefined : result.problem;
    if (!problem) results++;
    else if (problem.kind === 'internal' || !problem.span) faults.push(`${code} => ${problem.message}`);
  }
  expect(results).toBeGreaterThan(cells.length / 20);
  return faults;
}

test('every function gives a result or a located error, on constants', async () => {
  const inner = anyCall(false);
  expect(await faultsIn(FUNCTIONS.map((each, at) => sample(callOf(each, false, inner), 6, at)))).toEqual([]);
});

test('every function gives a result or a located error, on rows and on groups', async () => {
  const inner = anyCall(true);
  const cells = FUNCTIONS.flatMap((each, at) => {
    const steps = each.aggregate ? ['rows -> select', 'rows -> group', 'none -> group'] : ['rows -> select'];
    return steps.map((step) =>
      sample(
        callOf(each, true, inner).map((call) => `${step}({x: ${call}})`),
        4,
        at,
      ),
    );
  });
  expect(await faultsIn(cells)).toEqual([]);
});

test('chains of steps give a result or a located error', async () => {
  const inner = anyCall(true);
  const step = fc.oneof(
    ...STEPS.map((each) => callOf(each, true, inner)),
    inner.map((value) => `select({*, x: ${value}})`),
    fc
      .constantFrom(...valuesFor('', true))
      .chain((value) =>
        fc.constantFrom(
          `select({*, x: ${value}}) -> sort(x)`,
          `select({*, x: ${value}}) -> unnest(x)`,
          `group(by: {x: ${value}}, select: {*, count(*)})`,
          `join(on: (${value}) = r.i, rhs: <- input(none, name: 'r'), join-type: 'left_outer')`,
          ...['csv', 'geopackage', 'parquet', 'geojson', 'shapefile'].map(
            (format) => `select({g, x: ${value}}) -> save('x', format: '${format}')`,
          ),
        ),
      ),
  );
  const chain = fc.tuple(
    fc.constantFrom('rows', 'rows', 'none'),
    fc.array(step, { minLength: 1, maxLength: 2 }),
  );
  expect(
    await faultsIn([
      sample(
        chain.map(([start, steps]) => [start, ...steps].join(' -> ')),
        400,
        0,
      ),
    ]),
  ).toEqual([]);
});

test('the example of every function and step survives a token lost, repeated or replaced', async () => {
  const stray = fc.constantFrom(
    ...'( ) { } [ ] , . : -> <- * as let $a = " \' \\ #'.split(' '),
    ...valuesFor('', true),
  );
  const cells = [...FUNCTIONS, ...STEPS].map(({ example }, at) => {
    const damage = fc.tuple(fc.constantFrom(...tokenize(example)), fc.integer({ min: 0, max: 3 }), stray);
    const damaged = damage.map(([{ from, to }, kind, other]) => {
      const middle = kind < 2 ? example.slice(from, to).repeat(kind * 2) : other;
      return example.slice(0, from) + middle + example.slice(to);
    });
    return sample(damaged, 3, at);
  });
  expect(await faultsIn(cells)).toEqual([]);
});

test('cells that a longer search has broken give a located error', async () => {
  const cells = [
    'if_null(to_coverage(rows), 1)',
    "rows -> select({x: if_null(x -> 'a', [f])})",
    'concat([rows, depth, 1], [2.5])',
    'rows -> select({x: append([rows, depth, 1], i)})',
    "fit_curve([0, 1], [0, 1], fitters: null_of('text'))",
    'rows -> select({x: map_view(depth)})',
  ];
  const { driver } = await preparedKernel();
  for (const code of cells)
    expect(await driver.execute({ code }, () => undefined), code).toMatchObject({
      problem: { kind: 'type', span: {} },
    });
});

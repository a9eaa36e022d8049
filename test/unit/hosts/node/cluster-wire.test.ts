import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnOf, pageOf } from '../../../../kernel/src/columns/builders.ts';
import { type Column, type GeometryColumn, type Page, rowAt } from '../../../../kernel/src/columns/column.ts';
import { ShapesBuilder } from '../../../../kernel/src/columns/shapes-builder.ts';
import { takePage } from '../../../../kernel/src/columns/take.ts';
import { readWkt, writeWkt } from '../../../../kernel/src/geo/wkt.ts';
import { decode, encode } from '../../../../kernel/src/hosts/node/cluster/wire.ts';
import { createNodeHost } from '../../../../kernel/src/hosts/node/host.ts';
import { fromBigInt } from '../../../../kernel/src/types/integers.ts';
import {
  ANYTHING,
  BOOLEAN,
  FLOATING,
  GEOMETRY,
  INTEGER,
  listOf,
  structOf,
  TEXT,
  type Type,
} from '../../../../kernel/src/types/types.ts';
import { crsOf, type Geometry, type Value } from '../../../../kernel/src/types/values.ts';
import { PYTHON } from '../../../../scripts/support/paths.ts';

const host = createNodeHost();
const crossed = <T>(value: T): T => decode<T>(encode(value).bytes, host);

function geometry(wkt: string, crs: string | null = 'EPSG:2193'): Geometry {
  const builder = new ShapesBuilder(crs);
  readWkt(wkt, builder);
  return builder.finishGeometry();
}

/** What pyarrow finds at the start of a message. Big integers come as text, which JSON does not round. */
function readByPyarrow(value: unknown): { types: string[]; batches: unknown[][][] } {
  const script = `
import json, re, sys, pyarrow
reader = pyarrow.ipc.open_stream(sys.stdin.buffer.read())
batches = list(reader)
for batch in batches: batch.validate(full=True)
found = {'types': [str(field.type) for field in reader.schema],
         'batches': [[column.to_pylist() for column in batch.columns] for batch in batches]}
print(re.sub(r'-?\\d{16,}', r'"\\g<0>"', json.dumps(found)))`;
  const printed = execFileSync(PYTHON, ['-c', script], { input: encode(value).bytes, encoding: 'utf8' });
  return JSON.parse(printed) as ReturnType<typeof readByPyarrow>;
}

test('pyarrow reads a page', () => {
  const type = structOf({
    count: INTEGER,
    depth: FLOATING,
    wet: BOOLEAN,
    name: TEXT,
    owner: structOf({ age: INTEGER }),
    gusts: listOf(FLOATING),
    visits: listOf(structOf({ at: INTEGER, by: TEXT })),
    place: GEOMETRY,
    opaque: ANYTHING,
  });
  const tagged = { type: INTEGER, value: 1 };
  const page = pageOf(type, [
    [-3, 0.5, true, 'Ōtaki', [40], [1.5, null], [[2n ** 53n + 1n, 'a']], geometry('POINT (1 2)'), tagged],
    [null, null, null, null, null, null, null, null, null],
    [2n ** 63n - 1n, -2, false, '🌋', [null], [], [null], geometry('LINESTRING (0 0, 3 4)'), tagged],
  ]);
  const { types, batches } = readByPyarrow(page);
  const texts = 'dictionary<values=string, indices=int32, ordered=0>';
  expect(types.toSpliced(7, 1)).toEqual([
    'int64',
    'double',
    'bool',
    texts,
    'struct<0: int64>',
    'list<item: double>',
    `list<item: struct<0: int64, 1: ${texts}>>`,
    'null',
  ]);
  const shape = (kind: number, ...points: number[][]) => ({
    kind,
    parts: [{ kind, rings: [points.map((xy) => ({ xy }))] }],
  });
  expect(batches).toEqual([
    [
      [-3, null, '9223372036854775807'],
      [0.5, null, -2],
      [true, null, false],
      ['Ōtaki', null, '🌋'],
      [{ 0: 40 }, null, { 0: null }],
      [[1.5, null], null, []],
      [[{ 0: '9007199254740993', 1: 'a' }], null, [null]],
      [shape(1, [1, 2]), null, shape(2, [0, 0], [3, 4])],
      [null, null, null],
    ],
  ]);
});

test('pyarrow reads pages that repeat rows, and whose dictionaries change', () => {
  const type = structOf({ name: TEXT, tags: listOf(TEXT), place: GEOMETRY });
  const twice = (name: string, x: number): Page =>
    takePage(pageOf(type, [[name, [name, 'z'], geometry(`POINT (${x} 0)`)]]), Int32Array.of(0, 0));
  const expected = (name: string, x: number): unknown[][] =>
    [name, [name, 'z'], { kind: 1, parts: [{ kind: 1, rings: [[{ xy: [x, 0] }]] }] }].map((one) => [
      one,
      one,
    ]);
  expect(readByPyarrow([twice('a', 1), twice('b', 2)]).batches).toEqual([expected('a', 1), expected('b', 2)]);
});

const SHAPES = [
  'POINT (1 2)',
  'POINT Z (1 2 3)',
  'POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))',
  'MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))',
  'GEOMETRYCOLLECTION (POINT (1 1), LINESTRING (0 0, 1 1))',
];

const { types } = fc.letrec<{ types: Type }>((tie) => ({
  types: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(INTEGER, FLOATING, BOOLEAN, TEXT, GEOMETRY, ANYTHING),
    tie('types').map(listOf),
    fc
      .array(tie('types'), { maxLength: 3 })
      .map((all) => structOf({ ...all } as unknown as Record<string, Type>)),
  ),
}));

function presentValuesOf(type: Type): fc.Arbitrary<Value> {
  switch (type.kind) {
    case 'integer':
      return fc.oneof(
        fc.integer(),
        fc.maxSafeInteger(),
        fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(fromBigInt),
      );
    case 'floating':
      return fc.double();
    case 'boolean':
      return fc.boolean();
    case 'text':
      return fc.string({
        unit: fc.constantFrom('a', 'b', 'é', '\ufeff', '🌋', '\ud83c', '\udf0b'),
        maxLength: 2,
      });
    case 'geometry':
      return fc
        .tuple(fc.constantFrom(...SHAPES), fc.constantFrom('EPSG:2193', 'EPSG:4326', null))
        .map((given) => geometry(...given));
    case 'list':
      return fc.array(valuesOf(type.item), { maxLength: 3 });
    case 'struct':
      return fc.tuple(...type.members.map((member) => valuesOf(member.type)));
    default:
      return fc.constant({ type: TEXT, value: 'tagged' });
  }
}

function valuesOf(type: Type): fc.Arbitrary<Value> {
  return fc.option(presentValuesOf(type));
}

function plain(value: Value): unknown {
  if (Array.isArray(value)) return value.map(plain);
  const isGeometry = typeof value === 'object' && value !== null && 'shapes' in value;
  return isGeometry ? [writeWkt(value as Geometry), crsOf(value as Geometry)] : value;
}

function rowsIn(page: Page): unknown[] {
  return Array.from({ length: page.length }, (_, row) => plain(rowAt(page, row)));
}

test('pages of any type cross unchanged', () => {
  const pagesOf = (type: Type): fc.Arbitrary<Page[]> =>
    fc.array(fc.array(valuesOf(type), { maxLength: 10 }), { maxLength: 3 }).map((columns) =>
      columns.flatMap((values) => {
        const page = { length: values.length, columns: [columnOf(type, values)] };
        const repeats = Int32Array.from({ length: 3 * values.length }, (_, row) => row % values.length);
        return [page, takePage(page, repeats)];
      }),
    );
  fc.assert(
    fc.property(types.chain(pagesOf), (pages) => {
      expect(crossed(pages).map(rowsIn)).toEqual(pages.map(rowsIn));
    }),
    { numRuns: 300, seed: 1 },
  );
});

test('what pages share is sent once, and is shared again', () => {
  const type = structOf({ name: TEXT, place: GEOMETRY });
  const line = `LINESTRING (${Array.from({ length: 1000 }, (_, x) => `${x} 0`).join()})`;
  const source = pageOf(type, [['x'.repeat(16_000), geometry(line)]]);
  const pages = Array.from({ length: 10 }, () => takePage(source, Int32Array.of(0, 0)));
  expect(encode(pages).bytes.length).toBeLessThan(2 * 32_000);
  const parts = crossed(pages).flatMap(
    ({ columns }) => columns as readonly { dictionary?: object; shapes?: object }[],
  );
  expect(new Set(parts.map(({ dictionary, shapes }) => dictionary ?? shapes)).size).toBe(2);
});

test('an index and a column still share their shapes', () => {
  const column = columnOf(GEOMETRY, [geometry('POINT (1 2)')]) as GeometryColumn;
  const apart = geometry('POINT (3 4)');
  const found = crossed({ index: [column.shapes], column, apart });
  expect(found.index[0]).toBe(found.column.shapes);
  expect(writeWkt(found.apart)).toBe('POINT (3 4)');
});

test('a list that every row holds is sent once', () => {
  const events = Array.from({ length: 1000 }, (_, id) => id);
  const column = columnOf(listOf(INTEGER), new Array<Value>(1000).fill(events));
  expect(encode(column).bytes.length).toBeLessThan(2 * (8000 + 4000));
  expect(crossed(column)).toEqual(column);
});

test('columns of different lengths cross, wherever the message lies in memory', () => {
  const columns = [columnOf(FLOATING, [1]), columnOf(INTEGER, [2, 3])];
  const shifted = Uint8Array.of(0, ...encode(columns).bytes).subarray(1);
  expect(decode<Column[]>(shifted, host)).toEqual(columns);
});

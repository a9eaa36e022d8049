import { describe, expect, it } from 'vitest';
import type { FormatOptions } from '../../../../kernel/src/formats/format.ts';
import { fileOf, load, type Loaded, refusal } from './support.ts';

const read = (content: string | Uint8Array, options?: FormatOptions): Promise<Loaded> =>
  load(fileOf('a.geojson', content), options);
const POINT = '{"type":"Point","coordinates":[174.5,-41]}';
const feature = (properties: string, geometry = POINT): string =>
  `{"type":"Feature","properties":${properties},"geometry":${geometry}}`;
const collection = (features: string[], members = ''): string =>
  `{"type":"FeatureCollection","features":[\n${features.join(',\n')}\n]${members}}`;

describe('the same features as people save them', () => {
  const features = [feature('{"name":"Zürich ]}\\"\\\\"}'), feature('{"name":null}', 'null')];
  const clean = collection(features);

  it.each<[string, string | Uint8Array]>([
    ['clean', clean],
    ['indented', JSON.stringify(JSON.parse(clean), null, 2).replaceAll('\n', '\r\n')],
    ['byte-order mark', `\ufeff${clean}`],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['Windows-1252', Buffer.from(clean, 'latin1')],
    ['other members first', `{"bbox":[0,0,1,1],"name":"features","x":{"features":[1]},${clean.slice(1)}`],
    ['a bare list', `[${features.join()}]`],
    ['a feature on each line', `${features.join('\n')}\n`],
    ['a sequence', features.map((each) => `\x1e${each}\n`).join('')],
    ["Python's NaN and a trailing comma", clean.replace('"name":null', '"name":NaN,').replace('\n]', ',\n]')],
  ])('%s', async (_, content) => {
    expect(await read(content)).toMatchObject({
      types: { geometry: 'nullable(geometry)', name: 'nullable(text)' },
      rows: [
        ['POINT (174.5 -41)', 'Zürich ]}"\\'],
        [null, null],
      ],
      crs: 'EPSG:4326',
    });
  });
});

it('types properties by every feature, in the order written', async () => {
  const { table, types, rows, notices } = await read(
    collection([
      feature('{"id":9007199254740993,"2050":1.0,"mixed":1,"nested":{"a":[1,2.5]},"geometry":true}'),
      feature('{"id":2,"2050":2,"mixed":{"x":"y"},"constructor":"c","nested":{"b":"x"},"geometry":false}'),
    ]),
  );
  const names = ['geometry', 'id', '2050', 'mixed', 'constructor', 'nested', 'geometry_1'];
  expect(table.type.members.map((member) => member.name)).toEqual(names);
  expect(types).toMatchObject({
    id: 'integer',
    2050: 'floating',
    nested: 'struct(a: nullable(list(floating)), b: nullable(text))',
  });
  expect(rows.map((row) => row.slice(1))).toEqual([
    [9007199254740993n, 1, '1', null, [[1, 2.5], null], true],
    [2, 2, '{"x":"y"}', 'c', [null, 'x'], false],
  ]);
  expect(notices).toContain("'mixed' is read as text");
});

it('reads a bare geometry, heights, collections and an open ring', async () => {
  const polygon = '{"type":"Polygon","coordinates":[[[0,0,1],[1,0,1],[1,1,1]]]}';
  expect((await read(polygon)).rows).toEqual([['POLYGON Z ((0 0 1, 1 0 1, 1 1 1, 0 0 1))']]);
  const both = `{"type":"GeometryCollection","geometries":[${POINT},{"type":"MultiLineString","coordinates":[[[0,0],[1,1]]]}]}`;
  expect((await read(feature('null', both))).rows).toEqual([
    ['GEOMETRYCOLLECTION (POINT (174.5 -41), LINESTRING (0 0, 1 1))'],
  ]);
  expect((await read(collection([]))).rows).toEqual([]);
});

it('takes the CRS from the option or the legacy member, and does not call metres degrees', async () => {
  const projected = [feature('{}', '{"type":"Point","coordinates":[1750000,5430000]}')];
  const legacy = collection(
    projected,
    ',"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::2193"}}',
  );
  expect(await read(legacy)).toMatchObject({ crs: 'EPSG:2193', rows: [['POINT (1750000 5430000)']] });
  expect((await read(legacy, { 'crs-name': 'EPSG:3857' })).crs).toBe('EPSG:3857');
  const bare = await read(collection(projected));
  expect(bare.crs).toBe(null);
  expect(bare.notices).toContain("'crs-name'");
  expect((await read('{"type":"Point","coordinates":[-41,174]}')).notices).toContain('swapped');
});

describe('bad files', () => {
  const many = Array.from({ length: 6000 }, (_, row) => feature(`{"id":${row}}`));

  it.each(
    [
      [collection(many).slice(0, -30), 'it ends on line 6001'],
      [collection(many.with(5000, feature("{'id':1}"))), 'line 5002 is not valid JSON'],
      [collection(many.with(5000, feature('{"id":None}'))), 'line 5002 is not valid JSON'],
      [collection(many, ',\n"a" 1'), 'line 6003 is not valid JSON'],
      [collection(many.with(5000, '7')), 'feature 5001 is not a GeoJSON feature'],
      [
        collection(many.with(5000, feature('{}', '{"type":"Point","coordinates":["a",1]}'))),
        'at feature 5001',
      ],
      ['{"name":"package"}', 'holds no GeoJSON features'],
      ['a,b\n1,2\n', 'not those of GeoJSON'],
      ['', 'it is empty'],
    ].map(([content, expected]) => [expected, content]),
  )('%s', async (expected, content) => {
    expect(await refusal(read(content))).toContain(expected);
  });

  it('are skipped row by row on request', async () => {
    const { rows, notices } = await read(collection(['7', many[1], feature('{}', '{"type":"Blob"}')]), {
      'skip-invalid': 'true',
    });
    expect(rows).toEqual([['POINT (174.5 -41)', 1]]);
    expect(notices).toContain('2 invalid rows skipped');
  });
});

it("names Esri's JSON, whose attributes it would miss", async () => {
  expect(await refusal(read('{"features":[{"attributes":{"a":1},"geometry":{"x":1,"y":2}}]}'))).toContain(
    "it is Esri's JSON",
  );
});

it('shows how text that is not UTF-8 would read, and names the option', async () => {
  const moscow = Buffer.from(feature('{"name":"\xcc\xee\xf1\xea\xe2\xe0"}'), 'latin1');
  expect(await refusal(read(moscow))).toMatch(/option 'encoding'.*'Москва' in windows-1251/);
});

import { describe, expect, it } from 'vitest';
import { evaluate, problemOf, rowsOf } from '../../support/evaluate.ts';
import { reference } from '../geo/reference.ts';

const lets = {
  w: 'text -> geom_from_wkt(text)',
  square: "w('POLYGON ((0 0, 25 0, 25 10, 0 10, 0 0))')",
  bend: "w('LINESTRING (0 0, 10 0, 10 15)')",
};

describe('geometry functions', () => {
  it.each<[string, unknown]>([
    ['centroid({name: 1, shape: square})', 'POINT (12.5 5)'],
    ["centroid(w('POLYGON EMPTY'))", 'POINT EMPTY'],
    ["centroid(null_of('geometry'))", null],
    ['[measure(square), measure_length(square), measure(bend), measure(centroid(bend))]', [250, 70, 25, 0]],
    ["create_point(-41, 174, 'EPSG:4326')", 'POINT (174 -41)'],
    ["create_point('5430000', '1750000', 2193)", 'POINT (1750000 5430000)'],
    ["create_point(155000, 463000, 'EPSG:28992')", 'POINT (155000 463000)'],
    ["geom_from_wkt('POINT (-41 174)', 'EPSG:4326')", 'POINT (174 -41)'],
    ["geom_from_wkt('SRID=4326;POINT (174 -41)')", 'POINT (174 -41)'],
    ["w(' ')", null],
    [
      "map(['EPSG:4167', 'EPSG:4326'], c -> reproject(create_point(-41, 174, 'EPSG:4326'), c))",
      ['POINT (174 -41)', 'POINT (174 -41)'],
    ],
    [
      'segment(bend, 10)',
      ['LINESTRING (0 0, 10 0)', 'LINESTRING (10 0, 10 10)', 'LINESTRING (10 10, 10 15)'],
    ],
    ['segment(bend, 12.5)', ['LINESTRING (0 0, 10 0, 10 2.5)', 'LINESTRING (10 2.5, 10 15)']],
    ['map(segment(square, 10), g -> measure(g))', [100, 100, 50]],
    ['segment(create_point(1, 2), 10)', ['POINT (1 2)']],
    ["measure(buffer(bend, 1, {cap: 'flat', vertex: 'mitre'}))", 50],
    ["measure(buffer(bend, 1, {cap: 'square', vertex: 'bevel'}))", 53.5],
    ['measure(buffer(square, -1))', 184],
    ["buffer(create_point(0, 0), 1, {cap: 'flat'})", 'POLYGON EMPTY'],
    ['measure(intersection(bend, square))', 20],
    ['intersection(create_point(50, 50), square)', 'POINT EMPTY'],
    ['bounds(bend)', 'POLYGON ((0 0, 0 15, 10 15, 10 0, 0 0))'],
    [
      "[is_point(bend), is_line(bend), is_polygon(bend), is_polygon(w('MULTIPOLYGON EMPTY'))]",
      [false, true, false, true],
    ],
    [
      '[contains(square, centroid(square)), contains(square, create_point(0, 5)), intersects(square, create_point(0, 5))]',
      [true, false, true],
    ],
    ["normalize_geometry({a: 1, shape: create_point(1, 2)}, 'geom')", { a: 1, geom: 'POINT (1 2)' }],
  ])('%s', async (text, expected) => expect(await evaluate(text, { lets })).toEqual(expected));

  it.each(['EPSG:4326', 'EPSG:3857', 'EPSG:2263'])('work in metres in %s', async (crs) => {
    const placed = (wkt: string): string => `reproject(geom_from_wkt('SRID=4326;${wkt}'), '${crs}')`;
    const disc = await evaluate(`measure(buffer(${placed('POINT (-73.8 40.7)')}, 100))`);
    // Eight sides to a quarter circle.
    expect(Number(disc) / (16 * 100 ** 2 * Math.sin(Math.PI / 16))).toBeCloseTo(1, 4);
    const pieces = await evaluate(
      `map(segment(${placed('LINESTRING (-73.8 40.7, -73.79 40.71)')}, 500), g -> round(measure(g)))`,
    );
    const length = reference<number>(
      'from pyproj import Geod\nresult = Geod(ellps="WGS84").inv(-73.8, 40.7, -73.79, 40.71)[2]',
    );
    expect(pieces).toEqual([500, 500, Math.round(length - 1000)]);
  });

  it('buffer a point beside 180 degrees without going round the world', async () => {
    const disc = "buffer(create_point(-17, -179.9999, 'EPSG:4326'), 100)";
    expect(
      await evaluate(
        `[round(measure(${disc}) / 100), if(contains(${disc}, create_point(-17, -179.9999, 'EPSG:4326')), 1, 0)]`,
      ),
    ).toEqual([312, 1]);
  });

  it.each([
    ["create_point(1, 2, 'EPSG:21933')", 'EPSG:21933 is not a known', "'EPSG:21933'"],
    ["buffer(bend, 1, {cap: 'falt'})", "The option 'cap' cannot be 'falt'", "{cap: 'falt'}"],
    ['measure(3)', 'must be geometry', '3'],
    ['sample_centroid(bend, 3)', 'must be a coverage or a relation', '3'],
    ["normalize_geometry({a: 1}, 'geom', {message: 'Roads need a shape'})", 'Roads need a shape', '{a: 1}'],
    ['segment(bend, 0)', 'must be above 0 metres', 'segment(bend, 0)'],
    ['segment(square, 0.0001)', 'would make about 2.5e+10 pieces', 'segment(square, 0.0001)'],
    ["reproject(bend, 'EPSG:2193')", 'Geometry with no CRS', "reproject(bend, 'EPSG:2193')"],
    [
      "reproject(create_point(174, -41, 'EPSG:4326'), 'EPSG:2193')",
      'The point (-41, 174) in EPSG:4326 (WGS 84) has no place',
      undefined,
    ],
    [
      "intersects(create_point(1, 2, 'EPSG:4326'), create_point(1, 2, 'EPSG:3857'))",
      'needs both geometries in one CRS',
      undefined,
    ],
  ])('explain %s', async (text, message, at) => {
    const problem = await problemOf(evaluate(text, { lets }));
    expect(problem.message).toContain(message);
    expect(problem.at).toBe(at ?? text);
  });
});

describe('geometry steps', () => {
  const ROADS = `input(value: {[{id: 1, geom: w('LINESTRING (0 0, 25 0)')}, {id: 2, geom: w('')},
    {id: 3, geom: w('LINESTRING (10 -5, 10 5)')}] as road}) -> unnest(road)`;
  const sizesAfter = async (step: string, more = ''): Promise<unknown[]> =>
    (await rowsOf(`${ROADS} -> ${step} -> select({road.id, measure(road) as size${more}})`, { lets })).map(
      Object.values,
    );

  it('segment makes a row for each piece', async () => {
    expect(await sizesAfter("segment(10, index-key: 'piece')", ', piece')).toEqual([
      [1, 10, 1],
      [1, 10, 2],
      [1, 5, 3],
      [2, null, null],
      [3, 10, 1],
    ]);
  });

  it('enlarge buffers, and can count an overlap once', async () => {
    expect(await sizesAfter("enlarge(1, mode: 'MITRED_FLAT')")).toEqual([
      [1, 50],
      [2, null],
      [3, 20],
    ]);
    expect(await sizesAfter("enlarge(1, mode: 'flat', remove-overlaps: true)")).toEqual([
      [1, 50],
      [2, null],
      [3, 16],
    ]);
  });

  it('pass on no rows', async () => {
    expect(
      await sizesAfter('filter(road.id > 9) -> enlarge(1, remove-overlaps: true) -> segment(5)'),
    ).toEqual([]);
  });

  it('need a geometry', async () => {
    expect((await problemOf(rowsOf('input(value: {a: 1}) -> enlarge(1)'))).message).toContain(
      'needs rows with a geometry',
    );
  });
});

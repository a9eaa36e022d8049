import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { crsToEsriWkt } from '../../../kernel/src/geo/crs/write.ts';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { evaluate, folderWith, NOTEBOOKS, problemOf, rowsOf, type Setting } from '../../support/evaluate.ts';
import { reference } from '../geo/reference.ts';

const KAMPEN = fileURLToPath(new URL('../../../../shared/data/kampen', import.meta.url));

function grid(west: number, south: number, size: number, rows: string[]): string {
  const header = `ncols ${rows[0].split(' ').length}\nnrows ${rows.length}\nxllcorner ${west}\nyllcorner ${south}`;
  return `${header}\ncellsize ${size}\nNODATA_value -9\n${rows.join('\n')}\n`;
}

const CELLS = ['1 2 3 -9', '5 -9 -9 -9', '9 10 -9 -9'];

/** A grid of 10 m cells with no CRS, the same in NZTM, and two maps of the world. */
function setting(): Setting & { warnings: string[] } {
  const directory = folderWith({
    'plain.asc': grid(0, 0, 10, CELLS),
    'nztm.asc': grid(1750000, 5430000, 10, CELLS),
    'nztm.prj': crsToEsriWkt('EPSG:2193'),
    'world.asc': grid(-180, -90, 90, ['1 2 3 4', '5 6 7 8']),
    'world.prj': crsToEsriWkt('EPSG:4326'),
    'pacific.asc': grid(0, -90, 90, ['3 4 1 2', '7 8 5 6']),
    'pacific.prj': crsToEsriWkt('EPSG:4326'),
  });
  const zones = `[{name: 'west', geom: geom_from_wkt('POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))')},
                  {name: 'east', geom: geom_from_wkt('POLYGON ((10 0, 30 0, 30 10, 10 10, 10 0))')}]`;
  const gauges = `[{level: 1.0, at: create_point(0, 0)}, {level: 4.0, at: create_point(30, 0)},
                   {level: 7.0, at: create_point(0, 30)}, {level: 99.0, at: create_point(90, 90)}]`;
  const lets = {
    plain: "bookmark('plain.asc')",
    zones: `to_coverage(${zones})`,
    gauges,
    w: 'text -> geom_from_wkt(text)',
  };
  const warnings: string[] = [];
  return { directory, lets, warnings, warn: (message) => void warnings.push(message) };
}

const box = (west: number, south: number, east: number, north: number): string =>
  `'POLYGON ((${west} ${south}, ${east} ${south}, ${east} ${north}, ${west} ${north}, ${west} ${south}))'`;
const sizes = (samples: string): string => `map(${samples}, s -> [s.sampled, round(measure(s.geometry), 6)])`;

describe('sampling', () => {
  it.each<[string, unknown]>([
    ['sample_centroid(create_point(15, 25), plain)', 2],
    ['sample_centroid(create_point(15, 15), plain)', null],
    ['sample_centroid(create_point(10, 10), plain)', 10],
    ['sample_centroid(create_point(-0.5, 5), plain)', null],
    ["sample_centroid(w('POINT EMPTY'), plain)", null],
    [`sample_closest(w(${box(1, 1, 2, 2)}), plain)`, 9],
    [`sample_one(w(${box(9, 11, 21, 21)}), plain)`, 2],
    [`sample_one(w(${box(10, 10, 20, 20)}), plain)`, null],
    ['sample_one(create_point(33, 4), plain, buffer-distance: 12.9)', null],
    ['sample_one(create_point(33, 4), plain, buffer-distance: 13.1)', 10],
    ["sample_one(create_point(5, 5), plain, null_of('floating'))", 9],
    ["sample_one(w('LINESTRING (9 15, 39 19)'), plain, 50)", 5],
    ['sample_one(create_point(-20, 25), plain, 25)', 1],
    [`sample_values(w(${box(0, 10, 20, 30)}), plain)`, [1, 2, 5]],
    [
      sizes(`sample_intersections(w(${box(5, 5, 12, 12)}), plain)`),
      [
        [5, 10],
        [9, 25],
        [10, 10],
      ],
    ],
    [
      sizes("sample(w('LINESTRING (-5 25, 45 25)'), plain)"),
      [
        [1, 10],
        [2, 10],
        [3, 10],
      ],
    ],
    ['map(sample_n_closest(create_point(14, 15), plain, 1), s -> [s.sampled, s.distance])', [[5, 9]]],
    ['length(sample_n_closest(create_point(14, 15), plain, 50))', 6],
    [`map(segment_by_grid(w(${box(5, 5, 25, 25)}), 20, plain), g -> measure(g))`, [225, 75, 75, 25]],
    ['bounds(plain)', 'POLYGON ((0 0, 0 30, 40 30, 40 0, 0 0))'],
    ['sample_centroid(create_point(15, 25), to_coverage(plain))', 2],
    [`sample_values(w(${box(0, 0, 40, 30)}), map_coverage(plain, v -> if(v > 4, v * 2)))`, [10, 18, 20]],
    ['map([1, 2], k -> sample_centroid(create_point(5, 5), map_coverage(plain, v -> v * k)))', [9, 18]],

    ['sample_centroid(create_point(15, 5), zones).name', 'east'],
    ['sample_centroid(create_point(10, 5), zones).name', 'west'],
    ['sample_centroid(create_point(15, 11), zones).name', null],
    ["sample_one(w('LINESTRING (2 5, 40 50)'), zones).name", 'west'],
    ['sample_one(create_point(33, 14), zones, 4.9).name', null],
    ['sample_one(create_point(33, 14), zones, 5.1).name', 'east'],
    [
      `map(sample(w(${box(8, 8, 15, 15)}), zones), s -> {n: s.sampled.name, a: measure(s)})`,
      [
        { n: 'west', a: 4 },
        { n: 'east', a: 10 },
      ],
    ],
    [`map(sample_values(w(${box(10, 2, 12, 4)}), zones), z -> z.name)`, ['east']],
    ['sample_centroid(create_point(20, 1), to_coverage(gauges)).level', null],
    ["sample_centroid(create_point(20, 1), to_coverage(gauges, {index: 'nearest_neighbour'})).level", 4],
    [
      "map([11, 10], m -> sample_centroid(create_point(30 - m, 0), to_coverage(gauges, {index: 'nearest_neighbour', nearest_neighbour_max_distance: 10})).level)",
      [null, 4],
    ],
    [
      'round(triangulate(create_point(5, 10), sample_n_closest(create_point(5, 10), to_coverage(gauges), 3)).level, 9)',
      3.5,
    ],
    [
      'triangulate(create_point(-5, -5), sample_n_closest(create_point(-5, -5), to_coverage(gauges), 3)).level',
      1,
    ],
    [
      'sample_centroid(create_point(25, 5), combine_coverages({depth: plain, zone: zones}, 10)).zone_name',
      'east',
    ],
    [
      `map(sample(w(${box(5, 2, 15, 4)}), combine_coverages({d: plain, z: zones}, 10)), s -> str(s.sampled.d) + s.sampled.z_name)`,
      ['9.0west', '10.0east'],
    ],
    ['sample_centroid(create_point(1, 1), to_coverage(filter(gauges, g -> false)))', null],

    [
      "sample_centroid(reproject(create_point(5430025, 1750015, 'EPSG:2193'), 'EPSG:4326'), bookmark('nztm.asc'))",
      2,
    ],
    [
      "map([-100, 100, 200], x -> sample_centroid(create_point(10, x, 'EPSG:4326'), bookmark('world.asc')))",
      [1, 4, 1],
    ],
    [
      "map([-100, 100, 200], x -> sample_centroid(create_point(10, x, 'EPSG:4326'), bookmark('pacific.asc')))",
      [1, 4, 1],
    ],
    [
      `sample_values(geom_from_wkt(${box(2120000, 4010000, 2150000, 4030000)}, 'EPSG:3460'), bookmark('world.asc'))`,
      [8, 5],
    ],
    [
      `round(sum(map(sample(geom_from_wkt(${box(2120000, 4010000, 2150000, 4030000)}, 'EPSG:3460'), bookmark('world.asc')), s -> measure(s))) / 1e6)`,
      600,
    ],
  ])('%s', async (text, expected) => expect(await evaluate(text, setting())).toEqual(expected));

  it('takes a buffer in metres when the coverage is in degrees', async () => {
    const coast =
      "to_coverage([{geom: geom_from_wkt('LINESTRING (59 10, 61 10)', 'EPSG:4326'), name: 'coast'}])";
    // A hundredth of a degree of longitude is 558 m at 60 degrees north.
    const text = `map([557, 559], m -> sample_one(create_point(60, 10.01, 'EPSG:4326'), ${coast}, m).name)`;
    expect(await evaluate(text)).toEqual([null, 'coast']);
  });

  it('reads a raster as rows of the cells that have data', async () => {
    const rows = await rowsOf(
      "input('plain.asc') -> select({value, centroid(geom) as at, measure(geom) as area})",
      setting(),
    );
    expect(rows.map((row) => row.value)).toEqual([1, 2, 3, 5, 9, 10]);
    expect(rows[5]).toEqual({ value: 10, at: 'POINT (15 5)', area: 100 });
  });

  it("makes a coverage of each group's rows", async () => {
    const text = `input('plain.asc') -> group(by: {value > 4 as deep}, select: {*, to_coverage({geom, value}) as cells})
      -> select({deep, sample_centroid(create_point(5, 5), cells).value})`;
    expect(await rowsOf(text, setting())).toEqual([
      { deep: false, value: null },
      { deep: true, value: 9 },
    ]);
  });
});

describe('layers that miss each other', () => {
  const warningsOf = async (points: string): Promise<string[]> => {
    const given = setting();
    const point = "create_point(p.a, p.b, 'EPSG:2193')";
    await rowsOf(
      `input(value: {[${points}] as p}) -> unnest(p) -> select({sample_centroid(${point}, bookmark('nztm.asc')) as d})`,
      given,
    );
    return given.warnings.map((message) => message.replace(/\S*nztm\.asc/, 'nztm.asc'));
  };

  it('says nothing of a cell with no data', async () =>
    expect(await warningsOf('{a: 5430015, b: 1750015}')).toEqual([]));

  it('counts those outside a raster', async () => {
    expect(await warningsOf('{a: 5431000, b: 1750015}, {a: 5430015, b: 1750015}')).toEqual([
      '1 of the geometries sampled fell outside nztm.asc.',
    ]);
  });

  it('warns when all are outside', async () => {
    expect(await warningsOf('{a: 5431000, b: 1750015}')).toContainEqual(
      expect.stringContaining('The layers do not overlap'),
    );
  });

  it('warns when swapping the axes would explain it', async () => {
    const warnings = await warningsOf('{a: 1750015, b: 5430015}');
    expect(warnings).toContainEqual(
      expect.stringContaining('would fall inside nztm.asc if x and y were swapped'),
    );
    expect(warnings).toContainEqual(expect.stringContaining('They were read as northing, then easting'));
  });

  it('does not guess the CRS of a layer that has none', async () => {
    const problem = await problemOf(
      evaluate("sample_centroid(create_point(5, 5), bookmark('nztm.asc'))", setting()),
    );
    expect(problem.message).toContain('Geometry with no CRS cannot be used with geometry in EPSG:2193');
    expect(problem.notes?.[0].message).toContain('nztm.asc');
  });
});

describe('the synthetic town', () => {
  it('roads in degrees are cut by suburb as GEOS cuts them in metres', async () => {
    const expected = reference<Record<string, number>>(
      `import pyogrio.raw, shapely
_, _, roads, _ = pyogrio.raw.read(given + "/data/roads.gpkg")
_, _, suburbs, fields = pyogrio.raw.read(given + "/data/suburbs.gpkg", columns=["name"])
result = {name: shapely.length(shapely.intersection(shapely.from_wkb(roads), area)).sum() for name, area in zip(fields[0], shapely.from_wkb(suburbs))}`,
      NOTEBOOKS,
    );
    const rows = await rowsOf(`input('data/roads.gpkg', name: 'road')
      -> select({sample(reproject(road, 'EPSG:4326'), bookmark('data/suburbs.gpkg')) as piece}) -> unnest(piece)
      -> group(by: piece.sampled.name, select: {*, sum(measure(reproject(piece.geometry, 'EPSG:2193'))) as metres})`);
    expect(rows.length).toBeGreaterThan(4);
    for (const { name, metres } of rows) expect(metres).toBeCloseTo(expected[String(name)], 1);
  });

  it('a spatial join finds the pairs that GEOS finds, in order', async () => {
    const expected = reference(
      `import pyogrio.raw, shapely
_, _, buildings, ids = pyogrio.raw.read(given + "/data/buildings.shp", columns=["id"])
_, _, suburbs, names = pyogrio.raw.read(given + "/data/suburbs.gpkg", columns=["name"])
pairs = list(zip(names[0], shapely.from_wkb(suburbs)))
result = [{"id": int(id), "name": name} for id, building in zip(ids[0], shapely.from_wkb(buildings)) for name, area in pairs if area.contains(building)]`,
      NOTEBOOKS,
    );
    const text = `input('data/suburbs.gpkg', name: 'area') -> j.rhs
      input('data/buildings.shp', name: 'building') -> join(on: contains(area, building)) as j -> select({building.id, area.name})`;
    expect(await rowsOf(text)).toEqual(expected);
    const apart = await problemOf(
      rowsOf(text.replace('contains(area,', "contains(reproject(area, 'EPSG:4326'),")),
    );
    expect(apart.message).toContain('contains() needs both geometries in one CRS');
  });
});

describe.skipIf(!existsSync(KAMPEN))('Kampen', () => {
  it.each([
    ['0', 1],
    ['0.5', 2],
  ])('with a rise of %s, on %i threads', async (rise, threads) => {
    const workspace = new NodeWorkspace({ directory: KAMPEN, threads });
    await workspace.pool?.ready();
    const rows = await rowsOf(readFileSync(`${KAMPEN}/pipeline.txt`, 'utf8'), {
      workspace,
      parameters: { rise },
    }).finally(() => workspace.dispose());
    const expected = readFileSync(`${KAMPEN}/expected-rise-${rise}.csv`, 'utf8')
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(','));
    expect(rows.map((row) => [row.landuse ?? '', row.buildings, row.wet].join())).toEqual(
      expected.map((line) => line.slice(0, 3).join()),
    );
    rows.forEach((row, at) =>
      expect(Math.abs(Number(row.loss) - Number(expected[at][3]))).toBeLessThanOrEqual(
        Number(expected[at][3]) / 1000,
      ),
    );
  });
});

describe('what a mapping makes null is no data', () => {
  const high = 'map_coverage(plain, v -> if(v > 2, v))';
  const east = "map_coverage(zones, zone -> if(zone.name = 'east', zone.name))";
  it.each([
    // The top row is 1, 2, 3, and the centroid is over the 2.
    [`sample_closest(w('LINESTRING (1 25, 25 25)'), ${high})`, 3],
    [`sample_closest(w('POINT (18 25)'), ${high}, 5)`, 3],
    [`sample_closest(w('POINT (18 25)'), ${high}, 1)`, null],
    [
      `sample_closest(w('LINESTRING (1 25, 25 25)'), map_coverage(map_coverage(plain, v -> v * 10), v -> if(v > 20, v)))`,
      30,
    ],
    [`map(sample_n_closest(w('POINT (16 25)'), ${high}, 2), near -> near.sampled)`, [3, 5]],
    [`sample_closest(w('LINESTRING (1 5, 12 5)'), ${east})`, 'east'],
    [`map(sample_n_closest(w('POINT (5 5)'), ${east}, 1), near -> near.distance)`, [5]],
  ])('%s', async (text, value) => expect(await evaluate(text, setting())).toEqual(value));
});

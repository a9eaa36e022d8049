import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { projJsonOf } from '../../../../kernel/src/formats/parquet/proj-json.ts';
import {
  BOOLEAN,
  FLOATING,
  GEOMETRY,
  INTEGER,
  listOf,
  nullable,
  structOf,
  TEXT,
} from '../../../../kernel/src/types/types.ts';
import type { Value } from '../../../../kernel/src/types/values.ts';
import { reference, shape } from '../../geo/reference.ts';
import { load, refusal, save } from './support.ts';

const NZTM = 'EPSG:2193';
const HOLED =
  'POLYGON ((1750000 5430000, 1750010 5430000, 1750010 5430010, 1750000 5430010, 1750000 5430000), ' +
  '(1750002 5430002, 1750004 5430002, 1750004 5430004, 1750002 5430002))';
const type = structOf({
  exposure: nullable(structOf({ geom: GEOMETRY, id: INTEGER, name: TEXT })),
  hazard: structOf({ id: INTEGER }),
  größenordnung: nullable(FLOATING),
  größenordnungen: nullable(BOOLEAN),
});
const rows: Value[][] = [
  [[shape(HOLED, NZTM), 9007199254740993n, 'Māori, "x"'], [-1], 0.1 + 0.2, true],
  [null, [2], null, null],
  [[shape('POLYGON EMPTY', NZTM), 0, ''], [3], -1.25e-300, false],
];

interface ReadBack {
  crs: string | null;
  layer: string;
  columns: [string, (string | null)[]][];
  areas: (number | null)[];
  first: number[];
}

function throughGdal(path: string): ReadBack {
  return reference(
    `
import pyogrio, shapely
meta, table = pyogrio.read_arrow(given)
key = meta['geometry_name'] or 'wkb_geometry'
shapes = shapely.from_wkb(table[key].to_pylist())
result = dict(
    crs=meta['crs'], layer=pyogrio.list_layers(given)[0][0],
    columns=[[name, [None if v is None else str(v) for v in table[name].to_pylist()]] for name in table.column_names if name != key],
    areas=[None if s is None else s.area for s in shapes], first=shapely.get_coordinates(shapes[0])[0].tolist())`,
    path,
  );
}

describe('GDAL reads back', () => {
  const ids = ['9007199254740993', null, '0'];
  const floats = ['0.30000000000000004', null, '-1.25e-300'];
  const flags = ['True', null, 'False'];

  it('a GeoPackage', async () => {
    const { path, notices } = await save({ name: 'loss "a"', format: 'geopackage', type }, rows);
    expect(throughGdal(path)).toEqual({
      crs: NZTM,
      layer: 'loss _a_',
      columns: [
        ['id', ids],
        ['name', ['Māori, "x"', null, '']],
        ['id_1', ['-1', '2', '3']],
        ['größenordnung', floats],
        ['größenordnungen', flags],
      ],
      areas: [98, null, 0],
      first: [1750000, 5430000],
    });
    expect(notices).toContain('hazard.id → id_1');
  });

  it('a shapefile', async () => {
    const { path, files, notices } = await save({ name: 'loss', type }, rows);
    expect(files.map((file) => file.slice(-4))).toEqual(['.shp', '.cpg', '.dbf', '.prj', '.shx']);
    expect(throughGdal(path)).toMatchObject({
      crs: NZTM,
      columns: [
        ['id', ids],
        ['name', ['Māori, "x"', null, null]],
        ['id_1', ['-1', '2', '3']],
        ['größenor', [floats[0], '-9999.0', floats[2]]],
        ['größen_1', flags],
      ],
      areas: [98, null, null],
    });
    expect(notices).toContain('größenordnung → größenor, größenordnungen → größen_1');
  });

  it('GeoJSON, in longitude and latitude', async () => {
    const { path } = await save({ name: 'loss.geojson', type }, rows);
    const { crs, columns, first } = throughGdal(path);
    const expected = reference<number[]>(
      'import pyproj\nresult = pyproj.Transformer.from_crs(2193, 4326, always_xy=True).transform(1750000, 5430000)',
    );
    expect(crs).toBe('EPSG:4326');
    first.forEach((ordinate, axis) => expect(ordinate).toBeCloseTo(expected[axis], 7));
    expect(columns).toEqual([
      ['exposure.id', ids],
      ['exposure.name', ['Māori, "x"', null, '']],
      ['hazard.id', ['-1', '2', '3']],
      ['größenordnung', floats],
      ['größenordnungen', flags],
    ]);
  });

  it('a CSV file', async () => {
    const { path } = await save({ name: 'a', format: 'csv', type: structOf({ WKT: GEOMETRY, note: TEXT }) }, [
      [shape(HOLED, NZTM), 'two\nlines, "quoted"'],
    ]);
    expect(throughGdal(path)).toMatchObject({
      columns: [
        ['WKT', [HOLED]],
        ['note', ['two\nlines, "quoted"']],
      ],
      areas: [98],
    });
  });

  it('shapefiles of every kind of shape', async () => {
    const layers = [
      ['POINT Z (1 2 3)', 'POINT Z (4 5 6)'],
      ['MULTIPOINT ((1 2), (3 4))', 'POINT (5 6)'],
      ['LINESTRING Z (0 0 1, 1 1 2)', 'MULTILINESTRING Z ((0 0 1, 1 1 2), (2 2 3, 3 3 4))'],
      ['MULTIPOLYGON (((0 0, 4 0, 4 4, 0 0), (2 1, 3 1, 3 2, 2 1)), ((5 5, 5 6, 6 6, 5 5)))'],
    ];
    const request = { name: 'a', type: structOf({ geom: GEOMETRY }) };
    const saved = await Promise.all(
      layers.map((layer) =>
        save(
          request,
          layer.map((wkt) => [shape(wkt)]),
        ),
      ),
    );
    const script = `
import pyogrio, shapely
points = lambda s: sorted(set(map(str, shapely.get_coordinates(s, include_z=True))))
result = [[bool(a.equals(b)) and points(a) == points(b)
           for a, b in zip(shapely.from_wkb(pyogrio.raw.read(path)[2]), shapely.from_wkt(texts))] for path, texts in given]`;
    const given = saved.map(({ path }, index) => [path, layers[index]]);
    expect(reference(script, given)).toEqual(layers.map((layer) => layer.map(() => true)));
  });

  it('layers with no rows or no geometry', async () => {
    const empty = await Promise.all(
      ['shp', 'gpkg', 'geojson'].map((format) => save({ name: 'a', format, type }, [])),
    );
    const plain = await save({ name: 'gpkg_a', format: 'gpkg', type: structOf({ fid: INTEGER }) }, [
      [7],
      [7],
    ]);
    const script = "import pyogrio\nresult = [pyogrio.read_info(path)['features'] for path in given]";
    expect(
      reference(
        script,
        [...empty, plain].map(({ path }) => path),
      ),
    ).toEqual([0, 0, 0, 2]);
    expect((await load(plain.path)).rows).toEqual([[7], [7]]);
    for (const { path } of empty) expect((await load(path)).rows).toEqual([]);
  });
});

describe('GeoParquet', () => {
  it('is read back by Arrow', async () => {
    const listed = structOf([...type.members, { name: 'list', type: listOf(nullable(INTEGER)) }]);
    const { path } = await save(
      { name: 'a', format: 'parquet', type: listed },
      rows.map((row, at) => [...row, [[1, null], [], [3]][at]]),
    );
    const script = `
import pyarrow.parquet as pq, pyproj, shapely
table = pq.read_table(given)
geo = json.loads(table.schema.metadata[b'geo'])
name = geo['primary_column']
result = dict(crs=pyproj.CRS.from_json_dict(geo['columns'][name]['crs']).to_epsg(), bbox=geo['columns'][name]['bbox'],
    shapes=[s and shapely.from_wkb(s).wkt for s in table[name].to_pylist()],
    values={k: str(v) for k, v in table.drop([name]).to_pydict().items()})`;
    expect(reference(script, path)).toEqual({
      crs: 2193,
      bbox: [1750000, 5430000, 1750010, 5430010],
      shapes: [HOLED, null, 'POLYGON EMPTY'],
      values: {
        'exposure.id': '[9007199254740993, None, 0]',
        'exposure.name': `['Māori, "x"', None, '']`,
        'hazard.id': '[-1, 2, 3]',
        größenordnung: '[0.30000000000000004, None, -1.25e-300]',
        größenordnungen: '[True, None, False]',
        list: '[[1, None], [], [3]]',
      },
    });
  });

  it('states a CRS that PROJ finds equal', () => {
    const codes = [
      4326, 4267, 2193, 27200, 28992, 27700, 3857, 3035, 5070, 2227, 2154, 32760, 3031, 2056, 27572, 3068,
    ];
    const script = `
import pyproj
same = lambda a, b: a.equals(b, ignore_axis_order=True) or a.to_epsg() == b.to_epsg()
result = [code for code, crs in given if not same(pyproj.CRS.from_user_input(crs), pyproj.CRS(code))]`;
    const given = codes.map((code) => [code, projJsonOf(`EPSG:${code}`)]);
    expect(given.filter(([, crs]) => typeof crs === 'string').map(([code]) => code)).toEqual([
      3031, 2056, 27572,
    ]);
    expect(reference(script, given)).toEqual([]);
  });
});

describe('text as written', () => {
  const text = async (...args: Parameters<typeof save>): Promise<string> =>
    readFileSync((await save(...args)).path, 'utf8');

  it('CSV has dotted names, Java numbers and empty nulls', async () => {
    const plain = structOf({
      a: nullable(structOf({ x: FLOATING, y: TEXT })),
      b: listOf(FLOATING),
      c: BOOLEAN,
    });
    const values: Value[][] = [
      [[3, 'a (b) c'], [1, 2.5], true],
      [[1.25e7, ' a'], [], false],
      [[4.5e-4, 'a,b'], [], false],
      [null, [], true],
    ];
    expect(await text({ name: 'a', type: plain }, values)).toBe(
      'a.x,a.y,b,c\n3.0,a (b) c,"[1,2.5]",true\n1.25E7," a",[],false\n4.5E-4,"a,b",[],false\n,,[],true\n',
    );
  });

  it('GeoJSON has a feature on each line', async () => {
    const values = [
      [shape('POINT Z (174.123456789 -41 3)', 'EPSG:4326'), 3],
      [null, NaN],
    ];
    expect(
      await text({ name: 'a.geojson', type: structOf({ g: nullable(GEOMETRY), x: FLOATING }) }, values),
    ).toBe(
      '{"type":"FeatureCollection","features":[\n' +
        '{"type":"Feature","geometry":{"coordinates":[174.12345679,-41,3],"type":"Point"},"properties":{"x":3}},\n' +
        '{"type":"Feature","geometry":null,"properties":{"x":null}}\n]}\n',
    );
  });

  it('formulas are guarded, with a notice, and the guard comes off again', async () => {
    const request = { name: 'a', type: structOf({ '=name': TEXT }) };
    const values = ['=1+1', '@SUM(A1)', '-2+3', "'=quoted", '-5', '-', "'plain", ''].map((each) => [each]);
    const { path, notices } = await save(request, values);
    expect(readFileSync(path, 'utf8')).toBe(
      `'=name\n'=1+1\n'@SUM(A1)\n'-2+3\n''=quoted\n-5\n-\n'plain\n""\n`,
    );
    expect(notices).toContain('5 cells');
    expect(await load(path, { 'remove-formula-guard': 'true' })).toMatchObject({
      types: { '=name': 'text' },
      rows: values,
    });
    expect(await text({ ...request, options: { 'formula-guard': 'false' } }, values.slice(0, 1))).toBe(
      '=name\n=1+1\n',
    );
  });
});

describe('what a format cannot hold', () => {
  const shapes = structOf({ geom: GEOMETRY, note: TEXT });

  it('is refused by name', async () => {
    const mixed = ['POINT (1 2)', 'LINESTRING (0 0, 1 1)'].map((wkt) => [shape(wkt), '']);
    expect(await refusal(save({ name: 'a', type: shapes }, mixed))).toContain('both points and lines');
    expect(await refusal(save({ name: 'a.shp', type: structOf({ a: TEXT }) }, []))).toContain('no geometry');
    expect(await refusal(save({ name: 'a', format: 'xlsx', type: shapes }, []))).toContain('not written');
    const coverage = structOf({ c: { kind: 'coverage', item: FLOATING } });
    expect(await refusal(save({ name: 'a', type: coverage }, []))).toContain("'c' is a coverage(floating)");
  });

  it('is cut on a character, and counted', async () => {
    const { path, notices } = await save({ name: 'a', type: shapes }, [
      [shape('POINT (1 2)'), `a${'é'.repeat(200)}`],
    ]);
    expect((await load(path)).rows[0][1]).toBe(`a${'é'.repeat(126)}`);
    expect(notices).toContain("1 values of 'note'");
  });

  it('is reprojected when rows differ in CRS', async () => {
    const points = [shape('POINT (1600000 10000000)', NZTM), shape('POINT (173 0)', 'EPSG:4326')];
    const { path } = await save(
      { name: 'a.gpkg', type: shapes },
      points.map((point) => [point, '']),
    );
    const [x, y] = /([\d.]+) ([\d.]+)/
      .exec((await load(path)).rows[1][0] as string)!
      .slice(1)
      .map(Number);
    expect(Math.hypot(x - 1600000, y - 10000000)).toBeLessThan(0.001);
  });
});

it.each(['csv', 'tsv', 'shapefile', 'geopackage', 'geojson', 'parquet'])(
  '%s keeps many rows in order',
  async (format) => {
    const many = Array.from({ length: format === 'parquet' ? 70000 : 6000 }, (_, row) => [
      `POINT (${row / 1000} 1)`,
      row,
      `é${row % 7}`,
      row / 7,
    ]);
    const request = {
      name: 'a',
      format,
      type: structOf({ geom: GEOMETRY, a: INTEGER, b: TEXT, c: FLOATING }),
    };
    const { path } = await save(
      request,
      many.map(([wkt, ...rest]) => [shape(wkt as string, 'EPSG:4326'), ...rest]),
    );
    const { rows, table } = await load(path);
    expect(table.partitions).toBeGreaterThan(1);
    expect(JSON.stringify(rows) === JSON.stringify(many)).toBe(true);
  },
);

import { cpSync, readdirSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { beforeAll, describe, expect, it } from 'vitest';
import { groupRings } from '../../../../kernel/src/formats/shapefile/rings.ts';
import { reference } from '../../geo/reference.ts';
import { fileOf, load, newFolder, refusal } from './support.ts';

const made = newFolder();
const ROWS = [
  [
    'MULTIPOLYGON Z (((0 0 1, 0 9 2, 9 9 3, 9 0 4, 0 0 1), (1 1 5, 2 1 5, 2 2 5, 1 1 5)))',
    'Zürich',
    12,
    1.5,
    true,
    '2024-02-29',
  ],
  [null, '', null, null, null, null],
  [
    'MULTIPOLYGON Z (((0 0 0, 0 1 0, 1 1 0, 0 0 0)), ((5 5 0, 5 6 0, 6 6 0, 5 5 0)))',
    'b',
    -3,
    100,
    false,
    '1999-12-31',
  ],
];

beforeAll(() => {
  reference(
    `
import datetime, os, pyarrow as pa, pyogrio, shapely
folder, rows = given
def write(name, encoding, text):
    shapes, names, counts, sizes, flags, days = map(list, zip(*rows))
    table = pa.table(dict(g=shapely.to_wkb(shapely.from_wkt(shapes), flavor='iso'), name=[text] + names[1:], count=counts, size=sizes,
        flag=flags, day=[d and datetime.date.fromisoformat(d) for d in days]))
    os.mkdir(f'{folder}/{name}')
    pyogrio.write_arrow(table, f'{folder}/{name}/a.shp', geometry_name='g', geometry_type='MultiPolygon Z', crs='EPSG:2193', encoding=encoding)
for name, encoding, text in [('utf8', 'UTF-8', 'Zürich'), ('western', 'CP1252', 'Zürich'), ('dos', 'CP850', 'Zürich'),
                             ('cyrillic', 'CP1251', 'Москва'), ('japanese', 'CP932', '東京')]:
    write(name, encoding, text)
result = None`,
    [made, ROWS],
  );
});

/** A copy of a layer that GDAL wrote, to change freely. Returns the path of a part by its extension. */
function copyOf(name = 'utf8'): (extension: string) => string {
  const folder = newFolder();
  cpSync(join(made, name), folder, { recursive: true });
  return (extension) => join(folder, extension && `a.${extension}`);
}

function edit(path: string, change: (bytes: Buffer) => unknown): void {
  const bytes = readFileSync(path);
  change(bytes);
  writeFileSync(path, bytes);
}

function zipOf(...prefixes: string[]): Uint8Array {
  const folder = join(made, 'utf8');
  const parts = prefixes.flatMap((prefix) =>
    readdirSync(folder).map((name) => [prefix + name, readFileSync(join(folder, name))] as const),
  );
  return zipSync(Object.fromEntries(parts));
}

it('reads holes, heights, null shapes, dates and the CRS', async () => {
  const { rows, types, crs, table } = await load(copyOf()('shp'));
  expect(rows).toEqual(ROWS);
  expect(Object.keys(types)).toEqual(['the_geom', 'name', 'count', 'size', 'flag', 'day']);
  expect([crs, table.files.length]).toEqual(['EPSG:2193', 5]);
  expect((await load(copyOf()('shp'), { 'crs-name': 'EPSG:27200' })).crs).toBe('EPSG:27200');
});

it('finds parts in any letter case', async () => {
  const part = copyOf();
  for (const extension of ['shp', 'dbf', 'prj']) renameSync(part(extension), part(extension.toUpperCase()));
  expect(await load(part('SHP'))).toMatchObject({ rows: ROWS, crs: 'EPSG:2193' });
});

it('reads a zipped shapefile, and chooses among several', async () => {
  const one = await load(fileOf('a.zip', zipOf('data/', '__MACOSX/data/._')));
  expect(one).toMatchObject({ rows: ROWS, crs: 'EPSG:2193', notices: '' });
  const two = fileOf('a.zip', zipOf('x', 'y'));
  expect((await load(two)).notices).toContain('xa, ya');
  expect(await refusal(load(two, { layer: 'yb' }))).toContain("Did you mean 'ya'");
});

it('leaves out deleted records, and widens a field that is not as whole as it claims', async () => {
  const part = copyOf();
  edit(part('dbf'), (bytes) => {
    bytes.write('*', bytes.readUInt16LE(8) + bytes.readUInt16LE(10));
    bytes.write('1.5', bytes.indexOf(' 12 '));
  });
  const { rows, types } = await load(part('shp'));
  expect([types.count, rows.map((row) => row[2])]).toEqual(['nullable(floating)', [1.5, -3]]);
});

describe('encodings', () => {
  const nameIn = async (path: string, encoding?: string): Promise<unknown> =>
    (await load(path, { encoding })).rows[0][1];
  const undeclared = (name: string, driver: number): string => {
    const part = copyOf(name);
    rmSync(part('cpg'));
    edit(part('dbf'), (bytes) => bytes.writeUInt8(driver, 29));
    return part('shp');
  };

  it.each([
    ['western', 3, 'Zürich'],
    ['dos', 2, 'Zürich'],
    ['cyrillic', 201, 'Москва'],
    ['japanese', 19, '東京'],
    ['utf8', 87, 'Zürich'],
  ])('%s, by the .cpg file or the language driver', async (name, driver, text) => {
    expect([await nameIn(copyOf(name)('shp')), await nameIn(undeclared(name, driver))]).toEqual([text, text]);
  });

  it('are never guessed silently', async () => {
    expect((await load(undeclared('western', 0))).notices).toContain("Windows-1252, which gives 'Zürich'");
    expect(await refusal(load(undeclared('cyrillic', 0)))).toContain("'name' of record 1 is not UTF-8");
    expect(await nameIn(undeclared('cyrillic', 87), 'windows-1251')).toBe('Москва');
  });
});

describe('rings', () => {
  const square = (from: number, to: number, isClockwise: boolean): number[] =>
    isClockwise
      ? [from, from, from, to, to, to, to, from, from, from]
      : [from, from, to, from, to, to, from, to, from, from];
  const grouped = (...rings: number[][]): number[][] =>
    groupRings(Float64Array.from(rings.flat()), [0, ...rings.map((_, index) => (index + 1) * 5)]);

  it('go to the smallest shell around them, in whatever order they come', () => {
    expect(grouped(square(4, 5, false), square(0, 9, true), square(3, 6, true), square(1, 8, false))).toEqual(
      [
        [1, 3],
        [2, 0],
      ],
    );
  });

  it('are nested by position where their directions make no sense', () => {
    expect(grouped(square(0, 9, false), square(1, 2, true), square(20, 21, false))).toEqual([[0, 1], [2]]);
  });
});

describe('bad files', () => {
  it.each<[string, (part: (extension: string) => string) => void]>([
    ["a.shp': 'a.dbf', which holds its attributes, is missing", (part) => rmSync(part('dbf'))],
    ["a.shp': 'a.shx', which holds its index, is missing", (part) => rmSync(part('shx'))],
    ["a.shp': it does not exist", (part) => rmSync(part('shp'))],
    ["a.shp': it ends at byte 300", (part) => truncateSync(part('shp'), 300)],
    ["a.dbf': it ends at byte 400, in record 2 of 3", (part) => truncateSync(part('dbf'), 400)],
    ['it is JSON text, not a shapefile', (part) => writeFileSync(part('shp'), '{"type": "Feature"}')],
    [
      '3 shapes, but its .dbf file has 2 records',
      (part) => edit(part('dbf'), (bytes) => bytes.writeUInt32LE(2, 4)),
    ],
    ["a.cpg': it names the unknown encoding 'nonsense'", (part) => writeFileSync(part('cpg'), 'nonsense')],
    [
      'at record 1, the geometry cannot be read',
      (part) => edit(part('shp'), (bytes) => bytes.writeUInt32LE(1e9, 148)),
    ],
    [
      "'count' of record 1 is 'x2'",
      (part) => edit(part('dbf'), (bytes) => bytes.write('x', bytes.indexOf('12 ', 200))),
    ],
  ])('%s', async (expected, damage) => {
    const part = copyOf();
    damage(part);
    expect(await refusal(load(part('shp')))).toContain(expected);
  });

  it('skips a bad shape even when no geometry is read', async () => {
    const part = copyOf();
    edit(part('shp'), (bytes) => bytes.writeUInt32LE(99, 108));
    const { rows, notices } = await load(part('shp'), { 'skip-invalid': 'true' }, [{ member: 1 }]);
    expect(rows).toEqual([[''], ['b']]);
    expect(notices).toContain('1 invalid rows skipped');
  });

  it('refuses an archive that is cut short, damaged, or unpacks to too much', async () => {
    const whole = Buffer.from(zipOf(''));
    const entry = whole.lastIndexOf('a.shp') - 46;
    const changed = (offset: number, value: number): string => {
      const bytes = Buffer.from(whole);
      bytes.writeUInt32LE(value, entry + offset);
      return fileOf('a.zip', bytes);
    };
    expect(await refusal(load(fileOf('a.zip', whole.subarray(0, 500))))).toContain('ends at byte 500');
    expect(await refusal(load(changed(16, 0)))).toContain("'a.shp' is damaged");
    expect(await refusal(load(changed(24, 10)))).toContain("'a.shp' is damaged");
    expect(await refusal(load(changed(24, 4e9)))).toContain('the limit is');
  });
});

it('ends text at a zero byte, as GDAL does', async () => {
  const part = copyOf();
  edit(part('dbf'), (bytes) => bytes.write('Z\0rich', bytes.indexOf('Zürich')));
  const [expected] = reference<string[]>(
    'import pyogrio\nresult = list(pyogrio.raw.read(given)[3][0])',
    part('shp'),
  );
  expect([(await load(part('shp'))).rows[0][1], expected]).toEqual(['Z', 'Z']);
});

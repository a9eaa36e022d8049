import { chmodSync, copyFileSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { beforeAll, expect, it } from 'vitest';
import { reference } from '../../geo/reference.ts';
import { fileOf, load, newFolder, refusal } from './support.ts';

const made = join(newFolder(), 'a.gpkg');
const COUNT = 5000;
const NUMBERS = [0, 1, -2, 300, -40000, 2 ** 30, -(2 ** 40), 2n ** 62n + 1n];
const points = (row: number): number => (row % 1000 === 7 ? 900 : 2);
/** Some shapes and texts run over several pages. */
const ROWS = Array.from({ length: COUNT }, (_, row) => [
  `LINESTRING (${Array.from({ length: points(row) }, (_, point) => `${row} ${point}`).join(', ')})`,
  NUMBERS[row % NUMBERS.length],
  row / 4,
  row % 5 === 0 ? null : 'é'.repeat(row % 997 === 1 ? row : row % 9),
]);

beforeAll(() => {
  reference(
    `
import pyarrow as pa, pyogrio, shapely
path, rows = given
shapes, wholes, sizes, notes = zip(*rows)
table = pa.table(dict(g=shapely.to_wkb(shapely.from_wkt(shapes)), whole=list(map(int, wholes)), size=list(map(float, sizes)), note=notes))
for layer, part in [('roads', table), ('few', table.slice(0, 3))]:
    pyogrio.write_arrow(part, path, layer=layer, geometry_name='g', geometry_type='LineString', crs='EPSG:27700', layer_options={'SPATIAL_INDEX': 'NO'})
result = None`,
    [made, ROWS.map(([wkt, whole, ...rest]) => [wkt, String(whole), ...rest])],
  );
});

function copy(): string {
  const path = join(newFolder(), 'a #1%.gpkg');
  copyFileSync(made, path);
  return path;
}

function changedBy(sql: string): string {
  const path = copy();
  const database = new DatabaseSync(path);
  database.exec(sql);
  database.close();
  return path;
}

const FEW = { layer: 'few' };

it.each([512, 4096, 65536])('reads every row from pages of %i bytes', async (size) => {
  const { rows, types, crs, table } = await load(changedBy(`PRAGMA page_size = ${size}; VACUUM`), {
    layer: 'ROADS',
  });
  expect(Object.keys(types)).toEqual(['geom', 'whole', 'size', 'note']);
  expect([crs, table.partitions > 1]).toEqual(['EPSG:27700', true]);
  expect(rows).toEqual(ROWS);
});

it('reads the first layer with a warning, and suggests a layer name', async () => {
  expect((await load(made)).notices).toContain("the first, 'roads', is read");
  expect(await refusal(load(made, { layer: 'raods' }))).toContain("Did you mean 'roads'");
});

it('reads a table after deletions and with sparse row ids', async () => {
  const path = changedBy(
    'DELETE FROM roads WHERE fid % 3 = 0; UPDATE roads SET fid = -9e18 WHERE fid = 5000',
  );
  const kept = ROWS.filter((_, row) => (row + 1) % 3 !== 0);
  expect((await load(path)).rows).toEqual([kept.at(-1), ...kept.slice(0, -1)]);
});

it('gives added columns their default', async () => {
  const path = changedBy(
    "ALTER TABLE few ADD a TEXT; ALTER TABLE few ADD b TEXT DEFAULT 'x'; ALTER TABLE few ADD c REAL AS (size * 2)",
  );
  expect((await load(path, FEW)).rows[1].slice(4)).toEqual([null, 'x', 0.5]);
  expect((await load(changedBy('ALTER TABLE few ADD a REAL'), FEW)).rows[1][4]).toBe(null);
  expect((await load(changedBy('ALTER TABLE few ADD a INT DEFAULT 7'), FEW)).rows[1][4]).toBe(7);
});

it('reads a view', async () => {
  const path = changedBy(`
    CREATE VIEW "a ""view""" AS SELECT geom, size * 2 AS twice FROM roads;
    INSERT INTO gpkg_contents (table_name, data_type) VALUES ('a "view"', 'features');
    INSERT INTO gpkg_geometry_columns VALUES ('a "view"', 'geom', 'LINESTRING', 27700, 0, 0)`);
  expect((await load(path, { layer: 'a "view"' })).rows).toEqual(ROWS.map((row, at) => [row[0], at / 2]));
});

it('widens a column for a value of another type', async () => {
  const { types, rows } = await load(
    changedBy("UPDATE few SET whole = 2.5, size = 'big' WHERE fid = 3"),
    FEW,
  );
  expect([types.whole, types.size]).toEqual(['nullable(floating)', 'nullable(text)']);
  expect(rows.slice(1).map((row) => row.slice(1, 3))).toEqual([
    [1, '0.25'],
    [2.5, 'big'],
  ]);
});

it('reads a write-ahead file in a read-only folder, and leaves nothing beside it', async () => {
  const path = changedBy('PRAGMA journal_mode = WAL');
  chmodSync(dirname(path), 0o555);
  try {
    expect((await load(path, FEW)).rows).toEqual(ROWS.slice(0, 3));
    expect(readdirSync(dirname(path))).toHaveLength(1);
  } finally {
    chmodSync(dirname(path), 0o755);
  }
});

it('sees changes that another program still has in its log', async () => {
  const path = copy();
  const editor = new DatabaseSync(path);
  try {
    editor.exec("PRAGMA journal_mode = WAL; UPDATE few SET note = 'edited'");
    const { rows, table } = await load(path, FEW);
    expect([rows[0][3], table.files]).toEqual(['edited', [path, `${path}-wal`]]);
  } finally {
    editor.close();
  }
});

it('names a bad geometry by its row, or skips it', async () => {
  const path = changedBy(
    "UPDATE roads SET geom = substr(geom, 1, 50) WHERE fid = 4321; UPDATE roads SET geom = 'x' WHERE fid = 4322",
  );
  expect(await refusal(load(path))).toContain("at row 4321 of 'roads', the geometry cannot be read");
  const { rows, notices } = await load(path, { 'skip-invalid': 'true' }, []);
  expect(rows).toHaveLength(COUNT - 2);
  expect(notices).toContain('2 invalid rows skipped');
});

it('refuses a file that is cut short, damaged or something else', async () => {
  const short = copy();
  truncateSync(short, 200000);
  expect(await refusal(load(short))).toContain('it ends at byte 200000');
  const damaged = readFileSync(made).fill(255, 4096 * 60, 4096 * 70);
  expect(await refusal(load(fileOf('a.gpkg', damaged)))).toMatch(/a\.gpkg': its page \d+ is damaged/);
  expect(await refusal(load(changedBy('ALTER TABLE gpkg_contents RENAME TO other')))).toContain(
    'not a GeoPackage',
  );
  expect(await refusal(load(fileOf('a.gpkg', 'II*\0....')))).toContain('a TIFF image, not a GeoPackage');
});

it('reads the text of a CRS whose code it does not know', async () => {
  const path = changedBy(
    'UPDATE gpkg_spatial_ref_sys SET organization_coordsys_id = 999999 WHERE srs_id = 27700',
  );
  expect((await load(path, FEW)).crs).toBe('EPSG:27700');
});

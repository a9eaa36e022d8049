import type { Page } from '../../columns/column.ts';
import { crsInfo, WGS84 } from '../../geo/crs/crs.ts';
import { crsToWkt } from '../../geo/crs/write.ts';
import { boundsOf, isEmpty } from '../../geo/shapes.ts';
import { writeWkb } from '../../geo/wkb.ts';
import type { Database, SqlValue, Statement } from '../../protocol/host.ts';
import type { Type } from '../../types/types.ts';
import { type Geometry, Shape, type Value } from '../../types/values.ts';
import { viewOf } from '../common/bytes.ts';
import type { FormatContext, TableWriter, WriteRequest } from '../format.ts';
import { LayerGeometry } from '../tabular/layer-geometry.ts';
import { cellText, type Leaf, leavesOf, mapLeaf, splitGeometry } from '../tabular/leaves.ts';
import { leafNames, uniqueNames } from '../tabular/names.ts';
import { quoted } from './schema.ts';

const UNDEFINED_SYSTEM = -1;
const CUSTOM_SYSTEM = 100000;
const SQL_TYPES: Partial<Record<Type['kind'], string>> = {
  integer: 'INTEGER',
  floating: 'REAL',
  boolean: 'BOOLEAN',
};

/** The file is moved into place only when complete, so it needs no journal. */
const PREAMBLE = `
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
PRAGMA application_id = ${0x47504b47};
PRAGMA user_version = 10300;
BEGIN;
CREATE TABLE gpkg_spatial_ref_sys (
  srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
  organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
  table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
  table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
  geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
  z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
  ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);`;

/** Fixed, so that the same rows give the same bytes. */
const LAST_CHANGE = '2000-01-01T00:00:00.000Z';

function systemId(crs: string | null): number {
  return crs === null ? UNDEFINED_SYSTEM : (crsInfo(crs).epsg ?? CUSTOM_SYSTEM);
}

function geometryBlob(geometry: Geometry, system: number): Uint8Array {
  const hasEnvelope = !isEmpty(geometry) && geometry.shapes.kinds[geometry.index] !== Shape.point;
  const bytes = writeWkb(geometry, hasEnvelope ? 40 : 8);
  const littleEndian = 1;
  bytes.set([0x47, 0x50, 0, littleEndian | (hasEnvelope ? 2 : 0) | (isEmpty(geometry) ? 16 : 0)]);
  const view = viewOf(bytes);
  view.setInt32(4, system, true);
  if (hasEnvelope) {
    const [west, south, east, north] = boundsOf(geometry.shapes, geometry.index);
    [west, east, south, north].forEach((edge, side) => view.setFloat64(8 + side * 8, edge, true));
  }
  return bytes;
}

function sqlValue(type: Type, value: Value): SqlValue {
  if (value === null || type.kind === 'integer' || type.kind === 'floating') return value as SqlValue;
  return type.kind === 'boolean' ? Number(value) : cellText(type, value);
}

export class GeoPackageWriter implements TableWriter {
  private readonly table: string;
  private readonly leaves: readonly Leaf[];
  private readonly names: readonly string[];
  private readonly layer: LayerGeometry | undefined;
  private readonly database: Database;
  private readonly insert: Statement;

  constructor(request: WriteRequest, context: FormatContext) {
    this.table = request.name.replace(/^(?=gpkg|sqlite_|rtree_)/i, 'layer_');
    this.leaves = leavesOf(request);
    const { geometry } = splitGeometry(this.leaves);
    this.layer = geometry && new LayerGeometry(geometry, request.name, context);
    this.names = leafNames(this.leaves, request.name, context, { ignoreCase: true });
    const key = uniqueNames([...this.names, 'fid'], { ignoreCase: true }).at(-1)!;
    const columns = this.leaves.map((leaf, index) => {
      const type = leaf === geometry ? 'GEOMETRY' : (SQL_TYPES[leaf.type.kind] ?? 'TEXT');
      return `, ${quoted(this.names[index])} ${type}`;
    });
    this.database = context.host.openDatabase(request.path, 'create');
    try {
      this.database.execute(PREAMBLE);
      const table = quoted(this.table);
      this.database.execute(
        `CREATE TABLE ${table} (${quoted(key)} INTEGER PRIMARY KEY NOT NULL${columns.join('')})`,
      );
      this.insert = this.database.prepare(
        `INSERT INTO ${table} VALUES (NULL${', ?'.repeat(columns.length)})`,
      );
    } catch (error) {
      this.abort();
      throw error;
    }
  }

  write(page: Page): void {
    const { layer } = this;
    const columns = this.leaves.map((leaf): SqlValue[] => {
      if (leaf !== layer?.leaf) return mapLeaf(page, leaf, (value) => sqlValue(leaf.type, value));
      const geometries = layer.take(page);
      const system = systemId(layer.crs);
      return geometries.map((geometry) => geometry && geometryBlob(geometry, system));
    });
    for (let row = 0; row < page.length; row++) this.insert.run(...columns.map((column) => column[row]));
  }

  finish(): void {
    const { database, layer, table } = this;
    const add = (into: string, ...values: SqlValue[]): void =>
      database
        .prepare(`INSERT OR IGNORE INTO ${into} VALUES (${values.map(() => '?').join()})`)
        .run(...values);
    for (const crs of [WGS84, layer?.crs ?? WGS84]) {
      const { name, epsg } = crsInfo(crs);
      const id = systemId(crs);
      add('gpkg_spatial_ref_sys', name, id, epsg === undefined ? 'NONE' : 'EPSG', id, crsToWkt(crs), null);
    }
    const system = layer ? systemId(layer.crs) : null;
    const bounds = layer?.bounds ?? [null, null, null, null];
    add('gpkg_contents', table, layer ? 'features' : 'attributes', table, '', LAST_CHANGE, ...bounds, system);
    if (layer) {
      const column = this.names[this.leaves.indexOf(layer.leaf)];
      const optional = 2;
      add('gpkg_geometry_columns', table, column, 'GEOMETRY', system, layer.hasHeights ? optional : 0, 0);
    }
    database.execute('COMMIT');
    database.close();
  }

  abort(): void {
    this.database.close();
  }
}

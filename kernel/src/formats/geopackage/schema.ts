import { entryOfCode } from '../../geo/crs/table.ts';
import type { Database, SqlValue } from '../../protocol/host.ts';
import { BOOLEAN, FLOATING, GEOMETRY, INTEGER, nullableIf, TEXT, type Type } from '../../types/types.ts';
import { badFile } from '../common/bad-file.ts';
import { chooseLayer } from '../common/options.ts';
import type { FormatContext, OpenRequest } from '../format.ts';

export interface LayerColumn {
  readonly name: string;
  readonly type: Type;
  /** Its place in a stored record. */
  readonly position: number;
  /** A record written before the column was added lacks it, and then means this default. */
  readonly hasDefault: boolean;
}

export interface Layer {
  readonly name: string;
  readonly columns: readonly LayerColumn[];
  /** The root page, for a plain table whose records hold every column. */
  readonly root?: number;
  readonly crsDefinition?: string;
}

export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** SQLite stores any value in any column, so a reader may yet have to widen this. */
function typeOf(declared: string): Type {
  if (/^(bool|tinyint\s*\(1\))/i.test(declared)) return BOOLEAN;
  if (/^(real|floa|doub|numeric|decimal)/i.test(declared)) return FLOATING;
  return declared === '' || /^(tiny|small|medium|big)?int/i.test(declared) ? INTEGER : TEXT;
}

function crsDefinition(database: Database, id: SqlValue): string | undefined {
  const query = 'SELECT organization, organization_coordsys_id, * FROM gpkg_spatial_ref_sys WHERE srs_id = ?';
  const row = database.prepare(query).all(id).at(0);
  // 0 and -1 are the undefined systems, whatever their rows say.
  if (!row || id === 0 || id === -1) return undefined;
  const text = row.find(
    (value): value is string => typeof value === 'string' && /^\s*[A-Z_]+\s*\[/.test(value),
  );
  // The text also serves for a code that is newer than the table of CRSs.
  const isCoded =
    String(row[0]).toUpperCase() === 'EPSG' && (text === undefined || entryOfCode(Number(row[1])));
  return isCoded ? `EPSG:${String(row[1])}` : text;
}

export function describeLayer(database: Database, request: OpenRequest, context: FormatContext): Layer {
  const all = (sql: string, ...parameters: SqlValue[]): SqlValue[][] =>
    database.prepare(sql).all(...parameters);
  const entry = (name: string): SqlValue[] | undefined =>
    all(
      "SELECT rootpage FROM sqlite_schema WHERE name = ? COLLATE NOCASE AND type IN ('table', 'view')",
      name,
    ).at(0);
  if (!entry('gpkg_contents')) {
    throw badFile(context, request.path, 'it is an SQLite database, but not a GeoPackage');
  }
  const names = all(
    "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes', 'aspatial') " +
      "AND table_name NOT IN ('layer_styles', 'qgis_projects') ORDER BY data_type <> 'features', rowid",
  ).map(([name]) => String(name));
  const name = chooseLayer(request, context, names, 'vector layer');
  const root = entry(name)?.[0];
  if (root === undefined) throw badFile(context, request.path, `the table of its layer '${name}' is missing`);

  const geometryQuery =
    'SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE';
  const geometry = entry('gpkg_geometry_columns') && all(geometryQuery, name).at(0);
  const stored = all('SELECT name, type, "notnull", dflt_value, pk, hidden FROM pragma_table_xinfo(?)', name);
  const hasOneKey = stored.filter((column) => column[4] !== 0).length === 1;
  const isWithoutRowId = all('SELECT wr FROM pragma_table_list(?)', name).at(0)?.[0] === 1;
  const columns = stored.flatMap(([column, declared, notNull, fallback, key], position) => {
    if (key !== 0 && hasOneKey && /^integer$/i.test(String(declared))) return [];
    const isGeometry = String(column).toLowerCase() === String(geometry?.[0]).toLowerCase();
    const type = nullableIf(notNull === 0, isGeometry ? GEOMETRY : typeOf(String(declared)));
    return { name: String(column), type, position, hasDefault: fallback !== null };
  });
  const isPlain =
    typeof root === 'number' && root > 0 && !isWithoutRowId && stored.every((column) => !column[5]);
  return {
    name,
    columns,
    root: isPlain ? root : undefined,
    crsDefinition: geometry && crsDefinition(database, geometry[1]),
  };
}

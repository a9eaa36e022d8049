import type { FileMetaData, SchemaElement } from 'hyparquet';
import { WGS84 } from '../../geo/crs/crs.ts';
import { isObject, type Json, jsonSpelling, memberOf } from '../common/json.ts';

/** How a column holds geometry, by GeoParquet's metadata or by Parquet's own types. */
export interface GeometryNote {
  /** `WKB`, or the name of a layout of nested lists. */
  readonly encoding: string;
  /** Undefined if unknown. */
  readonly crsDefinition: string | undefined;
}

export function geometryNote(metadata: FileMetaData, element: SchemaElement): GeometryNote | undefined {
  const entry = (key: string): string | undefined =>
    metadata.key_value_metadata?.find((each) => each.key === key)?.value;
  const column = memberOf(memberOf(JSON.parse(entry('geo') ?? 'null') as Json, 'columns'), element.name);
  if (isObject(column)) {
    const { encoding, crs = WGS84 } = column;
    const crsDefinition = typeof crs === 'string' ? crs : crs === null ? undefined : jsonSpelling(crs);
    return { encoding: typeof encoding === 'string' ? encoding : 'WKB', crsDefinition };
  }
  const logical = element.logical_type;
  if (logical?.type !== 'GEOMETRY' && logical?.type !== 'GEOGRAPHY') return undefined;
  const crs = logical.crs || WGS84;
  if (crs === 'srid:0') return { encoding: 'WKB', crsDefinition: undefined };
  const crsDefinition = crs.startsWith('projjson:') ? entry(crs.slice(9)) : crs.replace(/^srid:/, 'EPSG:');
  return { encoding: 'WKB', crsDefinition };
}

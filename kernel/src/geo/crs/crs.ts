import { LaharError } from '../../protocol/errors.ts';
import { type Definition, METRES_PER_DEGREE, sameDatum, sameProjection } from './definition.ts';
import { isProjString, parseProjString, projectionOf } from './proj-string.ts';
import { type Area, entryOfCode, type TableEntry } from './table.ts';
import { wktDefinition } from './wkt-definition.ts';
import { parseWktTree } from './wkt-tree.ts';

export const WGS84 = 'EPSG:4326';

export interface CrsInfo {
  readonly name: string;
  readonly epsg?: number;
  readonly geographic: boolean;
  /** Whether EPSG puts latitude or northing first. Coordinates are always held x then y. */
  readonly northFirst: boolean;
  readonly unitName: string;
  /** For a geographic CRS, along the equator. */
  readonly metresPerUnit: number;
  /** Where it is meant to be used. */
  readonly area?: Area;
  readonly definition: Definition;
}

const described = new Map<string, CrsInfo>();

/** Describes a CRS as `identifyCrs` gave it. */
export function crsInfo(crs: string): CrsInfo {
  let info = described.get(crs);
  if (!info) described.set(crs, (info = describe(crs)));
  return info;
}

/** The table's entry for `EPSG:n`; nothing for a CRS that is its own definition. */
export function entryOf(crs: string): TableEntry | undefined {
  if (!crs.startsWith('EPSG:')) return undefined;
  const entry = entryOfCode(Number(crs.slice(5)));
  if (!entry) throw new LaharError('data', `${crs} is not a known coordinate reference system.`);
  return entry;
}

export function definitionOfEntry({ name, datum, projection, unit, unitName, code }: TableEntry): Definition {
  const method = isProjString(projection)
    ? projectionOf(projection)
    : { method: projection, terms: {}, unknownMethod: true };
  return { name, datum, ...method, unit, unitName, code };
}

function describe(crs: string): CrsInfo {
  const entry = entryOf(crs);
  const definition = entry
    ? definitionOfEntry(entry)
    : crs.includes('[')
      ? wktDefinition(parseWktTree(crs))
      : parseProjString(crs);
  const geographic = definition.method === 'longlat';
  return {
    name: definition.name,
    epsg: entry?.code,
    geographic,
    northFirst: entry?.northFirst ?? false,
    unitName: definition.unitName,
    metresPerUnit: definition.unit * (geographic ? METRES_PER_DEGREE : 1),
    area: entry?.area,
    definition,
  };
}

/** Whether equal coordinates mean the same place in both. */
export function sameCrs(a: string | null, b: string | null): boolean {
  if (a === b) return true;
  if (a === null || b === null) return false;
  const [first, second] = [crsInfo(a).definition, crsInfo(b).definition];
  if (first.unknownMethod && a.startsWith('EPSG:') && b.startsWith('EPSG:')) return false;
  return sameDatum(first.datum, second.datum) && sameProjection(first, second);
}

/** A CRS as messages show it. */
export function crsLabel(crs: string | null): string {
  if (crs === null) return 'no CRS';
  const { epsg, name } = crsInfo(crs);
  if (epsg !== undefined) return `${crs} (${name})`;
  return crs.includes('[') ? `the CRS '${name}'` : `'${crs}'`;
}

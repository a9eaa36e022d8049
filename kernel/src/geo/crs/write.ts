import { crsInfo, entryOf } from './crs.ts';
import type { Datum, Definition } from './definition.ts';
import { METHODS, projectionToWrite, TERM_NAMES } from './methods.ts';
import { termsText } from './proj-string.ts';
import { entryOfCode, geographicCodeOf } from './table.ts';
import { quoted } from './wkt-tree.ts';

/** Well-known text in GDAL's form of version 1, as a GeoPackage holds it. */
export function crsToWkt(crs: string): string {
  return entryOf(crs)?.wkt ?? ownWkt(crs, false);
}

/** Well-known text as a .prj file holds it. */
export function crsToEsriWkt(crs: string): string {
  return entryOf(crs)?.esriWkt ?? ownWkt(crs, true);
}

function ownWkt(crs: string, esri: boolean): string {
  const { definition } = crsInfo(crs);
  if (/^(PROJCS|GEOGCS)/i.test(crs) || definition.unknownMethod) return crs;
  if (definition.method === 'longlat') return geographicWkt(definition.datum, definition.unit, esri);
  const { name, datum, unit, unitName } = definition;
  const unitText = `UNIT[${quoted(esri && unit === 1 ? 'Meter' : unitName)},${unit}]`;
  const start = `PROJCS[${quoted(name)},${geographicWkt(datum, 1, esri)}`;
  const written = projectionToWrite(definition);
  if (!written) {
    return `${start},PROJECTION["custom_proj4"],${unitText},EXTENSION["PROJ4",${quoted(projString(definition))}]]`;
  }
  const [key, values] = written;
  const { names, terms } = METHODS[key];
  // The oblique Mercator has a centre in place of an origin, and ESRI its own word for the grid's angle.
  const variant = (term: string): number =>
    key.startsWith('omerc') && (term === 'lat_0' || term === 'lon_0' || (esri && term === 'gamma')) ? 1 : 0;
  const parameters = terms.map((term) => {
    const value = Number(values[term] ?? (term === 'k_0' ? 1 : 0));
    const spelling = TERM_NAMES[term === 'lat_ts' ? 'lat_1' : term][variant(term)];
    return `PARAMETER["${spelling}",${term === 'x_0' || term === 'y_0' ? value / unit : value}]`;
  });
  return `${start},PROJECTION["${(esri && names[1]) || names[0]}"],${parameters.join(',')},${unitText}]`;
}

function geographicWkt(datum: Datum, unit: number, esri: boolean): string {
  const entry = entryOfCode(geographicCodeOf(datum.code ?? 0) ?? 0);
  if (entry?.unit === unit) return esri ? entry.esriWkt : entry.wkt;
  const { name, a, rf, meridian, toWgs84 } = datum;
  const shift = toWgs84 ? `,TOWGS84[${toWgs84.join(',')}]` : '';
  const prime = `PRIMEM["${meridian === 0 ? 'Greenwich' : 'unknown'}",${meridian}]`;
  const angle = `UNIT["${unit === 1 ? 'degree' : 'unknown'}",${(unit * Math.PI) / 180}]`;
  return `GEOGCS["unknown",DATUM[${quoted(name)},SPHEROID["unknown",${a},${rf}]${shift}],${prime},${angle}]`;
}

function projString({ method, terms, datum, unit }: Definition): string {
  const { a, rf, meridian, toWgs84 } = datum;
  const shape: Record<string, number> = rf === 0 ? { R: a } : { a, rf };
  const shift: Record<string, string> = toWgs84 ? { towgs84: toWgs84.join(',') } : {};
  return termsText({ proj: method, ...terms, ...shape, ...shift, pm: meridian, to_meter: unit });
}

import { LaharError } from '../../protocol/errors.ts';
import { DEGREE } from './definition.ts';

/** `KEYWORD[values…, children…]`. The keyword is in upper case. */
export interface WktNode {
  readonly keyword: string;
  readonly values: readonly (string | number)[];
  readonly children: readonly WktNode[];
}

const MAX_NESTING = 20;

export function child(node: WktNode | undefined, ...keywords: string[]): WktNode | undefined {
  return node?.children.find((each) => keywords.includes(each.keyword));
}

export function parseWktTree(text: string): WktNode {
  const tokens = text.match(/"(?:[^"]|"")*"|[[\](),]|[^\s[\](),"]+/g) ?? [];
  let at = 0;
  const opens = (): boolean => tokens[at + 1] === '[' || tokens[at + 1] === '(';
  const node = (depth: number): WktNode => {
    if (!opens() || depth > MAX_NESTING) throw new LaharError('data', 'it is not well-known text');
    const keyword = tokens[at].toUpperCase();
    const values: (string | number)[] = [];
    const children: WktNode[] = [];
    for (at += 2; tokens[at] !== ']' && tokens[at] !== ')';) {
      if (at >= tokens.length) throw new LaharError('data', `its text ends inside ${keyword}`);
      if (tokens[at] === ',') at++;
      else if (opens()) children.push(node(depth + 1));
      else values.push(valueOf(tokens[at++]));
    }
    at++;
    return { keyword, values, children };
  };
  // What follows the first node is left: ESRI puts a vertical CRS there.
  return node(0);
}

function valueOf(token: string): string | number {
  if (token.startsWith('"')) return token.slice(1, -1).replaceAll('""', '"');
  return Number.isFinite(Number(token)) ? Number(token) : token;
}

type Json = { readonly [key: string]: Json | undefined };

const JSON_UNITS: Readonly<Record<string, number>> = { metre: 1, degree: DEGREE, unity: 1 };

/** PROJJSON as the WKT2 that says the same. */
export function projJsonToWkt(text: string): string {
  try {
    return crsText(JSON.parse(text) as Json);
  } catch {
    throw new LaharError('data', 'it is not PROJJSON');
  }
}

function part(keyword: string, name: unknown, ...rest: unknown[]): string {
  return `${keyword}[${[quoted(name), ...rest.filter((item) => item !== undefined)].join(',')}]`;
}

export function quoted(name: unknown): string {
  return `"${(typeof name === 'string' ? name : 'unknown').replaceAll('"', '""')}"`;
}

function items(list: Json | undefined): Json[] {
  return Array.isArray(list) ? (list as Json[]) : [];
}

function idText({ id }: Json): string | undefined {
  return id && part('ID', id.authority, JSON.stringify(id.code));
}

function unitText(unit: Json | string | undefined): string | undefined {
  if (typeof unit === 'string') return part('UNIT', unit, JSON_UNITS[unit]);
  return unit && part('UNIT', unit.name, unit.conversion_factor);
}

/** A bare number, or `{value, unit}`. */
function measureText(measure: Json | undefined, defaultUnit: string): unknown[] {
  return [measure?.value ?? measure ?? 0, unitText(measure?.unit ?? defaultUnit)];
}

function parametersText({ method, parameters }: Json): string[] {
  const each = (item: Json): string => part('PARAMETER', item.name, item.value, unitText(item.unit));
  return [part('METHOD', method?.name), ...items(parameters).map(each)];
}

function datumText(crs: Json): string[] {
  const datum = crs.datum ?? crs.datum_ensemble ?? {};
  const { name, semi_major_axis, semi_minor_axis, inverse_flattening, radius } = datum.ellipsoid ?? {};
  const [major, unit] = measureText(semi_major_axis ?? radius, 'metre');
  const flattening =
    Number(major) - Number(measureText(semi_minor_axis ?? semi_major_axis ?? radius, 'metre')[0]);
  const rf = inverse_flattening ?? (flattening === 0 ? 0 : Number(major) / flattening);
  const meridian = datum.prime_meridian;
  return [
    part('DATUM', datum.name, part('ELLIPSOID', name, major, rf, unit), idText(datum)),
    part('PRIMEM', meridian?.name ?? 'Greenwich', ...measureText(meridian?.longitude, 'degree')),
  ];
}

function crsText(crs: Json): string {
  const { name, source_crs, target_crs, transformation, base_crs, conversion } = crs;
  if (crs.components) return crsText(items(crs.components)[0]);
  if (source_crs && target_crs && transformation) {
    const shift = part('ABRIDGEDTRANSFORMATION', transformation.name, ...parametersText(transformation));
    return `BOUNDCRS[SOURCECRS[${crsText(source_crs)}],TARGETCRS[${crsText(target_crs)}],${shift}]`;
  }
  const axes = items(crs.coordinate_system?.axis).map((axis) =>
    part('AXIS', axis.name, axis.direction, unitText(axis.unit)),
  );
  if (base_crs && conversion) {
    const base = part('BASEGEOGCRS', base_crs.name, ...datumText(base_crs), idText(base_crs));
    const projection = part('CONVERSION', conversion.name, ...parametersText(conversion));
    return part('PROJCRS', name, base, projection, `CS[Cartesian,${axes.length}]`, ...axes, idText(crs));
  }
  if (!(crs.datum ?? crs.datum_ensemble)?.ellipsoid)
    return part(idText(crs) ? 'CRS' : 'ENGCRS', name, idText(crs));
  return part('GEOGCRS', name, ...datumText(crs), `CS[ellipsoidal,${axes.length}]`, ...axes, idText(crs));
}

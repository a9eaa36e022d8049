import { LaharError } from '../../protocol/errors.ts';
import { type Datum, type Definition, type Ellipsoid, normalProjection, type Terms } from './definition.ts';
import { datumOfCode, ellipsoidOfCode, entryOfCode } from './table.ts';

/** PROJ's short names, by EPSG code. */
const DATUMS: Readonly<Record<string, number>> = {
  wgs84: 6326,
  nad83: 6269,
  nad27: 6267,
  ggrs87: 6121,
  potsdam: 6314,
  carthage: 6223,
  hermannskogel: 6312,
  ire65: 6299,
  nzgd49: 6272,
  osgb36: 6277,
};
const ELLIPSOIDS: Readonly<Record<string, number>> = {
  wgs84: 7030,
  grs80: 7019,
  grs67: 7036,
  wgs72: 7043,
  wgs66: 7025,
  airy: 7001,
  mod_airy: 7002,
  aust_sa: 7003,
  bessel: 7004,
  bess_nam: 7046,
  clrk66: 7008,
  clrk80: 7012,
  clrk80ign: 7011,
  evrst30: 7015,
  evrstss: 7016,
  evrst48: 7018,
  evrst69: 7056,
  helmert: 7020,
  intl: 7022,
  krass: 7024,
  sphere: 7052,
};
const MERIDIANS: Readonly<Record<string, number>> = {
  greenwich: 0,
  athens: 23.7163375,
  bern: 7.439583333333333,
  bogota: -74.08091666666667,
  brussels: 4.367975,
  ferro: -17.666666666666668,
  jakarta: 106.80771944444444,
  lisbon: -9.131906111111112,
  madrid: -3.687375,
  oslo: 10.722916666666666,
  paris: 2.33722917,
  rome: 12.452333333333334,
  stockholm: 18.05827777777778,
};
const UNITS: Readonly<Record<string, readonly [string, number]>> = {
  m: ['metre', 1],
  km: ['kilometre', 1000],
  ft: ['foot', 0.3048],
  'us-ft': ['US survey foot', 1200 / 3937],
  yd: ['yard', 0.9144],
  mi: ['Statute mile', 1609.344],
  link: ['link', 0.201168],
};
const NOT_OF_THE_PROJECTION = new Set(
  'proj datum ellps a b rf f R pm towgs84 nadgrids geoidgrids vunits units to_meter no_defs wktext type'.split(
    ' ',
  ),
);

export function isProjString(text: string): boolean {
  return /(^|\s)\+?proj=/.test(text);
}

function splitTerms(text: string): Terms {
  const terms: Record<string, number | string> = {};
  for (const term of text.trim().split(/\s+/)) {
    const [key, value = ''] = term.replace(/^\+/, '').split('=');
    terms[key] = value !== '' && Number.isFinite(Number(value)) ? Number(value) : value;
  }
  return terms;
}

/** The projection alone, whatever datum and unit the string gives. */
export function projectionOf(text: string): Pick<Definition, 'method' | 'terms'> {
  const all = splitTerms(text);
  const terms = Object.fromEntries(Object.entries(all).filter(([key]) => !NOT_OF_THE_PROJECTION.has(key)));
  for (const [key, value] of Object.entries(terms)) {
    if (/^(lat_|lon|[xyk]_0$|k$|alpha|gamma|zone)/.test(key) && typeof value !== 'number') {
      throw new LaharError('data', `+${key} must be a plain number, not '${value}'`);
    }
  }
  const method = String(all.proj).replace(/^(latlong|latlon|lonlat)$/, 'longlat');
  if (method === 'utm' && !('zone' in terms)) throw new LaharError('data', '+proj=utm needs a +zone');
  return normalProjection(isWebMercator(all) ? 'webmerc' : method, terms);
}

function isWebMercator({ proj, nadgrids, a, b, R }: Terms): boolean {
  return proj === 'merc' && nadgrids === '@null' && (R === 6378137 || (a === 6378137 && b === a));
}

export function parseProjString(text: string): Definition {
  const all = splitTerms(text);
  const projection = projectionOf(text);
  const datum = datumOf(isWebMercator(all) ? { datum: 'WGS84' } : all);
  const [unitName, unit] =
    projection.method === 'longlat'
      ? ['degree', 1]
      : typeof all.to_meter === 'number'
        ? (Object.values(UNITS).find(([, size]) => Math.abs(size / Number(all.to_meter) - 1) < 1e-12) ?? [
            'unknown',
            all.to_meter,
          ])
        : named(UNITS, 'units', all.units ?? 'm');
  return { name: 'unknown', datum, ...projection, unit, unitName };
}

function named<T>(known: Readonly<Record<string, T>>, key: string, value: number | string): T {
  const name = String(value).toLowerCase();
  if (!Object.hasOwn(known, name)) throw new LaharError('data', `+${key}=${value} is not known`);
  return known[name];
}

function datumOf(all: Terms): Datum {
  const { pm = 0, towgs84 } = all;
  const meridian = typeof pm === 'number' ? pm : named(MERIDIANS, 'pm', pm);
  const toWgs84 = towgs84 === undefined ? undefined : helmertOf(String(towgs84).split(',').map(Number));
  if (all.datum === undefined) return { name: 'unknown', ...ellipsoidOf(all), meridian, toWgs84 };
  const code = Number(/^EPSG:(\d+)$/i.exec(String(all.datum))?.[1] ?? named(DATUMS, 'datum', all.datum));
  const known = entryOfCode(code)?.datum ?? datumOfCode(code);
  if (!known) throw new LaharError('data', `+datum=${all.datum} is not known`);
  if (all.pm === undefined || Math.abs(known.meridian - meridian) < 1e-6) return known;
  return { ...known, code: undefined, meridian, toWgs84 };
}

/** Seven parameters from three or seven. */
export function helmertOf(values: readonly number[]): number[] {
  if ((values.length !== 3 && values.length !== 7) || !values.every(Number.isFinite)) {
    throw new LaharError('data', 'its shift to WGS 84 must have three or seven numbers');
  }
  return [...values, 0, 0, 0, 0].slice(0, 7);
}

function ellipsoidOf({ R, a, b, rf, f, ellps }: Terms): Ellipsoid {
  if (typeof R === 'number') return { a: R, rf: 0 };
  if (typeof a === 'number') {
    if (typeof b === 'number') return { a, rf: a === b ? 0 : a / (a - b) };
    return { a, rf: typeof f === 'number' && f !== 0 ? 1 / f : Number(rf ?? 0) };
  }
  // GRS 80 is PROJ's default too.
  const shape = ellipsoidOfCode(named(ELLIPSOIDS, 'ellps', ellps ?? 'GRS80'));
  if (!shape) throw new LaharError('data', `+ellps=${ellps} is not known`);
  return { a: shape.a, rf: shape.rf };
}

/** A term with no value is left out. */
export function termsText(terms: Partial<Terms>): string {
  // Fixed notation, since proj4 splits its string at every plus sign.
  const text = (value: number | string): string =>
    typeof value === 'number' && Math.abs(value) < 1e-6 ? value.toFixed(15) : String(value);
  return Object.entries(terms)
    .flatMap(([key, value]) =>
      value === undefined ? [] : value === '' ? `+${key}` : `+${key}=${text(value)}`,
    )
    .join(' ');
}

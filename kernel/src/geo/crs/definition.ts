export interface Ellipsoid {
  readonly a: number;
  /** The inverse flattening; 0 for a sphere. */
  readonly rf: number;
}

export interface Datum extends Ellipsoid {
  readonly name: string;
  /** Its EPSG code, if it is a known one. */
  readonly code?: number;
  /** Degrees east of Greenwich. */
  readonly meridian: number;
  /** A position-vector shift that the definition itself gives: metres, arc seconds, parts per million. */
  readonly toWgs84?: readonly number[];
}

/** A projection's terms as PROJ names them, in degrees and metres. A flag such as `no_uoff` is `''`. */
export type Terms = Readonly<Record<string, number | string>>;

/** A CRS taken apart, whichever way it was written. */
export interface Definition {
  readonly name: string;
  readonly datum: Datum;
  /** PROJ's name for the projection, `longlat` for none, or the name as written if `unknownMethod`. */
  readonly method: string;
  readonly unknownMethod?: boolean;
  readonly terms: Terms;
  /** Metres, or degrees for `longlat`, in one unit of the coordinates. */
  readonly unit: number;
  readonly unitName: string;
  /** The EPSG code that the text claims for the whole. */
  readonly code?: number;
}

export const WGS84_DATUM = 6326;
/** In radians. */
export const DEGREE = Math.PI / 180;
/** Along the equator of WGS 84. */
export const METRES_PER_DEGREE = 6378137 * DEGREE;

const DEFAULTS: Terms = { lat_0: 0, lon_0: 0, x_0: 0, y_0: 0, k_0: 1, axis: 'enu' };

/** A name with the differences between EPSG's, GDAL's and ESRI's spelling taken out. CH1903+ is not CH1903. */
export function plainName(name: string): string {
  return name
    .toLowerCase()
    .replace(/^d_| ensemble$/g, '')
    .replace(/[^a-z0-9+]/g, '');
}

/** One spelling for each projection: no zones, no terms at their default, standard parallels in order. */
export function normalProjection(method: string, given: Terms): Pick<Definition, 'method' | 'terms'> {
  const { k, ...terms }: Record<string, number | string> = given;
  if ('k' in given) terms.k_0 = k;
  if (method === 'utm') {
    const zone = { lon_0: Number(terms.zone) * 6 - 183, k_0: 0.9996, x_0: 500000 };
    return { method: 'tmerc', terms: 'south' in terms ? { ...zone, y_0: 10000000 } : zone };
  }
  if (method === 'ups') {
    return { method: 'stere', terms: { lat_0: 'south' in terms ? -90 : 90, k_0: 0.994, x_0: 2e6, y_0: 2e6 } };
  }
  if (method === 'omerc') {
    terms.lonc ??= terms.lon_0 ?? 0;
    delete terms.lon_0;
    if ('alpha' in terms) terms.gamma ??= terms.alpha;
    for (const key of ['alpha', 'gamma']) if (Number(terms[key]) < 0) terms[key] = Number(terms[key]) + 360;
  }
  if (method === 'lcc' && !('lat_2' in terms)) {
    terms.lat_2 = terms.lat_1 ??= terms.lat_0;
    terms.lat_0 ??= terms.lat_1;
  }
  if (Number(terms.lat_1) > Number(terms.lat_2)) [terms.lat_1, terms.lat_2] = [terms.lat_2, terms.lat_1];
  if (method === 'stere' && Math.abs(Number(terms.lat_ts)) === 90) delete terms.lat_ts;
  if (terms.lat_ts === 0 && method !== 'stere') delete terms.lat_ts;
  const unusual = Object.entries(terms).filter(([key, value]) => DEFAULTS[key] !== value);
  return { method: method === 'etmerc' ? 'tmerc' : method, terms: Object.fromEntries(unusual) };
}

export function sameEllipsoid(a: Ellipsoid, b: Ellipsoid): boolean {
  const minor = ({ a: major, rf }: Ellipsoid): number => (rf === 0 ? major : major * (1 - 1 / rf));
  return Math.abs(a.a - b.a) < 0.05 && Math.abs(minor(a) - minor(b)) < 0.05;
}

export function sameDatum(a: Datum, b: Datum): boolean {
  if (a.code !== undefined || b.code !== undefined) return a.code === b.code;
  if (!sameEllipsoid(a, b) || Math.abs(a.meridian - b.meridian) > 1e-7) return false;
  if (a.toWgs84 || b.toWgs84) return String(a.toWgs84) === String(b.toWgs84);
  return plainName(a.name) === plainName(b.name) || (isUnnamed(a) && isUnnamed(b));
}

export function isUnnamed(datum: Datum): boolean {
  return /^(unknown|unnamed|notspecified|undefined|$)/.test(plainName(datum.name));
}

/** Whether two definitions map longitude and latitude alike, to the digits that files keep. */
export function sameProjection(a: Definition, b: Definition): boolean {
  if (a.method !== b.method || Math.abs(a.unit / b.unit - 1) > 1e-9) return false;
  return Object.keys({ ...a.terms, ...b.terms }).every((key) => {
    const [first, second] = [a.terms[key], b.terms[key]];
    if (typeof first !== 'number' || typeof second !== 'number') return first === second;
    return Math.abs(first - second) < (key === 'x_0' || key === 'y_0' ? 0.005 : key === 'k_0' ? 2e-9 : 1e-7);
  });
}

export function eccentricitySquared({ rf }: Ellipsoid): number {
  return rf === 0 ? 0 : (2 - 1 / rf) / rf;
}

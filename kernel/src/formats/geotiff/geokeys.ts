import { termsText } from '../../geo/crs/proj-string.ts';
import { ellipsoidOfCode } from '../../geo/crs/table.ts';
import { Damage } from '../common/damage.ts';
import { type Directory, Tag } from './directory.ts';

const Key = {
  modelType: 1024,
  rasterType: 1025,
  citation: 1026,
  geographicCrs: 2048,
  datum: 2050,
  primeMeridian: 2051,
  angularUnit: 2054,
  ellipsoid: 2056,
  semiMajor: 2057,
  semiMinor: 2058,
  inverseFlattening: 2059,
  primeMeridianLongitude: 2061,
  toWgs84: 2062,
  projectedCrs: 3072,
  projectedCitation: 3073,
  projection: 3074,
  method: 3075,
  linearUnit: 3076,
  linearUnitSize: 3077,
  parallel1: 3078,
  parallel2: 3079,
  azimuth: 3094,
  gridAngle: 3096,
} as const;

/** Writers disagree on which of its keys a parameter goes under, so the first that is present counts. */
const LONGITUDE = [3095, 3080, 3084, 3088];
const LATITUDE = [3081, 3085, 3089];
const EASTING = [3082, 3086, 3090];
const NORTHING = [3083, 3087, 3091];
const SCALE = [3092, 3093];

const USER_DEFINED = 32767;
const PIXEL_IS_POINT = 2;
const GEOGRAPHIC_MODEL = 2;
const GREENWICH = 8901;
const DEGREE_UNITS = [9102, 9122];
const METRES_PER_UNIT: Readonly<Record<number, number | undefined>> = {
  9001: 1,
  9002: 0.3048,
  9003: 1200 / 3937,
  9005: 0.3047972654,
  9036: 1000,
};

/** The PROJ name of each GeoTIFF coordinate transformation. */
const METHODS: Readonly<Record<number, string | undefined>> = {
  1: 'tmerc',
  3: 'omerc +no_uoff',
  7: 'merc',
  8: 'lcc',
  9: 'lcc',
  10: 'laea',
  11: 'aea',
  12: 'aeqd',
  13: 'eqdc',
  14: 'stere',
  15: 'stere',
  16: 'sterea',
  17: 'eqc',
  18: 'cass',
  19: 'gnom',
  20: 'mill',
  21: 'ortho',
  22: 'poly',
  23: 'robin',
  24: 'sinu',
  25: 'vandg',
  26: 'nzmg',
  28: 'cea',
  9815: 'omerc',
};
const LAMBERT_ONE_PARALLEL = 9;
const POLAR_STEREOGRAPHIC = 15;

function unknown(what: string): Damage {
  return new Damage(`its CRS uses ${what}, which is not known`, "Give the CRS with the option 'crs-name'.");
}

/** The keys that say what a GeoTIFF's coordinates mean. */
export class GeoKeys {
  private readonly numbers = new Map<number, Float64Array>();
  private readonly texts = new Map<number, string>();

  constructor(directory: Directory) {
    const table = directory.numbers(Tag.geoKeys);
    const doubles = directory.numbers(Tag.geoDoubles);
    const text = directory.text(Tag.geoText) ?? '';
    for (let at = 4; at + 4 <= table.length; at += 4) {
      const [key, tag, count, value] = table.subarray(at, at + 4);
      if (tag === 0) this.numbers.set(key, table.subarray(at + 3, at + 4));
      else if (tag === Tag.geoText) this.texts.set(key, text.slice(value, value + count).replace(/\|$/, ''));
      else this.numbers.set(key, (tag === Tag.geoDoubles ? doubles : table).subarray(value, value + count));
    }
  }

  /** Whether the file places the centre of a cell, not its corner. */
  get pixelIsPoint(): boolean {
    return this.number(Key.rasterType) === PIXEL_IS_POINT;
  }

  /** An EPSG code, WKT or a PROJ string; undefined if the file has no CRS. */
  crsText(): string | undefined {
    const isGeographic = this.number(Key.modelType) === GEOGRAPHIC_MODEL;
    const code = this.code(isGeographic ? Key.geographicCrs : Key.projectedCrs);
    if (code) return `EPSG:${code}`;
    for (const key of [Key.projectedCitation, Key.citation]) {
      const wkt = /ESRI PE String = (.*\])/s.exec(this.texts.get(key) ?? '');
      if (wkt) return wkt[1];
    }
    if (this.number(Key.method) !== undefined || this.code(Key.projection)) {
      return `${this.projection()} ${this.datum()} +to_meter=${this.metresPerUnit() ?? 1}`;
    }
    if (isGeographic) return `+proj=longlat ${this.datum()}`;
    const base = this.code(Key.geographicCrs);
    return base && this.number(Key.modelType) === undefined ? `EPSG:${base}` : undefined;
  }

  /** The unit of projected coordinates, if the file states one. */
  metresPerUnit(): number | undefined {
    const unit = this.code(Key.linearUnit);
    const size = (unit && METRES_PER_UNIT[unit]) || this.number(Key.linearUnitSize);
    if (unit && !size && !this.code(Key.projectedCrs)) throw unknown(`the unit of length ${unit}`);
    return size;
  }

  private number(...keys: number[]): number | undefined {
    return keys.map((key) => this.numbers.get(key)?.at(0)).find((value) => value !== undefined);
  }

  private code(key: number): number | undefined {
    const code = this.number(key);
    return code && code !== USER_DEFINED ? code : undefined;
  }

  private datum(): string {
    const unit = this.code(Key.angularUnit);
    if (unit && !DEGREE_UNITS.includes(unit)) throw unknown(`the unit of angle ${unit}`);
    const shift = this.numbers.get(Key.toWgs84);
    const shifted = shift ? ` +towgs84=${shift.join(',')}` : '';
    const code = this.code(Key.geographicCrs) ?? this.code(Key.datum);
    if (code) return `+datum=EPSG:${code}`;

    const meridian = this.code(Key.primeMeridian);
    const longitude = this.number(Key.primeMeridianLongitude);
    if (meridian && meridian !== GREENWICH && !longitude) throw unknown(`the prime meridian ${meridian}`);
    const known = ellipsoidOfCode(this.code(Key.ellipsoid) ?? 0);
    const a = known?.a ?? this.number(Key.semiMajor);
    const flattening = known?.rf ?? this.number(Key.inverseFlattening);
    if (!a) throw unknown('an ellipsoid');
    const shape = flattening ? `+rf=${flattening}` : `+b=${this.number(Key.semiMinor) ?? a}`;
    return `+a=${a} ${shape}${longitude ? ` +pm=${longitude}` : ''}${shifted}`;
  }

  private projection(): string {
    const method = this.number(Key.method);
    if (method === undefined) {
      const code = this.code(Key.projection) ?? 0;
      const zone = code % 100;
      const isUtm = code > 16000 && code < 16200 && zone >= 1 && zone <= 60;
      if (!isUtm) throw unknown(`the projection ${code}`);
      return `+proj=utm +zone=${zone}${code > 16100 ? ' +south' : ''}`;
    }
    const name = METHODS[method];
    if (!name) throw unknown(`the projection method ${method}`);
    const metres = this.metresPerUnit() ?? 1;
    const latitude = this.number(...LATITUDE) ?? 0;
    const parallel = this.number(Key.parallel1);
    const parameters: Record<string, number | undefined> = {
      lat_0: latitude,
      [name.startsWith('omerc') ? 'lonc' : 'lon_0']: this.number(...LONGITUDE) ?? 0,
      [['merc', 'eqc', 'cea'].includes(name) ? 'lat_ts' : 'lat_1']:
        method === LAMBERT_ONE_PARALLEL ? latitude : parallel,
      lat_2: this.number(Key.parallel2),
      k_0: this.number(...SCALE),
      alpha: this.number(Key.azimuth),
      gamma: this.number(Key.gridAngle),
      x_0: (this.number(...EASTING) ?? 0) * metres,
      y_0: (this.number(...NORTHING) ?? 0) * metres,
    };
    if (method === POLAR_STEREOGRAPHIC && Math.abs(latitude) !== 90) {
      Object.assign(parameters, { lat_0: latitude < 0 ? -90 : 90, lat_ts: latitude, k_0: undefined });
    }
    return termsText({ proj: name, ...parameters });
  }
}

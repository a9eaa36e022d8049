import { type Definition, normalProjection, plainName, type Terms } from './definition.ts';

/** How well-known text spells a projection. The first name is GDAL's and the second ESRI's. */
interface Method {
  readonly names: readonly string[];
  /** The terms that it is written with. */
  readonly terms: readonly string[];
}

const ORIGIN = ['lat_0', 'lon_0', 'x_0', 'y_0'];
const SCALED = [...ORIGIN, 'k_0'];
const CONIC = [...ORIGIN, 'lat_1', 'lat_2'];
const WORLD = ['lon_0', 'x_0', 'y_0'];

function method(terms: readonly string[], ...names: string[]): Method {
  return { terms, names };
}

/** By PROJ's name, with a suffix where a flag or a variant has a name of its own. */
export const METHODS: Readonly<Record<string, Method>> = {
  tmerc: method(
    SCALED,
    'Transverse_Mercator',
    'Transverse_Mercator',
    'Gauss_Kruger',
    'Transverse_Mercator_Complex',
  ),
  'tmerc south': method(SCALED, 'Transverse_Mercator_South_Orientated'),
  lcc: method(
    CONIC,
    'Lambert_Conformal_Conic_2SP',
    'Lambert_Conformal_Conic',
    'Lambert Conic Conformal (2SP)',
  ),
  'lcc tangent': method(
    SCALED,
    'Lambert_Conformal_Conic_1SP',
    'Lambert_Conformal_Conic_1SP',
    'Lambert Conic Conformal (1SP)',
  ),
  aea: method(CONIC, 'Albers_Conic_Equal_Area', 'Albers', 'Albers Equal Area'),
  eqdc: method(CONIC, 'Equidistant_Conic'),
  merc: method([...WORLD, 'k_0'], 'Mercator_1SP', 'Mercator_1SP', 'Mercator (variant A)'),
  'merc secant': method([...WORLD, 'lat_ts'], 'Mercator_2SP', 'Mercator', 'Mercator (variant B)'),
  webmerc: method(WORLD, 'Popular_Visualisation_Pseudo_Mercator', 'Mercator_Auxiliary_Sphere'),
  stere: method(SCALED, 'Stereographic', 'Stereographic', 'Polar Stereographic (variant A)'),
  'stere polar': method(
    SCALED,
    'Polar_Stereographic',
    'Polar_Stereographic',
    'Stereographic_North_Pole',
    'Stereographic_South_Pole',
    'Polar Stereographic (variant B)',
  ),
  sterea: method(SCALED, 'Oblique_Stereographic', 'Double_Stereographic'),
  omerc: method(
    [...SCALED, 'alpha', 'gamma'],
    'Hotine_Oblique_Mercator_Azimuth_Center',
    'Rectified_Skew_Orthomorphic_Center',
    'Oblique_Mercator',
    'Hotine Oblique Mercator (variant B)',
  ),
  'omerc natural': method(
    [...SCALED, 'alpha', 'gamma'],
    'Hotine_Oblique_Mercator',
    'Rectified_Skew_Orthomorphic_Natural_Origin',
    'Hotine_Oblique_Mercator_Azimuth_Natural_Origin',
    'Hotine Oblique Mercator (variant A)',
  ),
  somerc: method(SCALED, 'Swiss_Oblique_Cylindrical'),
  laea: method(ORIGIN, 'Lambert_Azimuthal_Equal_Area'),
  aeqd: method(ORIGIN, 'Azimuthal_Equidistant', 'Azimuthal_Equidistant', 'Modified Azimuthal Equidistant'),
  cass: method(ORIGIN, 'Cassini_Soldner', 'Cassini'),
  poly: method(ORIGIN, 'Polyconic', 'Polyconic', 'American Polyconic'),
  nzmg: method(ORIGIN, 'New_Zealand_Map_Grid'),
  ortho: method(ORIGIN, 'Orthographic'),
  cea: method(
    [...WORLD, 'lat_ts'],
    'Cylindrical_Equal_Area',
    'Cylindrical_Equal_Area',
    'Lambert Cylindrical Equal Area',
    'Behrmann',
  ),
  eqc: method([...ORIGIN, 'lat_ts'], 'Equirectangular', 'Equidistant_Cylindrical', 'Plate_Carree'),
  bonne: method([...WORLD, 'lat_1'], 'Bonne'),
  sinu: method(WORLD, 'Sinusoidal'),
  moll: method(WORLD, 'Mollweide'),
  robin: method(WORLD, 'Robinson'),
  eqearth: method(WORLD, 'Equal_Earth'),
  mill: method(WORLD, 'Miller_Cylindrical'),
  eck6: method(WORLD, 'Eckert_VI'),
};

/** The spellings of each term. The first is the one written. */
export const TERM_NAMES: Readonly<Record<string, readonly string[]>> = {
  lat_0: [
    'latitude_of_origin',
    'latitude_of_center',
    'Latitude of natural origin',
    'Latitude of false origin',
    'Latitude of projection centre',
    'central_parallel',
  ],
  lon_0: [
    'central_meridian',
    'longitude_of_center',
    'Longitude of origin',
    'Longitude of natural origin',
    'Longitude of false origin',
    'Longitude of projection centre',
  ],
  lat_1: ['standard_parallel_1', 'Latitude of 1st standard parallel', 'Latitude of standard parallel'],
  lat_2: ['standard_parallel_2', 'Latitude of 2nd standard parallel'],
  k_0: [
    'scale_factor',
    'Scale factor at natural origin',
    'Scale factor on initial line',
    'Scale factor at projection centre',
  ],
  x_0: ['false_easting', 'Easting at false origin', 'Easting at projection centre'],
  y_0: ['false_northing', 'Northing at false origin', 'Northing at projection centre'],
  alpha: ['azimuth', 'Azimuth of initial line', 'Azimuth at projection centre'],
  gamma: ['rectified_grid_angle', 'XY_Plane_Rotation', 'Angle from Rectified to Skew Grid'],
};

/** The term that a parameter's name stands for, or else that name made plain. */
export function termNamed(name: string): string {
  const plain = plainName(name);
  return (
    Object.keys(TERM_NAMES).find((term) => TERM_NAMES[term].some((each) => plainName(each) === plain)) ??
    plain
  );
}

/** A projection from well-known text. A parameter that is not understood makes the whole unknown. */
export function projectionNamed(
  name: string,
  given: Terms,
): Pick<Definition, 'method' | 'terms' | 'unknownMethod'> {
  const plain = plainName(name);
  const key = Object.keys(METHODS).find((each) =>
    METHODS[each].names.some((known) => plainName(known) === plain),
  );
  const { auxiliaryspheretype = 0, ...terms }: Record<string, number | string> = given;
  if (
    key === undefined ||
    auxiliaryspheretype !== 0 ||
    Object.keys(terms).some((term) => !(term in TERM_NAMES))
  ) {
    return { method: name, terms: given, unknownMethod: true };
  }
  const [proj, variant] = key.split(' ');
  if (plain === 'behrmann') terms.lat_1 = 30;
  if (['merc', 'webmerc', 'cea', 'eqc', 'stere'].includes(proj) && 'lat_1' in terms) {
    terms.lat_ts = terms.lat_1;
    delete terms.lat_1;
  }
  if (variant === 'polar') {
    terms.lat_ts ??= terms.lat_0;
    terms.lat_0 = Number(terms.lat_ts) < 0 ? -90 : 90;
  }
  if (variant === 'south') terms.axis = 'wsu';
  if (variant === 'natural') terms.no_uoff = '';
  if (key === 'omerc' && terms.alpha === 90 && (terms.gamma ?? 90) === 90) {
    delete terms.alpha;
    delete terms.gamma;
    return normalProjection('somerc', terms);
  }
  return normalProjection(proj, terms);
}

/** The reverse of `projectionNamed`: a key of `METHODS`, and terms as well-known text gives them. */
export function projectionToWrite({ method: proj, terms: given }: Definition): [string, Terms] | undefined {
  const { axis, no_uoff, lonc, ...terms }: Record<string, number | string> = given;
  let key = proj;
  if (lonc !== undefined) terms.lon_0 = lonc;
  if (proj === 'somerc') return ['omerc', { ...terms, alpha: 90, gamma: 90 }];
  if (no_uoff !== undefined) key += ' natural';
  if (axis !== undefined) key += axis === 'wsu' ? ' south' : ' turned';
  if (proj === 'merc' && 'lat_ts' in terms) key += ' secant';
  if (proj === 'lcc' && terms.lat_1 === terms.lat_2 && terms.lat_1 === terms.lat_0) {
    key += ' tangent';
    delete terms.lat_1;
    delete terms.lat_2;
  }
  if (proj === 'stere' && Math.abs(Number(terms.lat_0)) === 90) {
    key += ' polar';
    terms.lat_0 = terms.lat_ts ?? terms.lat_0;
    delete terms.lat_ts;
  }
  const fits = key in METHODS && Object.keys(terms).every((term) => METHODS[key].terms.includes(term));
  return fits ? [key, terms] : undefined;
}

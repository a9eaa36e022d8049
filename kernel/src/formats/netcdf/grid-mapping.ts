import { termsText } from '../../geo/crs/proj-string.ts';
import { Damage } from '../common/damage.ts';
import { numberAttribute, textAttribute, type Variable } from '../grids/variable.ts';

/** The PROJ name of each CF grid mapping. */
const PROJECTIONS: Readonly<Record<string, string | undefined>> = {
  latitude_longitude: 'longlat',
  transverse_mercator: 'tmerc',
  lambert_conformal_conic: 'lcc',
  lambert_azimuthal_equal_area: 'laea',
  albers_conical_equal_area: 'aea',
  azimuthal_equidistant: 'aeqd',
  polar_stereographic: 'stere',
  stereographic: 'stere',
  mercator: 'merc',
  lambert_cylindrical_equal_area: 'cea',
  sinusoidal: 'sinu',
};

/** Attributes that hold a whole definition, the most trusted first. */
const DEFINITIONS = [
  'crs_wkt',
  'spatial_ref',
  'esri_pe_string',
  'epsg_code',
  'proj4',
  'proj4text',
  'proj4_params',
];

/**
 * The CRS that a CF grid mapping variable describes, as WKT, a code or a PROJ string. `metresPerUnit` is the unit
 * of the grid's coordinates, in which CF gives the false origin.
 */
export function crsTextOf(mapping: Variable, metresPerUnit: number): string {
  const definition = DEFINITIONS.map((name) => textAttribute(mapping, name)).find(Boolean);
  if (definition) return definition;
  const kind = textAttribute(mapping, 'grid_mapping_name') ?? '';
  const projection = Object.hasOwn(PROJECTIONS, kind) ? PROJECTIONS[kind] : undefined;
  if (!projection) {
    throw new Damage(
      `its grid mapping '${kind}' is not supported`,
      "Give the CRS with the option 'crs-name'.",
    );
  }
  const first = (...names: string[]): number | undefined =>
    names.flatMap((name) => numberAttribute(mapping, name)).at(0);
  const parallels = numberAttribute(mapping, 'standard_parallel');
  const a = first('semi_major_axis', 'earth_radius');
  const rf = first('inverse_flattening') || undefined;
  const parameters = {
    lat_0: first('latitude_of_projection_origin'),
    lon_0: first(
      'longitude_of_central_meridian',
      'straight_vertical_longitude_from_pole',
      'longitude_of_projection_origin',
    ),
    [['lcc', 'aea'].includes(projection) ? 'lat_1' : 'lat_ts']: parallels.at(0),
    lat_2: parallels.at(1),
    k_0: first('scale_factor_at_central_meridian', 'scale_factor_at_projection_origin'),
    x_0: (first('false_easting') ?? 0) * metresPerUnit || undefined,
    y_0: (first('false_northing') ?? 0) * metresPerUnit || undefined,
    a,
    rf,
    b: rf ? undefined : (first('semi_minor_axis') ?? a),
    pm: first('longitude_of_prime_meridian') || undefined,
    towgs84: numberAttribute(mapping, 'towgs84').join() || undefined,
    datum: a === undefined ? 'WGS84' : undefined,
  };
  return termsText({ proj: projection, ...parameters });
}

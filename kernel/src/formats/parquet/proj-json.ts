import { crsInfo } from '../../geo/crs/crs.ts';
import { child, parseWktTree, type WktNode } from '../../geo/crs/wkt-tree.ts';
import { crsToWkt } from '../../geo/crs/write.ts';

/** EPSG's name for each parameter of well-known text version 1. */
type ParameterNames = Readonly<Record<string, string | undefined>>;

const NATURAL_ORIGIN: ParameterNames = {
  latitude_of_origin: 'Latitude of natural origin',
  latitude_of_center: 'Latitude of natural origin',
  central_meridian: 'Longitude of natural origin',
  longitude_of_center: 'Longitude of natural origin',
  scale_factor: 'Scale factor at natural origin',
  false_easting: 'False easting',
  false_northing: 'False northing',
};

const FALSE_ORIGIN: ParameterNames = {
  latitude_of_origin: 'Latitude of false origin',
  latitude_of_center: 'Latitude of false origin',
  central_meridian: 'Longitude of false origin',
  longitude_of_center: 'Longitude of false origin',
  standard_parallel_1: 'Latitude of 1st standard parallel',
  standard_parallel_2: 'Latitude of 2nd standard parallel',
  false_easting: 'Easting at false origin',
  false_northing: 'Northing at false origin',
};

const METHODS: Readonly<Record<string, readonly [string, ParameterNames] | undefined>> = {
  Transverse_Mercator: ['Transverse Mercator', NATURAL_ORIGIN],
  Lambert_Conformal_Conic_1SP: ['Lambert Conic Conformal (1SP)', NATURAL_ORIGIN],
  Lambert_Conformal_Conic_2SP: ['Lambert Conic Conformal (2SP)', FALSE_ORIGIN],
  Albers_Conic_Equal_Area: ['Albers Equal Area', FALSE_ORIGIN],
  Lambert_Azimuthal_Equal_Area: ['Lambert Azimuthal Equal Area', NATURAL_ORIGIN],
  Oblique_Stereographic: ['Oblique Stereographic', NATURAL_ORIGIN],
  Cassini_Soldner: ['Cassini-Soldner', NATURAL_ORIGIN],
  New_Zealand_Map_Grid: ['New Zealand Map Grid', NATURAL_ORIGIN],
};

/** Version 1 has no name for this method, and calls it Mercator. */
const WEB_MERCATOR = 3857;

function identity(node: WktNode | undefined): object {
  const [authority, code] = child(node, 'AUTHORITY')?.values ?? [];
  return { name: node?.values[0], id: authority ? { authority, code: Number(code) } : undefined };
}

function axes(directions: readonly string[], names: readonly string[], unit: unknown): object[] {
  return directions.map((direction, at) => ({
    name: names[at],
    abbreviation: names[at][0],
    direction,
    unit,
  }));
}

/** Only for degrees from Greenwich. */
function geographic(node: WktNode | undefined): object | undefined {
  const datum = child(node, 'DATUM');
  const spheroid = child(datum, 'SPHEROID');
  if (!spheroid || child(node, 'PRIMEM')?.values[1] !== 0 || child(node, 'UNIT')?.values[0] !== 'degree')
    return undefined;
  const [, size, flattening] = spheroid.values;
  const shape =
    flattening === 0 ? { radius: size } : { semi_major_axis: size, inverse_flattening: flattening };
  const name = String(datum?.values[0])
    .replaceAll('_', ' ')
    .replace(/^WGS 1984$/, 'World Geodetic System 1984');
  return {
    type: 'GeographicCRS',
    ...identity(node),
    datum: {
      type: 'GeodeticReferenceFrame',
      ...identity(datum),
      name,
      ellipsoid: { ...identity(spheroid), ...shape },
    },
    coordinate_system: {
      subtype: 'ellipsoidal',
      axis: axes(['north', 'east'], ['Latitude', 'Longitude'], 'degree'),
    },
  };
}

function projected(node: WktNode, epsg: number, northFirst: boolean): object | undefined {
  const base = geographic(child(node, 'GEOGCS'));
  const method =
    epsg === WEB_MERCATOR
      ? (['Popular Visualisation Pseudo Mercator', NATURAL_ORIGIN] as const)
      : METHODS[String(child(node, 'PROJECTION')?.values[0])];
  if (!base || !method) return undefined;
  const [name, parameterNames] = method;
  const [unitName, metres] = child(node, 'UNIT')?.values ?? [];
  const length = metres === 1 ? 'metre' : { type: 'LinearUnit', name: unitName, conversion_factor: metres };
  const given = node.children.filter((each) => each.keyword === 'PARAMETER').map((each) => each.values);
  const stated =
    epsg === WEB_MERCATOR
      ? given.map((pair) => (pair[0] === 'scale_factor' ? ['latitude_of_origin', 0] : pair))
      : given;
  const parameters = stated.map(([key, value]) => ({
    name: parameterNames[key],
    value,
    unit: key === 'scale_factor' ? 'unity' : String(key).startsWith('false') ? length : 'degree',
  }));
  if (parameters.some((parameter) => parameter.name === undefined)) return undefined;
  const axis = axes(['east', 'north'], ['Easting', 'Northing'], length);
  return {
    type: 'ProjectedCRS',
    ...identity(node),
    base_crs: base,
    conversion: { name: node.values[0], method: { name }, parameters },
    coordinate_system: { subtype: 'Cartesian', axis: northFirst ? axis.reverse() : axis },
  };
}

/**
 * The `crs` of GeoParquet's metadata: PROJJSON for an EPSG system with one of the usual projections. Any other is
 * given as well-known text, as the format's first drafts had it, which GDAL and GeoPandas still read.
 */
export function projJsonOf(crs: string): object | string {
  const text = crsToWkt(crs);
  const { epsg, northFirst } = crsInfo(crs);
  if (epsg === undefined) return text;
  const node = parseWktTree(text);
  return (node.keyword === 'GEOGCS' ? geographic(node) : projected(node, epsg, northFirst)) ?? text;
}

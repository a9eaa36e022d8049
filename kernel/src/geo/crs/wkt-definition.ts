import { LaharError } from '../../protocol/errors.ts';
import { type Datum, type Definition, plainName, sameEllipsoid } from './definition.ts';
import { projectionNamed, termNamed } from './methods.ts';
import { helmertOf, isProjString, parseProjString } from './proj-string.ts';
import { datumNamed, datumOfCode, entryOfCode } from './table.ts';
import { child, type WktNode } from './wkt-tree.ts';

const GEOGRAPHIC = [
  'GEOGCS',
  'GEOGCRS',
  'GEOGRAPHICCRS',
  'GEODCRS',
  'GEODETICCRS',
  'BASEGEOGCRS',
  'BASEGEODCRS',
];
const PROJECTED = ['PROJCS', 'PROJCRS', 'PROJECTEDCRS'];
const WRAPPERS = ['COMPD_CS', 'COMPOUNDCRS', 'BOUNDCRS', 'SOURCECRS'];
const LOCAL = ['LOCAL_CS', 'ENGCRS', 'ENGINEERINGCRS'];
const UNITS = ['UNIT', 'LENGTHUNIT', 'ANGLEUNIT', 'SCALEUNIT'];
const RADIAN = 180 / Math.PI;

/** The horizontal CRS inside any wrappers. */
export function horizontalPart(node: WktNode): WktNode {
  if (!WRAPPERS.includes(node.keyword)) return node;
  const inner = child(node, ...PROJECTED, ...GEOGRAPHIC, ...WRAPPERS, ...LOCAL);
  return inner ? horizontalPart(inner) : node;
}

/** Whether the text says only that the coordinates are on some plane of their own. */
export function isLocal(root: WktNode): boolean {
  const node = horizontalPart(root);
  return (
    LOCAL.includes(node.keyword) || /^undefined(geographic|cartesian)?srs$/.test(plainName(nameOf(node)))
  );
}

export function epsgCodeOf(node: WktNode | undefined): number | undefined {
  const [authority, code] = child(node, 'AUTHORITY', 'ID')?.values ?? [];
  return String(authority).toUpperCase() === 'EPSG' && Number(code) > 0 ? Number(code) : undefined;
}

/** Reads WKT1, in GDAL's or ESRI's form, or WKT2. */
export function wktDefinition(root: WktNode): Definition {
  const node = horizontalPart(root);
  const projected = PROJECTED.includes(node.keyword);
  const base = projected ? child(node, ...GEOGRAPHIC) : node;
  const cartesian = String(child(base, 'CS')?.values[0]).toLowerCase() === 'cartesian';
  if (!base || !GEOGRAPHIC.includes(base.keyword) || cartesian || child(base, 'DERIVINGCONVERSION')) {
    throw new LaharError('data', 'it is neither a geographic nor a projected CRS');
  }
  const common = { name: nameOf(node), datum: datumOf(base, root), code: epsgCodeOf(node) };
  const angles = unitOf(base);
  const degrees = angles ? roundDegrees(numberOf(angles, 1) * RADIAN) : 1;
  if (!projected) {
    const unitName = degrees === 1 ? 'degree' : nameOf(angles);
    return { ...common, method: 'longlat', terms: {}, unit: degrees, unitName };
  }

  const extension = String(child(node, 'EXTENSION')?.values[1]);
  if (isProjString(extension)) return { ...parseProjString(extension), name: common.name, code: common.code };
  const lengths = unitOf(node);
  const unit = lengths ? numberOf(lengths, 1) : 1;
  const conversion = child(node, 'CONVERSION') ?? node;
  const terms: Record<string, number> = {};
  for (const parameter of conversion.children.filter((each) => each.keyword === 'PARAMETER')) {
    const term = termNamed(nameOf(parameter));
    const own = child(parameter, ...UNITS);
    let size = own ? numberOf(own, 1) : term === 'x_0' || term === 'y_0' ? unit : 1;
    if (/^(lat_|lon_|alpha|gamma)/.test(term)) size = own ? roundDegrees(size * RADIAN) : degrees;
    terms[term] = numberOf(parameter, 1) * size;
  }
  const methodName = nameOf(child(conversion, 'PROJECTION', 'METHOD'));
  // Older software writes Web Mercator as the ordinary Mercator, and tells them apart by the name alone.
  const web =
    /^mercator/i.test(methodName) && /pseudo.?mercator|web.?mercator|popular.visual/i.test(common.name);
  const projection = projectionNamed(web ? 'Mercator_Auxiliary_Sphere' : methodName, terms);
  const datum = (web && entryOfCode(4326)?.datum) || common.datum;
  return { ...common, datum, ...projection, unit, unitName: unit === 1 ? 'metre' : nameOf(lengths) };
}

function nameOf(node: WktNode | undefined): string {
  return String(node?.values[0] ?? 'unknown');
}

function numberOf(node: WktNode, position: number): number {
  const value = node.values[position];
  if (typeof value !== 'number')
    throw new LaharError('data', `${node.keyword} "${nameOf(node)}" lacks a number`);
  return value;
}

function unitOf(node: WktNode): WktNode | undefined {
  return child(node, ...UNITS) ?? child(child(node, 'AXIS'), ...UNITS);
}

/** Files give the degree in radians to anything from 8 to 18 digits. */
function roundDegrees(size: number): number {
  return [1, 0.9].find((exact) => Math.abs(size - exact) < 1e-6) ?? size;
}

function datumOf(base: WktNode, root: WktNode): Datum {
  const node = child(base, 'DATUM', 'GEODETICDATUM', 'TRF', 'ENSEMBLE');
  const spheroid = child(node, 'SPHEROID', 'ELLIPSOID');
  if (!node || !spheroid) throw new LaharError('data', 'it names no datum and ellipsoid');
  const length = child(spheroid, ...UNITS);
  const ellipsoid = {
    a: numberOf(spheroid, 1) * (length ? numberOf(length, 1) : 1),
    rf: numberOf(spheroid, 2),
  };
  const prime = child(base, 'PRIMEM', 'PRIMEMERIDIAN');
  const angle = child(prime, ...UNITS);
  const meridian = prime ? numberOf(prime, 1) * (angle ? numberOf(angle, 1) * RADIAN : 1) : 0;

  const coded = datumOfCode(epsgCodeOf(node) ?? 0) ?? entryOfCode(epsgCodeOf(base) ?? 0)?.datum;
  if (coded && sameEllipsoid(coded, ellipsoid)) return coded;
  const name = nameOf(node);
  return (
    datumNamed(name, ellipsoid, meridian) ?? { name, ...ellipsoid, meridian, toWgs84: shiftOf(node, root) }
  );
}

function shiftOf(datum: WktNode, root: WktNode): number[] | undefined {
  const inline = child(datum, 'TOWGS84');
  if (inline) return helmertOf(inline.values.map(Number));
  const bound = child(root, 'ABRIDGEDTRANSFORMATION');
  const method = nameOf(child(bound, 'METHOD'));
  if (!bound || !/translation|position vector|coordinate frame/i.test(method)) return undefined;
  const values = helmertOf(
    bound.children.filter((each) => each.keyword === 'PARAMETER').map((each) => numberOf(each, 1)),
  );
  // The abridged form, which has no units, gives the scale as a ratio.
  const abridged = !child(child(bound, 'PARAMETER'), ...UNITS);
  if (abridged && values[6] !== 0) values[6] = (values[6] - 1) * 1e6;
  return values.map((value, at) => (at >= 3 && at < 6 && /coordinate frame/i.test(method) ? -value : value));
}

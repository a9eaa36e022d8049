import { centroidOf } from '../geo/centroid.ts';
import type { GeometryMaker } from '../geo/construct.ts';
import type { BufferStyle } from '../geo/overlay.ts';
import { emptyGeometry, pointGeometry } from '../geo/shapes.ts';
import { LaharError, locate } from '../protocol/errors.ts';
import { membersOf, struct, text, unlessNull } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, isConstant } from '../types/expr.ts';
import { defineOperation, type Implementation, type Operation } from '../types/operation.ts';
import { FLOATING, GEOMETRY, listOf, nullable, TEXT } from '../types/types.ts';
import { crsOf, type Geometry, Shape } from '../types/values.ts';
import { geo, GEOMETRY_CATEGORY } from './geo.ts';
import { Options } from './options.ts';

const place = new Float64Array(2);

const CENTROID = defineOperation({
  id: 'geometry.centroid',
  run: (shape: Geometry) =>
    centroidOf(shape.shapes, shape.index, place)
      ? pointGeometry(place[0], place[1], crsOf(shape))
      : emptyGeometry(Shape.point, crsOf(shape)),
});

const MEASURE = defineOperation({ id: 'geometry.measure', bind: () => geo().measure });
const LENGTH = defineOperation({
  id: 'geometry.length',
  bind: () => geo().measureLength,
});

export const BUFFER = defineOperation<BufferStyle>({
  id: 'geometry.buffer',
  bind: (style) => (shape: Geometry, metres: number) => geo().buffer(shape, metres, style),
});

const INTERSECTION = defineOperation({
  id: 'geometry.intersection',
  bind: (_, runtime) => (first: Geometry, second: Geometry) => geo().intersection(first, second, runtime),
});

export const SEGMENT = defineOperation({
  id: 'geometry.segment',
  bind: (_, runtime) => (shape: Geometry, metres: number) => geo().segment(shape, metres, runtime),
});

/** Its config says whether coordinates come x then y, whatever the CRS declares. */
function withCrs(name: string, make: (maker: GeometryMaker) => Implementation): Operation<boolean> {
  return defineOperation<boolean>({
    id: `geometry.${name}`,
    bind: (longitudeFirst, runtime) => make(new (geo().GeometryMaker)(`${name}()`, longitudeFirst, runtime)),
  });
}

const POINT = withCrs(
  'create_point',
  (maker) => (a: number, b: number, crs: string) => maker.point(a, b, crs),
);
const FROM_WKT = withCrs('geom_from_wkt', (maker) => (wkt: string, crs: string) => maker.fromWkt(wkt, crs));
const REPROJECT = withCrs('reproject', (maker) => (shape: Geometry, name: string) => {
  const crs = maker.crs(name);
  if (crs === null)
    throw new LaharError('data', `reproject() needs a CRS such as 'EPSG:2193', not '${name}'.`);
  return geo().reproject(shape, crs);
});

function withCrsArgument(call: Call, operation: Operation<boolean>, operands: readonly Expr[]): Expr {
  const { assumedCrs } = call.environment;
  let crs = text(assumedCrs?.crs ?? '');
  if (call.has('crs')) {
    const given = call.arg('crs');
    crs = given.type.kind === 'integer' ? call.invoke('str', [given]) : call.arg('crs', TEXT);
    if (isConstant(crs)) checkCrs(call, crs);
  }

  const type = operation === FROM_WKT ? nullable(GEOMETRY) : GEOMETRY;
  return call.operation(operation, type, [...operands, crs], assumedCrs?.longitudeFirst ?? false);
}

/** A mistyped code is an error before any row is read. */
function checkCrs(call: Call, crs: Expr): void {
  const name = call.evaluate<string | null>(crs, 'crs');
  try {
    if (name !== null) new (geo().GeometryMaker)(`${call.name}()`, false, call.environment).crs(name);
  } catch (error) {
    throw locate(error, call.spanOf('crs'));
  }
}

/** A CSV file that is read as text gives its coordinates as text. */
function coordinate(call: Call, parameter: string): Expr {
  const value = call.arg(parameter);
  return value.type.kind === 'text' ? call.invoke('float', [value]) : call.arg(parameter, FLOATING);
}

function bufferStyle(call: Call): BufferStyle {
  const options = new Options(call, ['cap', 'vertex']);
  return {
    cap: options.choice('cap', ['round', 'square', 'flat']),
    vertex: options.choice('vertex', ['round', 'mitre', 'bevel']),
  };
}

function checkNormalize(call: Call): Expr {
  const value = call.ofKind('struct', 'struct');
  const name = call.text('rename');
  const message = call.options('options', ['message']).get('message');
  const position = value.type.members.findIndex((member) => member.type.kind === 'geometry');
  if (position < 0) {
    throw message
      ? call.error(String(call.evaluate<string>(message, 'options')), 'struct')
      : call.mismatch('struct', 'a struct with a geometry');
  }
  if (value.type.members.some((member, at) => member.name === name && at !== position)) {
    throw call.error(`The struct already has another member called '${name}'.`, 'rename');
  }
  return unlessNull(value, (present) =>
    struct(membersOf(present).map(([old, member], at) => [at === position ? name : old, member])),
  );
}

const SQUARE = "geom_from_wkt('POLYGON ((0 0, 20 0, 20 20, 0 20, 0 0))')";
const LINE = "geom_from_wkt('LINESTRING (-10 10, 40 10)')";

export const GEOMETRY_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'centroid',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geometry: geometry'),
    returns: 'geometry',
    help: 'The centre of mass, which for a bent shape may lie outside it.',
    example: `centroid(${SQUARE})`,
    check: (call) => call.operation(CENTROID, GEOMETRY, [call.geometry('geometry')]),
  },
  {
    name: 'measure',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geometry: geometry'),
    returns: 'floating',
    help: 'Square metres for a polygon, metres for a line and 0 for a point, in any CRS.',
    example: "input('data/buildings.shp') -> group({sum(measure(the_geom)) as footprint})",
    check: (call) => call.operation(MEASURE, FLOATING, [call.geometry('geometry')]),
  },
  {
    name: 'measure_length',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geometry: geometry'),
    returns: 'floating',
    help: 'Metres along a line or round a polygon, in any CRS.',
    example: `measure_length(${SQUARE})`,
    check: (call) => call.operation(LENGTH, FLOATING, [call.geometry('geometry')]),
  },
  {
    name: 'buffer',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geom|geometry: geometry', 'distance: number', 'options?: struct'),
    returns: 'geometry',
    help:
      "Everything within that many metres; a negative distance shrinks a polygon. The option cap is 'round', " +
      "'square' or 'flat', and vertex is 'round', 'mitre' or 'bevel'.",
    example: `measure(buffer(${LINE}, 5, {cap: 'flat'}))`,
    check: (call) =>
      call.operation(
        BUFFER,
        GEOMETRY,
        [call.geometry('geom'), call.arg('distance', FLOATING)],
        bufferStyle(call),
      ),
  },
  {
    name: 'intersection',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('lhs: geometry', 'rhs: geometry'),
    returns: 'geometry',
    help: 'What two geometries have in common, in the CRS of the first. It is empty if they do not meet.',
    example: `intersection(${LINE}, ${SQUARE})`,
    check: (call) => call.operation(INTERSECTION, GEOMETRY, [call.geometry('lhs'), call.geometry('rhs')]),
  },
  {
    name: 'segment',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geometry: geometry', 'distance: number'),
    returns: 'list(geometry)',
    help: 'Cuts a line into lengths of that many metres, and a polygon into squares of that size.',
    example: `segment(${LINE}, 20)`,
    check: (call) =>
      call.operation(SEGMENT, listOf(GEOMETRY), [call.geometry('geometry'), call.arg('distance', FLOATING)]),
  },
  {
    name: 'create_point',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('x: number', 'y: number', 'crs?: text'),
    returns: 'geometry',
    help:
      "A point from coordinates in the CRS's own order: latitude first for EPSG:4326, northing first for " +
      'EPSG:2193. In a bookmark, crs-name is the default CRS and crs-longitude-first makes the order x, y.',
    example: "create_point(-41.29, 174.78, 'EPSG:4326')",
    check: (call) => withCrsArgument(call, POINT, [coordinate(call, 'x'), coordinate(call, 'y')]),
  },
  {
    name: 'geom_from_wkt',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('wkt: text', 'crs?: text'),
    returns: 'geometry',
    help: 'A geometry from well-known text, with coordinates in the same order as create_point(). Empty text gives null.',
    example: "geom_from_wkt('LINESTRING (-41.29 174.78, -41.21 174.90)', 'EPSG:4326')",
    check: (call) => withCrsArgument(call, FROM_WKT, [call.arg('wkt', TEXT)]),
  },
  {
    name: 'reproject',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geom|geometry: geometry', 'crs: text'),
    returns: 'geometry',
    help: 'The geometry in another CRS, named by its EPSG code, well-known text or a proj string.',
    example: "reproject(create_point(-41.29, 174.78, 'EPSG:4326'), 'EPSG:2193')",
    check: (call) => withCrsArgument(call, REPROJECT, [call.geometry('geom')]),
  },
  {
    name: 'normalize_geometry',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('struct: struct', 'rename|name: text', 'options?: struct'),
    returns: 'struct',
    help: "Renames a struct's geometry, whatever it was called. The option message is the error if it has none.",
    example: "input('data/buildings.shp', limit: 5) -> select(normalize_geometry(*, 'geom'))",
    check: checkNormalize,
  },
];

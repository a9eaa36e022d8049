import { rasterReader } from '../formats/raster-table.ts';
import type { Coverage } from '../geo/coverage.ts';
import type { Sampling } from '../geo/sampling.ts';
import { choose, floating, isNull, retyped } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { defineOperation, type Implementation, type Operation } from '../types/operation.ts';
import {
  FLOATING,
  GEOMETRY,
  INTEGER,
  isNumeric,
  listOf,
  memberIndex,
  nonNull,
  nullable,
  nullableIf,
  structOf,
  type Type,
} from '../types/types.ts';
import type { Geometry, Integer, Value } from '../types/values.ts';
import { coverageArgument } from './coverages.ts';
import { geo, GEOMETRY_CATEGORY } from './geo.ts';

function sampling(id: string, make: (site: Sampling) => Implementation): Operation {
  return defineOperation({
    id: `sample.${id}`,
    bind: (_, runtime) => make(new (geo().Sampling)(runtime, rasterReader)),
  });
}

const CENTROID = sampling(
  'centroid',
  (site) => (shape: Geometry, from: Coverage) => site.centroid(shape, from),
);
const CLOSEST = sampling(
  'closest',
  (site) => (shape: Geometry, from: Coverage, metres: number) => site.closest(shape, from, metres),
);
const INTERSECTIONS = sampling(
  'intersections',
  (site) => (shape: Geometry, from: Coverage) => site.intersections(shape, from),
);
const VALUES = sampling('values', (site) => (shape: Geometry, from: Coverage) => site.values(shape, from));
const NEAREST = sampling(
  'nearest',
  (site) => (shape: Geometry, from: Coverage, count: Integer) => site.nearest(shape, from, Number(count)),
);
const CUT = sampling(
  'cut',
  (site) => (shape: Geometry, from: Coverage, metres: number) => site.cut(shape, from, metres),
);

interface Blend {
  readonly geometry: number;
  readonly sampled: number;
  /** The members to blend, if a sample is a struct. */
  readonly members?: readonly number[];
}

const TRIANGULATE = defineOperation<Blend>({
  id: 'sample.triangulate',
  bind:
    ({ geometry, sampled, members }) =>
    (shape: Geometry, samples: readonly (readonly Value[] | null)[]) => {
      const corners = samples
        .filter(
          (sample): sample is Value[] =>
            sample !== null && sample[geometry] !== null && sample[sampled] !== null,
        )
        .slice(0, 3);
      const weights = geo().blendWeights(
        shape,
        corners.map((sample) => sample[geometry] as Geometry),
      );
      if (!weights) return null;
      const blend = (values: readonly Value[]): Value =>
        values.includes(null)
          ? null
          : weights.reduce((sum, weight, at) => sum + weight * Number(values[at]), 0);
      const values = corners.map((sample) => sample[sampled]);
      return members
        ? members.map((member) => blend(values.map((value) => (value as Value[])[member])))
        : blend(values);
    },
});

function checkTriangulate(call: Call): Expr {
  const samples = call.ofKind('samples', 'list');
  const { item } = samples.type;
  const wrong = (): Error =>
    call.mismatch('samples', 'a list from sample_n_closest() whose samples hold numbers');
  if (item.kind !== 'struct') throw wrong();
  const [geometry, sampled] = [memberIndex(item, 'geometry'), memberIndex(item, 'sampled')];
  if (geometry < 0 || sampled < 0 || item.members[geometry].type.kind !== 'geometry') throw wrong();
  const { type } = item.members[sampled];
  const operands = [call.geometry('geometry'), samples];
  if (isNumeric(type))
    return call.operation(TRIANGULATE, nullable(FLOATING), operands, { geometry, sampled });
  const numeric = type.kind === 'struct' ? type.members.filter((member) => isNumeric(member.type)) : [];
  if (type.kind !== 'struct' || numeric.length === 0) throw wrong();
  const result = structOf(
    numeric.map((member) => ({ name: member.name, type: nullableIf(member.type.nullable, FLOATING) })),
  );
  const members = numeric.map((member) => type.members.indexOf(member));
  return call.operation(TRIANGULATE, nullable(result), operands, { geometry, sampled, members });
}

function sample(
  operation: Operation,
  result: (item: Type) => Type,
  more: (call: Call) => Expr[] = () => [],
): (call: Call) => Expr {
  return (call) => {
    const geometry = call.geometry('geometry');
    const coverage = coverageArgument(call, 'coverage');
    return call.operation(operation, result(nonNull(coverage.type.item)), [
      geometry,
      coverage,
      ...more(call),
    ]);
  };
}

/** A null distance is none, so that an optional parameter can be passed straight on. */
function bufferDistance(call: Call): Expr[] {
  const metres = call.optional('buffer_distance', FLOATING) ?? floating(0);
  return [choose(isNull(metres), floating(0), retyped(metres, FLOATING))];
}

function overBuildings(expression: string): string {
  return `input('data/buildings.shp', limit: 5)\n  -> select({id, ${expression}})`;
}

const DEPTH = "bookmark('data/depth.tif')";
const GROUND = "bookmark('data/elevation.tif')";
const SOURCE = ['geometry: geometry', 'coverage: coverage'];

export const SAMPLING_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'sample_centroid',
    category: GEOMETRY_CATEGORY,
    parameters: parameters(...SOURCE),
    returns: 'value',
    help: "The coverage's value at the geometry's centroid, or null. All sampling reprojects by itself.",
    example: overBuildings(`sample_centroid(the_geom, ${DEPTH}) as depth`),
    check: sample(CENTROID, nullable),
  },
  {
    name: 'sample_closest',
    aliases: ['sample_one'],
    category: GEOMETRY_CATEGORY,
    parameters: parameters(...SOURCE, 'buffer_distance?: number'),
    returns: 'value',
    help:
      'Of the cells or features that the geometry touches, the value nearest its centroid. If it touches none, ' +
      'those within buffer_distance metres of it count. Null if there are none.',
    example: overBuildings(`sample_closest(the_geom, ${DEPTH}, buffer-distance: 20) as depth`),
    check: sample(CLOSEST, nullable, bufferDistance),
  },
  {
    name: 'sample_intersections',
    aliases: ['sample'],
    category: GEOMETRY_CATEGORY,
    parameters: parameters(...SOURCE),
    returns: 'list of {geometry, sampled}',
    help: 'The value of each cell or feature that the geometry meets, with the piece of the geometry that lies in it.',
    example: overBuildings(
      `map(sample_intersections(the_geom, ${GROUND}), piece -> measure(piece)) as areas`,
    ),
    check: sample(INTERSECTIONS, (sampled) => listOf(structOf({ geometry: GEOMETRY, sampled }))),
  },
  {
    name: 'sample_values',
    category: GEOMETRY_CATEGORY,
    parameters: parameters(...SOURCE),
    returns: 'list',
    help: 'The value of each cell or feature that the geometry meets.',
    example: overBuildings(`max(sample_values(the_geom, ${DEPTH})) as deepest`),
    check: sample(VALUES, listOf),
  },
  {
    name: 'sample_n_closest',
    category: GEOMETRY_CATEGORY,
    parameters: parameters(...SOURCE, 'n: integer'),
    returns: 'list of {geometry, sampled, distance}',
    help: "The n features or cell centres nearest the geometry's centroid, nearest first, with their distances in metres.",
    example: overBuildings(`map(sample_n_closest(the_geom, ${GROUND}, 3), near -> near.distance) as metres`),
    check: sample(
      NEAREST,
      (sampled) => listOf(structOf({ geometry: GEOMETRY, sampled, distance: FLOATING })),
      (call) => [call.arg('n', INTEGER)],
    ),
  },
  {
    name: 'triangulate',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geometry: geometry', 'samples: list of {geometry, sampled}'),
    returns: 'number or struct',
    help:
      "Blends the first three samples by where the geometry's centroid lies in their triangle, and never " +
      'extrapolates. Of a struct it keeps the members that are numbers.',
    example: overBuildings(`triangulate(the_geom, sample_n_closest(the_geom, ${GROUND}, 3)) as ground`),
    check: checkTriangulate,
  },
  {
    name: 'segment_by_grid',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geometry: geometry', 'distance: number', 'align_to: coverage'),
    returns: 'list(geometry)',
    help: "Cuts a geometry on a grid of squares of that many metres, which starts at a raster's first corner.",
    example: `input('data/roads.gpkg', limit: 5)\n  -> select({name, length(segment_by_grid(*, 50, ${DEPTH})) as pieces})`,
    check: (call) =>
      call.operation(CUT, listOf(GEOMETRY), [
        call.geometry('geometry'),
        coverageArgument(call, 'align_to'),
        call.arg('distance', FLOATING),
      ]),
  },
];

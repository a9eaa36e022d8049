import type { GeometryColumn } from '../columns/column.ts';
import { JOIN_INDEXERS, type JoinIndexer } from '../compile/join-indexer.ts';
import type { FeatureSet } from '../geo/coverage.ts';
import type { Predicate } from '../geo/relations.ts';
import { highestKind, memberKind } from '../geo/shapes.ts';
import { unwrapped } from '../types/build.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { defineOperation } from '../types/operation.ts';
import { BOOLEAN } from '../types/types.ts';
import { type Geometry, Shape, type Value } from '../types/values.ts';
import { geo, GEOMETRY_CATEGORY } from './geo.ts';

const RELATE = defineOperation<Predicate>({
  id: 'geometry.relate',
  bind: (predicate, runtime) => (first: Geometry, second: Geometry) =>
    geo().relate(predicate, first, second, runtime),
});

const IS_KIND = defineOperation<number>({
  id: 'geometry.isKind',
  bind:
    (kind) =>
    ({ shapes, index }: Geometry) =>
      (highestKind(shapes, index) || memberKind(shapes.kinds[index])) === kind,
});

/** Geometries can only meet if their bounds do. */
const BY_BOUNDS: JoinIndexer<FeatureSet, Predicate> = {
  id: 'bounds',
  recognise(given) {
    const condition = unwrapped(given);
    if (condition.op !== 'call' || condition.operation !== RELATE.id || condition.config === 'disjoint')
      return undefined;
    return { operands: [condition.args[0], condition.args[1]], config: condition.config as Predicate };
  },
  build: (right, _, runtime) => geo().indexFeatures([right as GeometryColumn], runtime.host.sharedMemory),
  prober: (features, predicate) => geo().candidateRows(features, predicate) as (left: Value) => number[],
};
JOIN_INDEXERS.set(BY_BOUNDS.id, BY_BOUNDS as JoinIndexer);

const PREDICATES: Readonly<Record<Predicate, string>> = {
  contains: 'Whether the second geometry lies inside the first, and not only on its border.',
  within: 'Whether the first geometry lies inside the second, and not only on its border.',
  intersects: 'Whether two geometries have any point in common.',
  disjoint: 'Whether two geometries have no point in common.',
  touches: 'Whether two geometries meet only at their borders.',
  crosses: 'Whether a line passes through another geometry, partly inside and partly outside it.',
  overlaps: 'Whether two geometries of one dimension share a part, with neither inside the other.',
};

const KINDS = { point: Shape.point, line: Shape.line, polygon: Shape.polygon };

export const PREDICATE_FUNCTIONS: readonly FunctionDeclaration[] = [
  ...Object.entries(PREDICATES).map(([name, help]): FunctionDeclaration => ({
    name,
    category: GEOMETRY_CATEGORY,
    parameters: parameters('lhs: geometry', 'rhs: geometry'),
    returns: 'boolean',
    help: `${help} Both must have the same CRS.`,
    example: `${name}(geom_from_wkt('POLYGON ((0 0, 20 0, 20 20, 0 20, 0 0))'), geom_from_wkt('LINESTRING (5 5, 30 5)'))`,
    check: (call) =>
      call.operation(RELATE, BOOLEAN, [call.geometry('lhs'), call.geometry('rhs')], name as Predicate),
  })),
  ...Object.entries(KINDS).map(([name, kind]): FunctionDeclaration => ({
    name: `is_${name}`,
    category: GEOMETRY_CATEGORY,
    parameters: parameters('geometry: geometry'),
    returns: 'boolean',
    help: `Whether a geometry is a ${name} or several. A mixture counts as its parts of highest dimension.`,
    example: `is_${name}(geom_from_wkt('LINESTRING (0 0, 10 0)'))`,
    check: (call) => call.operation(IS_KIND, BOOLEAN, [call.geometry('geometry')], kind),
  })),
];

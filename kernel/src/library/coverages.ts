import { tableOf } from '../columns/builders.ts';
import type { Table } from '../columns/column.ts';
import { rasterReader } from '../formats/raster-table.ts';
import type { CombinedCoverage, Coverage, MappedCoverage } from '../geo/coverage.ts';
import { boundsOf, rectangle } from '../geo/shapes.ts';
import { floating, list, membersOf } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { closureOf } from '../types/functions.ts';
import { defineOperation, type FunctionValue } from '../types/operation.ts';
import { parentsOf, type RowSet } from '../types/relation.ts';
import {
  ANYTHING,
  coverageOf,
  FLOATING,
  GEOMETRY,
  geometryPath,
  type Member,
  nonNull,
  nullable,
  structOf,
  type Type,
} from '../types/types.ts';
import { crsOf, type Geometry, type Value } from '../types/values.ts';
import { rowValue } from './aggregates.ts';
import { collected, perGroup } from './collected.ts';
import { geo, GEOMETRY_CATEGORY } from './geo.ts';
import { Options } from './options.ts';

export type CoverageExpr = Expr & { readonly type: Type & { kind: 'coverage' } };

const FROM_TABLE = defineOperation<{ readonly label: string }>({
  id: 'coverage.fromTable',
  bind:
    ({ label }, { host }) =>
    (table: Table, within: number) =>
      geo().featureCoverage(
        table,
        { label, bare: false, nearestWithin: within < 0 ? undefined : within },
        host.sharedMemory,
      ),
});

const FROM_LIST = defineOperation<Type>({
  id: 'coverage.fromList',
  acceptsNull: true,
  bind:
    (item, { host }) =>
    (items: readonly Value[] | null, within: number | null) => {
      const bare = item.kind !== 'struct';
      const present = (items ?? []).filter((each) => each !== null);
      const table = bare
        ? tableOf(
            structOf({ item }),
            present.map((each) => [each]),
          )
        : tableOf(item, present as Value[][]);
      const nearestWithin = within === null || within < 0 ? undefined : within;
      return geo().featureCoverage(table, { label: 'the coverage', bare, nearestWithin }, host.sharedMemory);
    },
});

const MAP = defineOperation({
  id: 'coverage.map',
  run: (source: Coverage, map: FunctionValue): MappedCoverage => ({ kind: 'mapped', source, map }),
});

const COMBINE = defineOperation<CombinedCoverage['kept']>({
  id: 'coverage.combine',
  bind:
    (kept) =>
    (layers: readonly (Coverage | null)[], metres: number): CombinedCoverage | null =>
      layers.every((layer) => layer !== null) ? { kind: 'combined', layers, kept, metres } : null,
});

const TABLE_BOUNDS = defineOperation({ id: 'bounds.table', run: (table: Table) => geo().tableBounds(table) });

const GEOMETRY_BOUNDS = defineOperation({
  id: 'bounds.geometry',
  run: (geometry: Geometry) => rectangle(boundsOf(geometry.shapes, geometry.index), crsOf(geometry)),
});

const COVERAGE_BOUNDS = defineOperation({
  id: 'bounds.coverage',
  bind: (_, runtime) => (coverage: Coverage) => {
    const { bounds, crs } = geo().samplerOf(coverage, runtime, rasterReader);
    return rectangle(bounds, crs);
  },
});

/** How far to look for the nearest feature, in metres; negative for not at all. */
function nearestWithin(call: Call): Expr {
  const limit = 'nearest_neighbour_max_distance';
  const options = new Options(call, ['index', limit]);
  const isNearest = options.choice('index', ['intersection', 'nearest_neighbour']) !== 'intersection';
  const metres = options.expr(limit, FLOATING, '0 or more metres');
  if (!metres) return floating(isNearest ? Infinity : -1);
  if (!isNearest) throw call.error(`'${limit}' needs the option index: 'nearest_neighbour'.`, 'options');
  if ((options.value<number>(limit, FLOATING) ?? -1) >= 0) return metres;
  throw call.error(`The option '${limit}' must be 0 or more metres.`, 'options');
}

function fileOf(rows: RowSet | undefined): string | undefined {
  return rows && (rows.kind === 'scan' ? rows.table.path : fileOf(parentsOf(rows)[0]));
}

function fromRelation(call: Call, value: Expr, parameter: string, within = floating(-1)): Expr {
  if (value.type.kind !== 'relation') throw call.mismatch(parameter, 'a coverage or a relation');
  if (!geometryPath(value.type.row)) throw call.mismatch(parameter, 'rows with a geometry');
  const path = value.op === 'relation' ? fileOf(value.relation.rows) : undefined;
  const label = path === undefined ? 'the coverage' : call.environment.host.files.display(path);
  return call.operation(FROM_TABLE, coverageOf(value.type.row), [value, within], { label });
}

/** A coverage, or a relation made into one. */
export function coverageArgument(call: Call, parameter: string, value = call.arg(parameter)): CoverageExpr {
  const found = value.op === 'relation' ? (value.asCoverage?.() ?? value) : value;
  return (found.type.kind === 'coverage' ? found : fromRelation(call, found, parameter)) as CoverageExpr;
}

function fromList(call: Call, items: Expr, item: Type): Expr {
  if (!geometryPath(item)) throw call.mismatch('relation', 'rows with a geometry');
  return call.operation(
    FROM_LIST,
    coverageOf(nonNull(item)),
    [items, nearestWithin(perGroup(call))],
    nonNull(item),
  );
}

function checkToCoverage(call: Call): Expr {
  const value = call.arg('relation');
  if (value.type.kind === 'list') return fromList(call, value, value.type.item);
  const within = nearestWithin(call);
  const asRows =
    value.type.kind === 'relation' && call.options('options').size > 0 && geometryPath(value.type.row);
  return asRows ? fromRelation(call, value, 'relation', within) : coverageArgument(call, 'relation');
}

const isAttribute = (member: Member): boolean => member.type.kind !== 'geometry';

function checkCombine(call: Call): Expr {
  const layers = membersOf(call.ofKind('coverages', 'struct')).map(
    ([name, value]) => [name, coverageArgument(call, 'coverages', value)] as const,
  );
  if (layers.length === 0) throw call.mismatch('coverages', 'a struct of at least one coverage');
  const members = layers.flatMap(
    ([
      name,
      {
        type: { item },
      },
    ]): Member[] =>
      item.kind === 'struct'
        ? item.members
            .filter(isAttribute)
            .map((member) => ({ name: `${name}_${member.name}`, type: nullable(member.type) }))
        : [{ name, type: nullable(item) }],
  );
  const repeated = members.find(({ name }, at) => members.findIndex((other) => other.name === name) < at);
  if (repeated)
    throw call.error(`Two layers would both give '${repeated.name}'.`, 'coverages', 'Rename one of them.');
  const kept = layers.map(([, { type }]) =>
    type.item.kind === 'struct'
      ? type.item.members.flatMap((member, at) => (isAttribute(member) ? at : []))
      : null,
  );
  const all = list(
    coverageOf(ANYTHING),
    layers.map(([, layer]) => layer),
  );
  const type = coverageOf(structOf(members));
  const anyMissing = layers.some(([, layer]) => layer.type.nullable);
  return call.operation(
    COMBINE,
    anyMissing ? nullable(type) : type,
    [all, call.arg('distance', FLOATING)],
    kept,
  );
}

function checkBounds(call: Call): Expr {
  const value = call.arg('layer');
  const { type } = value;
  if (type.kind === 'coverage' || (value.op === 'relation' && value.asCoverage)) {
    return call.operation(COVERAGE_BOUNDS, GEOMETRY, [coverageArgument(call, 'layer')]);
  }
  if (!geometryPath(type.kind === 'relation' ? type.row : type)) {
    throw call.mismatch('layer', 'a coverage, a geometry, or rows with a geometry');
  }
  if (type.kind === 'relation') return call.operation(TABLE_BOUNDS, GEOMETRY, [value]);
  return call.operation(GEOMETRY_BOUNDS, GEOMETRY, [call.geometry('layer')]);
}

export const COVERAGE_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'to_coverage',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('relation|value: relation, list or row', 'options?: struct'),
    returns: 'coverage',
    help:
      'Indexes rows by their geometry so that they can be sampled; a sample is the whole row. In a group it ' +
      "gathers the group's rows. With the option index: 'nearest_neighbour', a place that no row covers takes " +
      'the nearest, within nearest_neighbour_max_distance metres if that is given.',
    example:
      "input('data/buildings.shp', name: 'building', limit: 5)\n" +
      "  -> select({building.id, sample_centroid(building, to_coverage(bookmark('data/suburbs.gpkg'))).name})",
    check: checkToCoverage,
    aggregate: (call) => {
      const value = rowValue(call, 'relation');
      return geometryPath(value.type) ? fromList(call, collected(call, value), value.type) : undefined;
    },
  },
  {
    name: 'map_coverage',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('coverage: coverage', 'expression: value -> value'),
    returns: 'coverage',
    help: 'A coverage whose samples pass through a function. Where it gives null there is no data.',
    example:
      "let centimetres = map_coverage(bookmark('data/depth.tif'), depth -> depth * 100)\n" +
      "input('data/buildings.shp', limit: 5) -> select({id, sample_centroid(the_geom, centimetres) as depth})",
    check: (call) => {
      const source = coverageArgument(call, 'coverage');
      const map = call.lambda('expression', [nonNull(source.type.item)]);
      return call.operation(MAP, coverageOf(nonNull(map.args[0].type)), [source, closureOf(map)]);
    },
  },
  {
    name: 'combine_coverages',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('coverages: struct', 'distance|grid_resolution: number'),
    returns: 'coverage',
    help:
      "Several coverages as one, cut on a grid of that many metres that lines up with the first. A layer's " +
      'attributes, but not its geometry, come out as layer_attribute; a layer of plain values keeps its name.',
    example:
      "let both = combine_coverages({depth: bookmark('data/depth.tif'), ground: bookmark('data/elevation.tif')}, 10)\n" +
      "input('data/buildings.shp', limit: 5) -> select({id, sample_centroid(the_geom, both).*})",
    check: checkCombine,
  },
  {
    name: 'bounds',
    category: GEOMETRY_CATEGORY,
    parameters: parameters('layer: relation, coverage or geometry'),
    returns: 'geometry',
    help: 'The rectangle round a layer or a geometry, in its CRS.',
    example: "bounds(bookmark('data/depth.tif'))",
    check: checkBounds,
  },
];

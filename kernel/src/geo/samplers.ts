import type { Runtime } from '../types/operation.ts';
import type { Geometry, Value } from '../types/values.ts';
import { centroidOf } from './centroid.ts';
import type {
  Accepts,
  CombinedCoverage,
  Coverage,
  MappedCoverage,
  Neighbour,
  Sample,
  Sampler,
} from './coverage.ts';
import { FeatureSampler } from './feature-sampler.ts';
import { piecesByGrid } from './grid-cut.ts';
import { RasterSampler } from './raster-sampler.ts';
import type { RasterDescription, RasterReader } from './raster.ts';
import { Route } from './route.ts';
import { alignedGrid, checkPieceCount, polling } from './segment.ts';
import { pointGeometry } from './shapes.ts';

/** Opens a raster's file. The formats lie below this layer, so it is handed in. */
export type ReaderSource = (raster: RasterDescription, runtime: Runtime) => RasterReader;

const opened = new WeakMap<Runtime, WeakMap<Coverage, Sampler>>();

/** This thread's sampler, which lasts as long as the coverage. */
export function samplerOf(coverage: Coverage, runtime: Runtime, readers: ReaderSource): Sampler {
  let known = opened.get(runtime);
  if (!known) opened.set(runtime, (known = new WeakMap()));
  let sampler = known.get(coverage);
  if (!sampler) known.set(coverage, (sampler = create(coverage, runtime, readers)));
  return sampler;
}

function create(coverage: Coverage, runtime: Runtime, readers: ReaderSource): Sampler {
  switch (coverage.kind) {
    case 'raster':
      return new RasterSampler(coverage, () => readers(coverage.raster, runtime), runtime);
    case 'features':
      return new FeatureSampler(coverage, runtime);
    case 'mapped':
      return mapped(coverage, samplerOf(coverage.source, runtime, readers), runtime);
    case 'combined':
      return combined(
        coverage,
        coverage.layers.map((layer) => samplerOf(layer, runtime, readers)),
        runtime,
      );
  }
}

/** A value that maps to null is no data. */
function mapped({ map }: MappedCoverage, source: Sampler, runtime: Runtime): Sampler {
  const run = runtime.invoker(map) as (state: Value, value: Value) => Value;
  const apply = (value: Value): Value => (value === null ? null : run(map.state, value));
  const hasData =
    (accepts?: Accepts): Accepts =>
    (value) => {
      const result = apply(value);
      return result !== null && accepts?.(result) !== false;
    };
  const { label, crs, bounds, reachesOut, cells } = source;
  return {
    label,
    crs,
    bounds,
    reachesOut,
    cells,
    at: (place) => apply(source.at(place)),
    closest: (geometry, centre, metres, accepts) =>
      apply(source.closest(geometry, centre, metres, hasData(accepts))),
    pieces: (geometry) =>
      source
        .pieces(geometry)
        .map(([piece, value]): Sample => [piece, apply(value)])
        .filter(([, value]) => value !== null),
    values: (geometry) =>
      source
        .values(geometry)
        .map(apply)
        .filter((value) => value !== null),
    nearest: (place, count, accepts) =>
      source
        .nearest(place, count, hasData(accepts))
        .map(([geometry, value, metres]): Neighbour => [geometry, apply(value), metres])
        .filter(([, value]) => value !== null),
  };
}

/** It takes the first layer's CRS and grid, and has a value wherever any layer has one. */
function combined({ metres, kept }: CombinedCoverage, layers: readonly Sampler[], runtime: Runtime): Sampler {
  const [{ crs, bounds, cells }] = layers;
  const routes = layers.map((layer) => new Route(crs, layer));
  const grid = alignedGrid(crs, bounds, cells, metres);
  const moved = new Float64Array(2);
  const unlessAllNull = (values: Value[]): Value => {
    if (values.every((value) => value === null)) return null;
    return values.flatMap(
      (value, layer) => kept[layer]?.map((at) => (value as Value[] | null)?.[at] ?? null) ?? [value],
    );
  };
  const at = (place: Float64Array): Value =>
    unlessAllNull(
      routes.map((route, layer) => {
        moved.set(place);
        return route.enter(moved) ? layers[layer].at(moved) : null;
      }),
    );
  const pieces = (geometry: Geometry): Sample[] => {
    checkPieceCount(geometry, metres, runtime);
    const centre = new Float64Array(2);
    return piecesByGrid(geometry, crs, grid, polling(runtime))
      .map((piece): Sample => [piece, centroidOf(piece.shapes, piece.index, centre) ? at(centre) : null])
      .filter(([, value]) => value !== null);
  };
  return {
    label: layers.map((layer) => layer.label).join(' with '),
    crs,
    bounds,
    reachesOut: true,
    at,
    closest: (geometry, _, within) => unlessAllNull(routes.map((route) => route.closest(geometry, within))),
    pieces,
    values: (geometry) => pieces(geometry).map(([, value]) => value),
    nearest: (place) => {
      const value = at(place);
      return value === null ? [] : [[pointGeometry(place[0], place[1], crs), value, 0]];
    },
  };
}

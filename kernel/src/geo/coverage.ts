import type { Table } from '../columns/column.ts';
import type { FunctionValue } from '../types/operation.ts';
import type { Geometry, Value } from '../types/values.ts';
import type { Affine } from './grid.ts';
import type { RasterDescription } from './raster.ts';
import type { Bounds } from './shapes.ts';

export interface RasterCoverage {
  readonly kind: 'raster';
  readonly raster: RasterDescription;
  /** The memory of the `BlockCache`. */
  readonly cache: ArrayBufferLike;
  /** Where this raster's blocks are in it. */
  readonly directory: Int32Array;
}

export interface FeatureCoverage {
  readonly kind: 'features';
  /** What messages call it. */
  readonly label: string;
  readonly table: Table;
  /** Set if a sample is a row's only member, not the row. */
  readonly bare: boolean;
  readonly features: FeatureSet;
  /** If set, a place that no feature covers takes the nearest within this many metres. */
  readonly nearestWithin?: number;
}

/** Geometries in one CRS with an index of their bounds. Null and empty ones are left out. */
export interface FeatureSet {
  readonly crs: string | null;
  /** The shapes of each page. */
  readonly pages: readonly Geometry['shapes'][];
  /** The page, the row in the page and the shape of each feature. */
  readonly places: Int32Array;
  /** The packed R-tree; absent when there are no features. */
  readonly tree?: ArrayBufferLike;
}

export interface MappedCoverage {
  readonly kind: 'mapped';
  readonly source: Coverage;
  readonly map: FunctionValue;
}

/** Its sample is a struct of the layers' samples. */
export interface CombinedCoverage {
  readonly kind: 'combined';
  readonly layers: readonly Coverage[];
  /** For each layer whose sample is a struct, the positions of the members that it gives. */
  readonly kept: readonly (readonly number[] | null)[];
  readonly metres: number;
}

/** A value of a coverage type: plain data, whose large parts are in shared memory. */
export type Coverage = RasterCoverage | FeatureCoverage | MappedCoverage | CombinedCoverage;

export type Sample = [geometry: Geometry, sampled: Value];
export type Neighbour = [geometry: Geometry, sampled: Value, metres: number];

/** Whether a value counts as data. */
export type Accepts = (value: Value) => boolean;

/** Many places to sample at once, as x and y in turn, and what is found at each. */
export interface Probe {
  readonly places: Float64Array;
  /** NaN is no data. */
  readonly values: Float64Array;
  /** 0 where there is no answer: the place is outside the raster, or its block is not decoded. */
  readonly known: Uint8Array;
}

/** One thread's way into a coverage. Places and geometries are in its CRS, and null is no data. */
export interface Sampler {
  readonly label: string;
  readonly crs: string | null;
  /** Nothing outside these has a value. */
  readonly bounds: Bounds;
  /** Whether a place outside the bounds may have a value after all, from a feature nearby. */
  readonly reachesOut: boolean;
  /** A raster's cells. */
  readonly cells?: Affine;
  at(place: Float64Array): Value;
  /** A raster's `at` for the first `count` places, which it overwrites. */
  probe?(probe: Probe, count: number): void;
  /** Of all that comes within `metres` of the geometry, the value nearest `centre`. */
  closest(geometry: Geometry, centre: Float64Array, metres: number, accepts?: Accepts): Value;
  /** Each value that the geometry meets, with the part of the geometry that meets it. */
  pieces(geometry: Geometry): Sample[];
  /** The same values, without the work of making the parts. */
  values(geometry: Geometry): Value[];
  nearest(place: Float64Array, count: number, accepts?: Accepts): Neighbour[];
}

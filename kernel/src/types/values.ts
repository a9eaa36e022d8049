import type { Type } from './types.ts';

/** A number wherever that is exact, and a bigint only beyond ±2^53, so equal integers are `===`. */
export type Integer = number | bigint;

/**
 * One value outside a column. Its static type says how to read it: a struct is an array of its members in
 * order, a list is an array, an enum is its label. Every value is plain data that can cross to another thread.
 */
export type Value = null | Integer | string | boolean | readonly Value[] | object;

/** A value of type `anything`, which carries the type it really has. */
export interface Tagged {
  readonly type: Type;
  readonly value: Value;
}

/** What a lookup table holds: its distinct keys, and the value of each. */
export interface LookupEntries {
  readonly keys: readonly Value[];
  readonly values: readonly Value[];
}

/** Shape codes, as in well-known binary. */
export const Shape = {
  point: 1,
  line: 2,
  polygon: 3,
  multiPoint: 4,
  multiLine: 5,
  multiPolygon: 6,
  collection: 7,
} as const;

/**
 * Many geometries in flat arrays. Shape `i` has parts `partOffsets[i]` up to `partOffsets[i + 1]`, a part has
 * rings, and a ring has points. A point or line part has one ring; a polygon has its shell, then its holes, each
 * closed. An empty shape has no parts.
 */
export interface Shapes {
  readonly kinds: Uint8Array;
  readonly partOffsets: Int32Array;
  /** `Shape.point`, `line` or `polygon` for each part. */
  readonly partKinds: Uint8Array;
  readonly ringOffsets: Int32Array;
  readonly pointOffsets: Int32Array;
  /** x then y for each point, whatever order the CRS declares. */
  readonly xy: Float64Array;
  /** A height for each point, NaN where a shape has none. */
  readonly z?: Float64Array;
  /** `EPSG:2193`, or a definition as text; null when unknown. */
  readonly crs: string | null;
  /** Each shape's own CRS, in the rare case that they differ. */
  readonly crsByShape?: readonly (string | null)[];
}

/** One geometry: a view of a shape, with no coordinates copied. */
export interface Geometry {
  readonly shapes: Shapes;
  readonly index: number;
}

export function crsOf({ shapes, index }: Geometry): string | null {
  return shapes.crsByShape ? shapes.crsByShape[index] : shapes.crs;
}

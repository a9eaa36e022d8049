import { ShapesBuilder } from '../columns/shapes-builder.ts';
import { type Geometry, Shape, type Shapes } from '../types/values.ts';

/** By shape code, as GeoJSON and JSTS spell them. */
export const SHAPE_NAMES: readonly string[] = [
  '',
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
];

/** West, south, east, north. An empty shape has west > east. */
export type Bounds = Float64Array;

/** The first point of a shape. Its points run up to the first point of the next. */
export function firstPoint(shapes: Shapes, index: number): number {
  return shapes.pointOffsets[shapes.ringOffsets[shapes.partOffsets[index]]];
}

export function isEmpty({ shapes, index }: Geometry): boolean {
  return shapes.partOffsets[index] === shapes.partOffsets[index + 1];
}

export function hasHeights({ shapes, index }: Geometry): boolean {
  if (shapes.z === undefined) return false;
  const end = firstPoint(shapes, index + 1);
  for (let point = firstPoint(shapes, index); point < end; point++) {
    if (!Number.isNaN(shapes.z[point])) return true;
  }
  return false;
}

/** `Shape.polygon` for `Shape.multiPolygon`, and so on. */
export function memberKind(kind: number): number {
  return kind > Shape.polygon ? kind - Shape.polygon : kind;
}

/** The kind of a shape's parts of highest dimension, or 0 if it is empty. */
export function highestKind(shapes: Shapes, index: number): number {
  let kind = 0;
  for (let part = shapes.partOffsets[index]; part < shapes.partOffsets[index + 1]; part++) {
    kind = Math.max(kind, shapes.partKinds[part]);
  }
  return kind;
}

/** The bounds of points `from` up to `to`. */
export function boundsOfPoints(
  xy: Float64Array,
  from: number,
  to: number,
  target: Bounds = new Float64Array(4),
): Bounds {
  let west = Infinity;
  let south = Infinity;
  let east = -Infinity;
  let north = -Infinity;
  for (let at = from * 2; at < to * 2; at += 2) {
    const x = xy[at];
    const y = xy[at + 1];
    if (x < west) west = x;
    if (x > east) east = x;
    if (y < south) south = y;
    if (y > north) north = y;
  }
  target[0] = west;
  target[1] = south;
  target[2] = east;
  target[3] = north;
  return target;
}

export function boundsOf(shapes: Shapes, index: number, target?: Bounds): Bounds {
  return boundsOfPoints(shapes.xy, firstPoint(shapes, index), firstPoint(shapes, index + 1), target);
}

/** Twice the area of a closed ring, positive if it runs anticlockwise. */
export function doubleRingArea(xy: Float64Array, from: number, to: number): number {
  // Measuring from the first point keeps the digits that large eastings would cancel.
  const originX = xy[from * 2];
  let sum = 0;
  for (let at = from * 2 + 2; at < to * 2 - 2; at += 2) sum += (xy[at] - originX) * (xy[at + 3] - xy[at - 1]);
  return sum;
}

const ONE_POINT = Int32Array.of(0, 1);
const POINT_KIND = Uint8Array.of(Shape.point);

export function pointGeometry(x: number, y: number, crs: string | null): Geometry {
  const xy = new Float64Array(2);
  xy[0] = x;
  xy[1] = y;
  const shapes: Shapes = {
    kinds: POINT_KIND,
    partOffsets: ONE_POINT,
    partKinds: POINT_KIND,
    ringOffsets: ONE_POINT,
    pointOffsets: ONE_POINT,
    xy,
    z: undefined,
    crs,
    crsByShape: undefined,
  };
  return { shapes, index: 0 };
}

export function emptyGeometry(kind: number, crs: string | null): Geometry {
  const builder = new ShapesBuilder(crs);
  builder.endShape(kind);
  return builder.finishGeometry();
}

/** A polygon from one closed ring of x and y. */
export function ringGeometry(ring: readonly number[], crs: string | null): Geometry {
  const builder = new ShapesBuilder(crs, 1, ring.length / 2);
  for (let at = 0; at < ring.length; at += 2) builder.addPoint(ring[at], ring[at + 1]);
  builder.endRing();
  builder.endPart(Shape.polygon);
  builder.endShape(Shape.polygon);
  return builder.finishGeometry();
}

export function rectangle([west, south, east, north]: Bounds, crs: string | null): Geometry {
  if (west > east) return emptyGeometry(Shape.polygon, crs);
  return ringGeometry([west, south, west, north, east, north, east, south, west, south], crs);
}

export function geometriesOf(shapes: Shapes): Geometry[] {
  const geometries: Geometry[] = [];
  for (let index = 0; index < shapes.kinds.length; index++) geometries.push({ shapes, index });
  return geometries;
}

export function boundsMeet(a: Bounds, b: Bounds): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

export function boundsHold(bounds: Bounds, place: Float64Array): boolean {
  return place[0] >= bounds[0] && place[0] <= bounds[2] && place[1] >= bounds[1] && place[1] <= bounds[3];
}

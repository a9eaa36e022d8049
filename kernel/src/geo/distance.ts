import { type Geometry, Shape } from '../types/values.ts';
import { extentOf, locate, locateOnce, OUTSIDE, someEdge, someEdgeOnce } from './edges.ts';
import { type Bounds, firstPoint } from './shapes.ts';

/** Metres in one unit of x, and of y, near the place of interest. */
export type Scale = Float64Array;

const UNSCALED: Scale = Float64Array.of(1, 1);
const vertex = new Float64Array(2);
const reach = new Float64Array(4);
const edgeReach = new Float64Array(4);

/** The squared distance from the point at `at` to an edge. */
function gapSquared(
  points: Float64Array,
  at: number,
  xy: Float64Array,
  from: number,
  to: number,
  scale: Scale,
): number {
  const x = (points[at] - xy[from]) * scale[0];
  const y = (points[at + 1] - xy[from + 1]) * scale[1];
  const dx = (xy[to] - xy[from]) * scale[0];
  const dy = (xy[to + 1] - xy[from + 1]) * scale[1];
  const along = Math.max(0, Math.min(1, (x * dx + y * dy) / (dx * dx + dy * dy || 1)));
  return (x - along * dx) ** 2 + (y - along * dy) ** 2;
}

/** Metres from a place to the nearest part of a geometry: 0 inside it. */
export function distanceTo(geometry: Geometry, place: Float64Array, scale: Scale): number {
  if (locate(geometry, place) !== OUTSIDE) return 0;
  let least = Infinity;
  someEdgeOnce(geometry, undefined, (xy, from, to) => {
    least = Math.min(least, gapSquared(place, 0, xy, from, to, scale));
    return false;
  });
  return Math.sqrt(least);
}

function side(xy: Float64Array, from: number, to: number, points: Float64Array, at: number): number {
  return Math.sign(
    (xy[to] - xy[from]) * (points[at + 1] - xy[from + 1]) -
      (xy[to + 1] - xy[from + 1]) * (points[at] - xy[from]),
  );
}

/** The bounds grown by some metres. */
export function widened(bounds: Bounds, metres: number, scale: Scale, target: Bounds): Bounds {
  target[0] = bounds[0] - metres / scale[0];
  target[1] = bounds[1] - metres / scale[1];
  target[2] = bounds[2] + metres / scale[0];
  target[3] = bounds[3] + metres / scale[1];
  return target;
}

function hasPartInside({ shapes, index }: Geometry, isInside: (place: Float64Array) => boolean): boolean {
  for (let part = shapes.partOffsets[index]; part < shapes.partOffsets[index + 1]; part++) {
    const at = shapes.pointOffsets[shapes.ringOffsets[part]] * 2;
    vertex[0] = shapes.xy[at];
    vertex[1] = shapes.xy[at + 1];
    if (isInside(vertex)) return true;
  }
  return false;
}

function size({ shapes, index }: Geometry): number {
  return firstPoint(shapes, index + 1) - firstPoint(shapes, index);
}

/** Whether two geometries in one CRS come within some metres of each other. With 0, whether they intersect. */
export function isWithin(first: Geometry, second: Geometry, metres = 0, scale = UNSCALED): boolean {
  const small = size(first) <= size(second) ? first : second;
  const large = small === first ? second : first;
  if (hasPartInside(small, (place) => locate(large, place) !== OUTSIDE)) return true;
  const kind = small.shapes.kinds[small.index];
  if (metres === 0 && (kind === Shape.point || kind === Shape.multiPoint)) return false;
  widened(extentOf(small, reach), metres, scale, reach);
  const limit = metres * metres;
  let anyEdgeNear = false;
  const touching = someEdge(large, reach, (a, a0, a1) => {
    anyEdgeNear = true;
    edgeReach[0] = Math.min(a[a0], a[a1]);
    edgeReach[1] = Math.min(a[a0 + 1], a[a1 + 1]);
    edgeReach[2] = Math.max(a[a0], a[a1]);
    edgeReach[3] = Math.max(a[a0 + 1], a[a1 + 1]);
    return someEdge(small, widened(edgeReach, metres, scale, edgeReach), (b, b0, b1) => {
      const acrossA = side(a, a0, a1, b, b0) * side(a, a0, a1, b, b1);
      const acrossB = side(b, b0, b1, a, a0) * side(b, b0, b1, a, a1);
      // Edges in line meet if their bounds do, and only those come here when `metres` is 0.
      if (metres === 0) return acrossA <= 0 && acrossB <= 0;
      return (
        (acrossA < 0 && acrossB < 0) ||
        gapSquared(a, a0, b, b0, b1, scale) <= limit ||
        gapSquared(a, a1, b, b0, b1, scale) <= limit ||
        gapSquared(b, b0, a, a0, a1, scale) <= limit ||
        gapSquared(b, b1, a, a0, a1, scale) <= limit
      );
    });
  });
  return (
    touching ||
    (anyEdgeNear && hasPartInside(large, (place) => locateOnce(small.shapes, small.index, place) !== OUTSIDE))
  );
}

import { type Geometry, Shape, type Shapes } from '../types/values.ts';
import { type Bounds, boundsOf, doubleRingArea, firstPoint } from './shapes.ts';

/** Where a point lies. On a line or at a point counts as on the boundary. */
export const OUTSIDE = -1;
const BOUNDARY = 0;
export const INSIDE = 1;

/** Below this many points, reading every edge is quicker than an index. */
const INDEX_FROM = 24;
/** What `crossing` gives for a point on the edge. */
const ON_EDGE = 2;

/** Takes the positions in `xy` of an edge's ends, which are the same for a point. */
export type EdgeTest = (xy: Float64Array, from: number, to: number) => boolean;

/** 1 if the edge runs north to the east of the place, -1 if south, `ON_EDGE`, or else 0. */
function crossing(xy: Float64Array, from: number, to: number, place: Float64Array): number {
  const y = place[1];
  const north = xy[from + 1] <= xy[to + 1];
  // Both polygons along a border compute it from its southern end, so no point falls between them.
  const low = north ? from : to;
  const high = north ? to : from;
  if (y < xy[low + 1] || y > xy[high + 1]) return 0;
  const x = place[0];
  const side = (xy[high] - xy[low]) * (y - xy[low + 1]) - (xy[high + 1] - xy[low + 1]) * (x - xy[low]);
  if (side === 0) return (x - xy[low]) * (x - xy[high]) <= 0 ? ON_EDGE : 0;
  return side > 0 && y < xy[high + 1] ? (north ? 1 : -1) : 0;
}

function meets(xy: Float64Array, from: number, to: number, box: Bounds): boolean {
  return (
    (xy[from] >= box[0] || xy[to] >= box[0]) &&
    (xy[from] <= box[2] || xy[to] <= box[2]) &&
    (xy[from + 1] >= box[1] || xy[to + 1] >= box[1]) &&
    (xy[from + 1] <= box[3] || xy[to + 1] <= box[3])
  );
}

/** A large shape's edges, filed by horizontal strip. */
export class EdgeIndex {
  readonly bounds: Bounds;
  private readonly xy: Float64Array;
  private readonly stripsPerUnit: number;
  private readonly lastStrip: number;
  private readonly starts: Int32Array;
  /** From, to and weight for each entry. The weight makes shells count up and holes down, and is 0 for lines. */
  private readonly entries: Int32Array;

  constructor(shapes: Shapes, index: number) {
    const xy = (this.xy = shapes.xy);
    const edges = weightedEdges(shapes, index);
    this.bounds = boundsOf(shapes, index);
    const height = this.bounds[3] - this.bounds[1];
    let climb = 0;
    for (let at = 0; at < edges.length; at += 3) climb += Math.abs(xy[edges[at] + 1] - xy[edges[at + 1] + 1]);
    // As many strips as keep the entries to about three for each edge.
    const strips = climb > 0 ? Math.ceil(((edges.length / 3) * 2 * height) / Math.max(climb, height * 2)) : 1;
    this.stripsPerUnit = height > 0 ? strips / height : 0;
    this.lastStrip = strips - 1;

    const eachEntry = (visit: (strip: number, edge: number) => void): void => {
      for (let at = 0; at < edges.length; at += 3) {
        const first = this.stripOf(xy[edges[at] + 1]);
        const second = this.stripOf(xy[edges[at + 1] + 1]);
        for (let strip = Math.min(first, second); strip <= Math.max(first, second); strip++) visit(strip, at);
      }
    };
    const starts = (this.starts = new Int32Array(strips + 1));
    eachEntry((strip) => (starts[strip] += 3));
    for (let strip = 1; strip <= strips; strip++) starts[strip] += starts[strip - 1];
    const entries = (this.entries = new Int32Array(starts[strips]));
    eachEntry((strip, edge) => {
      const at = (starts[strip] -= 3);
      for (let field = 0; field < 3; field++) entries[at + field] = edges[edge + field];
    });
  }

  locate(place: Float64Array): number {
    const { bounds, entries, xy } = this;
    if (place[0] < bounds[0] || place[0] > bounds[2] || place[1] < bounds[1] || place[1] > bounds[3])
      return OUTSIDE;
    const strip = this.stripOf(place[1]);
    let winding = 0;
    for (let at = this.starts[strip], end = this.starts[strip + 1]; at < end; at += 3) {
      const turn = crossing(xy, entries[at], entries[at + 1], place);
      if (turn === ON_EDGE) return BOUNDARY;
      winding += turn * entries[at + 2];
    }
    return winding === 0 ? OUTSIDE : INSIDE;
  }

  someEdge(box: Bounds, test: EdgeTest): boolean {
    const { entries, xy } = this;
    const end = this.starts[this.stripOf(box[3]) + 1];
    for (let at = this.starts[this.stripOf(box[1])]; at < end; at += 3) {
      if (meets(xy, entries[at], entries[at + 1], box) && test(xy, entries[at], entries[at + 1])) return true;
    }
    return false;
  }

  private stripOf(y: number): number {
    return Math.max(0, Math.min(this.lastStrip, (y - this.bounds[1]) * this.stripsPerUnit)) | 0;
  }
}

function weightedEdges(
  { partOffsets, partKinds, ringOffsets, pointOffsets, xy }: Shapes,
  index: number,
): number[] {
  const edges: number[] = [];
  for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      const [from, to] = [pointOffsets[ring], pointOffsets[ring + 1]];
      const anticlockwise = doubleRingArea(xy, from, to) > 0;
      const weight =
        partKinds[part] !== Shape.polygon ? 0 : anticlockwise === (ring === ringOffsets[part]) ? 1 : -1;
      if (to - from === 1) edges.push(from * 2, from * 2, 0);
      for (let point = from; point < to - 1; point++) edges.push(point * 2, point * 2 + 2, weight);
    }
  }
  return edges;
}

const indexes = new WeakMap<Shapes, Map<number, EdgeIndex>>();

/** The index of a shape that is large enough to need one. It lasts as long as the shape. */
export function edgeIndexOf(shapes: Shapes, index: number): EdgeIndex | undefined {
  if (firstPoint(shapes, index + 1) - firstPoint(shapes, index) < INDEX_FROM) return undefined;
  let known = indexes.get(shapes);
  if (!known) indexes.set(shapes, (known = new Map<number, EdgeIndex>()));
  let found = known.get(index);
  if (!found) known.set(index, (found = new EdgeIndex(shapes, index)));
  return found;
}

/** Locates a place by reading every edge: for a small shape, or one that is asked about once. */
export function locateOnce(shapes: Shapes, index: number, place: Float64Array): number {
  const { partOffsets, partKinds, ringOffsets, pointOffsets, xy } = shapes;
  let found = OUTSIDE;
  for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
    let crossings = 0;
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      const start = pointOffsets[ring] * 2;
      const last = pointOffsets[ring + 1] * 2 - 2;
      if (start === last && crossing(xy, start, start, place) === ON_EDGE) return BOUNDARY;
      for (let at = start; at < last; at += 2) {
        const turn = crossing(xy, at, at + 2, place);
        if (turn === ON_EDGE) return BOUNDARY;
        crossings += turn;
      }
    }
    if ((crossings & 1) !== 0 && partKinds[part] === Shape.polygon) found = INSIDE;
  }
  return found;
}

export function locate({ shapes, index }: Geometry, place: Float64Array): number {
  return edgeIndexOf(shapes, index)?.locate(place) ?? locateOnce(shapes, index, place);
}

/** Whether `test` holds for any edge, by reading them all. With a box, only edges whose bounds meet it count. */
export function someEdgeOnce({ shapes, index }: Geometry, box: Bounds | undefined, test: EdgeTest): boolean {
  const { partOffsets, ringOffsets, pointOffsets, xy } = shapes;
  for (let ring = ringOffsets[partOffsets[index]]; ring < ringOffsets[partOffsets[index + 1]]; ring++) {
    const start = pointOffsets[ring] * 2;
    const last = pointOffsets[ring + 1] * 2 - 2;
    const step = start === last ? 0 : 2;
    for (let at = start; at + step <= last; at += 2) {
      if ((!box || meets(xy, at, at + step, box)) && test(xy, at, at + step)) return true;
    }
  }
  return false;
}

export function someEdge(geometry: Geometry, box: Bounds, test: EdgeTest): boolean {
  return (
    edgeIndexOf(geometry.shapes, geometry.index)?.someEdge(box, test) ?? someEdgeOnce(geometry, box, test)
  );
}

/** A geometry's bounds, which a large one remembers. The result may be `scratch`, and must not be changed. */
export function extentOf({ shapes, index }: Geometry, scratch: Bounds): Bounds {
  return indexes.get(shapes)?.get(index)?.bounds ?? boundsOf(shapes, index, scratch);
}

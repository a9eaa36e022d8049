import type { GeometryColumn, Table } from '../../columns/column.ts';
import { ShapesBuilder } from '../../columns/shapes-builder.ts';
import { firstPoint } from '../../geo/shapes.ts';
import { type Box, type MapGeometry, PartKind } from '../../protocol/map.ts';
import { crsOf, type Shapes } from '../../types/values.ts';
import type { Plane, Whereabouts } from './plane.ts';

const MOST_PROBES = 2000;

/** The first column of a table as one shape a row, with an empty one for null. */
export function shapesOfTable(table: Table): Shapes {
  const builder = new ShapesBuilder(null);
  for (const page of table.pages) {
    const { shapes, codes, valid } = page.columns[0] as GeometryColumn;
    for (let row = 0; row < page.length; row++) {
      if (valid?.[row] === 0) builder.addEmpty();
      else builder.addGeometry({ shapes, index: codes ? codes[row] : row });
    }
  }
  return builder.finish();
}

export function whereaboutsOf(shapes: Shapes): Whereabouts {
  const { xy, kinds, crsByShape } = shapes;
  const isFilled = (index: number): boolean => firstPoint(shapes, index + 1) > firstPoint(shapes, index);
  const first = kinds.findIndex((_, index) => isFilled(index));
  if (first < 0) return { crs: null, probes: xy };
  const crs = crsOf({ shapes, index: first });
  const from = crsByShape ? firstPoint(shapes, first) : 0;
  const to = crsByShape ? firstPoint(shapes, first + 1) : xy.length / 2;
  const step = Math.ceil((to - from) / MOST_PROBES);
  const points: number[] = [];
  // The extremes decide whether a plane has room, so they are never left to chance.
  let [south, north] = [from, from];
  for (let point = from; point < to; point++) {
    if (point % step === 0) points.push(point);
    if (xy[point * 2 + 1] < xy[south * 2 + 1]) south = point;
    if (xy[point * 2 + 1] > xy[north * 2 + 1]) north = point;
  }
  return {
    crs,
    probes: Float64Array.from(
      [south, north, ...points].flatMap((point) => [xy[point * 2], xy[point * 2 + 1]]),
    ),
  };
}

function squaredDistanceToEdge(x: number, y: number, xy: Float64Array, a: number, b: number): number {
  const [dx, dy] = [xy[b] - xy[a], xy[b + 1] - xy[a + 1]];
  const along = Math.max(
    0,
    Math.min(1, ((x - xy[a]) * dx + (y - xy[a + 1]) * dy) / (dx * dx + dy * dy) || 0),
  );
  return (xy[a] + along * dx - x) ** 2 + (xy[a + 1] + along * dy - y) ** 2;
}

/** A layer's shapes on a map's plane. */
export class PlacedShapes {
  readonly count: number;
  /** Absent if every shape is empty. */
  readonly bounds: Box | undefined;
  /** Four numbers a shape; an empty one has its west beyond its east. */
  readonly boxes: Float64Array;
  private readonly shapes: Shapes;

  constructor(shapes: Shapes, plane: Plane) {
    const xy = plane.place(shapes);
    this.shapes = { ...shapes, xy };
    this.count = shapes.kinds.length;
    const boxes = (this.boxes = new Float64Array(this.count * 4));
    const all: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let index = 0; index < this.count; index++) {
      const end = firstPoint(shapes, index + 1) * 2;
      for (let axis = 0; axis < 2; axis++) {
        let low = Infinity;
        let high = -Infinity;
        for (let at = firstPoint(shapes, index) * 2 + axis; at < end; at += 2) {
          if (xy[at] < low) low = xy[at];
          if (xy[at] > high) high = xy[at];
        }
        all[axis] = Math.min(all[axis], (boxes[index * 4 + axis] = low));
        all[axis + 2] = Math.max(all[axis + 2], (boxes[index * 4 + axis + 2] = high));
      }
    }
    this.bounds = all[0] <= all[2] ? all : undefined;
  }

  /** The shapes whose bounds meet a box. */
  within([west, south, east, north]: Box): Int32Array {
    const { boxes } = this;
    const found = new Int32Array(this.count);
    let count = 0;
    for (let index = 0, at = 0; index < this.count; index++, at += 4) {
      if (boxes[at] <= east && boxes[at + 2] >= west && boxes[at + 1] <= north && boxes[at + 3] >= south)
        found[count++] = index;
    }
    return found.subarray(0, count);
  }

  pointsIn(indexes: Int32Array): number {
    const { shapes } = this;
    return indexes.reduce((sum, index) => sum + firstPoint(shapes, index + 1) - firstPoint(shapes, index), 0);
  }

  /** Some shapes as a widget takes them. Points nearer than `tolerance` to the last one kept are dropped. */
  geometry(indexes: Int32Array, tolerance = 0): MapGeometry {
    const { partOffsets, partKinds, ringOffsets, pointOffsets, xy } = this.shapes;
    const first = indexes.length > 0 ? indexes[0] * 4 : 0;
    const [x0, y0] = [this.boxes[first], this.boxes[first + 1]];
    const builder = new ShapesBuilder(
      null,
      indexes.length,
      tolerance > 0 ? undefined : this.pointsIn(indexes),
    );
    for (const index of indexes) {
      for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
        for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
          const last = pointOffsets[ring + 1] * 2 - 2;
          for (let at = pointOffsets[ring] * 2, kept = -1; at <= last; at += 2) {
            const isNear =
              kept >= 0 && Math.abs(xy[at] - xy[kept]) + Math.abs(xy[at + 1] - xy[kept + 1]) < tolerance;
            if (isNear && at < last) continue;
            builder.addPoint(xy[at] - x0, xy[at + 1] - y0);
            kept = at;
          }
          builder.endRing();
        }
        builder.endPart(partKinds[part]);
      }
      builder.endShape(0);
    }
    const made = builder.finish();
    return {
      origin: [x0, y0],
      xy: new Float32Array(made.xy),
      partOffsets: made.partOffsets,
      partKinds: made.partKinds,
      ringOffsets: made.ringOffsets,
      pointOffsets: made.pointOffsets,
    };
  }

  /** The topmost shape at a place, or else the nearest within `reach`. */
  shapeAt(x: number, y: number, reach: number): number | undefined {
    let nearest: number | undefined;
    let least = reach ** 2;
    for (const index of this.within([x - reach, y - reach, x + reach, y + reach])) {
      const distance = this.squaredDistance(index, x, y);
      if (distance <= least) [nearest, least] = [index, distance];
    }
    return nearest;
  }

  private squaredDistance(index: number, x: number, y: number): number {
    const { partOffsets, partKinds, ringOffsets, pointOffsets, xy } = this.shapes;
    let least = Infinity;
    for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
      let isInside = false;
      for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
        for (let b = pointOffsets[ring] * 2, a = b; b < pointOffsets[ring + 1] * 2; a = b, b += 2) {
          least = Math.min(least, squaredDistanceToEdge(x, y, xy, a, b));
          const crosses = xy[a + 1] > y !== xy[b + 1] > y;
          if (crosses && x < xy[a] + ((y - xy[a + 1]) / (xy[b + 1] - xy[a + 1])) * (xy[b] - xy[a]))
            isInside = !isInside;
        }
      }
      if (isInside && partKinds[part] === PartKind.polygon) return 0;
    }
    return least;
  }
}

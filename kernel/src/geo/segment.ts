import { ShapesBuilder } from '../columns/shapes-builder.ts';
import { LaharError } from '../protocol/errors.ts';
import type { Runtime } from '../types/operation.ts';
import { crsOf, type Geometry, Shape } from '../types/values.ts';
import { piecesByGrid } from './grid-cut.ts';
import { type Affine, Grid } from './grid.ts';
import { measure, measureLength } from './measure.ts';
import { metricFor, metricOf } from './metric.ts';
import { type Bounds, boundsOf, geometriesOf, highestKind } from './shapes.ts';

/** About what one piece costs in memory. */
const PIECE_BYTES = 200;
const MAX_PIECES = 20_000_000;
/** A last piece shorter than this share of the length asked for is rounding error. */
const REMAINDER = 1e-7;

export function checkPieceCount(geometry: Geometry, metres: number, runtime: Runtime): void {
  if (!(metres > 0 && metres < Infinity)) {
    throw new LaharError('data', `The size of the pieces must be above 0 metres, but it is ${metres}.`);
  }
  const area = highestKind(geometry.shapes, geometry.index) === Shape.polygon ? measure(geometry) : 0;
  const count = area / metres ** 2 + measureLength(geometry) / metres;
  if (count > MAX_PIECES) {
    throw new LaharError(
      'limit',
      `Cutting this geometry every ${metres} m would make about ${count.toPrecision(2)} pieces.`,
      {
        hint: 'Use a larger distance.',
      },
    );
  }
  runtime.reserve(count * PIECE_BYTES);
}

/** For `piecesByGrid`: keeps every cell, and lets a long cut be interrupted. */
export function polling(runtime: Pick<Runtime, 'poll'>): () => boolean {
  let count = 0;
  return () => {
    if ((++count & 1023) === 0) runtime.poll();
    return true;
  };
}

/** Lines in lengths of `metres` from their start, and polygons in squares from their south-west corner. */
export function segment(geometry: Geometry, metres: number, runtime: Runtime): Geometry[] {
  checkPieceCount(geometry, metres, runtime);
  const kind = highestKind(geometry.shapes, geometry.index);
  if (kind <= Shape.point) return kind === 0 ? [] : [geometry];
  return metricOf(geometry).onPlane(geometry, (flat, unit) => {
    const size = metres / unit;
    if (kind === Shape.line) return cutLines(flat, size);
    const [west, south] = boundsOf(flat.shapes, flat.index);
    return piecesByGrid(flat, crsOf(flat), new Grid([west, size, 0, south, 0, size]), polling(runtime));
  });
}

function cutLines(geometry: Geometry, size: number): Geometry[] {
  const { partOffsets, partKinds, ringOffsets, pointOffsets, xy } = geometry.shapes;
  const builder = new ShapesBuilder(crsOf(geometry));
  for (let part = partOffsets[geometry.index]; part < partOffsets[geometry.index + 1]; part++) {
    const endPiece = (): void => {
      builder.endRing();
      builder.endPart(partKinds[part]);
      builder.endShape(partKinds[part]);
    };
    const start = pointOffsets[ringOffsets[part]] * 2;
    const last = pointOffsets[ringOffsets[part + 1]] * 2 - 2;
    builder.addPoint(xy[start], xy[start + 1]);
    let room = size;
    for (let at = start; at < last; at += 2) {
      const dx = xy[at + 2] - xy[at];
      const dy = xy[at + 3] - xy[at + 1];
      const length = Math.sqrt(dx * dx + dy * dy);
      for (; room < length - size * REMAINDER; room += size) {
        const along = room > size * REMAINDER ? room / length : 0;
        if (along > 0) builder.addPoint(xy[at] + along * dx, xy[at + 1] + along * dy);
        endPiece();
        builder.addPoint(xy[at] + along * dx, xy[at + 1] + along * dy);
      }
      room -= length;
      builder.addPoint(xy[at + 2], xy[at + 3]);
    }
    endPiece();
  }
  return geometriesOf(builder.finish());
}

/** Squares of some metres that start at a raster's first corner and run along its rows, or else at the bounds'. */
export function alignedGrid(
  crs: string | null,
  bounds: Bounds,
  cells: Affine | undefined,
  metres: number,
): Grid {
  const centre = Float64Array.of((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2);
  const [east, north] = metricFor(crs).scaleAt(centre, new Float64Array(2));
  const t = cells ?? [bounds[0], 1, 0, bounds[3], 0, -1];
  const across = metres / Math.hypot(t[1] * east, t[4] * north);
  const down = metres / Math.hypot(t[2] * east, t[5] * north);
  return new Grid([t[0], t[1] * across, t[2] * down, t[3], t[4] * across, t[5] * down]);
}

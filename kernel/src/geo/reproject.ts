import { ShapesBuilder } from '../columns/shapes-builder.ts';
import { LaharError } from '../protocol/errors.ts';
import { crsOf, type Geometry, type Shapes } from '../types/values.ts';
import { crsLabel, WGS84 } from './crs/crs.ts';
import { type Transformer, transformer } from './crs/transform.ts';

const UNMOVED = transformer(WGS84, WGS84);
const place = new Float64Array(2);

/** Every shape in another CRS. The offsets are shared with the original. */
export function reprojectShapes(shapes: Shapes, to: string): Shapes {
  if (shapes.crsByShape) {
    const builder = new ShapesBuilder(to, shapes.kinds.length, shapes.xy.length / 2);
    shapes.kinds.forEach((_, index) => builder.addGeometry(reproject({ shapes, index }, to)));
    return builder.finish();
  }
  if (shapes.crs === to) return shapes;
  if (shapes.xy.length === 0) return { ...shapes, crs: to };
  const moved = moveShapes(shapes, transformerFor(shapes.crs, to), to);
  if (!moved) throw outOfRange(shapes.crs, crsLabel(to));
  return moved;
}

export function reproject(geometry: Geometry, to: string): Geometry {
  return crsOf(geometry) === to ? geometry : { shapes: reprojectShapes(alone(geometry), to), index: 0 };
}

/** Two layers with no CRS are on the same plane. */
export function transformerFor(from: string | null, to: string | null): Transformer {
  if (from === to) return UNMOVED;
  if (from !== null && to !== null) return transformer(from, to);
  throw new LaharError(
    'data',
    `Geometry with no CRS cannot be used with geometry in ${crsLabel(from ?? to)}.`,
    {
      hint: 'Give the layer that has none its CRS with crs-name, such as crs-name = EPSG:2193.',
    },
  );
}

/** The failure of the last `moveShapes`. */
export function outOfRange(from: string | null, where: string): LaharError {
  return new LaharError(
    'data',
    `The point (${place[0]}, ${place[1]}) in ${crsLabel(from)} has no place in ${where}.`,
    {
      hint: "Check the layer's CRS, and whether x and y are swapped (crs-longitude-first).",
    },
  );
}

/** Every shape moved east by `distance`. */
export function shifted(shapes: Shapes, distance: number): Shapes {
  return distance === 0
    ? shapes
    : { ...shapes, xy: shapes.xy.map((value, at) => (at & 1 ? value : value + distance)) };
}

/** A geometry's shape with no others beside it. */
export function alone(geometry: Geometry): Shapes {
  if (geometry.shapes.kinds.length === 1 && !geometry.shapes.crsByShape) return geometry.shapes;
  const builder = new ShapesBuilder(crsOf(geometry), 1, 8);
  builder.addGeometry(geometry);
  return builder.finish();
}

/** Nothing if a point is out of range. */
export function moveShapes(shapes: Shapes, by: Transformer, crs: string | null): Shapes | undefined {
  if (by.identity) return { ...shapes, crs };
  const xy = new Float64Array(shapes.xy.length);
  for (let at = 0; at < xy.length; at += 2) {
    if (!by.point(shapes.xy[at], shapes.xy[at + 1], place)) {
      place.set(shapes.xy.subarray(at, at + 2));
      return undefined;
    }
    xy[at] = place[0];
    xy[at + 1] = place[1];
  }
  if (by.period > 0) {
    for (let part = 0; part < shapes.partKinds.length; part++) mendSeam(shapes, part, xy, by);
  }
  return { ...shapes, xy, crs };
}

/** Carries a part that crosses 180 degrees on past it, instead of the long way round the world. */
function mendSeam(source: Shapes, part: number, xy: Float64Array, by: Transformer): void {
  const { ringOffsets, pointOffsets } = source;
  const start = pointOffsets[ringOffsets[part]] * 2;
  const end = pointOffsets[ringOffsets[part + 1]] * 2;
  let mended: Float64Array | undefined;
  let turns = 0;
  // A hole is reached as if by an edge from the end of the ring before.
  for (let at = start + 2; at < end; at += 2) {
    const step = xy[at] - xy[at - 2];
    if (Math.abs(step) > by.period / 2 && crossesSeam(source.xy, xy, at, by)) {
      turns -= Math.sign(step);
      mended ??= xy.slice(start, end);
    }
    if (mended) mended[at - start] = xy[at] + turns * by.period;
  }
  if (!mended) return;
  const shellEnd = pointOffsets[ringOffsets[part] + 1] * 2 - 2;
  const roundAPole = xy[shellEnd] === xy[start] && mended[shellEnd - start] !== mended[0];
  if (!roundAPole) xy.set(mended, start);
}

/** An edge that truly spans half the world has its middle between its ends. */
function crossesSeam(source: Float64Array, xy: Float64Array, at: number, by: Transformer): boolean {
  by.point((source[at - 2] + source[at]) / 2, (source[at - 1] + source[at + 1]) / 2, place);
  const along = (place[0] - xy[at - 2]) / (xy[at] - xy[at - 2]);
  return !(along > 0.01 && along < 0.99);
}

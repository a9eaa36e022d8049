import Coordinate from 'jsts/org/locationtech/jts/geom/Coordinate.js';
import GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
import { ShapesBuilder } from '../columns/shapes-builder.ts';
import { type Geometry, Shape } from '../types/values.ts';
import { SHAPE_NAMES } from './shapes.ts';

/** As much of a JSTS geometry as is used here. The package's own types say `any`. */
export interface Jts {
  getGeometryType(): string;
  isEmpty(): boolean;
  getNumGeometries(): number;
  getGeometryN(index: number): Jts;
  getExteriorRing(): Jts;
  getNumInteriorRing(): number;
  getInteriorRingN(index: number): Jts;
  getCoordinates(): { x: number; y: number }[];
}

interface Factory {
  createPoint(coordinate: unknown): Jts;
  createLineString(coordinates: unknown[]): Jts;
  createLinearRing(coordinates: unknown[]): Jts;
  createPolygon(shell: Jts, holes: Jts[]): Jts;
  createMultiPoint(parts: Jts[]): Jts;
  createMultiLineString(parts: Jts[]): Jts;
  createMultiPolygon(parts: Jts[]): Jts;
  createGeometryCollection(parts: Jts[]): Jts;
}

export const factory = new GeometryFactory() as unknown as Factory;

/** Heights are dropped. */
export function toJts({ shapes, index }: Geometry): Jts {
  const { partOffsets, partKinds, ringOffsets, pointOffsets, xy } = shapes;
  const each = <T>(offsets: Int32Array, at: number, make: (item: number) => T): T[] => {
    const items: T[] = [];
    for (let item = offsets[at]; item < offsets[at + 1]; item++) items.push(make(item));
    return items;
  };
  const points = (ring: number): unknown[] =>
    each(pointOffsets, ring, (at) => new Coordinate(xy[at * 2], xy[at * 2 + 1]));
  const parts = each(partOffsets, index, (part) => {
    if (partKinds[part] === Shape.point) return factory.createPoint(points(ringOffsets[part])[0]);
    if (partKinds[part] === Shape.line) return factory.createLineString(points(ringOffsets[part]));
    const [shell, ...holes] = each(ringOffsets, part, (ring) => factory.createLinearRing(points(ring)));
    return factory.createPolygon(shell, holes);
  });
  if (parts.length === 1) return parts[0];
  switch (shapes.kinds[index]) {
    case Shape.multiPoint:
      return factory.createMultiPoint(parts);
    case Shape.multiLine:
      return factory.createMultiLineString(parts);
    case Shape.multiPolygon:
      return factory.createMultiPolygon(parts);
    default:
      return factory.createGeometryCollection(parts);
  }
}

function kindOf(source: Jts): number {
  const type = source.getGeometryType();
  return type === 'LinearRing' ? Shape.line : SHAPE_NAMES.indexOf(type);
}

export function ringsOf(polygon: Jts): Jts[] {
  const holes = Array.from({ length: polygon.getNumInteriorRing() }, (_, hole) =>
    polygon.getInteriorRingN(hole),
  );
  return [polygon.getExteriorRing(), ...holes];
}

/** The points, lines and polygons that make up a geometry. */
export function partsOf(source: Jts): Jts[] {
  if (kindOf(source) <= Shape.polygon) return source.isEmpty() ? [] : [source];
  return Array.from({ length: source.getNumGeometries() }, (_, part) =>
    partsOf(source.getGeometryN(part)),
  ).flat();
}

export function fromJts(source: Jts, crs: string | null): Geometry {
  const builder = new ShapesBuilder(crs);
  for (const part of partsOf(source)) {
    for (const ring of kindOf(part) === Shape.polygon ? ringsOf(part) : [part]) {
      for (const { x, y } of ring.getCoordinates()) builder.addPoint(x, y);
      builder.endRing();
    }
    builder.endPart(kindOf(part));
  }
  builder.endShape(kindOf(source));
  return builder.finishGeometry();
}

import type { ShapesBuilder } from '../columns/shapes-builder.ts';
import { LaharError } from '../protocol/errors.ts';
import { type Geometry, Shape, type Shapes } from '../types/values.ts';
import { hasHeights, memberKind } from './shapes.ts';

const EXTENDED_Z = 0x80000000;
const EXTENDED_M = 0x40000000;
const EXTENDED_SRID = 0x20000000;
const MAX_NESTING = 32;

const UNSUPPORTED: Readonly<Record<number, string>> = {
  8: 'CircularString',
  9: 'CompoundCurve',
  10: 'CurvePolygon',
  11: 'MultiCurve',
  12: 'MultiSurface',
  15: 'PolyhedralSurface',
  16: 'TIN',
  17: 'Triangle',
};

/** Reads well-known binary, ISO or extended. Heights are kept and measures dropped. One reader serves many rows. */
export class WkbReader {
  private readonly builder: ShapesBuilder;
  private copy = new Uint8Array(1024);
  private view: DataView = new DataView(this.copy.buffer);
  private at = 0;
  private end = 0;

  constructor(builder: ShapesBuilder) {
    this.builder = builder;
  }

  /** Adds the shape in `bytes`. After an error the builder holds part of a shape: see `discardShape`. */
  read(bytes: Uint8Array): void {
    if (bytes.length > this.copy.length) {
      this.copy = new Uint8Array(bytes.length * 2);
      this.view = new DataView(this.copy.buffer);
    }
    // Copying a small value costs less than making a view of it.
    this.copy.set(bytes);
    this.readInPlace(this.view, 0, bytes.length);
  }

  /** As `read`, for a value that lies inside a larger buffer. */
  readInPlace(view: DataView, start: number, end: number): void {
    this.at = start;
    this.end = Math.min(end, view.byteLength);
    this.builder.endShape(this.readParts(view, 0));
  }

  private readParts(view: DataView, depth: number): number {
    const { builder } = this;
    const order = view.getUint8(this.take(5));
    if (order > 1 || depth > MAX_NESTING) throw invalidGeometry('it is not well-known binary');
    const little = order === 1;
    const code = view.getUint32(this.at - 4, little);
    const iso = Math.floor((code & 0xffff) / 1000);
    const kind = (code & 0xffff) % 1000;
    if (kind < Shape.point || kind > Shape.collection || iso > 3) throw unsupported(kind);
    const hasZ = (code & EXTENDED_Z) !== 0 || iso === 1 || iso === 3;
    const hasM = (code & EXTENDED_M) !== 0 || iso >= 2;
    const stride = 16 + (hasZ ? 8 : 0) + (hasM ? 8 : 0);
    if (code & EXTENDED_SRID) this.take(4);

    if (kind === Shape.point) {
      const at = this.take(stride);
      // An empty point is stored as NaN, NaN.
      if (Number.isNaN(view.getFloat64(at, little))) return kind;
      this.addPoint(view, at, little, hasZ);
      builder.endRing();
      builder.endPart(kind);
      return kind;
    }
    const count = view.getUint32(this.take(4), little);
    if (kind === Shape.line) {
      if (count === 0) return kind;
      this.readRing(view, count, stride, little, hasZ, false);
      builder.endPart(kind);
    } else if (kind === Shape.polygon) {
      let rings = 0;
      for (let ring = 0; ring < count; ring++) {
        const points = view.getUint32(this.take(4), little);
        if (points === 0) continue;
        this.readRing(view, points, stride, little, hasZ, true);
        rings++;
      }
      if (rings > 0) builder.endPart(kind);
    } else {
      for (let member = 0; member < count; member++) {
        const found = this.readParts(view, depth + 1);
        if (kind !== Shape.collection && found !== memberKind(kind)) {
          throw invalidGeometry('a multi-part shape holds a part of another kind');
        }
      }
    }
    return kind;
  }

  private readRing(
    view: DataView,
    count: number,
    stride: number,
    little: boolean,
    hasZ: boolean,
    close: boolean,
  ): void {
    const first = this.take(count * stride);
    const last = this.at - stride;
    for (let at = first; at <= last; at += stride) this.addPoint(view, at, little, hasZ);
    if (
      close &&
      (view.getFloat64(first, little) !== view.getFloat64(last, little) ||
        view.getFloat64(first + 8, little) !== view.getFloat64(last + 8, little))
    ) {
      this.addPoint(view, first, little, hasZ);
    }
    this.builder.endRing();
  }

  private addPoint(view: DataView, at: number, little: boolean, hasZ: boolean): void {
    this.builder.addPoint(view.getFloat64(at, little), view.getFloat64(at + 8, little));
    if (hasZ) this.builder.setZ(view.getFloat64(at + 16, little));
  }

  private take(size: number): number {
    const { at } = this;
    if (at + size > this.end) throw invalidGeometry('it ends too soon');
    this.at = at + size;
    return at;
  }
}

export function invalidGeometry(cause: string): LaharError {
  return new LaharError('data', `The geometry cannot be read: ${cause}.`);
}

function unsupported(kind: number): LaharError {
  if (!(kind in UNSUPPORTED)) return invalidGeometry(`${kind} is not a geometry type`);
  return new LaharError('data', `${UNSUPPORTED[kind]} geometry is not supported.`, {
    hint: 'Convert the layer to straight lines and plain polygons, as ogr2ogr -nlt CONVERT_TO_LINEAR does.',
  });
}

/** Little-endian ISO well-known binary, after `headroom` bytes left free for the caller's own header. */
export function writeWkb(geometry: Geometry, headroom = 0): Uint8Array {
  const { shapes, index } = geometry;
  const kind = shapes.kinds[index];
  const from = shapes.partOffsets[index];
  const to = shapes.partOffsets[index + 1];
  const z = hasHeights(geometry) ? shapes.z : undefined;
  const multi = kind > Shape.polygon;

  let size = headroom + (multi ? 9 : 0);
  if (!multi && from === to) size += kind === Shape.point ? 21 : 9;
  for (let part = from; part < to; part++) size += partSize(shapes, part, z ? 24 : 16);
  const bytes = new Uint8Array(size);
  const view = new DataView(bytes.buffer);
  let at = headroom;
  const count = (value: number): void => {
    view.setUint32(at, value, true);
    at += 4;
  };
  const ordinate = (value: number): void => {
    view.setFloat64(at, value, true);
    at += 8;
  };
  const header = (code: number): void => {
    bytes[at++] = 1;
    count(z ? code + 1000 : code);
  };

  if (multi || from === to) {
    header(kind);
    if (kind === Shape.point) [NaN, NaN].forEach(ordinate);
    else count(to - from);
  }
  const { partKinds, ringOffsets, pointOffsets, xy } = shapes;
  for (let part = from; part < to; part++) {
    header(partKinds[part]);
    if (partKinds[part] === Shape.polygon) count(ringOffsets[part + 1] - ringOffsets[part]);
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      if (partKinds[part] !== Shape.point) count(pointOffsets[ring + 1] - pointOffsets[ring]);
      for (let point = pointOffsets[ring]; point < pointOffsets[ring + 1]; point++) {
        ordinate(xy[point * 2]);
        ordinate(xy[point * 2 + 1]);
        if (z) ordinate(z[point]);
      }
    }
  }
  return bytes;
}

function partSize({ partKinds, ringOffsets, pointOffsets }: Shapes, part: number, stride: number): number {
  const rings = ringOffsets[part + 1] - ringOffsets[part];
  const points = pointOffsets[ringOffsets[part + 1]] - pointOffsets[ringOffsets[part]];
  const counts = partKinds[part] === Shape.point ? 0 : partKinds[part] === Shape.line ? 1 : 1 + rings;
  return 5 + counts * 4 + points * stride;
}

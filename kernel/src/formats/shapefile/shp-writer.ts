import { boundsOf, doubleRingArea, firstPoint, isEmpty } from '../../geo/shapes.ts';
import { type Geometry, Shape, type Shapes } from '../../types/values.ts';
import { viewOf } from '../common/bytes.ts';
import type { BufferedFile } from '../tabular/buffered-file.ts';
import { FILE_CODE, HEADER_BYTES, ShapeType, WITH_HEIGHTS } from './shape-types.ts';

const VERSION = 1000;

/** Writes the shapes and their index. Every shape has the one type, which must be known first. */
export class ShpWriter {
  private readonly shp: BufferedFile;
  private readonly shx: BufferedFile;
  private readonly type: number;
  private readonly hasHeights: boolean;
  private readonly box = new Float64Array(4);
  private lowest = Infinity;
  private highest = -Infinity;
  private count = 0;

  constructor(shp: BufferedFile, shx: BufferedFile, type: number, hasHeights: boolean) {
    this.shp = shp;
    this.shx = shx;
    this.type = type;
    this.hasHeights = hasHeights;
    shp.reserve(HEADER_BYTES);
    shx.reserve(HEADER_BYTES);
  }

  add(geometry: Geometry): void {
    const { shp, type, hasHeights } = this;
    if (isEmpty(geometry)) {
      const at = this.beginRecord(4);
      shp.view.setInt32(at, ShapeType.null, true);
      return;
    }
    const { shapes, index } = geometry;
    const firstRing = shapes.ringOffsets[shapes.partOffsets[index]];
    const rings = shapes.ringOffsets[shapes.partOffsets[index + 1]] - firstRing;
    const first = firstPoint(shapes, index);
    const points = firstPoint(shapes, index + 1) - first;
    const isPoint = type === ShapeType.point;
    const lead = isPoint ? 4 : type === ShapeType.multiPoint ? 40 : 44 + rings * 4;
    // A single point with a height must have a measure too.
    const heightBytes = !hasHeights ? 0 : isPoint ? 16 : 16 + points * 8;
    const at = this.beginRecord(lead + points * 16 + heightBytes);
    const { view } = shp;
    view.setInt32(at, this.code, true);
    if (!isPoint) {
      boundsOf(shapes, index, this.box).forEach((edge, side) =>
        view.setFloat64(at + 4 + side * 8, edge, true),
      );
      view.setInt32(at + 36, type === ShapeType.multiPoint ? points : rings, true);
    }
    if (type === ShapeType.line || type === ShapeType.polygon) {
      view.setInt32(at + 40, points, true);
      for (let ring = 0; ring < rings; ring++) {
        view.setInt32(at + 44 + ring * 4, shapes.pointOffsets[firstRing + ring] - first, true);
      }
    }
    const order = pointOrder(shapes, index);
    order.forEach((point, place) => {
      view.setFloat64(at + lead + place * 16, shapes.xy[point * 2], true);
      view.setFloat64(at + lead + place * 16 + 8, shapes.xy[point * 2 + 1], true);
    });
    if (hasHeights)
      this.putHeights(
        at + lead + points * 16,
        order.map((point) => shapes.z?.[point] || 0),
      );
  }

  finish(bounds: readonly number[] = [0, 0, 0, 0]): void {
    const heights = this.lowest <= this.highest ? [this.lowest, this.highest] : [];
    for (const file of [this.shp, this.shx]) {
      const header = new Uint8Array(HEADER_BYTES);
      const view = viewOf(header);
      view.setUint32(0, FILE_CODE);
      view.setUint32(24, file.size / 2);
      view.setInt32(28, VERSION, true);
      view.setInt32(32, this.code, true);
      [...bounds, ...heights].forEach((edge, side) => view.setFloat64(36 + side * 8, edge, true));
      file.finish(header);
    }
  }

  private get code(): number {
    return this.type + (this.hasHeights ? WITH_HEIGHTS : 0);
  }

  /** Returns where its content goes in `shp.view`. Lengths and offsets count 16-bit words. */
  private beginRecord(size: number): number {
    const { shp, shx } = this;
    const entry = shx.reserve(8);
    shx.view.setUint32(entry, shp.size / 2);
    shx.view.setUint32(entry + 4, size / 2);
    const at = shp.reserve(8 + size);
    shp.view.setUint32(at, ++this.count);
    shp.view.setUint32(at + 4, size / 2);
    return at + 8;
  }

  private putHeights(at: number, heights: readonly number[]): void {
    const low = heights.reduce((a, b) => Math.min(a, b));
    const high = heights.reduce((a, b) => Math.max(a, b));
    this.lowest = Math.min(this.lowest, low);
    this.highest = Math.max(this.highest, high);
    const noMeasure = -Number.MAX_VALUE;
    const values = this.type === ShapeType.point ? [low, noMeasure] : [low, high, ...heights];
    values.forEach((value, place) => this.shp.view.setFloat64(at + place * 8, value, true));
  }
}

/** A shape's points as the format wants them: shells clockwise, and holes anticlockwise. */
function pointOrder(
  { partOffsets, partKinds, ringOffsets, pointOffsets, xy }: Shapes,
  index: number,
): number[] {
  const order: number[] = [];
  for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      const from = pointOffsets[ring];
      const to = pointOffsets[ring + 1];
      const isShell = ring === ringOffsets[part];
      const isReversed = partKinds[part] === Shape.polygon && doubleRingArea(xy, from, to) > 0 === isShell;
      for (let step = 0; step < to - from; step++) order.push(isReversed ? to - 1 - step : from + step);
    }
  }
  return order;
}

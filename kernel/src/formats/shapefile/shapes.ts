import type { Column } from '../../columns/column.ts';
import type { ShapesBuilder } from '../../columns/shapes-builder.ts';
import { invalidGeometry } from '../../geo/wkb.ts';
import { Shape } from '../../types/values.ts';
import { CHANGED } from '../common/bad-file.ts';
import { ReusedBuffer, viewOf } from '../common/bytes.ts';
import { GeometryCells } from '../tabular/cells.ts';
import type { InvalidRows } from '../tabular/invalid-rows.ts';
import type { Parts } from './parts.ts';
import { groupRings } from './rings.ts';
import { HEADER_BYTES, MULTIPATCH, ShapeType } from './shape-types.ts';

const indexBuffer = new ReusedBuffer();
const shapeBuffer = new ReusedBuffer();
const WINDOW_BYTES = 1 << 20;
const RECORD_HEADER = 8;

/** Copies the points of records into a builder. */
class RecordReader {
  view: DataView = new DataView(new ArrayBuffer(0));
  private readonly shapes: ShapesBuilder;
  private points = 0;
  /** Where the record's heights are, or 0. */
  private heights = 0;

  constructor(shapes: ShapesBuilder) {
    this.shapes = shapes;
  }

  /** Returns false for a null shape. */
  read(at: number, end: number): boolean {
    const { view, shapes } = this;
    if (at + 4 > end) throw invalidGeometry('its record is empty');
    const code = view.getUint32(at, true);
    if (code === ShapeType.null) return false;
    const type = code < 30 ? code % 10 : -1;
    const hasHeights = code > 10 && code < 20;
    if (type === ShapeType.point) {
      this.locate(at + 4, 1, hasHeights ? 0 : -1, end);
      this.addPoints(0, 1, Shape.point);
      shapes.endShape(Shape.point);
      return true;
    }
    if (type !== ShapeType.line && type !== ShapeType.polygon && type !== ShapeType.multiPoint) {
      throw invalidGeometry(
        code === MULTIPATCH ? 'MultiPatch shapes are not supported' : `${code} is not a shape type`,
      );
    }
    if (at + (type === ShapeType.multiPoint ? 40 : 44) > end)
      throw invalidGeometry('its record ends too soon');
    const parts = view.getUint32(at + 36, true);
    if (type === ShapeType.multiPoint) {
      this.locate(at + 40, parts, hasHeights ? 16 : -1, end);
      for (let point = 0; point < parts; point++) this.addPoints(point, point + 1, Shape.point);
      shapes.endShape(Shape.multiPoint);
      return true;
    }
    const count = view.getUint32(at + 40, true);
    this.locate(at + 44 + parts * 4, count, hasHeights ? 16 : -1, end);
    if (type === ShapeType.polygon && parts === 1 && count > 0) {
      this.addRing(0, count, true);
      shapes.endPart(Shape.polygon);
    } else {
      this.addParts(type, this.partStarts(at + 44, parts, count));
    }
    shapes.endShape(type === ShapeType.polygon ? Shape.multiPolygon : Shape.multiLine);
    return true;
  }

  /** `gap` is the distance from the last point to the heights, or -1 if there are none. */
  private locate(points: number, count: number, gap: number, end: number): void {
    const pointsEnd = points + count * 16;
    const hasHeights = gap >= 0 && count > 0;
    if (pointsEnd + (hasHeights ? gap + count * 8 : 0) > end)
      throw invalidGeometry('its record ends too soon');
    this.points = points;
    this.heights = hasHeights ? pointsEnd + gap : 0;
  }

  /** With `count` at the end, and without empty parts. */
  private partStarts(at: number, parts: number, count: number): number[] {
    const starts = [0];
    for (let part = 1; part <= parts; part++) {
      const start = part < parts ? this.view.getUint32(at + part * 4, true) : count;
      if (start < starts.at(-1)! || start > count) throw invalidGeometry('its parts are out of order');
      if (start > starts.at(-1)!) starts.push(start);
    }
    return starts;
  }

  private addParts(type: number, starts: readonly number[]): void {
    if (type === ShapeType.line) {
      for (let part = 1; part < starts.length; part++)
        this.addPoints(starts[part - 1], starts[part], Shape.line);
      return;
    }
    const xy = new Float64Array(starts.at(-1)! * 2);
    for (let at = 0; at < xy.length; at++) xy[at] = this.view.getFloat64(this.points + at * 8, true);
    for (const polygon of groupRings(xy, starts)) {
      for (const ring of polygon) this.addRing(starts[ring], starts[ring + 1], true);
      this.shapes.endPart(Shape.polygon);
    }
  }

  private addPoints(from: number, to: number, kind: number): void {
    this.addRing(from, to, false);
    this.shapes.endPart(kind);
  }

  private addRing(from: number, to: number, mustClose: boolean): void {
    const { view, points } = this;
    for (let point = from; point < to; point++) this.addPoint(point);
    const first = points + from * 16;
    const last = points + (to - 1) * 16;
    if (
      mustClose &&
      (view.getFloat64(first, true) !== view.getFloat64(last, true) ||
        view.getFloat64(first + 8, true) !== view.getFloat64(last + 8, true))
    ) {
      this.addPoint(from);
    }
    this.shapes.endRing();
  }

  private addPoint(point: number): void {
    const { view, shapes, heights } = this;
    const at = this.points + point * 16;
    shapes.addPoint(view.getFloat64(at, true), view.getFloat64(at + 8, true));
    if (heights !== 0) shapes.setZ(view.getFloat64(heights + point * 8, true));
  }
}

/** The shapes of `count` records from `first`, found through the index. */
export function readShapes(
  parts: Parts,
  first: number,
  count: number,
  crs: string | null,
  invalidRows: InvalidRows,
): Column {
  const index = viewOf(
    parts.use('shx', (file) => indexBuffer.read(file, HEADER_BYTES + first * 8, count * 8)),
  );
  if (index.byteLength < count * 8) throw parts.problem('shx', CHANGED);
  return parts.use('shp', (file) => {
    let bytesLeft = 0;
    for (let row = 0; row < count; row++) bytesLeft += index.getUint32(row * 8 + 4) * 2 + RECORD_HEADER;
    const expectedPoints = Math.max(count, Math.floor((Math.min(bytesLeft, file.size) - count * 56) / 16));
    const cells = new GeometryCells(crs, count, expectedPoints);
    const reader = new RecordReader(cells.shapes);
    let windowStart = 0;
    let windowEnd = 0;
    for (let row = 0; row < count; row++) {
      const start = index.getUint32(row * 8) * 2;
      const end = start + RECORD_HEADER + index.getUint32(row * 8 + 4) * 2;
      try {
        if (start < HEADER_BYTES || end > file.size)
          throw invalidGeometry('the index points outside the .shp file');
        if (start < windowStart || end > windowEnd) {
          // Records are in order unless the file was edited in place; only then is reading ahead a waste.
          const isInOrder = row === 0 || (start >= windowStart && start <= windowEnd);
          const size = Math.max(end - start, isInOrder ? Math.min(WINDOW_BYTES, bytesLeft) : 0);
          reader.view = viewOf(shapeBuffer.read(file, start, size));
          windowStart = start;
          windowEnd = start + reader.view.byteLength;
        }
        if (!reader.read(start + RECORD_HEADER - windowStart, end - windowStart)) cells.setNull(row);
      } catch (error) {
        invalidRows.rejectGeometry(row, () => `record ${first + row + 1}`, error);
        cells.setNull(row);
      }
      bytesLeft -= end - start;
    }
    return cells.finish(count);
  });
}

import { crsOf, type Geometry, Shape, type Shapes } from '../types/values.ts';
import { trimmed, withRoom } from './arrays.ts';

/** Builds geometries inside out: add points, then end the ring, the part and the shape. */
export class ShapesBuilder {
  private kinds: Uint8Array;
  private partOffsets: Int32Array;
  private partKinds: Uint8Array;
  private ringOffsets: Int32Array;
  private pointOffsets: Int32Array;
  private xy: Float64Array;
  private z: Float64Array | undefined;
  private crs: string | null;
  private crsByShape: (string | null)[] | undefined;
  private shapeCount = 0;
  private partCount = 0;
  private ringCount = 0;
  private pointCount = 0;

  constructor(crs: string | null, expectedShapes = 1, expectedPoints = expectedShapes * 4) {
    this.crs = crs;
    this.kinds = new Uint8Array(expectedShapes);
    this.partOffsets = new Int32Array(expectedShapes + 1);
    this.partKinds = new Uint8Array(expectedShapes);
    this.ringOffsets = new Int32Array(expectedShapes + 1);
    this.pointOffsets = new Int32Array(expectedShapes + 1);
    this.xy = new Float64Array(expectedPoints * 2);
  }

  get length(): number {
    return this.shapeCount;
  }

  addPoint(x: number, y: number): void {
    const at = this.pointCount++ * 2;
    if (at + 2 > this.xy.length) this.xy = withRoom(this.xy, at + 2);
    this.xy[at] = x;
    this.xy[at + 1] = y;
  }

  /** Gives a height to the point just added. */
  setZ(z: number): void {
    this.heights()[this.pointCount - 1] = z;
  }

  endRing(): void {
    if (++this.ringCount >= this.pointOffsets.length) {
      this.pointOffsets = withRoom(this.pointOffsets, this.ringCount + 1);
    }
    this.pointOffsets[this.ringCount] = this.pointCount;
  }

  endPart(kind: number): void {
    if (this.partCount >= this.partKinds.length) {
      this.partKinds = withRoom(this.partKinds, this.partCount + 1);
      this.ringOffsets = withRoom(this.ringOffsets, this.partKinds.length + 1);
    }
    this.partKinds[this.partCount++] = kind;
    this.ringOffsets[this.partCount] = this.ringCount;
  }

  endShape(kind: number): void {
    if (this.shapeCount >= this.kinds.length) {
      this.kinds = withRoom(this.kinds, this.shapeCount + 1);
      this.partOffsets = withRoom(this.partOffsets, this.kinds.length + 1);
    }
    this.kinds[this.shapeCount++] = kind;
    this.partOffsets[this.shapeCount] = this.partCount;
    this.crsByShape?.push(this.crs);
  }

  /** Forgets everything added since the last shape ended, as after a shape that could not be read. */
  discardShape(): void {
    this.partCount = this.partOffsets[this.shapeCount];
    this.ringCount = this.ringOffsets[this.partCount];
    this.pointCount = this.pointOffsets[this.ringCount];
    this.z?.fill(NaN, this.pointCount);
  }

  /** Holds the place of a null row. */
  addEmpty(): void {
    this.endShape(Shape.collection);
  }

  /** Copies a whole geometry, with its CRS. */
  addGeometry(geometry: Geometry): void {
    const { shapes, index } = geometry;
    this.useCrs(crsOf(geometry));
    for (let part = shapes.partOffsets[index]; part < shapes.partOffsets[index + 1]; part++) {
      this.addPart(shapes, part);
    }
    this.endShape(shapes.kinds[index]);
  }

  addPart(shapes: Shapes, part: number): void {
    const { ringOffsets, pointOffsets, xy, z } = shapes;
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      for (let point = pointOffsets[ring]; point < pointOffsets[ring + 1]; point++) {
        this.addPoint(xy[point * 2], xy[point * 2 + 1]);
        if (z !== undefined) this.setZ(z[point]);
      }
      this.endRing();
    }
    this.endPart(shapes.partKinds[part]);
  }

  finish(): Shapes {
    return {
      kinds: trimmed(this.kinds, this.shapeCount),
      partOffsets: trimmed(this.partOffsets, this.shapeCount + 1),
      partKinds: trimmed(this.partKinds, this.partCount),
      ringOffsets: trimmed(this.ringOffsets, this.partCount + 1),
      pointOffsets: trimmed(this.pointOffsets, this.ringCount + 1),
      xy: trimmed(this.xy, this.pointCount * 2),
      z: this.z && trimmed(this.heights(), this.pointCount),
      crs: this.crs,
      crsByShape: this.crsByShape,
    };
  }

  /** The one shape that was built. */
  finishGeometry(): Geometry {
    return { shapes: this.finish(), index: 0 };
  }

  private useCrs(crs: string | null): void {
    if (crs === this.crs) return;
    if (this.pointCount > 0) this.crsByShape ??= new Array<string | null>(this.shapeCount).fill(this.crs);
    this.crs = crs;
  }

  private heights(): Float64Array {
    const known = this.z?.length ?? 0;
    this.z = withRoom(this.z ?? new Float64Array(0), this.pointCount);
    return known < this.z.length ? this.z.fill(NaN, known) : this.z;
  }
}

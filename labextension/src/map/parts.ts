import { type MapGeometry, PartKind } from '../../../kernel/src/protocol/map.ts';
import type { Camera } from './camera.ts';

/** The points, lines and polygons of a layer, with what is needed to pick those in view. */
export class Parts {
  readonly geometry: MapGeometry;
  /** The shape that each part belongs to. */
  readonly owners: Int32Array;
  /** For each part: the x and y of its centre, and half its width and height. */
  readonly spots: Float32Array;

  constructor(geometry: MapGeometry) {
    const { partOffsets, partKinds, xy } = (this.geometry = geometry);
    this.owners = new Int32Array(partKinds.length);
    this.spots = new Float32Array(partKinds.length * 4);
    for (let shape = 0; shape + 1 < partOffsets.length; shape++)
      this.owners.fill(shape, partOffsets[shape], partOffsets[shape + 1]);
    for (let part = 0; part < partKinds.length; part++) {
      const end = Math.min(xy.length, this.firstPoint(part + 1) * 2);
      for (let axis = 0; axis < 2; axis++) {
        let low = Infinity;
        let high = -Infinity;
        for (let at = this.firstPoint(part) * 2 + axis; at < end; at += 2) {
          low = Math.min(low, xy[at]);
          high = Math.max(high, xy[at]);
        }
        this.spots[part * 4 + axis] = (low + high) / 2;
        this.spots[part * 4 + axis + 2] = (high - low) / 2;
      }
    }
  }

  firstPoint(part: number): number {
    return this.geometry.pointOffsets[this.geometry.ringOffsets[part]];
  }

  /** Where the geometry's origin is on screen. */
  originOn({ x, y, pixel, width, height }: Camera): [number, number] {
    const { origin } = this.geometry;
    return [(origin[0] - x) / pixel + width / 2, (y - origin[1]) / pixel + height / 2];
  }

  /** Adds a part to the canvas's path; a point as a circle. */
  trace(context: CanvasRenderingContext2D, part: number, camera: Camera, radius: number): void {
    const { ringOffsets, pointOffsets, partKinds, xy } = this.geometry;
    const [left, top] = this.originOn(camera);
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      for (let at = pointOffsets[ring] * 2; at < pointOffsets[ring + 1] * 2; at += 2) {
        const x = left + xy[at] / camera.pixel;
        const y = top - xy[at + 1] / camera.pixel;
        if (partKinds[part] === PartKind.point) context.arc(x, y, radius, 0, 2 * Math.PI);
        else if (at === pointOffsets[ring] * 2) context.moveTo(x, y);
        else context.lineTo(x, y);
      }
    }
  }
}

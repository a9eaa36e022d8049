import { Shape, type Shapes } from '../types/values.ts';

/** Writes the centroid of a shape's parts of highest dimension, as GEOS finds it. False if the shape is empty. */
export function centroidOf(shapes: Shapes, index: number, target: Float64Array): boolean {
  if (shapes.kinds[index] !== Shape.point) return centroidOfParts(shapes, index, target);
  const { partOffsets, ringOffsets, pointOffsets, xy } = shapes;
  const point = pointOffsets[ringOffsets[partOffsets[index]]];
  if (point === pointOffsets[ringOffsets[partOffsets[index + 1]]]) return false;
  target[0] = xy[point * 2];
  target[1] = xy[point * 2 + 1];
  return true;
}

function centroidOfParts(shapes: Shapes, index: number, target: Float64Array): boolean {
  const { partOffsets, partKinds, ringOffsets, pointOffsets, xy } = shapes;
  let area = 0;
  let sumX = 0;
  let sumY = 0;
  for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
    if (partKinds[part] !== Shape.polygon) continue;
    const shell = ringOffsets[part];
    const baseX = xy[pointOffsets[shell] * 2];
    const baseY = xy[pointOffsets[shell] * 2 + 1];
    for (let ring = shell; ring < ringOffsets[part + 1]; ring++) {
      let ringArea = 0;
      let ringX = 0;
      let ringY = 0;
      for (let at = pointOffsets[ring] * 2, end = pointOffsets[ring + 1] * 2 - 2; at < end; at += 2) {
        const triangle =
          (xy[at] - baseX) * (xy[at + 3] - baseY) - (xy[at + 2] - baseX) * (xy[at + 1] - baseY);
        ringArea += triangle;
        ringX += triangle * (baseX + xy[at] + xy[at + 2]);
        ringY += triangle * (baseY + xy[at + 1] + xy[at + 3]);
      }
      const sign = ringArea > 0 === (ring === shell) ? 1 : -1;
      area += sign * ringArea;
      sumX += sign * ringX;
      sumY += sign * ringY;
    }
  }
  if (area === 0) return centroidWithoutArea(shapes, index, target);
  target[0] = sumX / 3 / area;
  target[1] = sumY / 3 / area;
  return true;
}

function centroidWithoutArea(shapes: Shapes, index: number, target: Float64Array): boolean {
  const { partOffsets, ringOffsets, pointOffsets, xy } = shapes;
  const firstRing = ringOffsets[partOffsets[index]];
  const endRing = ringOffsets[partOffsets[index + 1]];
  let weight = 0;
  let sumX = 0;
  let sumY = 0;
  for (let ring = firstRing; ring < endRing; ring++) {
    for (let at = pointOffsets[ring] * 2, end = pointOffsets[ring + 1] * 2 - 2; at < end; at += 2) {
      const length = Math.sqrt((xy[at + 2] - xy[at]) ** 2 + (xy[at + 3] - xy[at + 1]) ** 2);
      weight += length;
      sumX += (length * (xy[at] + xy[at + 2])) / 2;
      sumY += (length * (xy[at + 1] + xy[at + 3])) / 2;
    }
  }
  if (weight === 0) {
    for (let ring = firstRing; ring < endRing; ring++) {
      if (pointOffsets[ring] === pointOffsets[ring + 1]) continue;
      weight++;
      sumX += xy[pointOffsets[ring] * 2];
      sumY += xy[pointOffsets[ring] * 2 + 1];
    }
  }
  target[0] = sumX / weight;
  target[1] = sumY / weight;
  return weight > 0;
}

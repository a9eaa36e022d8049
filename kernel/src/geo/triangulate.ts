import { crsOf, type Geometry } from '../types/values.ts';
import { centroidOf } from './centroid.ts';
import { metricOf } from './metric.ts';
import { transformerFor } from './reproject.ts';

/**
 * The weights, which sum to 1, that blend three corners at a geometry's centroid. Outside their triangle a weight
 * is never negative, so nothing is extrapolated. Corners that make no triangle are weighted by inverse distance.
 */
export function blendWeights(geometry: Geometry, corners: readonly Geometry[]): number[] | undefined {
  const centre = new Float64Array(2);
  if (corners.length === 0 || !centroidOf(geometry.shapes, geometry.index, centre)) return undefined;
  const scale = metricOf(geometry).scaleAt(centre, new Float64Array(2));
  const offsets = corners.map((corner) => {
    const place = new Float64Array(2);
    centroidOf(corner.shapes, corner.index, place);
    transformerFor(crsOf(corner), crsOf(geometry)).apply(place);
    return [(place[0] - centre[0]) * scale[0], (place[1] - centre[1]) * scale[1]];
  });
  const distances = offsets.map(([x, y]) => Math.hypot(x, y));
  const areas = offsets.map((_, at) => {
    const [next, last] = [offsets[(at + 1) % offsets.length], offsets[(at + 2) % offsets.length]];
    return next[0] * last[1] - next[1] * last[0];
  });
  const area = sum(areas);
  const weights = distances.includes(0)
    ? distances.map((distance) => (distance === 0 ? 1 : 0))
    : Math.abs(area) > 1e-9 * Math.max(...distances) ** 2
      ? areas.map((each) => Math.max(0, each / area))
      : distances.map((distance) => 1 / distance);
  const total = sum(weights);
  return Number.isFinite(total) ? weights.map((weight) => weight / total) : undefined;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

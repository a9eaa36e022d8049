import { LaharError } from '../protocol/errors.ts';
import { lazy } from '../protocol/pending.ts';
import { type Geometry, Shape } from '../types/values.ts';
import { DEGREE } from './crs/definition.ts';
import type { Transformer } from './crs/transform.ts';
import { type Metric, metricOf } from './metric.ts';
import { doubleRingArea, highestKind } from './shapes.ts';

const geodesics = lazy(async () => (await import('geographiclib-geodesic')).default.Geodesic);

/** Within this many degrees of its first point, a ring's tangent plane gives its size to 1 in 10 million. */
const SMALL = 0.01;
const POLAR = 80;

const place = new Float64Array(2);
let scratch = new Float64Array(256);

/** Square metres for polygons, metres for lines and 0 for points; of a mixture, its highest dimension. */
export function measure(geometry: Geometry): number {
  return total(geometry, highestKind(geometry.shapes, geometry.index) === Shape.polygon);
}

/** Metres along lines and round polygons. */
export function measureLength(geometry: Geometry): number {
  return total(geometry, false);
}

function total(geometry: Geometry, area: boolean): number {
  const { partOffsets, partKinds, ringOffsets, pointOffsets, xy } = geometry.shapes;
  const metric = metricOf(geometry);
  const { toDegrees, unit } = metric;
  let sum = 0;
  for (let part = partOffsets[geometry.index]; part < partOffsets[geometry.index + 1]; part++) {
    if (partKinds[part] === Shape.point || (area && partKinds[part] === Shape.line)) continue;
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      const from = pointOffsets[ring];
      const to = pointOffsets[ring + 1];
      const size = toDegrees
        ? onEllipsoid(xy, from, to, area, metric, toDegrees)
        : onPlane(xy, from, to, area) * (area ? unit * unit : unit);
      sum += area && ring > ringOffsets[part] ? -size : size;
    }
  }
  return sum;
}

function onPlane(xy: Float64Array, from: number, to: number, area: boolean): number {
  if (area) return Math.abs(doubleRingArea(xy, from, to)) / 2;
  let length = 0;
  for (let at = from * 2; at < to * 2 - 2; at += 2) {
    length += Math.sqrt((xy[at + 2] - xy[at]) ** 2 + (xy[at + 3] - xy[at + 1]) ** 2);
  }
  return length;
}

function onEllipsoid(
  xy: Float64Array,
  from: number,
  to: number,
  area: boolean,
  metric: Metric,
  toDegrees: Transformer,
): number {
  const count = to - from;
  if (scratch.length < count * 2) scratch = new Float64Array(count * 4);
  const points = scratch;
  let reach = 0;
  for (let at = 0; at < count * 2; at += 2) {
    place[0] = xy[from * 2 + at];
    place[1] = xy[from * 2 + at + 1];
    if (!toDegrees.apply(place) || Math.abs(place[1]) > 90) {
      throw new LaharError(
        'data',
        `This geometry cannot be measured: ${xy[from * 2 + at + 1]} is beyond the pole.`,
        {
          hint: "Check the layer's CRS, and whether x and y are swapped (crs-longitude-first).",
        },
      );
    }
    points[at] = place[0];
    points[at + 1] = place[1];
    reach = Math.max(reach, Math.abs(place[0] - points[0]), Math.abs(place[1] - points[1]));
  }
  if (reach > SMALL || Math.abs(points[1]) > POLAR) return byGeodesics(points, count, area, metric);
  flatten(points, count, metric);
  return onPlane(points, 0, count, area);
}

/** Turns degrees into metres on the plane that touches the ellipsoid at the first point, to second order. */
function flatten(points: Float64Array, count: number, { semiMajor, eccentricitySquared: e2 }: Metric): void {
  const longitude = points[0];
  const latitude = points[1];
  const sine = Math.sin(latitude * DEGREE);
  const cosine = Math.sqrt(1 - sine * sine);
  const flatness = 1 - e2 * sine * sine;
  const across = semiMajor / Math.sqrt(flatness);
  const along = (across * (1 - e2)) / flatness;
  const alongGrowth = (1.5 * e2 * sine * cosine) / flatness;
  for (let at = 0; at < count * 2; at += 2) {
    const east = (points[at] - longitude) * DEGREE;
    const north = (points[at + 1] - latitude) * DEGREE;
    points[at] = east * (across * cosine - along * sine * north);
    points[at + 1] = along * north * (1 + alongGrowth * north) + 0.5 * across * sine * cosine * east * east;
  }
}

const ellipsoids = new WeakMap<Metric, InstanceType<ReturnType<typeof geodesics>['Geodesic']>>();

function byGeodesics(points: Float64Array, count: number, area: boolean, metric: Metric): number {
  let ellipsoid = ellipsoids.get(metric);
  if (!ellipsoid) {
    const flattening = 1 - Math.sqrt(1 - metric.eccentricitySquared);
    ellipsoids.set(metric, (ellipsoid = new (geodesics().Geodesic)(metric.semiMajor, flattening)));
  }
  const path = ellipsoid.Polygon(!area);
  for (let at = 0; at < count * 2; at += 2) path.AddPoint(points[at + 1], points[at]);
  const result = path.Compute(false, true);
  return area ? Math.abs(result.area ?? 0) : result.perimeter;
}
